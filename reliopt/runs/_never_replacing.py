"""At the end of a run: what would change if designs of the front had no planned replacement."""

from __future__ import annotations

from typing import Any

import numpy as np

from reliopt.errors import redirect_warnings
from reliopt.evaluation import Graph, replacement_ages, run_to_failure
from reliopt.formulas import same
from reliopt.outline import Evaluations, Floats, Status
from reliopt.store import Run
from reliopt.workers import check_interrupt

_MOST_DESIGNS = 50
_SHARE_OF_THE_SEARCH = 0.1
"""Beyond the landmarks, no more designs are evaluated than this share of those that were searched."""


def never_replacing(graph: Graph, run: Run) -> dict[str, Any]:
    """What `Run.never_replacing` lacks. No external program is run for it."""
    models, variables = graph.models, replacement_ages(graph)
    is_settled = len(run.front_rows) and (run.confirmed or not run.outline.samples)
    if not (variables and is_settled) or any(model.type.model.runs_commands for model in models):
        return {}
    positions = set(run.landmarks.values())
    room = min(_MOST_DESIGNS, _SHARE_OF_THE_SEARCH * len(run.evaluations))
    if len(run.front_rows) <= room and not any(model.type.samples for model in models):
        positions = set(range(len(run.front_rows)))
    points = [run.front_values.points[position] for position in sorted(positions)]
    return {
        key: {name: _outcome(graph, run, name, point) for name in variables}
        for point in points
        if (key := point.tobytes().hex()) not in run.never_replacing
    }


def _outcome(graph: Graph, run: Run, variable: str, point: Floats) -> dict[str, Any] | None:
    """Both policies meet the same seeds, so the error is that of their differences."""
    outline, planned, unplanned = run.outline, [], []
    for number in range(1, run.search.replications + 1) if run.confirmed else [0]:
        with redirect_warnings(lambda message: None):
            result = run_to_failure(graph, variable, point[np.newaxis], run.search.seed, number)
        check_interrupt()
        if result is None or result.status[0] != Status.DONE:
            return None
        stored = run.replicate(number)
        planned.append(stored.take([stored.keys().index(point.tobytes())]))
        unplanned.append(result)
    before, after = (Evaluations.join(each).scores(outline) for each in (planned, unplanned))
    signs = np.array([1 if goal == "min" else -1 for goal in outline.objectives.values()])
    changes = signs * np.where(
        same(after.objectives, before.objectives), 0, after.objectives - before.objectives
    )
    errors = changes.std(axis=0, ddof=1) / np.sqrt(len(changes)) if len(changes) > 1 else 0 * changes[0]
    broken = Evaluations.join(unplanned).margins(outline).mean(axis=0) > 0
    return {
        "changes": dict(zip(outline.objectives, changes.mean(axis=0).tolist(), strict=True)),
        "errors": dict(zip(outline.objectives, errors.tolist(), strict=True)),
        "breaks": list(dict.fromkeys(outline.limits[index].name for index in np.flatnonzero(broken))),
    }
