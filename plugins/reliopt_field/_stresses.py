"""The stresses of an accelerated test: their laws and units, and the condition of use."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

import reliopt
from reliopt.inputs import convert, parse_quantity
from reliopt_field._options import Law, Options
from reliopt_field._sample import Floats
from reliopt_field._sheet import Sheet
from reliopt_field._vocabulary import stem

BOLTZMANN = 8.617333262e-5
"""In eV/K (CODATA 2018)."""
# The kelvins in one degree, and the reading at absolute zero.
_TEMPERATURES = {"°C": (1.0, -273.15), "K": (1.0, 0.0), "°F": (5 / 9, -459.67)}
_TEMPERATURE_WORDS = {
    "K": r"\b(?:deg ?)?k$|kelvin|°k",
    "°F": r"\b(?:deg ?)?f$|fahrenheit|°f",
    "°C": r"\b(?:deg ?|degrees )?[cс]$|celsius|°[cс]",
}
# Tests are run to be extrapolated. A condition so many times their range away is more likely a slip of the
# unit.
_FURTHEST_SPANS = 8.0
_LARGEST = 1e100


@dataclass(frozen=True)
class Stress:
    name: str
    """As the user gave it."""
    header: str
    law: Law
    unit: str
    tested: tuple[float, float] = (math.nan, math.nan)
    """The lowest and the highest level in the records."""

    @property
    def floor(self) -> float:
        """Every level is above this."""
        if self.law == "arrhenius":
            return _TEMPERATURES[self.unit][1]
        return 0.0 if self.law == "power" else -_LARGEST

    def linear(self, level: Any) -> Any:
        """On the scale on which ln(life) is linear in it."""
        if self.law == "arrhenius":
            return 1 / (BOLTZMANN * _TEMPERATURES[self.unit][0] * (level - self.floor))
        return np.log(level) if self.law == "power" else level

    def level(self, linear: Any) -> Any:
        """The inverse of `linear`."""
        if self.law == "arrhenius":
            return 1 / (BOLTZMANN * _TEMPERATURES[self.unit][0] * linear) + self.floor
        return np.exp(linear) if self.law == "power" else linear

    @property
    def coefficient_name(self) -> str:
        return (
            f"{self.header}: "
            + {"arrhenius": "Ea (eV)", "power": "exponent", "exponential": "slope"}[self.law]
        )

    def written(self, level: float) -> str:
        return f"{level:.6g} {self.unit}".strip()


def read_stresses(sheet: Sheet) -> tuple[list[Stress], Floats | None]:
    """The stresses, and a column for each on its linear scale."""
    stresses, columns = [], []
    for (name, _), (header, law) in zip(sheet.asked.stress, sheet.columns.stress, strict=True):
        unit = _temperature_unit(sheet, header) if law == "arrhenius" else sheet.table.unit(header) or ""
        levels = sheet.numbers(header, unit if law == "arrhenius" and not sheet.table.unit(header) else None)
        stress = Stress(name, header, law, unit, (float(levels.min()), float(levels.max())))
        sheet.refuse(header, ~((levels > stress.floor) & (levels < _LARGEST)), _expected(stress))
        stresses.append(stress)
        columns.append(stress.linear(levels))
    return stresses, np.column_stack(columns) if columns else None


def read_condition(stresses: Sequence[Stress], given: Mapping[str, float | str], options: Options) -> Floats:
    """The condition on the linear scales. A bare number is in the unit of its column."""
    option, levels = options.name("condition"), {}
    for name, value in given.items():
        stress = next((s for s in stresses if name in (s.name, s.header)), None)
        stress = stress or next((s for s in stresses if stem(name) == stem(s.header)), None)
        if stress is None:
            raise reliopt.InputError(
                f"{option}: '{name}' is not a stress; give its law too, as in "
                f"{options.spell(stress={name: 'power'})}"
            )
        try:
            level = parse_quantity(value, stress.unit) if isinstance(value, str) else value
        except reliopt.InputError:
            unit = (
                f" in {stress.unit}, or one with a unit that converts to it"
                if stress.unit
                else ", as in its column"
            )
            raise reliopt.InputError(
                f"{option}: found '{value!s:.60}' for '{name}', expected a number{unit}"
            ) from None
        if not stress.floor < level < _LARGEST:
            raise reliopt.InputError(f"{option}: found {level:g} for '{name}'; {_expected(stress)}")
        levels[stress] = level
    if lacking := {stress.name: "VALUE" for stress in stresses if stress not in levels}:
        raise reliopt.InputError(
            f"say at which stress the life is wanted, with {options.spell(condition=lacking)}"
        )
    return np.array([stress.linear(levels[stress]) for stress in stresses], dtype=float)


def far_conditions(stresses: Sequence[Stress], condition: Floats) -> list[str]:
    doubts = []
    for stress, linear in zip(stresses, condition.tolist(), strict=True):
        low, high = sorted(map(stress.linear, stress.tested))
        # Use is cooler than a test, so a hotter condition may be in kelvins.
        is_too_hot = stress.law == "arrhenius" and low - linear > high - low
        if high > low and (is_too_hot or max(low - linear, linear - high) > _FURTHEST_SPANS * (high - low)):
            doubts.append(
                f"the condition, {stress.written(stress.level(linear))}, is very far from the tests of "
                f"'{stress.header}', at {stress.tested[0]:.6g} to {stress.written(stress.tested[1])}: check "
                "its unit"
            )
    return doubts


def written_condition(stresses: Sequence[Stress], condition: Floats) -> str:
    pairs = zip(stresses, condition.tolist(), strict=True)
    return ", ".join(f"{s.header} = {s.written(round(s.level(linear), 9))}" for s, linear in pairs)


def _expected(stress: Stress) -> str:
    if stress.law == "arrhenius":
        return f"expected a temperature above {stress.written(stress.floor)}"
    return "the power law needs a stress above 0" if stress.law == "power" else "it is too large a number"


def _temperature_unit(sheet: Sheet, header: str) -> str:
    unit = sheet.table.unit(header)
    text = stem(header) if unit is None else unit.casefold()
    named = next((name for name, pattern in _TEMPERATURE_WORDS.items() if re.search(pattern, text)), None)
    if named or unit is None:
        return named or "°C"
    for name in _TEMPERATURES:
        try:
            if np.allclose(convert(np.array([0.0, 100.0]), unit, name), [0, 100]):
                return name
        except reliopt.InputError:
            break
    raise reliopt.InputError(
        f"{sheet.name}, column '{header}': the law arrhenius needs a temperature in °C, K or °F, not in "
        f"'{unit}'"
    )
