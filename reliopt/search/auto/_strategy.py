"""What the portfolio asks of each strategy, and the two kinds of strategy."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import ClassVar

import numpy as np

from reliopt.extension import Problem
from reliopt.search._space import Floats, Space
from reliopt.search.auto._incumbents import Incumbents

SMALLEST_TURN = 16
_ATTEMPT_DIVISOR = 3
"""A turn has at most √quota over this many attempts, since one that finds nothing new still takes time."""


class Strategy(ABC):
    """One way to look for better designs. It takes turns with the others."""

    minimum_share: ClassVar[float] = 0.15
    """Its claim on the evaluations while it gains nothing, beside 1 for the strategy that gains most."""

    def __init__(self, problem: Problem, rng: np.random.Generator) -> None:
        self.problem = problem
        self.rng = rng
        self.space = Space(problem.dimensions)

    @abstractmethod
    def take_turn(self, incumbents: Incumbents, quota: int) -> None:
        """Evaluate about `quota` designs: more to finish a step, fewer if there is nothing to try."""


class Sampler(Strategy):
    """A strategy whose turn is one batch. It needs no results of its own, so the batch can wait."""

    def take_turn(self, incumbents: Incumbents, quota: int) -> None:
        if len(designs := self.propose(incumbents, quota)):
            self.problem.evaluate(designs)

    @abstractmethod
    def propose(self, incumbents: Incumbents, count: int) -> Floats:
        """Up to `count` designs that have not been seen."""


class LocalSearch(Strategy):
    """A strategy whose turn is a number of attempts, each from one design."""

    def __init__(
        self, problem: Problem, rng: np.random.Generator, population_best: Callable[[], Floats]
    ) -> None:
        super().__init__(problem, rng)
        self.population_best = population_best
        """Gives a good design that was found without local search, for a fresh start."""

    def take_turn(self, incumbents: Incumbents, quota: int) -> None:
        end = self.problem.evaluated + quota
        for _ in range(math.isqrt(quota) // _ATTEMPT_DIVISOR):
            self.attempt(incumbents)
            if self.problem.evaluated >= end:
                break

    @abstractmethod
    def attempt(self, incumbents: Incumbents) -> None:
        """Choose one design, and try to improve on it."""
