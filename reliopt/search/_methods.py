"""The bundled search methods. Those that need pymoo or scipy import it when they start."""

from __future__ import annotations

import numpy as np

from reliopt.errors import InputError
from reliopt.extension import Problem, SearchMethod
from reliopt.search._covering import enumerate_space, sample_space
from reliopt.study import MAX_EVALUATIONS


def _fits_budget(problem: Problem) -> bool:
    return problem.size is not None and problem.size <= problem.budget


class Auto(SearchMethod):
    """Every design if the budget allows; otherwise evolution, with local refinement of what it finds."""

    def search(self, problem: Problem, rng: np.random.Generator) -> None:
        if _fits_budget(problem):
            enumerate_space(problem)
            return
        from reliopt.search._auto import explore_and_refine

        explore_and_refine(problem, rng)


class Exhaustive(SearchMethod):
    """Every design, which gives the exact front."""

    needs_objectives = False

    def check(self, problem: Problem) -> None:
        if problem.size is None:
            names = ", ".join(f"'{each.name}'" for each in problem.dimensions if each.size is None)
            raise InputError(
                f"the method 'exhaustive' cannot list every value of a real variable: give {names} a step, "
                "or use the method 'auto'"
            )
        if problem.size > MAX_EVALUATIONS:
            raise InputError(
                f"the method 'exhaustive' cannot try more than {MAX_EVALUATIONS:,} designs: "
                "narrow the variables, or use the method 'auto'"
            )
        if problem.size > problem.budget:
            raise InputError(
                f"the method 'exhaustive' needs {problem.size:,} evaluations and the budget is "
                f"{problem.budget:,}: run with --evaluations {problem.size}, or use the method 'auto'"
            )

    def search(self, problem: Problem, rng: np.random.Generator) -> None:
        enumerate_space(problem)


class Sample(SearchMethod):
    """An even sample of the whole space, for exploration; it needs no objective."""

    needs_objectives = False

    def search(self, problem: Problem, rng: np.random.Generator) -> None:
        if _fits_budget(problem):
            enumerate_space(problem)
        else:
            sample_space(problem, rng)


class _Evolutionary(SearchMethod):
    algorithm: str

    def search(self, problem: Problem, rng: np.random.Generator) -> None:
        if problem.size == 1:
            enumerate_space(problem)
            return
        from reliopt.search._evolution import evolve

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
