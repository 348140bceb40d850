"""The data behind the report's plot, table and details, thinned to what a browser opens quickly."""

from __future__ import annotations

import json
import math
import re
from typing import Any

import numpy as np

from reliopt.analysis import Choice, Designs, UnseenOutages
from reliopt.report._columns import LONGEST_TEXT, Bands, Rows, coded, columns_of
from reliopt.store import Run

_MOST = {"front": 3000, "dominated": 3000, "infeasible": 750}
_MOST_CELLS = 400_000
_MOST_BYTES = 5_000_000
_MOST_COLOURS = 8


def explorer(
    run: Run, designs: Designs, marks: dict[int, str], choice: Choice | None, bands: Bands
) -> dict[str, Any] | None:
    """Rows come in runs: the front in its order, other feasible designs, the rest, and named outsiders.

    `marks` name some of the `designs`. These, and those set against the choice, are never thinned out.
    """
    if not len(designs):
        return None
    others = designs.feasible.copy()
    others[run.front_rows] = False
    groups = {
        "front": run.front_rows,
        "dominated": np.flatnonzero(others),
        "infeasible": np.flatnonzero(~designs.feasible[: len(run.evaluations)]),
    }
    outsiders = np.arange(len(run.evaluations), len(designs))
    contrasts = [*choice.named, *reversed(choice.steps)] if choice else []
    pinned = np.array([*marks, *(each.index for each in contrasts)], dtype=np.intp)
    wanted = {name: min(len(rows), _MOST[name]) for name, rows in groups.items()}
    width = len(designs.table) + len(designs.model_columns()) + 1
    room = min(sum(wanted.values()), max(_MOST_CELLS // width, 1))
    while True:
        counts = _shared(wanted, room)
        evenly = np.linspace(0, len(run.front_rows) - 1, counts["front"]).round().astype(np.intp)
        positions = np.union1d(evenly, np.flatnonzero(np.isin(run.front_rows, pinned)))
        kept = {
            name: np.union1d(_sample(rows, counts[name]), np.intersect1d(rows, pinned))
            for name, rows in groups.items()
        }
        outcasts = kept["infeasible"]
        kept["infeasible"] = outcasts[np.argsort(designs.scores.violation[outcasts], kind="stable")]
        if run.outline.objectives:
            rivals = kept["dominated"]
            kept["dominated"] = rivals[np.lexsort(designs.scores.objectives[rivals].T[::-1])]
        kept["front"] = run.front_rows[positions]
        rows = np.concatenate([*kept.values(), outsiders])
        columns = list(columns_of(designs, rows, len(positions), UnseenOutages(run), bands))
        size = len(_compact(columns))
        if size <= _MOST_BYTES or room <= 1:
            break
        room = max(int(0.9 * room * _MOST_BYTES / size), 1)
    place = {index: row for row, index in enumerate(rows.tolist())}
    return {
        "columns": columns,
        "counts": {name: len(part) for name, part in kept.items()} | {"outside": len(outsiders)},
        "positions": (positions + 1).tolist(),
        "marks": [[place[index], name] for index, name in marks.items()],
        "chosen": place[choice.index] if choice else None,
        "named": [[place[index], name] for name, index in designs.named.items()],
        "pair": [place[index] for index in _first_pair(choice)],
        "reasons": coded([text[:LONGEST_TEXT] for text in designs.reasons()[rows].tolist()]),
        "failed": np.flatnonzero(designs.values.failed[rows]).tolist(),
        "oneSeed": np.flatnonzero(~designs.confirmed[rows]).tolist() if run.confirmed else [],
        "view": _first_view(run, columns),
        "ranked": bool(run.outline.objectives),
        "thinned": _thinned(groups, kept),
    }


def _first_pair(choice: Choice | None) -> list[int]:
    """What stands side by side at first: a named design and the choice, or that and its next step."""
    if choice is None:
        return []
    named = [[each.index, choice.index] for each in choice.named if each.index != choice.index]
    return next(iter([*named, *([choice.index, each.index] for each in reversed(choice.steps))]), [])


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
