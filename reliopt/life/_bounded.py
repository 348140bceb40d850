"""Distributions that an estimate is often given as: a range, a range with a likeliest value, any normal."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from reliopt.errors import InputError
from reliopt.life import _parameters as rules
from reliopt.life._base import Formula, elementwise
from reliopt.life._distributions import Normal
from reliopt.life._numerics import Floats, hazard_from_tails


@dataclass(frozen=True, repr=False)
class Uniform(Formula):
    """Every value from `low` to `high` is as likely."""

    low: Any
    high: Any
    _function = "uniform"
    _rules: ClassVar = {"low": rules.FINITE, "high": rules.FINITE}

    def __post_init__(self) -> None:
        super().__post_init__()
        if np.any(self.low >= self.high):
            raise InputError("uniform(low, high): low must be below high")

    @elementwise
    def cumulative_hazard(self, time: Floats) -> Any:
        time, width = np.clip(time, self.low, self.high), self.high - self.low
        return hazard_from_tails((time - self.low) / width, (self.high - time) / width)

    @elementwise
    def time_at_hazard(self, hazard: Floats) -> Any:
        return self.low - np.expm1(-hazard) * (self.high - self.low)

    def mttf(self) -> Any:
        return (self.low + self.high) / 2

    def corners(self) -> tuple[float, ...]:
        return tuple(corner for corner in (self.low, self.high) if corner > 0)


@dataclass(frozen=True, repr=False)
class Triangular(Formula):
    """The density rises in a straight line from `low` to `mode`, and falls to `high`."""

    low: Any
    mode: Any
    high: Any
    _function = "triangular"
    _rules: ClassVar = {"low": rules.FINITE, "mode": rules.FINITE, "high": rules.FINITE}

    def __post_init__(self) -> None:
        super().__post_init__()
        if np.any((self.low > self.mode) | (self.mode > self.high) | (self.low == self.high)):
            raise InputError(
                "triangular(low, mode, high): give the least, the likeliest and the most, in that order"
            )

    @elementwise
    def cumulative_hazard(self, time: Floats) -> Any:
        time, width = np.clip(time, self.low, self.high), self.high - self.low
        below = (time - self.low) ** 2 / (width * (self.mode - self.low))
        above = (self.high - time) ** 2 / (width * (self.high - self.mode))
        rising = (time < self.mode) | (self.mode == self.high)
        return hazard_from_tails(np.where(rising, below, 1 - above), np.where(rising, 1 - below, above))

    @elementwise
    def time_at_hazard(self, hazard: Floats) -> Any:
        failed, width = -np.expm1(-hazard), self.high - self.low
        rising = self.low + np.sqrt(failed * width * (self.mode - self.low))
        falling = self.high - np.sqrt(np.exp(-hazard) * width * (self.high - self.mode))
        return np.where(failed * width < self.mode - self.low, rising, falling)

    def mttf(self) -> Any:
        return (self.low + self.mode + self.high) / 3

    def corners(self) -> tuple[float, ...]:
        return tuple(corner for corner in (self.low, self.mode, self.high) if corner > 0)


@dataclass(frozen=True, repr=False)
class Gaussian(Normal):
    """The normal distribution of a quantity that is no time, and so may be negative."""

    _rules: ClassVar = {"mu": rules.FINITE, "sigma": rules.POSITIVE_FINITE}
