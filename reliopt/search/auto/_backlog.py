"""Designs for the workers to go on with while a strategy waits for the last of its batch.

A line search asks for one design at a time, and any batch may hold a slow design. So other designs are kept
submitted behind it. How many follows from the batches alone, never from the clock or the number of workers,
and their scores are taken only between turns: the search is the same however it is run.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from reliopt.extension import Problem, Scores
from reliopt.search._space import Floats, Mask

_BATCH_SIZES, _IDLE_DESIGNS = (1, 5, 24), (4, 8, 15)
"""How many designs a few workers could do while they wait for the end of a batch, by its size. The larger
the batch, the likelier that a slow design is among its last.
"""
_RESERVE = 32
"""So many are kept beyond that, which is about what the others can do while one worker has a slow design."""
_REFILL = 16


class Backlog(Problem):
    """A problem that submits spare designs before each wait."""

    def __init__(self, problem: Problem, spare_designs: Callable[[int], tuple[int, Floats]]) -> None:
        """`spare_designs` gives up to a number of new designs, after the number of their strategy."""
        self.dimensions, self.groups = problem.dimensions, problem.groups
        self.objective_count, self.constraint_count = problem.objective_count, problem.constraint_count
        self.budget, self.population = problem.budget, problem.population
        self._problem, self._spare_designs = problem, spare_designs
        self._batches: deque[tuple[int, Floats]] = deque()
        self._unfinished = 0
        """How many of the submitted designs the workers are reckoned not to have reached."""
        self.submitted = 0

    def evaluate(self, points: ArrayLike) -> Scores:
        if new := int(np.count_nonzero(self._problem.unseen(points))):
            idle = round(float(np.interp(new, _BATCH_SIZES, _IDLE_DESIGNS)))
            self._unfinished = max(self._unfinished - idle, 0)
            if self._unfinished < _RESERVE:
                owner, designs = self._spare_designs(max(_REFILL, _RESERVE - self._unfinished))
                if len(designs):
                    self._problem.submit(designs)
                    self._batches.append((owner, designs))
                    self._unfinished += len(designs)
                    self.submitted += len(designs)
        return self._problem.evaluate(points)

    def take_finished(self) -> dict[int, Floats]:
        """The designs that the workers are reckoned to have done, by strategy. They leave the backlog."""
        finished: dict[int, list[Floats]] = {}
        held = sum(len(designs) for _, designs in self._batches)
        while self._batches and held - len(self._batches[0][1]) >= self._unfinished:
            owner, designs = self._batches.popleft()
            finished.setdefault(owner, []).append(designs)
            held -= len(designs)
        return {owner: np.concatenate(parts) for owner, parts in finished.items()}

    @property
    def evaluated(self) -> int:
        return self._problem.evaluated

    def unseen(self, points: ArrayLike) -> Mask:
        return self._problem.unseen(points)

    def history(self) -> tuple[Floats, Scores]:
        return self._problem.history()

    def front(self) -> tuple[Floats, Scores]:
        return self._problem.front()
