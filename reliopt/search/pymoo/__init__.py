"""`pymoo:NAME`, and pymoo algorithm objects: pymoo's own algorithms, with its own operators, by ask and tell.

`adapter` shows a study to pymoo, `_algorithms` builds the named ones, `_driver` runs one so that it can be
replayed, and `_fingerprint` tells one object from another.
"""

from __future__ import annotations

from typing import Any, ClassVar

import numpy as np

from reliopt.errors import InputError
from reliopt.extension import Problem, SearchMethod
from reliopt.search._exhaustive import enumerate_space

MAX_POPULATION = 1000
"""pymoo compares every member with every other, in one array."""

_FOR_ONE = {
    "ga": "a genetic algorithm",
    "de": "differential evolution",
    "pso": "particle swarm optimisation",
    "cmaes": "CMA-ES",
}
_FOR_ANY = {"nsga2": "NSGA-II", "unsga3": "U-NSGA-III"}
_FOR_SEVERAL = {
    "nsga3": "NSGA-III",
    "smsemoa": "SMS-EMOA",
    "moead": "MOEA/D",
    "rvea": "RVEA",
    "ctaea": "C-TAEA",
    "spea2": "SPEA2",
}
_LEAST_POPULATION = 8


def _listed(*tables: dict[str, str]) -> str:
    return ", ".join(f"pymoo:{name}" for table in tables for name in table)


class _Named(SearchMethod):
    algorithm: ClassVar[str]

    def check(self, problem: Problem) -> None:
        name, count = self.algorithm, problem.objective_count
        method = f"the method 'pymoo:{name}'"
        if name in _FOR_ONE and count > 1:
            others = _listed(_FOR_ANY, _FOR_SEVERAL)
            raise InputError(f"{method} takes one objective and the study has {count}: use one of {others}")
        if name in _FOR_SEVERAL and count == 1:
            others = _listed(_FOR_ONE, _FOR_ANY)
            raise InputError(
                f"{method} needs two objectives or more and the study has one: use one of {others}"
            )
        if name == "moead" and problem.constraint_count:
            raise InputError(f"{method} cannot take constraints, and the study has some: use pymoo:ctaea")
        if name == "cmaes" and len(problem.dimensions) == 1:
            raise InputError(f"{method} needs two variables or more and the study has one: use pymoo:de")
        least = max(_LEAST_POPULATION, count)
        if not least <= (problem.population or least) <= MAX_POPULATION:
            raise InputError(
                f"{method} takes a population from {least} to {MAX_POPULATION:,}, not {problem.population:,}"
            )

    def search(self, problem: Problem, rng: np.random.Generator) -> None:
        if problem.size == 1:
            enumerate_space(problem)
            return
        from reliopt.search.pymoo._algorithms import run_named

        run_named(self.algorithm, problem, rng)


def named_methods() -> dict[str, type[SearchMethod]]:
    return dict(_NAMED)


_NAMED: dict[str, type[SearchMethod]] = {
    f"pymoo:{name}": type(name, (_Named,), {"algorithm": name, "__doc__": f"pymoo's own {title}."})
    for name, title in (_FOR_ANY | _FOR_SEVERAL | _FOR_ONE).items()
}


class GivenAlgorithm(SearchMethod):
    """A pymoo algorithm object from a Python program. It is copied, and so left as it was."""

    def __init__(self, algorithm: Any) -> None:
        from pymoo.core.algorithm import Algorithm

        from reliopt.search.pymoo._fingerprint import fingerprint

        if isinstance(algorithm, type) and issubclass(algorithm, Algorithm):
            raise InputError(
                f"method: found the class {algorithm.__name__}; call it, as in {algorithm.__name__}()"
            )
        if not isinstance(algorithm, Algorithm):
            raise InputError(
                f"method: found a value of type {type(algorithm).__name__}, expected the name of a method, "
                "such as 'auto', or a pymoo algorithm, such as NSGA2()"
            )
        self.name = f"pymoo object {algorithm.__class__.__name__}"
        if algorithm.problem is not None:
            raise InputError(f"method: the {self.name} has been set up for a problem already; make a new one")
        self._algorithm = algorithm
        self.identity = fingerprint(algorithm)

    def check(self, problem: Problem) -> None:
        from reliopt.search.pymoo._driver import try_object

        count = problem.objective_count
        if count > 1 and self._algorithm.__class__.__module__.startswith("pymoo.algorithms.soo"):
            raise InputError(f"the {self.name} takes one objective and the study has {count}")
        if problem.size != 1:
            try_object(self._algorithm, self.name, problem)

    def search(self, problem: Problem, rng: np.random.Generator) -> None:
        if problem.size == 1:
            enumerate_space(problem)
            return
        from reliopt.search.pymoo._driver import run_object

        run_object(self._algorithm, self.name, problem, rng)
