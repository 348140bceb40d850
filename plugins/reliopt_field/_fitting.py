"""A fitted distribution, with what follows from it and how sure that is."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np

from reliopt import life
from reliopt_field._estimators import Method, NoFit, estimate
from reliopt_field._families import EXPONENTIAL, FAMILIES, LOGNORMAL, WEIBULL, Family
from reliopt_field._sample import Sample

_OUT_OF_RANGE = "the records are so far from this distribution that its figures overflow"
_LARGEST_LOG = 700.0


class Estimate(NamedTuple):
    """A value between its two-sided bounds: numbers, or arrays."""

    value: Any
    low: Any
    high: Any


def two_sided(confidence: float) -> float:
    """How many standard errors lie between an estimate and each of its bounds."""
    return -NormalDist().inv_cdf((1 - confidence) / 2)


@dataclass(frozen=True)
class Line:
    """A distribution as its line on probability paper, with the uncertainty of that line.

    The inverse of the observed Fisher information is diagonal when the line is described by its height
    at the score `pivot` and by the logarithm of its slope; those are the two variances.
    """

    family: Family
    location: float
    spread: float
    pivot: float
    height_variance: float
    slope_variance: float

    @property
    def life(self) -> life.Life:
        if self.family is WEIBULL:
            return life.Weibull(math.exp(self.location), 1 / self.spread)
        if self.family is EXPONENTIAL:
            return life.Exponential(math.exp(-self.location))
        return (life.Lognormal if self.family is LOGNORMAL else life.Normal)(self.location, self.spread)

    def parameters(self, confidence: float) -> dict[str, Estimate]:
        """Named as in formulas. Bounds on a positive parameter are taken on its logarithm."""
        errors = two_sided(confidence)
        location = self._x_at(0.0, errors)
        factor = math.exp(errors * math.sqrt(self.slope_variance))
        sigma = Estimate(self.spread, self.spread / factor, self.spread * factor)
        if self.family is WEIBULL:
            shape = Estimate(1 / sigma.value, 1 / sigma.high, 1 / sigma.low)
            return {"scale": Estimate(*self.family.to_time(location).tolist()), "shape": shape}
        if self.family is EXPONENTIAL:
            return {"rate": Estimate(*self.family.to_time(-location[[0, 2, 1]]).tolist())}
        return {"mu": Estimate(*location.tolist()), "sigma": sigma}

    def b_life(self, fraction_failed: Any, confidence: float) -> Estimate:
        """The time by which this fraction has failed."""
        score = self.family.scores.at_fraction(fraction_failed)
        return Estimate(*self.family.to_time(self._x_at(score, two_sided(confidence))))

    def hazard(self, time: Any, confidence: float) -> Estimate:
        """H = -ln R at positive times, with bounds taken on its logarithm."""
        score, errors = self.score(time), two_sided(confidence)
        with np.errstate(over="ignore"):
            return Estimate(*(np.exp(self.log_hazard(score, shift)) for shift in (0, -errors, errors)))

    def reliability(self, time: Any, confidence: float) -> Estimate:
        hazard = self.hazard(time, confidence)
        return Estimate(np.exp(-hazard.value), np.exp(-hazard.high), np.exp(-hazard.low))

    def score(self, time: Any) -> Any:
        return (self.family.to_x(time) - self.location) / self.spread

    def time(self, score: Any) -> Any:
        return self.family.to_time(self.location + self.spread * score)

    def log_hazard(self, score: Any, errors: float) -> Any:
        """ln H at `score`, moved up by so many standard errors."""
        scores = self.family.scores
        return scores.log_hazard(score) + errors * scores.log_hazard_slope(score) * self._error(score)

    def _error(self, score: Any) -> Any:
        return np.hypot(
            math.sqrt(self.height_variance), math.sqrt(self.slope_variance) * (score - self.pivot)
        )

    def _x_at(self, score: Any, errors: float) -> Any:
        margin = errors * self._error(score)
        return self.location + self.spread * np.array([score, score - margin, score + margin])


def fit_line(family: Family, sample: Sample, method: Method = "mle") -> Line:
    """Fit one distribution, or raise `NoFit`."""
    location, spread = estimate(family, sample, method)
    if family.is_logarithmic and abs(location) > _LARGEST_LOG:
        raise NoFit(_OUT_OF_RANGE)
    if family is EXPONENTIAL:
        return Line(family, location, spread, 0.0, 1 / sample.failures, 0.0)
    scores = (family.to_x(sample.times) - location) / spread
    with np.errstate(over="ignore", invalid="ignore"):
        weights = sample.counts * family.scores.curvature(scores, len(sample.failure_times))
        total = float(weights.sum())
        pivot = float(weights @ scores) / total
        scores -= pivot
        leverage = float(weights @ np.square(scores, out=scores)) + sample.failures
    if not math.isfinite(leverage):
        raise NoFit(_OUT_OF_RANGE)
    return Line(family, location, spread, pivot, 1 / total, 1 / leverage)


@dataclass(frozen=True)
class Fit:
    """A line, and how well it agrees with the records."""

    line: Line
    log_likelihood: float
    """Of the density in t."""
    aicc: float
    """Infinite where there are too few units for its correction."""
    r: float
    """Pearson's correlation of 1 - F with the fitted reliability at the failures; NaN if either is flat."""
    mean_failure_rate: float
    """The fitted failure rate, averaged over the failures."""


def assess(line: Line, sample: Sample) -> Fit:
    family, fitted = line.family, line.life
    log_densities = family.scores.log_density(line.score(sample.failure_times)) - math.log(line.spread)
    if family.is_logarithmic:
        log_densities -= np.log(sample.failure_times)
    hazards = fitted.cumulative_hazard(sample.suspension_times)
    log_likelihood = float(log_densities @ sample.failure_counts - hazards @ sample.suspension_counts)
    count, freedom = family.parameter_count, sample.units - family.parameter_count - 1
    correction = 2 * count * (count + 1) / freedom if freedom > 0 else math.inf
    times, fractions = sample.ranks
    predicted = fitted.unreliability(times)
    r = float(np.corrcoef(fractions, predicted)[0, 1]) if predicted[-1] - predicted[0] > 1e-150 else math.nan
    rate = float(fitted.failure_rate(sample.failure_times) @ sample.failure_counts) / sample.failures
    return Fit(line, log_likelihood, 2 * count - 2 * log_likelihood + correction, r, rate)


def fit_all(sample: Sample, method: Method) -> tuple[dict[str, Fit], dict[str, str]]:
    """The distributions that can be fitted, and why each of the others cannot."""
    fits, refusals = {}, {}
    for name, family in FAMILIES.items():
        try:
            fits[name] = assess(fit_line(family, sample, method), sample)
        except NoFit as reason:
            refusals[name] = str(reason)
    return fits, refusals


def best_of(fits: Mapping[str, Fit], method: Method) -> str | None:
    """By AICc for maximum likelihood, else by r. Of equals, the one with fewer parameters, or the first."""

    def merit(name: str) -> tuple[float, int]:
        fit = fits[name]
        measure = fit.aicc if method == "mle" else round(-fit.r, 12)
        return math.inf if math.isnan(measure) else measure, fit.line.family.parameter_count

    return min(fits, key=merit, default=None)
