"""What is wrong with the machine stops a run, and is never stored as a design's failure."""

import json
import shutil
import signal
import sqlite3
from contextlib import closing

import pytest

import reliopt
from reliopt.store import _database
from tests.runs.bench import needs_signals

LACKS = {
    "lack a module": "No module named 'not_installed'",
    "fill the disk": "No space left",
    "lack a right": "PermissionError",
    "lack a program": "not-installed",
}


@pytest.mark.parametrize(("action", "workers"), [*((action, 0) for action in LACKS), ("lack a module", 1)])
def test_the_run_stops_and_later_goes_on_with_no_retry(bench, cli, action, workers):
    expected = bench.unbroken()
    bench.order(after=10, then=action)
    result = cli(*bench.command("--workers", workers))
    assert (
        result.exit_code == 1 and LACKS[action] in result.stderr and "no fault of a design" in result.stderr
    )
    assert (bench.summary["evaluations"], bench.summary["failed"]) == (10, 0)
    bench.order()
    bench.run()
    assert bench.results() == expected


SOLVER = """
    variables.size = { choices = [1, 2, 3] }
    metrics.mass = "solver.mass"
    objectives.mass = "min"
    [models.solver]
    use = "external.command"
    command = ["{{python}}", "-S", "a.py", "{{size}}"]
    files = ["a.py"]
    inputs.size = "=size"
"""


@pytest.mark.parametrize(
    "line",
    [
        "import not_installed",
        "import subprocess; subprocess.run(['not-installed'])",
        "raise OSError(28, 'No space left on device')",
        "print('solver: error while loading shared libraries: a.so', file=sys.stderr); sys.exit(127)",
    ],
)
def test_so_it_does_for_what_an_external_program_lacks(write, cli, tmp_path, line):
    write(f"import sys\n{line}", "a.py")
    result = cli("run", write(SOLVER), "--allow-commands", "--out", "out")
    assert result.exit_code == 1 and "no fault of a design" in result.stderr
    assert not len(reliopt.open_run(tmp_path / "out").evaluations)


def test_a_retry_is_offered_and_leaves_only_the_folders_of_present_failures(
    write, cli, tmp_path, monkeypatch
):
    solver = """
        import os, sys
        assert sys.argv[1] not in os.environ["FAILING"]
        open("output.json", "w").write('{"mass": 1}')
    """
    write(solver, "a.py")
    command = "run", write(SOLVER), "--allow-commands", "--out", "out", "--no-report", "--retry-failed"
    for failing in ("23", "3", ""):
        monkeypatch.setenv("FAILING", failing)
        assert ("--retry-failed" in cli(*command).stdout) == bool(failing)
        kept = [json.loads(path.read_bytes())["size"] for path in tmp_path.glob("out/work/*/input.json")]
        assert sorted(kept) == [int(size) for size in failing]


def viewer(bench):
    """A program that has read one row of many, and so holds run.db."""
    cursor = sqlite3.connect(bench.out / "run.db").execute("SELECT name FROM facts")
    cursor.fetchone()
    return cursor


def test_a_viewer_is_told_of_and_waited_for(bench, monkeypatch):
    expected, held = bench.unbroken(), []
    monkeypatch.setattr(_database, "_QUIET_SECONDS", 0.1)

    def look(doing, done, total):
        if done == 5:
            held.append(viewer(bench))

    def close_it(message):
        assert "run.db is held by another program" in message
        held.pop().close()

    with reliopt.errors.redirect_warnings(close_it):
        bench.run(progress=look)
    assert not held and bench.results() == expected


@needs_signals
def test_ctrl_c_is_heard_while_a_viewer_holds_the_store(bench, spawn):
    bench.run(evaluations=10)
    with closing(viewer(bench)):
        run = spawn(*bench.command("--workers", 0))
        assert "held by another program" in run.stderr.readline()
        run.send_signal(signal.SIGINT)
        assert run.wait(20) == 130
    assert bench.run().read_back == 10


@needs_signals
def test_a_folder_that_is_deleted_midway_is_called_so(bench):
    def delete(doing, done, total):
        if done == 5:
            shutil.rmtree(bench.out)

    with pytest.raises(reliopt.RunError, match="deleted or moved") as error:
        bench.run(progress=delete)
    assert "intact" not in str(error.value)
