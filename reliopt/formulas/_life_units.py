"""Lives that meet times and other lives: which unit they come to share.

A bare number beside a life in years has two readings, since time is in hours but a study may work in years
throughout. The reading is settled here, once for all designs, from the extents of the two.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

from reliopt import life, units
from reliopt.errors import warn
from reliopt.formulas import _batches as batches
from reliopt.formulas._formula import Formula, Operation, extent_of, scaled
from reliopt.formulas._measures import expressed
from reliopt.formulas._monomials import converted_to, mind_conversion, unconverted
from reliopt.formulas._values import Kind

_ONLY_HOURS = 3.0
"""A bare time of more than so many of a life's scales cannot be in the life's unit."""
_DOUBTFUL_TIME, _DOUBTFUL_LIFE = 10.0, 100.0
"""Up to so many scales, a bare time or a bare life that is taken for hours is still worth a warning."""
_LONGEST_LIFE = 1000.0
"""No life that is asked about a time in its own unit is more than so many times as long."""
_LONG_DEAD = 100.0
"""Nobody asks about a time of so many scales."""


def in_unit(formula: Formula, unit: str, source: str | None = None) -> Formula:
    """A life in `unit`, from its own or from `source`."""
    factor = units.factor(source or formula.unit or unit, unit) or 1.0
    if factor == 1:
        return replace(formula, unit=unit)

    def rescale(one: life.Life) -> life.Life:
        return life.rescaled(one, factor)  # type: ignore[no-any-return]

    operation = formula.operation
    return replace(
        formula,
        run=lambda frame: batches.life(rescale, [formula.run(frame)], frame),
        unit=unit,
        extent=extent_of(scale * factor for scale in formula.extent),
        operation=Operation("rescaled", (formula, Formula.of(factor))) if operation else None,
    )


def in_hours(formula: Formula) -> Formula:
    """A life as a model takes it. One in kilometres or cycles keeps its measure."""
    is_timed = formula.kind is Kind.LIFE and formula.unit and units.hours_in(formula.unit)
    return in_unit(formula, "h") if is_timed else formula


def _longest(formula: Formula) -> float:
    return max(formula.extent, default=math.nan)


def only_hours_explain(bare: Formula, measured: Formula) -> bool:
    is_longer = (units.hours_in(measured.unit or "") or 1) > 1
    return is_longer and _longest(bare) > _ONLY_HOURS * _longest(measured)


def _reading(bare: Formula, measured: Formula) -> str:
    """The unit of a bare time or a bare life, beside a life that has one."""
    unit = measured.unit or "h"
    if units.hours_in(unit) in (None, 1):
        return unit
    is_life = bare.kind is Kind.LIFE
    if by_hand := next((each for each in (unit, "h") if converted_to(bare, each)), None):
        return by_hand
    if only_hours_explain(bare, measured):
        reading = "h"
        is_clear = _longest(bare) > (_DOUBTFUL_LIFE if is_life else _DOUBTFUL_TIME) * _longest(measured)
    else:
        reading, is_clear = unit, bool(bare.monomials) and not unconverted(bare, unit)
    # No unit changes 0, or for ever.
    if not is_clear and (is_life or bare.sources or 0 < bare.value() < math.inf):
        number = f"{_longest(bare):g}" if len(bare.extent) == 1 and not is_life else "1"
        what = bare.name if is_life or bare.name != "a value" else "the time"
        own = "" if unit[0].isdigit() else f'"{number} {unit}" or '
        warn(
            f"{measured.name} is in {unit}, and {what} beside it has no unit, so it is taken to be in "
            f'{reading}; say which you mean, as {own}"{number} h"'
        )
    return reading


def together(lives: Sequence[Formula]) -> list[Formula]:
    """Lives that are combined or chosen from, in the first unit among them."""
    first = next((each for each in lives if each.unit), None)
    if first is None or first.unit is None:
        return list(lives)
    unit = first.unit
    alike = {each: in_unit(each, unit) for each in lives if each.unit and units.factor(each.unit, unit)}
    for each in lives:
        if each.unit and each not in alike:
            warn(
                f"{first.name} is in {unit} and {each.name} in {each.unit}, which cannot be converted to it; "
                "their numbers are taken as they stand"
            )
            return [replace(each, unit=None) for each in lives]
    measured = replace(first, extent=extent_of(scale for each in alike.values() for scale in each.extent))
    return [alike.get(each) or in_unit(each, unit, _reading(each, measured)) for each in lives]


def at_time(asked: Formula, time: Formula) -> tuple[Formula, str]:
    """A time in the unit of the life that is asked about it, and that unit."""
    if time.unit and not units.is_physical(time.unit):
        time = replace(time, unit=None)
    if time.unit is None:
        unit, reading = asked.unit or "h", _reading(time, asked)
        mind_conversion(time, reading)
        return scaled(time, units.factor(reading, unit) or 1.0, unit=unit), unit
    unit = asked.unit or _unit_of_bare_life(asked, time, time.unit)
    return expressed(time, unit, strict=False), unit


def _unit_of_bare_life(asked: Formula, time: Formula, unit: str) -> str:
    """Hours, unless it would have failed long before, and the time's unit comes from a header."""
    hours = units.hours_in(unit)
    if hours is None or hours == 1:
        return unit
    scales = _longest(time) * hours / _longest(asked) if _longest(asked) else math.nan
    if not scales > (_LONG_DEAD if time.is_stated else _ONLY_HOURS):
        return "h"
    reading = "h" if time.is_stated or _longest(asked) > _LONGEST_LIFE * _longest(time) else unit
    warn(
        f"{time.name} is in {unit}, and {asked.name} has no unit, so it is taken to be in {reading}; give "
        f'its scale or mean a unit, as "{_longest(asked):g} {unit}" or "{_longest(asked):g} h"'
    )
    return reading
