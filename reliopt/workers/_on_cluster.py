"""What runs in a Dask worker.

Each of its threads hands its designs to a worker process of ours, which it keeps. So a model that crashes
takes no part of the cluster with it, and one that holds Python's lock still uses every core.
"""

from __future__ import annotations

import pickle
import threading
import time
from collections.abc import Callable
from typing import Any

from reliopt.workers._processes import Died, Processes

_TIDY_SECONDS = 0.5
_SIGNAL_SECONDS = 0.5
"""How long a signal that killed our process may take to reach its Dask worker too."""
_IDLE_SECONDS = 60
"""How long a Dask worker keeps an unused process of ours, for the next batch or the next run."""

_processes = Processes()
_has_caretaker = threading.Lock()


def entrance() -> Callable[..., Any]:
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
                from reliopt.workers._on_cluster import evaluate_on_worker
        except ImportError as error:
            found = f"none that works ({error})"
        if found != version:
            return f"{name} is refused: its version of reliopt is {found}, and this run's is {version}"
        return at, name, evaluate_on_worker(name, *arguments)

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
