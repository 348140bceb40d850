"""Evaluating on a dask.distributed cluster.

Each thread of a Dask worker hands its designs to a worker process of ours, which it keeps. So a model that
crashes takes no part of the cluster with it, and one that holds Python's lock still uses every core.
"""

from __future__ import annotations

import logging
import time
from concurrent.futures import CancelledError, Future
from contextlib import suppress
from importlib import metadata
from typing import Any

from reliopt.errors import RunError, explain, warn
from reliopt.extension import DISTRIBUTION
from reliopt.runs._executors import Points, Workers
from reliopt.runs._processes import Died, Processes
from reliopt.runs._worker import Job

_CONNECT_SECONDS = 10
_QUICK_DESIGN = 5.0
"""Below this many seconds a second task waits at each thread, to hide the time spent on the network."""

_processes = Processes()


def evaluate_on_worker(token: str, job: bytes, request: Any) -> Any:
    from distributed import get_worker

    worker = get_worker()
    return _processes.evaluate(_named(worker.address, worker.name), token, job, request)


def end_on_worker(token: str) -> None:
    _processes.end(token, keep_idle=True)


def _named(address: str, name: object) -> str:
    return f"the worker {address}" if name == address else f"the worker '{name}' at {address}"


class Cluster(Workers):
    def __init__(self, job: Job, address: str) -> None:
        super().__init__(job)
        try:
            import distributed
        except ImportError:
            raise RunError(
                '--scheduler needs the extra "dask": in a copy of reliopt, pip install ".[dask]"'
            ) from None
        self._address, self._distributed = address, distributed
        logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
        try:
            self._client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TimeoutError) as error:
            raise RunError(
                f"no Dask scheduler answers at {address} ({explain(error)}); "
                "start one with `dask scheduler`, and give the address that it prints"
            ) from None
        self._executor = self._client.get_executor(pure=False)
        # As the result of a task, the job is made again if the workers that hold it are lost.
        self._shipped: Any = None
        self._admitted: set[str] = set()
        self._threads, self._looked = 0, -float("inf")

    def _capacity(self) -> int:
        if time.monotonic() - self._looked > 2:
            try:
                self._look()
            except (OSError, CancelledError, self._distributed.client.ClosedClientError) as error:
                raise self._lost() from error
            self._looked = time.monotonic()
        return max(1, self._threads) * (2 if self._seconds_each < _QUICK_DESIGN else 1)

    def _look(self) -> None:
        """Count the threads, and check each worker that is new."""
        if self._client.status != "running":
            raise self._lost()
        if self._shipped is None:
            self._shipped = self._client.submit(bytes, self._job, key=f"study-{self._token}")
        threads = self._client.nthreads()
        if not threads and (self._threads or self._looked < 0):
            warn(f"the scheduler at {self._address} has no workers; waiting for some")
        self._threads = sum(threads.values())
        new = sorted(threads.keys() - self._admitted)
        if not new:
            return
        # A function of the standard library, since a worker with another reliopt may lack any of ours.
        versions = self._client.run(metadata.version, DISTRIBUTION, workers=new, on_error="return")
        for address, version in versions.items():
            if version != metadata.version(DISTRIBUTION) and not isinstance(version, OSError):
                name = (
                    self._client.scheduler_info(n_workers=-1)["workers"].get(address, {}).get("name", address)
                )
                found = version if isinstance(version, str) else "none"
                raise RunError(
                    f"{_named(address, name)} is refused: its version of reliopt is {found}, "
                    f"and this run's is {metadata.version(DISTRIBUTION)}"
                )
        # Those who join later show their plugins with their first task, and keep no one waiting.
        if not self._admitted:
            arguments = evaluate_on_worker, self._token, self._shipped, None
            self._client.gather(
                [
                    self._client.submit(*arguments, workers=[at], allow_other_workers=True, pure=False)
                    for at in new
                ]
            )
        self._admitted.update(new)

    def _submit(self, request: tuple[Points, int]) -> Future[Any]:
        try:
            future: Future[Any] = self._executor.submit(
                evaluate_on_worker, self._token, self._shipped, request
            )
        except (OSError, CancelledError, self._distributed.client.ClosedClientError) as error:
            raise self._lost() from error
        return future

    def _answer(self, future: Future[Any]) -> Any:
        try:
            return future.result()
        except self._distributed.KilledWorker:
            return Died("Dask lost it")
        except (OSError, CancelledError) as error:
            raise self._lost() from error

    def _lost(self) -> RunError:
        return RunError(
            f"the Dask scheduler at {self._address} was lost. What was finished is stored: "
            "run the same command again to resume"
        )

    def close(self) -> None:
        with suppress(Exception):  # the cluster may be gone, and the run's own outcome matters more
            if self._client.status == "running":
                self._client.run(end_on_worker, self._token, on_error="ignore")
        with suppress(Exception):
            self._client.close(timeout=5)
