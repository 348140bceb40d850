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
    def curvature(self, scores: Any, failures: int) -> Any:
        """Minus the second derivative of each record's log-likelihood; the first `failures` failed."""


class _ExtremeValue(Scores):
    """The smallest extreme value distribution: that of the logarithm of a Weibull life."""

    tail_power = 1

    def at_hazard(self, hazard: Any) -> Any:
        with np.errstate(divide="ignore"):
            return np.log(hazard)

    def log_hazard(self, score: Any) -> Any:
        return score

    def log_hazard_slope(self, score: Any) -> Any:
        return 1.0

    def log_density(self, score: Any) -> Any:
        return score - np.exp(score)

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


WEIBULL = Family("weibull", _ExtremeValue(), is_logarithmic=True)
LOGNORMAL = Family("lognormal", _Gaussian(), is_logarithmic=True)
NORMAL = Family("normal", LOGNORMAL.scores, is_logarithmic=False)
EXPONENTIAL = Family("exponential", WEIBULL.scores, is_logarithmic=True, parameter_count=1)
FAMILIES = {family.name: family for family in (WEIBULL, LOGNORMAL, NORMAL, EXPONENTIAL)}
