"""`surrogate`: Bayesian optimisation, for models that take seconds or hours.

Each objective and constraint gets a Gaussian process (`_process`), on the scales of inputs (`_features`) and
of output (`_warps`) that suit it best (`_outputs`). Another learns where designs fail (`_failures`). In each
of the `_rounds`, the next designs are the `_candidates` with the most expected gain in `_hypervolume`, times
their chance of being feasible (`_acquisition`). With one objective, `_polish` finishes the real variables.
"""

from __future__ import annotations

import numpy as np

from reliopt.extension import Problem, SearchMethod
from reliopt.search._exhaustive import enumerate_space, fits_budget


class Surrogate(SearchMethod):
    """Bayesian optimisation: it learns from every design where to look next. For slow models."""

    def search(self, problem: Problem, rng: np.random.Generator) -> None:
        if fits_budget(problem):
            enumerate_space(problem)
            return
        from reliopt.search.surrogate._rounds import run_rounds

        run_rounds(problem, rng)
