"""Figures as the traces and layout that Plotly draws. The looks that all plots share are in page.js."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Iterable
from typing import Any

from reliopt.extension import Axis, Figure, Series

# The palette of Okabe and Ito, which readers with any common colour blindness can tell apart.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#555555", "#8c6d31")
# Plotly reads tags in its labels, and '%{' in its hover templates.
_ESCAPES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", "%": "&#37;"})
_MANY_POINTS = 300
_INK, _FAINT = "#1c2530", "#8894a0"
# A box's corners about its middle, and the gap after them.
_BOX = ((-0.4, -0.4), (0.4, -0.4), (0.4, 0.4), (-0.4, 0.4), (-0.4, -0.4), (math.nan, math.nan))
_DIAGRAM_PIXELS = (440, 340)
"""The least room that a plot has on a desktop."""
_FONT_SIZES = (6.0, 12.0)
_LETTER_WIDTH, _LINE_HEIGHT = 0.56, 1.3  # in sizes of the font
_LETTERS_IN_A_LINE = 16
_CROWDED = (8.0, 100.0)
"""Over such a ratio Plotly would label every digit of a log axis; 1, 2 and 5 leave them room."""


def label(text: str) -> str:
    """`text` as Plotly must get it, to show it as it stands."""
    return text.translate(_ESCAPES)


def coordinates(values: Iterable[float | str]) -> list[float | str | None]:
    """Values for JSON: numbers to ten digits, and a gap for one that is not finite."""
    return [
        label(value) if isinstance(value, str) else float(f"{value:.10g}") if math.isfinite(value) else None
        for value in values
    ]


def to_plotly(figure: Figure) -> dict[str, Any]:
    """The `data` and `layout` of `figure`."""
    has_categories = any(isinstance(x, str) for series in figure.series for x in series.x[:1])
    # A position on a scale of one's own, such as probability paper, means nothing to the reader.
    axes = {"x": figure.x, "y": figure.y}
    values = [f"%{{{name}}}" for name, axis in axes.items() if axis.log or not axis.ticks]
    hover = {"hovertemplate": ", ".join(values)} if values else {"hoverinfo": "name"}
    coloured = sorted(
        zip(figure.series, _colours(figure), strict=True), key=lambda pair: pair[0].kind != "band"
    )
    return {
        "data": [
            trace if "hoverinfo" in trace else hover | trace
            for series, colour in coloured
            for trace in (_boxes(series, figure) if series.labels else _traces(series, colour))
        ],
        "layout": {
            "xaxis": _axis(figure.x, (x for series in figure.series for x in series.x), has_categories),
            "yaxis": _axis(figure.y, (y for series in figure.series for y in series.y), has_categories=False),
            "barmode": "stack" if figure.stacked else "group",
            "bargap": 0.25 if has_categories else 0.04,
            "showlegend": len(figure.series) > 1 and any(series.name for series in figure.series),
        },
    }


def _colours(figure: Figure) -> list[str]:
    """Series of one name share a colour. A band with a name of its own takes that of the series before."""
    keys = [series.name or index for index, series in enumerate(figure.series)]
    own = dict.fromkeys(key for key, series in zip(keys, figure.series, strict=True) if series.kind != "band")
    assigned = {key: COLOURS[index % len(COLOURS)] for index, key in enumerate(own)}
    colours: list[str] = []
    for key in keys:
        colours.append(assigned.get(key, colours[-1] if colours else COLOURS[0]))
    return colours


def _translucent(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def _traces(series: Series, colour: str) -> list[dict[str, Any]]:
    trace: dict[str, Any] = {
        "type": "scatter",
        "mode": "lines",
        "name": label(series.name),
        "showlegend": bool(series.name),
        "x": coordinates(series.x),
        "y": coordinates(series.y),
        "line": {"color": colour, "width": 2},
    }
    match series.kind:
        case "dashed":
            trace["line"] |= {"dash": "dash", "width": 1.5}
        case "wires":
            trace |= {"line": {"color": _INK, "width": 1.2}, "hoverinfo": "skip"}
        case "steps":
            trace["line"]["shape"] = "hv"
        case "points":
            size = 4 if len(series.x) > _MANY_POINTS else 7
            trace |= {"mode": "markers", "marker": {"color": colour, "size": size, "opacity": 0.85}}
        case "bars":
            del trace["mode"], trace["line"]
            trace |= {"type": "bar", "marker": {"color": _translucent(colour, 0.6)}}
        case "area":
            trace |= {"fill": "tozeroy", "fillcolor": _translucent(colour, 0.25)}
        case "band":
            trace |= {"legendgroup": f"band {trace['name']}", "line": {"color": colour, "width": 0}}
            upper = {"y": coordinates(series.upper or ()), "fill": "tonexty"}
            return [trace | {"showlegend": False}, trace | upper | {"fillcolor": _translucent(colour, 0.16)}]
    return [trace]


def _boxes(series: Series, figure: Figure) -> list[dict[str, Any]]:
    """Their outlines, and their texts in the largest font at which those of the whole figure fit."""
    is_faint = series.kind == "ghosts"
    plain = {"type": "scatter", "showlegend": False}
    outlines = {
        "mode": "lines",
        "x": coordinates(x + right for x in series.x for right, _ in _BOX),
        "y": coordinates(y + up for y in series.y for _, up in _BOX),
        "line": {
            "color": _FAINT if is_faint else COLOURS[0],
            "width": 1.5,
            "dash": "dot" if is_faint else "solid",
        },
        "fill": "toself",
        "fillcolor": _translucent(COLOURS[0], 0 if is_faint else 0.08),
        "hoverinfo": "skip",
    }
    texts = {
        "mode": "text",
        "x": coordinates(series.x),
        "y": coordinates(series.y),
        "text": [
            "<br>".join([*(f"<b>{label(line)}</b>" for line in heading), *map(label, details)])
            for heading, details in map(_lines, series.labels)
        ],
        "textfont": {"size": _font_size(figure), "color": _FAINT if is_faint else _INK},
        "hovertext": [label(text).replace("\n", "<br>") for text in series.labels],
        "hoverinfo": "text",
    }
    return [plain | outlines, plain | texts]


def _lines(text: str) -> tuple[list[str], list[str]]:
    heading, *details = text.split("\n")
    return textwrap.wrap(heading, _LETTERS_IN_A_LINE, max_lines=2, placeholder="…"), details


def _font_size(figure: Figure) -> float:
    boxes = [series for series in figure.series if series.labels]
    texts = [[*heading, *details] for series in boxes for heading, details in map(_lines, series.labels)]
    needs = (
        _LETTER_WIDTH * max((len(line) for lines in texts for line in lines), default=1),
        _LINE_HEIGHT * max(1, *map(len, texts)),
    )
    positions = [x for series in boxes for x in series.x], [y for series in boxes for y in series.y]
    size = _FONT_SIZES[1]
    for axis, places, pixels, need in zip(
        (figure.x, figure.y), positions, _DIAGRAM_PIXELS, needs, strict=True
    ):
        low, high = axis.limits or (min(places) - 1, max(places) + 1)
        size = min(size, 2 * _BOX[2][0] * pixels / (abs(high - low) or 1) / (need or 1))
    return round(max(size, _FONT_SIZES[0]), 1)


def _axis(axis: Axis, values: Iterable[float | str], has_categories: bool) -> dict[str, Any]:
    title = f"{axis.label} ({axis.unit})" if axis.label and axis.unit else axis.label or axis.unit
    # Left to guess, Plotly would take a part called 6205 for a number.
    kind = "category" if has_categories else "log" if axis.log else "linear"
    layout: dict[str, Any] = {"title": {"text": label(title)}, "type": kind}
    if axis.hidden:
        layout["visible"] = False
    if axis.ticks:
        layout["tickvals"] = coordinates(position for position, _ in axis.ticks)
        layout["ticktext"] = [label(text) for _, text in axis.ticks]
        layout["zeroline"] = False
    if axis.limits and all(math.isfinite(limit) and (limit > 0 or kind != "log") for limit in axis.limits):
        layout["range"] = [math.log10(limit) if kind == "log" else limit for limit in axis.limits]
    if kind == "log":
        layout |= {"minorloglabels": "complete", "tickformat": ",~g"}
        known = [value for value in values if not isinstance(value, str) and 0 < value < math.inf]
        if known and _CROWDED[0] < max(known) / min(known) < _CROWDED[1]:
            layout["dtick"] = "D2"
    return layout
