"""Worker processes, for this machine's cores and beside each Dask worker alike.

They are plain subprocesses. A Dask worker is a daemon, which multiprocessing and loky do not let have
children; and a pool cannot tell which design killed it, as one process with one task can.
"""

from __future__ import annotations

import json
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from reliopt.errors import MachineError, RunError
from reliopt.extension import remove_unpacked

if TYPE_CHECKING:
    import psutil

_THREAD_COUNTS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
_GRACE = 2.0
"""Seconds in which a program that a model set apart may be ended in its own way, and return a licence."""
# The pipes are moved before anything is imported: a module or a model that prints must not touch them.
_START = """
import json, os, sys, time
born, requests, answers = time.time(), os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
os.dup2(2, 1)
sys.stdout = sys.stderr
sys.path[:] = json.loads(sys.argv[1])
from reliopt.workers._worker import serve
serve(requests, answers, born)
"""


@contextmanager
def one_numeric_thread() -> Iterator[None]:
    """Compute here as a worker does: a sum shared out among threads has other last digits."""
    from threadpoolctl import threadpool_limits

    # The variables reach the libraries that are not loaded yet.
    before = {name: os.environ[name] for name in _THREAD_COUNTS if name in os.environ}
    os.environ.update(dict.fromkeys(_THREAD_COUNTS, "1"))
    try:
        with threadpool_limits(1):
            yield
    finally:
        for name in _THREAD_COUNTS:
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
        self._lifeline = list(os.pipe()) if sys.platform == "linux" else []
        self._reaping = threading.Lock()
        try:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-c", _START, json.dumps([str(entry) for entry in sys.path])],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env={**os.environ, **dict.fromkeys([*_THREAD_COUNTS, "NUMBA_NUM_THREADS"], "1")},
                pass_fds=self._lifeline[:1],
                # Ctrl-C is for the run to handle: a design that it cut short must not count as failed.
                start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            )
        except OSError as error:
            self._cut_lifeline()
            raise RunError(f"a worker could not be started ({error.strerror}); try fewer") from error
        if sys.platform == "linux":
            import fcntl

            # However this process dies, the pipe closes, and the kernel then ends the worker's group with
            # SIGIO. The worker's own watch cannot act while compiled code keeps Python's lock.
            fcntl.fcntl(self._lifeline[0], fcntl.F_SETOWN, -self._process.pid)
            fcntl.fcntl(self._lifeline[0], fcntl.F_SETFL, os.O_ASYNC)

    def ask(self, request: Any) -> Any:
        assert self._process.stdin is not None and self._process.stdout is not None
        try:
            pickle.dump(request, self._process.stdin)
            self._process.stdin.flush()
            outcome, answer = pickle.load(self._process.stdout)
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            self.close()
            code = self._process.returncode
            return Died(f"signal {-code}" if code < 0 else f"exit status {code}")
        if outcome != "done":
            raise {"refused": RunError, "unfit": MachineError}.get(outcome, RuntimeError)(answer)
        return answer

    @property
    def closed(self) -> bool:
        return self._process.returncode is not None

    def kill(self) -> list[psutil.Process]:
        """End it and its group. Gives its descendants, some of which may have left the group."""
        import psutil

        descendants = []
        # Until it is reaped, no other process can have its number.
        with self._reaping:
            if not self.closed:
                with suppress(psutil.Error):
                    descendants = psutil.Process(self._process.pid).children(recursive=True)
                with suppress(OSError):
                    if sys.platform == "win32":
                        self._process.kill()
                    else:
                        os.killpg(self._process.pid, signal.SIGKILL)
        return descendants

    def close(self) -> None:
        _end([self])
        with self._reaping:
            self._process.wait()
        remove_unpacked(self._process.pid)
        self._cut_lifeline()
        for pipe in (self._process.stdin, self._process.stdout):
            with suppress(OSError):
                assert pipe is not None
                pipe.close()

    def _cut_lifeline(self) -> None:
        while self._lifeline:
            os.close(self._lifeline.pop())


def _end(processes: Iterable[_Process]) -> None:
    import psutil

    def is_alive(process: psutil.Process) -> bool:
        with suppress(psutil.Error):
            return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
        return False

    left = [descendant for process in processes for descendant in process.kill()]
    deadline = time.monotonic() + _GRACE
    try:
        while any(map(is_alive, left)) and time.monotonic() < deadline:
            time.sleep(0.02)
    finally:
        for descendant in left:
            with suppress(psutil.Error):
                descendant.kill()


class Processes:
    """Lends each thread that asks a worker process, starting one when none is free."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._idle: dict[_Process, float] = {}
        self._busy: dict[_Process, tuple[str, Callable[[], bool]]] = {}
        self._ended: set[str] = set()

    def evaluate(
        self,
        name: str,
        token: str,
        job: Callable[[], bytes],
        request: Any,
        abandoned: Callable[[], bool] = bool,
    ) -> Any:
        """Answer a `Request` of the run `token`; with None, only build its study."""
        deaths = 0
        while True:
            with self._lock:
                if token in self._ended:
                    return Died("the run has ended")
                process = max(self._idle, key=lambda idle: idle.token == token, default=None) or _Process()
                self._idle.pop(process, None)
                self._busy[process] = token, abandoned
            try:
                is_new = process.token is None
                problem = None if process.token == token else self._join(process, token, job)
                if problem is None:
                    return None if request is None else process.ask(request)
                # A process left from an earlier run may hold old code, and a new one be killed by chance.
                deaths += is_new
                if is_new and isinstance(problem, RunError):
                    raise RunError(f"{name} is refused: {problem}")
                if isinstance(problem, Died) and deaths > 1:
                    raise RunError(f"{name} died twice while it loaded the study ({problem.how})")
            except MachineError as error:
                process.close()  # a new one will see what has been mended
                raise MachineError(f"{name} cannot evaluate designs: {error}") from None
            finally:
                with self._lock:
                    del self._busy[process]
                    if not process.closed:
                        self._idle[process] = time.monotonic()

    def _join(self, process: _Process, token: str, job: Callable[[], bytes]) -> Died | RunError | None:
        try:
            death: Died | None = process.ask(job())
        except BaseException as error:
            process.close()
            if isinstance(error, RunError):
                return error
            raise
        process.token = token
        return death

    def end(self, token: str) -> None:
        """Stop all work on a run."""
        with self._lock:
            self._ended.add(token)
            busy = [process for process, (owner, _) in self._busy.items() if owner == token]
        _end(busy)

    def tidy(self, idle_seconds: float) -> None:
        """End the processes whose task nobody waits for, and those that have been idle for so long."""
        with self._lock:
            unwanted = [process for process, (_, abandoned) in self._busy.items() if abandoned()]
            idle = [process for process, at in self._idle.items() if time.monotonic() - at >= idle_seconds]
            for process in idle:
                del self._idle[process]
        _end([*unwanted, *idle])
        for process in idle:
            process.close()
