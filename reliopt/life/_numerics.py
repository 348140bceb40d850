"""Numerical tools for monotone functions. None assumes a time scale, or that the function is smooth."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.intp]

_INFINITY_BITS = np.array(np.inf).view(np.int64)
_ORDER = 16
_MOST_HALVINGS = 70
_MOST_PANELS = 200_000


def log_complement(hazard: Any) -> Any:
    """ln(1 - exp(-hazard)), with full precision at both ends."""
    with np.errstate(divide="ignore"):
        return np.where(hazard < np.log(2), np.log(-np.expm1(-hazard)), np.log1p(-np.exp(-hazard)))


def hazard_from_tails(failed: Any, working: Any) -> Any:
    """The cumulative hazard, from whichever of F and R is the smaller and so holds the digits."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(failed < 0.5, -np.log1p(-failed), -np.log(working))


def first_reaching(rising: Callable[[Floats], Any], levels: Floats, *, probes: int = 256) -> Floats:
    """The least x >= 0 at which `rising` reaches each of `levels`; infinite if it never does.

    Positive floats are ordered as their bits are, so cutting the range of bit patterns finds the very
    float. When levels are few, each round tries about `probes` places in all, and fewer rounds are needed.
    """
    cuts = max(2, probes // max(1, levels.size))
    below = np.full((levels.size, 1), -1, dtype=np.int64)
    above = np.full((levels.size, 1), _INFINITY_BITS)
    while np.any(above - below > 1):
        stride = -((below - above) // cuts)
        places = np.minimum(below + stride * np.arange(1, cuts), np.minimum(above, _INFINITY_BITS - 1))
        with np.errstate(all="ignore"):
            reached = rising(places.view(np.float64)) >= levels.reshape(-1, 1)
        above = np.where(reached, places, above).min(axis=1, keepdims=True)
        below = np.where(places < above, places, below).max(axis=1, keepdims=True)
    return np.where(np.isnan(levels), np.nan, above.view(np.float64).reshape(levels.shape))


@cache
def chebyshev(order: int) -> tuple[Floats, Floats]:
    """Chebyshev points from 0 to 1, and the matrix that turns values there into series coefficients."""
    points = -np.cos(np.pi * np.arange(order + 1) / order)
    to_series = np.linalg.inv(np.polynomial.chebyshev.chebvander(points, order)).T
    return (points + 1) / 2, np.asarray(to_series, dtype=float)


@cache
def stieltjes_rule(order: int) -> Floats:
    """The matrix M for which g·M·m is the integral of g dm, both being known at the Chebyshev points."""
    series = np.polynomial.chebyshev
    points, weights = np.polynomial.legendre.leggauss(order + 1)
    basis = chebyshev(order)[1].T
    rule: Floats = (series.chebval(points, basis) * weights) @ series.chebval(points, series.chebder(basis)).T
    return rule


def integrate(
    sample: Callable[[Floats, Indices], tuple[Floats, Floats]],
    start: Floats,
    end: Floats,
    owner: Indices,
    known: Floats,
    tolerance: float,
    blur: Floats | None = None,
) -> Floats:
    """Several integrals of g dm at once, for g monotone and positive and m rising, each added to `known`.

    Integral number `owner[i]` covers the panel from `start[i]` to `end[i]`, among others.
    `sample(x, owner)` gives g and m at `x`, a row for each panel. Panels are halved until the relative
    `tolerance` is met. Monotony brackets each panel's share, so no peak or step can hide between points.
    `blur` says for each integral by how much rounding moves x; what that moves g is not chased.
    """
    points = chebyshev(_ORDER)[0]
    total = known.copy()
    for halvings in range(_MOST_HALVINGS + 1):
        places = start[:, None] + (end - start)[:, None] * points
        places[:, -1] = end
        height, measure = sample(places, owner)
        steps = np.abs(np.diff(measure))
        least = (np.minimum(height[:, 1:], height[:, :-1]) * steps).sum(axis=1)
        most = (np.maximum(height[:, 1:], height[:, :-1]) * steps).sum(axis=1)
        measure = measure - measure[:, :1]
        fine = ((height @ stieltjes_rule(_ORDER)) * measure).sum(axis=1)
        coarse = ((height[:, ::2] @ stieltjes_rule(_ORDER // 2)) * measure[:, ::2]).sum(axis=1)
        allowed = tolerance * (total + np.bincount(owner, least, len(total)))[owner] + 1e-320
        if blur is not None:
            allowed += 4 * _ORDER * (most - least) * blur[owner] / (end - start)
        middle = start + (end - start) / 2
        again = (
            (np.minimum(np.abs(fine - coarse), most - least) > allowed) & (start < middle) & (middle < end)
        )
        if halvings == _MOST_HALVINGS or len(start) > _MOST_PANELS:
            again[:] = False
        total += np.bincount(owner[~again], np.clip(fine, least, most)[~again], len(total))
        if not again.any():
            break
        start, end = np.append(start[again], middle[again]), np.append(middle[again], end[again])
        owner = np.tile(owner[again], 2)
    return total


def both_sides(times: Any) -> Floats:
    """Each of `times` and the float before it: as edges of panels, these confine a step to a sliver."""
    return np.append(times, np.nextafter(times, 0))


def area_under(falling: Callable[[Floats], Any], corners: Any) -> float:
    """The integral from 0 to infinity of a reliability curve, which is known to bend or step at `corners`."""
    edges = np.unique(np.append(2.0 ** np.arange(-1020, 1021, 2), both_sides(corners)))
    with np.errstate(all="ignore"):
        heights = falling(edges)
    rectangles = edges * heights
    negligible = 1e-18 * rectangles.max()
    if rectangles[-1] > 1e6 * negligible:
        return np.inf
    matters = edges[1:] * heights[:-1] > negligible
    if not matters.any():
        return 0.0
    start, end = edges[:-1][matters], edges[1:][matters]
    owner = np.zeros(len(start), dtype=np.intp)
    return float(integrate(lambda time, _: (falling(time), time), start, end, owner, np.zeros(1), 1e-12)[0])
