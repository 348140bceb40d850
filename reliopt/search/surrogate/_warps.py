"""Scales on which an output may be easier to learn: warps (Snelson, Rasmussen and Ghahramani, 2004).

A stress that spans four decades is smooth as a logarithm, and so is the unreliability of a reliability near
1. Every warp here rises, so less is still better, and a limit is still a threshold.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from reliopt.search._space import Floats

_LARGEST_EXPONENT = 200.0
_LEAST_CHANCE = 1e-80
_SHIFTS = {"near": 0.03, "far": 0.5}
"""How far below the least value a shifted logarithm has its pole, as a share of the way up to the median."""
_SATURATED = 0.5
"""A chance of exactly 0 or 1 is taken to be this share of the way there from the nearest other value."""


@dataclass(frozen=True)
class Warp:
    forward: Callable[[Floats], Floats]
    inverse: Callable[[Floats], Floats]
    log_slope: Callable[[Floats], Floats]
    """The logarithm of the derivative of `forward`, which makes the likelihoods of two warps comparable."""


def _exp(values: Floats) -> Floats:
    return np.exp(np.clip(values, -_LARGEST_EXPONENT, _LARGEST_EXPONENT))


def _logarithm(pole: float, side: int) -> Warp:
    """For values that all lie above the pole (`side` 1) or below it (-1)."""
    return Warp(
        lambda values: side * np.log(side * (values - pole)),
        lambda warped: pole + side * _exp(side * warped),
        lambda values: -np.log(side * (values - pole)),
    )


def _log_hazard(values: Floats, whole: float) -> Warp:
    """ln(-ln R), for values that are -R times `whole`."""
    inside = -values[(values > -whole) & (values < -_LEAST_CHANCE)] / whole
    least = _SATURATED * inside.min()
    most = min(1 - _SATURATED * (1 - inside.max()), np.nextafter(1, 0))

    def chance(values: Floats) -> Floats:
        return np.asarray(np.clip(-values / whole, least, most))

    return Warp(
        lambda values: np.log(-np.log(chance(values))),
        lambda warped: -whole * np.exp(-_exp(warped)),
        lambda values: -np.log(whole * chance(values)) - np.log(-np.log(chance(values))),
    )


def _inverse_sinh(width: float) -> Warp:
    """Linear within `width` of 0, and logarithmic beyond it on both sides."""
    return Warp(
        lambda values: np.arcsinh(values / width),
        lambda warped: width * (_exp(warped) - _exp(-warped)) / 2,
        lambda values: -np.log(np.hypot(values, width)),
    )


def warps_for(values: Floats, limit: float | None, *, one_best: bool) -> dict[str, Warp]:
    """The warps, by name, that are defined for all these values and for a constraint's `limit`.

    `one_best` says that only the least values matter, or those near the limit. A logarithm from just below
    the least magnifies them; along a front, it would do so at the cost of all the rest.
    """
    found = {"none": Warp(np.positive, np.positive, np.zeros_like)}
    covered = values if limit is None else np.append(values, limit)
    low, high = covered.min(), covered.max()
    # A constraint is a ratio less 1, or 1 less a ratio, so its logarithm has its pole at -1 or at 1.
    pole = 0 if limit is None else 1
    if low > -pole:
        found["log"] = _logarithm(-pole, 1)
    if high < pole:
        found["log of the negative"] = _logarithm(pole, -1)
    middle = float(np.median(np.unique(covered)))
    for name, share in _SHIFTS.items():
        if one_best and (floor := low - share * (middle - low)) < low:
            found[f"log from {name} below"] = _logarithm(floor, 1)
    if limit is None:
        whole = 1.0 if low >= -1 else 100.0
        if low >= -whole and high <= 0 and ((values > -whole) & (values < -_LEAST_CHANCE)).any():
            found["log hazard"] = _log_hazard(values, whole)
    elif (width := float(np.quantile(np.abs(values), 0.25))) > 0:
        found["inverse sinh"] = _inverse_sinh(width)
    return found
