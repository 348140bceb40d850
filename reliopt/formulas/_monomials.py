"""What a bare number was made from, so that a conversion by hand can be told from a missing one."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from itertools import combinations, islice, product

import numpy as np

from reliopt import units
from reliopt.errors import warn
from reliopt.formulas._formula import Formula, Monomial
from reliopt.formulas._values import Kind

_MOST_MONOMIALS = 12
_MOST_FACTORS = 8
_NEAR_ENOUGH = 0.02
"""A year of 8766 hours, or a month of 720, is still a conversion."""
_RUNNING_HOURS = (1000.0, 8784.0)
"""Of a year: multiplying by so many turns years of service into hours."""
_FEW = 12
"""A whole factor up to this counts parts."""
_UNDERFLOW = -30.0
"""An exponent below this gives a reliability that nobody asks for."""


def monomials(formula: Formula) -> tuple[Monomial, ...]:
    return (Monomial(((formula.unit, 1.0),), (), formula.name),) if formula.unit else formula.monomials


def multiplied(parts: Sequence[Formula], powers: Sequence[float]) -> tuple[Monomial, ...]:
    """The monomials of a product in which each part has a power."""
    if not any(part.unit or part.monomials for part in parts):
        return ()
    terms: tuple[Monomial, ...] = (Monomial((), (), ""),)
    for part, power in zip(parts, powers, strict=True):
        is_number = not part.sources and len(part.extent) == 1 and part.extent[0] != 0
        is_factor = is_number or (part.extent and all(map(_is_running_year, part.extent)))
        bare = Monomial(
            (), (abs(part.extent[0]),) if is_factor else (), "", is_number or part.kind is Kind.WHOLE
        )
        terms = distinct_terms(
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


def distinct_terms(terms: Iterable[Monomial]) -> tuple[Monomial, ...]:
    return tuple(islice({(term.units, term.factors): term for term in terms}.values(), _MOST_MONOMIALS))


def _physical(term: Monomial) -> list[tuple[str, float]]:
    return [(unit, power) for unit, power in term.units if units.is_physical(unit)]


def unconverted(formula: Formula, target: str) -> tuple[str, str] | None:
    """The name and unit of a value that this bare number should have converted to `target`, and does not."""
    for term in formula.monomials:
        if term.units == ((target, 1.0),):
            continue
        physical = _physical(term)
        whole = _factor(physical, target) if len(physical) > 1 else None
        for some in [physical] if whole else [[each] for each in physical]:
            needed = whole or _factor(some, target)
            if needed and not _converts(term.factors, needed):
                return term.name, " and ".join(units.as_shown(unit) for unit, _ in some)
    return None


def mind_conversion(formula: Formula, target: str) -> None:
    if found := unconverted(formula, target):
        name, unit = found
        cause, advice = f"{name} is in {unit}", f'write to({name}, "{target}")'
        if " and " in unit:
            cause, advice = f"{name} and what it meets are in {unit}", "convert each with to(value, unit)"
        warn(
            f"{cause}, and {target or 'a plain number'} is needed here; arithmetic converts no units, "
            f"so {advice}"
        )


def converted_to(formula: Formula, target: str) -> bool:
    """Whether this is made from values in other units, with the very factors that take them to `target`."""
    needs = [_factor(_physical(term), target) for term in formula.monomials if _physical(term)]
    return any(need not in (None, 1) for need in needs) and not unconverted(formula, target)


def mind_ratios(formula: Formula, *, of_times: bool = False) -> bool:
    """Warn of kN over N, or of kW times %, in a number that is used as it is. True if there was one.

    Hours over years are hours a year, so they count only if `of_times`.
    """
    for term in formula.monomials:
        physical = _physical(term)
        share = next((unit for unit, _ in physical if units.is_share(unit)), None)
        is_of_money = len(physical) == 1 and any(units.is_currency(unit) for unit, _ in term.units)
        if share and not term.factors and (len(physical) == 2 or is_of_money):
            warn(
                f"a value in {share} is multiplied or divided as it stands, and not as a fraction; "
                'write to(value, "") for the fraction'
            )
            return True
        if len(physical) != 2:
            continue
        is_timed = any(units.hours_in(unit) for unit, _ in physical)
        needed = None if share or (is_timed and not of_times) else _factor(physical, "")
        if (
            needed
            and physical[0][1] % 1 == 0
            and not _is_angle(physical)
            and not _converts(term.factors, needed)
        ):
            warn(
                f"{term.name} and what it meets are in {physical[0][0]} and {physical[1][0]}; arithmetic "
                "converts no units, so convert one of them with to(value, unit)"
            )
            return True
    return False


def _is_angle(powers: Sequence[tuple[str, float]]) -> bool:
    """Whether a unit is a plain number on its own, as degrees and revolutions are, or counts them."""
    return any(units.factor(unit, "") or units.factor(unit, "rpm") == 1 for unit, _ in powers)


def mind_exponent(exponent: Formula) -> None:
    """Of exp(-rate * t) written out, where the rate is in FIT, say, and t in hours."""
    if mind_ratios(exponent, of_times=True) or max(exponent.extent, default=0.0) > _UNDERFLOW:
        return
    for term in exponent.monomials:
        if len(term.units) == 1:
            unit, name = term.units[0][0], term.name
            for target in ("h", "1/h"):
                if units.factor(unit, target) not in (None, 1):
                    warn(
                        f"{name} is in {unit}, and this exp(…) is 0 for every design; arithmetic converts "
                        f'no units, so write to({name}, "{target}")'
                    )


def mind_mixture(parts: Sequence[Formula]) -> None:
    """Bare terms that are alike but for their units, as in `n * part.mass + n * part.lid`."""
    seen: dict[tuple[float, ...], tuple[Monomial, str]] = {}
    for term in (term for part in parts for term in part.monomials):
        own = [each for each in term.units if not units.is_count(each[0])]
        if term.is_plain and len(own) == 1 and own[0][1] == 1:
            unit = own[0][0]
            # A factor on a time is as likely a price, as in `8 * days + 10 * hours`.
            is_counted = not units.hours_in(unit) and all(each in range(_FEW + 1) for each in term.factors)
            first, target = seen.setdefault(() if is_counted else term.factors, (term, unit))
            needed = units.factor(unit, target)
            if needed and not _converts([*term.factors, *(1 / each for each in first.factors)], needed):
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
    power = next((sign for sign in (1, -1) if math.isclose(needed**sign, units.HOURS_PER_YEAR)), 0)
    return any(
        math.isclose(math.prod(some), needed, rel_tol=_NEAR_ENOUGH if some else 1e-9)
        or (math.prod(some) > 0 and _is_running_year(math.prod(some) ** power))
        for some in subsets
    )


def _is_running_year(hours: float) -> bool:
    return _RUNNING_HOURS[0] <= hours <= _RUNNING_HOURS[1]
