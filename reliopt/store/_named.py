"""The named designs of a run, and how the front compares with each.

One that lies in the space is among the run's evaluations. The others are kept apart, in the fact `designs`,
so that nothing can take one for a candidate.
"""

from __future__ import annotations

import base64
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from reliopt.formulas import same
from reliopt.outline import Column, Evaluations, Floats, Outline
from reliopt.store._codec import decode, encode
from reliopt.store._means import Finalists, averaged


@dataclass(frozen=True)
class NamedDesign:
    name: str
    values: Evaluations
    """One row: the means over the fresh seeds, if a model samples."""
    errors: Mapping[Column, float]
    index: int | None
    """Which of the run's evaluations it is; None if it lies outside the space."""

    def row(self, outline: Outline) -> dict[str, Any]:
        """As `pick --json` prints one."""
        row = {name: column.tolist()[0] for name, column in self.values.table(outline).items()}
        for metric in outline.metrics:
            if metric.sampled and self.errors.get(metric.column, 0) > 0:
                row[f"{metric.name}_se"] = self.errors[metric.column]
        return {
            name: None if isinstance(value, float) and not math.isfinite(value) else value
            for name, value in row.items()
        }


def packed(by_replicate: Mapping[int, Evaluations]) -> dict[str, str]:
    return {str(number): base64.b64encode(encode(each)).decode() for number, each in by_replicate.items()}


def unpacked(fact: Mapping[str, str] | None) -> dict[int, Evaluations]:
    return {int(number): decode(base64.b64decode(text)) for number, text in (fact or {}).items()}


def named_designs(
    outline: Outline, search: Evaluations, finalists: Finalists | None, outside: Mapping[int, Evaluations]
) -> dict[str, NamedDesign]:
    """Those that have been evaluated."""
    found = {}
    for name, point in outline.designs.items():
        is_inside = outline.holds(point)
        among = search if is_inside else outside.get(0)
        rows = (
            np.flatnonzero((among.points == point).all(axis=1)) if among is not None else np.empty(0, np.intp)
        )
        if among is None or not len(rows):
            continue
        means = finalists
        if not is_inside:
            seeds = [each for number, each in outside.items() if number]
            means = averaged(outline, among, rows[:1], seeds) if seeds else None
        values, errors = among.take(rows[:1]), {}
        if means is not None and len(place := np.flatnonzero(means.rows == rows[0])):
            values = means.means.take(place[:1])
            errors = {column: float(error[place[0]]) for column, error in means.errors.items()}
        found[name] = NamedDesign(name, values, errors, int(rows[0]) if is_inside else None)
    return found


def comparison(design: NamedDesign, outline: Outline, feasible: Floats, front: Floats) -> dict[str, Any]:
    """What summary.json says of it. `feasible` and `front` are the minimised objectives of those designs."""
    scores = design.values.scores(outline)
    facts: dict[str, Any] = {
        "in_space": design.index is not None,
        "feasible": bool(scores.violation[0] == 0),
        "reasons": design.values.reasons(outline, 0),
    }
    own = scores.objectives[0]
    if not len(own) or not np.isfinite(own).all():
        return facts
    is_better = (feasible < own) & ~same(feasible, own)
    is_no_worse = (feasible <= own) | same(feasible, own)
    gains = {}
    for column, (name, goal) in enumerate(outline.objectives.items()):
        rows = np.flatnonzero(np.delete((front <= own) | same(front, own), column, axis=1).all(axis=1))
        if len(rows):
            best, sign = int(rows[front[rows, column].argmin()]), 1 if goal == "min" else -1
            gain = 0.0 if same(front[best, column], own[column]) else float(own[column] - front[best, column])
            gains[name] = {"position": best + 1, "value": sign * float(front[best, column]), "gain": gain}
    return facts | {
        "beaten_by": int(is_better.all(axis=1).sum()),
        "dominated_by": int((is_no_worse.all(axis=1) & is_better.any(axis=1)).sum()),
        "others_equal": gains,
    }
