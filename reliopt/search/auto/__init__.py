"""`auto`: a memetic search, in which evolution and several kinds of local search share the evaluations.

`_portfolio` shares them out. The strategies are `_evolution`, `_neighbourhood` (with `_blocks` and
`_additive`), `_gradient`, `_gaps` and `_perturbation`; all start from the `_incumbents`.
`_backlog` keeps workers busy while a strategy waits.
"""

from __future__ import annotations

import numpy as np

from reliopt.extension import Problem, SearchMethod
from reliopt.search._exhaustive import enumerate_space
from reliopt.search.surrogate import Surrogate

_SMALL_BUDGET = 500
"""Up to this many evaluations, each is taken to be worth the tenth of a second that `surrogate` spends."""


def method_for_auto(size: int | None, budget: int) -> str:
    """The method that `auto` stands for, given how many designs there are: another one, or itself."""
    if size is not None and size <= budget:
        return "exhaustive"
    return "surrogate" if budget <= _SMALL_BUDGET else "auto"


class Auto(SearchMethod):
    """Every design if the budget allows; `surrogate` if it is small; else evolution with local refinement."""

    def search(self, problem: Problem, rng: np.random.Generator) -> None:
        method = method_for_auto(problem.size, problem.budget)
        if method == "exhaustive":
            enumerate_space(problem)
        elif method == "surrogate":
            Surrogate().search(problem, rng)
        else:
            from reliopt.search.auto._portfolio import run_portfolio

            run_portfolio(problem, rng)
