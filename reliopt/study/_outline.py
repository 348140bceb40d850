"""A study as plain data: all that is needed to read its results where it and its plugins are absent.

This is stored in run.db. A new field needs a default, and no field may change its meaning.
"""

from __future__ import annotations

import math
from contextlib import suppress
from decimal import Decimal
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, ConfigDict

from reliopt.errors import InputError, suggest
from reliopt.extension import Dimension
from reliopt.formulas import matches

Scalar = bool | int | float | str
Floats = NDArray[np.float64]


class _Data(BaseModel):
    model_config = ConfigDict(frozen=True, defer_build=True, ser_json_inf_nan="constants")


class Variable(_Data):
    """What the search may choose. A point holds a real variable's value, and any other's index."""

    name: str
    kind: Literal["real", "grid", "choices", "catalogue"]
    low: float = 0
    high: float = 0
    step: float = 0
    log: bool = False
    options: list[Scalar] = []
    """The choices, or a catalogue's keys."""
    cells: dict[str, list[str]] = {}
    """A catalogue's columns other than its key, as typed."""
    amounts: dict[str, list[float]] = {}
    """Those of them that hold numbers, as they were read; NaN for an empty cell."""

    @property
    def size(self) -> int | None:
        if self.kind == "grid":
            low, high, step = (Decimal(repr(number)) for number in (self.low, self.high, self.step))
            return int((high - low) / step + Decimal("1e-9")) + 1
        return None if self.kind == "real" else len(self.options)

    @property
    def numeric(self) -> bool:
        return not any(isinstance(option, str) for option in self.options)

    @property
    def whole(self) -> bool:
        if self.kind == "grid":
            return self.low % 1 == 0 and self.step % 1 == 0 and max(-self.low, self.high) < 2**53
        return self.kind == "choices" and all(isinstance(option, int) for option in self.options)

    @property
    def dimension(self) -> Dimension:
        steps = np.diff(np.array(self.options, dtype=float)) if self.numeric else np.array([1, -1])
        return Dimension(self.name, self.size, ordered=bool((steps > 0).all() or (steps < 0).all()))

    def locate(self, coordinates: Floats) -> Floats:
        """A search's coordinates, as a column of points."""
        if self.kind != "real":
            return coordinates
        low, high = (math.log(self.low), math.log(self.high)) if self.log else (self.low, self.high)
        values = low * (1 - coordinates) + high * coordinates
        inside = np.clip(np.exp(values) if self.log else values, self.low, self.high)
        return np.where(coordinates == 0, self.low, np.where(coordinates == 1, self.high, inside))

    def numbers(self, column: Floats) -> Floats:
        """The values of a numeric variable, for a column of points."""
        if self.kind == "real":
            return np.ascontiguousarray(column)
        if self.kind == "choices":
            return np.array(self.options, dtype=float)[column.astype(np.intp)]
        # Rounding to the digits that were typed makes 0.1 + 2 * 0.1 the 0.3 that was meant.
        digits = max(-int(Decimal(repr(number)).as_tuple().exponent) for number in (self.low, self.step))
        values = self.low + column * self.step
        exact = digits <= 22 and max(-self.low, self.high) * 10.0**digits < 1e15
        return (np.round(values, digits) if exact else values) + 0.0

    def values(self, column: Floats) -> NDArray[Any]:
        """The values as a user sees them, for a column of points."""
        if not self.options:
            return self.numbers(column).astype(np.int64) if self.whole else self.numbers(column)
        alike = self.numeric and len({type(option) for option in self.options}) == 1
        return np.array(self.options, dtype=None if alike else object)[column.astype(np.intp)]

    def position(self, value: Any) -> float:
        """The entry of a point for `value`, which may be text from a command line."""
        if self.options:
            return self._index(value)
        try:
            number = math.nan if isinstance(value, bool) else float(value)
        except (TypeError, ValueError):
            number = math.nan
        if self.low <= number <= self.high:
            if self.kind == "real":
                return number
            index = round((number - self.low) / self.step)
            if abs(self.low + index * self.step - number) <= 1e-6 * self.step:
                return index
        raise InputError(f"found '{value}', expected {self.describe()}")

    def _index(self, value: Any) -> int:
        texts = [str(option).lower() if isinstance(option, bool) else str(option) for option in self.options]
        for index, option in enumerate(self.options):
            if type(option) is type(value) and option == value:
                return index
        if str(value) in texts:
            return texts.index(str(value))
        with suppress(ValueError):
            value = float(value) if isinstance(value, str) and self.numeric else value
        for index, option in enumerate(self.options):
            if matches(option, value):
                return index
        raise InputError(f"'{value}' is not one of its values; {suggest(str(value), texts)}")

    def describe(self) -> str:
        if self.options:
            return "one of " + ", ".join(map(str, self.options[:12])) + ", …" * (len(self.options) > 12)
        return f"a number from {self.low:.15g} to {self.high:.15g}" + f" in steps of {self.step:.15g}" * bool(
            self.step
        )


class Metric(_Data):
    """A column of the result."""

    name: str
    formula: str
    kind: Literal["real", "whole", "truth", "text", "any"]
    """'any' for one whose kind shows only in its values, such as an external program's output."""
    unit: str = ""
    sampled: bool = False
    """Whether it depends on a model that samples."""


class Limit(_Data):
    """One comparison of a constraint; `a <= x <= b` makes two."""

    name: str
    formula: str
    operator: str
    scale: float = 1.0
    """What an excess is measured against: the size of the side that is constant."""
    textual: bool = False
    """Whether it compares text; its left side is then 1 where it is met, and its right side is 1."""

    def margin(self, left: Floats, right: Floats) -> Floats:
        """How far it is broken, relative to its scale: met at or below 0, NaN where it is unknown."""
        with np.errstate(all="ignore"):
            excess = np.where(left == right, 0.0, left - right)
            if self.operator == "!=":
                return np.where(np.isnan(excess), np.nan, excess == 0)
            signed = np.abs(excess) if self.operator == "==" else excess if "<" in self.operator else -excess
            broken = signed >= 0 if self.operator in ("<", ">") else signed > 0
            return np.where(
                broken, np.maximum(signed / self.scale, np.finfo(float).tiny), signed / self.scale
            )

    def breach(self, left: float, right: float) -> str:
        """In words, for a design that breaks it."""
        digits = next((count for count in range(6, 17) if f"{left:.{count}g}" != f"{right:.{count}g}"), 6)
        sides = f" ({left:.{digits}g} against {right:.{digits}g})" * (not self.textual)
        return f"{self.name}: {' '.join(self.formula.split())} is not met{sides}"


class Outline(_Data):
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
    """By `input:model.name` and `output:model.name`; a group's unit is that of its members."""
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

    def unit(self, column: str) -> str:
        """The unit of a column of `Evaluations`, or '' if none is known."""
        while column and column not in self.units:
            column = column.rpartition(".")[0]
        return self.units.get(column, "")
