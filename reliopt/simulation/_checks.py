"""Checks on the values that describe a system. Each error names the owner of the value."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from numbers import Integral

import numpy as np

from reliopt.errors import InputError
from reliopt.life import Life


def finite_and_not_negative(values: Sequence[float]) -> bool:
    array = np.asarray(values, dtype=float)
    return array.ndim == 1 and bool(np.all((array >= 0) & (array < math.inf)))


def require_whole(owner: str, name: str, value: object, low: int, high: float) -> None:
    if not isinstance(value, Integral) or not low <= int(value) <= high:
        allowed = f"from {low} to {high:,}" if high < math.inf else f"of at least {low}"
        raise InputError(f"{owner}: {name} is {value!r}, expected a whole number {allowed}")


def require_within(owner: str, name: str, value: float, high: float = math.inf) -> None:
    """A finite number from 0 to `high`."""
    if not (0 <= value <= high and value < math.inf):
        allowed = f"0 to {high:g}" if high < math.inf else "a finite number of at least 0"
        raise InputError(f"{owner}: {name} is {value:g}, expected {allowed}")


def require_positive(owner: str, name: str, value: float | None) -> None:
    if value is not None and not 0 < value < math.inf:
        raise InputError(f"{owner}: {name} is {value:g}, expected a finite number above 0")


def require_choice(owner: str, name: str, value: object, choices: Sequence[object]) -> None:
    if value not in choices:
        *others, last = map(repr, choices)
        raise InputError(f"{owner}: {name} is {value!r}, expected {', '.join(others)} or {last}")


def require_lives(owner: str, times: Iterable[object]) -> None:
    for time in times:
        if not isinstance(time, Life):
            raise InputError(f"{owner}: found {time!r:.60}, expected a life, such as fixed(8)")


def require_unique(what: str, names: Iterable[str]) -> None:
    for name, uses in Counter(names).most_common(1):
        if uses > 1:
            raise InputError(f"{uses} {what} are called '{name}'; each needs a name of its own")
