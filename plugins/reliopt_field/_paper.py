"""Probability plots."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from reliopt import Axis, Figure, Series
from reliopt_field._families import EXPONENTIAL, WEIBULL, Family
from reliopt_field._fitting import Line
from reliopt_field._sample import Floats, Sample

_MOST_POINTS = 500
_CURVE_POINTS = 120
_OFF_PAPER = 50
_LOW_PERCENTS = [10.0**power for power in range(-14, 0)]
_PERCENTS = [0.2, 0.5, 1, 2, 5, 10, 20, 30, 50, 70, 80, 90, 95, 99]
_WEIBULL_PERCENTS = [0.2, 0.5, 1, 2, 5, 10, 20, 30, 50, 63.2, 90, 99]
_HIGH_PERCENTS = [100 - 10.0**-power for power in range(1, 8)]
# Marks closer than this share of the axis would overprint.
_CLOSEST_MARKS = 1 / 26


def series(kind: Any, name: str, x: Floats, y: Floats, upper: Floats | None = None) -> Series:
    edge = None if upper is None else upper.tolist()
    return Series(kind=kind, name=name, x=x.tolist(), y=y.tolist(), upper=edge)


def shown_ranks(sample: Sample) -> tuple[Floats, Floats]:
    """The median ranks; of very many, some that are evenly spread on paper, so the tails stay whole."""
    times, fractions = sample.ranks
    if len(times) <= _MOST_POINTS:
        return times, fractions
    logits = np.log(fractions / (1 - fractions))
    chosen = np.unique(np.searchsorted(logits, np.linspace(logits[0], logits[-1], _MOST_POINTS)))
    return times[chosen], fractions[chosen]


def probability_plot(line: Line, sample: Sample, confidence: float, unit: str) -> Figure:
    """The median ranks and the fitted line between its bounds, on the paper that makes it straight."""
    family = line.family
    times, fractions = shown_ranks(sample)
    marks = _marks(family, fractions[0], fractions[-1])
    low, high = marks[0][0], marks[-1][0]
    ends = family.to_x(np.array([times[0], sample.longest]))
    reach = line.location + line.spread * np.array([low, high])
    # The line is followed to the edge of the paper, unless that would squeeze the data into a corner.
    room = max(ends[1] - ends[0], line.spread)
    left = max(min(ends[0], reach[0]), ends[0] - 0.5 * room) - 0.05 * room
    right = min(max(ends[1], reach[1]), ends[1] + 0.5 * room) + 0.05 * room
    if not family.is_logarithmic:
        left = max(left, -0.02 * right)
    grid = family.to_time(np.linspace(left, right, _CURVE_POINTS))
    hazard = line.hazard(grid, confidence)
    lower, upper = (family.scores.at_hazard(bound) for bound in (hazard.low, hazard.high))
    level = f"{100 * confidence:g}% bounds"
    drawn = [
        series("line", f"{family.title} fit", grid, line.score(grid)),
        series(
            "band",
            level,
            grid,
            np.clip(lower, -_OFF_PAPER, _OFF_PAPER),
            np.clip(upper, -_OFF_PAPER, _OFF_PAPER),
        ),
        series("points", "failures", times, family.scores.at_fraction(fractions)),
    ]
    parameters = ", ".join(f"{name} {found.value:.5g}" for name, found in line.parameters(confidence).items())
    thinned = f" {len(times)} of them are drawn." if len(times) < sample.failures else ""
    paper = WEIBULL if family is EXPONENTIAL else family
    return Figure(
        title=f"{paper.title.capitalize()} probability plot",
        series=drawn,
        x=time_axis(unit, grid[0], grid[-1], log=family.is_logarithmic),
        y=Axis(label="Failed", unit="%", ticks=marks, limits=(low, high)),
        note=f"{family.title.capitalize()}: {parameters}. Each point is a failure at its median rank, "
        f"adjusted for suspensions.{thinned}",
    )


def time_axis(unit: str, start: float, end: float, *, log: bool = False) -> Axis:
    """Time, or whatever else the records count, such as distance."""
    ticks = []
    if log and 0.6 <= (decades := math.log10(end) - math.log10(start)) <= 8:
        powers = range(math.floor(math.log10(start)), math.ceil(math.log10(end)) + 1)
        # Ruled at every digit like log paper, and labelled where there is room.
        labelled = (1, 2, 5) if decades < 2 else (1,)
        ticks = [
            (digit * 10.0**power, f"{digit * 10.0**power:g}" if digit in labelled else "")
            for power in powers
            for digit in range(1, 10)
        ]
    return Axis(label="Time" if unit == "h" else "Life", unit=unit, log=log, ticks=ticks, limits=(start, end))


def _marks(family: Family, first: float, last: float) -> list[tuple[float, str]]:
    """Percentages along the axis: at least 1 to 99, and as far as the points go."""
    middle = _WEIBULL_PERCENTS if family.scores is WEIBULL.scores else _PERCENTS
    percents = _LOW_PERCENTS + middle + _HIGH_PERCENTS
    lowest = max((percent for percent in percents if percent <= min(1, 80 * first)), default=percents[0])
    highest = min(
        (percent for percent in percents if percent >= max(99, 20 + 80 * last)), default=percents[-1]
    )
    scores = {p: float(family.scores.at_fraction(p / 100)) for p in percents if lowest <= p <= highest}
    gap = _CLOSEST_MARKS * (scores[highest] - scores[lowest])
    kept: list[float] = []
    for percent in [lowest, highest, 63.2, 10, 1, 50, 90, *_LOW_PERCENTS, *scores]:
        if percent in scores and all(abs(scores[percent] - scores[other]) > gap for other in kept):
            kept.append(percent)
    return [(scores[percent], f"{percent:.10g}") for percent in sorted(kept)]
