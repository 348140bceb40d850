"""The strategies of `auto` take turns, and those that improve the front get more of the evaluations.

This is adaptive operator selection by probability matching (Thierens, 2005). Nothing here reads the
budget. A run can stop after any number of evaluations, and a longer run begins with the same designs as
a shorter one.
"""

from __future__ import annotations

import numpy as np

from reliopt.extension import Problem
from reliopt.search._space import Floats, Space
from reliopt.search.auto._backlog import Backlog
from reliopt.search.auto._evolution import EvolutionarySearch
from reliopt.search.auto._gaps import GapFilling
from reliopt.search.auto._gradient import GradientSearch
from reliopt.search.auto._incumbents import Incumbents
from reliopt.search.auto._neighbourhood import NeighbourhoodSearch
from reliopt.search.auto._perturbation import Perturbation
from reliopt.search.auto._strategy import SMALLEST_TURN, Sampler, Strategy

_TURN_SHARE = 0.06
"""Turns grow with the run, so the work between turns stays a fixed share of it."""
_MEMORY = 0.3
"""How much of a strategy's rate of gain carries over to its next turn."""
_NEGLIGIBLE = 1e-4
"""Rates far below this earn nothing: the last digits of an optimum are worth less than another look."""


def run_portfolio(problem: Problem, rng: np.random.Generator) -> None:
    """Search until the budget or the space is used up, starting from any designs already evaluated."""
    _Portfolio(problem, rng).run()


class _Portfolio:
    def __init__(self, problem: Problem, rng: np.random.Generator) -> None:
        self._backlog = Backlog(problem, self._spare_designs)
        self._problem = problem = self._backlog if problem.parallel else problem
        space = Space(problem.dimensions)
        self._evolution = evolution = EvolutionarySearch(problem, rng)
        self._strategies: list[Strategy] = []
        if space.real.any():
            self._strategies.append(GradientSearch(problem, rng, evolution.population_best))
        if (space.sizes > 1).any():
            self._strategies.append(NeighbourhoodSearch(problem, rng, evolution.population_best))
        if problem.objective_count > 1:
            self._strategies.append(GapFilling(problem, rng))
        self._strategies += [Perturbation(problem, rng), evolution]
        self._rates = np.zeros(len(self._strategies))
        self._due = np.zeros(len(self._strategies))
        """Stride scheduling: the strategy that has spent least for its share goes next."""
        self._incumbents: Incumbents | None = None

    def run(self) -> None:
        problem, backlog = self._problem, self._backlog
        self._evolution.begin()
        incumbents = self._incumbents = Incumbents(problem)
        while True:
            turn = int(self._due.argmin())
            start = problem.evaluated - backlog.submitted
            quota = max(SMALLEST_TURN, int(_TURN_SHARE * problem.evaluated))
            self._strategies[turn].take_turn(incumbents, quota)
            spent = problem.evaluated - backlog.submitted - start
            incumbents = self._credit(turn, incumbents, spent)
            self._charge(turn, max(spent, quota))
            for owner, designs in backlog.take_finished().items():
                problem.evaluate(designs)
                incumbents = self._credit(owner, incumbents, len(designs))

    def _credit(self, turn: int, earlier: Incumbents, spent: int) -> Incumbents:
        """Put the gain since `earlier` down to one strategy, and give the incumbents as they are now."""
        now = self._incumbents = Incumbents(self._problem)
        # Gains come harder as a run goes on; scaling by its length lets old rates stand beside new ones.
        rate = now.gain_over(earlier) * self._problem.evaluated / max(spent, SMALLEST_TURN)
        self._rates[turn] = _MEMORY * self._rates[turn] + rate
        return now

    def _charge(self, turn: int, designs: int) -> None:
        merit = self._rates[turn] / (self._rates.max() + _NEGLIGIBLE)
        self._due[turn] += designs / (self._strategies[turn].minimum_share + merit)

    def _spare_designs(self, count: int) -> tuple[int, Floats]:
        """Designs for the backlog, from the sampler whose turn is nearest; and which that is."""
        designs = np.empty((0, len(self._problem.dimensions)))
        for turn in np.argsort(self._due, kind="stable").tolist():
            strategy = self._strategies[turn]
            if isinstance(strategy, Sampler) and self._incumbents is not None:
                designs = strategy.propose(self._incumbents, count)
                if len(designs):
                    self._charge(turn, count)
                    break
        return turn, designs
