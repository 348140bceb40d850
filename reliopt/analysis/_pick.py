"""Choosing one design from all that a run has stored."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reliopt.analysis._designs import Designs
from reliopt.analysis._digits import show, show_apart
from reliopt.analysis._findings import cautions
from reliopt.analysis._questions import Condition, Floats, Questions
from reliopt.errors import InputError, RelioptError, redirect_warnings, warn
from reliopt.formulas import tied
from reliopt.outline import DOUBTS, Column
from reliopt.search import non_dominated
from reliopt.store import Run, knee

Mask = NDArray[np.bool_]
_CLOSE_CALL = 2.0
"""How many standard errors from a limit a mean must be, for the design to be safely inside it."""


class NoSuchDesign(RelioptError):
    """No feasible design of the run meets the limits. The message says what came nearest."""

    exit_status = 3


@dataclass(frozen=True)
class Pick:
    """The chosen design."""

    row: dict[str, Any]
    """Its variables, metrics and standard errors, as in front.csv."""
    candidates: int
    """How many feasible designs meet the limits."""
    position: int | None
    """Its place on the front, counting from 1; None if it is not on it."""
    one_seed: bool
    """Whether a model samples and this design was not evaluated again on fresh seeds."""
    notes: list[str]
    """What to know before relying on it."""
    index: int = 0
    """Which of the run's evaluations it is."""


def pick(run: Run, where: Sequence[str], lowest: str | None, highest: str | None) -> Pick:
    """Of the feasible designs that meet `where`, the lowest or highest in something; else their knee."""
    designs = Designs(run)
    questions = Questions(run, designs)
    conditions, goal = read_question(questions, where, lowest, highest)
    allowed = np.logical_and.reduce([designs.feasible, *(condition.met for condition in conditions)])
    if not allowed.any():
        raise NoSuchDesign(nearest_miss(run, designs, conditions))
    candidates = int(allowed.sum())
    if goal is not None:
        allowed &= ~np.isnan(goal)
        if not allowed.any():
            raise InputError(f"'{lowest or highest}' has no value for any design that meets the limits")
    elif not run.outline.objectives and candidates > 1:
        raise InputError("the study has no objectives, so there is no knee; choose with --min or --max")

    notes, row = cautions(run), _best(designs, allowed, goal)
    sides = (side for index in range(len(run.outline.limits)) for side in Column.sides(index))
    luck_matters = goal is None or any(map(designs.varies, [*questions.used, *sides]))
    # A knee depends on the ends of its front, so those must be confirmed too.
    may_be_luck = goal is None or not designs.confirmed[row]
    if luck_matters and may_be_luck and (allowed & designs.confirmed).any():
        rival, row = row, _best(designs, allowed & designs.confirmed, goal)
        if goal is not None:
            notes.append(
                f"A design that was not confirmed on fresh seeds looks better ({lowest or highest} "
                f"{show(float(goal[rival]) * (1 if lowest else -1))}), but on one seed only: "
                f"{_describe(designs, rival)}."
            )
    one_seed = run.outline.samples and not designs.confirmed[row]
    if one_seed and run.confirmed:
        notes.append("This answer rests on one seed: the design was not evaluated again on fresh ones.")
    notes += _close_calls(designs, conditions, row)
    place = np.flatnonzero(run.front_rows == row)
    notes += (designs.values.text(DOUBTS)[row] or "").splitlines()
    if not len(place) and not run.summary["every_design_tried"]:
        notes.append(
            "This design is off the front, where the search looked less closely. "
            "Put what you asked for into the study, as constraints or objectives, and it may find better."
        )
    return Pick(designs.row(row), candidates, int(place[0]) + 1 if len(place) else None, one_seed, notes, row)


@contextmanager
def blaming(option: str, text: str, problems: list[str]) -> Iterator[None]:
    heard: list[str] = []
    try:
        with redirect_warnings(heard.append):
            yield
    except InputError as error:
        problems += [f'{option} "{text[:200]}": {problem}' for problem in error.problems]
    for message in dict.fromkeys(heard):
        warn(message)


def read_question(
    questions: Questions, where: Sequence[str], lowest: str | None, highest: str | None
) -> tuple[list[Condition], Floats | None]:
    """The limits, and what is to be made least."""
    if lowest is not None and highest is not None:
        raise InputError("give --min or --max, not both; set a limit on the other with --where")
    conditions, goal, problems = [], None, list[str]()
    for text in where:
        with blaming("--where", text, problems):
            conditions.append(questions.condition(text))
    for option, name, sign in (("--min", lowest, 1), ("--max", highest, -1)):
        if name is not None:
            with blaming(option, name, problems):
                goal = sign * questions.numbers(name)
    if problems:
        raise InputError(*problems)
    return conditions, goal


def _best(designs: Designs, allowed: Mask, goal: Floats | None) -> int:
    """Ties go to a confirmed design, then by the objectives in order, so never to a dominated one."""
    rows, objectives = np.flatnonzero(allowed), designs.scores.objectives.copy()
    objectives[rows] = designs.outline.tied(objectives[rows])
    if goal is None:
        rows = rows[non_dominated(objectives[rows])]
    leading = [] if goal is None else [tied(goal[rows, np.newaxis])[:, 0], ~designs.confirmed[rows]]
    keys = [*leading, *objectives[rows].T, *designs.values.points[rows].T, rows]
    rows = rows[np.lexsort(keys[::-1])]
    return int(rows[knee(objectives[rows], designs.outline) if goal is None else 0])


def _close_calls(designs: Designs, conditions: Sequence[Condition], row: int) -> Iterator[str]:
    """The limits on a sampled metric that the design meets by less than its noise."""
    for metric in designs.outline.metrics:
        stored = metric.column
        value, error = designs.values.numbers(stored)[row], designs.errors(stored)[row]
        for condition in conditions if error > 0 else ():
            pairs = ((left[row], right[row]) for _, left, right in condition.comparisons)
            if any(value in pair and abs(pair[0] - pair[1]) < _CLOSE_CALL * error for pair in pairs):
                yield (
                    f"{metric.name} is {show(float(value), float(error))}: within two standard errors "
                    f"of the limit in '{condition.text}', which it may truly miss."
                )


def _describe(designs: Designs, row: int) -> str:
    values = designs.row(row)
    names = dict.fromkeys(
        [*(variable.name for variable in designs.outline.variables), *designs.outline.objectives]
    )
    return ", ".join(f"{name}={show(values[name])}" for name in names) or "the only design"


def nearest_miss(run: Run, designs: Designs, conditions: Sequence[Condition]) -> str:
    rows = np.flatnonzero(designs.feasible)
    if not len(rows):
        lines = ["the run found no feasible design"]
        nearest, reasons = run.nearest(1)
        if len(nearest):
            row = designs.values.keys().index(nearest.keys()[0])
            lines += [f"The nearest: {_describe(designs, row)}", *(f"  {reason}" for reason in reasons[0])]
        return "\n".join(lines)
    shortfall = np.zeros(len(designs))
    for condition in conditions:
        for met, left, right in condition.comparisons:
            shortfall[rows] += _shortfall(met[rows], left[rows], right[rows])
    row = _best(designs, designs.feasible, shortfall)
    lines = [
        f"no feasible design meets the limits ({len(rows):,} searched)",
        f"The nearest: {_describe(designs, row)}",
    ]
    for condition in conditions:
        if not condition.met[row]:
            gaps = [
                " against ".join(show_apart(float(left[row]), float(right[row])))
                for met, left, right in condition.comparisons
                if not met[row] and not np.isnan([left[row], right[row]]).any()
            ]
            lines.append(f"  {condition.text} is not met" + (f" ({'; '.join(gaps)})" if gaps else ""))
    return "\n".join(lines)


def _shortfall(met: Mask, left: Floats, right: Floats) -> Floats:
    """How far a comparison is from holding, as a share of the range over the designs; 1 if unknown."""
    with np.errstate(all="ignore"):
        gaps = left - right
    known = np.isfinite(gaps)
    scale = float(np.ptp(np.append(gaps[known], 0.0))) or 1.0
    return np.where(met, 0.0, np.where(known, np.maximum(np.abs(gaps) / scale, 1e-300), 1.0))
