"""The values of a formula over a batch of designs.

A number is a float, or a float array with a row for each design; truth is 1 or 0, and NaN where it is
unknown. Text, lives and other objects are `Coded`, or a `LifeCall` that is yet to be made.

What an uncertain input reaches has the draws as a first axis, and broadcasts: its shape is (draws,
designs), or (draws, 1) if it is the same for every design.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from enum import Enum
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from reliopt.life import Life

Rows: TypeAlias = NDArray[np.intp]
Mask: TypeAlias = NDArray[np.bool_]


class Kind(Enum):
    """What a formula gives, known before it runs."""

    REAL = "a number"
    WHOLE = "a whole number"
    TRUTH = "true or false"
    TEXT = "text"
    LIFE = "a life"
    ANY = "a value of any kind"

    @property
    def numeric(self) -> bool:
        return self in (Kind.REAL, Kind.WHOLE, Kind.TRUTH)

    @staticmethod
    def of(value: object) -> Kind:
        for types, kind in _KINDS:
            if isinstance(value, types):
                return kind
        return Kind.ANY

    @staticmethod
    def joined(kinds: Sequence[Kind]) -> Kind:
        """The kind of a value that may be any one of `kinds`."""
        if len(set(kinds)) == 1:
            return kinds[0]
        if all(kind.numeric for kind in kinds):
            return Kind.REAL if Kind.REAL in kinds else Kind.WHOLE
        return Kind.ANY


_KINDS: tuple[tuple[Any, Kind], ...] = (
    (bool | np.bool_, Kind.TRUTH),
    (int | np.integer, Kind.WHOLE),
    (float | np.floating, Kind.REAL),
    (str, Kind.TEXT),
    (Life, Kind.LIFE),
)


@dataclass(frozen=True, eq=False)
class Coded:
    """Objects by design: design `i` has `values[index[i]]`. With a plain index, all have the same."""

    values: Sequence[Any]
    index: Rows | int = 0


@dataclass(frozen=True, eq=False)
class LifeCall:
    """A life for each design, kept as its recipe so that a question to it can run on arrays."""

    make: Callable[..., Life]
    arguments: tuple[Value, ...]


Value: TypeAlias = float | NDArray[np.float64] | Coded | LifeCall


@dataclass(frozen=True)
class DrawAxis:
    """What formulas need to know of the draws."""

    describe: Callable[[int, int], str]
    """The uncertain values of one draw, for one design, in words."""
    weights: NDArray[np.float64] | None = None
    """Their chances, if they are every combination; None if they are a sample."""
    first: int = 0
    """Draws before this one take no part in a mean or a chance."""


@dataclass
class Frame:
    """A batch of designs on its way through the formulas."""

    active: Mask
    """The designs whose values matter: not those that failed, or that take the other branch of an `if`."""
    values: dict[str, Value] = field(default_factory=dict)
    faults: dict[int, str] = field(default_factory=dict)
    """Why a formula could not be worked out, by design."""
    draws: DrawAxis | None = None
    doubts: dict[str, Mask] = field(default_factory=dict)
    """The designs for which a result rests on too few draws, by the words that say so."""
    gaps: dict[int, int] = field(default_factory=dict)
    """By design, a draw in which something that was reduced had no value."""
    sizes_terms: bool = True
    """False while terms are worked out again for their size, so that nested comparisons stay cheap."""

    @property
    def designs(self) -> Mask:
        """Those that are active in any draw."""
        return self.active if self.active.ndim == 1 else np.asarray(self.active.any(axis=0))

    def narrowed(self, active: Mask) -> Frame:
        return Frame(active, self.values, self.faults, self.draws, self.doubts, self.gaps, self.sizes_terms)

    def only(self, designs: Any) -> Frame:
        return self.narrowed(self.active & designs)

    def fault(self, cells: Any, message: str | NDArray[Any]) -> None:
        """`message` may be an array with one for each cell."""
        struck = cells & self.active
        messages = np.broadcast_to(np.asarray(message, dtype=object), struck.shape)
        if struck.ndim == 1:
            for row in np.flatnonzero(struck).tolist():
                self.faults.setdefault(row, messages[row])
            return
        for row in np.flatnonzero(struck.any(axis=0)).tolist():
            draw = int(struck[:, row].argmax())
            self.faults.setdefault(row, messages[draw, row] + self.in_draw(draw, row))

    def in_draw(self, draw: int, design: int) -> str:
        """The end of a reason."""
        return f" (in the draw with {self.draws.describe(draw, design)})" if self.draws else ""


def constant(value: object) -> Value:
    """A Python value as one that every design shares."""
    return as_number(value) if Kind.of(value).numeric else Coded((value,))


def as_number(value: Any) -> float:
    """A float, or NaN for what is no number."""
    try:
        return float(value) if Kind.of(value).numeric else np.nan
    except OverflowError:
        return np.inf if value > 0 else -np.inf


def item(value: Value, row: int, kind: Kind = Kind.REAL) -> Any:
    """One design's value as a plain Python object."""
    if isinstance(value, Coded):
        return value.values[value.index if isinstance(value.index, int) else value.index[row]]
    if isinstance(value, LifeCall):
        return value.make(*(item(argument, row) for argument in value.arguments))
    number = float(value[row] if isinstance(value, np.ndarray) and value.ndim else value)
    if kind is Kind.REAL or not number.is_integer():
        return number
    return bool(number) if kind is Kind.TRUTH else int(number)


def varying(value: Value) -> Iterator[NDArray[Any]]:
    """The arrays that tell one design's value from another's."""
    if isinstance(value, LifeCall):
        for argument in value.arguments:
            yield from varying(argument)
    else:
        column = value.index if isinstance(value, Coded) else value
        if isinstance(column, np.ndarray) and column.ndim:
            yield column


def flattened(values: Sequence[Value], frame: Frame) -> tuple[tuple[int, ...], list[Value], Mask]:
    """The shape that some values share, and with one row for each of its cells: they, and which are
    active.
    """
    shapes = {column.shape for value in values for column in varying(value)}
    if all(len(shape) == 1 for shape in shapes):
        return frame.active.shape[-1:], list(values), frame.designs
    shape = np.broadcast_shapes(*shapes)
    active = np.broadcast_to(frame.active, np.broadcast_shapes(shape, frame.active.shape))
    needed = active.any(axis=tuple(axis for axis in (0, 1) if shape[axis] == 1), keepdims=True)
    return shape, [_flat(value, shape) for value in values], np.ravel(needed)


def _flat(value: Value, shape: tuple[int, ...]) -> Any:
    if isinstance(value, LifeCall):
        return LifeCall(value.make, tuple(_flat(argument, shape) for argument in value.arguments))
    if isinstance(value, Coded):
        return Coded(value.values, _flat(value.index, shape))  # type: ignore[arg-type]
    return np.broadcast_to(value, shape).ravel() if isinstance(value, np.ndarray) and value.ndim else value


def distinct(values: Sequence[Value], active: Mask) -> tuple[Rows, Rows]:
    """Group the active designs that agree on all of `values`.

    Returns the first design of each group, in order, and each design's group: -1 if it is not active.
    """
    rows = np.flatnonzero(active)
    columns = [column[rows] for value in values for column in varying(value)]
    groups = np.full(len(active), -1, dtype=np.intp)
    if not columns or len(rows) < 2:
        groups[rows] = 0
        return rows[:1], groups
    table = np.ascontiguousarray(np.column_stack(columns), dtype=np.float64)
    keys = table.view(np.int64 if len(columns) == 1 else f"V{8 * len(columns)}").ravel()
    _, firsts, inverse = np.unique(keys, return_index=True, return_inverse=True)
    order = np.argsort(firsts)
    groups[rows] = np.argsort(order)[inverse]
    return rows[firsts[order]], groups
