"""Units. pint is loaded only when two different units meet."""

from __future__ import annotations

import math
import re
from functools import cache
from typing import Any

from reliopt.errors import InputError

HOURS_PER_YEAR = 8760.0

_QUANTITY = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*?)\s*", re.DOTALL)
# Names with small powers, multiplied and divided: pint would also do arithmetic, at any cost.
_FACTOR = r"\(?(?:1|(?:[^\W\d]|[°%])++(?:(?:\*\*|\^)-?\d)?)\)?"
_UNIT = re.compile(rf"/?{_FACTOR}(?:\s*[*·/ ]\s*{_FACTOR}){{0,7}}")
# Spellings that pint lacks, or reads as something no engineer means (its Nm is a yarn count).
_SPELLINGS = {
    "Nm": "N*m", "kNm": "kN*m", "Nmm": "N*mm", "hrs": "h", "Hours": "h", "HOURS": "h", "yrs": "yr",
    "y": "yr", "RPM": "rpm", "rev": "revolution", "r": "revolution", "KN": "kN", "KW": "kW",
    "C": "degC", "F": "degF", "ч": "h", "час": "h", "часы": "h", "мин": "min", "с": "s", "сут": "day",
    "год": "yr", "лет": "yr", "мм": "mm", "м": "m", "км": "km", "кг": "kg", "Н": "N", "кН": "kN",
    "Нм": "N*m", "МПа": "MPa", "бар": "bar", "кВт": "kW", "об": "revolution", "л": "l",
}  # fmt: skip


@cache
def _registry() -> Any:
    import pint

    registry: Any = pint.UnitRegistry(None, on_redefinition="ignore")
    registry.load_definitions(pint.__path__[0] + "/default_en.txt")
    registry.define(f"year = {HOURS_PER_YEAR} * hour = a = yr = julian_year")
    return registry


@cache
def _parse(unit: str) -> Any:
    text = re.sub(r"[^\W\d]+", lambda word: _SPELLINGS.get(word[0], word[0]), unit.strip())
    text = text.replace("°deg", "deg")
    if text in ("", "-"):
        return _registry().dimensionless
    if len(text) <= 60 and _UNIT.fullmatch(text):
        try:
            return _registry().parse_units("1" + text if text.startswith("/") else text)
        except Exception:  # pint has no one error for text that it cannot read
            pass
    raise InputError(f"'{unit[:60]}' is not a known unit")


def is_unit(text: str) -> bool:
    """Whether `text` names a physical unit. Currencies do not."""
    try:
        _parse(text)
    except InputError:
        return False
    return True


def _radians(unit: Any) -> float:
    return float(dict((1.0 * unit).to_root_units().unit_items()).get("radian", 0))


def convert(value: Any, unit: str, target: str) -> Any:
    """A number or an array in `unit`, expressed in `target`."""
    if unit.strip() == target:
        return value
    source, goal = _parse(unit), _parse(target)
    turns = _radians(goal) - _radians(source)
    is_frequency = dict(goal.dimensionality) == {"[time]": -1}
    if source.dimensionality != goal.dimensionality or (turns and not is_frequency):
        raise InputError(f"'{unit}' cannot be converted to {target or 'a plain number'}")
    try:
        converted = _registry().Quantity(value, source).to(goal).magnitude
    except TypeError as error:  # a temperature difference for a temperature, or the reverse
        raise InputError(f"'{unit}' cannot be converted to {target}") from error
    # pint takes Hz and 1/min for radians a unit of time; a shaft's speed is counted in turns.
    return converted * math.tau**turns if turns else converted


def parse_quantity(text: str, target: str) -> float:
    """Text such as '10 yr', as a number in `target`. A bare number is already in that unit."""
    match = _QUANTITY.fullmatch(text[:200])
    if match is None or match[2][:1] == "," or (match[2][:1].isdigit() and match[2][:2] != "1/"):
        example = f"a number in {target}, or text such as '10 {target}'" if target else "a number"
        raise InputError(f"found '{text[:60]}', expected {example} (a formula starts with '=')")
    number = float(match[1])
    return float(convert(number, match[2], target)) if match[2] else number
