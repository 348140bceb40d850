"""The data behind the report's plot, table and details, thinned to what a browser opens quickly."""

from __future__ import annotations

import json
import math
import re
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reliopt.analysis import Designs, UnseenOutages, show, show_column
from reliopt.outline import Column, Outline, Role
from reliopt.store import Run

Rows = NDArray[np.intp]
_MOST = {"front": 3000, "dominated": 3000, "infeasible": 750}
_MOST_CELLS = 400_000
_MOST_BYTES = 5_000_000
_MOST_COLOURS = 8
_LONGEST_TEXT = 500
_A_CHANCE = re.compile(r"reliab|avail|surviv|uptime", re.IGNORECASE)
_A_RISK = re.compile(r"unreliab|unavail|risk|fail", re.IGNORECASE)


def explorer(run: Run, designs: Designs, marks: dict[int, str]) -> dict[str, Any] | None:
    """Rows come in three runs: the front in its order, other feasible designs, and the rest."""
    if not len(designs):
        return None
    others = designs.feasible.copy()
    others[run.front_rows] = False
    groups = {
        "front": run.front_rows,
        "dominated": np.flatnonzero(others),
        "infeasible": np.flatnonzero(~designs.feasible),
    }
    wanted = {name: min(len(rows), _MOST[name]) for name, rows in groups.items()}
    width = len(designs.table) + len(designs.model_columns()) + 1
    room = min(sum(wanted.values()), max(_MOST_CELLS // width, 1))
    while True:
        counts = _shared(wanted, room)
        evenly = np.linspace(0, len(run.front_rows) - 1, counts["front"]).round().astype(np.intp)
        positions = np.union1d(evenly, np.array(list(marks), dtype=np.intp))
        kept = {name: _sample(rows, counts[name]) for name, rows in groups.items()}
        outcasts = kept["infeasible"]
        kept["infeasible"] = outcasts[np.argsort(designs.scores.violation[outcasts], kind="stable")]
        if run.outline.objectives:
            rivals = kept["dominated"]
            kept["dominated"] = rivals[np.lexsort(designs.scores.objectives[rivals].T[::-1])]
        kept["front"] = run.front_rows[positions]
        rows = np.concatenate(list(kept.values()))
        columns = list(_columns(designs, rows, len(positions), UnseenOutages(run)))
        size = len(_compact(columns))
        if size <= _MOST_BYTES or room <= 1:
            break
        room = max(int(0.9 * room * _MOST_BYTES / size), 1)
    return {
        "columns": columns,
        "counts": {name: len(part) for name, part in kept.items()},
        "positions": (positions + 1).tolist(),
        "marks": [[int(np.searchsorted(positions, position)), name] for position, name in marks.items()],
        "reasons": _coded([text[:_LONGEST_TEXT] for text in designs.reasons()[rows].tolist()]),
        "failed": np.flatnonzero(designs.values.failed[rows]).tolist(),
        "oneSeed": np.flatnonzero(~designs.confirmed[rows]).tolist() if run.confirmed else [],
        "view": _first_view(run, columns),
        "ranked": bool(run.outline.objectives),
        "thinned": _thinned(groups, kept),
    }


def _compact(data: Any) -> str:
    """As long as it will be in the page, where these characters are spelt out."""
    return re.sub(r"[<>&']", "------", json.dumps(data, separators=(",", ":")))


def _shared(wanted: dict[str, int], room: int) -> dict[str, int]:
    """The front may take three quarters of the room; the others share what is left."""
    rest = sum(wanted.values()) - wanted["front"]
    front = min(wanted["front"], max(room - rest, math.ceil(0.75 * room)))
    share = min(1.0, (room - front) / rest) if rest else 0.0
    return {name: math.ceil(count * share) for name, count in wanted.items()} | {"front": front}


def _sample(rows: Rows, count: int) -> Rows:
    """At random, since every nth design of an enumeration could share a variable's value."""
    return (
        rows if len(rows) <= count else np.sort(np.random.default_rng(0).choice(rows, count, replace=False))
    )


def _thinned(groups: dict[str, Rows], kept: dict[str, Rows]) -> str:
    kinds = {
        "front": "designs on the front (evenly along it, with the knee and the extremes)",
        "dominated": "dominated designs (at random)",
        "infeasible": "infeasible or failed designs (at random)",
    }
    parts = [
        f"{len(kept[name]):,} of the {len(rows):,} {kinds[name]}"
        for name, rows in groups.items()
        if len(kept[name]) < len(rows)
    ]
    return " and ".join(parts)


def _coded(entries: list[Any]) -> dict[str, Any]:
    """Each distinct entry once, and which one each row has; no `codes` if all rows have the same."""
    places: dict[Any, int] = {}
    codes = [places.setdefault(entry, len(places)) for entry in entries]
    return {"texts": list(places), "codes": codes if len(places) > 1 else None}


def _columns(designs: Designs, rows: Rows, on_front: int, unseen: UnseenOutages) -> Iterator[dict[str, Any]]:
    """Columns with a `role` are plotted and filtered; the others appear only in a design's details."""
    outline, table = designs.outline, designs.table
    for variable in outline.variables:
        column = _measured(table[variable.name][rows].tolist(), [], on_front, variable.numeric)
        labels = {"name": variable.name, "unit": "", "group": "Variables", "role": "variable"}
        order = [] if variable.numeric else _in_use([show(option) for option in variable.options], column)
        yield column | labels | {"order": order, "scale": "log" if variable.log else "linear"}
    for metric in outline.metrics:
        stored = metric.column
        errors = designs.errors(stored)[rows].tolist() if metric.sampled and designs.varies(stored) else []
        bounds = unseen.texts(metric.name, rows)
        column = _measured(table[metric.name][rows].tolist(), errors, on_front, metric.kind != "text", bounds)
        labels = {"name": metric.name, "unit": metric.unit, "group": "Metrics", "role": "metric"}
        values = designs.values.numbers(stored)[rows] if metric.kind == "real" else np.empty(0)
        scale = _scale(metric.name, metric.formula, values, on_front)
        yield column | labels | {"order": [] if column["numbers"] else column["texts"], "scale": scale}
    yield from _catalogues(outline, designs.values.points[rows])
    yield from _models(designs, rows)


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
    coded = _coded(list(zip(texts, numbers, spreads, strict=True)))
    distinct = [list(part) for part in zip(*coded["texts"], strict=True)]
    return coded | {
        "texts": distinct[0],
        "numbers": distinct[1] if numeric else None,
        "errors": [error and float(f"{error:.4g}") for error in distinct[2]] if errors else None,
    }


def _scale(name: str, formula: str, values: NDArray[np.float64], on_front: int) -> str:
    """Nines for a chance of working, and logarithms for what spans orders of magnitude."""
    known = values[np.isfinite(values)]
    best = values[:on_front][np.isfinite(values[:on_front])] if on_front > 1 else known
    if not len(best):
        return "linear"
    below_one = best[best < 1]
    if known.min() >= 0 and known.max() <= 1 and len(below_one) and not _A_RISK.search(name):
        enough = 0.9 if _A_CHANCE.search(f"{name} {formula}") else 0.999
        if below_one.max() >= enough:
            return "nines"
    return "log" if best.min() > 0 and best.max() > 1000 * best.min() else "linear"


def _catalogues(outline: Outline, points: NDArray[np.float64]) -> Iterator[dict[str, Any]]:
    for index, variable in enumerate(outline.variables):
        chosen = points[:, index].astype(np.intp).tolist() if variable.cells else []
        for header, cells in variable.cells.items():
            texts = _coded([cells[row][:_LONGEST_TEXT] or "-" for row in chosen])
            yield texts | {"name": header, "unit": "", "group": f"{variable.name}: its catalogue row"}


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
                    columns[key] = _coded(pairs)
            for name, value in outline.fixed_inputs.items() if role is Role.INPUT else ():
                if name.startswith(f"{model}."):
                    columns[Column.input(name)] = _coded([(value, None)])
            for key, column in columns.items():
                yield column | {
                    "texts": [show(value, error, "±")[:_LONGEST_TEXT] for value, error in column["texts"]],
                    "name": key.path or "life",
                    "unit": outline.unit(key),
                    "group": f"{model} ({use}): {role}s",
                }


def _first_view(run: Run, columns: list[dict[str, Any]]) -> dict[str, Any]:
    """What is plotted and what colours it, until the reader chooses otherwise."""
    objectives, front = list(run.outline.objectives), run.front_values.points
    varied = [column for column in columns if "role" in column and column["codes"]]
    variables, metrics = ([c["name"] for c in varied if c["role"] == role] for role in ("variable", "metric"))
    pool = list(dict.fromkeys([*variables, *metrics, *objectives]))
    if len(objectives) > 1:
        x, y = objectives[:2]
    else:
        y = next(iter([*objectives, *metrics, *pool]), "")
        x = next((name for name in pool if name != y), y)
    # The clearest colours are few, and part the front into a few stretches of like length.
    changes: dict[str, float] = {}
    for variable, column in zip(run.outline.variables, front.T, strict=True):
        shares = np.unique(column, return_counts=True)[1] / max(len(column), 1)
        if 1 < len(shares) <= _MOST_COLOURS:
            changes[variable.name] = (
                len(shares) * np.count_nonzero(np.diff(column)) ** 0.5 / (1 - shares.max())
            )
    colours = [*objectives[2:], *sorted(changes, key=changes.__getitem__), *variables]
    return {
        "x": x,
        "y": y,
        "colour": next((name for name in colours if name not in (x, y) and len(front) > 1), ""),
        "objectives": list(run.outline.objectives.items()),
        "plotted": bool(varied),
    }
