"""Strength against load cycles, and the chance that a stress exceeds it."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.float64]

# Stands for a scatter of zero, so that a strength known exactly needs no case of its own.
LEAST_SCATTER = 1e-12


@dataclass(frozen=True)
class FatigueCurve:
    """Straight lines on log-log axes through some corners, and flat beyond them."""

    cycles: tuple[float, ...]
    values: tuple[Any, ...]
    """Numbers; for Miner's rule alone, also arrays with a value for each bin."""

    def at(self, cycles: ArrayLike) -> Any:
        log_cycles = np.log(np.maximum(cycles, self.cycles[0]))
        return np.exp(np.interp(log_cycles, np.log(self.cycles), np.log(self.values)))

    @property
    def last_slope(self) -> float:
        """The power of stress that damage goes with along the last line."""
        fall = self.values[-2] / self.values[-1]
        return math.log(self.cycles[-1] / self.cycles[-2]) / math.log(
            fall[0] if isinstance(fall, np.ndarray) else fall
        )

    def times(self, factor: float) -> FatigueCurve:
        return FatigueCurve(self.cycles, tuple(factor * value for value in self.values))


def failure_probability(stress: Floats, mean_strength: float | Floats, scatter: float) -> Floats:
    """The chance that a normal strength, whose coefficient of variation is `scatter`, is below `stress`."""
    from scipy.special import ndtr

    probability: Floats = ndtr((stress / mean_strength - 1) / max(scatter, LEAST_SCATTER))
    return probability


def hazard_at_safety(safety: float, scatter: float) -> float:
    """-ln of the chance that a normal strength, with a mean of `safety` times a stress, exceeds it."""
    score = (1 - 1 / safety) / max(scatter, LEAST_SCATTER)
    tail = math.erfc(abs(score) / math.sqrt(2)) / 2
    if score > 0:
        return -math.log1p(-tail)
    return -math.log(tail) if tail else math.inf
