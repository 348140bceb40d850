"""Walking along the front: what each step costs and buys, and where a choice changes."""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from reliopt.analysis import NOISE, heading, show, show_column, with_thousands, with_unit
from reliopt.outline import Outline
from reliopt.report._sections import PageTable
from reliopt.store import Run

_EVERY_STEP_UP_TO = 200
_STOPS_OF_A_LONG_FRONT = 60
_MOST_RIBBONS = 40
_MOST_CHANGES = 12
_FLICKER = 0.01
_PRINTED_STEPS = 8
"""On each side of the chosen design."""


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
    turns: list[str]
    printed: range
    """The rows of the table that go on paper."""


def steps(run: Run, chosen: int | None) -> Steps | None:
    """`chosen` is a place on the front, counting from 1."""
    size, outline = len(run.front_rows), run.outline
    if size < 2 or len(outline.objectives) < 2:
        return None
    marks = [*run.landmarks.values(), *([chosen - 1] if chosen else [])]
    stops, turns = list(range(size)), []
    if size > _EVERY_STEP_UP_TO:
        turns = _turns(run)
        evenly = np.linspace(0, size - 1, _STOPS_OF_A_LONG_FRONT).round().astype(int).tolist()
        stops = sorted({*marks, *evenly, *(position - back for position, _ in turns for back in (0, 1))})
    texts, ribbons, shared = {}, {}, []
    for index, variable in enumerate(outline.variables):
        column = run.front_values.points[:, index]
        values = variable.values(column[stops]).tolist()
        own = show_column(values) if variable.kind == "real" else list(map(show, values))
        texts[variable.name] = own
        if (column == column[0]).all():
            shared.append(f"{outline.label(variable.name)} = {with_unit(own[0], variable.unit)}")
        else:
            levels, ranks = np.unique(column[stops], return_inverse=True)
            shades = (ranks / max(len(levels) - 1, 1)).tolist()
            ribbons[variable.name] = _stretches(own, stops, shades)
    columns = {"Step": [f"#{a + 1} → #{b + 1}" for a, b in itertools.pairwise(stops)]}
    columns |= {name: with_thousands(cells) for name, cells in _differences(run, stops).items()}
    columns["What changes"] = [_changes(outline, texts, stop) for stop in range(1, len(stops))]
    arrival = [row for row, stop in enumerate(stops[1:]) if stop + 1 == chosen]
    middle = stops.index(marks[-1] if chosen else run.landmarks["knee"])
    first = max(min(middle - _PRINTED_STEPS, len(stops) - 1 - 2 * _PRINTED_STEPS), 0)
    return Steps(
        PageTable(list(columns), list(zip(*columns.values(), strict=True)), highlight=arrival),
        len(stops) == size,
        dict(itertools.islice(ribbons.items(), _MOST_RIBBONS)),
        max(len(ribbons) - _MOST_RIBBONS, 0),
        shared,
        [sentence for _, sentence in turns],
        range(first, min(first + 2 * _PRINTED_STEPS, len(stops) - 1)),
    )


def _turns(run: Run) -> list[tuple[int, str]]:
    """Just where the choices that seldom change do so, since a stride would step over the place."""
    outline, values, turns = run.outline, run.front_columns, []

    def at(name: str, position: int) -> str:
        return with_unit(show(values[name][[position]].tolist()[0]), outline.unit_of(name))

    for variable, column in zip(run.outline.variables, run.front_values.points.T, strict=True):
        positions = np.flatnonzero(np.diff(column)) + 1
        # Where two choices are as good as each other the front flickers between them: that is one change.
        bursts = np.split(positions, np.flatnonzero(np.diff(positions) > _FLICKER * len(column)) + 1)
        if (
            variable.kind == "real"
            or not 0 < len(positions) < len(column) / 10
            or len(bursts) > _MOST_CHANGES
        ):
            continue
        for first, last in ((int(burst[0]), int(burst[-1])) for burst in bursts):
            if column[first - 1] != column[last]:
                before, after = at(variable.name, first - 1), at(variable.name, last)
                change = f"{outline.label(variable.name)}: {before} → {after}"
                where = ", ".join(
                    f"{outline.label(name)} {at(name, last)}" for name in run.outline.objectives
                )
                wavering = f", after wavering from #{first + 1}" if first < last else ""
                turns.append((len(bursts), last, f"{change} at #{last + 1} ({where}){wavering}"))
    return sorted((position, sentence) for _, position, sentence in sorted(turns)[:_MOST_CHANGES])


def _stretches(texts: list[str], stops: list[int], shades: list[float]) -> list[Stretch]:
    groups = (list(group) for _, group in itertools.groupby(range(len(stops)), texts.__getitem__))
    starts = [*stops, stops[-1] + 1]
    return [
        Stretch(
            texts[g[0]], stops[g[0]] + 1, stops[g[-1]] + 1, starts[g[-1] + 1] - starts[g[0]], shades[g[0]]
        )
        for g in groups
    ]


def _differences(run: Run, stops: list[int]) -> dict[str, list[str]]:
    outline, values = run.outline, run.front_columns
    metrics = {metric.name: metric for metric in run.outline.metrics}
    columns, changes = {}, []
    for name in run.outline.objectives:
        metric = metrics.get(name)
        change = np.diff(values[name][stops].astype(float))
        cells = [_signed(number) for number in change.tolist()]
        if metric and metric.sampled and f"{name}_se" in values:
            errors = values[f"{name}_se"][stops]
            for row in np.flatnonzero(np.abs(change) < NOISE * np.hypot(errors[:-1], errors[1:])).tolist():
                cells[row] = f"≈ {cells[row]}"
        columns[f"Change in {heading(outline, name)}"] = cells
        changes.append(np.abs(change))
    if len(changes) == 2 and changes[1].any():
        # The unit is a round amount near the usual step, so that the price is one that could be paid.
        unit = 10.0 ** round(math.log10(np.median(changes[1][changes[1] > 0])))
        first, second = run.outline.objectives
        prices = [unit * cost / gain if gain else math.nan for cost, gain in zip(*changes, strict=True)]
        amount = with_unit(f"{unit:g}", outline.unit_of(second))
        columns[f"{heading(outline, first)} per {amount} of {outline.label(second)}"] = [
            _rounded(price, 3) for price in prices
        ]
    return columns


def _rounded(number: Any, digits: int) -> str:
    return "" if math.isnan(number) else show_column([float(f"{number:.{digits}g}")])[0]


def _signed(number: float) -> str:
    return f"{'+' if number > 0 else '−'}{_rounded(abs(number), 4)}" if number else "0"


def _changes(outline: Outline, texts: dict[str, list[str]], stop: int) -> str:
    changes = [
        f"{outline.label(name)}: {own[stop - 1]} → {with_unit(own[stop], outline.unit_of(name))}"
        for name, own in texts.items()
        if own[stop - 1] != own[stop]
    ]
    more = len(changes) - _MOST_CHANGES
    return "; ".join(changes[:_MOST_CHANGES]) + (f" and {more} more" if more > 0 else "")
