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
from reliopt.runs._interrupts import check_interrupt, uninterrupted
from reliopt.runs._processes import Died, Processes
from reliopt.runs._worker import Job, Request
from reliopt.study import Evaluations, Study

Points = NDArray[np.float64]
Finished = Iterator[tuple[slice, Evaluations]]

_MOST_CELLS = 1_000_000


@dataclass(frozen=True)
class Work:
    """Designs to evaluate."""

    points: Points
    replicates: NDArray[np.intp]
    """For each of them, in rising order: 0 for the search's seed, or the number of a fresh one."""
    allowed: Callable[[], float] = lambda: math.inf
    """How many of them, counted from the first, may be started as things stand."""

    def rows(self, start: int, stop: int) -> slice:
        """As many of these rows as share a seed and are allowed."""
        same = np.searchsorted(self.replicates, self.replicates[start], side="right")
        return slice(start, int(max(start + 1, min(stop, same, self.allowed()))))


class Executor(ABC):
    width = 1
    """How many designs it can work on at once."""

    @abstractmethod
    def evaluate(self, work: Work, start: int = 0) -> Finished:
        """Give the results from row `start` on as they finish, each with its rows."""

    def close(self) -> None:  # noqa: B027
        """End all work at once."""


class _Pace:
    """How many designs to evaluate in one go: none of them is finished before the last."""

    _SHARE = 0.02
    """Of the designs so far. Any call of a model may prove a long one, and holds up those that go with it."""

    def __init__(self, study: Study, seconds: float = 0.1) -> None:
        self.size, self._seconds = 1, seconds
        self._most = max(1, min(65_536, _MOST_CELLS // (1 + len(study.outline.variables))))
        self._batches = any(study.registry.model(use).batches for use in study.outline.models.values())
        self._calls_singly = bool(study.outline.models) and not self._batches
        self._target, self._count = seconds, 0

    def learn(self, asked: int, done: int, seconds: float) -> None:
        if self._batches and asked == 1 and self._count:
            # A model's batch method may cost as much for one design as for hundreds.
            self._target = max(self._seconds, 4 * seconds)
        self._count += done
        fitting = max(1, int(done * self._target / max(seconds, 1e-9)))
        if done < asked or seconds > self._target:
            self.size = min(done, fitting)
        else:
            share = int(self._SHARE * self._count) if self._calls_singly else self._most
            self.size = max(self.size, min(2 * done, fitting, share, self._most))


class InProcess(Executor):
    _MODEL_SECONDS = 0.02

    def __init__(self, study: Study, seed: int) -> None:
        self._study, self._seed, self._pace = study, seed, _Pace(study)

    def evaluate(self, work: Work, start: int = 0) -> Finished:
        while start < min(len(work.points), work.allowed()):
            asked, began = work.points[work.rows(start, start + self._pace.size)], time.monotonic()
            replicate = int(work.replicates[start])
            done = self._study.evaluate_points(asked, self._seed, replicate, self._MODEL_SECONDS)
            # What a model makes of being interrupted is no result.
            check_interrupt()
            self._pace.learn(len(asked), len(done), time.monotonic() - began)
            yield slice(start, start + len(done)), done
            start += len(done)


@dataclass(frozen=True)
class _Task:
    start: int
    stop: int
    has_died: bool = False


class Workers(Executor):
    """Shares designs out in short tasks."""

    def __init__(self, study: Study, job: Job, seconds: float) -> None:
        """After `seconds`, a worker starts no more of a task's designs and hands back what it has."""
        self._token, self._job = uuid.uuid4().hex, pickle.dumps(job)
        self._pace, self._model_seconds = _Pace(study, seconds), seconds
        self._seconds_each = math.inf

    @abstractmethod
    def _capacity(self) -> int:
        """How many tasks to have under way."""

    @abstractmethod
    def _submit(self, request: Request) -> Future[Any]: ...

    def _answer(self, future: Future[Any]) -> Any:
        return future.result()

    def evaluate(self, work: Work, start: int = 0) -> Finished:
        waiting = deque([_Task(start, len(work.points))] if start < len(work.points) else [])
        running: dict[Future[Any], _Task] = {}
        while running or (waiting and waiting[0].start < work.allowed()):
            capacity = self._capacity()
            # An interrupt among the futures' locks could leave one of them held for ever.
            with uninterrupted():
                while waiting and len(running) < capacity and waiting[0].start < work.allowed():
                    task = self._next(work, waiting, capacity)
                    points, replicate = work.points[task.start : task.stop], int(work.replicates[task.start])
                    running[self._submit(Request(points, replicate, self._model_seconds))] = task
                finished = wait(running, timeout=0.1, return_when=FIRST_COMPLETED).done
            # Results go first, so that an error beside them does not cost them.
            for future in sorted(finished, key=lambda each: each.cancelled() or each.exception() is not None):
                task = running.pop(future)
                done = self._settle(work, task, self._answer(future), waiting)
                if done is not None:
                    yield slice(task.start, task.start + len(done)), done

    def _next(self, work: Work, waiting: deque[_Task], capacity: int) -> _Task:
        """Tasks shrink toward the end of a batch, so that the workers finish together."""
        task = waiting.popleft()
        share = -(-(task.stop - task.start) // capacity)
        rows = work.rows(task.start, task.start + min(self._pace.size, share))
        if rows.stop < task.stop:
            waiting.appendleft(_Task(rows.stop, task.stop))
        return _Task(rows.start, rows.stop, task.has_died)

    def _settle(self, work: Work, task: _Task, answer: Any, waiting: deque[_Task]) -> Evaluations | None:
        """The results of a task's first designs. What it leaves undone goes back to `waiting`."""
        if not isinstance(answer, Died):
            done, seconds = decode(answer[0]), answer[1]
            self._pace.learn(task.stop - task.start, len(done), seconds)
            self._seconds_each = seconds / len(done)
            if task.start + len(done) < task.stop:
                waiting.appendleft(_Task(task.start + len(done), task.stop))
            return done
        if task.stop - task.start > 1:
            # Each design alone: halving would cost a new process for each half.
            waiting.extendleft(_Task(row, row + 1) for row in reversed(range(task.start, task.stop)))
        elif not task.has_died:  # the death may have been none of the design's doing
            waiting.appendleft(_Task(task.start, task.stop, has_died=True))
        else:
            reason = f"the worker died twice on this design ({answer.how})"
            return Evaluations.lost(work.points[task.start : task.stop], reason)
        return None


class LocalWorkers(Workers):
    def __init__(self, study: Study, job: Job, count: int) -> None:
        super().__init__(study, job, seconds=0.1)
        self.width = count
        self._threads = ThreadPoolExecutor(count, "reliopt-worker")
        self._processes = Processes()

    def _capacity(self) -> int:
        return self.width

    def _submit(self, request: Request) -> Future[Any]:
        return self._threads.submit(
            self._processes.evaluate, "a worker", self._token, lambda: self._job, request
        )

    def close(self) -> None:
        with uninterrupted():
            self._processes.end(self._token)
            self._threads.shutdown(cancel_futures=True)
            self._processes.tidy(idle_seconds=0)


class WhenWorthIt(Executor):
    """Evaluates in this process, until the designs prove slow enough to pay for starting workers."""

    _SLOW_DESIGN = 0.002
    _TRIAL = 1.0
    _WORK_LEFT = 4.0
    _START_UP = 15.0
    """The first design also pays for imports and compiling, so it counts only past this many seconds."""

    def __init__(self, here: Executor, start_workers: Callable[[], Executor], designs: int) -> None:
        """`designs` is how many the search may still ask for."""
        self._current, self._start_workers, self._designs = here, start_workers, designs
        self._on_trial = True
        self._count, self._seconds = 0, 0.0

    def evaluate(self, work: Work, start: int = 0) -> Finished:
        if self._on_trial:
            began = time.monotonic()
            for rows, done in self._current.evaluate(work, start):
                spent = time.monotonic() - began
                self._seconds += spent if self._count else max(0.0, spent - self._START_UP)
                self._count, start = self._count + len(done), rows.stop
                yield rows, done
                if self._would_pay(max(self._designs - self._count, len(work.points) - start)):
                    self._current, self._on_trial = self._start_workers(), False
                    self.width = self._current.width
                    break
                began = time.monotonic()
        if not self._on_trial:
            yield from self._current.evaluate(work, start)

    def _would_pay(self, left: int) -> bool:
        each = self._seconds / self._count
        return self._seconds > self._TRIAL and each > self._SLOW_DESIGN and each * left > self._WORK_LEFT

    def close(self) -> None:
        self._current.close()
