"""Units on their way through formulas: where a number is converted, and where a warning is due.

A value keeps its unit through names, sums and choices. Any other arithmetic gives a bare number, since users
convert by hand. Its `monomials` remember what it was made from, so that a missing conversion can be told.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import combinations, islice, product
from typing import Any

import numpy as np

from reliopt import units
from reliopt.errors import InputError, warn
from reliopt.formulas._formula import Formula, Monomial, Operation, extent_of
from reliopt.formulas._values import Frame, Kind

_MOST_MONOMIALS = 12
_MOST_FACTORS = 8
_NEAR_ENOUGH = 0.02
"""A year of 8766 hours, or a month of 720, is still a conversion."""
_ICE_POINT = (273.0, 273.16)
"""In kelvin, as people write it."""
_GREATEST_RISE = 200.0
"""Kelvin. Added to a temperature in °C, anything less is a rise and no temperature."""


def as_quantity(text: Formula) -> Formula | None:
    """Text such as "2 yr" as a number with that unit, if every text that it can give is like that."""
    if text.kind is not Kind.TEXT or not text.options or text.objection:
        return None
    numbers: dict[Any, float] = {}
    unit = None
    for option in text.options:
        if (quantity := units.split_quantity(option)) is None:
            return None
        unit = unit or quantity[1]
        if (line := units.conversion(quantity[1], unit)) is None:
            raise InputError(f"'{option}' cannot be converted to {unit}, the unit of '{text.options[0]}'")
        numbers[option] = quantity[0] * line[0] + line[1]

    def run(frame: Frame) -> Any:
        texts = text.run(frame)
        return np.array([numbers.get(entry, np.nan) for entry in texts.values])[texts.index]

    extent = extent_of(numbers.values())
    return replace(text, kind=Kind.REAL, run=run, unit=unit, is_stated=True, extent=extent, options=None)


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


def expressed(formula: Formula, target: str, *, strict: bool = True) -> Formula:
    """A number where `target` is expected; '' is a plain number. Unless `strict`, an unlike unit only
    warns.
    """
    formula = as_quantity(formula) or formula
    unit = formula.unit
    if not formula.kind.numeric or unit == target:
        return formula
    if unit is None:
        mind_conversion(formula, target)
    elif (line := units.conversion(unit, target)) is not None:
        if line[0] != 1 and unit.startswith("delta_") and units.has_own_zero(target):
            raise InputError(
                f"{formula.name} is one temperature less another, which may be a temperature or a "
                "difference; "
                f'convert its parts first, with to(value, "{target}")'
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
    """Whether a label such as 'shifts' stands where a physical unit is needed."""
    return units.is_physical(target) and not units.is_unit(unit) and not units.is_count(unit)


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
    found = list(dict.fromkeys(part.unit for part in parts if part.unit))
    if len(found) > 1:
        found = [unit for unit in found if units.currency(unit) or units.is_physical(unit)] or found[:1]
    if not found:
        _mind_mixture(parts)
        return list(parts), {"monomials": _some(each for part in parts for each in part.monomials)}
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
        return _temperatures(parts, signs, first)
    known = {"unit": unit, "is_stated": any(part.is_stated for part in parts), "name": first.name}
    return [expressed(part, unit) if part.unit in (None, *found) else part for part in parts], known


def _temperatures(
    parts: Sequence[Formula], signs: Sequence[int], first: Formula
) -> tuple[list[Formula], dict[str, Any]]:
    """A sum in which the first temperature stands, and those added to it are differences."""
    if not units.has_own_zero(first.unit or "") and max(first.extent, default=math.inf) < _GREATEST_RISE:
        added = (part for part, sign in zip(parts, signs, strict=True) if sign > 0)
        first = next((part for part in added if part.unit and units.has_own_zero(part.unit)), first)
    unit = result = first.unit or ""
    terms = []
    for part, sign in zip(parts, signs, strict=True):
        line = units.linear(part.unit, unit) if part.unit else None
        if line is None:
            # Adding 273.15 is a conversion by hand.
            is_ice = not part.sources and part.extent and _ICE_POINT[0] <= part.extent[0] <= _ICE_POINT[1]
            if is_ice and units.factor(unit, "K") == 1 and (sign > 0) == units.has_own_zero(unit):
                result = "K" if sign > 0 else "°C"
            terms.append(part)
        elif sign < 0 and part is not first and units.has_own_zero(part.unit or "") and result == unit:
            terms.append(scaled(part, *line, unit=unit))
            result = units.difference_on(unit)
        else:
            terms.append(scaled(part, line[0], unit=unit))
            if sign > 0 and result.startswith("delta_") and units.has_own_zero(part.unit or ""):
                result = unit
    return terms, {"unit": result, "is_stated": first.is_stated, "name": first.name}


def monomials(formula: Formula) -> tuple[Monomial, ...]:
    return (Monomial(((formula.unit, 1.0),), (), formula.name),) if formula.unit else formula.monomials


def multiplied(parts: Sequence[Formula], powers: Sequence[float]) -> tuple[Monomial, ...]:
    """The monomials of a product in which each part has a power."""
    if not any(part.unit or part.monomials for part in parts):
        return ()
    terms: tuple[Monomial, ...] = (Monomial((), (), ""),)
    for part, power in zip(parts, powers, strict=True):
        is_number = not part.sources and len(part.extent) == 1 and part.extent[0] != 0
        bare = Monomial(
            (), (abs(part.extent[0]),) if is_number else (), "", is_number or part.kind is Kind.WHOLE
        )
        terms = _some(
            _times(term, other, power) for term, other in product(terms, monomials(part) or (bare,))
        )
    return tuple(term for term in terms if term.units)


def _times(one: Monomial, other: Monomial, power: float) -> Monomial:
    powers = dict(one.units)
    for unit, own in other.units:
        powers[unit] = powers.get(unit, 0.0) + own * power
    factors = (*one.factors, *(float(np.float_power(each, power)) for each in other.factors))
    kept = tuple((unit, own) for unit, own in powers.items() if own)
    return Monomial(kept, factors[-_MOST_FACTORS:], one.name or other.name, one.is_plain and other.is_plain)


def _some(terms: Iterable[Monomial]) -> tuple[Monomial, ...]:
    return tuple(islice({(term.units, term.factors): term for term in terms}.values(), _MOST_MONOMIALS))


def unconverted(formula: Formula, target: str) -> tuple[str, str] | None:
    """The name and unit of a value that this bare number should have converted to `target`, and does not."""
    for term in formula.monomials:
        if term.units == ((target, 1.0),):
            continue
        physical = [(unit, power) for unit, power in term.units if units.is_physical(unit)]
        whole = _factor(physical, target) if len(physical) > 1 else None
        for some in [physical] if whole else [[each] for each in physical]:
            needed = whole or _factor(some, target)
            if needed and not _converts(term.factors, needed):
                return term.name, " and ".join(units.as_shown(unit) for unit, _ in some)
    return None


def mind_conversion(formula: Formula, target: str) -> None:
    if found := unconverted(formula, target):
        name, unit = found
        advice = (
            f'write to({name}, "{target}")' if " and " not in unit else "convert each with to(value, unit)"
        )
        warn(
            f"{name} is in {unit}, and {target or 'a plain number'} is needed here; arithmetic converts "
            "no units, "
            f"so {advice}"
        )


def _mind_mixture(parts: Sequence[Formula]) -> None:
    """Bare terms that are alike but for their units, as in `n * part.mass + n * part.lid`."""
    seen: dict[tuple[float, ...], Monomial] = {}
    for term in (term for part in parts for term in part.monomials):
        if term.is_plain and len(term.units) == 1 and term.units[0][1] == 1:
            first = seen.setdefault(term.factors, term)
            unit, target = term.units[0][0], first.units[0][0]
            if units.factor(unit, target) not in (None, 1):
                warn(
                    f"{first.name} is in {target} and {term.name} in {unit}; arithmetic converts no units, "
                    f'so write to({term.name}, "{target}")'
                )


def _factor(powers: Sequence[tuple[str, float]], target: str) -> float | None:
    if len(powers) == 1 and abs(powers[0][1]) == 1:
        unit, power = powers[0]
        return units.factor(unit if power == 1 else units.reciprocal(unit), target)
    if any(power % 1 for _, power in powers):
        return None
    return units.factor("*".join(f"({unit})**{power:.0f}" for unit, power in powers), target)


def _converts(factors: Sequence[float], needed: float) -> bool:
    subsets = (some for count in range(len(factors) + 1) for some in combinations(factors, count))
    return any(
        math.isclose(math.prod(some), needed, rel_tol=_NEAR_ENOUGH if some else 1e-9) for some in subsets
    )
