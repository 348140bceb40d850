"""The four distributions. Each is a straight line on its own probability paper:

    score = (x - location) / spread

where x is the time or its logarithm, and the score has a standard distribution.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np

from reliopt import life

Slopes = tuple[Any, Any]
"""A first and a second derivative."""


class Scores(ABC):
    """A standard distribution. Its methods take a number or an array."""

    tail_power: int
    """Far to the left, ln H falls as this power of the score."""

    def at_fraction(self, fraction_failed: Any) -> Any:
        """The score by which this fraction has failed."""
        return self.at_hazard(-np.log1p(-fraction_failed))

    @abstractmethod
    def at_hazard(self, hazard: Any) -> Any:
        """The score at which the cumulative hazard H is reached."""

    @abstractmethod
    def log_hazard(self, score: Any) -> Any:
        """ln H = ln(-ln R)."""

    @abstractmethod
    def log_hazard_slope(self, score: Any) -> Any:
        """The derivative of `log_hazard`."""

    @abstractmethod
    def log_density(self, score: Any) -> Any: ...

    @abstractmethod
    def log_density_slopes(self, score: Any) -> Slopes:
        """The first and second derivatives of `log_density`."""

    @abstractmethod
    def log_survival(self, score: Any) -> Any:
        """ln R."""

    @abstractmethod
    def log_survival_slopes(self, score: Any) -> Slopes:
        """The first and second derivatives of `log_survival`."""

    @abstractmethod
    def log_failed(self, score: Any) -> Any:
        """ln F."""

    @abstractmethod
    def log_between(self, lower: Any, upper: Any) -> Any:
        """ln(F(upper) - F(lower)), with all its digits in either tail."""

    def between(self, lower: Any, upper: Any) -> tuple[Any, Slopes, Slopes]:
        """`log_between`; and in each end, the chance's first two derivatives divided by the chance."""
        logs = self.log_between(lower, upper)
        first, second = self.over_chance(lower, logs)
        return logs, (-first, -second), self.over_chance(upper, logs)

    def over_chance(self, score: Any, log_chance: Any) -> Slopes:
        """The density and its derivative, divided by a chance."""
        first = np.exp(self.log_density(score) - log_chance)
        return first, np.where(first == 0, 0.0, first * self.log_density_slopes(score)[0])

    @abstractmethod
    def curvature(self, scores: Any, failures: int) -> Any:
        """Minus the second derivative of each record's log-likelihood; the first `failures` failed."""


class _ExtremeValue(Scores):
    """The smallest extreme value distribution: that of the logarithm of a Weibull life."""

    tail_power = 1
    # Below this score F equals H to every digit.
    _FAR_LEFT = -40.0
    # Above this score H is too large to be subtracted from.
    _FAR_RIGHT = 5.0
    _LARGEST_LOG = 300.0

    def at_hazard(self, hazard: Any) -> Any:
        with np.errstate(divide="ignore"):
            return np.log(hazard)

    def log_hazard(self, score: Any) -> Any:
        return score

    def log_hazard_slope(self, score: Any) -> Any:
        return 1.0

    def log_density(self, score: Any) -> Any:
        return score - np.exp(score)

    def log_density_slopes(self, score: Any) -> Slopes:
        bend = -np.exp(score)
        return 1 + bend, bend

    def log_survival(self, score: Any) -> Any:
        return -np.exp(score)

    def log_survival_slopes(self, score: Any) -> Slopes:
        slope = -np.exp(score)
        return slope, slope

    def log_failed(self, score: Any) -> Any:
        near = np.maximum(score, self._FAR_LEFT)
        return np.log(-np.expm1(-np.exp(near))) + (score - near)

    def log_between(self, lower: Any, upper: Any) -> Any:
        # R(lower) times the chance of failing under the hazard that is added between the two.
        return self.log_failed(upper + np.log(-np.expm1(lower - upper))) - np.exp(lower)

    def between(self, lower: Any, upper: Any) -> tuple[Any, Slopes, Slopes]:
        # With half as many exponentials, where nothing underflows or overflows.
        highest = upper.max()
        if not (upper.min() > -self._LARGEST_LOG and highest < self._LARGEST_LOG):
            return super().between(lower, upper)
        after = np.exp(upper)
        minus_added = after * np.expm1(lower - upper)
        before = np.exp(lower) if highest > self._FAR_RIGHT else after + minus_added
        share = -np.expm1(minus_added)
        at_lower, at_upper = -before / share, after / share - after
        return np.log(share) - before, (at_lower, at_lower * (1 - before)), (at_upper, at_upper * (1 - after))

    def curvature(self, scores: Any, failures: int) -> Any:
        return np.exp(scores)


class _Gaussian(Scores):
    tail_power = 2
    # Below this score H equals F to every digit, and soon underflows.
    _FAR_LEFT = -10.0

    def at_hazard(self, hazard: Any) -> Any:
        from scipy.special import ndtri_exp

        return -ndtri_exp(-hazard)

    def log_hazard(self, score: Any) -> Any:
        from scipy.special import log_ndtr

        near = np.log(-log_ndtr(-np.maximum(score, self._FAR_LEFT)))
        return np.where(score < self._FAR_LEFT, log_ndtr(score), near)

    def log_hazard_slope(self, score: Any) -> Any:
        near = np.maximum(score, self._FAR_LEFT)
        slope = normal_rate(near) * np.exp(-self.log_hazard(near))
        return np.where(score < self._FAR_LEFT, normal_rate(-score), slope)

    def log_density(self, score: Any) -> Any:
        return -0.5 * (score**2 + math.log(math.tau))

    def log_density_slopes(self, score: Any) -> Slopes:
        return -score, np.full_like(score, -1.0)

    def log_survival(self, score: Any) -> Any:
        return self.log_failed(-score)

    def log_survival_slopes(self, score: Any) -> Slopes:
        rate = normal_rate(score)
        return -rate, -np.clip(rate * (rate - score), 0, 1)

    def log_failed(self, score: Any) -> Any:
        from scipy.special import log_ndtr

        return log_ndtr(score)

    def log_between(self, lower: Any, upper: Any) -> Any:
        # By symmetry every interval can be put in the left tail, where F keeps its digits.
        near, far = self.log_failed(np.minimum(upper, -lower)), self.log_failed(np.minimum(lower, -upper))
        return near + np.log(-np.expm1(far - near))

    def curvature(self, scores: Any, failures: int) -> Any:
        rate = normal_rate(scores[failures:])
        return np.concatenate([np.ones(failures), np.clip(rate * (rate - scores[failures:]), 0, 1)])


def normal_rate(score: Any) -> Any:
    """The failure rate of the standard normal distribution, exact far into both tails."""
    from scipy.special import erfcx

    return math.sqrt(2 / math.pi) / erfcx(score / math.sqrt(2))


@dataclass(frozen=True)
class Family:
    name: str
    scores: Scores
    is_logarithmic: bool
    parameter_count: int = 2

    @property
    def title(self) -> str:
        return "Weibull" if self.name == "weibull" else self.name

    def to_x(self, time: Any) -> Any:
        return np.log(time) if self.is_logarithmic else time

    def to_time(self, x: Any) -> Any:
        with np.errstate(over="ignore"):
            return np.exp(x) if self.is_logarithmic else x

    def life(self, location: float, spread: float) -> life.Life:
        if self is WEIBULL:
            return life.Weibull(math.exp(location), 1 / spread)
        if self is EXPONENTIAL:
            return life.Exponential(math.exp(-location))
        return (life.Lognormal if self is LOGNORMAL else life.Normal)(location, spread)

    def __reduce__(self) -> tuple[Any, ...]:
        # Families are told apart by identity, which must survive the journey to a worker.
        return _named, (self.name,)


def parameters_of(fitted: life.Life) -> dict[str, float]:
    """Of a life that `Family.life` made, named as in formulas."""
    return {
        name: float(getattr(fitted, name))
        for name in ("scale", "shape", "rate", "mu", "sigma")
        if name in vars(fitted)
    }


def _named(name: str) -> Family:
    return FAMILIES[name]


WEIBULL = Family("weibull", _ExtremeValue(), is_logarithmic=True)
LOGNORMAL = Family("lognormal", _Gaussian(), is_logarithmic=True)
NORMAL = Family("normal", LOGNORMAL.scores, is_logarithmic=False)
EXPONENTIAL = Family("exponential", WEIBULL.scores, is_logarithmic=True, parameter_count=1)
FAMILIES = {family.name: family for family in (WEIBULL, LOGNORMAL, NORMAL, EXPONENTIAL)}
