"""The records and the fitted lives against time."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from reliopt import Axis, Figure, Series
from reliopt.life import Life
from reliopt_field._axes import TimeAxis
from reliopt_field._fitting import Fit
from reliopt_field._paper import series, shown_positions
from reliopt_field._positions import steps
from reliopt_field._sample import Ages, Floats, Sample

_CURVE_POINTS = 150
_DENSITY_NOTE = (
    "A bar is the share of units that fail in its interval, allowing for suspensions, over its width."
)
_RATE_NOTE = "A bar is the number of failures in its interval, over the time that all units ran in it."
_SPREAD_NOTE = "A failure between two inspections is spread evenly between them."


def figures_against_time(fits: Sequence[Fit], confidence: float, axis: TimeAxis) -> list[Figure]:
    """The histograms and four curves. The first of `fits` is the best, and has the bounds."""
    best, sample, edges, x = fits[0].line, fits[0].sample, axis.edges, axis.linear()
    middles, width = (edges[1:] + edges[:-1]) / 2, edges[1] - edges[0]
    # A curve may be infinite at time 0.
    grid = np.linspace(max(edges[0], edges[-1] / 1000), edges[-1], _CURVE_POINTS)
    times, fractions, method = shown_positions(fits[0])
    reliability = best.reliability(grid, confidence)
    failures = observed_failures(sample, edges)

    def fitted(answer: Callable[[Life], Any], *band: Floats) -> list[Series]:
        curves = [
            series("dashed" if index else "line", fit.line.family.title, grid, answer(fit.line.life))
            for index, fit in enumerate(fits)
        ]
        if band:
            curves.insert(1, series("band", f"{100 * confidence:g}% bounds", grid, band[0], band[1]))
        return curves

    def chance(title: str, symbol: str, curves: list[Series], observed: Floats) -> Figure:
        points = series("points", method, times, observed)
        return Figure(title=title, series=[*curves, points], x=x, y=Axis(label=symbol))

    def rate(
        title: str, symbol: str, curves: list[Series], observe: Callable[[], Floats], note: str
    ) -> Figure:
        heights, bars = [float(np.quantile(curves[0].y, 0.8))], []
        # Inspections do not tell in which bin a unit failed.
        if sample.failures and not sample.intervals:
            observed = observe()
            bars = [series("bars", "records", middles, observed)]
            # The scale follows the sound bars. A poor fit, or the bar of a last lone unit, may leave the
            # picture.
            heights += observed[failures >= failures.max() / 10].tolist()
        y = Axis(label=symbol, unit=f"1/{axis.unit}", limits=(0, 1.3 * np.nanmax(heights)))
        return Figure(title=title, series=[*curves, *bars], x=x, y=y, note=note if bars else "")

    def histogram(what: str, counts: Floats, note: str = "") -> list[Figure]:
        bars, y = series("bars", what, middles, counts), Axis(label=what.capitalize())
        return (
            [Figure(title=f"Histogram of {what}", series=[bars], x=x, y=y, note=note)] if counts.any() else []
        )

    surviving = fitted(lambda life: life.reliability(grid), reliability.low, reliability.high)
    failing = fitted(lambda life: life.unreliability(grid), 1 - reliability.high, 1 - reliability.low)
    densities = fitted(lambda life: life.density(grid))
    rates = fitted(lambda life: life.failure_rate(grid))
    return [
        *histogram("failures", failures, _SPREAD_NOTE if sample.intervals else ""),
        *histogram("suspensions", _binned(sample.suspended.times, sample.suspended.counts, edges)),
        chance("Reliability", "R(t)", surviving, 1 - fractions),
        chance("Failure probability", "F(t)", failing, fractions),
        rate(
            "Density",
            "f(t)",
            densities,
            lambda: observed_shares(sample, edges, best.life) / width,
            _DENSITY_NOTE,
        ),
        rate("Failure rate", "λ(t)", rates, lambda: observed_rates(sample, edges), _RATE_NOTE),
    ]


def _binned(times: Floats, weights: Floats, edges: Floats) -> Floats:
    """Sums by bin. A time on an edge ends the bin before it."""
    bins = np.clip(np.searchsorted(edges, times) - 1, 0, len(edges) - 2)
    return np.bincount(bins, weights, minlength=len(edges) - 1).astype(float)


def observed_failures(sample: Sample, edges: Floats) -> Floats:
    failures = _binned(sample.exact.times, sample.exact.counts, edges)
    for ages in (sample.failed_by, sample.between):
        lower = 0.0 if ages.lower is None else ages.lower
        failures += np.diff(
            [np.clip((edge - lower) / (ages.times - lower), 0, 1) @ ages.counts for edge in edges]
        )
    return failures


def observed_rates(sample: Sample, edges: Floats) -> Floats:
    """Failures in each bin, over the time for which units were watched in it."""

    def running(ages: Ages) -> Floats:
        ending = _binned(ages.times, ages.counts, edges)
        ran_within = _binned(ages.times, ages.counts * ages.times, edges) - ending * edges[:-1]
        total: Floats = ran_within + (ages.units - np.cumsum(ending)) * np.diff(edges)
        return total

    watched = running(sample.exact) + running(sample.suspended) - running(sample.entries)
    return observed_failures(sample, edges) / np.where(watched > 1e-9 * edges[-1], watched, np.nan)


def observed_shares(sample: Sample, edges: Floats, fitted: Life) -> Floats:
    """The share of units that fail in each bin, by Kaplan and Meier's product."""
    times, surviving, start = steps(sample, fitted)
    return _binned(times, -np.diff(surviving, prepend=start), edges)
