"""A run's report: the answer first, then what an engineer needs to defend it."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np

from reliopt import analysis
from reliopt.analysis import Designs, show, show_column
from reliopt.errors import InputError
from reliopt.extension import Figure
from reliopt.report import _evidence as evidence
from reliopt.report._explorer import explorer
from reliopt.report._page import render, save
from reliopt.report._sections import PageTable
from reliopt.report._steps import steps
from reliopt.store import REPORT_FILE, Run

_MOST_FIGURE_POINTS = 100_000
_NEAREST = 5


def write_report(run: Run, path: Path | None = None) -> Path:
    """Write the report, by default into the run's folder, and give its path."""
    path = run.folder / REPORT_FILE if path is None else path
    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{path}: expected a name that ends in .html")
    designs = Designs(run)
    marks = {position: ", ".join(names) for position, names in analysis.landmarks(run).items()}
    page = render(
        "report.html",
        title=run.title,
        has_figures=True,
        run=run,
        headline=analysis.headline(run),
        assurance=analysis.assurance(run),
        cautions=[*analysis.cautions(run), *run.summary["warnings"]],
        marks=marks,
        landmarks=_landmarks(run, marks),
        nearest=None if len(run.front_rows) else _nearest(run),
        explorer=explorer(run, designs, marks),
        steps=steps(run, marks),
        pictures=_pictures(run, marks),
        limits=evidence.limits(run, designs),
        search=evidence.search(run),
        record=evidence.record(run),
    )
    save(path, page)
    return path


def _landmarks(run: Run, marks: dict[int, str]) -> PageTable:
    """The knee and the extremes, with the objectives first."""
    outline, values, positions = run.outline, run.front_columns, list(marks)
    units = {metric.name: metric.unit for metric in outline.metrics}
    sampled = {metric.name for metric in outline.metrics if metric.sampled}
    unseen = analysis.UnseenOutages(run)
    headings, columns = ["Design"], [[f"#{position + 1}, {name}" for position, name in marks.items()]]
    for name in dict.fromkeys([*outline.objectives, *(variable.name for variable in outline.variables)]):
        numbers = values[name][positions].tolist()
        cells = show_column(numbers)
        if name in sampled and f"{name}_se" in values:
            errors = values[f"{name}_se"][positions].tolist()
            cells = [show(number, error, "±") for number, error in zip(numbers, errors, strict=True)]
        bounds = unseen.texts(name, run.front_rows[positions])
        cells = [bound or cell for bound, cell in zip(bounds, cells, strict=True)]
        headings.append(f"{name} ({units[name]})" if units.get(name) else name)
        columns.append(cells)
    return PageTable(headings, list(zip(*columns, strict=True)))


def _nearest(run: Run) -> PageTable:
    designs, reasons = run.nearest(_NEAREST)
    values = designs.table(run.outline)
    names = [variable.name for variable in run.outline.variables]
    rows = [
        ["; ".join(reasons[row]), *(show(values[name].tolist()[row]) for name in names)]
        for row in np.flatnonzero(~designs.failed).tolist()
    ]
    return PageTable(["What it breaks", *names], rows, "The designs that came nearest")


def _pictures(run: Run, marks: dict[int, str]) -> list[dict[str, Any]]:
    """The models' own figures for each landmark, as far as they fit in a file that can be sent."""
    tabs, room = [], _MOST_FIGURE_POINTS
    for position, name in (marks or ({0: "design"} if len(run.front_rows) == 1 else {})).items():
        figures: list[Figure] = []
        left_out = []
        for model, figure in run.figures(position):
            title, size = f"{model}: {figure.title}", sum(len(series.x) for series in figure.series)
            if size > room:
                left_out.append(title)
            else:
                figures.append(figure.model_copy(update={"title": title}))
                room -= size
        if figures or left_out:
            tabs.append({"name": f"#{position + 1}, {name}", "figures": figures, "left_out": left_out})
    return tabs
