"""What the parts of `auto` have in common."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import ClassVar

import numpy as np

from reliopt.extension import Problem
from reliopt.search._leaders import Leaders
from reliopt.search._space import Floats, Space

SMALLEST_TURN = 16


class Tactic(ABC):
    """One way to look for better designs. It takes turns with the others."""

    least_weight: ClassVar[float] = 0.15
    """Its claim on the evaluations while it gains nothing, beside 1 for the tactic that gains most."""

    def __init__(self, problem: Problem, rng: np.random.Generator) -> None:
        self.problem = problem
        self.rng = rng
        self.space = Space(problem.dimensions)

    @abstractmethod
    def play(self, leaders: Leaders, quota: int) -> None:
        """Evaluate about `quota` designs: more to finish a step, fewer if there is nothing to try."""


class LocalSearch(Tactic):
    """A tactic whose turn is a number of attempts, each from one design."""

    def __init__(self, problem: Problem, rng: np.random.Generator, champion: Callable[[], Floats]) -> None:
        super().__init__(problem, rng)
        self.champion = champion
        """Gives a good design that was found without local search, for a fresh start."""

    def play(self, leaders: Leaders, quota: int) -> None:
        end = self.problem.evaluated + quota
        for _ in range(math.isqrt(quota) // 3):
            self.attempt(leaders)
            if self.problem.evaluated >= end:
                break

    @abstractmethod
    def attempt(self, leaders: Leaders) -> None:
        """Choose one design, and try to improve on it."""
