"""Numbers as text, with enough digits to choose by: 0.99991 must not look like 0.99999, nor either like 1."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from typing import Any

_MOST_DECIMALS = 16
_SHORT_COLUMN = 50
"""Up to this length, a column gets the digits that tell its values apart."""
_WHOLE_PART = re.compile(r"(?<![\d.])\d{4,}")
_HARD_TO_READ = 6  # digits before the point


def show(value: Any, error: float | None = None, sign: str = "+/-") -> str:
    """One value, with its standard error if it has one that is more than rounding."""
    if error and isinstance(value, float) and 1e-15 * abs(value) < error < math.inf:
        texts = show_column([value], [error])
        return f"{texts[0]} {sign} {show_errors([error], texts)[0]}"
    if not isinstance(value, float) or not math.isfinite(value):
        return _plain(value)
    digits = max(7, _nines_decimals(value))
    return f"{value:.0f}" if 1e7 <= abs(value) < 1e12 else f"{value + 0.0:.{digits}g}"


def show_apart(one: float, other: float) -> tuple[str, str]:
    """Two numbers, which look alike only if they are equal."""
    texts = show(one), show(other)
    return (repr(one), repr(other)) if one != other and texts[0] == texts[1] else texts


def show_column(values: Sequence[Any], errors: Sequence[float] = ()) -> list[str]:
    """Values that line up at the decimal point. Standard errors end the digits where the noise begins."""
    numbers = [value for value in values if isinstance(value, float) and math.isfinite(value)]
    sizes = [abs(number) for number in numbers if number]
    if not sizes or any(isinstance(value, str) for value in values):
        return [show(value) for value in values]
    noise = _error_decimals(errors)
    if min(sizes) < 1e-4 or max(sizes) >= 1e12:
        if any(map(_nines_decimals, numbers)):
            return [show(value) for value in values]
        style, decimals = "e", 4 if noise is None else min(max(noise + _exponent(max(sizes)), 2), 6)
    elif noise is None:
        whole = max(_exponent(max(sizes)), 0) + 1
        usual = 3 if whole == 3 else 7 - whole
        style, decimals = "f", max(usual, 3 - _exponent(min(sizes)), *map(_nines_decimals, numbers), 0)
    else:
        style, decimals = "f", max(noise, 2 - _exponent(min(sizes)), *map(_nines_decimals, numbers), 0)

    def written(places: int) -> list[str]:
        return [f"{number + 0.0:.{places}{style}}" for number in numbers]

    if noise is None:
        distinct = len({f"{number:.10g}" for number in numbers}) if len(values) <= _SHORT_COLUMN else 0
        while decimals < _MOST_DECIMALS and len(set(written(decimals))) < distinct:
            decimals += 1
        while decimals and all(text.partition("e")[0].endswith("0") for text in written(decimals)):
            decimals -= 1
    texts = dict(zip(numbers, written(decimals), strict=True))
    return [texts.get(value) or _plain(value) for value in values]


def show_errors(errors: Sequence[float], beside: Sequence[str]) -> list[str]:
    """Standard errors to two digits, in the notation of the values that they stand beside."""
    return [
        f"{error:.{max(1 - _exponent(error), 0)}f}"
        if 1e-12 <= error < 1e12 and "e" not in value
        else f"{error:.2g}"
        for error, value in zip(errors, beside, strict=True)
    ]


def with_thousands(texts: Sequence[str]) -> list[str]:
    """A column of numbers with their thousands marked, if it holds any that is too long to read without."""
    if not any(len(digits) >= _HARD_TO_READ for text in texts for digits in _WHOLE_PART.findall(text)):
        return list(texts)
    return [_WHOLE_PART.sub(lambda digits: f"{int(digits[0]):,}", text) for text in texts]


def count(number: int, noun: str) -> str:
    """'1 design', '2,000 designs'."""
    return f"1 {noun}" if number == 1 else f"{number:,} {noun}s"


def _plain(value: Any) -> str:
    if value is None or value != value:
        return "-"
    return str(value).lower() if isinstance(value, bool) else str(value)


def _exponent(size: float) -> int:
    return math.floor(math.log10(size))


def _nines_decimals(value: float) -> int:
    """The decimals that give three digits of what a value just below 1 lacks."""
    return min(2 - _exponent(1 - value), _MOST_DECIMALS) if 0.9 < value < 1 else 0


def _error_decimals(errors: Sequence[float]) -> int | None:
    real = sorted(error for error in errors if 0 < error < math.inf)
    return min(1 - _exponent(real[len(real) // 4]), _MOST_DECIMALS) if real else None
