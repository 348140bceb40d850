"""Where designs are evaluated. Wherever that is, a design gets the same result."""

from __future__ import annotations

import math
import pickle
import time
import uuid
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reliopt.runs._codec import decode
from reliopt.runs._processes import Died, Processes
from reliopt.runs._worker import TASK_SECONDS, Job
from reliopt.study import Evaluations, Study

Points = NDArray[np.float64]
Finished = Iterator[tuple[range, Evaluations]]

_SLICE_SECONDS = 0.02
"""Quick designs go through a study together, and none of them is finished before the last."""
_MOST_CELLS = 1_000_000


class Executor(ABC):
    @abstractmethod
    def evaluate(self, points: Points, replicate: int, stop: Callable[[], bool]) -> Finished:
        """Give results as they finish, each with its rows. Once `stop` says so, start nothing new."""

    def close(self) -> None:  # noqa: B027
        """End all work at once."""


class InProcess(Executor):
    def __init__(self, study: Study, seed: int) -> None:
        self._study, self._seed = study, seed
        self._size = 1
        self._most = max(1, min(65_536, _MOST_CELLS // (1 + len(study.outline.variables))))

    def evaluate(self, points: Points, replicate: int, stop: Callable[[], bool]) -> Finished:
        start = 0
        while start < len(points) and not stop():
            asked = points[start : start + self._size]
            done = self._study.evaluate_points(asked, self._seed, replicate, _SLICE_SECONDS)
            if len(done) < len(asked):
                self._size = len(done)
            elif len(asked) == self._size:
                self._size = min(2 * self._size, self._most)
            yield range(start, start + len(done)), done
            start += len(done)


@dataclass(frozen=True)
class _Task:
    rows: range
    deaths: int = 0


class Workers(Executor):
    """Shares designs out in tasks of about a tenth of a second."""

    def __init__(self, job: Job) -> None:
        self._token, self._job = uuid.uuid4().hex, pickle.dumps(job)
        self._seconds_each = math.inf

    @abstractmethod
    def _capacity(self) -> int:
        """How many tasks to have under way."""

    @abstractmethod
    def _submit(self, request: tuple[Points, int]) -> Future[Any]: ...

    def _answer(self, future: Future[Any]) -> Any:
        return future.result()

    def evaluate(self, points: Points, replicate: int, stop: Callable[[], bool]) -> Finished:
        waiting = deque([_Task(range(len(points)))] if len(points) else [])
        running: dict[Future[Any], _Task] = {}
        while running or (waiting and not stop()):
            capacity = self._capacity()
            while waiting and len(running) < capacity and not stop():
                task = self._next(waiting, capacity)
                running[self._submit((points[task.rows.start : task.rows.stop], replicate))] = task
            # The timeout keeps Ctrl-C prompt on Windows, where it cannot break into a wait.
            for future in wait(running, timeout=0.25, return_when=FIRST_COMPLETED).done:
                task, answer = running.pop(future), self._answer(future)
                if not isinstance(answer, Died):
                    done = decode(answer[0])
                    self._seconds_each = answer[1] / len(done)
                    if len(done) < len(task.rows):
                        waiting.appendleft(_Task(task.rows[len(done) :]))
                    yield task.rows[: len(done)], done
                elif len(task.rows) > 1:
                    half = len(task.rows) // 2
                    waiting.extendleft([_Task(task.rows[half:]), _Task(task.rows[:half])])
                elif not task.deaths:  # the death may have been none of the design's doing
                    waiting.appendleft(_Task(task.rows, deaths=1))
                else:
                    reason = f"the worker died twice on this design ({answer.how})"
                    yield task.rows, Evaluations.lost(points[task.rows.start : task.rows.stop], reason)

    def _next(self, waiting: deque[_Task], capacity: int) -> _Task:
        """Tasks shrink toward the end of a batch, so that the workers finish together."""
        task = waiting.popleft()
        size = max(
            1, min(int(0.8 * TASK_SECONDS / max(self._seconds_each, 1e-6)), len(task.rows) // capacity)
        )
        if size < len(task.rows):
            waiting.appendleft(_Task(task.rows[size:]))
        return _Task(task.rows[:size], task.deaths)


class LocalWorkers(Workers):
    def __init__(self, job: Job, count: int) -> None:
        super().__init__(job)
        self._count = count
        self._threads = ThreadPoolExecutor(count, "reliopt-worker")
        self._processes = Processes()

    def _capacity(self) -> int:
        return self._count

    def _submit(self, request: tuple[Points, int]) -> Future[Any]:
        return self._threads.submit(self._processes.evaluate, "a worker", self._token, self._job, request)

    def close(self) -> None:
        self._processes.end(self._token, keep_idle=True)
        self._threads.shutdown(cancel_futures=True)
        self._processes.end(self._token, keep_idle=False)


class WhenWorthIt(Executor):
    """Evaluates in this process, until the designs prove slow enough to pay for starting workers."""

    _SLOW_DESIGN = 0.002
    _TRIAL = 1.0
    _WORK_LEFT = 4.0
    _BEYOND_START_UP = 20.0
    """The first design also pays for imports and compiling, so it counts only past this many seconds."""

    def __init__(self, study: Study, job: Job, cores: int, designs: int) -> None:
        self._job, self._cores, self._designs = job, cores, designs
        self._here = InProcess(study, job.seed)
        self._workers: LocalWorkers | None = None
        self._count, self._seconds = 0, 0.0

    def evaluate(self, points: Points, replicate: int, stop: Callable[[], bool]) -> Finished:
        start = 0
        if self._workers is None:
            began = time.monotonic()
            for rows, done in self._here.evaluate(points, replicate, stop):
                spent = time.monotonic() - began
                self._seconds += spent if self._count else max(0.0, spent - self._BEYOND_START_UP)
                self._count, start = self._count + len(done), rows.stop
                yield rows, done
                began = time.monotonic()
                each, left = (
                    self._seconds / self._count,
                    max(self._designs - self._count, len(points) - start),
                )
                if self._seconds > self._TRIAL and each > self._SLOW_DESIGN and each * left > self._WORK_LEFT:
                    self._workers = LocalWorkers(self._job, self._cores)
                    break
        if self._workers is not None:
            for rows, done in self._workers.evaluate(points[start:], replicate, stop):
                yield range(start + rows.start, start + rows.stop), done

    def close(self) -> None:
        if self._workers is not None:
            self._workers.close()
