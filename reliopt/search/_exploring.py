"""The tactics of `auto` that breed designs at random, and so need nothing smooth or separable."""

from __future__ import annotations

import numpy as np

from reliopt.extension import Problem
from reliopt.search._breeding import jiggle
from reliopt.search._evolution import POPULATION, Evolution
from reliopt.search._leaders import Leaders, best_first, standing
from reliopt.search._space import Floats
from reliopt.search._tactic import Tactic

_FIRST_POPULATION = 24
_GENERATIONS_BEFORE_GROWING = 12
_PATIENCE = 8
_ELITE = 40
_ELITE_CELLS = 32


class Evolve(Tactic):
    """pymoo's GA, NSGA-II or NSGA-III for one, two or more objectives, with a population that grows.

    With one objective the population is kept apart from the refined designs, which would take it over,
    and starts afresh when it stalls. A front keeps a population diverse, so there they are let in.
    """

    def __init__(self, problem: Problem, rng: np.random.Generator) -> None:
        super().__init__(problem, rng)
        self._size = problem.population or _FIRST_POPULATION
        self._evolution = self._new_evolution()
        self._generations = self._stalled = 0
        self._record = (np.inf, np.inf)

    def begin(self) -> None:
        self._evolution.step()
        self._evolution.step()

    def champion(self) -> Floats:
        """The population's own best design, which may lie in another valley than the best of all."""
        return np.asarray(self._evolution.members[0])

    def play(self, leaders: Leaders, quota: int) -> None:
        if leaders.trade_off:
            self._take_in(leaders)
        elif self._stalled >= _PATIENCE:
            self._grow()
        for _ in range(max(round(quota / self._size), 1)):
            self._evolution.step()
            self._generations += 1
            if not leaders.trade_off:
                self._stalled = 0 if self._broke_record() else self._stalled + 1

    def _take_in(self, leaders: Leaders) -> None:
        members = self._evolution.members
        rows = np.unique([*leaders.neighbours(self._size, self.rng)[0], *leaders.places.argmin(axis=0)])
        known = {member.tobytes() for member in members}
        newcomers = leaders.points[[row for row in rows if leaders.points[row].tobytes() not in known]]
        if self._generations >= _GENERATIONS_BEFORE_GROWING and self._size < POPULATION:
            self._grow()
            newcomers = np.concatenate([members, newcomers])
        if len(newcomers):
            self._evolution.tell(newcomers, self.problem.evaluate(newcomers))

    def _broke_record(self) -> bool:
        score = standing(self.problem.evaluate([self.champion()]))
        broken = score < self._record and not np.allclose(score, self._record, rtol=1e-6, atol=0)
        self._record = min(score, self._record)
        return broken

    def _grow(self) -> None:
        self._size = self.problem.population or min(2 * self._size, POPULATION)
        self._evolution = self._new_evolution()
        self._generations = self._stalled = 0
        self._record = (np.inf, np.inf)

    def _new_evolution(self) -> Evolution:
        algorithm = {1: "ga", 2: "nsga2"}.get(self.problem.objective_count, "nsga3")
        return Evolution(self.problem, self.rng, algorithm, self._size)


class FillGaps(Tactic):
    """Designs between neighbours on the front, and a little beyond them."""

    def play(self, leaders: Leaders, quota: int) -> None:
        if not leaders.trade_off:
            return
        first, second = (leaders.points[rows] for rows in leaders.neighbours(2 * quota, self.rng))
        along = self.rng.uniform(-0.25, 0.75, (len(first), 1))
        either = np.where(self.rng.random(first.shape) < 0.5, first, second)
        between = first + along * (second - first)
        blended = self.space.real | (self.space.ordered & (np.abs(second - first) > 1))
        children = self.space.nearest(np.where(blended, between, either))
        self.problem.evaluate(children[self.problem.unseen(children)][:quota])


class Vary(Tactic):
    """Changes of every size to the best designs: by the difference of two others, or at random."""

    def play(self, leaders: Leaders, quota: int) -> None:
        count = 2 * quota
        if leaders.trade_off:
            # An end of the front is an optimum of one objective, and is searched for as one.
            elite = self._elite(int(self.rng.integers(self.problem.objective_count)))
            along = leaders.points[leaders.neighbours(count, self.rng)[0]]
            at_end = self._vary(self._favouring_first(elite, count // 4), elite)
            children = self.rng.permutation(np.concatenate([self._vary(along, leaders.points), at_end]))
        else:
            elite = self._elite(0)
            children = self._vary(self._favouring_first(elite, count), elite)
        self.problem.evaluate(children[self.problem.unseen(children)][:quota])

    def _vary(self, parents: Floats, pool: Floats) -> Floats:
        count, rng, space = len(parents), self.rng, self.space
        first, second = pool[rng.integers(len(pool), size=(2, count))]
        shifted = parents + rng.uniform(0.2, 1.0, (count, 1)) * (first - second)
        taken = rng.random(parents.shape) < rng.uniform(0.1, 1.5, (count, 1))
        differed = space.nearest(np.where(taken, np.where(space.ordered, shifted, first), parents))
        return np.where(rng.random((count, 1)) < 0.4, differed, jiggle(space, parents, rng))

    def _favouring_first(self, elite: Floats, count: int) -> Floats:
        return elite[(len(elite) * self.rng.random(count) ** 4).astype(np.intp)]

    def _elite(self, objective: int) -> Floats:
        """The best designs, best first, without the crowds that a gradient search leaves in one spot."""
        points, scores = self.problem.history()
        good = points[best_first(scores, objective)[: 25 * _ELITE]]
        cells = np.where(self.space.real, np.floor(good * _ELITE_CELLS ** self.rng.uniform(1, 2)), good)
        first_in_cell = {cell.tobytes(): row for row, cell in reversed(list(enumerate(cells)))}
        return good[sorted(first_in_cell.values())[:_ELITE]]
