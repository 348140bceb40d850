"""A population that evolves a generation at a time, for `ga`, `nsga2` and `nsga3`, and within `auto`."""

from __future__ import annotations

import math
import warnings
from typing import Any

import numpy as np
from pymoo.config import Config
from pymoo.core.individual import Individual, default_config
from pymoo.core.population import Population as PymooPopulation
from pymoo.core.problem import Problem as PymooProblem
from pymoo.core.termination import NoTermination

from reliopt.extension import Problem, Scores, SearchOver
from reliopt.search._exhaustive import enumerate_space
from reliopt.search._scales import HUGE
from reliopt.search._space import Floats, Indices, Space
from reliopt.search.evolution._operators import cross, mutate

POPULATION = 100
_MOST_DIRECTIONS = 1000
"""pymoo holds the distance of every design to every direction. A larger population shares them."""
_BREEDING_ROUNDS = 8
"""Rounds of breeding, each with more mutation, before random designs fill a generation."""
_MUTATION_GROWTH = 1.5
_HIGHEST_MUTATION_RATE = 0.5
_PAIRS_PER_MEMBER = 0.6
"""A pair has two children, so this leaves some to spare for those that have been seen before."""
_RANDOM_DESIGNS_PER_MEMBER = 10

# pymoo would print this to standard output, where results go.
Config.warnings["not_compiled"] = False


def evolve(problem: Problem, rng: np.random.Generator, algorithm: str) -> None:
    """Run one algorithm until the budget or the space is used up."""
    population = Population(problem, rng, algorithm, problem.population or POPULATION)
    while True:
        population.step()


class Population:
    """pymoo decides who survives; children are bred here, so that none has been seen before."""

    def __init__(self, problem: Problem, rng: np.random.Generator, algorithm: str, size: int) -> None:
        self._problem, self._rng, self._size = problem, rng, size
        self._space = Space(problem.dimensions)
        self._mutation_level = 0
        self._config = default_config()
        self._algorithm = _build(algorithm, problem.objective_count, size)
        shape = PymooProblem(
            n_var=self._space.width, n_obj=problem.objective_count, n_ieq_constr=1, xl=0, xu=self._space.upper
        )
        self._algorithm.setup(shape, termination=NoTermination(), seed=int(rng.integers(2**63)))

    @property
    def members(self) -> Floats:
        """The designs of the population. With one objective, the best is first."""
        return np.array([member.X for member in self._algorithm.pop])

    def step(self) -> None:
        """Evaluate one generation."""
        started = self._algorithm.is_initialized
        points = self._breed() if started else np.unique(self._space.random(self._size, self._rng), axis=0)
        if len(points):
            self.tell(points, self._problem.evaluate(points))
        else:
            # Not even random designs are new, so only a few are left.
            enumerate_space(self._problem)
            raise SearchOver

    def tell(self, points: Floats, scores: Scores) -> None:
        """Let evaluated designs compete for a place in the population."""
        # pymoo would subtract infinity from itself.
        objectives = np.clip(np.nan_to_num(scores.objectives, nan=HUGE), -HUGE, HUGE)
        violations = np.minimum(scores.violation, HUGE)[:, None]
        members = PymooPopulation(
            [
                Individual(self._config, X=point, F=values, G=violation, CV=violation)
                for point, values, violation in zip(points, objectives, violations, strict=True)
            ]
        )
        # NSGA-III turns off every warning in the process, and leaves them off.
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            self._algorithm.tell(infills=members)

    def _breed(self) -> Floats:
        parents, ranks = self.members, _ranks(self._algorithm.pop)
        children = np.empty((0, self._space.width))
        # A population that has closed in on a few designs needs more mutation to find new ones.
        for attempt in range(max(self._mutation_level - 2, 0), _BREEDING_ROUNDS + 1):
            self._mutation_level = attempt
            if attempt < _BREEDING_ROUNDS:
                pairs = math.ceil(self._size * _PAIRS_PER_MEMBER)
                mothers, fathers = parents[self._tournament(ranks, (2, pairs))]
                rate = min(_MUTATION_GROWTH**attempt / self._space.width, _HIGHEST_MUTATION_RATE)
                offspring = mutate(
                    self._space, cross(self._space, mothers, fathers, self._rng), rate, self._rng
                )
            else:
                offspring = self._space.random(_RANDOM_DESIGNS_PER_MEMBER * self._size, self._rng)
            children = np.concatenate([children, offspring])
            children = children[self._problem.unseen(children)]
            if len(children) >= self._size:
                break
        return children[: self._size]

    def _tournament(self, ranks: Indices, shape: tuple[int, int]) -> Indices:
        first, second = self._rng.integers(len(ranks), size=(2, *shape))
        return np.asarray(np.where(ranks[first] <= ranks[second], first, second))


def _ranks(members: Any) -> Indices:
    """Each member's place by violation, then rank, then crowding. Equals share a place."""
    keys = [
        (member.CV[0], 0, 0.0)
        if member.CV[0] > 0
        else (0.0, member.data.get("rank", 0), -member.data.get("crowding", 0.0))
        for member in members
    ]
    places = {key: place for place, key in enumerate(sorted(set(keys)))}
    return np.array([places[key] for key in keys], dtype=np.intp)


def _build(name: str, objective_count: int, size: int) -> Any:
    if name == "ga" or objective_count == 1:
        from pymoo.algorithms.soo.nonconvex.ga import GA

        return GA(pop_size=size)
    if name == "nsga2":
        from pymoo.algorithms.moo.nsga2 import NSGA2

        return NSGA2(pop_size=size)
    from pymoo.algorithms.moo.nsga3 import NSGA3

    return NSGA3(reference_directions(objective_count, size), pop_size=size)


def reference_directions(objective_count: int, population: int) -> Floats:
    """The finest even set of Das and Dennis (1998) with no more directions than the population's members."""
    from pymoo.util.reference_direction import das_dennis

    if objective_count == 1:
        return np.ones((1, 1))
    most, partitions = min(population, _MOST_DIRECTIONS), 1
    while math.comb(objective_count + partitions, partitions + 1) <= most:
        partitions += 1
    return np.asarray(das_dennis(partitions, objective_count)[:most])
