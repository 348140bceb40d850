"""Pitting under a load spectrum: the stress allowed at a reliability, and the reverse. Units: MPa."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

import reliopt
from reliopt_gearbox._spectrum import FINE_LEVELS, PAPER_LEVELS, Floats, Spectrum

Method = Literal["miner", "levels"]

# The life factor of a case-hardened flank (ISO 6336-2) falls from 1.6 at 1e5 cycles to 1 at 5e7.
_STATIC_CYCLES, _ENDURANCE_CYCLES, _STATIC_FACTOR = 1e5, 5e7, 1.6
_SLOPE = math.log(_ENDURANCE_CYCLES / _STATIC_CYCLES) / math.log(_STATIC_FACTOR)
_TRUSTED_EXCESS = 1.2


def life_factor(cycles: ArrayLike) -> Any:
    """Z(n), by which the endurance limit is raised for a limited number of cycles."""
    return (_ENDURANCE_CYCLES / np.clip(cycles, _STATIC_CYCLES, _ENDURANCE_CYCLES)) ** (1 / _SLOPE)


def levels_for(method: Method) -> int:
    """How finely a continuous spectrum is cut. Only Miner's sum settles as the cut gets finer."""
    return PAPER_LEVELS if method == "levels" else FINE_LEVELS


@dataclass(frozen=True)
class Band:
    """The Weibull distribution of a flank's endurance limit."""

    scale: float
    shape: float

    @classmethod
    def through(cls, stress_10: float, stress_90: float) -> Band:
        shape = math.log(math.log(0.1) / math.log(0.9)) / math.log(stress_90 / stress_10)
        return cls(stress_10 / (-math.log(0.9)) ** (1 / shape), shape)

    def stress(self, failed: float) -> float:
        """The endurance limit that this share of gears falls short of."""
        return self.scale * math.pow(-math.log1p(-failed), 1 / self.shape)

    def failed(self, stress: float | Floats) -> Any:
        with np.errstate(over="ignore"):
            return -np.expm1(-np.power(stress / self.scale, self.shape))


@dataclass(frozen=True)
class Flank:
    """A flank in service. Every stress here is the one at the highest torque of the spectrum."""

    band: Band
    spectrum: Spectrum
    cycles: float

    def unreliability(self, stress: float, method: Method) -> float:
        if method == "miner":
            return float(self.band.failed(stress / self._miner_gain()))
        return float(np.sum(self.spectrum.shares * self.band.failed(stress / self._level_gains())))

    def allowable_stress(self, unreliability: float, method: Method) -> float:
        if method == "miner":
            return self.band.stress(unreliability) * self._miner_gain()
        return self._solve_levels(unreliability)

    def _miner_gain(self) -> float:
        """The life factor at the cycles of highest stress that do the damage of the whole spectrum."""
        return float(life_factor(self.cycles * self.spectrum.moment(_SLOPE / 2)))

    def _level_gains(self) -> Floats:
        """For each level, the highest stress over the endurance limit that the level then calls for."""
        gains: Floats = life_factor(self.cycles * self.spectrum.shares) / np.sqrt(self.spectrum.torques)
        return gains

    def _solve_levels(self, unreliability: float) -> float:
        from scipy.optimize import brentq

        loaded = float(self.spectrum.shares.sum())
        if unreliability >= loaded:
            raise reliopt.InputError(
                f"only {loaded:.3g} of the cycles carry a load, so by the method 'levels' no stress is too "
                f"high for a reliability of {1 - unreliability:g}; use the method 'miner'"
            )
        # The answer lies between those that the worst and the mildest level would give alone.
        alone = np.log(self.band.stress(unreliability / loaded) * self._level_gains())
        root = brentq(
            lambda log_stress: self.unreliability(math.exp(log_stress), "levels") - unreliability,
            alone.min() - 0.01,
            alone.max() + 0.01,
            xtol=1e-14,
        )
        return math.exp(root)


def warn_if_optimistic(stress_over_miner: float) -> None:
    if stress_over_miner > _TRUSTED_EXCESS:
        reliopt.warn(
            f"the method 'levels' allows a stress {stress_over_miner - 1:.0%} above that of Miner's rule, "
            "since it lets no level's damage add to another's; the method 'miner' is the safer one"
        )


def flank_caveats(method: Method) -> list[str]:
    """What a stress or a capacity from these flanks rests on."""
    found = [
        "This is no certified rating: it is of pitting alone, and tooth roots and shafts are not checked.",
        "The flank's endurance limit is taken to be Weibull, through the two stresses given.",
    ]
    if method == "levels":
        found.append(
            "The paper's method `levels` adds no damage between levels, and errs on the unsafe side."
        )
    return found
