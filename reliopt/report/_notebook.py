"""A run in a notebook: its front as a Plotly figure, and as a table that shows itself."""

from __future__ import annotations

from html import escape
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reliopt import analysis
from reliopt.analysis import Designs, show, show_column
from reliopt.errors import InputError, suggest
from reliopt.report._plotly import COLOURS, label
from reliopt.store import Run

_MOST_OTHERS = 3000
"""Of the dominated designs, and of the infeasible ones. The front is always whole."""
_MOST_HOVER_LINES = 25
_MOST_ROWS = 20
_MOST_COLUMNS = 30
_GREY = "#b4b4b4"


def plot(run: Run, x: str | None, y: str | None, color: str | None) -> Any:
    import plotly.graph_objects as go

    designs = Designs(run)
    x, y, color = _axes(run, designs, x, y, color)
    dominated = designs.feasible.copy()
    dominated[run.front_rows] = False
    infeasible = ~designs.feasible & ~designs.values.failed

    def trace(name: str, rows: NDArray[np.intp], **marker: Any) -> dict[str, Any]:
        points = {axis: _values(run, designs, each, rows) for axis, each in (("x", x), ("y", y))}
        hover = {"text": _hover(run, designs, rows), "hovertemplate": "%{text}"}
        return {"type": "scatter", "mode": "markers", "name": name, "marker": marker, **points, **hover}

    front = trace("front", run.front_rows, color=COLOURS[0], size=9)
    for axis, name in (("error_x", x), ("error_y", y)):
        if f"{name}_se" in run.front_columns:
            front[axis] = {"array": run.front_columns[f"{name}_se"].tolist(), "thickness": 1, "width": 0}
    if color is not None:
        bar = {"title": {"text": _title(run, color)}}
        shades = designs.table[color][run.front_rows].astype(float).tolist()
        front["marker"] |= {"color": shades, "colorscale": "Viridis", "colorbar": bar}
    traces = [
        front | {"zorder": 1},
        trace("dominated", _some(dominated), color=_GREY, size=5),
        trace("infeasible", _some(infeasible), color=COLOURS[1], size=5, symbol="x", opacity=0.5)
        | {"visible": "legendonly" if len(run.front_rows) else True},
    ]
    if len(run.outline.objectives) > 1 and len(run.front_rows) > 1:
        knee = run.front_rows[[run.landmarks["knee"]]]
        traces.append(trace("knee", knee, color="black", size=17, symbol="circle-open") | {"zorder": 2})
    layout = {
        "title": {"text": label(run.title)},
        "template": "plotly_white",
        "legend": {"orientation": "h", "x": 1, "xanchor": "right", "y": 1.02, "yanchor": "bottom"},
        "xaxis": _axis(run, x),
        "yaxis": _axis(run, y),
    }
    return go.Figure([each for each in traces if each["x"] or each["name"] == "front"], layout)


def _axes(
    run: Run, designs: Designs, x: str | None, y: str | None, color: str | None
) -> tuple[str, str, Any]:
    """What was asked for, and else the objectives in order. A single one is drawn over a variable."""
    outline = run.outline
    names = [each.name for each in outline.variables] + [each.name for each in outline.metrics]
    for argument, name in (("x", x), ("y", y), ("color", color)):
        if name is not None and name not in names:
            raise InputError(
                f"plot(): {argument}: there is no variable or metric '{name}'; {suggest(name, names)}"
            )
    if color is not None and _is_text(run, color):
        raise InputError(f"plot(): color: '{color}' is text, expected a number; it can be x or y")
    if not names:
        raise InputError("plot(): the study has no variable or metric to draw")
    ranked = [*outline.objectives, *names]
    if y is None and (len(outline.objectives) < 2 or x is not None):
        y = next((name for name in [*outline.objectives, *reversed(names)] if name != x), x)
    x = x or next((name for name in ranked if name != y), names[0])
    y = y or next((name for name in ranked if name != x), x)
    return x, y, color or next((name for name in outline.objectives if name not in (x, y)), None)


def _is_text(run: Run, name: str) -> bool:
    return any(v.name == name and not v.numeric for v in run.outline.variables) or any(
        m.name == name and m.kind == "text" for m in run.outline.metrics
    )


def _some(chosen: NDArray[np.bool_]) -> NDArray[np.intp]:
    rows = np.flatnonzero(chosen)
    if len(rows) > _MOST_OTHERS:
        rows = np.sort(np.random.default_rng(0).choice(rows, _MOST_OTHERS, replace=False))
    return rows


def _values(run: Run, designs: Designs, name: str, rows: NDArray[np.intp]) -> list[Any]:
    cells = designs.table[name][rows].tolist()
    if _scale(run, name) == "nines":
        return [None if cell is None else 1 - cell for cell in cells]
    return [label(show(cell)) for cell in cells] if _is_text(run, name) else list(cells)


def _heading(run: Run, name: str) -> str:
    text, unit = run.outline.label(name), run.outline.unit_of(name)
    return f"{text} ({unit})" if unit else text


def _title(run: Run, name: str) -> str:
    return label(_heading(run, name))


def _scale(run: Run, name: str) -> str:
    if _is_text(run, name):
        return "category"
    is_log = any(variable.name == name and variable.log for variable in run.outline.variables)
    return run.outline.scales.get(name, "log" if is_log else "linear")


def _axis(run: Run, name: str) -> dict[str, Any]:
    """Nines are drawn as the shortfall from 1, on a log scale that falls as they rise."""
    scale, title = _scale(run, name), _title(run, name)
    if scale == "nines":
        return {
            "title": {"text": f"1 − {title}"},
            "type": "log",
            "autorange": "reversed",
            "exponentformat": "power",
        }
    return {"title": {"text": title}, "type": scale, "exponentformat": "power"}


def _names(run: Run, most: int) -> list[str]:
    """The variables and metrics in their order; if they are too many, the objectives first."""
    names = [each.name for each in run.outline.variables] + [each.name for each in run.outline.metrics]
    return names if len(names) <= most else list(dict.fromkeys([*run.outline.objectives, *names]))[:most]


def _hover(run: Run, designs: Designs, rows: NDArray[np.intp]) -> list[str]:
    lines = [
        [
            label(f"{name}: {show(cell)} {run.outline.unit_of(name)}".strip())
            for cell in designs.table[name][rows].tolist()
        ]
        for name in _names(run, _MOST_HOVER_LINES)
    ]
    return ["<br>".join(design) for design in zip(*lines, strict=True)]


def as_html(run: Run) -> str:
    """What the terminal would print. It has no script, so it shows wherever the notebook is read."""
    size, marks = len(run.front_rows), analysis.landmarks(run)
    rows = sorted({*marks, *np.linspace(0, size - 1, min(size, _MOST_ROWS)).round().astype(int).tolist()})
    names = _names(run, _MOST_COLUMNS)
    columns = [[str(row + 1) for row in rows]]
    for name in names:
        values = run.front_columns[name][rows].tolist()
        errors = run.front_columns[f"{name}_se"][rows].tolist() if f"{name}_se" in run.front_columns else None
        columns.append(
            [show(*pair, "±") for pair in zip(values, errors, strict=True)] if errors else show_column(values)
        )
    columns.append([", ".join(marks.get(row, ())) for row in rows])
    head = _cells("th", ["#", *(_heading(run, name) for name in names), ""])
    body = "".join(_cells("td", cells) for cells in zip(*columns, strict=True))
    notes = [analysis.tally(run)]
    if len(rows) < size:
        notes.insert(0, f"{len(rows)} of them are shown; run.front has all.")
    if run.read_back:
        notes.append(f"{analysis.count(run.read_back, 'design')} read back from run.db.")
    cautions = [
        *analysis.cautions(run),
        *(f"Failed: {reason}" for reason in list(run.summary["failures"])[:3]),
    ]
    return "".join(
        [
            f"<div><p><b>{escape(run.title)}</b></p>",
            f"<p>{escape(analysis.headline(run))} {escape(analysis.assurance(run))}</p>",
            f"<table><thead>{head}</thead><tbody>{body}</tbody></table>" if rows else "",
            *(f"<p><b>Warning:</b> {escape(caution)}</p>" for caution in cautions),
            f"<p>{escape(' '.join(notes))}</p>",
            f"<p>The files are in <code>{escape(str(run.folder))}</code>.</p></div>",
        ]
    )


def _cells(tag: str, texts: Any) -> str:
    return "<tr>" + "".join(f"<{tag}>{escape(text.strip())}</{tag}>" for text in texts) + "</tr>"
