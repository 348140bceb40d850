"""Conversion between units, and numbers that are written with one."""

from __future__ import annotations

import itertools
import math
import re
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple

from reliopt.errors import InputError, warn
from reliopt.units._pint import registry
from reliopt.units._sizes import HOURS_PER_YEAR, METRE, Size
from reliopt.units._spelling import Spelt, parse_unit, with_carets
from reliopt.units._words import READ_WITH_WARNING, WEIGHTS, Meaning, meanings, singular, size_of

__all__ = ["HOURS_PER_YEAR", "convert", "is_unit", "parse_quantity"]

_QUANTITY = re.compile(
    r"\s*(?P<number>[-+]?(?:\d+\.?\d*|\.\d+))(?:(?:[eE]|\s*[x×*·]\s*10(?:\^|\*\*))(?P<exponent>[-+]?\d+))?"
    r"\s*(?P<unit>.*?)\s*",
    re.DOTALL,
)
# A speed in rpm is one in 1/min, a period in h/cycle one in h, and a displacement in cm3/rev one in cm3.
_TURNS_LEFT_OUT = (({"second": -1}, 1), ({"second": 1}, -1), ({"meter": 3}, -1), ({"meter": -3}, 1))
_POWER_LEVELS = ("dBm", "dBW", "dBu")
_AS_WEIGHT = "as weight: "
_MINUTE_OR_MINIMUM = ("Min", "MIN", "Min.", "MIN.")


class _Rule(NamedTuple):
    """A number in the target is factor · number + offset."""

    factor: Fraction
    offset: Fraction


def is_unit(text: str) -> bool:
    """Whether `text` names a physical unit. Currencies, counts and bare scales such as 'thousands' do not."""
    try:
        parse_unit(text)
    except InputError:
        return False
    return True


def convert(value: Any, unit: str, target: str) -> Any:
    """A number or an array in `unit`, expressed in `target`."""
    if unit.strip() == target:
        return value
    if unit in _POWER_LEVELS or target in _POWER_LEVELS:
        return _convert_level(value, unit, target)
    (factor, offset), doubt = _rule(unit, target)
    if doubt:
        warn(doubt)
    if isinstance(value, list | tuple):
        import numpy as np

        value = np.asarray(value, dtype=float)
    # Dividing by 1000 is exact more often than multiplying by 0.001.
    scaled = value / float(factor.denominator) if factor.numerator == 1 else value * float(factor)
    return scaled + float(offset) if offset else scaled


def line_between(unit: str, target: str) -> tuple[float, float]:
    """The factor and the offset of `convert`, without its warning."""
    factor, offset = _rule(unit, target)[0]
    return float(factor), float(offset)


def read_quantity(text: str) -> tuple[float, str] | None:
    """The number that `text` starts with, and whatever follows it."""
    match = _QUANTITY.fullmatch(re.sub(r"^\s*10(?:\^|\*\*)", "1e", with_carets(text[:200]).replace("−", "-")))
    if (
        match is None
        or match["unit"][:1] == ","
        or (match["unit"][:1].isdigit() and match["unit"][:2] != "1/")
    ):
        return None
    return float(f"{match['number']}e{match['exponent'] or 0}"), match["unit"]


def parse_quantity(text: str, target: str) -> float:
    """Text such as '10 yr', as a number in `target`. A bare number is already in that unit."""
    if (quantity := read_quantity(text)) is None:
        example = f"a number in {target}, or text such as '10 {target}'" if target else "a number"
        raise InputError(f"found '{text[:60]}', expected {example} (a formula starts with '=')")
    return float(convert(*quantity, target)) if quantity[1] else quantity[0]


def _convert_level(value: Any, unit: str, target: str) -> Any:
    """Power in decibels, to or from watts."""
    watts = (
        convert(value, unit, "W") if unit not in _POWER_LEVELS else registry().Quantity(value, unit).m_as("W")
    )
    return (
        convert(watts, "W", target)
        if target not in _POWER_LEVELS
        else registry().Quantity(watts, "W").m_as(target)
    )


@lru_cache(maxsize=1024)
def _rule(unit: str, target: str) -> tuple[_Rule, str]:
    """How to convert, and a warning if a word had to be given one of its meanings."""
    source, goal = _with_weights(parse_unit(unit)), _with_weights(parse_unit(target))
    choices = {word: _meanings(word) for word, _ in (*source.words, *goal.words)}
    rules: dict[_Rule, dict[str, Meaning]] = {}
    for chosen in itertools.product(*choices.values()):
        reading = dict(zip(choices, chosen, strict=True))
        if rule := _rule_between(_size(source, reading), _size(goal, reading)):
            rules.setdefault(rule, reading)
    if not rules or _is_difference_for_level(unit, target):
        raise InputError(
            f"'{unit}' cannot be converted to {target or 'a plain number'}{_advice(source, goal)}"
        )
    if unit.strip() in _MINUTE_OR_MINIMUM:
        raise InputError(f"'{unit}' could mean minutes (write min) or a minimum")
    rule, first = next(iter(rules.items()))
    if len(rules) == 1:
        return rule, ""
    in_doubt = [word for word in choices if any(other[word] != first[word] for other in rules.values())]
    word = next((word for word in in_doubt if word not in READ_WITH_WARNING), in_doubt[0])
    doubt = f"'{word}' could mean " + " or ".join(meaning.description for meaning in choices[word])
    if word not in READ_WITH_WARNING:
        raise InputError(doubt if choices[word][0].description else f"'{unit}' has more than one meaning")
    return rule, f"{doubt}; it was read as the first"


def _with_weights(spelt: Spelt) -> Spelt:
    """Marks the mass in 'lb-ft' or 'kg/cm2', which may stand for its weight."""
    masses = [word for word, power in spelt.words if abs(power) == 1 and singular(word) in WEIGHTS]
    others = [(word, power) for word, power in spelt.words if word not in masses]
    if len(masses) != 1 or len(others) != 1:
        return spelt
    (length, power), of_mass = others[0], dict(spelt.words)[masses[0]]
    if meanings(length)[0].size.powers != METRE.powers or power * of_mass not in (1, -1, -2):
        return spelt
    return Spelt(spelt.scale, ((_AS_WEIGHT + masses[0], of_mass), others[0]))


def _meanings(word: str) -> tuple[Meaning, ...]:
    mass = word.removeprefix(_AS_WEIGHT)
    return meanings(word) if mass == word else (*meanings(mass), Meaning(size_of(WEIGHTS[singular(mass)])))


def _size(spelt: Spelt, reading: dict[str, Meaning]) -> Size:
    if spelt.scale == 1 and [power for _, power in spelt.words] == [1]:
        return reading[spelt.words[0][0]].size
    size = Size(spelt.scale)
    for word, power in spelt.words:
        size *= reading[word].size ** power
    return size


def _rule_between(source: Size, goal: Size) -> _Rule | None:
    is_alike = source.powers == goal.powers or any(
        all(size.powers in (powers, powers | {"turn": turns}) for size in (source, goal))
        for powers, turns in _TURNS_LEFT_OUT
    )
    factor = source.factor / goal.factor
    if not is_alike or abs(math.log10(factor.numerator) - math.log10(factor.denominator)) > 300:
        return None
    return _Rule(factor, ((source.zero or 0) - (goal.zero or 0)) / goal.factor)


def _is_difference_for_level(unit: str, target: str) -> bool:
    """Whether one is a difference of temperature, and the other a temperature in °C or °F."""
    words = [word for text in (unit, target) for word, _ in parse_unit(text).words]
    has_zero = any(meanings(word)[0].size.zero for word in words)
    return (
        len(words) == 2 and has_zero and "/" not in unit and any(word.startswith("delta_") for word in words)
    )


def _advice(source: Spelt, goal: Spelt) -> str:
    is_force = [meanings(word)[0].size.powers for word, _ in goal.words if meanings(word)] == [
        size_of("newton").powers
    ]
    if is_force and len(source.words) == 1 and singular(source.words[0][0]) in ("kg", "lb", "oz"):
        return f" (as a force, it is written {singular(source.words[0][0])}f)"
    return ""
