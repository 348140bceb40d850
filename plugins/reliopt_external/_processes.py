"""Running a program so that nothing which it starts outlives it.

Run as a script, this file is the guard of one evaluation. It waits for its standard input to close, which
happens however reliopt dies, and then ends what is left. So it must import nothing from its package.
"""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    import psutil

STDOUT, STDERR = "stdout.txt", "stderr.txt"
_MARK_VARIABLE = "RELIOPT_EVALUATION"
_GRACE = 1.0  # Seconds in which a process may tidy up, and return a licence, before it is killed.
_PATIENCE = 5.0

# A group of its own keeps the terminal's Ctrl-C from a process, so that it is ended in one way only.
_APART: dict[str, Any]
if sys.platform == "win32":
    _APART = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
else:
    _APART = {"start_new_session": True}


class _Family(NamedTuple):
    """The processes of one evaluation: those with its mark or in its session, and their descendants."""

    mark: str
    since: float
    leader: int | None = None

    def _includes(self, process: psutil.Process) -> bool:
        if process.create_time() < self.since - 1:
            return False
        if sys.platform != "win32" and os.getsid(process.pid) == self.leader:
            return True
        return process.environ().get(_MARK_VARIABLE) == self.mark

    def _living(self, known: set[psutil.Process]) -> set[psutil.Process]:
        import psutil

        found, living = set(known), set()
        for pid in psutil.pids():
            with suppress(psutil.Error, OSError):
                if self._includes(process := psutil.Process(pid)):
                    found.add(process)
                    found.update(process.children(recursive=True))
        for process in found:
            with suppress(psutil.Error):
                if process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                    living.add(process)
        return living

    def end(self) -> None:
        import psutil

        start = time.monotonic()
        living: set[psutil.Process] = set()
        asked: set[psutil.Process] = set()
        while (living := self._living(living)) and time.monotonic() < start + _PATIENCE:
            for process in living:
                with suppress(psutil.Error):
                    if time.monotonic() > start + _GRACE:
                        process.kill()
                    elif process not in asked:
                        process.terminate()
            asked |= living
            time.sleep(0.02)


@contextmanager
def _guard(mark: str, folder: Path) -> Iterator[subprocess.Popen[bytes]]:
    command = [sys.executable, "-P", __file__, mark, str(folder)]
    quiet = subprocess.DEVNULL
    with subprocess.Popen(
        command, bufsize=0, stdin=subprocess.PIPE, stdout=quiet, stderr=quiet, **_APART
    ) as guard:
        yield guard
        # After an exception the guard lives to see its input close, and makes sure that nothing is left.
        guard.kill()


def run(arguments: Sequence[str], folder: Path, environment: Mapping[str, str], seconds: float) -> int | None:
    """Run a program in `folder`. Returns its exit status, or None if it took more than `seconds`."""
    import psutil

    mark = os.urandom(16).hex()
    with (
        _guard(mark, folder) as guard,
        (folder / STDOUT).open("wb") as stdout,
        (folder / STDERR).open("wb") as stderr,
    ):
        since = psutil.Process(guard.pid).create_time()
        program = subprocess.Popen(
            arguments,
            cwd=folder,
            env={**os.environ, "PWD": str(folder), **environment, _MARK_VARIABLE: mark},
            stdin=subprocess.DEVNULL,
            stdout=stdout,
            stderr=stderr,
            **_APART,
        )
        try:
            assert guard.stdin is not None
            guard.stdin.write(str(program.pid).encode())
            return program.wait(seconds)
        except subprocess.TimeoutExpired:
            return None
        finally:
            _Family(mark, since, program.pid).end()
            program.poll()


def _keep_guard(mark: str, folder: str) -> None:
    leader = sys.stdin.read()
    import psutil

    _Family(mark, psutil.Process().create_time(), int(leader) if leader else None).end()
    if leader:  # The evaluation was cut short, so its folder explains nothing.
        shutil.rmtree(folder, ignore_errors=True)


if __name__ == "__main__":
    _keep_guard(*sys.argv[1:])
