"""Fixtures for writing a study and running the command on it."""

import signal
import subprocess
import sys
import textwrap

import pytest
from click.testing import CliRunner

import reliopt
from reliopt.cli import main
from tests.runs.bench import Bench
from tests.study.helpers import PLUGIN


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


@pytest.fixture
def load(write):
    """Load a study from its text, with the plugin `kit`."""
    plugin = write(PLUGIN, "kit.py")
    return lambda text, **options: reliopt.load_study(write(text), plugins=[plugin], **options)


@pytest.fixture
def bench(tmp_path):
    return Bench(tmp_path)


@pytest.fixture(autouse=True)
def ctrl_c_works():
    """A shell starts a job in the background with Ctrl-C ignored, and its children would inherit that."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)
