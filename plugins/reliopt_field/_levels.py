"""The posterior of the level, for given slopes and tilts: the innermost integral of `_posterior`.

Whatever the records, the log-likelihood is concave in the level. So its mode, and the two places where it
has fallen by `DEPTH`, are roots that Newton's method finds, for many points at once.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from reliopt_field._likelihood import LEVEL, SLOPE, Likelihood
from reliopt_field._newton import falling_roots
from reliopt_field._quadrature import DEPTH, Distributions, log_sum, refinement, unwarped, warped
from reliopt_field._sample import Floats

_NODES = 25
# Points times records that are worked on together.
_BATCH = 50_000
# Where the likelihood has a flat top, its curvature says nothing of its width.
_LARGEST_ERROR = 1e3


class Levels(NamedTuple):
    """For each of some points, the log-likelihood at nodes along the level."""

    mode: Floats
    error: Floats
    first: Floats
    last: Floats
    logs: Floats
    """As a density in the warped variable w, which runs from `first` to `last`."""

    def integrals(self) -> Floats:
        """The logarithm of the likelihood's integral over the level, less a constant."""
        return log_sum(self.logs) + np.log(self.last - self.first)

    def distributions(self) -> Distributions:
        return Distributions.of(self.mode, self.error, self.first, self.last, self.logs @ refinement(_NODES))


@np.errstate(all="ignore")
def levels_at(likelihood: Likelihood, points: Floats) -> Levels:
    """The level of each of `points` is not read."""
    size = max(1, _BATCH // sum(len(terms.counts) for terms in likelihood.terms))
    batches = [
        _Batch(likelihood, points[start : start + size]).levels() for start in range(0, len(points), size)
    ]
    return Levels(*map(np.concatenate, zip(*batches, strict=True)))


class _Batch:
    def __init__(self, likelihood: Likelihood, points: Floats) -> None:
        self._likelihood = likelihood
        self._offsets = [
            [likelihood.offsets(points, end, terms.stresses) for end in terms.ends]
            for terms in likelihood.terms
        ]
        self._rest = (
            likelihood.exact_failures * np.log(points[:, SLOPE]) + points[:, 1:] @ likelihood.linear[1:]
        )

    def levels(self) -> Levels:
        everywhere = slice(None)
        mode = falling_roots(lambda levels, rows: self._at(levels, rows)[1:], self._start(), 2.0)
        top, _, bend = self._at(mode, everywhere)
        error = 1 / np.sqrt(np.fmax(-bend, _LARGEST_ERROR**-2))
        below, above = (self._reach(mode, top, error, side) for side in (-1, 1))
        error = np.minimum(error, np.minimum(below, above))
        first, last = warped(-below / error), warped(above / error)
        w = np.linspace(first, last, _NODES)
        logs = [self._at(mode + error * unwarped(node), everywhere, slopes=False)[0] for node in w]
        densities = np.fmax(logs, top - 4 * DEPTH) + np.log(error * np.cosh(w))
        return Levels(mode, error, first, last, densities.T)

    def _start(self) -> Floats:
        """The mode for right-censored Weibull records, at which no score is large."""
        exits = [
            ends[-1] + np.log(terms.counts)
            for terms, ends in zip(self._likelihood.terms, self._offsets, strict=True)
            if terms.counts[0] > 0
        ]
        return math.log(self._likelihood.failures) - log_sum(np.concatenate(exits, axis=1))

    def _reach(self, mode: Floats, top: Floats, error: Floats, side: int) -> Floats:
        """How far from the mode the log-likelihood has fallen by `DEPTH`."""

        def room(log_distance: Floats, rows: Any) -> tuple[Floats, Floats]:
            # The logarithm of the fall is nearly straight in that of the distance.
            distance = np.exp(log_distance)
            value, slope, _ = self._at(mode[rows] + side * distance, rows)
            fall = np.maximum(top[rows] - value, 1e-300)
            return np.log(DEPTH / fall), side * slope * distance / fall

        return np.exp(falling_roots(room, np.log(error * math.sqrt(2 * DEPTH)), 1.0, tolerance=0.01))

    def _at(self, levels: Floats, rows: Any, *, slopes: bool = True) -> tuple[Floats, Floats, Floats]:
        """The log-likelihood of the points in `rows`, and its first two derivatives in the level."""
        likelihood, scores = self._likelihood, self._likelihood.family.scores
        value = self._rest[rows] + likelihood.linear[LEVEL] * levels
        slope, bend = np.full(len(levels), likelihood.linear[LEVEL]), np.zeros(len(levels))
        for terms, offsets in zip(likelihood.terms, self._offsets, strict=True):
            ends = [levels[:, None] + end[rows] for end in offsets]
            logs, of_ends = terms.with_slopes(scores, ends) if slopes else (terms.logs(scores, ends), [])
            value += logs @ terms.counts
            if slopes:
                first, second = map(sum, zip(*of_ends, strict=True))
                slope += first @ terms.counts
                bend += (second - first**2 if terms.is_chance else second) @ terms.counts
        return value, slope, bend
