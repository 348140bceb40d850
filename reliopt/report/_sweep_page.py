"""The page of `sweep`: the best design as a constant changes."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

from reliopt import analysis
from reliopt.analysis import Sweep
from reliopt.extension import Axis, Figure, Series
from reliopt.report._doubt import Blocks, rests_on
from reliopt.report._page import html_path, write_page
from reliopt.report._sections import Notice, PageTable, Section

_MOST_SWITCHES = 7
"""In the plot, where each has a colour."""


def write_sweep(sweep: Sweep, path: Path) -> Path:
    outline, name, goal = sweep.outline, sweep.outline.label(sweep.name), sweep.outline.label(sweep.goal)
    best = f"{'Lowest' if sweep.sense == 'min' else 'Highest'} {goal}"
    blocks: Blocks = [*analysis.break_evens(sweep), *map(Notice, sweep.notes)]
    if sweep.where:
        blocks.append(f"Only designs with {' and '.join(sweep.where)} are compared.")
    x, y = Axis(label=name, unit=sweep.unit), Axis(label=goal, unit=outline.unit_of(sweep.goal))
    if series := list(_series(sweep, best)):
        more = len(sweep.switches) > _MOST_SWITCHES
        note = f"The first {_MOST_SWITCHES} switches are marked." if more else ""
        blocks.append(Figure(title=f"{best} against {name}", series=series, x=x, y=y, note=note))
    write_page(
        html_path(path),
        outline.title or f"Sweep of {name}",
        [
            Section(f"The best design as {name} changes", blocks),
            *rests_on(outline, []),
            Section("Each value that was tried", [_table(sweep, best)]),
        ],
    )
    return path


def _table(sweep: Sweep, best: str) -> PageTable:
    """The rows at which another design has taken over stand out."""
    outline, points = sweep.outline, sweep.points
    name, unit = outline.label(sweep.name), outline.unit_of(sweep.goal)
    columns = {
        f"{name} ({sweep.unit})" if sweep.unit else name: [each.value for each in points],
        f"{best} ({unit})" if unit else best: [each.goal for each in points],
    }
    headings, cells = list(columns), list(map(analysis.show_column, columns.values()))
    variables = [each for each in outline.variables if each.name not in (sweep.name, sweep.goal)]
    choices = []
    for variable in variables:
        headings.append(analysis.heading(outline, variable.name))
        cells.append(analysis.show_column([each.row and each.row.get(variable.name) for each in points]))
        if variable.kind != "real":
            choices.append(cells[-1])
    switched = [row for row in range(1, len(points)) if any(own[row] != own[row - 1] for own in choices)]
    return PageTable(headings, list(zip(*cells, strict=True)), highlight=switched)


def _series(sweep: Sweep, best: str) -> Iterator[Series]:
    """Where no design meets the limits, the line has a gap."""
    known = [each.goal for each in sweep.points if each.goal is not None]
    values = [each.value for each in sweep.points]
    goals = [float("nan") if each.goal is None else each.goal for each in sweep.points]
    if not known:
        return
    if any(isinstance(value, str | bool) for value in values):
        yield Series(kind="bars", name=best, x=list(map(analysis.show, values)), y=goals)
        return
    order = sorted(range(len(values)), key=values.__getitem__)
    yield Series(kind="line", name=best, x=[values[at] for at in order], y=[goals[at] for at in order])
    for each in sweep.switches[:_MOST_SWITCHES]:
        at = analysis.with_unit(analysis.rounded(each.at, 4), sweep.unit)
        name = f"from {at}: {analysis.design_in_words(sweep.outline, each.after, each.before)}"
        yield Series(kind="dashed", name=name, x=[each.at, each.at], y=[min(known), max(known)])
