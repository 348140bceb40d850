"""A study's evaluation graph: its variables, then formulas and models in order, then its limits."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from reliopt.errors import InputError
from reliopt.evaluation._model_step import ModelStep
from reliopt.formulas import Coded, Formula, Frame, Kind, Value
from reliopt.outline import Floats, Limit, Variable


@dataclass(frozen=True)
class GraphVariable:
    """A variable as formulas meet it."""

    variable: Variable
    kind: Kind
    objects: list[Any] | None = None
    """What each index stands for, unless the variable is a plain number."""

    def value(self, column: Floats) -> Value:
        if self.objects is None:
            return self.variable.numbers(column)
        return Coded(self.objects, column.astype(np.intp))


@dataclass(frozen=True)
class Comparison:
    """A limit with the formulas of its sides."""

    limit: Limit
    left: Formula
    right: Formula


@dataclass(frozen=True)
class FormulaStep:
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

    variables: list[GraphVariable]
    steps: list[FormulaStep | ModelStep]
    comparisons: list[Comparison]
    objectives: list[str]

    @property
    def models(self) -> list[ModelStep]:
        return [step for step in self.steps if isinstance(step, ModelStep)]

    def samples(self, formula: Formula) -> bool:
        """Whether a formula depends on a model that samples."""
        return any(model.type.samples and model.name in formula.sources for model in self.models)

    def forget(self) -> None:
        """Have the models evaluate afresh what they have already answered."""
        for model in self.models:
            model.forget()

    def frame(self, points: Floats) -> Frame:
        values = {each.variable.name: each.value(points[:, i]) for i, each in enumerate(self.variables)}
        return Frame(np.ones(len(points), dtype=bool), values)

    def groups(self) -> tuple[tuple[int, ...], ...]:
        """The sets of variables that meet in a model or in a part of a formula, smallest first."""
        formulas = [side for comparison in self.comparisons for side in (comparison.left, comparison.right)]
        formulas += [step.definition for step in self.steps if isinstance(step, FormulaStep)]
        formulas += [leaf.formula for model in self.models for leaf in model.inputs.leaves()]
        sets = {group for formula in formulas for group in formula.groups} | {m.sources for m in self.models}
        position = {each.variable.name: index for index, each in enumerate(self.variables)}
        groups = {tuple(sorted(position[name] for name in names if name in position)) for names in sets}
        return tuple(
            sorted((group for group in groups if len(group) > 1), key=lambda group: (len(group), group))
        )
