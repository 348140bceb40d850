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
from reliopt.workers._executor import Executor, Finished, Pace, Work
from reliopt.workers._interrupts import uninterrupted
from reliopt.workers._processes import Died, Processes
from reliopt.workers._worker import Job, Request

_LOCAL_TASK_SECONDS = 0.1
_POLL_SECONDS = 0.1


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
        self._pace, self._model_seconds = Pace(study, seconds), seconds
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
                finished = wait(running, timeout=_POLL_SECONDS, return_when=FIRST_COMPLETED).done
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
        super().__init__(study, job, seconds=_LOCAL_TASK_SECONDS)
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
