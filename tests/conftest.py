"""Fixtures for writing a study and running the command on it."""

import subprocess
import sys
import textwrap

import pytest
from click.testing import CliRunner

from reliopt.cli import main


@pytest.fixture
def write(tmp_path):
    """Write a file into the test's folder, by default the study, and give its path."""

    def write(text, name="study.toml"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(textwrap.dedent(text), encoding="utf-8")
        return path

    return write


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """Run the command in this process, from the test's folder. A traceback fails the test."""

    def cli(*arguments):
        monkeypatch.chdir(tmp_path)
        return CliRunner().invoke(main, [str(argument) for argument in arguments], catch_exceptions=False)

    return cli


@pytest.fixture
def spawn(tmp_path):
    """Start the command as a process of its own, from the test's folder."""
    started = []

    def spawn(*arguments, **options):
        command = [sys.executable, "-m", "reliopt", *map(str, arguments)]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "encoding": "utf-8"}
        started.append(subprocess.Popen(command, cwd=tmp_path, **pipes, **options))
        return started[-1]

    yield spawn
    for process in started:
        with process:
            process.kill()
