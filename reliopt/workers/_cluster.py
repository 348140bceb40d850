"""Evaluating on a dask.distributed cluster.

Each thread of a Dask worker hands its designs to a worker process of ours, which it keeps. So a model that
crashes takes no part of the cluster with it, and one that holds Python's lock still uses every core.
"""

from __future__ import annotations

import logging
import math
import pickle
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future
from contextlib import contextmanager, suppress
from typing import Any

from reliopt._version import __version__
from reliopt.errors import InputError, RelioptError, RunError, explain, warn
from reliopt.study import Study
from reliopt.workers._pool import Workers
from reliopt.workers._processes import Died, Processes
from reliopt.workers._worker import Job, Request

_CONNECT_SECONDS = 10
_SILENT_SECONDS = 120
"""A scheduler that says nothing for so long is taken for lost."""
_TASK_SECONDS = 0.7
"""Dask spends about 10 ms on a task, yet results are to be on disk within a second."""
_LOOK_SECONDS = 2
_TIDY_SECONDS = 0.5
_SIGNAL_SECONDS = 0.5
"""How long a signal that killed our process may take to reach its Dask worker too."""
_IDLE_SECONDS = 60
"""How long a Dask worker keeps an unused process of ours, for the next batch or the next run."""
_QUICK_DESIGN = 5.0
"""Below this many seconds a second task waits at each thread, to hide the time spent on the network."""

_processes = Processes()
_has_caretaker = threading.Lock()


def _entrance() -> Callable[..., Any]:
    """The function of every task. It answers with text to refuse its worker.

    A Dask worker dies of a task that it cannot unpickle. So this is a local function, which travels by value,
    and neither it nor its arguments name anything of ours: the worker may have another reliopt, or none.
    """

    def evaluate_designs(version: str, *arguments: Any) -> Any:
        from distributed import get_worker

        at, label = get_worker().address, get_worker().name
        name = f"the worker {at}" if label == at else f"the worker '{label}' at {at}"
        try:
            from reliopt._version import __version__ as found

            if found == version:
                from reliopt.workers._cluster import evaluate_on_worker
        except ImportError as error:
            found = f"none that works ({error})"
        if found != version:
            return f"{name} is refused: its version of reliopt is {found}, and this run's is {version}"
        return evaluate_on_worker(name, *arguments)

    return evaluate_designs


def evaluate_on_worker(name: str, token: str, request: bytes) -> Any:
    from distributed import Reschedule, get_worker
    from distributed.utils import sync

    worker = get_worker()
    key = worker.get_current_task()
    if _has_caretaker.acquire(blocking=False):
        threading.Thread(target=_take_care, name="reliopt-caretaker", daemon=True).start()

    def job() -> bytes:
        fetched: bytes = sync(worker.loop, worker.scheduler.get_metadata, keys=["reliopt", token])
        return fetched

    def is_leaving() -> bool:
        return worker.status.name in ("closing", "closed")

    def abandoned() -> bool:
        """Dask cannot stop a task that is running. It marks it so when its run has been killed."""
        return is_leaving() or getattr(worker.state.tasks.get(key), "state", None) == "cancelled"

    answer = _processes.evaluate(name, token, job, pickle.loads(request), abandoned)
    if isinstance(answer, Died):
        # A batch system signals all of a job's processes at once, and that is not the design's doing.
        time.sleep(_SIGNAL_SECONDS)
        if is_leaving():
            raise Reschedule
    return answer


def end_on_worker(token: str) -> None:
    # Not in the Dask worker's own loop, which would stand still meanwhile.
    threading.Thread(target=_processes.end, args=(token,), daemon=True).start()


def _take_care() -> None:
    while True:
        time.sleep(_TIDY_SECONDS)
        _processes.tidy(_IDLE_SECONDS)


class Cluster(Workers):
    def __init__(self, study: Study, job: Job, address: str) -> None:
        """Connect, and check the workers that are there."""
        super().__init__(study, job, _TASK_SECONDS)
        try:
            import distributed
        except ImportError:
            raise RunError(
                '--scheduler needs the extra "dask": in a copy of reliopt, pip install ".[dask]"'
            ) from None
        try:
            distributed.comm.get_address_host_port(address)
        except (ValueError, NotImplementedError):
            raise InputError(
                f"--scheduler: found '{address}', expected an address such as tcp://127.0.0.1:8786"
            ) from None
        self._address, self._distributed = address, distributed
        # It would log a traceback for each of the troubles that are told in words here.
        self._log = logging.getLogger("distributed.client")
        self._log_level = self._log.level
        self._log.setLevel(logging.CRITICAL)
        self._client: Any = None
        self._entrance = _entrance()
        self._has_warned, self._looked = False, -math.inf
        try:
            self._connect()
        except BaseException:
            self.close()
            raise

    def _connect(self) -> None:
        try:
            self._client = self._distributed.Client(
                self._address, timeout=_CONNECT_SECONDS, set_as_default=False
            )
        except Exception as error:
            raise RunError(
                f"no Dask scheduler answers at {self._address} ({explain(error)}); "
                "start one with `dask scheduler`, and give the address that it prints"
            ) from None
        with self._errors():
            self._executor = self._client.get_executor(pure=False)
            # Not as data that tasks depend on: Dask would then heap them on the few workers that hold it.
            self._client.set_metadata(["reliopt", self._token], self._job)
            # Those who join later are checked by their first task, and keep no one waiting.
            trials = [
                self._client.submit(
                    *self._arguments(None), workers=[at], allow_other_workers=True, pure=False
                )
                for at in self._look()
            ]
        for trial in trials:
            self._answer(trial)

    def _capacity(self) -> int:
        if time.monotonic() - self._looked > _LOOK_SECONDS:
            with self._errors():
                self._look()
        return self.width * (2 if self._seconds_each < _QUICK_DESIGN else 1)

    def _look(self) -> list[str]:
        """Count the threads, and give the workers' addresses."""
        if self._client.status != "running":
            raise self._lost()
        threads = self._client.nthreads(callback_timeout=_SILENT_SECONDS)
        if not threads and not self._has_warned:
            warn(f"the scheduler at {self._address} has no workers; waiting for some")
        self.width, self._has_warned = max(1, sum(threads.values())), not threads
        self._looked = time.monotonic()
        return sorted(threads)

    def _arguments(self, request: Request | None) -> tuple[Any, ...]:
        return self._entrance, __version__, self._token, pickle.dumps(request)

    def _submit(self, request: Request) -> Future[Any]:
        with self._errors():
            future: Future[Any] = self._executor.submit(*self._arguments(request))
        return future

    def _answer(self, future: Future[Any]) -> Any:
        with self._errors():
            try:
                answer = future.result()
            except self._distributed.KilledWorker:
                return Died("Dask lost it")
        if isinstance(answer, str):
            raise RunError(answer)
        return answer

    @contextmanager
    def _errors(self) -> Iterator[None]:
        try:
            yield
        except RelioptError:
            raise
        except Exception as error:
            if isinstance(error, OSError | CancelledError) or self._client.status != "running":
                raise self._lost() from error
            raise RunError(
                f"the Dask cluster at {self._address} could not do the work: {explain(error)}\n"
                "The scheduler and every worker need this run's versions of Dask and Python."
            ) from error

    def _lost(self) -> RunError:
        return RunError(
            f"the Dask scheduler at {self._address} was lost. What was finished is stored: "
            "run the same command again to resume"
        )

    def close(self) -> None:
        client, self._client = self._client, None
        if client is not None:
            with suppress(Exception):  # the cluster may be gone, and the run's own outcome matters more
                if client.status == "running":
                    client.run(end_on_worker, self._token, on_error="ignore", callback_timeout=2)
                    client.sync(
                        client.scheduler.set_metadata,
                        keys=["reliopt", self._token],
                        value=b"",
                        callback_timeout=2,
                    )
            with suppress(Exception):
                client.close(timeout=1)
        self._log.setLevel(self._log_level)
