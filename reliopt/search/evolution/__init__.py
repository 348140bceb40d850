"""`ga`, `nsga2` and `nsga3`: evolution alone, with pymoo's survival and operators for mixed variables.

NSGA-II is from Deb, Pratap, Agarwal and Meyarivan (2002), and NSGA-III from Deb and Jain (2014).
"""

from __future__ import annotations

import numpy as np

from reliopt.errors import InputError
from reliopt.extension import Problem, SearchMethod
from reliopt.search._exhaustive import enumerate_space


class _Evolutionary(SearchMethod):
    algorithm: str

    def search(self, problem: Problem, rng: np.random.Generator) -> None:
        if problem.size == 1:
            enumerate_space(problem)
            return
        from reliopt.search.evolution._population import evolve

        evolve(problem, rng, self.algorithm)


class Nsga2(_Evolutionary):
    """NSGA-II from pymoo, without refinement: evolution for two objectives."""

    algorithm = "nsga2"


class Nsga3(_Evolutionary):
    """NSGA-III from pymoo, without refinement: evolution for three or more objectives."""

    algorithm = "nsga3"


class Ga(_Evolutionary):
    """A genetic algorithm from pymoo, without refinement: evolution for one objective."""

    algorithm = "ga"

    def check(self, problem: Problem) -> None:
        if problem.objective_count > 1:
            raise InputError(
                f"the method 'ga' takes one objective and the study has {problem.objective_count}: "
                "use 'auto', 'nsga2' or 'nsga3'"
            )
