"""The share failed against age, from the records alone: the points of a probability plot.

Right-censored records have median ranks. Any others have Turnbull's (1976) estimate, the most likely
distribution of no particular family, which without intervals is Kaplan and Meier's.
"""

from __future__ import annotations

from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from reliopt.life import Life
from reliopt_field._sample import Floats, Sample

# More distinct intervals than this are rounded outwards to so many ages, which no picture can show.
_MOST_INTERVALS, _ROUNDED_AGES = 2000, 150
_MOST_ROUNDS = 3000
_LAST_CHANGE = 1e-8
# The iteration only creeps towards a step of 0. One with less than this share of a unit is left out.
_LEAST_UNITS = 0.01
_CERTAIN = 1 - 1e-9


class Positions(NamedTuple):
    times: Floats
    fractions: Floats
    method: str


class Steps(NamedTuple):
    """An estimate of R: the ages by which it has stepped down, and its value after each."""

    times: Floats
    surviving: Floats
    start: float = 1.0


_ESTIMATES: WeakKeyDictionary[Sample, Steps] = WeakKeyDictionary()


def positions(sample: Sample, fitted: Life) -> Positions:
    """If all units entered late, `fitted` stands in for the time before the first entry."""
    if not sample.failures:
        return Positions(np.empty(0), np.empty(0), "median ranks")
    if sample.is_right_censored:
        return Positions(*sample.ranks, "median ranks")
    times, surviving, _ = steps(sample, fitted)
    fractions = 1 - surviving
    shown = (fractions > 0) & (fractions < _CERTAIN)
    method = "Turnbull's estimate" if sample.intervals else "Kaplan and Meier's estimate"
    return Positions(times[shown], fractions[shown], method)


def steps(sample: Sample, fitted: Life) -> Steps:
    if sample not in _ESTIMATES:
        _ESTIMATES[sample] = _turnbull(sample)
    times, surviving, start = _ESTIMATES[sample]
    if sample.entries.units == sample.units:
        start = float(fitted.reliability(sample.entries.times.min()))
    return Steps(times, start * surviving, start)


def _turnbull(sample: Sample) -> Steps:
    """Share each failure among the steps in its interval, take Kaplan and Meier's product, and repeat."""
    ages, lower, upper, counts, left, entered = _places(sample)
    # R can step only where the start of an interval, or a suspension, is followed by an end or an entry.
    starts, ends = np.unique(np.concatenate([lower, left])), np.unique(np.concatenate([upper, entered]))
    following = np.searchsorted(ends, starts, side="right")
    ends = ends[np.unique(following[following < len(ends)])]
    first, last = np.searchsorted(ends, lower, side="right"), np.searchsorted(ends, upper, side="right")

    def reaching(places: Any, units: Floats) -> Floats:
        """For each step, how many of `units` have their place at or after its end."""
        tally = np.bincount(np.searchsorted(ends, places, side="right"), units, len(ends) + 1)
        return np.cumsum(tally[::-1], dtype=float)[::-1][1:]

    others = reaching(left, sample.suspended.counts) - reaching(entered, sample.entries.counts)
    # The first shares are even.
    masses, surviving = np.ones(len(ends)), np.ones(len(ends))
    for _ in range(_MOST_ROUNDS if sample.intervals else 1):
        totals = np.concatenate([[0.0], np.cumsum(masses)])
        density = counts / np.maximum(totals[last] - totals[first], 1e-300)
        changes = np.bincount(first, density, len(ends) + 1) - np.bincount(last, density, len(ends) + 1)
        failing = masses * np.maximum(np.cumsum(changes)[:-1], 0.0)
        at_risk = np.cumsum(failing[::-1])[::-1] + others
        hazards = np.minimum(failing / np.maximum(at_risk, 1e-300), 1 - 1e-12)
        before, surviving = surviving, np.cumprod(1 - hazards)
        masses = hazards * surviving / (1 - hazards)
        if np.abs(surviving - before).max() < _LAST_CHANGE:
            break
    kept = failing > _LEAST_UNITS
    return Steps(ages[(ends[kept] + 1) // 2], surviving[kept])


def _places(sample: Sample) -> tuple[Any, ...]:
    """The distinct ages, and the records as places among them: 2i at age i, and 2i - 1 just before it.

    Gives the two ends and the count of each distinct interval, and the places of suspensions and entries.
    """
    exact, suspended, failed_by, between, entries = sample.kinds
    starts = between.times[:0] if between.lower is None else between.lower
    lower = np.concatenate([exact.times, np.zeros(len(failed_by)), starts])
    upper = np.concatenate([exact.times, failed_by.times, between.times])
    ages = np.unique(np.concatenate([[0.0], lower, upper, suspended.times, entries.times]))
    if sample.intervals and min(len(ages), len(upper)) > _MOST_INTERVALS:
        # Half are even in rank, and half crowd into the tails, which probability paper stretches.
        even = np.linspace(0, 1, _ROUNDED_AGES // 2)
        shares = np.concatenate([even, 1 / (1 + float(len(upper)) ** (1 - 2 * even))])
        ages = np.unique([0.0, *np.quantile(upper, shares, method="nearest"), ages[-1]])

    def floor(times: Floats) -> Any:
        return 2 * (np.searchsorted(ages, times, side="right") - 1)

    ends = 2 * np.searchsorted(ages, upper)
    width = 2 * len(ages)
    pairs, codes = np.unique(np.minimum(floor(lower), ends - 1) * width + ends, return_inverse=True)
    counts = np.bincount(codes, sample.failed.counts)
    return ages, pairs // width, pairs % width, counts, floor(suspended.times), floor(entries.times)
