"""A progress bar on a terminal, and none in a pipe."""

import os
import subprocess
import sys
from contextlib import suppress

import pytest


def test_a_terminal_gets_a_bar_that_stays_out_of_the_results(bench):
    pty = pytest.importorskip("pty", reason="needs a POSIX terminal")
    bench.write("noisy")
    screen, terminal = pty.openpty()
    command = [sys.executable, "-m", "reliopt", *bench.command("--workers", "0")]
    environment = {**os.environ, "TERM": "xterm"}
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=terminal, env=environment) as run:
        os.close(terminal)
        shown = b""
        with os.fdopen(screen, "rb", buffering=0) as output, suppress(OSError):
            while chunk := output.read(4096):
                shown += chunk
        printed = run.stdout.read()
    assert run.returncode == 0
    assert b"Searching" in shown and b"/40" in shown and b"Confirming" in shown
    assert b"\x1b[?25h" in shown, "the cursor is shown again"
    assert b"loss" in printed and b"Searching" not in printed and b"\x1b" not in printed


def test_a_pipe_gets_no_bar_even_if_colour_is_forced(bench, cli, monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")
    result = cli(*bench.command())
    assert result.exit_code == 0 and result.stderr == ""


def test_progress_counts_up_through_each_stage(bench):
    bench.write("noisy", search='method = "nsga2"')
    bench.run(evaluations=20)
    heard = []
    bench.run(evaluations=30, progress=lambda *report: heard.append(report))
    assert list(dict.fromkeys(doing for doing, _, _ in heard))[:3] == ["Resuming", "Searching", "Confirming"]
    assert [done for doing, done, _ in heard if doing == "Searching"] == list(range(20, 31))
    assert all(0 <= done <= total for _, done, total in heard)
