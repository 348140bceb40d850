"""What a search method implements, and the problem that it is given."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike, NDArray


@dataclass(frozen=True)
class Dimension:
    """One variable as a search sees it.

    A real variable is a coordinate from 0 to 1 (a log scale is already applied). Any other is an
    index from 0 to `size - 1`.
    """

    name: str
    size: int | None = None
    """How many values it has; None for a real variable."""
    ordered: bool = True
    """Whether neighbouring indices are neighbouring values: true of grids, not of catalogues."""
    ends: tuple[float, float] | None = None
    """The values at the first and the last coordinate, with even steps between; on a log scale, their
    powers of ten. None for a list or a catalogue.
    """
    amounts: tuple[tuple[float, ...], ...] = field(default=(), repr=False)
    """Columns with a number for each index: numeric choices, or a catalogue's. NaN is an empty cell."""


@dataclass(frozen=True)
class Scores:
    """How some designs did, a row for each."""

    objectives: NDArray[np.float64]
    """A column for each objective, turned so that less is better; infinite where there is no value."""
    constraints: NDArray[np.float64]
    """A column for each limit, relative to that limit: met at or below 0; infinite if unknown."""
    violation: NDArray[np.float64]
    """0 for a feasible design. Else how far it is from one: infinite for a design that failed."""

    def take(self, rows: NDArray[np.intp] | NDArray[np.bool_] | slice) -> Scores:
        """The scores of some of the designs."""
        return Scores(self.objectives[rows], self.constraints[rows], self.violation[rows])


class SearchOver(BaseException):
    """Raised by `Problem.evaluate` when the budget, the time or the space is used up. Let it pass."""


class Problem(ABC):
    """A study as a search method sees it. It keeps the budget, the cache and every result."""

    dimensions: tuple[Dimension, ...]
    objective_count: int
    constraint_count: int
    groups: tuple[tuple[int, ...], ...]
    """The sets of dimensions that meet in a model or in a part of a formula, smallest first."""
    budget: int
    """The most distinct designs that may be evaluated."""
    population: int | None
    """The population that the study asks for, if it does."""
    parallel: bool = False
    """Whether workers may share the designs. This follows from the study, not from how it is run."""

    @property
    def size(self) -> int | None:
        """How many designs there are; None when a variable is real."""
        sizes = [dimension.size for dimension in self.dimensions if dimension.size is not None]
        return math.prod(sizes) if len(sizes) == len(self.dimensions) else None

    @property
    @abstractmethod
    def evaluated(self) -> int:
        """How many distinct designs have been asked for or submitted so far."""

    @abstractmethod
    def evaluate(self, points: ArrayLike) -> Scores:
        """Score designs, one a row. A design seen before costs nothing. Large batches are cheapest."""

    def submit(self, points: ArrayLike) -> None:  # noqa: B027
        """Give idle workers designs to go on with, and do not wait for them.

        They count toward the budget at once. They join the history and the front, all together, when
        `evaluate` asks for one of them, so nothing depends on when they finish.
        """

    @abstractmethod
    def unseen(self, points: ArrayLike) -> NDArray[np.bool_]:
        """Which rows `evaluate` would spend budget on. Of rows that repeat, only the first."""

    @abstractmethod
    def history(self) -> tuple[NDArray[np.float64], Scores]:
        """Every design scored so far, in that order, with its scores. The arrays are read-only."""

    @abstractmethod
    def front(self) -> tuple[NDArray[np.float64], Scores]:
        """The feasible designs so far that no other dominates, with their scores."""


class SearchMethod(ABC):
    """A way to choose which designs to evaluate. The first line of its docstring describes it."""

    needs_objectives: ClassVar[bool] = True

    def check(self, problem: Problem) -> None:  # noqa: B027
        """Override to raise `InputError` for a problem that this method cannot take."""

    @abstractmethod
    def search(self, problem: Problem, rng: np.random.Generator) -> None:
        """Call `problem.evaluate` until there is nothing left to try, or it raises `SearchOver`.

        A run resumes by calling this again with the same seed, so every choice must follow from `rng`
        and the scores alone: not from the clock, or from global random state.
        """
