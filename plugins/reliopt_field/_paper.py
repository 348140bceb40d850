"""Probability plots."""

from __future__ import annotations

from typing import Any

import numpy as np

from reliopt import Axis, Figure, Series
from reliopt_field._axes import TimeAxis
from reliopt_field._families import EXPONENTIAL, WEIBULL, Family, parameters_of
from reliopt_field._fitting import Fit
from reliopt_field._positions import Positions
from reliopt_field._sample import Floats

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


def shown_positions(fit: Fit) -> Positions:
    """Of very many points, some that are evenly spread on paper, so the tails stay whole."""
    times, fractions, method = fit.positions
    if len(times) > _MOST_POINTS:
        logits = np.log(fractions / (1 - fractions))
        chosen = np.unique(np.searchsorted(logits, np.linspace(logits[0], logits[-1], _MOST_POINTS)))
        times, fractions = times[chosen], fractions[chosen]
    return Positions(times, fractions, method)


def probability_plot(fit: Fit, confidence: float, axis: TimeAxis) -> Figure:
    """The records and the fitted line between its bounds, on the paper that makes it straight."""
    line, family = fit.line, fit.line.family
    times, fractions, method = shown_positions(fit)
    marks = _marks(family, fractions.min(initial=0.5), fractions.max(initial=0.5))
    x = axis.logarithmic() if family.is_logarithmic else axis.linear()
    assert x.limits is not None
    left, right = family.to_x(np.array(x.limits))
    grid = family.to_time(np.linspace(left, right, _CURVE_POINTS))
    hazard = line.hazard(grid, confidence)
    lower, upper = (
        np.clip(family.scores.at_hazard(h), -_OFF_PAPER, _OFF_PAPER) for h in (hazard.low, hazard.high)
    )
    drawn = [
        series("line", f"{family.title} fit", grid, line.score(grid)),
        series("band", f"{100 * confidence:g}% bounds", grid, lower, upper),
        series("points", "failures", times, family.scores.at_fraction(fractions)),
    ]
    parameters = ", ".join(f"{name} {value:.5g}" for name, value in parameters_of(line.life).items())
    notes = [f"{family.title.capitalize()}: {parameters}."]
    if fit.sample.is_right_censored and len(times):
        notes.append("Each point is a failure at its median rank, adjusted for suspensions.")
    elif len(times):
        notes.append(f"The points are the steps of {method}.")
    if len(times) < len(fit.positions.times):
        notes.append(f"{len(times)} of them are drawn.")
    if line.coefficients:
        notes.append("Each record is moved from its own stress to the condition, by the fitted law.")
    paper = WEIBULL if family is EXPONENTIAL else family
    return Figure(
        title=f"{paper.title.capitalize()} probability plot",
        series=drawn,
        x=x,
        y=Axis(label="Failed", unit="%", ticks=marks, limits=(marks[0][0], marks[-1][0])),
        note=" ".join(notes),
    )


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
