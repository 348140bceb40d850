"""A study as plain data: all that is needed to read its results where it and its plugins are absent.

This is stored in run.db. A new field needs a default, and no field may change its meaning.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Literal

import numpy as np

from reliopt.formulas import tied
from reliopt.outline._columns import Column
from reliopt.outline._data import Data, Floats, Scalar
from reliopt.outline._limit import Limit
from reliopt.outline._variable import Variable

Scale = Literal["linear", "log", "nines"]


class Metric(Data):
    """A column of the result."""

    name: str
    formula: str
    kind: Literal["real", "whole", "truth", "text", "any"]
    """'any' for one whose kind shows only in its values, such as an external program's output."""
    unit: str = ""
    sampled: bool = False
    """Whether it depends on a model that samples, or on sampled draws."""
    label: str = ""
    varies: bool = False
    """Whether it has a value in each draw, of which the result is the mean."""
    size: float = 0.0
    """Its rounding is at least that of a number of this size: 1 for `1 - reliability`."""

    @property
    def column(self) -> Column:
        return Column.metric(self.name)


class Uncertain(Data):
    """An uncertain input, or a model whose own parameters are uncertain."""

    name: str
    description: str
    """Its distribution, as it was typed; or what the model uses."""
    columns: list[int]
    """Which of the uniform numbers of a draw are its own."""
    chances: list[float] = []
    """Of each of its `values`, if it has those."""
    label: str = ""
    unit: str = ""


class Outline(Data):
    """A study without its code."""

    title: str
    variables: list[Variable]
    metrics: list[Metric]
    objectives: dict[str, Literal["min", "max"]]
    limits: list[Limit]
    constants: dict[str, Scalar]
    """Those that have one plain value, with what --set changed."""
    models: dict[str, str]
    """What each model of the study uses."""
    fixed_inputs: dict[str, Scalar]
    """The plain inputs that all designs share, as `model.input`."""
    units: dict[str, str]
    """By the stored name of a `Column`; a group's unit is that of its members."""
    samples: bool
    """Whether any model samples, or the uncertain inputs are sampled."""
    warnings: list[str] = []
    """Those raised while the study loaded."""
    notes: str = ""
    scales: dict[str, Scale] = {}
    """Of the objectives that declare one."""
    constant_units: dict[str, str] = {}
    labels: dict[str, str] = {}
    """Of constants, models and constraints."""
    designs: dict[str, list[float]] = {}
    """The point of each named design."""
    uncertain: list[Uncertain] = []
    draws: int = 0
    """How many each design is evaluated on."""
    draws_sampled: bool = False
    """False if they are every combination of the uncertain inputs' values."""

    @cached_property
    def size(self) -> int | None:
        """How many designs there are; None with a real variable."""
        sizes = [variable.size for variable in self.variables]
        return None if None in sizes else math.prod(size or 0 for size in sizes)

    def locate(self, coordinates: Floats) -> Floats:
        """The points that a search's coordinates stand for."""
        points: Floats = coordinates + 0.0  # a copy, without the negative zero that would make a second key
        for index, variable in enumerate(self.variables):
            if variable.kind == "real":
                points[:, index] = variable.locate(points[:, index]) + 0.0
        return points

    def tied(self, objectives: Floats) -> Floats:
        """Objectives in which the values that differ only by rounding are one."""
        sizes = {metric.name: metric.size for metric in self.metrics}
        return tied(objectives, [sizes.get(name, 0.0) for name in self.objectives])

    def holds(self, point: Sequence[float]) -> bool:
        """Whether a named design lies in the space."""
        return all(variable.holds(entry) for variable, entry in zip(self.variables, point, strict=True))

    def named_coordinates(self) -> Floats:
        """Those of the named designs that lie in the space, as a search asks for them."""
        inside = [point for point in self.designs.values() if self.holds(point)]
        return np.array([self.coordinates(np.array([point]))[0] for point in inside])

    def label(self, name: str) -> str:
        """What to call a name of the study before a reader."""
        return self._headings.get(name, ("", ""))[0] or self.labels.get(name) or name

    def unit_of(self, name: str) -> str:
        """Of a variable, a metric, an uncertain input or a constant; '' if it has none."""
        return self._headings.get(name, ("", ""))[1] or self.constant_units.get(name, "")

    @cached_property
    def _headings(self) -> dict[str, tuple[str, str]]:
        named: list[Variable | Metric | Uncertain] = [*self.variables, *self.metrics, *self.uncertain]
        return {each.name: (each.label, each.unit) for each in named}

    def coordinates(self, points: Floats) -> Floats:
        """The inverse of `locate`, to within rounding."""
        coordinates: Floats = points + 0.0
        for index, variable in enumerate(self.variables):
            coordinates[:, index] = variable.coordinates(points[:, index])
        return coordinates

    def unit(self, column: Column) -> str:
        """The unit of a model's input or output, or '' if none is known."""
        stored = str(column)
        while stored and stored not in self.units:
            stored = stored.rpartition(".")[0]
        return self.units.get(stored, "")
