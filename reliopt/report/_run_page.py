"""A run's report: the answer first, then what an engineer needs to defend it."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from reliopt import analysis
from reliopt.analysis import Choice, Designs, Question, show, show_column
from reliopt.extension import Figure
from reliopt.report import _decision as decision
from reliopt.report import _evidence as evidence
from reliopt.report._doubt import doubt_of
from reliopt.report._explorer import explorer
from reliopt.report._page import html_path, render, save
from reliopt.report._sections import PageTable
from reliopt.report._steps import steps
from reliopt.store import REPORT_FILE, Run

_MOST_FIGURE_POINTS = 100_000
_NEAREST = 5


def write_report(run: Run, path: Path | None, question: Question) -> Path:
    """Write the report, by default into the run's folder, and give its path."""
    path = html_path(run.folder / REPORT_FILE if path is None else path)
    designs = Designs(run, outsiders=True)
    choice = analysis.choose(run, designs, question)
    index = choice.index if choice else None
    marks, doubt = _marks(run, designs, choice, question), doubt_of(run, designs, choice, question)
    bands, warnings = doubt.bands if doubt else {}, decision.warnings(run, choice)
    page = render(
        "report.html",
        title=run.title,
        has_figures=True,
        run=run,
        heading_of=partial(analysis.heading, run.outline),
        choice=choice,
        opening=decision.opening(run, designs, choice, bands) if choice else None,
        is_own_pick=bool(question),
        headline=analysis.headline(run),
        assurance=analysis.assurance(run),
        remarks=analysis.remarks(run, index),
        scale_hints=[] if question else decision.scale_hints(run),
        warnings=warnings,
        notes=evidence.paragraphs(run.outline.notes),
        caveats=decision.caveats(run, index),
        doubt=doubt,
        landmarks=_landmarks(run, designs, marks),
        nearest=None if len(run.front_rows) else _nearest(run),
        explorer=explorer(run, designs, marks, choice, bands),
        steps=steps(run, choice.position if choice else None),
        pictures=_pictures(run, marks, index),
        limits=evidence.limits(run, designs),
        search=evidence.search(run),
        record=evidence.record(run),
    )
    save(path, page)
    return path


def _marks(run: Run, designs: Designs, choice: Choice | None, question: Question) -> dict[int, str]:
    """What to call the designs that stand out, the chosen one first."""
    names = {choice.index: ["your pick"]} if choice and question else {}
    for position, own in analysis.landmarks(run).items():
        names.setdefault(int(run.front_rows[position]), []).extend(own)
    for name, index in designs.named.items():
        names.setdefault(index, []).append(name)
    return {index: ", ".join(own) for index, own in names.items()}


def _titles(run: Run, marks: dict[int, str]) -> dict[int, str]:
    positions = {index: np.flatnonzero(run.front_rows == index) for index in marks}
    return {
        index: f"#{positions[index][0] + 1}, {name}" if len(positions[index]) else name
        for index, name in marks.items()
    }


def _landmarks(run: Run, designs: Designs, marks: dict[int, str]) -> PageTable:
    """The marked designs, with the objectives first. Repeated variables are left to a design's own table."""
    outline, values, rows = run.outline, designs.table, np.array(list(marks), dtype=np.intp)
    sampled, unseen = (
        {metric.name for metric in outline.metrics if metric.sampled},
        analysis.UnseenOutages(run),
    )
    variables = analysis.gather(outline, [variable.name for variable in outline.variables])[0]
    headings, columns = ["Design"], [list(_titles(run, marks).values())]
    for name in dict.fromkeys([*outline.objectives, *variables]):
        numbers = values[name][rows].tolist()
        cells = show_column(numbers)
        if name in sampled and f"{name}_se" in values:
            errors = values[f"{name}_se"][rows].tolist()
            cells = [show(number, error, "±") for number, error in zip(numbers, errors, strict=True)]
        if name not in variables:
            cells = analysis.with_thousands(cells)
        headings.append(analysis.heading(outline, name))
        columns.append([bound or cell for bound, cell in zip(unseen.texts(name, rows), cells, strict=True)])
    return PageTable(headings, list(zip(*columns, strict=True)))


def _nearest(run: Run) -> PageTable:
    designs, reasons = run.nearest(_NEAREST)
    values = designs.table(run.outline)
    names = [variable.name for variable in run.outline.variables]
    rows = [
        ["; ".join(reasons[row]), *(show(values[name].tolist()[row]) for name in names)]
        for row in np.flatnonzero(~designs.failed).tolist()
    ]
    headings = [analysis.heading(run.outline, name) for name in names]
    return PageTable(["What it breaks", *headings], rows, "The designs that came nearest")


def _pictures(run: Run, marks: dict[int, str], chosen: int | None) -> list[dict[str, Any]]:
    """The models' own figures for each landmark, as far as they fit in a file that can be sent."""
    tabs, room = [], _MOST_FIGURE_POINTS
    for index, name in (_titles(run, marks) or ({} if chosen is None else {chosen: "the design"})).items():
        positions = np.flatnonzero(run.front_rows == index).tolist()
        drawn = run.figures(positions[0]) if positions else []
        if index == chosen and not drawn:
            drawn = analysis.drawn_again(run, index)
        figures: list[Figure] = []
        left_out = []
        for model, figure in drawn:
            title = decision.qualified(figure.title, run.outline.label(model))
            size = sum(len(series.x) for series in figure.series)
            if size > room:
                left_out.append(title)
            else:
                figures.append(figure.model_copy(update={"title": title}))
                room -= size
        if figures or left_out:
            tabs.append(
                {"name": name, "is_chosen": index == chosen, "figures": figures, "left_out": left_out}
            )
    return tabs
