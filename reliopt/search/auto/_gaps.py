"""Filling the gaps in a front, by line recombination of designs that are neighbours on it."""

from __future__ import annotations

import numpy as np

from reliopt.search.auto._incumbents import Incumbents
from reliopt.search.auto._strategy import Strategy

_ALONG = (-0.25, 0.75)
"""Where a child may lie, from 0 at one neighbour to 1 at the other. Either may come first."""


class GapFilling(Strategy):
    """Designs between neighbours on the front, and a little beyond them."""

    def take_turn(self, incumbents: Incumbents, quota: int) -> None:
        if not incumbents.trade_off:
            return
        first, second = (incumbents.points[rows] for rows in incumbents.neighbours(2 * quota, self.rng))
        along = self.rng.uniform(*_ALONG, (len(first), 1))
        either = np.where(self.rng.random(first.shape) < 0.5, first, second)
        between = first + along * (second - first)
        blended = self.space.real | (self.space.ordered & (np.abs(second - first) > 1))
        children = self.space.nearest(np.where(blended, between, either))
        self.problem.evaluate(children[self.problem.unseen(children)][:quota])
