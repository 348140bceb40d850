"""What every place of evaluation offers to a run, and how many designs it takes on at a time."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from reliopt.extension import remove_folders
from reliopt.outline import Evaluations
from reliopt.study import Study

Points = NDArray[np.float64]
Finished = Iterator[tuple[slice, Evaluations]]
Receiver = Callable[[slice, Evaluations], None]
"""Takes some results, with their rows."""

_MOST_DESIGNS = 65_536
_MOST_CELLS = 1_000_000
"""A group is limited in its designs, and in its designs times their variables."""
_GROUP_FACTOR = 4
"""A group may take so many times as long as one design does alone."""


@dataclass(frozen=True, eq=False)
class Work:
    """Designs to evaluate."""

    points: Points
    replicates: NDArray[np.intp]
    """For each of them, in rising order: 0 for the search's seed, or the number of a fresh one."""
    allowed: Callable[[], float] = lambda: math.inf
    """How many of them, counted from the first, may be started as things stand."""

    def rows(self, start: int, stop: int) -> slice:
        """As many of these rows as share a seed and are allowed."""
        same = np.searchsorted(self.replicates, self.replicates[start], side="right")
        return slice(start, int(max(start + 1, min(stop, same, self.allowed()))))


class Executor(ABC):
    width = 1
    """How many designs it can work on at once."""

    @abstractmethod
    def evaluate(self, work: Work, start: int = 0) -> Finished:
        """Give the results from row `start` on as they finish, each with its rows."""

    def remove_folders(self, names: set[str]) -> None:
        """Remove the work folders of past failures, wherever it evaluates."""
        remove_folders(names)

    def queue(self, work: Work, receive: Receiver) -> None:  # noqa: B027
        """Offer work to workers that would be idle during `evaluate` of other work.

        `receive` gets what they finish of it, and `evaluate(work)` later gives the rest.
        """

    def close(self) -> None:  # noqa: B027
        """End all work at once."""


class Pace:
    """How many designs to evaluate in one go: none of them is finished before the last."""

    _SHARE = 0.02
    """Of the designs so far. Any call of a model may prove a long one, and holds up those that go with it."""

    def __init__(self, study: Study, seconds: float = 0.1) -> None:
        self.size, self._seconds = 1, seconds
        self._most = max(1, min(_MOST_DESIGNS, _MOST_CELLS // (1 + len(study.outline.variables))))
        batches = any(study.registry.model(use).batches for use in study.outline.models.values())
        self._calls_singly = bool(study.outline.models) and not batches
        self._target, self._count = seconds, 0
        self._next_trial = 1
        """How many designs must be done before groups are tried. The first one pays for imports."""

    def learn(self, asked: int, done: int, seconds: float) -> None:
        if asked == 1 and self._count >= self._next_trial:
            # Formulas, and a model's batch method, may cost as much for one design as for hundreds.
            self._target = max(self._seconds, _GROUP_FACTOR * seconds)
        elif done == 1 < asked and self._calls_singly:
            # The time goes into a call for each design, which no group can save.
            self._target, self._next_trial = self._seconds, 2 * self._count
        self._count += done
        fitting = max(1, int(done * self._target / max(seconds, 1e-9)))
        if done < asked or seconds > self._target:
            self.size = min(done, fitting)
        else:
            share = int(self._SHARE * self._count) if self._calls_singly else self._most
            self.size = max(self.size, min(2 * done, fitting, share, self._most))
