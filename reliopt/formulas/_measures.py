"""Units on their way through formulas: where a number is converted, and where a warning is due.

A value keeps its unit through names, sums and choices. Any other arithmetic gives a bare number, since users
convert by hand.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from reliopt import units
from reliopt.errors import InputError, warn
from reliopt.formulas._bare_numbers import implied_unit, is_bare
from reliopt.formulas._formula import Formula, extent_of, scaled
from reliopt.formulas._monomials import distinct_terms, mind_conversion, mind_mixture
from reliopt.formulas._temperatures import subtracts_bare, summed, with_rises
from reliopt.formulas._values import Frame, Kind


def as_quantity(text: Formula) -> Formula | None:
    """Text such as "2 yr" as a number with that unit, if every text that it can give is like that.

    "5%" is the fraction 0.05, as it is in a table's cell.
    """
    if text.kind is not Kind.TEXT or not text.options or text.objection:
        return None
    numbers: dict[Any, float] = {}
    unit = None
    for option in text.options:
        if (quantity := units.split_quantity(option)) is None:
            return None
        if unit is None:
            unit = "" if units.is_share(quantity[1]) else quantity[1]
        if (line := units.conversion(quantity[1], unit)) is None:
            raise InputError(f"'{option}' cannot be converted to the unit of '{text.options[0]}'")
        numbers[option] = quantity[0] * line[0] + line[1] if unit else float(f"{quantity[0] * line[0]:.15g}")

    def run(frame: Frame) -> Any:
        texts = text.run(frame)
        return np.array([numbers.get(entry, np.nan) for entry in texts.values])[texts.index]

    extent = extent_of(numbers.values())
    number = replace(text, kind=Kind.REAL, run=run, is_stated=True, extent=extent, options=None)
    return replace(number, unit=unit) if unit else replace(number, implied="")


def expressed(
    formula: Formula, target: str, *, strict: bool = True, beside: Formula | None = None
) -> Formula:
    """A number where `target` is expected, which may be the unit of a value `beside` it.

    '' is a plain number. Unless `strict`, an unlike unit only warns.
    """
    formula = as_quantity(formula) or formula
    unit = formula.unit or implied_unit(formula, target, beside)
    if not formula.kind.numeric or unit == target:
        return formula
    if unit is None:
        mind_conversion(formula, target)
        if formula.is_output and units.is_share(target):
            warn(
                f"{formula.name} has no unit, so it is taken to be in {target}; if it is a fraction, "
                f"multiply it by {units.factor('', target):.0f}"
            )
    elif (line := units.conversion(unit, target)) is not None:
        if line[0] != 1 and unit.startswith("delta_") and units.has_own_zero(target):
            raise InputError(
                f"{formula.name} is a sum that may be a temperature or a difference of two; "
                f'convert its parts first, with to(value, "{target}")'
            )
        if line[1] and not units.has_own_zero(target) and subtracts_bare(formula):
            warn(
                f"{formula.name} less a bare number is taken for a temperature; if a difference is meant, "
                f'give that number its unit, as in "40 {unit}"'
            )
        return replace(scaled(formula, *line, unit=target or None), monomials=())
    elif target and (_are_unlike(unit, target) or _is_unknown(unit, target)):
        if strict and units.is_physical(unit) and units.is_physical(target):
            raise InputError(units.why_not(unit, target))
        warn(
            f"{formula.name} is in {units.as_shown(unit)}, where {target} is needed; its number is taken "
            "as it stands"
        )
    return replace(formula, unit=target or None, monomials=())


def _is_unknown(unit: str, target: str) -> bool:
    """Whether a label such as 'shifts' stands where a physical unit is needed, or the other way round."""
    return any(
        units.is_physical(one) and not units.is_unit(other) and not units.is_count(other)
        for one, other in ((target, unit), (unit, target))
    )


def _are_unlike(one: str, other: str) -> bool:
    """Of two units that do not convert: whether both say what they measure, and differ in it."""
    kinds = [units.currency(unit) or (units.is_physical(unit) and unit) for unit in (one, other)]
    return all(kinds) and kinds[0] != kinds[1]


def aligned(
    parts: Sequence[Formula], signs: Sequence[int] | None = None
) -> tuple[list[Formula], dict[str, Any]]:
    """Parts that are compared or chosen from, or with `signs` added, in the first unit among them.

    Also gives what is known of a result that has that unit, as fields of a `Formula`.
    """
    if signs is None:
        parts = with_rises(parts)
    found = list(dict.fromkeys(part.unit for part in parts if part.unit))
    if len(found) > 1:
        found = [unit for unit in found if units.currency(unit) or units.is_physical(unit)] or found[:1]
    if not found:
        mind_mixture(parts)
        terms = distinct_terms(each for part in parts for each in part.monomials)
        implied = {part.implied for part in parts if part.sources or part.implied is not None}
        return list(parts), {"monomials": terms, "implied": implied.pop() if len(implied) == 1 else None}
    unit, first = found[0], next(part for part in parts if part.unit == found[0])
    for other in found[1:]:
        if units.linear(other, unit) is None and _are_unlike(other, unit):
            name = next(part.name for part in parts if part.unit == other)
            why = "" if units.currency(other) or units.currency(unit) else f" ({units.why_not(other, unit)})"
            warn(
                f"{first.name} is in {units.as_shown(unit)} and {name} in {units.as_shown(other)}{why}; "
                "their numbers are taken as they stand"
            )
            return list(parts), {}
    if signs is not None and len(parts) > 1 and units.factor(unit, "K"):
        return summed(parts, signs, first)
    known = {"unit": unit, "is_stated": any(part.is_stated for part in parts), "name": first.name}
    if signs and units.is_share(unit) and any(is_bare(part) and part.extent == (1,) for part in parts):
        warn(
            f'{first.name} is in {unit}, and so is the 1 beside it; write to({first.name}, "") for a fraction'
        )
    return [
        expressed(part, unit, beside=first) if part.unit in (None, *found) else part for part in parts
    ], known
