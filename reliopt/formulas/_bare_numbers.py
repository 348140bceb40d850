"""Bare numbers that meet a unit: those whose own unit is implied, and those that look like a slip."""

from __future__ import annotations

import math
from collections.abc import Sequence

from reliopt import units
from reliopt.errors import warn
from reliopt.formulas._formula import Formula
from reliopt.formulas._monomials import mind_ratios

_SHORTEST_LIFE, _CLEARLY_HOURS = 100.0, 1000.0
"""A bare life with a scale below the first is not in hours, and one above the second is."""
_FAR = 100.0
"""A limit that is so many times all the values that it limits is in another unit."""


def implied_unit(formula: Formula, target: str, beside: Formula | None) -> str | None:
    """The unit of a bare number that meets `target`: none for a chance, and hours for a bare life's time."""
    if formula.implied == "":
        return "" if units.is_share(target) else None
    if formula.implied is None or (hours := units.hours_in(target)) in (None, 1):
        return None
    assert hours is not None
    scale = max(formula.extent, default=math.nan)
    if beside is None or beside.is_stated:
        is_hours = hours < 1 or not scale < _SHORTEST_LIFE
        is_clear = hours < 1 or not scale < _CLEARLY_HOURS
    else:
        # The study may work in the header's unit throughout.
        longest = max(beside.extent, default=0.0)
        is_hours = hours < 1 or (scale >= _SHORTEST_LIFE and scale > 3 * longest)
        is_clear = hours < 1 or (scale >= _CLEARLY_HOURS and scale > _FAR * longest)
    if not is_clear:
        warn(
            f"{formula.name} is of a life that has no unit, so it is taken to be in "
            f"{'h' if is_hours else target}; give the life's scale or mean a unit"
        )
    return "h" if is_hours else None


def is_bare(part: Formula) -> bool:
    return part.unit is None and part.implied is None and not part.monomials


def mind_sides(sides: Sequence[Formula]) -> None:
    """Warn of a comparison that makes sense only if its bare limit is in hours, or is a fraction."""
    if not any(side.unit for side in sides):
        any(map(mind_ratios, sides))
    for value, limit in (sides, sides[::-1]):
        is_long = value.is_stated and not value.sources and (units.hours_in(value.unit or "h") or 1) > 1
        if is_long and limit.sources and is_bare(limit) and not max(limit.extent, default=math.inf) < _FAR:
            warn(
                f"{limit.name} has no unit, so it is taken to be in {value.unit}; if it is in hours, give it "
                f'unit = "h", or write to({value.name}, "h")'
            )
            continue
        if not (value.unit and value.extent and is_bare(limit) and limit.extent and limit.extent[0] > 0):
            continue
        number, hours = limit.extent[0], units.hours_in(value.unit) or 1
        if _FAR * value.extent[-1] < number < value.extent[-1] * hours * _FAR / 10 and hours > _FAR:
            meant = f"{number:g} h"
        elif value.unit == "%" and limit.extent[-1] < 1 and value.extent[0] > _FAR / 10:
            meant = f"{100 * number:g} %"
        else:
            continue
        warn(
            f"{value.name} is in {value.unit}, and so is the bare {number:g} that it is compared with; "
            f'write "{meant}" if that is what you mean'
        )
