"""Strength against load cycles, and the chance that a stress exceeds it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.float64]

# Stands for a scatter of zero, so that a strength known exactly needs no case of its own.
_LEAST_SCATTER = 1e-12


@dataclass(frozen=True)
class FatigueCurve:
    """Straight lines on log-log axes through some corners, and flat beyond them."""

    cycles: tuple[float, ...]
    values: tuple[float, ...]

    def at(self, cycles: ArrayLike) -> Any:
        log_cycles = np.log(np.maximum(cycles, self.cycles[0]))
        return np.exp(np.interp(log_cycles, np.log(self.cycles), np.log(self.values)))

    def times(self, factor: float) -> FatigueCurve:
        return FatigueCurve(self.cycles, tuple(factor * value for value in self.values))


def failure_probability(stress: Floats, mean_strength: float | Floats, scatter: float) -> Floats:
    """The chance that a normal strength, whose coefficient of variation is `scatter`, is below `stress`."""
    from scipy.special import ndtr

    probability: Floats = ndtr((stress / mean_strength - 1) / max(scatter, _LEAST_SCATTER))
    return probability
