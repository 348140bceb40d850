"""One distribution fitted to one sample: its line at any condition, and how well it fits."""

from __future__ import annotations

import math
import sys
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reliopt_field._bayes import Bayes, BayesLine, require_posterior
from reliopt_field._estimators import estimate
from reliopt_field._families import EXPONENTIAL, FAMILIES, Family
from reliopt_field._likelihood import TILTS, Likelihood, Parameters, log_likelihood
from reliopt_field._line import Line, WeibayesLine
from reliopt_field._options import Bounds, Method
from reliopt_field._positions import Positions, positions
from reliopt_field._profile import Profile, ProfileLine
from reliopt_field._sample import NO_STRESS, Floats, NoFit, Sample

BOUNDS = {
    "fisher": "from the observed Fisher information",
    "likelihood": "from the profile likelihood ratio",
    "bayes": "from the posterior under a flat prior",
}
_OUT_OF_RANGE = "the records are so far from this distribution that its figures overflow"
_LARGEST_LOG = 700.0


class Fitted:
    """The estimate, from which lines with any kind of bounds follow. Making one may raise `NoFit`."""

    def __init__(
        self, family: Family, sample: Sample, method: Method = "mle", shape: float | None = None
    ) -> None:
        self.family, self.sample, self.method, self.shape = family, sample, method, shape
        self.fixed_spread = family is EXPONENTIAL or shape is not None
        self.parameters = _in_range(estimate(family, sample, method, shape))

    @property
    def is_weibayes(self) -> bool:
        """Whether the shape is known and the records are such that chi-squared bounds hold."""
        return self.shape is not None and not (self.sample.intervals or self.sample.stress_count)

    def line(self, bounds: Bounds = "fisher", condition: Floats = NO_STRESS) -> Line:
        """The fit at `condition`, or `NoFit` if the records do not bear such bounds."""
        line = self._fisher_line(condition)
        if bounds == "bayes":
            return BayesLine(**line.fisher_fields(), bayes=self.bayes, condition=tuple(condition.tolist()))
        if bounds == "likelihood":
            if not self.sample.failures:
                raise NoFit("likelihood bounds need a failure; the default bounds hold without one")
            return ProfileLine(**line.fisher_fields(), profile=self.profile(condition))
        return (
            WeibayesLine(**line.fisher_fields(), failures=self.sample.failures) if self.is_weibayes else line
        )

    def profile(self, condition: Floats) -> Profile:
        around = self.parameters.at(condition)
        return Profile(Likelihood(self.sample, around, fixed_spread=self.fixed_spread).pooled())

    @cached_property
    def bayes(self) -> Bayes:
        require_posterior(self.sample, fixed_spread=self.fixed_spread)
        return Bayes(self._likelihood().pooled())

    def moved(self, condition: Floats) -> Sample:
        """The records as if every unit had run at `condition`."""
        return self.sample.moved(self.parameters.coefficients, condition)

    @cached_property
    def log_likelihood(self) -> float:
        """Of the density in t."""
        return log_likelihood(self.sample, self.parameters)

    @property
    def parameter_count(self) -> int:
        return (1 if self.fixed_spread else 2) + self.sample.stress_count

    @property
    def aicc(self) -> float:
        """Infinite where there are too few units for its correction."""
        count, freedom = self.parameter_count, self.sample.units - self.parameter_count - 1
        correction = 2 * count * (count + 1) / freedom if freedom > 0 else math.inf
        return 2 * count - 2 * self.log_likelihood + correction

    @cached_property
    def r(self) -> float:
        """Pearson's correlation of the plotted F with the fitted one; NaN if either is flat."""
        life = self.family.life(self.parameters.location, self.parameters.spread)
        times, fractions, _ = positions(self.moved(self.parameters.condition), life)
        predicted = life.unreliability(times)
        if len(times) < 2 or min(np.ptp(predicted), np.ptp(fractions)) <= 1e-150:
            return math.nan
        return float(np.corrcoef(fractions, predicted)[0, 1])

    def _likelihood(self) -> Likelihood:
        return Likelihood(self.sample, self.parameters, fixed_spread=self.fixed_spread)

    def _fisher_line(self, condition: Floats) -> Line:
        here = _in_range(self.parameters.at(condition))
        family, sample = self.family, self.sample
        if self.fixed_spread and not (sample.intervals or sample.stress_count):
            return Line(family, here.location, here.spread, 0.0, 1 / max(sample.failures, 1), 0.0)
        if sample.is_right_censored:
            return _right_censored_line(sample, here)
        likelihood, covariance = self._information
        # The score at this condition is linear in the line's own: these are its two gradients.
        stresses = np.repeat(likelihood.distances(condition)[:, None], 2, axis=1)
        gradients = likelihood.jacobian(likelihood.origin, np.array([0.0, 1.0]), stresses) @ [[1, -1], [0, 1]]
        (height, cross), (_, slope) = (gradients.T @ covariance @ gradients).tolist()
        pivot = -cross / slope if slope else 0.0
        per_tilt = likelihood.coefficient_changes(np.ones(likelihood.size))
        errors = per_tilt * np.sqrt(np.diag(covariance)[TILTS])
        effects = tuple(here.coefficients.tolist()), tuple(errors.tolist())
        return Line(family, here.location, here.spread, pivot, height + cross * pivot, slope, *effects)

    @cached_property
    def _information(self) -> tuple[Likelihood, Floats]:
        """A likelihood around the estimate, and in its coordinates the inverse of the information."""
        information = self.parameters.information
        if information is None:
            whole = self._likelihood()
            information = -whole.height(whole.origin).hessian
        # Without stresses, one record gives the same coordinates as all.
        sample = self.sample if self.sample.stress_count else self.sample.thinned(sys.maxsize)
        likelihood = Likelihood(sample, self.parameters, fixed_spread=self.fixed_spread)
        free = likelihood.free
        information = free.T @ information @ free
        if not np.isfinite(information).all() or np.linalg.eigvalsh(information)[0] <= 0:
            raise NoFit(_OUT_OF_RANGE)
        return likelihood, free @ np.linalg.inv(information) @ free.T


def _in_range(parameters: Parameters) -> Parameters:
    largest = _LARGEST_LOG if parameters.family.is_logarithmic else math.exp(_LARGEST_LOG)
    if not (abs(parameters.location) <= largest and 0 < parameters.spread < math.inf):
        raise NoFit(_OUT_OF_RANGE)
    if not parameters.family.is_logarithmic and parameters.location < 0:
        raise NoFit("the most likely mean life is below zero")
    return parameters


def _right_censored_line(sample: Sample, parameters: Parameters) -> Line:
    """In one pass, and in a form that also holds at a regression's line, where the gradient is not 0."""
    family, location, spread = parameters.family, parameters.location, parameters.spread
    scores = (family.to_x(sample.times) - location) / spread
    with np.errstate(over="ignore", invalid="ignore"):
        weights = sample.counts * family.scores.curvature(scores, len(sample.exact))
        total = float(weights.sum())
        pivot = float(weights @ scores) / total
        scores -= pivot
        leverage = float(weights @ np.square(scores, out=scores)) + sample.failures
    if not math.isfinite(leverage):
        raise NoFit(_OUT_OF_RANGE)
    return Line(family, location, spread, pivot, 1 / total, 1 / leverage)


def fit_line(family: Family, sample: Sample, method: Method = "mle") -> Line:
    """One distribution with Fisher's bounds, for records without stresses."""
    return Fitted(family, sample, method).line()


@dataclass(frozen=True, eq=False)
class Fit:
    """A fit at the condition, and with the bounds, that were asked for."""

    fitted: Fitted
    line: Line
    bounds: Bounds
    condition: Floats

    @cached_property
    def sample(self) -> Sample:
        return self.fitted.moved(self.condition)

    @cached_property
    def positions(self) -> Positions:
        return positions(self.sample, self.line.life)

    @cached_property
    def mean_failure_rate(self) -> float:
        """The fitted failure rate, averaged over the failures."""
        failed = self.sample.failed
        return (
            float(self.line.life.failure_rate(failed.times) @ failed.counts) / failed.units
            if len(failed)
            else math.nan
        )


def fit_all(
    sample: Sample,
    method: Method,
    shape: float | None = None,
    bounds: Bounds = "fisher",
    condition: Floats = NO_STRESS,
    distributions: Iterable[str] = tuple(FAMILIES),
) -> tuple[dict[str, Fit], dict[str, str]]:
    """The distributions that can be fitted, and why each of the others cannot."""
    fits, refusals = {}, {}
    for name in distributions:
        try:
            fitted = Fitted(FAMILIES[name], sample, method, shape)
            fits[name] = Fit(fitted, fitted.line(bounds, condition), bounds, condition)
        except NoFit as reason:
            refusals[name] = str(reason)
    return fits, refusals


def best_of(fits: Mapping[str, Fit], method: Method) -> str | None:
    """By AICc for maximum likelihood, else by r. Of equals, the one with fewer parameters, or the first."""

    def merit(name: str) -> tuple[float, int]:
        fitted = fits[name].fitted
        measure = fitted.aicc if method == "mle" else round(-fitted.r, 12)
        return math.inf if math.isnan(measure) else measure, fitted.parameter_count

    return min(fits, key=merit, default=None)
