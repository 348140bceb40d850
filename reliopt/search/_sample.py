"""`sample`: a scrambled Sobol sequence (Sobol, 1967; Owen, 1998), without regard to the scores."""

from __future__ import annotations

import numpy as np

from reliopt.extension import Problem, SearchMethod
from reliopt.search._exhaustive import batch_sizes, enumerate_space, fits_budget
from reliopt.search._space import Space


class Sample(SearchMethod):
    """An even sample of the whole space, for exploration; it needs no objective."""

    needs_objectives = False

    def search(self, problem: Problem, rng: np.random.Generator) -> None:
        if fits_budget(problem):
            enumerate_space(problem)
        else:
            sample_space(problem, rng)


def sample_space(problem: Problem, rng: np.random.Generator) -> None:
    """Evaluate a scrambled Sobol sequence, which is even wherever it is cut off."""
    from scipy.stats import qmc

    space = Space(problem.dimensions)
    sequence = qmc.Sobol(space.width, rng=rng)
    for batch in batch_sizes():
        problem.evaluate(space.from_unit(sequence.random(batch)))
