"""The strategies of `auto` take turns, and those that improve the front get more of the evaluations.

This is adaptive operator selection by probability matching (Thierens, 2005). Nothing here reads the
budget. A run can stop after any number of evaluations, and a longer run begins with the same designs as
a shorter one.
"""

from __future__ import annotations

import numpy as np

from reliopt.extension import Problem
from reliopt.search._space import Space
from reliopt.search.auto._evolution import EvolutionarySearch
from reliopt.search.auto._gaps import GapFilling
from reliopt.search.auto._gradient import GradientSearch
from reliopt.search.auto._incumbents import Incumbents
from reliopt.search.auto._neighbourhood import NeighbourhoodSearch
from reliopt.search.auto._perturbation import Perturbation
from reliopt.search.auto._strategy import SMALLEST_TURN, Strategy

_TURN_SHARE = 0.06
"""Turns grow with the run, so the work between turns stays a fixed share of it."""
_MEMORY = 0.3
"""How much of a strategy's rate of gain carries over to its next turn."""
_NEGLIGIBLE = 1e-4
"""Rates far below this earn nothing: the last digits of an optimum are worth less than another look."""


def run_portfolio(problem: Problem, rng: np.random.Generator) -> None:
    space = Space(problem.dimensions)
    evolution = EvolutionarySearch(problem, rng)
    strategies: list[Strategy] = []
    if space.real.any():
        strategies.append(GradientSearch(problem, rng, evolution.population_best))
    if (space.sizes > 1).any():
        strategies.append(NeighbourhoodSearch(problem, rng, evolution.population_best))
    if problem.objective_count > 1:
        strategies.append(GapFilling(problem, rng))
    strategies += [Perturbation(problem, rng), evolution]

    evolution.begin()
    incumbents = Incumbents(problem)
    rates = np.zeros(len(strategies))
    # Stride scheduling: the strategy that has spent least for its share goes next.
    due = np.zeros(len(strategies))
    while True:
        turn = int(due.argmin())
        start = problem.evaluated
        quota = max(SMALLEST_TURN, int(_TURN_SHARE * start))
        strategies[turn].take_turn(incumbents, quota)

        earlier, incumbents = incumbents, Incumbents(problem)
        spent = max(problem.evaluated - start, SMALLEST_TURN)
        # Gains come harder as a run goes on; scaling by its length lets old rates stand beside new ones.
        rates[turn] = _MEMORY * rates[turn] + incumbents.gain_over(earlier) * problem.evaluated / spent
        merit = rates[turn] / (rates.max() + _NEGLIGIBLE)
        due[turn] += max(spent, quota) / (strategies[turn].minimum_share + merit)
