"""Nothing that a program starts outlives its evaluation."""

import signal
import subprocess
import sys
import time
from contextlib import suppress

import psutil
import pytest

from reliopt import File, RelioptError
from reliopt_external import Command

# Starts a plain child, one that leaves the session, and one that drops the environment.
FAMILY = """
import os, pathlib, signal, subprocess, sys, time
record, ending = pathlib.Path(sys.argv[1]), sys.argv[2]
if ending == "resist":
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
sleep = [sys.executable, "-S", "-c", "import time; time.sleep(60)"]
styles = [{}, {"start_new_session": True}] + [{"env": {}}] * (os.name == "posix")
children = [subprocess.Popen(sleep, **style) for style in styles]
record.with_suffix(".part").write_text(" ".join(map(str, [os.getpid(), *(child.pid for child in children)])))
record.with_suffix(".part").replace(record)
pathlib.Path("output.json").write_text('{"x": 1}')
if ending != "exit":
    time.sleep(60)
"""


def family(record, ending, **inputs):
    command = ["{{python}}", "-S", "family.py", str(record), ending]
    return Command(command=command, files=[File("family.py", FAMILY.encode())], **inputs)


def survivors(record):
    found = []
    for pid in record.read_text(encoding="ascii").split():
        with suppress(psutil.NoSuchProcess):
            if psutil.Process(int(pid)).status() != psutil.STATUS_ZOMBIE:
                found.append(pid)
    return found


def eventually(condition):
    deadline = time.monotonic() + 30
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.02)
    return condition()


def test_the_time_limit_ends_a_family_that_resists(tmp_path, work):
    with pytest.raises(RelioptError, match="time_limit of 2 s"):
        family(tmp_path / "pids", "resist", time_limit=2).evaluate()
    assert survivors(tmp_path / "pids") == []
    assert len(list(work.iterdir())) == 1


def test_children_end_with_their_parent_and_bystanders_do_not(tmp_path):
    with subprocess.Popen([sys.executable, "-S", "-c", "input()"], stdin=subprocess.PIPE) as bystander:
        assert family(tmp_path / "pids", "exit").evaluate().x == 1
        bystander.communicate(b"\n")
    assert bystander.returncode == 0
    assert survivors(tmp_path / "pids") == []


@pytest.mark.parametrize("how", ["interrupt", "kill"])
def test_the_family_ends_when_reliopt_does(tmp_path, work, how):
    if how == "interrupt" and sys.platform == "win32":
        pytest.skip("Ctrl-C cannot be sent to one process")
    record = tmp_path / "pids"
    script = f"""
import pathlib, signal, reliopt, reliopt.extension, reliopt_external
signal.signal(signal.SIGINT, signal.default_int_handler)
with reliopt.extension.working_in(pathlib.Path({str(work)!r})):
    reliopt_external.Command(
        command={family(record, "wait").command!r}, files=[reliopt.File("family.py", {FAMILY.encode()!r})]
    ).evaluate()
"""
    with subprocess.Popen([sys.executable, "-c", script], stderr=subprocess.DEVNULL) as host:
        assert eventually(record.exists)
        assert len(survivors(record)) >= 3
        if how == "kill":
            host.kill()
        else:
            host.send_signal(signal.SIGINT)
    assert eventually(lambda: not survivors(record))
    assert eventually(lambda: not list(work.iterdir()))
