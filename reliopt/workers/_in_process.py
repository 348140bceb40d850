"""Evaluating in the run's own process: throughout, or until workers would pay."""

from __future__ import annotations

import time
from collections.abc import Callable

from reliopt.evaluation import evaluate_points
from reliopt.study import Study
from reliopt.workers._executor import Executor, Finished, Pace, Receiver, Work
from reliopt.workers._interrupts import check_interrupt


class InProcess(Executor):
    _MODEL_SECONDS = 0.02

    def __init__(self, study: Study, seed: int) -> None:
        self._study, self._seed, self._pace = study, seed, Pace(study)

    def evaluate(self, work: Work, start: int = 0) -> Finished:
        while start < min(len(work.points), work.allowed()):
            asked, began = work.points[work.rows(start, start + self._pace.size)], time.monotonic()
            replicate = int(work.replicates[start])
            done = evaluate_points(self._study.graph, asked, self._seed, replicate, self._MODEL_SECONDS)
            # What a model makes of being interrupted is no result.
            check_interrupt()
            self._pace.learn(len(asked), len(done), time.monotonic() - began)
            yield slice(start, start + len(done)), done
            start += len(done)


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
        self._queued: dict[Work, Receiver] = {}

    def queue(self, work: Work, receive: Receiver) -> None:
        if self._on_trial:
            self._queued[work] = receive
        else:
            self._current.queue(work, receive)

    def evaluate(self, work: Work, start: int = 0) -> Finished:
        if self._on_trial:
            self._queued.pop(work, None)
            began = time.monotonic()
            for rows, done in self._current.evaluate(work, start):
                spent = time.monotonic() - began
                self._seconds += spent if self._count else max(0.0, spent - self._START_UP)
                self._count, start = self._count + len(done), rows.stop
                yield rows, done
                if self._would_pay(max(self._designs - self._count, len(work.points) - start)):
                    self._current, self._on_trial = self._start_workers(), False
                    self.width = self._current.width
                    for queued, receive in self._queued.items():
                        self._current.queue(queued, receive)
                    break
                began = time.monotonic()
        if not self._on_trial:
            yield from self._current.evaluate(work, start)

    def _would_pay(self, left: int) -> bool:
        each = self._seconds / self._count
        return self._seconds > self._TRIAL and each > self._SLOW_DESIGN and each * left > self._WORK_LEFT

    def close(self) -> None:
        self._current.close()
