"""Choosing which designs to evaluate: the bundled methods, and the problem that keeps their budget."""

from reliopt.extension import SearchMethod, hookimpl
from reliopt.search._archive import non_dominated
from reliopt.search._convergence import Convergence, convergence
from reliopt.search._methods import Auto, Exhaustive, Ga, Nsga2, Nsga3, Sample
from reliopt.search._problem import BudgetedProblem

__all__ = ["BudgetedProblem", "Convergence", "convergence", "non_dominated", "reliopt_search_methods"]


@hookimpl
def reliopt_search_methods() -> dict[str, type[SearchMethod]]:
    return {
        "auto": Auto,
        "exhaustive": Exhaustive,
        "sample": Sample,
        "nsga2": Nsga2,
        "nsga3": Nsga3,
        "ga": Ga,
    }
