"""Transitions between numbered states, and the same as matrices."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from reliopt.simulation._diagram import Floats, Indices


class Transitions(NamedTuple):
    """Rates or chances. Those between the same two states add up."""

    size: int
    sources: Indices
    targets: Indices
    weights: Floats

    def leaving(self) -> Floats:
        return np.bincount(self.sources, self.weights, self.size).astype(float)

    def where(self, kept: Any) -> Transitions:
        return Transitions(self.size, self.sources[kept], self.targets[kept], self.weights[kept])

    def dense(self) -> Floats:
        cells = np.bincount(self.sources * self.size + self.targets, self.weights, self.size**2)
        return cells.astype(float, copy=False).reshape(self.size, self.size)

    def sparse(self) -> Any:
        from scipy import sparse

        return sparse.csr_array((self.weights, (self.sources, self.targets)), shape=(self.size, self.size))
