"""Curves on a datasheet: a table to interpolate, a formula, or one number."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pydantic import Field, GetCoreSchemaHandler
from pydantic.fields import FieldInfo
from pydantic_core import CoreSchema, PydanticUndefined, core_schema

from reliopt.arguments import WrongCall, checked, described
from reliopt.errors import InputError, suggest
from reliopt.inputs._fields import Axes, Unit
from reliopt.units import parse_quantity

# A point computed to lie on the edge of a table may miss it by a rounding error.
_EDGE_TOLERANCE = 1e-12


@dataclass(frozen=True)
class Curve:
    """A function of named axes, declared with `curve`. Call it with a number or an array for each axis.

    It never extrapolates: a point outside `span` is an `InputError`, and so is a value that is not
    finite or lies outside the declared limits.
    """

    axes: tuple[str, ...]
    _function: Callable[..., Any]
    _limits: tuple[float, float] = (-math.inf, math.inf)

    def span(self, axis: str) -> tuple[float, float]:
        """The lowest and highest position on `axis` that the curve covers. Only a table has ends."""
        index = self.axes.index(axis)
        if not isinstance(self._function, _Grid):
            return -math.inf, math.inf
        knots = self._function.knots[index]
        return knots[0], knots[-1]

    def covers(self, axis: str, position: ArrayLike) -> Any:
        """Whether each position lies within the span of `axis`."""
        low, high = self.span(axis)
        slack = _EDGE_TOLERANCE * max(abs(low), abs(high))
        return np.greater_equal(position, low - slack) & np.less_equal(position, high + slack)

    def __call__(self, **position: ArrayLike) -> Any:
        if position.keys() != set(self.axes):
            raise TypeError(f"this curve takes {', '.join(self.axes)}, not {', '.join(position)}")
        arrays = np.broadcast_arrays(*(np.asarray(position[axis], dtype=float) for axis in self.axes))
        point = dict(zip(self.axes, arrays, strict=True))
        for axis, array in point.items():
            covered = self.covers(axis, array)
            if not covered.all():
                low, high = self.span(axis)
                raise InputError(
                    f"{axis} {array[~covered].flat[0]:g} is outside the curve, "
                    f"which runs from {low:g} to {high:g}"
                )
        with np.errstate(all="ignore"):
            found = self._function(**point)
        try:
            values = np.broadcast_to(np.asarray(found, dtype=float), arrays[0].shape).copy()
        except (TypeError, ValueError) as error:
            raise InputError(f"the curve gives {found!r:.60}, expected a number") from error
        wrong = ~_allowed(values, self._limits)
        if wrong.any():
            where = ", ".join(f"{axis} {array[wrong].flat[0]:g}" for axis, array in point.items())
            raise InputError(
                f"the curve gives {values[wrong].flat[0]:g} at {where}, expected {_describe(self._limits)}"
            )
        return values[()]

    @classmethod
    def __get_pydantic_core_schema__(cls, source: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        return core_schema.is_instance_schema(cls)


@dataclass(frozen=True)
class _Constant:
    value: float

    def __call__(self, **position: NDArray[np.float64]) -> float:
        return self.value


@dataclass(frozen=True)
class _Grid:
    """Linear or bilinear interpolation. It takes the positions in the order of its knots."""

    knots: tuple[tuple[float, ...], ...]
    values: tuple[Any, ...]

    def __call__(self, **position: NDArray[np.float64]) -> Any:
        if len(self.knots) == 1:
            return np.interp(*position.values(), self.knots[0], self.values)  # type: ignore[call-overload]
        (row, down), (column, across) = map(_locate, self.knots, position.values())
        table = np.array(self.values)
        upper = table[row, column] + across * (table[row, column + 1] - table[row, column])
        lower = table[row + 1, column] + across * (table[row + 1, column + 1] - table[row + 1, column])
        # Rounding must not carry an efficiency of 1 past its limit.
        return np.clip(upper + down * (lower - upper), table.min(), table.max())


def _locate(knots: Sequence[float], position: NDArray[np.float64]) -> tuple[Any, Any]:
    """The interval that holds each position, and how far along it the position lies."""
    place = np.interp(position, knots, np.arange(len(knots)))
    index = np.minimum(place.astype(int), len(knots) - 2)
    return index, place - index


def _allowed(values: Any, limits: tuple[float, float]) -> Any:
    return np.isfinite(values) & (values >= limits[0]) & (values <= limits[1])


def _describe(limits: tuple[float, float]) -> str:
    low, high = limits
    if math.isinf(high):
        return "a finite number" if math.isinf(low) else f"a number of at least {low:g}"
    return f"a number of at most {high:g}" if math.isinf(low) else f"a number from {low:g} to {high:g}"


def _number(value: Any, unit: str, place: str, limits: tuple[float, float] = (-math.inf, math.inf)) -> float:
    if isinstance(value, str):
        try:
            value = parse_quantity(value, unit)
        except InputError as error:
            raise ValueError(f"{place}{error}") from error
    if isinstance(value, bool) or not isinstance(value, Real) or not _allowed(float(value), limits):
        raise ValueError(f"{place}found {value!r:.60}, expected {_describe(limits)}")
    return float(value)


def _items(value: Any, place: str) -> list[Any]:
    if not isinstance(value, list | tuple | np.ndarray):
        raise ValueError(f"{place}: found {value!r:.60}, expected a list")
    return list(value)


def _knots(value: Any, axis: str, unit: str) -> tuple[float, ...]:
    knots = tuple(_number(item, unit, f"{axis}: ") for item in _items(value, axis))
    if len(knots) < 2:
        raise ValueError(f"{axis} needs at least two points; for a constant, give one number and no table")
    for before, after in pairwise(knots):
        if after <= before:
            raise ValueError(f"{axis} must be sorted in increasing order, but {after:g} follows {before:g}")
    return knots


@dataclass(frozen=True)
class _CurveReader(Unit):
    """Turns what a study gives into a `Curve`. As a `Unit`, it tells the unit of the values."""

    axes: tuple[str, ...]
    axis_units: tuple[str, ...]
    limits: tuple[float, float]

    def _convert(self, value: Any) -> Any:
        if value is None:
            return None
        if isinstance(value, Curve):
            if value.axes != self.axes:
                raise ValueError(f"found a curve of {', '.join(value.axes)}, expected {', '.join(self.axes)}")
            value = value._function
        if isinstance(value, Mapping):
            return Curve(self.axes, self._grid(value), self.limits)
        if callable(value):
            return Curve(self.axes, value, self.limits)
        if isinstance(value, Real | str):
            return Curve(self.axes, _Constant(_number(value, self.symbol, "", self.limits)), self.limits)
        raise ValueError(
            f"found {value!r:.60}, expected a table of {', '.join(self.axes)} and values, "
            "a formula or a number"
        )

    def _grid(self, table: Mapping[str, Any]) -> _Grid:
        keys = (*self.axes, "values")
        for key in table:
            if key not in keys:
                raise ValueError(f"unknown key '{key}'; {suggest(str(key), keys)}")
        for key in keys:
            if key not in table:
                raise ValueError(f"'{key}' is missing; this curve needs {', '.join(keys)}")
        knots = tuple(
            _knots(table[axis], axis, unit) for axis, unit in zip(self.axes, self.axis_units, strict=True)
        )
        if len(knots) == 1:
            return _Grid(knots, self._row(table["values"], "values", len(knots[0])))
        rows = _items(table["values"], "values")
        if len(rows) != len(knots[0]):
            raise ValueError(
                f"values has {len(rows)} rows, expected {len(knots[0])}: one for each {self.axes[0]}"
            )
        width = len(knots[1])
        return _Grid(knots, tuple(self._row(row, f"values, row {n}", width) for n, row in enumerate(rows, 1)))

    def _row(self, value: Any, place: str, length: int) -> tuple[float, ...]:
        items = _items(value, place)
        if len(items) != length:
            raise ValueError(
                f"{place} has {len(items)} numbers, expected {length}: one for each {self.axes[-1]}"
            )
        return tuple(_number(item, self.symbol, f"{place}: ", self.limits) for item in items)


@checked
def curve(
    *axes: str,
    unit: str = "",
    axis_units: Sequence[str] | None = None,
    ge: float = -math.inf,
    le: float = math.inf,
    default: Any = PydanticUndefined,
    description: str | None = None,
) -> Any:
    """Declare a `Curve` input over one or two axes, whose values are in `unit` and between `ge` and `le`.

    A study gives a number, a formula in the axis names, or a table: a list for each axis, and `values`
    with a row for each point of the first axis and a column for each point of the second.
    """
    units = ("",) * len(axes) if axis_units is None else tuple(axis_units)
    for axis in axes:
        if not isinstance(axis, str):
            raise WrongCall(
                f'curve(): found {described(axis)}, expected the name of an axis, such as "speed"'
            )
    if len(axes) not in (1, 2) or len(units) != len(set(axes)) or "values" in axes:
        raise WrongCall("a curve has one or two axes, none called 'values', and a unit for each if any")
    if ge > le:
        raise WrongCall(f"curve(): ge ({ge:g}) is above le ({le:g})")
    info: FieldInfo = Field(default, description=description, validate_default=True)
    info.metadata += [Axes(axes), _CurveReader(unit, axes, units, (ge, le))]
    return info
