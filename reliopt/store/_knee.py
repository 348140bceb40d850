"""The knee of a front, on the scales that its objectives declare."""

from __future__ import annotations

from typing import Literal

import numpy as np

from reliopt.formulas import ROUNDING
from reliopt.outline import Floats, Outline

Shape = Literal["bent", "straight", "hollow", "two ends"]
"""Only a front that is bent, towards the ideal point, has a knee."""
_STRAIGHT = 0.04
"""How far a straight front may stray from a line, with each objective scaled to a range of 1."""
_PERCENT = 100.0
_BEYOND = 10.0
"""A perfect value, which has no logarithm, lies one decade past the best of the others."""


def _on_scales(objectives: Floats, outline: Outline) -> Floats:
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


def normalised(objectives: Floats, outline: Outline) -> Floats:
    """Minimised objectives on their scales, each from 0 for its best to 1 for its worst."""
    objectives = _on_scales(objectives, outline)
    spread = np.ptp(objectives, axis=0)
    return np.asarray((objectives - objectives.min(axis=0)) / np.where(spread > 0, spread, 1.0))


def knee(objectives: Floats, outline: Outline) -> int:
    """The row nearest to the ideal point, with each minimised objective scaled to its range."""
    return int((normalised(objectives, outline) ** 2).sum(axis=1).argmin())


def shape_of(objectives: Floats, outline: Outline) -> Shape:
    """Of a front with several objectives, in its order."""
    places = normalised(objectives, outline)
    places = places[:, np.ptp(places, axis=0) > 0]
    if len(np.unique(places.round(9), axis=0)) <= 2:
        return "two ends"
    offsets = places - places[0]
    chord = offsets[np.linalg.norm(offsets, axis=1).argmax()]
    strays = np.linalg.norm(offsets - np.outer(offsets @ chord, chord) / (chord @ chord), axis=1)
    # How far each design lies from the ideal point along the diagonal: the same for all on a flat front.
    depths = places.sum(axis=1) / np.sqrt(places.shape[1])
    if min(strays.max(), np.ptp(depths)) <= _STRAIGHT:
        return "straight"
    return "hollow" if places.shape[1] == 2 and depths.min() >= depths[0] - _STRAIGHT else "bent"
