"""`auto`: a memetic search, in which evolution and several kinds of local search share the evaluations.

`_portfolio` shares them out. The strategies are `_evolution`, `_neighbourhood` (with `_blocks` and
`_additive`), `_gradient` (with `_slsqp`), `_gaps` and `_perturbation`; all start from the `_incumbents`.
"""

from __future__ import annotations

import numpy as np

from reliopt.extension import Problem, SearchMethod
from reliopt.search._exhaustive import enumerate_space, fits_budget


class Auto(SearchMethod):
    """Every design if the budget allows; otherwise evolution, with local refinement of what it finds."""

    def search(self, problem: Problem, rng: np.random.Generator) -> None:
        if fits_budget(problem):
            enumerate_space(problem)
            return
        from reliopt.search.auto._portfolio import run_portfolio

        run_portfolio(problem, rng)
