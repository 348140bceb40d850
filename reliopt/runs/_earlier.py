"""Whether a run may go on from what its folder holds.

The results of another study are refused. Those of another version of reliopt are evaluated again, every one,
and kept if they still hold: a sample could miss the few designs that a mended fault concerns.
"""

from __future__ import annotations

import time
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from reliopt.errors import InputError, warn
from reliopt.outline import Evaluations, Outline, Role
from reliopt.runs._identity import CORE, is_code
from reliopt.runs._plan import Plan
from reliopt.runs._scoring import Progress
from reliopt.store import Store, differences, other_runs, refusal
from reliopt.workers import Executor, Work

CHECK_SECONDS = 60
"""A longer check is as good as a new run, and that is for the user to decide on."""
_TRIAL_SECONDS = 5
"""The first results pay for imports and compiling, and say little of the time that the rest will take."""
_LAST_DIGITS = 1e-9
_JUDGED = (Role.METRIC, Role.LEFT, Role.RIGHT)


def needs_check(store: Store, plan: Plan) -> bool:
    """Refuse the run of another study. True if only the code differs, as it does after an upgrade."""
    lines = {} if store.is_new else differences(store.facts()["identity"], plan.identity)
    if lines and not _is_upgrade(lines):
        raise refusal(store.path.parent, "the run of another study", *lines.values())
    return bool(lines)


def _is_upgrade(differing: Mapping[str, str]) -> bool:
    return CORE in differing and all(map(is_code, differing))


def tell_of_older_run(folder: Path, plan: Plan) -> None:
    """After an upgrade the same command gets a new folder, and its user may be counting on the old one."""
    for other, identity in other_runs(folder):
        if _is_upgrade(differences(identity, plan.identity)):
            warn(
                f"this run starts afresh, since {other} was made by another version of reliopt. "
                f"That run is kept; to have its results checked and go on with it, add --out {other}"
            )
            return


def check(store: Store, plan: Plan, executor: Executor, progress: Progress) -> None:
    """Evaluate all that is stored again, and refuse it unless it is the same. Nothing is written."""
    outline = plan.study.outline
    with store.snapshot():
        earlier = Outline.model_validate(store.facts()["outline"])
        stored = store.evaluations(earlier)
    total = sum(map(len, stored.values()))

    def refused(why: str) -> InputError:
        return refusal(
            store.path.parent,
            "results of another version of reliopt or of its plugins",
            f"  {why}",
            "`report`, `pick` and `export` still read them, and the version that made them can resume.",
        )

    if not _same_designs(earlier, outline, stored[0]):
        raise refused("this version reads the study's variables differently")
    too_long = (
        f"to check that they still hold, all {total:,} must be evaluated again, which is a new run's work"
    )
    models = plan.study.graph.models
    if total and any(model.type.model.runs_commands for model in models):
        raise refused(too_long)
    began, count = time.monotonic(), 0
    for replicate, before in stored.items():
        for rows, now in executor.evaluate(Work(before.points, np.full(len(before), replicate, np.intp))):
            if (change := _change(before.take(rows), now, outline)) is not None:
                raise refused(f"they no longer hold: {change}")
            count += len(now)
            progress("Checking", count, total)
            spent = time.monotonic() - began
            if count < total and (spent - _TRIAL_SECONDS) * total / count > CHECK_SECONDS:
                raise refused(too_long)


def _same_designs(earlier: Outline, outline: Outline, stored: Evaluations) -> bool:
    """Whether the stored points still stand for the same values."""
    if [(v.name, v.size) for v in earlier.variables] != [(v.name, v.size) for v in outline.variables]:
        return False
    return all(
        old.values(column).tolist() == new.values(column).tolist()
        for old, new, column in zip(earlier.variables, outline.variables, stored.points.T, strict=True)
    )


def _change(before: Evaluations, now: Evaluations, outline: Outline) -> str | None:
    """The first difference, in words."""

    def design(row: int) -> str:
        values = (f"{v.name}={v.values(now.points[[row], i])[0]}" for i, v in enumerate(outline.variables))
        return ", ".join(values) or "the only design"

    # A failure stays one until it is retried, whatever its cause was.
    counts = ~before.failed
    for row in np.flatnonzero(counts & (before.status != now.status)).tolist():
        return f"with {design(row)}, a model now fails or judges otherwise"
    for name in (name for name in {**before.columns, **now.columns} if name.role in _JUDGED):
        same = np.isclose(before.numbers(name), now.numbers(name), _LAST_DIGITS, 0, equal_nan=True)
        if before.has_text(name) or now.has_text(name):
            same = before.text(name) == now.text(name)
        for row in np.flatnonzero(counts & ~same).tolist():
            what = name.name if name.role is Role.METRIC else "a side of a constraint"
            return f"with {design(row)}, {what} was {before.text(name)[row]} and is now {now.text(name)[row]}"
    return None
