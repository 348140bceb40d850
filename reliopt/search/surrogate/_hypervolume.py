"""The expected gain in hypervolume of a design whose objectives are uncertain and independent.

The region that a front does not dominate is cut into boxes. The volume that a design takes from one box is a
product over the objectives, and so is its expectation (Emmerich, Giannakoglou and Naujoks, 2006; Yang,
Emmerich, Deutz and Bäck, 2019).
"""

from __future__ import annotations

import numpy as np

from reliopt.search._space import Floats, Indices

_MOST_BOXES = 600
"""Past three objectives there may be millions. A weighted sample of about so many then stands for them."""
_BEYOND_IDEAL = -0.1
"""When boxes are sampled by size, one that is open below counts from here."""


class OpenRegion:
    """What a front does not dominate, below a reference point. The front runs from 0 to 1 on each axis."""

    def __init__(self, front: Floats, reference: Floats, rng: np.random.Generator) -> None:
        self._rng = rng
        self._low, self._high = np.full((1, len(reference)), -np.inf), reference[None].copy()
        self._weights = np.ones(1)
        self._edges: list[tuple[Floats, Indices, Indices]] = []
        # In this order, the slab that a point cuts off below its first objective is never cut again.
        for point in front[np.argsort(front[:, 0], kind="stable")]:
            self.remove(point)

    def remove(self, point: Floats) -> None:
        """Take out all that `point` dominates."""
        cut = (self._high > point).all(axis=1)
        low, high, weights = self._low[cut], self._high[cut], self._weights[cut]
        pieces = [(self._low[~cut], self._high[~cut], self._weights[~cut])]
        for axis, value in enumerate(point):
            below = low[:, axis] < value
            lid = high[below]
            lid[:, axis] = value
            pieces.append((low[below], lid, weights[below]))
            low[below, axis] = value
        self._low, self._high, self._weights = map(np.concatenate, zip(*pieces, strict=True))
        self._edges = []
        if len(self._weights) > 2 * _MOST_BOXES:
            self._thin()

    def expected_gain(self, outcomes: list[Floats], chances: Floats) -> Floats:
        """`outcomes` has an array for each objective: a row for each chance, and a column for each design."""
        if not self._edges:
            for low, high in zip(self._low.T, self._high.T, strict=True):
                edges, places = np.unique(np.concatenate([low, high]), return_inverse=True)
                self._edges.append((edges, places[: len(low)], places[len(low) :]))
        volumes = np.ones((len(self._weights), outcomes[0].shape[1]))
        for values, (edges, low, high) in zip(outcomes, self._edges, strict=True):
            # How far below each edge the objective is expected to lie.
            depths = np.tensordot(chances, np.maximum(edges[:, None] - values[:, None], 0), 1)
            volumes *= depths[high] - depths[low]
        return np.asarray(self._weights @ volumes)

    def _thin(self) -> None:
        """Keep large boxes more often than small ones, with weights that leave every expectation as it is."""
        sides = self._high - np.maximum(self._low, np.minimum(self._high, 0) + _BEYOND_IDEAL)
        sizes = self._weights * np.sqrt(sides.prod(axis=1)) + np.finfo(float).tiny
        chances = np.minimum(_MOST_BOXES * sizes / sizes.sum(), 1)
        kept = self._rng.random(len(chances)) < chances
        self._low, self._high = self._low[kept], self._high[kept]
        self._weights = self._weights[kept] / chances[kept]
