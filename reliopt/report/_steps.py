"""Walking along the front: what each step costs and buys, and where a choice changes."""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from reliopt.analysis import show, show_column
from reliopt.report._sections import PageTable
from reliopt.runs import Run

_EVERY_STEP_UP_TO = 200
_STOPS_OF_A_LONG_FRONT = 60
_MOST_RIBBONS = 40
_MOST_CHANGES = 12
_NOISE = 2.0
"""A step of fewer standard errors than this may be luck."""


@dataclass(frozen=True)
class Stretch:
    """Neighbouring designs of the front that share a variable's value."""

    text: str
    first: int
    last: int
    length: int
    shade: float
    """Where the value stands among those on the front, from 0 to 1."""


@dataclass(frozen=True)
class Steps:
    table: PageTable
    every_step: bool
    ribbons: dict[str, list[Stretch]]
    more_ribbons: int
    shared: list[str]
    """What all designs on the front have in common."""


def steps(run: Run, marks: dict[int, str]) -> Steps | None:
    size, outline = len(run.front_rows), run.outline
    if size < 2 or len(outline.objectives) < 2:
        return None
    stops = list(range(size))
    if size > _EVERY_STEP_UP_TO:
        stops = sorted(
            {*marks, *np.linspace(0, size - 1, _STOPS_OF_A_LONG_FRONT).round().astype(int).tolist()}
        )
    texts, ribbons, shared = {}, {}, []
    for index, variable in enumerate(outline.variables):
        column = run.front_values.points[:, index]
        values = variable.values(column[stops]).tolist()
        texts[variable.name] = show_column(values) if variable.kind == "real" else list(map(show, values))
        if (column == column[0]).all():
            shared.append(f"{variable.name} = {texts[variable.name][0]}")
        else:
            levels, ranks = np.unique(column[stops], return_inverse=True)
            shades = (ranks / max(len(levels) - 1, 1)).tolist()
            ribbons[variable.name] = _stretches(texts[variable.name], stops, shades)
    columns = {"Step": [f"#{a + 1} → #{b + 1}" for a, b in itertools.pairwise(stops)]}
    columns |= _differences(run, stops)
    columns["What changes"] = [_changes(texts, stop) for stop in range(1, len(stops))]
    knee = [row for row, stop in enumerate(stops[1:]) if stop == run.landmarks["knee"]]
    return Steps(
        PageTable(list(columns), list(zip(*columns.values(), strict=True)), highlight=knee),
        len(stops) == size,
        dict(itertools.islice(ribbons.items(), _MOST_RIBBONS)),
        max(len(ribbons) - _MOST_RIBBONS, 0),
        shared,
    )


def _stretches(texts: list[str], stops: list[int], shades: list[float]) -> list[Stretch]:
    groups = (list(group) for _, group in itertools.groupby(range(len(stops)), texts.__getitem__))
    return [Stretch(texts[g[0]], stops[g[0]] + 1, stops[g[-1]] + 1, len(g), shades[g[0]]) for g in groups]


def _differences(run: Run, stops: list[int]) -> dict[str, list[str]]:
    values, metrics = run.front_columns, {metric.name: metric for metric in run.outline.metrics}
    columns, changes = {}, []
    for name in run.outline.objectives:
        metric = metrics.get(name)
        change = np.diff(values[name][stops].astype(float))
        cells = [_signed(number) for number in change.tolist()]
        if metric and metric.sampled and f"{name}_se" in values:
            errors = values[f"{name}_se"][stops]
            for row in np.flatnonzero(np.abs(change) < _NOISE * np.hypot(errors[:-1], errors[1:])).tolist():
                cells[row] = f"≈ {cells[row]}"
        columns[f"Change in {name}" + (f" ({metric.unit})" if metric and metric.unit else "")] = cells
        changes.append(np.abs(change))
    if len(changes) == 2 and changes[1].any():
        # The unit is a round amount near the usual step, so that the price is one that could be paid.
        unit = 10.0 ** round(math.log10(np.median(changes[1][changes[1] > 0])))
        first, second = run.outline.objectives
        prices = [unit * cost / gain if gain else math.nan for cost, gain in zip(*changes, strict=True)]
        amount = f"{unit:g} {metrics[second].unit if second in metrics else ''}".strip()
        columns[f"{first} per {amount} of {second}"] = [_rounded(price, 3) for price in prices]
    return columns


def _rounded(number: Any, digits: int) -> str:
    return "" if math.isnan(number) else show_column([float(f"{number:.{digits}g}")])[0]


def _signed(number: float) -> str:
    return f"{'+' if number > 0 else '−'}{_rounded(abs(number), 4)}" if number else "0"


def _changes(texts: dict[str, list[str]], stop: int) -> str:
    changes = [f"{name}: {t[stop - 1]} → {t[stop]}" for name, t in texts.items() if t[stop - 1] != t[stop]]
    more = len(changes) - _MOST_CHANGES
    return "; ".join(changes[:_MOST_CHANGES]) + f" and {more} more" * (more > 0)
