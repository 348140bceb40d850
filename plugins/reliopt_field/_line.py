"""A fitted distribution as its line on probability paper, with bounds on all that follows from it.

`Line` has the bounds of the Fisher information. Its subclasses replace the four methods that end in
`_bound`, each of which moves an estimate by `errors`: the normal score of a one-sided confidence.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, fields
from functools import cached_property
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np

from reliopt.life import Life
from reliopt_field._families import EXPONENTIAL, WEIBULL, Family
from reliopt_field._sample import Floats

# From the pivot, in spreads: close where a bound bends, and reaching to where it is straight.
_OUTWARD = np.concatenate([np.arange(0.25, 4, 0.25), np.arange(4, 8.5, 0.5)])
_KNOTS = np.sinh(np.concatenate([-_OUTWARD[::-1], [0.0], _OUTWARD]))
_LARGEST_LOG = 709.0
_DRAWN_KNOTS, _FURTHEST_DRAWN = 15, 1e6


class Estimate(NamedTuple):
    """A value between its two-sided bounds: numbers, or arrays."""

    value: Any
    low: Any
    high: Any


def two_sided(confidence: float) -> float:
    """How many standard errors lie between an estimate and each of its bounds."""
    return -NormalDist().inv_cdf((1 - confidence) / 2)


def _exp(log: float) -> float:
    return math.inf if log > _LARGEST_LOG else math.exp(log)


@dataclass(frozen=True)
class Line:
    """A distribution at one condition, with the uncertainty of its line.

    The inverse of the observed Fisher information is diagonal when the line is described by its height
    at the score `pivot` and by the logarithm of its slope; those are the two variances.
    """

    family: Family
    location: float
    spread: float
    pivot: float
    height_variance: float
    slope_variance: float
    coefficients: tuple[float, ...] = ()
    """How ln(life) changes with each stress."""
    coefficient_errors: tuple[float, ...] = ()

    @property
    def life(self) -> Life:
        return self.family.life(self.location, self.spread)

    def parameters(self, confidence: float) -> dict[str, Estimate]:
        """Named as in formulas. Fisher's bounds on a positive parameter are taken on its logarithm."""
        errors = two_sided(confidence)
        location = self._x_at(0.0, errors)
        if self.family is EXPONENTIAL:
            return {"rate": Estimate(*(_exp(-location[index]) for index in (0, 2, 1)))}
        flat, steep = (_exp(self.log_slope_bound(shift)) for shift in (-errors, errors))
        if self.family is WEIBULL:
            shape = Estimate(1 / self.spread, flat / self.spread, steep / self.spread)
            return {"scale": Estimate(*map(_exp, location)), "shape": shape}
        sigma = Estimate(self.spread, self.spread / steep, self.spread / flat if flat else math.inf)
        return {"mu": Estimate(*location), "sigma": sigma}

    def stress_effects(self, confidence: float) -> list[Estimate]:
        errors = two_sided(confidence)
        return [
            Estimate(value, self.coefficient_bound(index, -errors), self.coefficient_bound(index, errors))
            for index, value in enumerate(self.coefficients)
        ]

    def b_life(self, fraction_failed: float, confidence: float) -> Estimate:
        """The time by which this fraction has failed."""
        score = float(self.family.scores.at_fraction(fraction_failed))
        return Estimate(*self.family.to_time(np.array(self._x_at(score, two_sided(confidence)))))

    def hazard(self, time: Any, confidence: float) -> Estimate:
        """H = -ln R at positive times."""
        score, errors = self.score(time), two_sided(confidence)
        with np.errstate(over="ignore", divide="ignore"):
            bounds = [self.log_hazard_bound(score, shift) for shift in (-errors, errors)]
            return Estimate(*map(np.exp, (self.family.scores.log_hazard(score), *bounds)))

    def reliability(self, time: Any, confidence: float) -> Estimate:
        hazard = self.hazard(time, confidence)
        return Estimate(np.exp(-hazard.value), np.exp(-hazard.high), np.exp(-hazard.low))

    def score(self, time: Any) -> Any:
        return (self.family.to_x(time) - self.location) / self.spread

    def time(self, score: Any) -> Any:
        return self.family.to_time(self.location + self.spread * score)

    def log_hazard_bound(self, score: Any, errors: float) -> Any:
        """On ln H, at the time that has `score`."""
        scores = self.family.scores
        return scores.log_hazard(score) + errors * scores.log_hazard_slope(score) * self.error(score)

    def life_bound(self, score: float, errors: float) -> float:
        """On the time at which `score` is reached, as the score that the line gives that time."""
        return float(score + errors * self.error(score))

    def log_slope_bound(self, errors: float) -> float:
        """On the logarithm of the slope, over the line's own."""
        return errors * math.sqrt(self.slope_variance)

    def coefficient_bound(self, index: int, errors: float) -> float:
        return self.coefficients[index] + errors * self.coefficient_errors[index]

    def traced(self, errors: float) -> Line:
        """A line whose `log_hazard_bound` at `errors` is quick at any score, and which holds no records."""
        return self

    def starts_at_one(self, errors: float) -> bool:
        """Whether the bound on H at `errors` goes to 0 with the time."""
        # Towards time 0 the margin grows as fast as ln H falls, and must not overtake it.
        return errors * math.sqrt(self.slope_variance) * self.family.scores.tail_power < 1

    def error(self, score: Any) -> Any:
        """The standard error of the line's height."""
        return np.hypot(
            math.sqrt(self.height_variance), math.sqrt(self.slope_variance) * (score - self.pivot)
        )

    def fisher_fields(self) -> dict[str, Any]:
        """What a subclass needs to be this line with other bounds."""
        return {field.name: getattr(self, field.name) for field in fields(Line)}

    def _x_at(self, score: float, errors: float) -> list[float]:
        bounds = self.life_bound(score, -errors), self.life_bound(score, errors)
        return [self.location + self.spread * each for each in (score, *bounds)]


@dataclass(frozen=True)
class SolvedLine(Line):
    """A line whose bounds are solved for point by point."""

    def score_bounds(self, scores: Floats, errors: float) -> Floats:
        """On the true score, at each of the times that the line gives `scores`."""
        raise NotImplementedError

    def log_hazard_bound(self, score: Any, errors: float) -> Any:
        from scipy.interpolate import CubicSpline

        if not np.ndim(score):
            return self.family.scores.log_hazard(self.score_bounds(np.array([score], dtype=float), errors)[0])
        # For a picture, a few points and a spline will do.
        warped = np.arcsinh(score - self.pivot)
        knots = self.pivot + np.sinh(np.linspace(warped.min(), warped.max(), _DRAWN_KNOTS))
        bounds = np.clip(self.score_bounds(knots, errors), -_FURTHEST_DRAWN, _FURTHEST_DRAWN)
        return self.family.scores.log_hazard(CubicSpline(knots, bounds)(score))

    def traced(self, errors: float) -> Line:
        if errors not in self._traces:
            knots = tuple(self.score_bounds(self.pivot + _KNOTS, errors).tolist())
            self._traces[errors] = TracedLine(**self.fisher_fields(), knots=knots)
        return self._traces[errors]

    @cached_property
    def _traces(self) -> dict[float, Line]:
        return {}


@dataclass(frozen=True)
class TracedLine(Line):
    """One bound of a line, as a spline through its scores at `_KNOTS`, and straight beyond them."""

    knots: tuple[float, ...] = ()
    # With less of the line's slope than this, the bound has levelled out.
    _LEAST_SLOPE = 1e-4

    def log_hazard_bound(self, score: Any, errors: float) -> Any:
        offset = np.asarray(score) - self.pivot
        within = np.clip(offset, _KNOTS[0], _KNOTS[-1])
        slopes = np.where(offset < 0, self._end_slopes[0], self._end_slopes[1])
        return self.family.scores.log_hazard(self._spline(within) + slopes * (offset - within))

    def starts_at_one(self, errors: float) -> bool:
        return bool(np.isfinite(self.knots).all() and self._end_slopes[0] > self._LEAST_SLOPE)

    @cached_property
    def _end_slopes(self) -> Floats:
        slopes: Floats = (np.diff(self.knots) / np.diff(_KNOTS))[[0, -1]]
        return slopes

    @cached_property
    def _spline(self) -> Any:
        from scipy.interpolate import CubicSpline

        if not np.isfinite(self.knots).all():
            return lambda offset: np.interp(offset, _KNOTS, self.knots)
        return CubicSpline(_KNOTS, self.knots)


@dataclass(frozen=True)
class WeibayesLine(Line):
    """A Weibull life of known shape, with the chi-squared bounds of Nelson (1985)."""

    failures: int = 0

    def log_hazard_bound(self, score: Any, errors: float) -> Any:
        return score + self._log_factor(errors)

    def life_bound(self, score: float, errors: float) -> float:
        return score - self._log_factor(-errors)

    def _log_factor(self, errors: float) -> float:
        """The bound on the expected number of failures, over the number that the line assumes."""
        from scipy.special import gammaincinv

        # Half of chi-squared with 2r + 2 degrees of freedom above, and with 2r below.
        halves = self.failures + 1 if errors >= 0 else self.failures
        if not halves:
            return -math.inf
        return math.log(gammaincinv(halves, NormalDist().cdf(errors)) / max(self.failures, 1))
