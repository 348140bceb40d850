"""The columns of the designs in a report: each distinct entry once, as the page's script reads them."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reliopt.analysis import Designs, UnseenOutages, gather, show, show_column, with_thousands
from reliopt.outline import Column, Metric, Outline, Role, Scale

Rows = NDArray[np.intp]
Bands = dict[str, dict[int, tuple[float, float]]]
"""For each metric that varies with the uncertain inputs: where 9 of 10 draws fall, for some designs."""
LONGEST_TEXT = 500
_A_CHANCE = re.compile(r"reliab|avail|surviv|uptime", re.IGNORECASE)
_A_RISK = re.compile(r"unreliab|unavail|risk|fail", re.IGNORECASE)


def coded(entries: list[Any]) -> dict[str, Any]:
    """Each distinct entry once, and which one each row has; no `codes` if all rows have the same."""
    places: dict[Any, int] = {}
    codes = [places.setdefault(entry, len(places)) for entry in entries]
    return {"texts": list(places), "codes": codes if len(places) > 1 else None}


def columns_of(
    designs: Designs, rows: Rows, on_front: int, unseen: UnseenOutages, bands: Bands
) -> Iterator[dict[str, Any]]:
    """Columns with a `role` are plotted and filtered; the others appear only in a design's details.

    An objective opens on the scale that its knee was taken on.
    """
    outline, table = designs.outline, designs.table
    declared = {name: outline.scales.get(name, "linear") for name in outline.objectives}
    places = _places_in_tables(outline)

    def names(name: str, role: str) -> dict[str, Any]:
        words = {"name": name, "label": outline.label(name), "unit": outline.unit_of(name)}
        return words | {"group": f"{role.capitalize()}s", "role": role} | places.get(name, {})

    for variable in outline.variables:
        column = _measured(table[variable.name][rows].tolist(), [], on_front, variable.numeric)
        order = [] if variable.numeric else _in_use(list(map(show, variable.every_option)), column)
        scale = declared.get(variable.name, "log" if variable.log else "linear")
        yield column | names(variable.name, "variable") | {"order": order, "scale": scale}
    for metric in outline.metrics:
        stored = metric.column
        errors = designs.errors(stored)[rows].tolist() if metric.sampled and designs.varies(stored) else []
        bounds = unseen.texts(metric.name, rows)
        column = _measured(table[metric.name][rows].tolist(), errors, on_front, metric.kind != "text", bounds)
        if column["numbers"]:
            column["texts"] = with_thousands(column["texts"])
        values = designs.values.numbers(stored)[rows] if metric.kind == "real" else np.empty(0)
        scale = declared.get(metric.name) or suggested_scale(metric, values, on_front)
        if band := bands.get(metric.name):
            column["band"] = {row: band[index] for row, index in enumerate(rows.tolist()) if index in band}
        order = [] if column["numbers"] else column["texts"]
        yield column | names(metric.name, "metric") | {"order": order, "scale": scale}
    yield from _catalogues(outline, designs.values.points[rows], places)
    yield from _models(designs, rows)


def _places_in_tables(outline: Outline) -> dict[str, dict[str, str]]:
    """The column and the row of each repeated name, in the small table of a design."""
    tables = gather(outline, [each.name for each in outline.variables] + [m.name for m in outline.metrics])[1]
    return {
        name: {"family": family.name, "familyLabel": family.label, "member": member}
        for table in tables
        for family in table
        for member, name in family.names.items()
    }


def _in_use(options: list[str], column: dict[str, Any]) -> list[str]:
    used = set(column["texts"])
    return [text for text in options if text in used]


def _measured(
    values: list[Any], errors: list[float], on_front: int, numeric: bool, bounds: Sequence[str | None] = ()
) -> dict[str, Any]:
    """A column with its numbers in full, so that a limit in the page and in `pick` mean the same."""
    spreads = [error if 0 < error < math.inf else None for error in errors] or [None] * len(values)
    aligned = {} if errors else dict(zip(values, show_column(values[:on_front]), strict=False))
    texts = [
        aligned.get(value) or show(value, error, "±") for value, error in zip(values, spreads, strict=True)
    ]
    if any(bounds):
        texts = [bound or text for bound, text in zip(bounds, texts, strict=True)]
    numbers = [float(v) if numeric and v is not None and math.isfinite(v) else None for v in values]
    entries = coded(list(zip(texts, numbers, spreads, strict=True)))
    distinct = [list(part) for part in zip(*entries["texts"], strict=True)]
    return entries | {
        "texts": distinct[0],
        "numbers": distinct[1] if numeric else None,
        "errors": [error and float(f"{error:.4g}") for error in distinct[2]] if errors else None,
    }


def suggested_scale(metric: Metric, values: NDArray[np.float64], on_front: int) -> Scale:
    """Nines for a chance of working, and logarithms for what spans orders of magnitude."""
    known = values[np.isfinite(values)]
    best = values[:on_front][np.isfinite(values[:on_front])] if on_front > 1 else known
    if not len(best):
        return "linear"
    below_one = best[best < 1]
    if known.min() >= 0 and known.max() <= 1 and len(below_one) and not _A_RISK.search(metric.name):
        enough = 0.9 if _A_CHANCE.search(f"{metric.name} {metric.formula}") else 0.999
        if below_one.max() >= enough:
            return "nines"
    return "log" if best.min() > 0 and best.max() > 1000 * best.min() else "linear"


def _catalogues(
    outline: Outline, points: NDArray[np.float64], places: dict[str, dict[str, str]]
) -> Iterator[dict[str, Any]]:
    for index, variable in enumerate(outline.variables):
        chosen = points[:, index].astype(np.intp).tolist() if variable.cells else []
        place = places.get(variable.name)
        owner = place["familyLabel"] if place else outline.label(variable.name)
        for header, cells in variable.cells.items():
            # A named design may have a part that the catalogue's filter left out.
            texts = coded([(cells[row][:LONGEST_TEXT] if row >= 0 else "") or "-" for row in chosen])
            column = texts | {"name": header, "unit": "", "group": f"{owner}: its catalogue row"}
            if place:
                column |= place | {"family": header, "familyLabel": header}
                column["label"] = f"{header} ({place['member']})"
            yield column


def _models(designs: Designs, rows: Rows) -> Iterator[dict[str, Any]]:
    outline, stored = designs.outline, designs.model_columns()
    for model, use in outline.models.items():
        for role in (Role.OUTPUT, Role.INPUT):
            columns = {}
            for key in stored:
                if (key.role, key.model) == (role, model):
                    errors = designs.errors(key)[rows].tolist()
                    values = designs.values.columns[key][rows].tolist()
                    pairs = [
                        (value if value == value else None, error if error > 0 else None)
                        for value, error in zip(values, errors, strict=True)
                    ]
                    columns[key] = coded(pairs)
            for name, value in outline.fixed_inputs.items() if role is Role.INPUT else ():
                if name.startswith(f"{model}."):
                    columns[Column.input(name)] = coded([(value, None)])
            for key, column in columns.items():
                yield column | {
                    "texts": [show(value, error, "±")[:LONGEST_TEXT] for value, error in column["texts"]],
                    "name": key.path or "life",
                    "unit": outline.unit(key).replace("degC", "°C"),
                    "group": f"{outline.label(model)} ({use}): {role}s",
                }
