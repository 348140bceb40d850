"""A study's evaluation graph: its variables, then formulas and models in order, then its limits."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from reliopt.errors import InputError
from reliopt.evaluation._draws import Draws, Uncertainty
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
    is_on_chance: bool = False
    """Whether it sets a constant limit on a chance: then the limit says how many draws are enough."""


@dataclass(frozen=True)
class FormulaStep:
    """A constant or a metric."""

    name: str
    definition: Formula
    is_metric: bool
    label: str = ""

    @property
    def sources(self) -> frozenset[str]:
        return self.definition.sources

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
    uncertainty: Uncertainty | None = None
    keeps_draws: bool = False
    """Whether each metric's value in every draw is stored, as it could not simply be worked out again."""

    @property
    def models(self) -> list[ModelStep]:
        return [step for step in self.steps if isinstance(step, ModelStep)]

    def samples(self, formula: Formula) -> bool:
        """Whether a formula depends on a model that samples, or on sampled draws."""
        return not self.sampled.isdisjoint(formula.sources)

    @cached_property
    def sampled(self) -> frozenset[str]:
        drawn = self.uncertainty.inputs if self.uncertainty and self.uncertainty.is_sampled else ()
        return frozenset(
            [*(m.name for m in self.models if m.type.samples), *(each.outline.name for each in drawn)]
        )

    @property
    def formulas(self) -> list[Formula]:
        formulas = [side for comparison in self.comparisons for side in (comparison.left, comparison.right)]
        formulas += [step.definition for step in self.steps if isinstance(step, FormulaStep)]
        return formulas + [leaf.formula for model in self.models for leaf in model.inputs.leaves()]

    def draws(self, seed: int, replicate: int = 0) -> Draws | None:
        return self.uncertainty.draws(seed, replicate) if self.uncertainty else None

    def own_draws(self, uniforms: Floats, seed: int) -> Draws | None:
        """Each design on one draw of its own."""
        is_shared_needed = any(formula.reduces for formula in self.formulas)
        shared = self.draws(seed) if is_shared_needed else None
        return self.uncertainty.own_draws(uniforms, shared) if self.uncertainty else None

    def calls(self, model: ModelStep) -> int:
        """The most calls of a model that one design needs."""
        if self.uncertainty is None or not model.inputs_vary:
            return 1
        reaching = [each.outline for each in self.uncertainty.inputs if each.outline.name in model.sources]
        return min(
            math.prod(len(each.chances) for each in reaching) or self.uncertainty.count,
            self.uncertainty.count,
        )

    def forget(self) -> None:
        """Have the models evaluate afresh what they have already answered."""
        for model in self.models:
            model.forget()

    def frame(self, points: Floats, draws: Draws | None = None) -> Frame:
        values = {each.variable.name: each.value(points[:, i]) for i, each in enumerate(self.variables)}
        active = np.ones(len(points), dtype=bool)
        return Frame(active, values | draws.values(), draws=draws.axis) if draws else Frame(active, values)

    def groups(self) -> tuple[tuple[int, ...], ...]:
        """The sets of variables that meet in a model or in a part of a formula, smallest first."""
        sets = {group for formula in self.formulas for group in formula.groups} | {
            m.sources for m in self.models
        }
        position = {each.variable.name: index for index, each in enumerate(self.variables)}
        groups = {tuple(sorted(position[name] for name in names if name in position)) for names in sets}
        return tuple(
            sorted((group for group in groups if len(group) > 1), key=lambda group: (len(group), group))
        )
