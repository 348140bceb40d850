"""What varies from sample to sample: the torque, the misalignment and the sharing of load between teeth."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import Literal, Self

import numpy as np
from pydantic import model_validator

import reliopt
from reliopt.machinery import TorqueSpectrum
from reliopt_spurgear._density import KernelDensity, bandwidth
from reliopt_spurgear._fatigue import Floats

Regime = Literal["heavy", "uniform", "normal", "light", "very_light", "constant"]

_BETA_SHAPES = {"heavy": (6, 2), "light": (2.2, 3), "very_light": (1.8, 4)}
_NORMAL_MEAN, _NORMAL_STD = 0.5, 0.19


def draw_regime(regime: Regime, rng: np.random.Generator, size: int) -> Floats:
    """Torques as multiples of the regime's mean."""
    if regime == "constant":
        return np.ones(size)
    if regime == "uniform":
        return rng.uniform(0, 2, size)
    if regime == "normal":
        return _draw_cut_normal(rng, size)
    a, b = _BETA_SHAPES[regime]
    return rng.beta(a, b, size) * ((a + b) / a)


def _draw_cut_normal(rng: np.random.Generator, size: int) -> Floats:
    draws = rng.normal(_NORMAL_MEAN, _NORMAL_STD, size)
    while len(negative := np.flatnonzero(draws <= 0)):
        draws[negative] = rng.normal(_NORMAL_MEAN, _NORMAL_STD, len(negative))
    cut = _NORMAL_MEAN / _NORMAL_STD
    kept = math.erfc(-cut / math.sqrt(2)) / 2
    return draws / (_NORMAL_MEAN + _NORMAL_STD * math.exp(-(cut**2) / 2) / (math.sqrt(math.tau) * kept))


@lru_cache(maxsize=8)
def measured_torque(record: reliopt.Table) -> tuple[float, KernelDensity]:
    """The mean torque of a record in N·m, and the density of its torques as multiples of that mean."""
    torques = record.numbers("torque", "N*m")
    if len(negative := np.flatnonzero(torques < 0)):
        raise reliopt.InputError(
            f"{record.place(int(negative[0]))}: the torque is {torques[negative[0]]:g}, but must not be "
            "negative; a reversed torque loads the other flanks, so give each direction a record of its own"
        )
    if not torques.any():
        raise reliopt.InputError(f"{record.name}: no torque is above zero")
    mean = float(torques.mean())
    return mean, KernelDensity(torques / mean, bandwidth(torques / mean))


@lru_cache(maxsize=8)
def measured_spectrum(record: reliopt.Table) -> TorqueSpectrum:
    """The record's own rows, with no smoothing, as multiples of its mean torque."""
    torques = measured_torque(record)[1].values
    return TorqueSpectrum.of(torques, np.full(len(torques), 1 / len(torques)))


class Misalignment(reliopt.Inputs):
    """The angle between the meshing teeth that manufacture and assembly leave, γ_T. It is lognormal."""

    median: float = reliopt.quantity("rad", ge=0, le=0.1, description="Median angle.")
    log_std: float = reliopt.quantity(
        "", ge=0, le=3, default=0.0, description="Standard deviation of the angle's natural logarithm."
    )

    def draw(self, rng: np.random.Generator, size: int) -> Floats:
        return self.median * np.exp(self.log_std * rng.standard_normal(size))


class Deflection(reliopt.Inputs):
    """The angle that shafts, bearings and housing add under load, γ_F."""

    nominal: float = reliopt.quantity("rad", ge=0, le=0.1, description="Angle at the mean torque.")
    double: float = reliopt.quantity("rad", ge=0, le=0.1, description="Angle at twice the mean torque.")

    def at(self, relative_torque: Floats) -> Floats:
        """The parabola through no load and the two given points."""
        square, linear = self.double / 2 - self.nominal, 2 * self.nominal - self.double / 2
        return (square * relative_torque + linear) * relative_torque


class LoadSharing(reliopt.Inputs):
    """A transverse load factor that is uniform over a range."""

    min: float = reliopt.quantity("", ge=1, le=10, description="Lowest factor.")
    max: float = reliopt.quantity("", ge=1, le=10, description="Highest factor.")

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.min > self.max:
            raise ValueError(f"min ({self.min:g}) is above max ({self.max:g})")
        return self

    def draw(self, rng: np.random.Generator, size: int) -> Floats:
        return rng.uniform(self.min, self.max, size)
