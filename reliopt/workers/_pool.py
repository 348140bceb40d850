"""Sharing designs out among workers in short tasks, and the pool of workers on this machine."""

from __future__ import annotations

import math
import pickle
import uuid
from abc import abstractmethod
from collections import deque
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass
from typing import Any

from reliopt.outline import Evaluations
from reliopt.store import decode
from reliopt.study import Study
from reliopt.workers._executor import Executor, Finished, Pace, Receiver, Work
from reliopt.workers._interrupts import uninterrupted
from reliopt.workers._processes import Died, Processes
from reliopt.workers._worker import Job, Request

_LOCAL_TASK_SECONDS = 0.1
_POLL_SECONDS = 0.1
_QUICK_DESIGN = 1.0
"""Below this many seconds some tasks stand in line, so that no worker waits for the search or the disk."""
_SPARE_SHARE = 0.1
"""Of a task's time, for one of work that is queued."""


@dataclass(frozen=True)
class _Task:
    start: int
    stop: int
    has_died: bool = False


def _tasks(work: Work, start: int) -> deque[_Task]:
    return deque([_Task(start, len(work.points))] if start < len(work.points) else [])


class Workers(Executor):
    """Shares designs out in short tasks."""

    def __init__(self, study: Study, job: Job, seconds: float) -> None:
        """After `seconds`, a worker starts no more of a task's designs and hands back what it has."""
        self._token, self._job = uuid.uuid4().hex, pickle.dumps(job)
        self._pace, self._model_seconds = Pace(study, seconds), seconds
        self._seconds_each = math.inf
        self._waiting: dict[Work, deque[_Task]] = {}
        self._receivers: dict[Work, Receiver] = {}
        self._running: dict[Future[Any], tuple[Work, _Task]] = {}

    @abstractmethod
    def _capacity(self) -> int:
        """How many tasks to have under way."""

    @abstractmethod
    def _submit(self, request: Request) -> Future[Any]: ...

    def _answer(self, future: Future[Any]) -> Any:
        return future.result()

    def queue(self, work: Work, receive: Receiver) -> None:
        self._waiting[work], self._receivers[work] = _tasks(work, 0), receive

    def evaluate(self, work: Work, start: int = 0) -> Finished:
        self._waiting.setdefault(work, _tasks(work, start))
        self._start_tasks(work)
        while self._is_running(work) or self._may_start(work):
            self._start_tasks(work)
            # An interrupt among the futures' locks could leave one of them held for ever.
            with uninterrupted():
                finished = wait(self._running, timeout=_POLL_SECONDS, return_when=FIRST_COMPLETED).done
            # Results go first, so that an error beside them does not cost them.
            for future in sorted(finished, key=lambda each: each.cancelled() or each.exception() is not None):
                owner, task = self._running.pop(future)
                done = self._settle(owner, task, self._answer(future), self._waiting[owner])
                if done is None:
                    continue
                rows = slice(task.start, task.start + len(done))
                if owner is work:
                    yield rows, done
                else:
                    self._receivers[owner](rows, done)
        del self._waiting[work]
        self._receivers.pop(work, None)

    def _is_running(self, work: Work) -> bool:
        return any(owner is work for owner, _ in self._running.values())

    def _may_start(self, work: Work) -> bool:
        waiting = self._waiting[work]
        return bool(waiting) and waiting[0].start < work.allowed()

    def _start_tasks(self, awaited: Work) -> None:
        """Fill the workers: with the work that is waited for, and then with the rest in its order."""
        capacity = self._capacity()
        with uninterrupted():
            for work in (awaited, *self._waiting):
                while len(self._running) < capacity and self._may_start(work):
                    task = self._next(
                        work, capacity, self._pace.size if work is awaited else self._spare_size()
                    )
                    points, replicate = work.points[task.start : task.stop], int(work.replicates[task.start])
                    self._running[self._submit(Request(points, replicate, self._model_seconds))] = work, task

    def _spare_size(self) -> int:
        """The designs in a task that nobody waits for: few, so that its worker is soon free again."""
        fitting = int(_SPARE_SHARE * self._model_seconds / max(self._seconds_each, 1e-9))
        return max(1, min(fitting, self._pace.size))

    def _next(self, work: Work, capacity: int, most: int) -> _Task:
        """Tasks shrink toward the end of a batch, so that the workers finish together."""
        waiting = self._waiting[work]
        task = waiting.popleft()
        share = -(-(task.stop - task.start) // capacity)
        rows = work.rows(task.start, task.start + min(most, share))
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
        super().__init__(study, job, seconds=_LOCAL_TASK_SECONDS)
        self.width = count
        self._threads = ThreadPoolExecutor(count, "reliopt-worker")
        self._processes = Processes()

    def _capacity(self) -> int:
        return self.width + (-(-self.width // 2) if self._seconds_each < _QUICK_DESIGN else 0)

    def _submit(self, request: Request) -> Future[Any]:
        return self._threads.submit(
            self._processes.evaluate, "a worker", self._token, lambda: self._job, request
        )

    def close(self) -> None:
        with uninterrupted():
            self._processes.end(self._token)
            self._threads.shutdown(cancel_futures=True)
            self._processes.tidy(idle_seconds=0)
