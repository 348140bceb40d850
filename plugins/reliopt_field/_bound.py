"""The lower confidence bound on reliability, as a life that a study can use."""

from __future__ import annotations

import math
from bisect import bisect_left
from dataclasses import dataclass
from functools import cached_property
from statistics import NormalDist
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from reliopt.life import Life
from reliopt_field._line import Line
from reliopt_field._sample import NoFit

# Dense near the data, and reaching past any time that a float can hold.
_SCORES = np.sinh(np.linspace(-14, 14, 4001))
_CORRECTIONS = 5
_FURTHEST_SCORE = 1e150


def lower_bound(line: Line, confidence: float) -> LowerBound:
    """The one-sided bound at `confidence`, or `NoFit` if that is no true life."""
    if not _is_life(line, confidence):
        percents = range(50, math.ceil(100 * confidence))
        highest = (
            49 + bisect_left(percents, True, key=lambda percent: not _is_life(line, percent / 100))
        ) / 100
        raise NoFit(
            f"there are too few failures for a {line.family.title} bound at confidence {confidence:g}: it "
            f"would not fall steadily from 1. These records bear a confidence of at most {highest:g}; "
            'for more, add records, use bounds = "bayes", give the shape, or use '
            'distribution = "exponential" if the part does not wear'
        )
    return LowerBound(line.traced(NormalDist().inv_cdf(confidence)), confidence)


def _is_life(line: Line, confidence: float) -> bool:
    errors = NormalDist().inv_cdf(confidence)
    edge = line.traced(errors)
    return edge.starts_at_one(errors) and bool(np.all(np.diff(edge.log_hazard_bound(_SCORES, errors)) > 0))


@dataclass(frozen=True, repr=False)
class LowerBound(Life):
    """At every time, the reliability that the records show at `confidence`."""

    line: Line
    confidence: float

    def cumulative_hazard(self, time: ArrayLike, /) -> Any:
        times = np.asarray(time, dtype=float)
        with np.errstate(all="ignore"):
            score = self.line.score(np.maximum(times, 0) if self.line.family.is_logarithmic else times)
            return np.exp(self._log_hazard(np.clip(score, -_FURTHEST_SCORE, _FURTHEST_SCORE)))[()]

    def time_at_hazard(self, hazard: ArrayLike, /) -> Any:
        """Interpolate in a table, then correct against the bound itself."""
        table = self._table
        with np.errstate(all="ignore"):
            wanted = np.log(np.asarray(hazard, dtype=float))
            goal = np.clip(wanted, table[0], table[-1])
            cell = np.clip(np.searchsorted(table, goal), 1, len(table) - 1)
            slope = (_SCORES[cell] - _SCORES[cell - 1]) / (table[cell] - table[cell - 1])
            score = _SCORES[cell] + slope * (goal - table[cell])
            for _ in range(_CORRECTIONS):
                score = score + slope * (goal - self._log_hazard(score))
            return self.line.time(np.where(np.isinf(wanted), wanted, score))[()]

    def mttf(self) -> Any:
        if self.line.family.is_logarithmic:
            return super().mttf()
        # As for the normal life itself, negative times count. Two grids extrapolate to an endless one.
        times = self.line.time(_SCORES)
        failed = self.unreliability(times)
        fine, coarse = np.trapezoid(times, failed), np.trapezoid(times[::2], failed[::2])
        return float(fine + (fine - coarse) / 3)

    def cut_at_zero(self) -> Life:
        return self if self.line.family.is_logarithmic else _GivenPositive(self)

    @cached_property
    def _table(self) -> Any:
        return self._log_hazard(_SCORES)

    def _log_hazard(self, score: Any) -> Any:
        return self.line.log_hazard_bound(score, NormalDist().inv_cdf(self.confidence))

    def __repr__(self) -> str:
        return f"{100 * self.confidence:g}% lower bound of {self.line.life!r}"


@dataclass(frozen=True, repr=False)
class _GivenPositive(Life):
    whole: LowerBound

    def cumulative_hazard(self, time: ArrayLike, /) -> Any:
        return np.maximum(self.whole.cumulative_hazard(time) - self.whole.cumulative_hazard(0.0), 0)

    def time_at_hazard(self, hazard: ArrayLike, /) -> Any:
        return np.maximum(self.whole.time_at_hazard(np.add(hazard, self.whole.cumulative_hazard(0.0))), 0)

    def __repr__(self) -> str:
        return f"{self.whole!r} cut at zero"
