"""Sobol indices with intervals, from samples that may have gaps."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
_Z_95 = 1.959964
_FEWEST_SAMPLES = 8


@dataclass(frozen=True)
class Indices:
    """The shares of a metric's variance that are due to one variable. NaN if they cannot be told."""

    first: float
    """By itself."""
    total: float
    """With all its interactions."""
    first_interval: tuple[float, float]
    total_interval: tuple[float, float]
    """Both are 95 % intervals."""


def is_constant(values: Floats) -> bool:
    """Whether finite values differ by no more than rounding."""
    return bool(values.max() - values.min() <= 4 * np.finfo(float).eps * np.abs(values).max())


def indices(a: Floats, b: Floats, mixed: Floats) -> Indices:
    """From a metric on two samples, and on the first with one variable taken from the second.

    The estimators are those of Saltelli et al. (2010). A row counts only if all three values are finite.
    """
    from scipy.stats import sobol_indices

    values = np.array([a, b, mixed])
    usable = np.isfinite(values).all(axis=0)
    if usable.sum() < _FEWEST_SAMPLES:
        return Indices(math.nan, math.nan, (math.nan, math.nan), (math.nan, math.nan))
    if is_constant(values[:2, usable]):
        # A change that was seen only with the variable swapped is too rare to put a number on.
        upper = float(not is_constant(values[:, usable]))
        return Indices(0.0, 0.0, (0.0, upper), (0.0, upper))
    values /= np.abs(values[:, usable]).max()
    # A row at the mean adds nothing to any sum, so it drops out while the length stays a power of two.
    a, b, mixed = np.where(usable, values - values[:2, usable].mean(), 0.0)
    # Twice, since scipy cannot take one variable with one output.
    result = sobol_indices(func={"f_A": a, "f_B": b, "f_AB": np.array([[mixed], [mixed]])}, n=len(a))
    first, total = float(result.first_order[0]), float(result.total_order[0])
    variance = (a**2 + b**2) / 2
    return Indices(
        _share(first),
        _share(total),
        _interval(first, b * (mixed - a), variance),
        _interval(total, (a - mixed) ** 2 / 2, variance),
    )


def _interval(ratio: float, above: Floats, below: Floats) -> tuple[float, float]:
    """The delta method for a ratio of means. scipy's bootstrap takes no seed, and time that grows as n²."""
    half = _Z_95 * float(np.std(above - ratio * below, ddof=1) / below.mean()) / math.sqrt(len(above))
    centre = _share(ratio)
    return _share(centre - half), _share(centre + half)


def _share(estimate: float) -> float:
    return min(max(estimate, 0.0), 1.0) + 0.0
