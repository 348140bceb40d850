"""A study's evaluation graph."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from reliopt.errors import InputError
from reliopt.formulas import Formula, Frame, Kind
from reliopt.study._constraints import Comparison
from reliopt.study._models import ModelStep
from reliopt.study._outline import Floats
from reliopt.study._variables import Choice


@dataclass(frozen=True)
class Named:
    """A constant or a metric."""

    name: str
    definition: Formula
    is_metric: bool

    def formula(self, path: tuple[str, ...], want: Kind | None, unit: str | None) -> Formula:
        if path:
            raise InputError(f"'{self.name}' is one value, and has no member '{path[0]}'")
        if not self.definition.sources:
            return self.definition
        return replace(self.definition, run=lambda frame: frame.values[self.name], groups=frozenset())


@dataclass(frozen=True)
class Graph:
    """What to work out for a design, each step after those that it needs."""

    choices: list[Choice]
    steps: list[Named | ModelStep]
    comparisons: list[Comparison]
    objectives: list[str]

    @property
    def models(self) -> list[ModelStep]:
        return [step for step in self.steps if isinstance(step, ModelStep)]

    def samples(self, formula: Formula) -> bool:
        """Whether a formula depends on a model that samples."""
        return any(model.type.samples and model.name in formula.sources for model in self.models)

    def frame(self, points: Floats) -> Frame:
        values = {choice.variable.name: choice.value(points[:, i]) for i, choice in enumerate(self.choices)}
        return Frame(np.ones(len(points), dtype=bool), values)

    def groups(self) -> tuple[tuple[int, ...], ...]:
        """The sets of variables that meet in a model or in a part of a formula, smallest first."""
        formulas = [side for comparison in self.comparisons for side in (comparison.left, comparison.right)]
        formulas += [step.definition for step in self.steps if isinstance(step, Named)]
        formulas += [leaf.formula for model in self.models for leaf in model.inputs.leaves()]
        sets = {group for formula in formulas for group in formula.groups} | {m.sources for m in self.models}
        position = {choice.variable.name: index for index, choice in enumerate(self.choices)}
        groups = {tuple(sorted(position[name] for name in names if name in position)) for names in sets}
        return tuple(
            sorted((group for group in groups if len(group) > 1), key=lambda group: (len(group), group))
        )
