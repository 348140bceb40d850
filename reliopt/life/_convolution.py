"""The sum of independent lives, by numerical convolution that keeps its digits in both tails."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any

import numpy as np

from reliopt.life._base import Life, elementwise
from reliopt.life._numerics import (
    Floats,
    Indices,
    both_sides,
    chebyshev,
    first_reaching,
    hazard_from_tails,
    integrate,
)

# Beyond these cumulative hazards a tail is below 1e-307, and counts as nothing.
_HAZARD_RANGE = np.array([1e-307, 707.0])
_ORDER = 16
_TOLERANCE = 1e-8
_MOST_PIECES = 4000
_MOST_CORNERS = 200
_FIRST_CUTS = np.array([0, 1e-12, 1e-8, 1e-5, 1e-3, 0.02, 0.1, 0.25, 0.5, 1])


@lru_cache(maxsize=256)
def repeated(life: Life, count: int) -> Life:
    """The sum of `count` independent lives like `life`."""
    if count == 1:
        return life
    return _tabulate(_Term(repeated(life, count // 2)), _Term(repeated(life, count - count // 2)))


class _Term:
    """One of the two lives of a sum."""

    def __init__(self, life: Life) -> None:
        self.life = life
        self.median = float(life.b_life(0.5))
        self.corners = life.corners()


def _half_sum(one: _Term, other: _Term, times: Floats, failing: Any, known: Floats) -> Floats:
    """`known` plus the chance that `one` ends by t/2 and the sum has ended by t (if `failing`) or has not."""

    def tail(time: Floats, owner: Indices) -> Any:
        hazard = other.life.cumulative_hazard(time)
        return np.where(failing[owner, None], -np.expm1(-hazard), np.exp(-hazard))

    def sample(time: Floats, owner: Indices) -> tuple[Floats, Floats]:
        hazard = one.life.cumulative_hazard(time)
        # No panel spans the median, so each has a tail that is small throughout and holds the digits.
        measure = np.where(time[:, :1] < one.median, -np.expm1(-hazard), -np.exp(-hazard))
        return tail(times[owner, None] - time, owner), measure

    column = times[:, None]
    cuts = (column / 2 * _FIRST_CUTS, np.tile(both_sides([*one.corners, one.median]), (len(times), 1)))
    edges = np.sort(np.clip(np.hstack([*cuts, column - both_sides(other.corners)]), 0, column / 2))
    real = edges[:, 1:] > edges[:, :-1]
    at_once = one.life.unreliability(0.0) * tail(column, np.arange(len(times)))[:, 0]
    start, end = edges[:, :-1][real], edges[:, 1:][real]
    return integrate(
        sample, start, end, np.nonzero(real)[0], known + at_once, _TOLERANCE / 30, np.spacing(times)
    )


def _sum_hazard(one: _Term, other: _Term, time: Floats) -> Floats:
    """The cumulative hazard of the sum, from its lower tail in the first half and its upper tail after.

    Splitting at t/2 keeps each integral away from the start of the other life, where it may be singular.
    """
    times = time.ravel()
    failing = times < one.median + other.median
    first, second = one.life.cumulative_hazard(times / 2), other.life.cumulative_hazard(times / 2)
    overlap = np.where(failing, np.expm1(-first) * np.expm1(-second), 0.0)
    neither = np.where(failing, 0.0, np.exp(-first - second))
    if one.life is other.life:
        tail = 2 * _half_sum(one, other, times, failing, neither / 2)
    else:
        tail = _half_sum(other, one, times, failing, _half_sum(one, other, times, failing, neither))
    tail = np.clip(tail - overlap, 0, 1)
    hazard = hazard_from_tails(np.where(failing, tail, 1 - tail), np.where(failing, 1 - tail, tail))
    return np.reshape(hazard, time.shape)


@dataclass(frozen=True, eq=False)
class _Tabulated(Life):
    """ln H as a Chebyshev series in ln t on each piece between `edges`."""

    edges: Floats
    coefficients: Floats
    bends: tuple[float, ...]
    at_zero: float
    beyond: float

    @elementwise
    def cumulative_hazard(self, time: Floats) -> Any:
        piece = np.clip(np.searchsorted(self.edges, time, side="right") - 1, 0, len(self.edges) - 2)
        start, end = self.edges[piece], self.edges[piece + 1]
        place = np.clip(2 * _log_ratio(time, start) / _log_ratio(end, start) - 1, -1, 1)
        logarithm = np.polynomial.chebyshev.chebval(place, self.coefficients[:, piece], tensor=False)
        hazard = np.where(time < self.edges[-1], np.exp(logarithm), self.beyond)
        return np.where(time < self.edges[0], np.where(time < 0, 0.0, self.at_zero), hazard)

    def corners(self) -> tuple[float, ...]:
        return self.bends


def _log_ratio(later: Floats, earlier: Floats) -> Floats:
    return np.log1p((later - earlier) / earlier)


def _tabulate(one: _Term, other: _Term) -> Life:
    hazard = partial(_sum_hazard, one, other)
    sums = {a + b for a in (0.0, *one.corners) for b in (0.0, *other.corners)}
    corners = tuple(sorted(sums - {0.0})[:_MOST_CORNERS])
    with np.errstate(all="ignore"):
        first, last = np.clip(first_reaching(hazard, _HAZARD_RANGE, probes=8), 1e-305, 1e305)
        last = max(last, np.nextafter(first, np.inf))
        inner = np.append(np.geomspace(1e-300, 1e300, 7), [*corners, one.median + other.median])
        edges = np.unique(np.append(inner[(inner > first) & (inner < last)], [first, last]))
        starts, coefficients = _fit_pieces(hazard, edges[:-1], edges[1:])
        at_zero, beyond = hazard(np.array([0.0, last]))
    beyond = np.inf if beyond >= _HAZARD_RANGE[1] else beyond
    return _Tabulated(np.append(starts, last), coefficients.T.copy(), corners, at_zero, beyond)


def _fit_pieces(hazard: partial[Floats], start: Floats, end: Floats) -> tuple[Floats, Floats]:
    """Halve pieces until a series fits each. Returns their starts, in order, and their coefficients."""
    points, to_series = chebyshev(_ORDER)
    starts, series = [], []
    while len(start):
        width = _log_ratio(end, start)
        # A piece stops just short of its end, where a step may stand.
        times = start[:, None] * np.exp(width[:, None] * points)
        times = np.minimum(times, np.maximum(start, end * (1 - 1e-15))[:, None])
        values = np.clip(hazard(times), *_HAZARD_RANGE)
        logarithms = np.log(values)
        coefficients = logarithms @ to_series
        error = np.abs(coefficients[:, -3:]).max(axis=1) * np.maximum(values[:, -1], 1)
        # Where H is steep, rounding t to a float already moves it by this much.
        noise = 1e-14 * np.ptp(logarithms, axis=1) / width * np.maximum(values[:, -1], 1)
        again = (error > _TOLERANCE + noise) & (width > 1e-13) & (len(start) < _MOST_PIECES)
        starts.append(start[~again])
        series.append(coefficients[~again])
        middle = (start * np.exp(width / 2))[again]
        start, end = np.append(start[again], middle), np.append(middle, end[again])
    order = np.argsort(np.concatenate(starts))
    return np.concatenate(starts)[order], np.concatenate(series)[order]
