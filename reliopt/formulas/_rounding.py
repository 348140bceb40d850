"""When two numbers differ only by rounding: 0.1 + 0.2 is 0.3, in a comparison and on a front."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

ROUNDING = 4e-15
"""About twenty steps of a 64-bit float. Against a limit of eleven nines, it is 0.04% of what is left."""
_SHARP_WHOLE = 0.5
"""No allowance is so large that two whole numbers are the same."""


def same(left: Any, right: Any, size: Any = 0.0) -> Any:
    """`size` is that of the terms which were added up to give them, if it is known and larger."""
    with np.errstate(invalid="ignore"):
        return (left == right) | (np.abs(left - right) <= _allowance(np.fmax(np.abs(right), size), left))


def _allowance(size: Any, value: Any) -> Any:
    allowance = ROUNDING * size
    if np.greater(allowance, _SHARP_WHOLE).any():
        return np.where(
            np.isinf(size) | ((allowance > _SHARP_WHOLE) & (np.abs(value) <= 2**53)), _SHARP_WHOLE, allowance
        )
    return allowance


def tied(table: ArrayLike, sizes: ArrayLike = 0.0) -> NDArray[np.float64]:
    """A copy in which the values of a column that differ only by rounding are one value, their least."""
    values = np.array(table, dtype=float)
    for column, size in zip(values.T, np.broadcast_to(sizes, values.shape[1]), strict=True):
        rising = np.sort(column)
        is_first = np.append(True, ~same(rising[:-1], rising[1:], size))[: len(rising)]
        if (~is_first[1:] & (rising[1:] != rising[:-1])).any():
            column[np.argsort(column)] = rising[is_first][is_first.cumsum() - 1]
    return values
