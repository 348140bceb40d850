"""A run's result, for the terminal."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reliopt import analysis
from reliopt.analysis import Family, count, show, show_column, show_errors
from reliopt.cli._layout import WIDTH, Column, blocks, listing, paragraph, table
from reliopt.cli._terminal import say
from reliopt.outline import Outline
from reliopt.store import REPORT_FILE, Run

_MOST_ROWS = 40
_ROWS_OF_A_LONG_FRONT = 20
_MOST_BLOCKS = 2
_MOST_REASONS = 5
_NEAREST = 3
_FILES = ("front.csv", "summary.json", REPORT_FILE, "run.db")


def print_run(run: Run) -> None:
    paragraph(run.title)
    say()
    paragraph(analysis.headline(run))
    paragraph(analysis.assurance(run))
    if len(run.front_rows):
        _front(run)
    else:
        _nearest(run)
    for sentences in analysis.comparisons(run).values():
        say()
        paragraph(" ".join(sentences))
    for remark in analysis.remarks(
        run, int(run.front_rows[run.landmarks["knee"]]) if run.landmarks else None
    ):
        if remark.is_flag:
            say()
            paragraph(remark.text, "Note: ")
    say()
    paragraph(analysis.tally(run))
    if run.read_back:
        checked = ", and found to hold in this version" if run.was_checked else ""
        paragraph(f"Resumed: {count(run.read_back, 'design')} read back from run.db{checked}.")
    summary = run.summary
    broken = {
        f"{run.outline.label(name)} is not met": number
        for name, number in summary["broken_constraints"].items()
    }
    _reasons("Infeasible, because", broken | summary["infeasible_reasons"])
    _reasons("Failed, because", summary["failures"])
    for caution in analysis.cautions(run):
        say()
        paragraph(caution, "Warning: ")
    _files(run)


def print_design(outline: Outline, design: Mapping[str, Any]) -> None:
    """One row of a front, down the page. What is repeated over a set has a table."""
    names = [each.name for each in outline.variables] + [each.name for each in outline.metrics]
    errors = {m.name: design.get(f"{m.name}_se") for m in outline.metrics if m.sampled}
    texts = {name: show(design[name], errors.get(name)) for name in names}
    singles, tables = analysis.gather(outline, names)
    listing([(outline.label(name), f"{texts[name]} {outline.unit_of(name)}") for name in singles])
    print_repeated(tables, texts)


def print_repeated(tables: Sequence[Sequence[Family]], texts: Mapping[str, str]) -> None:
    """A row for each member of a set."""
    for families in tables:
        table(
            Column("", [f"  {member}" for member in families[0].names], right=False),
            [
                Column(each.label, [texts[name] for name in each.names.values()], each.unit)
                for each in families
            ],
        )


def _front(run: Run) -> None:
    outline, size, marks = run.outline, len(run.front_rows), analysis.landmarks(run)
    if size == 1:
        say()
        print_design(outline, _bounded_row(run, 0))
        return
    shown = list(range(size))
    if size > _MOST_ROWS:
        shown = sorted(
            {*marks, *np.linspace(0, size - 1, _ROWS_OF_A_LONG_FRONT).round().astype(int).tolist()}
        )
    knee = run.landmarks["knee"] if len(outline.objectives) > 1 else None
    labels = Column(
        "#", [f"knee {row + 1}" if "knee" in marks.get(row, ()) else str(row + 1) for row in shown]
    )
    every = _columns(run, shown)
    columns = list(every.values())
    if len(blocks(labels, columns)) > 1:
        singles = [*outline.objectives, *analysis.gather(outline, every)[0]] or list(every)
        columns = [every[name] for name in dict.fromkeys(singles)]
        columns = [column for group in blocks(labels, columns)[:_MOST_BLOCKS] for column in group]
    left_out = len(every) - len(columns)
    table(labels, columns)
    unseen = {"more design": size - len(shown), "more column": left_out}
    omitted = [count(number, noun) for noun, number in unseen.items() if number]
    if omitted or knee is not None:
        say()
    if omitted:
        paragraph(f"front.csv has {' and '.join(omitted)}.")
    if knee is not None:
        paragraph(analysis.knee_in_words(run))
    if left_out and marks:
        say()
        say(f"Design #{(knee or 0) + 1} in full:")
        print_design(outline, _bounded_row(run, knee or 0))


def _row(columns: Mapping[str, NDArray[Any]], row: int) -> dict[str, Any]:
    return {name: column[[row]].tolist()[0] for name, column in columns.items()}


def _bounded_row(run: Run, position: int) -> dict[str, Any]:
    unseen, design = analysis.UnseenOutages(run), run.front_rows[[position]]
    row = _row(run.front_columns, position)
    return {name: unseen.texts(name, design)[0] or value for name, value in row.items()}


def _columns(run: Run, rows: Sequence[int]) -> dict[str, Column]:
    outline, values, unseen = run.outline, run.front_columns, analysis.UnseenOutages(run)

    def taken(name: str) -> list[Any]:
        return list(values[name][list(rows)].tolist()) if name in values else []

    columns = {
        each.name: Column(outline.label(each.name), show_column(taken(each.name)), each.unit, each.numeric)
        for each in outline.variables
    }
    for metric in outline.metrics:
        errors = taken(f"{metric.name}_se") if metric.sampled else []
        cells = show_column(taken(metric.name), errors)
        bounds = unseen.texts(metric.name, run.front_rows[list(rows)])
        spreads = show_errors(errors, cells) if errors else []
        cells = [bound or cell for bound, cell in zip(bounds, cells, strict=True)]
        if errors:
            spreads = [f"+/- {text}" if error else "" for text, error in zip(spreads, errors, strict=True)]
            width = max(map(len, spreads))
            cells = [f"{cell} {spread:<{width}}" for cell, spread in zip(cells, spreads, strict=True)]
        columns[metric.name] = Column(outline.label(metric.name), cells, metric.unit, metric.kind != "text")
    return columns


def _nearest(run: Run) -> None:
    designs, reasons = run.nearest(_NEAREST)
    values = designs.table(run.outline)
    for row in np.flatnonzero(~designs.failed).tolist():
        design = _row(values, row)
        say()
        names = [f"{variable.name}={show(design[variable.name])}" for variable in run.outline.variables]
        paragraph(", ".join(names) or "the only design", "Next:    " if row else "Nearest: ")
        for reason in reasons[row]:
            paragraph(reason, "  - ")


def _reasons(heading: str, counts: Mapping[str, int]) -> None:
    ranked = sorted(((number, reason) for reason, number in counts.items() if number), key=lambda x: -x[0])
    if ranked:
        say(f"{heading}:")
        width = len(f"{ranked[0][0]:,}")
        for number, reason in ranked[:_MOST_REASONS]:
            paragraph(reason if len(reason) < 400 else f"{reason[:400]}...", f"  {number:>{width},}  ")
        if len(ranked) > _MOST_REASONS:
            say(f"  and {count(len(ranked) - _MOST_REASONS, 'rarer reason')}, listed in summary.json")


def _files(run: Run) -> None:
    folder = str(run.folder)
    if len(folder) > WIDTH - 2:
        with suppress(ValueError, OSError):  # another drive, or no working folder
            folder = min(folder, os.path.relpath(folder), key=len)
    say()
    say(f"The files ({', '.join(name for name in _FILES if (run.folder / name).exists())}) are in")
    say(f"  {folder}")  # never wrapped, so that it can be copied
