"""Choosing which designs to evaluate.

Each method is a module, or a package if it takes several. Beside them stand what they share: the problem
that keeps the budget, its archive, the space, the scales, and the test of convergence. Every run imports
this package, so a method imports pymoo or scipy only when it starts.
"""

from reliopt.extension import SearchMethod, hookimpl
from reliopt.search._archive import non_dominated
from reliopt.search._convergence import Convergence, convergence
from reliopt.search._exhaustive import Exhaustive
from reliopt.search._problem import BudgetedProblem, Submit
from reliopt.search._proven import TooLarge, front_choices
from reliopt.search._sample import Sample
from reliopt.search.auto import Auto, method_for_auto
from reliopt.search.evolution import Ga, Nsga2, Nsga3
from reliopt.search.pymoo import GivenAlgorithm, named_methods
from reliopt.search.surrogate import Surrogate

__all__ = [
    "BudgetedProblem",
    "Convergence",
    "GivenAlgorithm",
    "Submit",
    "TooLarge",
    "convergence",
    "front_choices",
    "method_for_auto",
    "non_dominated",
    "reliopt_search_methods",
]


@hookimpl
def reliopt_search_methods() -> dict[str, type[SearchMethod]]:
    return {
        "auto": Auto,
        "surrogate": Surrogate,
        "exhaustive": Exhaustive,
        "sample": Sample,
        "nsga2": Nsga2,
        "nsga3": Nsga3,
        "ga": Ga,
        **named_methods(),
    }
