"""Filling the gaps in a front, by line recombination of designs that are neighbours on it."""

from __future__ import annotations

import numpy as np

from reliopt.search._space import Floats
from reliopt.search.auto._incumbents import Incumbents
from reliopt.search.auto._strategy import Sampler

_ALONG = (-0.25, 0.75)
"""Where a child may lie, from 0 at one neighbour to 1 at the other. Either may come first."""


class GapFilling(Sampler):
    """Designs between neighbours on the front, and a little beyond them."""

    def propose(self, incumbents: Incumbents, count: int) -> Floats:
        if not incumbents.trade_off:
            return incumbents.points[:0]
        first, second = (incumbents.points[rows] for rows in incumbents.neighbours(2 * count, self.rng))
        along = self.rng.uniform(*_ALONG, (len(first), 1))
        either = np.where(self.rng.random(first.shape) < 0.5, first, second)
        between = first + along * (second - first)
        blended = self.space.real | (self.space.ordered & (np.abs(second - first) > 1))
        children = self.space.nearest(np.where(blended, between, either))
        return children[self.problem.unseen(children)][:count]
