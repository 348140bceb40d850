"""Worker processes, for this machine's cores and beside each Dask worker alike.

They are plain subprocesses. A Dask worker is a daemon, which multiprocessing and loky do not let have
children; and a pool cannot tell which design killed it, as one process with one task can.
"""

from __future__ import annotations

import json
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

from reliopt.errors import RunError
from reliopt.runs._worker import end_children

_ONE_THREAD = dict.fromkeys(
    (
        "OMP_NUM_THREADS",
        "OPENBLAS_NUM_THREADS",
        "MKL_NUM_THREADS",
        "VECLIB_MAXIMUM_THREADS",
        "NUMBA_NUM_THREADS",
    ),
    "1",
)
_START = (
    "import json, sys; sys.path[:] = json.loads(sys.argv[1]); import reliopt.runs._worker as w; w.serve()"
)


@contextmanager
def one_numeric_thread() -> Iterator[None]:
    """Compute here as a worker does: a sum shared out among threads has other last digits."""
    from threadpoolctl import threadpool_limits

    # The variables reach the libraries that are not loaded yet. numba refuses a change to its own.
    names = [name for name in _ONE_THREAD if not name.startswith("NUMBA")]
    before = {name: os.environ[name] for name in names if name in os.environ}
    os.environ.update(dict.fromkeys(names, "1"))
    try:
        with threadpool_limits(1):
            yield
    finally:
        for name in names:
            os.environ.pop(name, None)
        os.environ.update(before)


@dataclass(frozen=True)
class Died:
    """The answer of a worker that died."""

    how: str


class _Process:
    def __init__(self) -> None:
        self.token: str | None = None
        """The run whose study it has built."""
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _START, json.dumps([str(entry) for entry in sys.path])],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**os.environ, **_ONE_THREAD},
            # Ctrl-C is for the run to handle: a design that it cut short must not count as failed.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def ask(self, request: Any) -> Any:
        assert self._process.stdin is not None and self._process.stdout is not None
        try:
            pickle.dump(request, self._process.stdin)
            self._process.stdin.flush()
            outcome, answer = pickle.load(self._process.stdout)
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(5)
            self.close()
            code = self._process.returncode
            return Died(f"signal {-code}" if code < 0 else f"exit status {code}")
        if outcome != "done":
            raise (RunError if outcome == "refused" else RuntimeError)(answer)
        return answer

    def kill(self) -> None:
        if self.alive:
            end_children(self._process.pid)
            self._process.kill()

    def close(self) -> None:
        self.kill()
        self._process.wait()
        for pipe in (self._process.stdin, self._process.stdout):
            with suppress(OSError):
                assert pipe is not None
                pipe.close()


class Processes:
    """Lends each thread that asks a worker process, starting one when none is free."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._idle: list[_Process] = []
        self._busy: dict[_Process, str] = {}
        self._ended: set[str] = set()

    def evaluate(self, name: str, token: str, job: bytes, request: Any) -> Any:
        """Evaluate `(points, replicate)` for the run `token`; with no request, only build its study."""
        with self._lock:
            if token in self._ended:
                return Died("the run has ended")
            self._idle.sort(key=lambda process: process.token == token)
            process = self._idle.pop() if self._idle else _Process()
            self._busy[process] = token
        try:
            if process.token != token or not process.alive:
                joined = self._join(process, name, token, job)
                if not joined:
                    return self.evaluate(name, token, job, request)
            return None if request is None else process.ask(request)
        finally:
            with self._lock:
                del self._busy[process]
                if process.alive:
                    self._idle.append(process)

    def _join(self, process: _Process, name: str, token: str, job: bytes) -> bool:
        """A process left from before may be dead, or hold an old plugin: only a new one is believed."""
        is_new, process.token = process.token is None, token
        try:
            answer = process.ask(job)
            if not isinstance(answer, Died):
                return True
            problem = f"{name} died while it loaded the study ({answer.how})"
        except RunError as error:
            problem = f"{name} is refused: {error}"
        process.close()
        if is_new:
            raise RunError(problem)
        return False

    def end(self, token: str, *, keep_idle: bool) -> None:
        """Stop all work on a run."""
        with self._lock:
            self._ended.add(token)
            for process in [process for process, owner in self._busy.items() if owner == token]:
                process.kill()
            while self._idle and not keep_idle:
                self._idle.pop().close()
