"""A checked formula: how to run it, and all that is known of it before any design is evaluated."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from reliopt.errors import InputError
from reliopt.formulas._parser import MAX_DEPTH
from reliopt.formulas._syntax import Reference
from reliopt.formulas._values import Frame, Kind, constant, item

MAX_LIVES = 10_000

Extent: TypeAlias = tuple[float, ...]
"""The least, the least positive and the greatest of the finite values that something takes; none if
unknown.
"""


def extent_of(values: Iterable[float]) -> Extent:
    finite = sorted(value for value in values if math.isfinite(value))
    positive = next((value for value in finite if value > 0), None)
    return tuple(sorted({*finite[:1], *finite[-1:], *([] if positive is None else [positive])}))


class Monomial(NamedTuple):
    """A term of a bare number that was made from values with units, which shows whether it converts them."""

    units: tuple[tuple[str, float], ...]
    """Each with its power."""
    factors: tuple[float, ...]
    """The constant numbers that they were multiplied by."""
    name: str
    """One of those values, for a message."""
    is_plain: bool = True
    """Whether anything else in it is a count, and so hides no unit."""


class Operation(NamedTuple):
    """The last step of a formula, from which a study's structure is read."""

    name: str
    """'+' for a sum, '*' for a product, '**', or a function's name."""
    parts: tuple[Formula, ...]
    signs: tuple[int, ...] = ()
    """Of a sum or a product: -1 for a part that is subtracted or divides."""


@dataclass(frozen=True, eq=False)
class Formula:
    """A checked formula, or a part of one."""

    kind: Kind
    run: Callable[[Frame], Any]
    """Gives a `Value`. Call it with numpy's floating-point warnings off."""
    sources: frozenset[str] = frozenset()
    """The variables, uncertain inputs and models on which it depends, however indirectly."""
    groups: frozenset[frozenset[str]] = frozenset()
    """The sources of each of its parts."""
    varies: bool = False
    """Whether it has a value for each draw."""
    reduces: bool = False
    """Whether it takes a mean, a chance or the like over the draws."""
    unit: str | None = None
    """Of a number, or of a life's times; None if it is bare."""
    is_stated: bool = False
    """Whether the study itself states that unit, and not just a header or a model."""
    implied: str | None = None
    """What a bare number is in nonetheless: '' for a fraction, 'h' for a time of a bare life."""
    monomials: tuple[Monomial, ...] = ()
    extent: Extent = ()
    """Over all designs; of a life, that of its scale or mean."""
    size: float = 0.0
    """Its rounding is at least that of a number of this size, though it may be far smaller: 1 for `1 - x`."""
    operation: Operation | None = None
    name: str = "a value"
    """What to call it in a message."""
    options: Sequence[Any] | None = None
    """Every text that it can give, where that is known."""
    objection: str | None = None
    """Why it is no number, if one might have expected it to be."""
    nesting: tuple[int, int] = (0, 0)
    """Of a life: how deep its combinations go and how many lives they hold, through every name."""

    @property
    def is_output(self) -> bool:
        """Whether it is a model's output as that gives it, of which nothing is known beforehand."""
        return bool(self.sources) and not (self.operation or self.extent or self.monomials or self.reduces)

    @staticmethod
    def of(value: object) -> Formula:
        """A value that all designs share."""
        shared, kind = constant(value), Kind.of(value)
        return Formula(
            kind,
            lambda _: shared,
            options=[value] if isinstance(value, str) else None,
            extent=(shared,) if isinstance(shared, float) and math.isfinite(shared) else (),
        )

    def value(self) -> Any:
        """The one value of a formula that has no sources."""
        frame = Frame(np.ones(1, dtype=bool))
        with np.errstate(all="ignore"):
            result = self.run(frame)
        if frame.faults:
            raise InputError(frame.faults[0])
        return item(result, 0, self.kind)

    def holding(self, value: object) -> Formula:
        """This formula without sources, once its `value` has been worked out."""
        plain = Formula.of(value)
        extent = self.extent if self.kind is Kind.LIFE else plain.extent
        return replace(
            self, kind=plain.kind, run=plain.run, options=plain.options, extent=extent, operation=None
        )


Lookup: TypeAlias = Callable[[Reference, Kind | None], Formula]
"""Gives what a name stands for, or raises InputError. The kind is the one wanted, if any is."""


def derived(parts: Sequence[Formula], kind: Kind, run: Callable[[Frame], Any], **known: Any) -> Formula:
    """A formula that is made from `parts`."""
    sources = frozenset[str]().union(*(part.sources for part in parts))
    groups = frozenset({sources}).union(*(part.groups for part in parts))
    if kind is Kind.LIFE:
        depth, count = 1 + max(part.nesting[0] for part in parts), 1 + sum(part.nesting[1] for part in parts)
        if depth > MAX_DEPTH or count > MAX_LIVES:
            raise InputError(
                f"this life combines more than {MAX_LIVES:,} others, or nests them more than {MAX_DEPTH} "
                "deep; "
                "give series or parallel many arguments at once, and use k_of_n for like units"
            )
        known["nesting"] = depth, count
    known.setdefault("varies", any(part.varies for part in parts))
    known.setdefault("reduces", any(part.reduces for part in parts))
    return Formula(kind, run, sources, groups, **known)


def size_of_terms(formulas: Sequence[Formula], frame: Frame) -> Any:
    """The largest term of those formulas that are differences: their rounding is in proportion to it."""
    size: Any = max((formula.size for formula in formulas), default=0.0)
    for formula in formulas if frame.sizes_terms else ():
        operation = formula.operation
        if operation and operation.name == "+" and formula.kind is Kind.REAL and -1 in operation.signs:
            again = Frame(frame.active, frame.values, draws=frame.draws, sizes_terms=False)
            for part in operation.parts:
                size = np.fmax(size, np.abs(part.run(again)))
    return size


def scaled(formula: Formula, slope: float, offset: float = 0.0, *, unit: str | None) -> Formula:
    if (slope, offset) == (1, 0):
        return replace(formula, unit=unit)
    return replace(
        formula,
        kind=Kind.REAL,
        run=lambda frame: formula.run(frame) * slope + offset,
        unit=unit,
        extent=extent_of(value * slope + offset for value in formula.extent),
        size=max(formula.size * abs(slope), abs(offset)),
        operation=None if offset else Operation("*", (formula, Formula.of(slope)), (1, 1)),
    )
