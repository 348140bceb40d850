"""Newton's method with safeguards: up a likelihood, and to the roots of many falling functions at once."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from reliopt_field._likelihood import SLOPE, Height, Likelihood
from reliopt_field._sample import Floats

MOST_STEPS = 200
_MOST_HALVINGS = 40
# Twice the rise that a step promises. The step that promises this little ends exact.
_LAST_RISE = 1e-10
# Where rounding stops the climb, a step may still promise so much.
_NOISY_RISE = 1e-5
_FLATTEST = 1e-13
# One step takes at most this share off the slope, which must stay positive.
_MOST_FLATTENING = 0.9
LEAST_SLOPE = 1e-6
"""A line that is this much flatter than the first is flat for any purpose."""


@np.errstate(all="ignore")
def climb(likelihood: Likelihood, start: Height, free: Floats, last_step: float = 0.0) -> tuple[Height, bool]:
    """The highest point from `start` along the columns of `free`, and whether it is a summit.

    A summit may lie at a slope of nearly 0, on the edge of what is allowed. A step shorter than `last_step`
    is taken without looking where it ends.
    """
    here = start
    if not free.shape[1] or here.value == -math.inf:
        return here, here.value > -math.inf
    for _ in range(MOST_STEPS):
        step = _ascent(here, free)
        rise = float(here.gradient @ step)
        if rise <= _LAST_RISE or np.abs(step).max() < last_step:
            return here._replace(point=here.point + step), True
        floor = here.value - 1e-13 * (1 + abs(here.value))
        for _ in range(_MOST_HALVINGS):
            if (there := likelihood.height(here.point + step)).value >= floor:
                break
            step /= 2
        else:
            return here, rise <= _NOISY_RISE
        if there.value <= here.value + _LAST_RISE:
            return there, rise <= _NOISY_RISE
        here = there
    return here, False


def _ascent(here: Height, free: Floats) -> Floats:
    """Newton's step, turned uphill where the likelihood is not concave."""
    information = -free.T @ here.hessian @ free
    sizes = np.sqrt(np.maximum(np.abs(np.diag(information)), _FLATTEST))
    bends, axes = np.linalg.eigh(information / np.outer(sizes, sizes))
    directions = free @ (axes / sizes[:, None])
    inverse = (directions / np.maximum(np.abs(bends), _FLATTEST)) @ directions.T
    step: Floats = inverse @ here.gradient
    furthest = -_MOST_FLATTENING * max(here.point[SLOPE] - LEAST_SLOPE, 0.0)
    if (excess := step[SLOPE] - furthest) < 0:
        step -= inverse[SLOPE] * excess / inverse[SLOPE, SLOPE]
        step[SLOPE] = furthest
    return step


@np.errstate(all="ignore")
def falling_roots(
    function: Callable[[Floats, Any], tuple[Floats, Floats]],
    start: Floats,
    reach: Any,
    tolerance: float = 1e-7,
) -> Floats:
    """Where each of many falling functions is 0.

    `function(x, rows)` gives the values and the derivatives of those in `rows`. `reach` is the longest
    first step, and the unit of `tolerance`. Each root is found as it would be alone.
    """
    roots, rows = start.astype(float), np.arange(len(start))
    reach = np.broadcast_to(reach, start.shape).astype(float)
    last_step = tolerance * reach
    low, high = np.full(len(start), -np.inf), np.full(len(start), np.inf)
    last = high.copy()
    for _ in range(MOST_STEPS):
        x = roots[rows]
        value, slope = function(x, rows)
        is_below = value > 0
        low, high = np.where(is_below, x, low), np.where(is_below, high, x)
        step = -value / slope
        is_open = np.isinf(high - low)
        # A step that is no shorter than half the last is crawling down an exponential.
        is_good = (
            (slope < 0)
            & (np.abs(step) <= np.minimum(reach, last / 2))
            & (low <= x + step)
            & (x + step <= high)
        )
        fallback = np.where(is_open, np.where(is_below, reach, -reach), (low + high) / 2 - x)
        step = np.where(is_good, step, fallback)
        roots[rows] = x + step
        going = np.abs(step) > last_step[rows]
        if not going.any():
            break
        reach = np.where(is_open & ~is_good, 2 * reach, reach)
        last = np.where(is_good, np.abs(step), np.inf)
        rows, low, high, reach, last = rows[going], low[going], high[going], reach[going], last[going]
    return roots
