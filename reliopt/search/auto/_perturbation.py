"""Random changes to the best designs: by mutation, or as in differential evolution (Storn, Price, 1997)."""

from __future__ import annotations

import numpy as np

from reliopt.search._archive import best_first
from reliopt.search._space import Floats
from reliopt.search.auto._incumbents import Incumbents
from reliopt.search.auto._strategy import Sampler
from reliopt.search.evolution._operators import perturb

_ELITE = 40
_ELITE_POOL = 25 * _ELITE
"""How many of the best designs the elite is chosen from."""
_ELITE_CELLS = 32
"""The elite has one design in each cell of a grid with from this many steps to its square."""
_SELECTION_PRESSURE = 4
_CHILDREN_PER_ONE_AT_END = 4
_DIFFERENTIAL_SHARE = 0.4
# The ranges from which F and CR of differential evolution are drawn. A rate above 1 takes every variable.
_DIFFERENTIAL_WEIGHT = (0.2, 1.0)
_CROSSOVER_RATE = (0.1, 1.5)


class Perturbation(Sampler):
    """Changes of every size to the best designs: by the difference of two others, or at random."""

    def propose(self, incumbents: Incumbents, count: int) -> Floats:
        bred = 2 * count
        if incumbents.trade_off:
            # An end of the front is an optimum of one objective, and is searched for as one.
            elite = self._elite(int(self.rng.integers(self.problem.objective_count)))
            along = incumbents.points[incumbents.neighbours(bred, self.rng)[0]]
            at_end = self._vary(self._favouring_first(elite, bred // _CHILDREN_PER_ONE_AT_END), elite)
            children = self.rng.permutation(np.concatenate([self._vary(along, incumbents.points), at_end]))
        else:
            elite = self._elite(0)
            children = self._vary(self._favouring_first(elite, bred), elite)
        return children[self.problem.unseen(children)][:count]

    def _vary(self, parents: Floats, pool: Floats) -> Floats:
        count, rng, space = len(parents), self.rng, self.space
        first, second = pool[rng.integers(len(pool), size=(2, count))]
        shifted = parents + rng.uniform(*_DIFFERENTIAL_WEIGHT, (count, 1)) * (first - second)
        taken = rng.random(parents.shape) < rng.uniform(*_CROSSOVER_RATE, (count, 1))
        differed = space.nearest(np.where(taken, np.where(space.ordered, shifted, first), parents))
        return np.where(rng.random((count, 1)) < _DIFFERENTIAL_SHARE, differed, perturb(space, parents, rng))

    def _favouring_first(self, elite: Floats, count: int) -> Floats:
        return elite[(len(elite) * self.rng.random(count) ** _SELECTION_PRESSURE).astype(np.intp)]

    def _elite(self, objective: int) -> Floats:
        """The best designs, best first, without the crowds that a gradient search leaves in one spot."""
        points, scores = self.problem.history()
        good = points[best_first(scores, objective)[:_ELITE_POOL]]
        cells = np.where(self.space.real, np.floor(good * _ELITE_CELLS ** self.rng.uniform(1, 2)), good)
        first_in_cell = {cell.tobytes(): row for row, cell in reversed(list(enumerate(cells)))}
        return good[sorted(first_in_cell.values())[:_ELITE]]
