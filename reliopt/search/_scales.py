"""Scales on which a step toward perfect reliability counts for as much as any other step."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from reliopt.extension import Scores

Stretch = Callable[[NDArray[np.float64]], NDArray[np.float64]]

HUGE = 1e150
"""As good as infinite, but with room to square it."""
_TINY = 1e-300
_ROUNDING = float(np.finfo(np.float64).eps)


def _is_probability(values: NDArray[np.float64]) -> bool:
    """Whether an objective's finite values look like a maximised probability, whose sign was turned."""
    known = values[np.isfinite(values)]
    return bool(len(known) and known.min() >= -1 - 4 * _ROUNDING and known.max() <= 0)


def _log_hazard(values: NDArray[np.float64]) -> NDArray[np.float64]:
    """ln(-ln R) of -R. Near R = 1 it is the log of the unreliability."""
    return np.log(np.maximum(-np.log(np.maximum(-values, _TINY)), _ROUNDING / 4))


def stretch_for(values: NDArray[np.float64]) -> Stretch:
    """An increasing function that spreads out an objective whose `values` look like a probability."""
    known = values[np.isfinite(values)]
    if _is_probability(known):
        return _log_hazard
    if _is_probability(known / 100) and known.min() < -99:
        return lambda percent: _log_hazard(percent / 100)
    if len(known) and known.min() > 0 and known.max() <= 1:
        return lambda chance: np.log(np.maximum(chance, _TINY))
    return np.positive


def finite(values: NDArray[np.float64]) -> NDArray[np.float64]:
    """Infinite values, such as the life of what never fails, moved to just outside the finite ones."""
    known = np.abs(values) < HUGE
    if known.all():
        return values
    bound = 2 * np.abs(values).max(axis=0, where=known, initial=1.0)
    return np.asarray(np.clip(values, -bound, bound))


def by_rank(values: NDArray[np.float64], front: NDArray[np.float64]) -> NDArray[np.float64]:
    """Each column rescaled so that the distinct values on `front` lie evenly from 0 to 1.

    Values worse than any on the front go on past 1, in proportion to its range.
    """
    columns = []
    for column, on_front in zip(values.T, front.T, strict=True):
        knots = np.unique(on_front)
        span = max(knots[-1] - knots[0] or abs(knots[0]) or 1.0, 1 / HUGE)
        beyond = np.maximum(column - knots[-1], 0) / span
        columns.append(np.interp(column, knots, np.linspace(0, 1, len(knots))) + beyond)
    return np.column_stack(columns)


def outputs(scores: Scores) -> NDArray[np.float64]:
    """Objectives, then constraints; NaN for a design that a model refused, whatever they say."""
    values = np.column_stack([scores.objectives, scores.constraints])
    refused = (scores.violation > 0) & ~(scores.constraints > 0).any(axis=1)
    return np.where(refused[:, None] | ~(np.abs(values) < HUGE), np.nan, values)
