"""What is read from the posterior: bounds, which are its quantiles, and lives that are drawn from it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from statistics import NormalDist
from typing import Any

import numpy as np

from reliopt.life import Life
from reliopt_field._likelihood import LEVEL, SLOPE, TILTS, Likelihood
from reliopt_field._line import SolvedLine
from reliopt_field._newton import falling_roots
from reliopt_field._posterior import Posterior
from reliopt_field._quadrature import Distributions
from reliopt_field._sample import Floats, NoFit, Sample

# A chance is a mean over 2 to this power of slopes and tilts, by the number of those variables.
_LOG_POINTS = (0, 8, 12, 13, 13)
# Those points are spread wider than the posterior, and weighted back, so that its tails have their share.
_WIDENING = 1.6
_DIFFERENCE = 1e-4
# A drawn ln(scale) stays within this, since the scale must be a float.
_LARGEST_LOG = 600.0
_LEAST_CHANCE = 1e-15


def require_posterior(sample: Sample, *, fixed_spread: bool) -> None:
    """Refuse the records that are plainly too few for the posterior to have a finite total."""
    needed = (1 if fixed_spread else 2) + sample.stress_count
    times = sample.failed.times
    if sample.failures < needed or (not fixed_spread and times.min() == times.max()):
        more = ", and one more failure for each stress" if sample.stress_count else ""
        raise NoFit(f"a posterior needs two distinct failure times, or a known shape and one failure{more}")


class Bayes:
    """A posterior, and the answers that it has given."""

    def __init__(self, likelihood: Likelihood) -> None:
        self.likelihood, self.posterior = likelihood, Posterior(likelihood)
        self._drawn: tuple[bytes, Floats] | None = None

    def lives(self, uniforms: Floats, condition: Floats) -> list[Life]:
        """A life at `condition` for each row. Designs that differ in condition alone share the points."""
        uniforms = np.clip(uniforms[:, : self.posterior.outer_count + 1], _LEAST_CHANCE, 1 - _LEAST_CHANCE)
        drawn = self._drawn
        if drawn is None or drawn[0] != uniforms.tobytes():
            drawn = self._drawn = uniforms.tobytes(), self.posterior.points(uniforms)
        points, around, family = drawn[1], self.likelihood.around.at(condition), self.likelihood.family
        pulls = points[:, TILTS] @ self.likelihood.distances(condition)
        spreads = around.spread / points[:, SLOPE]
        if family.is_logarithmic:
            # A line that is all but flat is steepened about the records until its scale is finite.
            heights = points[:, LEVEL] - pulls
            room = np.maximum(_LARGEST_LOG - abs(around.location), 1.0)
            spreads = np.minimum(spreads, room / np.maximum(np.abs(heights), 1.0))
            locations = around.location - heights * spreads
        else:
            # No life has a mean below zero.
            locations = np.maximum(around.location - points[:, LEVEL] * spreads, 0.0) * np.exp(pulls)
            spreads = spreads * np.exp(pulls)
        return list(map(family.life, locations.tolist(), spreads.tolist()))

    def score_of_chance(self, ends: Floats, scores: Floats, condition: Floats, side: float) -> Floats:
        """The normal score of the chance that the times at `ends` truly have less than `scores`.

        The chance is summed in the tail on `side`, where it keeps its digits.
        """
        from scipy.special import ndtr, ndtri

        points, levels, weights = self._nodes
        stresses = self.likelihood.distances(condition)[:, None]
        thresholds = scores[:, None] - self.likelihood.offsets(points, ends, stresses).T
        sign = -1.0 if side > 0 else 1.0
        chances = ndtr(sign * levels.scores_at(thresholds)) @ weights
        found: Floats = sign * ndtri(np.clip(chances, _LEAST_CHANCE, 1 - _LEAST_CHANCE))
        return found

    def coefficient_change(self, index: int, errors: float) -> float:
        return self._quantile(self.likelihood.coefficient_changes(self._nodes[0])[:, index], errors)

    def log_slope(self, condition: Floats, errors: float) -> float:
        if self.likelihood.family.is_logarithmic or not len(condition):
            return self.posterior.log_slope(errors)
        # A stress stretches a normal life's spread too.
        points = self._nodes[0]
        pulls = points[:, TILTS] @ self.likelihood.distances(condition)
        return self._quantile(np.log(points[:, SLOPE]) - pulls, errors)

    def _quantile(self, values: Floats, errors: float) -> float:
        """Of something that does not depend on the level, from its value at each node."""
        order = np.argsort(values)
        weights = self._nodes[2][order]
        return float(np.interp(NormalDist().cdf(errors), np.cumsum(weights) - weights / 2, values[order]))

    @cached_property
    def _nodes(self) -> tuple[Floats, Distributions, Floats]:
        """Slopes and tilts, the distribution of the level at each, and their weights."""
        from scipy.special import ndtri

        count = self.posterior.outer_count
        size = 2 ** _LOG_POINTS[count]
        if count > 1:
            from scipy.stats import qmc

            corners = qmc.Sobol(count, scramble=False).random(size)
        else:
            corners = np.arange(size)[:, None][:, :count] / size
        scores = _WIDENING * ndtri(corners + 0.5 / size)
        weights = np.exp(-0.5 * (1 - _WIDENING**-2) * (scores**2).sum(axis=1))
        return *self.posterior.outer_points(scores), weights / weights.sum()


@dataclass(frozen=True)
class BayesLine(SolvedLine):
    """The most likely line, with the posterior's quantiles as its bounds."""

    bayes: Bayes = field(kw_only=True)
    condition: tuple[float, ...] = ()

    def score_bounds(self, scores: Floats, errors: float) -> Floats:
        def room(bounds: Floats, rows: Any) -> Floats:
            return errors - self.bayes.score_of_chance(scores[rows], bounds, np.array(self.condition), errors)

        return _roots(room, scores, errors, self.error(scores))

    def life_bound(self, score: float, errors: float) -> float:
        scores = np.array([score])

        def room(ends: Floats, rows: Any) -> Floats:
            return errors + self.bayes.score_of_chance(ends, scores, np.array(self.condition), -errors)

        return float(_roots(room, scores, errors, self.error(scores))[0])

    def log_slope_bound(self, errors: float) -> float:
        return self.bayes.log_slope(np.array(self.condition), errors)

    def coefficient_bound(self, index: int, errors: float) -> float:
        return self.coefficients[index] + self.bayes.coefficient_change(index, errors)


def _roots(room: Callable[[Floats, Any], Floats], scores: Floats, errors: float, error: Floats) -> Floats:
    """Of falling functions, starting from Fisher's bounds."""

    def with_slopes(x: Floats, rows: Any) -> tuple[Floats, Floats]:
        value, step = room(x, rows), _DIFFERENCE * error[rows]
        return value, (room(x + step, rows) - value) / step

    return falling_roots(with_slopes, scores + errors * error, 2 * error, tolerance=1e-5)
