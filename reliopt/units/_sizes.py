"""The size and dimension of each everyday unit, so that a study need not wait half a second for pint.

Sizes are exact fractions of the SI base units. Every name here is also pint's, and a test holds each size to
pint's. An angle is a dimension, counted in turns, so that rpm, Hz and 1/min agree with no factor of 2π.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction

HOURS_PER_YEAR = 8760.0


@dataclass(frozen=True)
class Size:
    """A multiple of a product of base units."""

    factor: Fraction = Fraction(1)
    powers: Mapping[str, float] = field(default_factory=dict)
    zero: Fraction | None = None
    """Of a scale of temperature, in kelvins. Any product with it is a difference, and has none."""

    def __mul__(self, other: Size) -> Size:
        powers = {
            name: self.powers.get(name, 0) + other.powers.get(name, 0)
            for name in {*self.powers, *other.powers}
        }
        return Size(self.factor * other.factor, {name: power for name, power in powers.items() if power})

    def __rmul__(self, number: int | str) -> Size:
        return Size(Fraction(number) * self.factor, self.powers)

    def __truediv__(self, other: Size) -> Size:
        return self * other**-1

    def __pow__(self, exponent: int) -> Size:
        return Size(self.factor**exponent, {name: power * exponent for name, power in self.powers.items()})


ONE = Size()
METRE, KILOGRAM, SECOND, AMPERE, KELVIN, TURN = (
    Size(powers={name: 1}) for name in ("meter", "kilogram", "second", "ampere", "kelvin", "turn")
)
RADIAN = Size(1 / Fraction(math.tau), TURN.powers)
VOLT = KILOGRAM * METRE**2 / SECOND**3 / AMPERE

_MINUTE, _HOUR = 60 * SECOND, 3600 * SECOND
_YEAR = int(HOURS_PER_YEAR) * _HOUR
_INCH, _FOOT, _MILE = "0.0254" * METRE, "0.3048" * METRE, "1609.344" * METRE
_POUND = "0.45359237" * KILOGRAM
_GRAVITY = "9.80665" * METRE / SECOND**2
_NEWTON = KILOGRAM * METRE / SECOND**2
_PASCAL, _JOULE, _WATT = _NEWTON / METRE**2, _NEWTON * METRE, _NEWTON * METRE / SECOND

SIZES: dict[str, Size] = {
    "percent": "1/100" * ONE,
    "permille": "1/1000" * ONE,
    "ppm": "1e-6" * ONE,
    "second": SECOND,
    "minute": _MINUTE,
    "hour": _HOUR,
    "day": 24 * _HOUR,
    "week": 168 * _HOUR,
    "month": "1/12" * _YEAR,
    "year": _YEAR,
    "hertz": SECOND**-1,
    "turn": TURN,
    "radian": RADIAN,
    "degree": "1/360" * TURN,
    "meter": METRE,
    "micron": "1e-6" * METRE,
    "thou": "1/1000" * _INCH,
    "inch": _INCH,
    "foot": _FOOT,
    "mile": _MILE,
    "knot": 1852 * METRE / _HOUR,
    "liter": "1/1000" * METRE**3,
    "gallon": 231 * _INCH**3,
    "imperial_gallon": "0.00454609" * METRE**3,
    "gram": "1/1000" * KILOGRAM,
    "metric_ton": 1000 * KILOGRAM,
    "short_ton": 2000 * _POUND,
    "long_ton": 2240 * _POUND,
    "pound": _POUND,
    "ounce": "1/16" * _POUND,
    "newton": _NEWTON,
    "force_gram": "1/1000" * KILOGRAM * _GRAVITY,
    "force_metric_ton": 1000 * KILOGRAM * _GRAVITY,
    "force_pound": _POUND * _GRAVITY,
    "force_ounce": "1/16" * _POUND * _GRAVITY,
    "kip": 1000 * _POUND * _GRAVITY,
    "pascal": _PASCAL,
    "bar": 100_000 * _PASCAL,
    "psi": _POUND * _GRAVITY / _INCH**2,
    "joule": _JOULE,
    "watt_hour": _WATT * _HOUR,
    "watt": _WATT,
    "volt_ampere": _WATT,
    "horsepower": 550 * _FOOT * _POUND * _GRAVITY / SECOND,
    "metric_horsepower": 75 * METRE * KILOGRAM * _GRAVITY / SECOND,
    "ampere": AMPERE,
    "ampere_hour": AMPERE * _HOUR,
    "volt": VOLT,
    "ohm": VOLT / AMPERE,
    "siemens": AMPERE / VOLT,
    "farad": AMPERE * SECOND / VOLT,
    "henry": VOLT * SECOND / AMPERE,
    "tesla": VOLT * SECOND / METRE**2,
    "stokes": "1e-4" * METRE**2 / SECOND,
    "poise": "1/10" * _PASCAL * SECOND,
    "kelvin": KELVIN,
    "degC": replace(KELVIN, zero=Fraction("273.15")),
    "degF": replace("5/9" * KELVIN, zero=Fraction("459.67") * Fraction(5, 9)),
    "delta_degC": KELVIN,
    "delta_degF": "5/9" * KELVIN,
}
