"""The incumbents: the best designs so far. Each strategy starts from them, and is judged by their gain."""

from __future__ import annotations

from functools import cached_property

import moocore
import numpy as np
from scipy.spatial import KDTree

from reliopt.extension import Problem, Scores
from reliopt.search._archive import REFERENCE, hypervolume
from reliopt.search._scales import HUGE, Stretch, finite, stretch_for
from reliopt.search._space import Floats, Indices

_SAMPLE = 256
"""Enough directions to compare two hypervolumes, or designs to stand for many."""
# Of a front of three objectives, a quarter are parents: but no fewer and no more than this.
_DESIGNS_PER_PARENT = 4
_PARENTS = (32, 1000)
# A value counts as 0 when it is this small beside a low quantile of the first designs' values.
_AS_GOOD_AS_ZERO = 1e-4
_LOW_QUANTILE = 0.1


def sort_key(scores: Scores, row: int = 0) -> tuple[float, float]:
    """A key by which the better of two designs is the less."""
    return float(scores.violation[row]), float(scores.objectives[row, 0])


class Incumbents:
    """The front at one moment; or, while nothing is feasible, the design that comes nearest."""

    def __init__(self, problem: Problem) -> None:
        self.points, self.scores = problem.front()
        points, scores = problem.history()
        self._objectives_so_far = scores.objectives
        self.feasible = len(self.points) > 0
        if not self.feasible:
            nearest = np.argmin(scores.violation, keepdims=True)
            self.points, self.scores = points[nearest], scores.take(nearest)
        self.trade_off = self.feasible and problem.objective_count > 1
        """Whether there is a front to spread along, rather than one value to lower."""

    @cached_property
    def _stretches(self) -> list[Stretch]:
        return [stretch_for(column) for column in self._objectives_so_far.T]

    def stretched(self, objectives: Floats) -> Floats:
        """Objectives with each probability on a log scale."""
        result = np.empty_like(objectives)
        for column, stretch in enumerate(self._stretches):
            result[:, column] = stretch(objectives[:, column])
        return result

    def scaled(self, objectives: Floats) -> Floats:
        """Objectives from 0 to 1 over this front: the mean of a linear scale and a stretched one.

        So both ends of a front of reliabilities have room, the cheap end and that which crowds toward 1.
        """
        both = finite(np.concatenate([self.scores.objectives, objectives]))
        count = len(self.points)
        halves = []
        for values in (both, self.stretched(both)):
            low, high = values[:count].min(axis=0), values[:count].max(axis=0)
            span = np.where(high > low, np.maximum(high - low, 1 / HUGE), np.abs(low) + 1)
            halves.append((values[count:] - low) / span)
        return np.asarray((halves[0] + halves[1]) / 2)

    @cached_property
    def normalised(self) -> Floats:
        return self.scaled(self.scores.objectives)

    @cached_property
    def _volume(self) -> float:
        return hypervolume(self.normalised, directions=_SAMPLE)

    def gain_over(self, earlier: Incumbents) -> float:
        """How much better these are than `earlier`. Only the ratio of one gain to another has meaning."""
        if not earlier.feasible:
            before, after = earlier.scores.violation[0], self.scores.violation[0]
            return float(1 - after / before) if after < before else 0.0
        if self.trade_off:
            if np.array_equal(self.scores.objectives, earlier.scores.objectives):
                return 0.0
            volume = hypervolume(self.scaled(earlier.scores.objectives), directions=_SAMPLE)
            return max(self._volume - volume, 0.0)
        best = finite(np.stack([earlier.scores.objectives[0], self.scores.objectives[0]]))
        before, after = self.stretched(best)[:, 0]
        return (
            float((before - after) / (abs(after) + (before - after) + self._floor)) if after < before else 0.0
        )

    @cached_property
    def _floor(self) -> float:
        """The size below which a value counts as 0. Closing in on 0, it would gain for ever."""
        early = self.stretched(self._objectives_so_far[:_SAMPLE])[:, 0]
        early = np.abs(early[np.isfinite(early)])
        return _AS_GOOD_AS_ZERO * float(np.quantile(early, _LOW_QUANTILE)) if len(early) else 0.0

    def neighbours(self, count: int, rng: np.random.Generator) -> tuple[Indices, Indices]:
        """Pairs of rows that are near each other on the front, the more often the wider their gap."""
        first, second, reach = self._gaps
        if not len(reach) or not reach[-1] > 0:
            return rng.integers(len(self.points), size=count), rng.integers(len(self.points), size=count)
        chosen = np.searchsorted(reach, rng.random(count) * reach[-1])
        first, second, turned = first[chosen], second[chosen], rng.random(count) < 0.5
        return np.where(turned, second, first), np.where(turned, first, second)

    @cached_property
    def _gaps(self) -> tuple[Indices, Indices, Floats]:
        """The two ends of each gap, and the running total of their sizes."""
        places, count = self.normalised, self.normalised.shape[1]
        if count == 2 or len(places) == 1:
            order = np.argsort(places[:, 0], kind="stable")
            first, second = order[:-1], order[1:]
        else:
            rows = self._parents()
            nearest = np.arange(2, min(2 * count + 1, len(rows)) + 1)
            first = np.repeat(rows, len(nearest))
            second = rows[KDTree(places[rows]).query(places[rows], nearest)[1].ravel()]
        return first, second, np.cumsum(np.linalg.norm(places[first] - places[second], axis=1) ** (count - 1))

    def _parents(self) -> Indices:
        """A part of a front of three objectives or more, to breed from.

        Many of its designs are there only because nothing is near them. Those that add the most
        hypervolume are the ones truly ahead, but that is quick to find only for three objectives.
        """
        size, count = self.normalised.shape
        if count > 3:
            return np.unique(np.linspace(0, size - 1, _SAMPLE).astype(np.intp))
        added = moocore.hv_contributions(self.normalised, ref=REFERENCE)
        return np.argsort(-added, kind="stable")[: np.clip(size // _DESIGNS_PER_PARENT, *_PARENTS)]
