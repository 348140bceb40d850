"""The global search of `auto`: evolution, which needs nothing smooth or separable.

Its restarts with a larger population follow Auger and Hansen (2005).
"""

from __future__ import annotations

import numpy as np

from reliopt.extension import Problem
from reliopt.search._archive import best_first
from reliopt.search._space import Floats
from reliopt.search.auto._incumbents import Incumbents, sort_key
from reliopt.search.auto._strategy import Strategy
from reliopt.search.evolution._population import POPULATION, Population

_FIRST_POPULATION = 24
_GENERATIONS_BEFORE_GROWING = 12
_PATIENCE = 8
"""Generations without a gain, after which a population for one objective is replaced by a larger one."""
_LEAST_GAIN = 1e-6


class EvolutionarySearch(Strategy):
    """pymoo's GA, NSGA-II or NSGA-III for one, two or more objectives, with a population that grows.

    With one objective the population is kept apart from the refined designs, which would take it over,
    and starts afresh when it stalls. A front keeps a population diverse, so there they are let in.
    """

    def __init__(self, problem: Problem, rng: np.random.Generator) -> None:
        super().__init__(problem, rng)
        self._size = problem.population or _FIRST_POPULATION
        self._population = self._new_population()
        self._generations = self._stalled = 0
        self._best_score = (np.inf, np.inf)

    def begin(self) -> None:
        """Two generations from random designs; or none, if the run has enough designs to start from."""
        points, scores = self.problem.history()
        if len(points) >= self._size:
            best = best_first(scores)[: self._size]
            self._population.tell(points[best], scores.take(best))
            return
        self._population.step()
        self._population.step()

    def population_best(self) -> Floats:
        """The population's own best design, which may lie in another valley than the best of all."""
        return np.asarray(self._population.members[0])

    def take_turn(self, incumbents: Incumbents, quota: int) -> None:
        if incumbents.trade_off:
            self._admit(incumbents)
        elif self._stalled >= _PATIENCE:
            self._grow()
        for _ in range(max(round(quota / self._size), 1)):
            self._population.step()
            self._generations += 1
            if not incumbents.trade_off:
                self._stalled = 0 if self._improved() else self._stalled + 1

    def _admit(self, incumbents: Incumbents) -> None:
        members = self._population.members
        rows = np.unique(
            [*incumbents.neighbours(self._size, self.rng)[0], *incumbents.normalised.argmin(axis=0)]
        )
        known = {member.tobytes() for member in members}
        newcomers = incumbents.points[[row for row in rows if incumbents.points[row].tobytes() not in known]]
        if self._generations >= _GENERATIONS_BEFORE_GROWING and self._size < POPULATION:
            self._grow()
            newcomers = np.concatenate([members, newcomers])
        if len(newcomers):
            self._population.tell(newcomers, self.problem.evaluate(newcomers))

    def _improved(self) -> bool:
        score = sort_key(self.problem.evaluate([self.population_best()]))
        improved = score < self._best_score and not np.allclose(
            score, self._best_score, rtol=_LEAST_GAIN, atol=0
        )
        self._best_score = min(score, self._best_score)
        return improved

    def _grow(self) -> None:
        self._size = self.problem.population or min(2 * self._size, POPULATION)
        self._population = self._new_population()
        self._generations = self._stalled = 0
        self._best_score = (np.inf, np.inf)

    def _new_population(self) -> Population:
        algorithm = {1: "ga", 2: "nsga2"}.get(self.problem.objective_count, "nsga3")
        return Population(self.problem, self.rng, algorithm, self._size)
