"""Dominance, and the record of every design with its front."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike, NDArray

from reliopt.extension import Scores

REFERENCE = 1.1
"""The far corner of a hypervolume, on axes that run from 0 to 1 over a front."""


def non_dominated(objectives: ArrayLike) -> NDArray[np.bool_]:
    """Which rows no other row dominates, with every column minimised. Rows that tie are all kept.

    NaN counts as worse than any number.
    """
    values = np.asarray(objectives, dtype=np.float64)
    if values.size == 0:
        return np.ones(len(values), dtype=np.bool_)
    if not np.isfinite(values).all():
        # moocore keeps infinity for its own sentinels. Ranks have the same order, and are finite.
        values = np.column_stack([np.unique(column, return_inverse=True)[1] for column in values.T])
    if values.shape[1] == 1:
        return np.asarray(values[:, 0] == values.min())

    import moocore

    return np.asarray(moocore.is_nondominated(values, keep_weakly=True), dtype=np.bool_)


def hypervolume(points: NDArray[np.float64], *, directions: int) -> float:
    """The volume that `points` dominate, up to `REFERENCE` on every axis.

    The exact volume takes a time exponential in the number of objectives, so past three it is estimated
    along a fixed set of `directions`.
    """
    import moocore

    points = points[(points < REFERENCE).all(axis=1)]
    reference = np.full(points.shape[1], REFERENCE)
    if not len(points):
        return 0.0
    if points.shape[1] <= 3:
        return float(moocore.hypervolume(points, ref=reference))
    return float(moocore.hv_approx(points, ref=reference, nsamples=directions))


class Archive:
    """Every design in the order added. The front is brought up to date only when it is asked for."""

    def __init__(self, dimension_count: int, objective_count: int, constraint_count: int) -> None:
        self._points = np.empty((0, dimension_count))
        self._objectives = np.empty((0, objective_count))
        self._constraints = np.empty((0, constraint_count))
        self._violation = np.empty(0)
        self._count = 0
        self._front = np.empty(0, dtype=np.intp)
        self._judged = 0

    def __len__(self) -> int:
        return self._count

    def add(self, points: NDArray[np.float64], scores: Scores) -> None:
        rows = slice(self._count, self._count + len(points))
        if rows.stop > len(self._points):
            self._grow(2 * rows.stop)
        self._points[rows] = points
        self._objectives[rows] = scores.objectives
        self._constraints[rows] = scores.constraints
        self._violation[rows] = scores.violation
        self._count = rows.stop

    def scores(self, rows: NDArray[np.intp]) -> Scores:
        return Scores(self._objectives[rows], self._constraints[rows], self._violation[rows])

    def everything(self) -> tuple[NDArray[np.float64], Scores]:
        arrays = (self._points, self._objectives, self._constraints, self._violation)
        points, objectives, constraints, violation = views = [array[: self._count] for array in arrays]
        for view in views:
            view.flags.writeable = False
        return points, Scores(objectives, constraints, violation)

    def front(self) -> tuple[NDArray[np.float64], Scores]:
        newcomers = self._judged + np.flatnonzero(self._violation[self._judged : self._count] <= 0)
        self._judged = self._count
        if len(newcomers):
            rows = np.concatenate([self._front, newcomers])
            self._front = rows[non_dominated(self._objectives[rows])]
        return self._points[self._front], self.scores(self._front)

    def _grow(self, capacity: int) -> None:
        def grown(array: NDArray[np.float64]) -> NDArray[np.float64]:
            larger = np.empty((capacity, *array.shape[1:]))
            larger[: self._count] = array[: self._count]
            return larger

        self._points = grown(self._points)
        self._objectives = grown(self._objectives)
        self._constraints = grown(self._constraints)
        self._violation = grown(self._violation)


def best_first(scores: Scores, objective: int = 0) -> NDArray[np.intp]:
    """Rows by violation, then by one objective."""
    return np.lexsort([scores.objectives[:, objective], scores.violation])
