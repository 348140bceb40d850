"""The records and the fitted lives against time."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from reliopt import Axis, Figure, Series
from reliopt_field._fitting import Line
from reliopt_field._paper import series, shown_ranks, time_axis
from reliopt_field._sample import Floats, Sample

_CURVE_POINTS = 150
_MOST_BINS = 40


def figures_against_time(lines: Sequence[Line], sample: Sample, confidence: float, unit: str) -> list[Figure]:
    """The histograms and four curves. The first of `lines` is the best, and has the bounds."""
    edges = _bin_edges(sample)
    middles, width = (edges[1:] + edges[:-1]) / 2, edges[1] - edges[0]
    # A curve may be infinite at time 0.
    grid = np.linspace(max(edges[0], edges[-1] / 1000), edges[-1], _CURVE_POINTS)
    x = time_axis(unit, edges[0], edges[-1])
    times, fractions = shown_ranks(sample)
    reliability = lines[0].reliability(grid, confidence)
    failures = _binned(sample.failure_times, sample.failure_counts, edges)
    is_sound = failures >= failures.max() / 10

    def fitted(answer: Callable[[Line], Any], *band: Floats) -> list[Series]:
        curves = [
            series("dashed" if index else "line", line.family.title, grid, answer(line))
            for index, line in enumerate(lines)
        ]
        if band:
            name = f"{100 * confidence:g}% bounds"
            curves.insert(1, series("band", name, grid, band[0], band[1]))
        return curves

    def chance(title: str, symbol: str, curves: list[Series], observed: Floats) -> Figure:
        points = series("points", "median ranks", times, observed)
        return Figure(title=title, series=[*curves, points], x=x, y=Axis(label=symbol))

    def rate(title: str, symbol: str, curves: list[Series], observed: Floats, note: str) -> Figure:
        # The scale follows the sound bars. A poor fit, or the bar of a last lone unit, may leave the picture.
        top = 1.3 * np.nanmax([*observed[is_sound], np.quantile(curves[0].y, 0.8)])
        bars = series("bars", "records", middles, observed)
        y = Axis(label=symbol, unit=f"1/{unit}", limits=(0, top))
        return Figure(title=title, series=[*curves, bars], x=x, y=y, note=note)

    def histogram(what: str, ages: Floats, counts: Floats) -> list[Figure]:
        bars = series("bars", what, middles, _binned(ages, counts, edges))
        figure = Figure(title=f"Histogram of {what}", series=[bars], x=x, y=Axis(label=what.capitalize()))
        return [figure] if len(ages) else []

    surviving = fitted(lambda line: line.life.reliability(grid), reliability.low, reliability.high)
    failing = fitted(lambda line: line.life.unreliability(grid), 1 - reliability.high, 1 - reliability.low)
    densities = fitted(lambda line: line.life.density(grid))
    rates = fitted(lambda line: line.life.failure_rate(grid))
    return [
        *histogram("failures", sample.failure_times, sample.failure_counts),
        *histogram("suspensions", sample.suspension_times, sample.suspension_counts),
        chance("Reliability", "R(t)", surviving, 1 - fractions),
        chance("Failure probability", "F(t)", failing, fractions),
        rate("Density", "f(t)", densities, observed_shares(sample, edges) / width, _DENSITY_NOTE),
        rate("Failure rate", "λ(t)", rates, observed_rates(sample, edges), _RATE_NOTE),
    ]


_DENSITY_NOTE = (
    "A bar is the share of units that fail in its interval, allowing for suspensions, over its width."
)
_RATE_NOTE = "A bar is the number of failures in its interval, over the time that all units ran in it."


def _bin_edges(sample: Sample) -> Floats:
    """Bins of a round width, from 0 unless the times all lie far from it."""
    first, last = float(sample.times.min()), sample.longest
    start = first if last / 2 < first < last * (1 - 1e-6) else 0.0
    rough = (last - start) / min(_MOST_BINS, max(6, 2 * sample.failures ** (1 / 3)))
    power = 10.0 ** math.floor(math.log10(rough))
    width = power * min((1, 2, 2.5, 5, 10), key=lambda step: abs(math.log(step * power / rough)))
    edges = np.arange(max(0, math.ceil(start / width) - 1), math.ceil(last / width) + 1, dtype=float)
    edges *= width
    edges[-1] = max(edges[-1], last)
    return edges


def _binned(times: Floats, weights: Floats, edges: Floats) -> Floats:
    """Sums by bin. A time on an edge ends the bin before it."""
    bins = np.maximum(np.searchsorted(edges, times) - 1, 0)
    return np.bincount(bins, weights, minlength=len(edges) - 1).astype(float)


def observed_rates(sample: Sample, edges: Floats) -> Floats:
    """Failures in each bin, over the running time in it."""
    ending = _binned(sample.times, sample.counts, edges)
    ran_within = _binned(sample.times, sample.counts * sample.times, edges) - ending * edges[:-1]
    running = ran_within + (sample.units - np.cumsum(ending)) * np.diff(edges)
    failures = _binned(sample.failure_times, sample.failure_counts, edges)
    return failures / np.where(running > 0, running, np.nan)


def observed_shares(sample: Sample, edges: Floats) -> Floats:
    """The share of units that fail in each bin, by Kaplan and Meier's product."""
    order = np.argsort(sample.times, kind="stable")
    counts = sample.counts[order]
    at_risk = sample.units - np.cumsum(counts) + counts
    surviving = np.cumprod(1 - (order < len(sample.failure_times)) * counts / at_risk)
    return _binned(sample.times[order], -np.diff(surviving, prepend=1.0), edges)
