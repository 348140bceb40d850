"""Figures of the parameters: the likelihood's contours, and life against stress."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from reliopt import Axis, Figure
from reliopt_field._axes import log_axis
from reliopt_field._families import WEIBULL
from reliopt_field._fitting import Fit, Fitted
from reliopt_field._line import two_sided
from reliopt_field._paper import series
from reliopt_field._sample import Floats, NoFit
from reliopt_field._stresses import Stress

_STRESS_POINTS = 9
_MOST_RECORDS = 400
_MARGIN = 0.06
# A contour that is open towards an endless scale is shown to so many times the estimate.
_WIDEST_SCALE = 1e3


def likelihood_contours(fit: Fit, confidence: float, unit: str) -> list[Figure]:
    """For a fit of two parameters."""
    try:
        fitted = fit.fitted if fit.fitted.method == "mle" else Fitted(fit.line.family, fit.sample)
    except NoFit:
        return []
    profile, family = fitted.profile(fit.condition), fitted.family
    around = profile.likelihood.around

    def drawn(points: Floats) -> tuple[Floats, Floats]:
        spreads = around.spread / points[:, 1]
        locations = around.location - points[:, 0] * spreads
        return (family.to_time(locations), 1 / spreads) if family is WEIBULL else (locations, spreads)

    level = f"{100 * confidence:g}%"
    # With two degrees of freedom, the chi-squared quantile is -2 ln(1 - confidence).
    joint = drawn(profile.contour(math.sqrt(-2 * math.log1p(-confidence))))
    curves = [
        series("line", f"{level} for both together", *joint),
        series("dashed", f"{level} for each alone", *drawn(profile.contour(two_sided(confidence)))),
        series("points", "most likely", *drawn(np.array([[0.0, 1.0]]))),
    ]
    if family is WEIBULL:
        scale = math.exp(around.location)
        low, high = np.clip([joint[0].min(), joint[0].max()], scale / _WIDEST_SCALE, scale * _WIDEST_SCALE)
        margin = (high / low) ** _MARGIN
        x, y = log_axis("Scale", unit, low / margin, high * margin), Axis(label="Shape")
    elif family.is_logarithmic:
        x, y = Axis(label="mu of ln t"), Axis(label="sigma of ln t")
    else:
        x, y = Axis(label="mu", unit=unit), Axis(label="sigma", unit=unit)
    note = (
        "The records cannot rule out any pair of parameters inside the solid line. "
        "The dashed line's extremes are each parameter's likelihood-ratio bounds."
    )
    return [Figure(title=f"Likelihood contour of the {family.title} fit", series=curves, x=x, y=y, note=note)]


def life_against_stress(
    fit: Fit, stresses: Sequence[Stress], index: int, fraction_failed: float, confidence: float, unit: str
) -> Figure:
    """Along one stress, on the scales that make the law straight, with the others held at the condition."""
    stress, fitted, condition = stresses[index], fit.fitted, fit.condition
    reach = [*map(stress.linear, stress.tested), condition[index]]
    grid = np.linspace(min(reach), max(reach), _STRESS_POINTS)
    conditions = np.tile(condition, (len(grid), 1))
    conditions[:, index] = grid
    lines = [fitted.line(fit.bounds, each) for each in conditions]
    value, low, high = np.array([line.b_life(fraction_failed, confidence) for line in lines]).T
    medians = np.array([line.life.b_life(0.5) for line in lines])

    def across(linear: Floats) -> Floats:
        # 1/kT falls as the temperature rises.
        places: Floats = -linear if stress.law == "arrhenius" else stress.level(linear)
        return places

    b_name = f"B{100 * fraction_failed:.6g}"
    drawn = [
        series("line", f"{b_name} life", across(grid), value),
        series("band", f"{100 * confidence:g}% bounds", across(grid), low, high),
        series("dashed", "median life", across(grid), medians),
    ]
    coefficients = np.where(np.arange(len(stresses)) == index, 0.0, fitted.parameters.coefficients)
    for name, ages in (("failures", fitted.sample.failed), ("suspensions", fitted.sample.suspended)):
        if len(ages):
            some = ages.take(slice(None, None, len(ages) // _MOST_RECORDS + 1))
            drawn.append(
                series(
                    "points", name, across(some.stresses[:, index]), some.moved(coefficients, condition).times
                )
            )
    at_condition = np.array([fit.line.life.b_life(fraction_failed)])
    drawn.append(series("points", f"{b_name} at the condition", across(condition[[index]]), at_condition))
    lives = np.concatenate([*(each.y for each in drawn), high])
    lives = lives[(lives > 0) & np.isfinite(lives)]
    margin = (lives.max() / lives.min()) ** _MARGIN
    others = (
        " The other stresses are at the condition, and the records are moved there."
        if len(stresses) > 1
        else ""
    )
    return Figure(
        title=f"Life against {stress.header}",
        series=drawn,
        x=_stress_axis(stress, grid),
        y=log_axis("Time" if unit == "h" else "Life", unit, lives.min() / margin, lives.max() * margin),
        note=f"The {fit.line.family.title} fit. Beyond the tests, the lines rest on the law alone.{others}",
    )


def _stress_axis(stress: Stress, grid: Floats) -> Axis:
    unit = "" if stress.header.endswith((")", "]")) else stress.unit
    if stress.law != "arrhenius":
        return Axis(label=stress.header, unit=unit, log=stress.law == "power")
    low, high = sorted(stress.level(grid[[0, -1]]).tolist())
    power = 10.0 ** math.floor(math.log10((high - low) / 5))
    step = power * next(digit for digit in (1, 2, 5, 10) if (high - low) / (digit * power) <= 8)
    levels = np.arange(math.floor(low / step), math.ceil(high / step) + 1) * step
    ticks = [(-stress.linear(level), f"{level:g}") for level in levels.tolist() if level > stress.floor]
    return Axis(label=stress.header, unit=unit, ticks=ticks)
