"""A problem's dimensions as arrays."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from reliopt.extension import Dimension

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]


class Space:
    """Converts between designs and the unit cube, in which each index has a cell of the same width."""

    def __init__(self, dimensions: Sequence[Dimension]) -> None:
        self.width = len(dimensions)
        self.real = np.array([each.size is None for each in dimensions], dtype=np.bool_)
        self.ordered = np.array([each.ordered or each.size is None for each in dimensions], dtype=np.bool_)
        self.sizes = np.array([each.size or 1 for each in dimensions], dtype=np.float64)
        self.upper = np.where(self.real, 1.0, self.sizes - 1)

    def from_unit(self, unit: Floats) -> Floats:
        return np.clip(np.where(self.real, unit, np.floor(unit * self.sizes)), 0, self.upper)

    def to_unit(self, points: Floats) -> Floats:
        return np.where(self.real, points, (points + 0.5) / self.sizes)

    def nearest(self, points: Floats) -> Floats:
        """The valid designs nearest to any coordinates."""
        return np.clip(np.where(self.real, points, np.round(points)), 0, self.upper)

    def random(self, count: int, rng: np.random.Generator) -> Floats:
        """A Latin hypercube of designs."""
        strata = rng.permuted(np.tile(np.arange(count), (self.width, 1)), axis=1).T
        return self.from_unit((strata + rng.random((count, self.width))) / count)
