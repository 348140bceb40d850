"""Temperatures, and the differences between them, which share their units but not their zero."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from reliopt import units
from reliopt.formulas._formula import Formula, scaled

_ICE_POINT = (273.0, 273.16)
"""In kelvin, as people write it."""
_GREATEST_RISE = 200.0
"""Kelvin. Added to a temperature in °C, anything less is a rise and no temperature."""


def summed(
    parts: Sequence[Formula], signs: Sequence[int], first: Formula
) -> tuple[list[Formula], dict[str, Any]]:
    """A sum in which the first temperature stands, and those added to it are differences."""
    if not units.has_own_zero(first.unit or "") and max(first.extent, default=math.inf) < _GREATEST_RISE:
        added = (part for part, sign in zip(parts, signs, strict=True) if sign > 0)
        first = next((part for part in added if part.unit and units.has_own_zero(part.unit)), first)
    unit = result = first.unit or ""
    if all(part.unit is None or _is_rise(part) for part in parts):
        # The bare number in `40 + rise` is in °C.
        result = "delta_K"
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


def with_rises(parts: Sequence[Formula]) -> Sequence[Formula]:
    """80 K that are compared with `hot - 40`, or with a column of rises in °C, are no temperature."""
    if len({part.unit for part in parts}) < 2:
        return parts
    scales = [part for part in parts if part.unit and units.has_own_zero(part.unit)]
    is_difference = any(map(subtracts_bare, scales))
    is_warm = any(part.extent and part.extent[0] >= 0 for part in scales)
    return [
        replace(part, unit="delta_K")
        if (is_difference or (is_warm and not part.is_stated)) and _is_rise(part)
        else part
        for part in parts
    ]


def _is_rise(part: Formula) -> bool:
    is_kelvin = part.unit and units.linear(part.unit, "K") == (1, 0) and not part.unit.startswith("delta_")
    return bool(is_kelvin) and max(part.extent, default=math.inf) < _GREATEST_RISE


def subtracts_bare(formula: Formula) -> bool:
    """Whether this is something less a bare number."""
    operation = formula.operation
    if operation is None or operation.name != "+":
        return False
    return any(
        sign < 0 and not part.unit for sign, part in zip(operation.signs, operation.parts, strict=True)
    )
