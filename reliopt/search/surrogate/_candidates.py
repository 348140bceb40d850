"""The search for the design that is worth most: a pool of candidates, and mutation of the best of them.

The worth of a design is cheap to find, but has narrow peaks beside the front and along the limits, which
random designs alone would miss. With few designs in many variables, it is also overrated far from them all,
so some choices pay for their distance from the good ones, as in a trust region (Eriksson and others, 2019).
"""

from __future__ import annotations

import itertools
import math

import numpy as np
from scipy.spatial.distance import cdist

from reliopt.extension import Problem
from reliopt.search._space import Floats, Mask, Space
from reliopt.search.surrogate._acquisition import Acquisition
from reliopt.search.surrogate._features import amounts_of

# A round's pool: random designs, blends of two good designs, mutants of one, and the last round's best.
_RANDOM, _BLENDS, _MUTANTS, _CARRIED = 150, 150, 300, 50
_OVERSHOOT = 0.2
"""Random designs are drawn this far past the bounds and moved back, since optima often lie on them."""
_BLEND_RANGE = (-0.5, 1.5)
_RATED_AGAIN = 48
_MOST_RATED_AGAIN = 4
# The best candidates are refined for some generations, and one more for every few variables.
_PARENTS, _CHILDREN = 4, 48
_GENERATIONS, _VARIABLES_PER_GENERATION = 3, 5
_CHEAP_OUTPUTS = 3
"""With more outputs than this, each candidate takes longer to rate, so fewer generations are added."""
_STEPS = (0.4, 0.08)
"""The largest step of the first and of the last generation, as a share of a variable's range."""
_STEP_DECADES = 1.5
_GRID_STEP = 0.7
"""On a grid, the deviation of a step is at least this many places."""
_RECOMBINED = 0.25
_ROWS_COMPARED = 64
_CHANGE_EXPONENT = 1.3
"""A mutation changes each of n variables with a chance from 1 down to n to the minus this."""
_CAUTIONS = (0.0, 3.0)
"""For each choice in turn: what the logarithm of its worth loses for a move over one variable's range."""
_OTHER_ROW = 0.5
"""A change to another row of a catalogue counts as a move over this share of a range."""
_MOST_ANCHORS = 100


class Candidates:
    """Chooses designs that have not been evaluated."""

    def __init__(self, problem: Problem, rng: np.random.Generator) -> None:
        self._problem, self._rng, self._space = problem, rng, Space(problem.dimensions)
        self._amounts = {
            index: amounts
            for index, dimension in enumerate(problem.dimensions)
            if not dimension.ordered and (amounts := amounts_of(dimension)).size
        }
        self._free = np.flatnonzero(self._space.upper)
        affordable = min(_CHEAP_OUTPUTS / (problem.objective_count + problem.constraint_count), 1)
        more = math.ceil(affordable * (len(self._free) // _VARIABLES_PER_GENERATION))
        self._steps = np.geomspace(*_STEPS, _GENERATIONS + more)
        self._cautions = itertools.cycle(_CAUTIONS)
        self._pool = self._anchors = np.empty((0, self._space.width))
        self._worth = self._distance = np.empty(0)

    def choose(self, acquisition: Acquisition, good: Floats, count: int) -> Floats:
        """Up to `count` designs, each the best given those before it. The pool starts from `good` ones."""
        carried = self._pool[np.argsort(-self._worth, kind="stable")[:_CARRIED]]
        pool = np.concatenate([carried, self._around(good)])
        self._anchors = self._space.to_unit(self._rng.permutation(good)[:_MOST_ANCHORS])
        self._keep(np.zeros(len(self._pool), dtype=np.bool_))
        self._add(pool[self._problem.unseen(pool)], acquisition)
        chosen = pool[:0]
        while len(chosen) < count and len(self._pool):
            best = self._refine(acquisition, chosen, next(self._cautions))
            chosen = np.concatenate([chosen, self._pool[best : best + 1]])
            self._keep(np.arange(len(self._pool)) != best)
            if len(chosen) < count:
                acquisition.believe(chosen[-1:])
        return chosen

    def _keep(self, kept: Mask) -> None:
        self._pool, self._worth, self._distance = self._pool[kept], self._worth[kept], self._distance[kept]

    def _add(self, points: Floats, acquisition: Acquisition, to_beat: float = -np.inf) -> None:
        if not len(points):
            return
        unit, ordered = self._space.to_unit(points), self._space.ordered
        apart = cdist(unit[:, ordered], self._anchors[:, ordered], "cityblock")
        if unordered := np.count_nonzero(~ordered):
            apart += _OTHER_ROW * unordered * cdist(unit[:, ~ordered], self._anchors[:, ~ordered], "hamming")
        self._pool = np.concatenate([self._pool, points])
        self._worth = np.append(self._worth, acquisition.rate(points, to_beat))
        self._distance = np.append(self._distance, apart.min(axis=1))

    def _around(self, good: Floats) -> Floats:
        rng, space = self._rng, self._space
        unit = rng.random((_RANDOM, space.width))
        random = space.from_unit(np.where(space.ordered, unit + _OVERSHOOT * (2 * unit - 1), unit))
        first, second = good[rng.integers(len(good), size=(2, _BLENDS))]
        between = first + rng.uniform(*_BLEND_RANGE, (_BLENDS, 1)) * (second - first)
        blends = space.nearest(np.where(space.ordered, between, self._recombine(first, second)))
        mutants = self._mutate(good[rng.integers(len(good), size=_MUTANTS)], _STEPS[0])
        return np.concatenate([random, blends, mutants])

    def _refine(self, acquisition: Acquisition, chosen: Floats, caution: float) -> int:
        """The row of the best candidate, once the pool has been improved."""

        def merit() -> Floats:
            return self._worth - caution * self._distance

        current = np.full(len(self._pool), not len(chosen))
        # Believing a design only lowers the worth of others, so an old rating is a bound on the new one.
        for _ in range(_MOST_RATED_AGAIN):
            order = np.argsort(-merit(), kind="stable")
            if current[order[0]]:
                break
            rows = order[~current[order]][:_RATED_AGAIN]
            self._worth[rows], current[rows] = acquisition.rate(self._pool[rows]), True
        rated = np.flatnonzero(current)
        for step in self._steps:
            rated = rated[np.argsort(-merit()[rated], kind="stable")[:_PARENTS]]
            parents, mates = self._pool[self._rng.choice(rated, (2, _CHILDREN))]
            crossed = self._rng.random((_CHILDREN, 1)) < _RECOMBINED
            children = np.where(crossed, self._recombine(parents, mates), self._mutate(parents, step))
            known, size = np.concatenate([chosen, self._pool]), len(self._pool)
            children = children[self._problem.unseen(np.concatenate([known, children]))[len(known) :]]
            self._add(children, acquisition, to_beat=merit()[rated[-1]])
            rated = np.append(rated, np.arange(size, len(self._pool)))
        return int(rated[merit()[rated].argmax()])

    def _recombine(self, first: Floats, second: Floats) -> Floats:
        return np.where(self._rng.random(first.shape) < 0.5, first, second)

    def _mutate(self, points: Floats, step: float) -> Floats:
        """Change one variable of each design, or a few, or all: by up to about `step` of its range."""
        rng, space, count = self._rng, self._space, len(points)
        changed = rng.random(points.shape) < len(self._free) ** -rng.uniform(0, _CHANGE_EXPONENT, (count, 1))
        changed[np.arange(count), rng.choice(self._free, count)] = True
        deviation = step * 10 ** -rng.uniform(0, _STEP_DECADES, (count, 1)) * space.upper
        deviation = np.where(space.real, deviation, np.maximum(deviation, _GRID_STEP))
        moved = points + deviation * rng.normal(size=points.shape)
        others = np.floor(rng.random(points.shape) * space.sizes)
        for index, amounts in self._amounts.items():
            others[:, index] = self._similar_rows(amounts, points[:, index])
        return space.nearest(np.where(changed, np.where(space.ordered, moved, others), points))

    def _similar_rows(self, amounts: Floats, rows: Floats) -> Floats:
        """For each of a catalogue's rows another: the most like it among one, or a few, or many at random."""
        size, own = len(amounts), rows.astype(np.intp)[:, None]
        most = min(size - 1, _ROWS_COMPARED)
        drawn = (own + self._rng.integers(1, size, (len(rows), most))) % size
        distances = ((amounts[drawn] - amounts[own]) ** 2).sum(axis=2)
        distances[np.arange(most) >= most ** self._rng.uniform(-0.5, 1, (len(rows), 1))] = np.inf
        return np.asarray(drawn[np.arange(len(rows)), distances.argmin(axis=1)], dtype=np.float64)
