"""A design variable, and the way between its values and the numbers that a point holds."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from contextlib import suppress
from decimal import Decimal
from functools import lru_cache
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from reliopt.errors import InputError, suggest
from reliopt.extension import Dimension
from reliopt.formulas import matches
from reliopt.outline._data import Data, Floats, Scalar
from reliopt.units import linear, split_quantity

_GRID_END_SLACK = Decimal("1e-9")
"""The share of a step by which a grid's last value may pass its maximum."""
_ON_GRID = 1e-6
"""The share of a step within which a given number is taken for a grid's value."""
_OPTIONS_SHOWN = 12


class Variable(Data):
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
    units: dict[str, str] = {}
    """Those of them that have a unit."""
    unit: str = ""
    label: str = ""
    named: list[Scalar] = []
    """Values of named designs. A real variable's are all here. Any other's are if they are not among its own,
    and have the indices -1, -2 and so on."""

    @property
    def size(self) -> int | None:
        if self.kind == "grid":
            low, high, step = (Decimal(repr(number)) for number in (self.low, self.high, self.step))
            return int((high - low) / step + _GRID_END_SLACK) + 1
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
        if self.kind == "real":
            scale = math.log10 if self.log else float
            return Dimension(self.name, ends=(scale(self.low), scale(self.high)))
        if self.kind == "grid":
            last = self.low + self.step * ((self.size or 1) - 1)
            return Dimension(self.name, self.size, ends=(self.low, last))
        steps = np.diff(np.array(self.options, dtype=float)) if self.numeric else np.array([1, -1])
        columns = [[float(option) for option in self.options]] if self.numeric else []
        amounts = tuple(map(tuple, [*columns, *self.amounts.values()]))
        ordered = bool((steps > 0).all() or (steps < 0).all())
        return Dimension(self.name, self.size, ordered, amounts=amounts)

    def coordinates(self, column: Floats) -> Floats:
        """A column of points as a search's coordinates: the inverse of `locate`, to within rounding."""
        if self.kind != "real":
            return column
        low, high = (math.log(self.low), math.log(self.high)) if self.log else (self.low, self.high)
        values = np.log(column) if self.log else column
        # In halves, since the whole range may be more than a float holds.
        return np.clip((values / 2 - low / 2) / (high / 2 - low / 2 or 1.0), 0, 1)

    def locate(self, coordinates: Floats) -> Floats:
        """A search's coordinates, as a column of points."""
        if self.kind != "real":
            return coordinates
        low, high = (math.log(self.low), math.log(self.high)) if self.log else (self.low, self.high)
        values = low * (1 - coordinates) + high * coordinates
        inside = np.clip(np.exp(values) if self.log else values, self.low, self.high)
        for value in self.named:
            if self.holds(float(value)):
                inside = np.where(
                    coordinates == self.coordinates(np.array([value], dtype=float)), float(value), inside
                )
        return np.where(coordinates == 0, self.low, np.where(coordinates == 1, self.high, inside))

    def holds(self, entry: float) -> bool:
        """Whether the entry of a point lies in the space."""
        return self.low <= entry <= self.high if self.kind == "real" else entry >= 0

    def numbers(self, column: Floats) -> Floats:
        """The values of a numeric variable, for a column of points."""
        if self.kind == "real":
            return np.ascontiguousarray(column)
        if self.kind == "choices":
            return np.array(self.every_option, dtype=float)[column.astype(np.intp)]
        # Rounding to the digits that were typed makes 0.1 + 2 * 0.1 the 0.3 that was meant.
        digits = max(_decimals(self.low), _decimals(self.step))
        values = self.low + column * self.step
        exact = digits <= 22 and max(-self.low, self.high) * 10.0**digits < 1e15
        values = values.round(digits) if exact else values
        for index, value in enumerate(self.named):
            values = np.where(column == -1 - index, value, values)
        return np.asarray(values + 0.0)

    @property
    def every_option(self) -> list[Scalar]:
        return [*self.options, *reversed(self.named)]

    def values(self, column: Floats) -> NDArray[Any]:
        """The values as a user sees them, for a column of points."""
        if not self.options:
            numbers = self.numbers(column)
            return numbers.astype(np.int64) if self.whole and not (numbers % 1).any() else numbers
        alike = self.numeric and len({type(option) for option in self.options}) == 1
        alike = alike and not (column < 0).any()
        options = self.options if alike else self.every_option
        return np.array(options, dtype=None if alike else object)[column.astype(np.intp)]

    def position(self, value: Any) -> float:
        """The entry of a point for `value`, which may be text from a command line."""
        value = self.in_own_unit(value)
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
            if abs(self.low + index * self.step - number) <= _ON_GRID * self.step:
                return index
        raise InputError(f"found '{value}', expected {self.describe()}")

    def in_own_unit(self, value: Any) -> Any:
        """Text such as '5 cm' as a number, if this variable has a unit; anything else as it is."""
        quantity = split_quantity(value) if self.unit and self.numeric and isinstance(value, str) else None
        if quantity is None:
            return value
        if (line := linear(quantity[1], self.unit)) is None:
            raise InputError(f"'{value}' cannot be converted to {self.unit}")
        return float(f"{quantity[0] * line[0] + line[1]:.15g}")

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
        unit = f" {self.unit}" if self.unit else ""
        if self.options:
            more = ", …" if len(self.options) > _OPTIONS_SHOWN else ""
            return f"one of {', '.join(map(str, self.options[:_OPTIONS_SHOWN]))}{more}{unit}"
        steps = f" in steps of {self.step:.15g}" if self.step else ""
        return f"a number from {self.low:.15g} to {self.high:.15g}{unit}{steps}"


def is_label(texts: Iterable[str]) -> bool:
    """Whether a column has a cell such as 007, which is no quantity."""
    return any(re.match(r"0\d", text) for text in texts)


@lru_cache(typed=True)
def _decimals(number: float) -> int:
    return -int(Decimal(repr(number)).as_tuple().exponent)
