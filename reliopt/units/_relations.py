"""How two units stand to each other: what formulas need to know when values with units meet.

A unit here is any text. One that is not physical, such as a currency or a remark in a header, is a label.
"""

from __future__ import annotations

import math
import re
from contextlib import suppress
from functools import cache

from reliopt.errors import InputError
from reliopt.units import _conversion
from reliopt.units._labels import currency_code, has_currency, has_scale, is_currency

_MANY_HOURS = re.compile(r"([\d.e+-]+) h")
"""The unit of a life whose rate is in FIT, say."""
_TIMES = {"h": 1.0, "yr": 8760.0, "month": 730.0, "week": 168.0, "day": 24.0, "min": 1 / 60, "s": 1 / 3600}
_DIFFERENCES = {"delta_degC": "°C", "delta_degF": "°F", "delta_K": "K"}
"""What is left when one temperature is taken from another, and the scale that it belongs to."""


def split_quantity(text: str) -> tuple[float, str] | None:
    """Text such as '2 yr' or '500 EUR', as its number and its unit."""
    found = _conversion.read_quantity(text)
    return found if found and found[1] and (currency(found[1]) or _conversion.is_unit(found[1])) else None


@cache
def currency(unit: str) -> str | None:
    """One spelling for each currency, or multiple of one; None for anything else."""
    if is_currency(unit):
        return currency_code(unit)
    return unit if has_currency(unit) and has_scale(unit) else None


@cache
def is_physical(unit: str) -> bool:
    """False for a label, and for a unit that changes nothing, such as '-'."""
    is_known = _MANY_HOURS.fullmatch(unit) or _conversion.is_unit(unit)
    return bool(is_known) and linear(unit, "") != (1.0, 0.0)


@cache
def linear(unit: str, target: str) -> tuple[float, float] | None:
    """The factor and the offset that take a number from `unit` to `target`; None if they are unlike."""
    if unit == target:
        return 1.0, 0.0
    for many, other, power in ((unit, target, 1), (target, unit, -1)):
        if (match := _MANY_HOURS.fullmatch(many)) and (line := linear("h", other)):
            return (float(match[1]) * line[0]) ** power, 0.0
    if unit in _DIFFERENCES or target in _DIFFERENCES:
        line = linear(_DIFFERENCES.get(unit, unit), _DIFFERENCES.get(target, target))
        return line and (line[0], 0.0)
    try:
        return _conversion.line_between(unit, target)
    except InputError:
        return None


def conversion(unit: str, target: str) -> tuple[float, float] | None:
    """`linear`, for a conversion that is really made: a word that has two meanings is warned of."""
    line = linear(unit, target)
    if line is not None:
        with suppress(InputError):
            _conversion.convert(1.0, unit, target)
    return line


def why_not(unit: str, target: str) -> str:
    """For two units that `linear` cannot join."""
    try:
        _conversion.convert(1.0, as_shown(unit), as_shown(target))
    except InputError as error:
        return str(error)
    return f"'{as_shown(unit)}' cannot be converted to {as_shown(target)}"


def factor(unit: str, target: str) -> float | None:
    """What takes a difference from `unit` to `target`; None if they are unlike."""
    line = linear(unit, target)
    return line and line[0]


def hours_in(unit: str) -> float | None:
    """None for a unit that is no time."""
    return factor(unit, "h")


def is_share(unit: str) -> bool:
    """Whether this is so many parts of a whole, as % is."""
    return unit.lower() in ("%", "‰", "ppm", "percent")


def has_own_zero(unit: str) -> bool:
    """Whether this is a scale of temperature such as °C, on which 0 is not nothing."""
    line = linear(unit, "K")
    return bool(line and line[1])


def difference_on(scale: str) -> str:
    """The unit of one temperature less another."""
    return "delta_degC" if factor(scale, "K") == 1 else "delta_degF"


def reciprocal(rate: str) -> str:
    """The unit of a life whose failure rate is in `rate`."""
    plain = re.fullmatch(r"(?:1\s*/|/|per\s)\s*([^\W\d]+)", rate)
    if plain and plain[1] in _TIMES:
        return plain[1]
    per_hour = factor(rate, "1/h")
    if per_hour is None:
        return plain[1] if plain else f"1/({rate})"
    named = (name for name, hours in _TIMES.items() if math.isclose(hours * per_hour, 1))
    return next(named, f"{1 / per_hour:.12g} h")


def as_shown(unit: str | None) -> str:
    """A unit for a heading."""
    return _DIFFERENCES.get(unit or "", unit or "")
