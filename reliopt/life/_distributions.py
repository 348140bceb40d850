"""Lives of single units. scipy is imported where it is used, because every run imports this module."""

from __future__ import annotations

import math
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from reliopt.arguments import worded
from reliopt.errors import warn
from reliopt.life import _parameters as rules
from reliopt.life._base import Formula, Life, elementwise
from reliopt.life._numerics import Floats

# ISO 281:2007 puts the first failures at 5% of L10, with a Weibull slope of 1.5 from there on.
_BEARING_THRESHOLD = 0.05
_BEARING_SLOPE = 1.5
_BEARING_SCALE = (1 - _BEARING_THRESHOLD) / (-math.log(0.9)) ** (1 / _BEARING_SLOPE)
_NEGATIVE_SHARE_WORTH_A_WARNING = 0.01


def _gamma(x: float) -> float:
    return math.gamma(x) if x < 171 else math.inf


def _normal_hazard(score: Any) -> Any:
    from scipy.special import log_ndtr

    return -log_ndtr(-score)


def _normal_score(hazard: Any) -> Any:
    from scipy.special import ndtri_exp

    return -ndtri_exp(-hazard)


def _normal_rate(score: Any) -> Any:
    from scipy.special import erfcx

    return math.sqrt(2 / math.pi) / erfcx(score / math.sqrt(2))


@dataclass(frozen=True, repr=False)
class Weibull(Formula):
    """R(t) = exp(-(t/scale)^shape)."""

    scale: Any
    shape: Any
    _function = "weibull"
    _rules: ClassVar = {"scale": rules.POSITIVE, "shape": rules.POSITIVE_FINITE}

    @elementwise
    def cumulative_hazard(self, time: Floats) -> Any:
        return np.fmax(time / self.scale, 0) ** self.shape

    @elementwise
    def failure_rate(self, time: Floats) -> Any:
        rate = self.shape / self.scale * (time / self.scale) ** (self.shape - 1)
        return np.where((time < 0) | (self.scale == np.inf), 0.0, rate)

    @elementwise
    def time_at_hazard(self, hazard: Floats) -> Any:
        return np.where(self.scale == np.inf, np.inf, self.scale * hazard ** (1 / self.shape))

    def mttf(self) -> Any:
        with np.errstate(over="ignore"):
            return self.scale * np.vectorize(_gamma, otypes=[float])(1 + 1 / self.shape)

    def _as_weibull(self) -> tuple[Any, Any]:
        return self.scale, self.shape


@dataclass(frozen=True, repr=False)
class Exponential(Formula):
    """A constant failure rate, in 1/h."""

    rate: Any
    _function = "exponential"
    _rules: ClassVar = {"rate": rules.NOT_NEGATIVE_FINITE}

    @elementwise
    def cumulative_hazard(self, time: Floats) -> Any:
        return np.fmax(self.rate * time, 0)

    @elementwise
    def failure_rate(self, time: Floats) -> Any:
        return np.where(time < 0, 0.0, self.rate)

    @elementwise
    def time_at_hazard(self, hazard: Floats) -> Any:
        return np.where(self.rate == 0, np.inf, hazard / self.rate)

    def mttf(self) -> Any:
        return self.time_at_hazard(1.0)

    def _as_weibull(self) -> tuple[Any, Any]:
        return self.mttf(), 1.0


@dataclass(frozen=True, repr=False)
class Normal(Formula):
    """The normal distribution, with its share of negative times."""

    mu: Any
    sigma: Any
    _function = "normal"
    _rules: ClassVar = {"mu": rules.NOT_NEGATIVE_FINITE, "sigma": rules.POSITIVE_FINITE}

    @elementwise
    def cumulative_hazard(self, time: Floats) -> Any:
        return _normal_hazard((time - self.mu) / self.sigma)

    @elementwise
    def failure_rate(self, time: Floats) -> Any:
        return _normal_rate((time - self.mu) / self.sigma) / self.sigma

    @elementwise
    def time_at_hazard(self, hazard: Floats) -> Any:
        return self.mu + self.sigma * _normal_score(hazard)

    def mttf(self) -> Any:
        return self.mu

    def sample(self, rng: np.random.Generator, size: int | tuple[int, ...] | None = None) -> Any:
        return rng.normal(self.mu, self.sigma, size)

    def cut_at_zero(self) -> Life:
        return _CutNormal(self)


@dataclass(frozen=True, repr=False)
class _CutNormal(Life):
    whole: Normal

    @elementwise
    def cumulative_hazard(self, time: Floats) -> Any:
        # Close to 0 the difference cancels, and the midpoint rule is the more exact.
        close = time < 1e-5 * self.whole.sigma
        difference = self.whole.cumulative_hazard(time) - self.whole.cumulative_hazard(0.0)
        return np.fmax(np.where(close, time * self.whole.failure_rate(time / 2), difference), 0)

    @elementwise
    def failure_rate(self, time: Floats) -> Any:
        return np.where(time < 0, 0.0, self.whole.failure_rate(time))

    @elementwise
    def time_at_hazard(self, hazard: Floats) -> Any:
        return np.maximum(self.whole.time_at_hazard(hazard + self.whole.cumulative_hazard(0.0)), 0)

    def mttf(self) -> Any:
        return self.whole.mu + self.whole.sigma * _normal_rate(-self.whole.mu / self.whole.sigma)

    def corners(self) -> tuple[float, ...]:
        return ()

    def _is_batch(self) -> bool:
        return self.whole._is_batch()

    def __repr__(self) -> str:
        return f"{self.whole!r} cut at zero"


@dataclass(frozen=True, repr=False)
class Lognormal(Formula):
    """ln t is normal, with mean `mu` and standard deviation `sigma`."""

    mu: Any
    sigma: Any
    _function = "lognormal"
    _rules: ClassVar = {"mu": rules.FINITE, "sigma": rules.POSITIVE_FINITE}

    @elementwise
    def cumulative_hazard(self, time: Floats) -> Any:
        return _normal_hazard((np.log(np.maximum(time, 0)) - self.mu) / self.sigma)

    @elementwise
    def failure_rate(self, time: Floats) -> Any:
        return np.fmax(_normal_rate((np.log(time) - self.mu) / self.sigma) / (self.sigma * time), 0)

    @elementwise
    def time_at_hazard(self, hazard: Floats) -> Any:
        return np.exp(self.mu + self.sigma * _normal_score(hazard))

    def mttf(self) -> Any:
        with np.errstate(over="ignore"):
            return np.exp(self.mu + np.square(self.sigma) / 2)

    def sample(self, rng: np.random.Generator, size: int | tuple[int, ...] | None = None) -> Any:
        return rng.lognormal(self.mu, self.sigma, size)


@dataclass(frozen=True, repr=False)
class Fixed(Formula):
    """Failure at exactly `time`."""

    time: Any
    _function = "fixed"
    _rules: ClassVar = {"time": rules.NOT_NEGATIVE}

    @elementwise
    def cumulative_hazard(self, time: Floats) -> Any:
        return np.where((time >= self.time) & (self.time < np.inf), np.inf, 0.0)

    @elementwise
    def failure_rate(self, time: Floats) -> Any:
        return self.cumulative_hazard(time)

    @elementwise
    def time_at_hazard(self, hazard: Floats) -> Any:
        return self.time

    def mttf(self) -> Any:
        return self.time

    def corners(self) -> tuple[float, ...]:
        return (self.time,) if self.time < np.inf else ()


@dataclass(frozen=True, repr=False)
class Bearing(Formula):
    """A rolling bearing (ISO 281:2007): R = 0.9^(((t/l10 - 0.05)/0.95)^1.5), and 1 up to 0.05·l10."""

    l10: Any
    _function = "bearing"
    _rules: ClassVar = {"l10": rules.POSITIVE}

    def _wear(self, time: Floats) -> Any:
        return np.fmax(time / self.l10 - _BEARING_THRESHOLD, 0) / _BEARING_SCALE

    @elementwise
    def cumulative_hazard(self, time: Floats) -> Any:
        return self._wear(time) ** _BEARING_SLOPE

    @elementwise
    def failure_rate(self, time: Floats) -> Any:
        return _BEARING_SLOPE * self._wear(time) ** (_BEARING_SLOPE - 1) / (_BEARING_SCALE * self.l10)

    @elementwise
    def time_at_hazard(self, hazard: Floats) -> Any:
        return self.l10 * (_BEARING_THRESHOLD + _BEARING_SCALE * hazard ** (1 / _BEARING_SLOPE))

    def mttf(self) -> Any:
        return self.l10 * (_BEARING_THRESHOLD + _BEARING_SCALE * math.gamma(1 + 1 / _BEARING_SLOPE))

    def corners(self) -> tuple[float, ...]:
        return (_BEARING_THRESHOLD * self.l10,) if self.l10 < np.inf else ()


@worded
def weibull(scale: ArrayLike, shape: ArrayLike) -> Weibull:
    """A Weibull life: 63.2% have failed by `scale` hours, and a `shape` above 1 means wear."""
    return Weibull(scale, shape)


@worded
def exponential(rate: ArrayLike) -> Exponential:
    """A life with a constant failure `rate` in 1/h. At rate 0 it never fails."""
    return Exponential(rate)


@worded
def normal(mu: ArrayLike, sigma: ArrayLike) -> Normal:
    """A normal life with mean `mu` and standard deviation `sigma`, in hours."""
    life = Normal(mu, sigma)
    margins = np.ravel(life.mu / life.sigma)
    doubtful = margins[margins < -NormalDist().inv_cdf(_NEGATIVE_SHARE_WORTH_A_WARNING)]
    if len(doubtful):
        # The first, not the worst: a run's summary must not depend on how its designs were batched.
        negative = NormalDist().cdf(-doubtful[0])
        warn(
            f"a normal life has {negative:.1%} of its times below zero; simulation and renewal cut it at "
            "zero, which raises its mean (a lognormal or Weibull life has no negative times)"
        )
    return life


@worded
def lognormal(mu: ArrayLike, sigma: ArrayLike) -> Lognormal:
    """A lognormal life: `mu` and `sigma` are the mean and standard deviation of ln t, with t in hours."""
    return Lognormal(mu, sigma)


@worded
def fixed(time: ArrayLike) -> Fixed:
    """A life of exactly `time` hours."""
    return Fixed(time)


@worded
def bearing(l10: ArrayLike) -> Bearing:
    """The ISO 281 life of a rolling bearing, of which 10% have failed by `l10` hours."""
    return Bearing(l10)
