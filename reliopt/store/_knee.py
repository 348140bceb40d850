"""The knee of a front, on the scales that its objectives declare."""

from __future__ import annotations

import numpy as np

from reliopt.formulas import ROUNDING
from reliopt.outline import Floats, Outline

_PERCENT = 100.0
_BEYOND = 10.0
"""A perfect value, which has no logarithm, lies one decade past the best of the others."""


def on_scales(objectives: Floats, outline: Outline) -> Floats:
    """Minimised objectives, each on its declared scale; less is still better."""
    scaled = objectives.copy()
    for column, (name, goal) in enumerate(outline.objectives.items()):
        sign, scale = (1 if goal == "min" else -1), outline.scales.get(name, "linear")
        values = sign * objectives[:, column]
        if scale == "nines":
            is_percent = outline.unit_of(name) == "%" or values.max(initial=0) > 1 + ROUNDING
            values, sign = (_PERCENT if is_percent else 1) - values, -sign
        if scale != "linear" and (values > 0).any() and values.min() > -ROUNDING * _PERCENT:
            scaled[:, column] = sign * np.log(np.maximum(values, values[values > 0].min() / _BEYOND))
    return scaled


def knee(objectives: Floats, outline: Outline) -> int:
    """The row nearest to the ideal point, with each minimised objective scaled to its range."""
    objectives = on_scales(objectives, outline)
    spread = np.ptp(objectives, axis=0)
    scaled = (objectives - objectives.min(axis=0)) / np.where(spread > 0, spread, 1.0)
    return int((scaled**2).sum(axis=1).argmin())
