"""With one objective: a descent by gradient from the best design, once the processes have stopped gaining.

They find the right region quickly, but not the exact corner in which several limits meet.
"""

from __future__ import annotations

import numpy as np

from reliopt.extension import Problem, Scores
from reliopt.search._archive import best_first
from reliopt.search._scales import finite, stretch_for
from reliopt.search._slsqp import descend
from reliopt.search._space import Indices, Space

_EARLIEST = 100
"""Evaluations. Before this, a gradient is too dear."""
_PATIENCE, _PATIENCE_PER_VARIABLE = 10, 2
_STALLED = 0.01
"""The processes have stalled if the best value has gained less than this share in so many evaluations."""
_TOLERANCE, _ITERATIONS = 1e-7, 30


class Polish:
    def __init__(self, problem: Problem) -> None:
        self._problem, self._real = problem, Space(problem.dimensions).real
        self._patience = _PATIENCE + _PATIENCE_PER_VARIABLE * int(self._real.sum())
        self._not_before = _EARLIEST if problem.objective_count == 1 and self._real.any() else np.inf
        self._polished = -1
        self._probes = np.empty(0, dtype=np.intp)

    def without_probes(self, count: int) -> Indices:
        """Of `count` rows of the history, those to learn from: a descent's lie too close together."""
        return np.setdiff1d(np.arange(count), self._probes)

    def when_due(self) -> None:
        points, scores = self._problem.history()
        start = len(points)
        if start < self._not_before or (best := _best(scores)) == self._polished:
            return
        stretch = stretch_for(scores.objectives[:, 0])
        earlier = _best(scores.take(np.arange(max(start - self._patience, 1))))
        values = scores.violation if scores.violation[earlier] else stretch(finite(scores.objectives)[:, 0])
        before, now = float(values[earlier]), float(values[best])
        if now < before - _STALLED * abs(now):
            return
        descend(
            self._problem, points[best], self._real, stretch, tolerance=_TOLERANCE, iterations=_ITERATIONS
        )
        points, scores = self._problem.history()
        self._polished = _best(scores)
        self._probes = np.append(self._probes, np.setdiff1d(np.arange(start, len(points)), self._polished))
        # The processes get at least as many evaluations as the descents.
        self._not_before = len(points) + max(len(points) - start, self._patience)


def _best(scores: Scores) -> int:
    return int(best_first(scores)[0])
