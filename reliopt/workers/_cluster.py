"""Evaluating on a dask.distributed cluster: the run's side of it."""

from __future__ import annotations

import logging
import math
import pickle
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

from reliopt._version import __version__
from reliopt.errors import InputError, RelioptError, RunError, explain, warn
from reliopt.extension import remove_folders
from reliopt.study import Study
from reliopt.workers._on_cluster import end_on_worker, entrance
from reliopt.workers._pool import Workers
from reliopt.workers._processes import Died
from reliopt.workers._vetting import Answer, Vetting
from reliopt.workers._worker import Job, Request

_CONNECT_SECONDS = 10
_SILENT_SECONDS = 120
"""A scheduler that says nothing for so long is taken for lost."""
_TASK_SECONDS = 0.7
"""Dask spends about 10 ms on a task, yet results are to be on disk within a second."""
_LOOK_SECONDS = 2
_ASK_SECONDS = 0.02
_QUICK_DESIGN = 5.0
"""Below this many seconds a second task waits at each thread, to hide the time spent on the network."""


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
        self._entrance = entrance()
        self._has_warned, self._looked = False, -math.inf
        self._vetting = Vetting()
        self._workers: list[str] = []
        self._mismatch: str | None = None
        """How the scheduler's Dask differs from ours, until a task has shown that they get on."""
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
        with suppress(Exception):  # it only serves to explain a later error
            theirs = self._client.sync(self._client.scheduler.versions, callback_timeout=_CONNECT_SECONDS)
            theirs, ours = theirs["packages"]["distributed"], self._distributed.__version__
            if theirs != ours:
                self._mismatch = f"has version {theirs} of Dask, and this machine has {ours}"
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
            self._received(trial)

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
        self._workers = sorted(threads)
        return self._workers

    def _arguments(self, request: Request | None) -> tuple[Any, ...]:
        return self._entrance, __version__, self._token, pickle.dumps(request)

    def _submit(self, request: Request) -> Future[Any]:
        vetted: Future[Any] = Future()

        def settle(work: Callable[[], Answer | None]) -> None:
            try:
                if (answer := work()) is not None:
                    vetted.set_result(answer.content)
            except BaseException as error:
                vetted.set_exception(error)

        def vet(future: Future[Any]) -> Answer | None:
            answer = self._received(future)
            if not answer.address or (reason := self._vetting.doubt(answer)) is None:
                return answer
            ask = partial(self._ask, request)
            opinion = partial(self._vetting.second_opinion, answer, reason, lambda: self._workers, ask)
            # Not in the client's own loop, which is where Dask calls back.
            threading.Thread(target=settle, args=(opinion,), daemon=True).start()
            return None

        with self._errors():
            task = self._executor.submit(*self._arguments(request))
        task.add_done_callback(lambda future: settle(partial(vet, future)))
        return vetted

    def _ask(self, request: Request, workers: list[str]) -> Answer | None:
        with self._errors():
            task = self._client.submit(*self._arguments(request), workers=workers, priority=1, pure=False)
            while not task.done():
                if self._client is None or not set(workers).intersection(self._workers):
                    return None
                time.sleep(_ASK_SECONDS)
        return self._received(task)

    def _received(self, future: Future[Any]) -> Answer:
        with self._errors():
            try:
                answer = future.result()
            except self._distributed.KilledWorker:
                return Answer("", "", Died("Dask lost it"))
        self._mismatch = None
        if isinstance(answer, str):
            raise RunError(answer)
        return Answer(*answer)

    def remove_folders(self, names: set[str]) -> None:
        super().remove_folders(names)
        if names:
            with suppress(Exception):  # a folder too many does no harm
                self._client.run(remove_folders, names, on_error="ignore", callback_timeout=_CONNECT_SECONDS)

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
        if self._mismatch:
            return RunError(
                f"the Dask scheduler at {self._address} took no work: it {self._mismatch}. "
                "Install the same version of dask and distributed on every machine"
            )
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
