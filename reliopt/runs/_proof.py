"""Proving a front that is too large to enumerate: whether `auto` can, and the designs that it then
evaluates.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from reliopt.evaluation import NotSeparable, Subsystems
from reliopt.extension import Problem
from reliopt.outline import Search
from reliopt.search import TooLarge, front_choices
from reliopt.study import Study
from reliopt.workers import Points, check_interrupt


@dataclass(frozen=True)
class ProvenFront:
    points: Points
    """If no design is feasible, those that come nearest to each limit."""
    is_empty: bool
    has_every_tie: bool


class Proof:
    """For a study whose designs do not all fit the budget."""

    def __init__(self, study: Study, search: Search) -> None:
        self._search, self._outline = search, study.outline
        self.obstacle: str | None = None
        """What stands in the way, as far as is known yet."""
        self._subsystems: Subsystems | None = None
        try:
            self._subsystems = Subsystems(study.graph, study.outline, search.evaluations)
        except NotSeparable as error:
            self.obstacle = str(error)

    @property
    def calls_models(self) -> bool:
        return self._subsystems is not None and self._subsystems.calls_models

    @property
    def subsystem_count(self) -> int:
        return len(self._subsystems.members) if self._subsystems else 0

    def carry_out(self, problem: Problem) -> dict[str, Any]:
        """Evaluate the front's designs, if it can be proven. Gives what `Run.proof` is to say."""
        front = self.front
        check_interrupt()
        if front is None:
            return {"obstacle": self.obstacle}
        # A model that spans subsystems may still refuse a design, and then the next best was passed over.
        if ((problem.evaluate(front.points).violation > 0) != front.is_empty).any():
            return {"obstacle": "something that spans its subsystems rules out some of their best designs"}
        return {"subsystems": self.subsystem_count, "every_tie": front.has_every_tie}

    @cached_property
    def front(self) -> ProvenFront | None:
        """None if there is an `obstacle`. This evaluates each subsystem's options."""
        if self._subsystems is None:
            return None
        budget = self._search.evaluations - len(self._outline.designs)
        try:
            options = self._subsystems.options(self._search.seed)
            choices, has_every_tie = front_choices(options.effects, options.limits, options.sizes, budget)
        except NotSeparable as error:
            self.obstacle = str(error)
            return None
        except TooLarge:
            self.obstacle = (
                "it has too many partial designs that none beats; "
                "round the costs, or drop an objective or a limit"
            )
            return None
        is_empty = not len(choices)
        if is_empty:
            choices = np.column_stack(
                [table[:, -len(options.limits) :].argmin(axis=0) for table in options.effects]
            )
        if len(choices) > budget:
            needed = len(choices) + len(self._outline.designs)
            self.obstacle = (
                f"its front has {len(choices):,} designs, more than the budget; give --evaluations {needed}"
            )
            return None
        points = np.zeros((len(choices), len(self._outline.variables)))
        for members, own, chosen in zip(self._subsystems.members, options.points, choices.T, strict=True):
            points[:, members] = own[chosen]
        return ProvenFront(points, is_empty, has_every_tie)
