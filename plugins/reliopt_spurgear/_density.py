"""A Gaussian kernel density of a positive quantity, to draw from."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from reliopt_spurgear._fatigue import Floats

_CELLS = 2**13
_STAGES = 7  # the order of the first derivative that is estimated; Botev et al. find that more gains nothing


@dataclass(frozen=True, eq=False)
class KernelDensity:
    """A kernel on each value. What would fall below zero is reflected, so that no mass is lost."""

    values: Floats
    bandwidth: float

    def draw(self, rng: np.random.Generator, size: int) -> Floats:
        centres = self.values[rng.integers(len(self.values), size=size)]
        return np.abs(centres + self.bandwidth * rng.standard_normal(size))


def bandwidth(values: Floats) -> float:
    """The improved Sheather-Jones bandwidth (Botev, Grotowski and Kroese, 2010).

    It assumes no shape. A rule built on the standard deviation takes the distance between two peaks for
    spread, and blurs them into one; Silverman's serves here as a ceiling, and for too short a record.
    """
    from scipy.fft import dct
    from scipy.optimize import brentq

    low, extent = float(values.min()), float(np.ptp(values))
    if extent <= 1e-9 * low:
        return 0.0
    ceiling = 1.06 * float(values.std(ddof=1)) * math.pow(len(values), -0.2)
    span = 1.5 * extent
    counts, _ = np.histogram((values - low) / span + 1 / 6, bins=_CELLS, range=(0, 1))
    power = np.square(dct(counts / len(values))[1:] / 2)

    def excess(width: float) -> float:
        return width - _implied_width(width, power, len(values))

    narrower = 0.0
    for width in np.geomspace(1 / _CELLS, ceiling / span, 25):
        if excess(width) >= 0:
            return span * float(brentq(excess, narrower, width, xtol=1e-9))
        narrower = width
    return ceiling


def _implied_width(width: float, power: Floats, count: int) -> float:
    """The best bandwidth for the density that `width` gives, on a range of 1 with this cosine spectrum."""
    frequencies = np.square(np.pi * np.arange(1, len(power) + 1))

    def roughness(order: int, variance: float) -> float:
        """The integral of the squared derivative of this order."""
        return max(2 * float(np.sum(frequencies**order * power * np.exp(-frequencies * variance))), 1e-100)

    estimate = roughness(_STAGES, width**2)
    for order in range(_STAGES - 1, 1, -1):
        kernel = math.prod(range(1, 2 * order, 2)) / math.sqrt(math.tau)
        constant = 2 * (1 + 0.5 ** (order + 0.5)) / 3
        estimate = roughness(order, (constant * kernel / (count * estimate)) ** (2 / (3 + 2 * order)))
    return math.pow(2 * count * math.sqrt(math.pi) * estimate, -0.2)
