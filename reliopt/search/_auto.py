"""`auto`: several tactics take turns, and those that improve the front get more of the evaluations.

Nothing here reads the budget. A run can stop after any number of evaluations, and a longer run begins
with the same designs as a shorter one.
"""

from __future__ import annotations

import numpy as np

from reliopt.extension import Problem
from reliopt.search._exploring import Evolve, FillGaps, Vary
from reliopt.search._leaders import Leaders
from reliopt.search._neighbourhood import SearchNeighbourhood
from reliopt.search._polish import Polish
from reliopt.search._space import Space
from reliopt.search._tactic import SMALLEST_TURN, Tactic

_TURN_SHARE = 0.06
"""Turns grow with the run, so the work between turns stays a fixed share of it."""
_MEMORY = 0.3
"""How much of a tactic's rate of gain carries over to its next turn."""
_NEGLIGIBLE = 1e-4
"""Rates far below this earn nothing: the last digits of an optimum are worth less than another look."""


def explore_and_refine(problem: Problem, rng: np.random.Generator) -> None:
    space = Space(problem.dimensions)
    evolve = Evolve(problem, rng)
    tactics: list[Tactic] = []
    if space.real.any():
        tactics.append(Polish(problem, rng, evolve.champion))
    if (space.sizes > 1).any():
        tactics.append(SearchNeighbourhood(problem, rng, evolve.champion))
    if problem.objective_count > 1:
        tactics.append(FillGaps(problem, rng))
    tactics += [Vary(problem, rng), evolve]

    evolve.begin()
    leaders = Leaders(problem)
    rates = np.zeros(len(tactics))
    due = np.zeros(len(tactics))
    while True:
        turn = int(due.argmin())
        start = problem.evaluated
        quota = max(SMALLEST_TURN, int(_TURN_SHARE * start))
        tactics[turn].play(leaders, quota)

        earlier, leaders = leaders, Leaders(problem)
        spent = max(problem.evaluated - start, SMALLEST_TURN)
        # Gains come harder as a run goes on; scaling by its length lets old rates stand beside new ones.
        rates[turn] = _MEMORY * rates[turn] + leaders.gain_over(earlier) * problem.evaluated / spent
        merit = rates[turn] / (rates.max() + _NEGLIGIBLE)
        due[turn] += max(spent, quota) / (tactics[turn].least_weight + merit)
