"""Scales on which a step toward perfect reliability counts for as much as any other step."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

_TINY = 1e-300
_ROUNDING = float(np.finfo(np.float64).eps)


def is_probability(values: NDArray[np.float64]) -> bool:
    """Whether an objective's finite values look like a maximised probability, whose sign was turned."""
    finite = values[np.isfinite(values)]
    return bool(len(finite) and finite.min() >= -1 - 4 * _ROUNDING and finite.max() <= 0)


def log_hazard(values: NDArray[np.float64]) -> NDArray[np.float64]:
    """ln(-ln R) of -R. Near R = 1 it is the log of the unreliability."""
    return np.log(np.maximum(-np.log(np.maximum(-values, _TINY)), _ROUNDING / 4))


def by_rank(values: NDArray[np.float64], front: NDArray[np.float64]) -> NDArray[np.float64]:
    """Each column rescaled so that the distinct values on `front` lie evenly from 0 to 1.

    Values worse than any on the front go on past 1, in proportion to its range.
    """
    columns = []
    for column, on_front in zip(values.T, front.T, strict=True):
        knots = np.unique(on_front)
        span = knots[-1] - knots[0] or abs(knots[0]) or 1.0
        beyond = np.maximum(column - knots[-1], 0) / span
        columns.append(np.interp(column, knots, np.linspace(0, 1, len(knots))) + beyond)
    return np.column_stack(columns)
