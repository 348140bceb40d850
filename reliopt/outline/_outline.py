"""A study as plain data: all that is needed to read its results where it and its plugins are absent.

This is stored in run.db. A new field needs a default, and no field may change its meaning.
"""

from __future__ import annotations

import math
from functools import cached_property
from typing import Literal

from reliopt.outline._columns import Column
from reliopt.outline._data import Data, Floats, Scalar
from reliopt.outline._limit import Limit
from reliopt.outline._variable import Variable


class Metric(Data):
    """A column of the result."""

    name: str
    formula: str
    kind: Literal["real", "whole", "truth", "text", "any"]
    """'any' for one whose kind shows only in its values, such as an external program's output."""
    unit: str = ""
    sampled: bool = False
    """Whether it depends on a model that samples."""

    @property
    def column(self) -> Column:
        return Column.metric(self.name)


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
    """Whether any model samples."""
    warnings: list[str] = []
    """Those raised while the study loaded."""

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

    def unit(self, column: Column) -> str:
        """The unit of a model's input or output, or '' if none is known."""
        stored = str(column)
        while stored and stored not in self.units:
            stored = stored.rpartition(".")[0]
        return self.units.get(stored, "")
