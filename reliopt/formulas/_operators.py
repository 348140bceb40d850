"""The operators of formulas, each from its checked operands to a checked formula."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from reliopt import units
from reliopt.formulas import _batches as batches
from reliopt.formulas._formula import Extent, Formula, Operation, derived, extent_of, size_of_terms
from reliopt.formulas._functions import ARITHMETIC, compare, matches
from reliopt.formulas._life_units import in_hours, together
from reliopt.formulas._measures import aligned, as_quantity, expressed
from reliopt.formulas._monomials import mind_ratios, multiplied
from reliopt.formulas._values import Frame, Kind


def keeping_whole(parts: Sequence[Formula]) -> Kind:
    return Kind.REAL if any(part.kind is Kind.REAL for part in parts) else Kind.WHOLE


def extent_through(function: Callable[..., Any], *extents: Extent) -> Extent:
    """Of a function that is monotone in each of one or two arguments."""
    if not all(extents):
        return ()
    with np.errstate(all="ignore"):
        return extent_of(np.ravel(function(*np.ix_(*map(np.array, extents)))).tolist())


def prefix(operator: str, part: Formula) -> Formula:
    if operator == "not":
        return derived([part], Kind.TRUTH, lambda frame: compare("==", part.run(frame), 0.0))
    sign = -1 if operator == "-" else 1
    return derived(
        [part],
        keeping_whole([part]),
        lambda frame: float(sign) * part.run(frame),
        operation=Operation("+", (part,), (sign,)),
        extent=extent_of(sign * value for value in part.extent),
        size=part.size,
        **aligned([part])[1],
    )


def arithmetic(operators: Sequence[str], parts: Sequence[Formula]) -> Formula:
    """Operators of one precedence."""
    signs = (1, *(-1 if operator in "-/" else 1 for operator in operators))
    name = "+" if not operators or operators[0] in "+-" else "**" if operators[0] == "**" else "*"
    if name == "+":
        parts, known = aligned(parts, signs)
        cancelling = [_least(part) for part in parts] if -1 in signs else []
        known["size"] = max([*cancelling, *(part.size for part in parts)])
    elif name == "*":
        known = {"monomials": multiplied(parts, signs), "size": _size_of_product(parts, signs)}
    else:
        is_fixed = not parts[1].sources and parts[1].extent
        is_told = mind_ratios(parts[0], of_times=True)
        known = {"monomials": multiplied(parts[:1], parts[1].extent) if is_fixed and not is_told else ()}
    steps = [(ARITHMETIC[operator], part) for operator, part in zip(operators, parts[1:], strict=True)]
    extent = parts[0].extent
    for apply, part in steps:
        extent = extent_through(apply, extent, part.extent)

    def run(frame: Frame) -> Any:
        value = parts[0].run(frame)
        for apply, operand in steps:
            value = apply(value, operand.run(frame))
        return value

    kind = Kind.REAL if "/" in operators else keeping_whole(parts)
    return derived(parts, kind, run, extent=extent, operation=Operation(name, tuple(parts), signs), **known)


def _least(part: Formula) -> float:
    """A size that its value is known not to fall below."""
    is_one_signed = part.extent and part.extent[0] * part.extent[-1] > 0
    return min(map(abs, part.extent)) if is_one_signed and part.kind is not Kind.TRUTH else 0.0


def _size_of_product(parts: Sequence[Formula], signs: Sequence[int]) -> float:
    """That of its one part that depends on the design, times the constants."""
    varying = [(part, sign) for part, sign in zip(parts, signs, strict=True) if part.sources]
    constants = [(_least(part), sign) for part, sign in zip(parts, signs, strict=True) if not part.sources]
    if len(varying) != 1 or varying[0][1] < 0 or not all(value for value, _ in constants):
        return 0.0
    return varying[0][0].size * math.prod(value if sign > 0 else 1 / value for value, sign in constants)


def comparison(operator: str, left: Formula, right: Formula) -> Formula:
    def run(frame: Frame) -> Any:
        values = left.run(frame), right.run(frame)
        if left.kind.numeric and right.kind.numeric:
            # The draws are spared a second pass: rounding decides next to none of them.
            size = size_of_terms([side for side in (left, right) if not side.varies], frame)
            return compare(operator, *values, size)
        return compare(operator, batches.numbers(batches.each(matches, values, frame)), 1.0)

    return derived([left, right], Kind.TRUTH, run)


def logic(operator: str, parts: Sequence[Formula]) -> Formula:
    """`and` and `or`, which look at a later operand only for the designs that are still undecided."""
    if len(parts) == 1:
        return parts[0]

    def run(frame: Frame) -> Any:
        value = parts[0].run(frame)
        for part in parts[1:]:
            undecided = (np.abs(value) > 0) if operator == "and" else np.equal(value, 0)
            value = np.where(undecided, part.run(frame.only(undecided)), value)
        return value

    return derived(parts, Kind.joined([part.kind for part in parts]), run)


def conditional(test: Formula, first: Formula, second: Formula) -> Formula:
    known: dict[str, Any] = {}
    if first.kind.numeric != second.kind.numeric and (first.unit or second.unit):
        first, second = as_quantity(first) or first, as_quantity(second) or second
    if first.kind.numeric and second.kind.numeric:
        (first, second), known = aligned([first, second])
    elif first.kind is second.kind is Kind.LIFE:
        first, second = together([first, second])
        known = {"unit": first.unit, "is_stated": first.is_stated or second.is_stated, "name": first.name}
    else:
        # A life or a number of hours, as a duration is given.
        first, second = map(_in_hours_if_timed, (first, second))
    kind = Kind.joined([first.kind, second.kind])

    def run(frame: Frame) -> Any:
        outcome = test.run(frame)
        yes, no = np.abs(outcome) > 0, np.equal(outcome, 0)
        branches = (first, frame.only(yes)), (second, frame.only(no))
        if kind.numeric:
            one, other = (part.run(subset) for part, subset in branches)
            return np.where(yes, one, np.where(no, other, np.nan))
        frame.fault(np.isnan(outcome), "the test of an 'if' is not a number")
        return batches.merge(yes, *(batches.coded(part.run(at), at, part.kind) for part, at in branches))

    options = [*first.options, *second.options] if first.options and second.options else None
    extent = extent_of(first.extent + second.extent) if first.extent and second.extent else ()
    return replace(derived([test, first, second], kind, run, **known), options=options, extent=extent)


def _in_hours_if_timed(part: Formula) -> Formula:
    is_timed = part.kind.numeric and part.unit and units.hours_in(part.unit)
    return expressed(part, "h") if is_timed else in_hours(part)
