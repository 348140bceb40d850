"""Checks on the parameters of lives, which are numbers or, for a batch of designs, arrays."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from reliopt.errors import InputError


@dataclass(frozen=True)
class Rule:
    """What a parameter may be."""

    wording: str
    holds: Callable[[Any], Any]
    whole: bool = False

    def check(self, function: str, name: str, value: Any) -> Any:
        """`value` as a Python number, or as an array of floats; InputError if it breaks the rule."""
        try:
            numbers = np.asarray(value)
        except ValueError:  # lists of unequal lengths
            numbers = np.asarray(None)
        if isinstance(value, int) and not isinstance(value, bool) and value.bit_length() < 1000:
            numbers = np.asarray(float(value))
        if numbers.dtype.kind not in "iuf":
            raise InputError(f"{function}: {name} must be {self.wording}, found {value!r:.60}")
        numbers = numbers.astype(float) + 0.0  # The sum turns -0.0, whose reciprocal is -inf, into 0.0.
        good = self.holds(numbers)
        if not good.all():
            found = show(numbers[~good].flat[0])
            raise InputError(f"{function}: {name} must be {self.wording}, found {found}")
        if np.ndim(numbers):
            return numbers
        return int(numbers) if self.whole else float(numbers)


MOST_UNITS = 1_000_000

FINITE = Rule("a finite number", np.isfinite)
POSITIVE = Rule("a number above 0", lambda x: x > 0)
POSITIVE_FINITE = Rule("a finite number above 0", lambda x: (x > 0) & (x < np.inf))
NOT_NEGATIVE = Rule("a number, 0 or more", lambda x: x >= 0)
NOT_NEGATIVE_FINITE = Rule("a finite number, 0 or more", lambda x: (x >= 0) & (x < np.inf))
FRACTION = Rule("a fraction from 0 to 1", lambda x: (x >= 0) & (x <= 1))
COUNT = Rule(
    f"a whole number from 1 to {MOST_UNITS:,}",
    lambda x: (x >= 1) & (x <= MOST_UNITS) & (x == np.floor(x)),
    whole=True,
)


def show(value: Any) -> str:
    """A parameter as it would be typed in a formula."""
    if isinstance(value, tuple):
        return ", ".join(map(show, value))
    if isinstance(value, float):
        return repr(float(value)).removesuffix(".0")
    return repr(value)
