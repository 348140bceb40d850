"""The design that a report leads with: why it was chosen, and what its neighbours cost and buy."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from reliopt.analysis._bounds import NOISE
from reliopt.analysis._designs import Designs
from reliopt.analysis._findings import cautions, knee_in_words, shape
from reliopt.analysis._pick import Mask, pick, read_question
from reliopt.analysis._questions import Floats, Questions
from reliopt.analysis._words import Row, change_in_words, listed, setting
from reliopt.errors import redirect_warnings
from reliopt.formulas import same
from reliopt.outline import Outline
from reliopt.store import Run, normalised

_DENSE_FRONT = 40
_STRIDE = 0.05
"""On a front of more designs than that, a step is at least this share of its extent."""


@dataclass(frozen=True)
class Question:
    """What `pick` takes."""

    where: Sequence[str] = ()
    lowest: str | None = None
    highest: str | None = None

    @property
    def goal(self) -> str | None:
        return self.highest if self.lowest is None else self.lowest

    def __bool__(self) -> bool:
        return bool(self.where) or self.goal is not None


@dataclass(frozen=True)
class Contrast:
    """Another design, set against the chosen one."""

    title: str
    index: int
    """Which of the `Designs` it is."""
    text: str
    changes: list[tuple[str, str, str]]
    """Each variable that differs: its label, and its value before and after."""


@dataclass(frozen=True)
class Choice:
    index: int
    """Which of the run's evaluations it is."""
    position: int | None
    """Its place on the front, counting from 1."""
    reason: str
    notes: list[str]
    """What to know before relying on it."""
    named: list[Contrast]
    """From each named design to it."""
    steps: list[Contrast]
    """From it to its neighbours."""
    is_compromise: bool
    """Whether it only stands in for the knee of a front that has none."""


def choose(run: Run, designs: Designs, question: Question) -> Choice | None:
    """The reader's pick, or else the knee. None if the run has no design that stands out."""
    outline, size = run.outline, len(run.front_rows)
    allowed, goal = designs.feasible, None
    if question:
        picked = pick(run, question.where, question.lowest, question.highest)
        index, notes = picked.index, picked.notes
        verb = "has" if question.goal is not None and picked.candidates > 1 else "is"
        reason = f"It {verb} the {picked_in_words(outline, question, picked.candidates)}."
        with redirect_warnings(lambda message: None):
            asked = Questions(run, designs), question.where, question.lowest, question.highest
            conditions, goal = read_question(*asked)
        allowed = np.logical_and.reduce([allowed, *(condition.met for condition in conditions)])
    elif size == 1 or (size and outline.objectives):
        index, notes = int(run.front_rows[run.landmarks["knee"]]), cautions(run)
        reason = knee_in_words(run)
        if size == 1 and len(outline.objectives) == 1 and (feasible := int(allowed.sum())) > 1:
            [(name, sense)] = outline.objectives.items()
            own = Question(lowest=name) if sense == "min" else Question(highest=name)
            reason = f"It has the {picked_in_words(outline, own, feasible)}."
    else:
        return None
    position = _position(run, index)
    if question and position is None and outline.objectives:
        reason += " It is not on the front: some design is better in the study's objectives."
    if len(outline.objectives) > 1:
        steps = list(_steps(run, designs, index, allowed))
    else:
        steps = list(_runner_up(run, designs, index, allowed, goal))
    is_compromise = not question and size > 1 and len(outline.objectives) > 1 and shape(run) != "bent"
    return Choice(index, position, reason, notes, list(_named(run, designs, index)), steps, is_compromise)


def picked_in_words(outline: Outline, question: Question, candidates: int) -> str:
    """'lowest Cost of the 4 feasible designs with reliability >= 0.99'."""
    goal = "knee" if len(outline.objectives) > 1 else "best"
    if question.goal is not None:
        goal = f"{'highest' if question.lowest is None else 'lowest'} {outline.label(question.goal)}"
    pool = "only feasible design" if candidates == 1 else f"{goal} of the {candidates:,} feasible designs"
    return f"{pool} with {' and '.join(question.where)}" if question.where else pool


def _position(run: Run, index: int) -> int | None:
    place = np.flatnonzero(run.front_rows == index)
    return int(place[0]) + 1 if len(place) else None


def _named(run: Run, designs: Designs, index: int) -> Iterator[Contrast]:
    for name, own in designs.named.items():
        reasons = "; ".join(run.named[name].values.reasons(run.outline, 0))
        if own == index:
            text = "It is the same design: nothing needs to change."
        elif not np.isfinite(designs.scores.objectives[own]).all() or designs.values.failed[own]:
            text = f"They cannot be compared: {reasons}."
        else:
            text = f"The chosen design {_effects(run.outline, designs.row(own), designs.row(index))}"
            if reasons:
                text += f" The design '{name}' is infeasible: {reasons}."
        changes = _changes(run.outline, designs.row(own), designs.row(index))
        yield Contrast(f"Against '{name}'", own, text, changes)


def _steps(run: Run, designs: Designs, index: int, allowed: Mask) -> Iterator[Contrast]:
    """The nearest designs of the front that are better, and worse, in the first objective."""
    outline, front = run.outline, run.front_rows
    objectives = designs.scores.objectives[np.append(front, index)]
    places = normalised(objectives, outline)
    distances = np.linalg.norm(places[:-1] - places[-1], axis=1)
    others, own = objectives[:-1], objectives[-1]
    differs = ~same(others, own)
    for word, sign in (("down", -1), ("up", 1)):
        is_that_way = (sign * (others[:, 0] - own[0]) > 0) & differs[:, 0]
        is_that_way &= ((others < own) & differs).any(axis=1)
        strides = is_that_way & (distances >= _STRIDE)
        near = np.flatnonzero(strides if len(front) > _DENSE_FRONT and strides.any() else is_that_way)
        if len(near):
            position = int(near[distances[near].argmin()])
            is_stride = distances[position] > distances[is_that_way].min()
            title = f"One step {word}{', past smaller ones' if is_stride else ''}: #{position + 1}"
            yield _step(title, designs, index, int(front[position]), allowed)


def _runner_up(
    run: Run, designs: Designs, index: int, allowed: Mask, goal: Floats | None
) -> Iterator[Contrast]:
    """With a real variable there is none: the next best design is as near as the search happened to come."""
    outline = run.outline
    if not outline.objectives or outline.size is None:
        return
    losses = designs.scores.objectives[:, 0] if goal is None else goal
    rivals = allowed & ~np.isnan(losses) & (np.arange(len(designs)) != index)
    if len(rows := np.flatnonzero(rivals)):
        yield _step("The runner-up", designs, index, int(rows[losses[rows].argmin()]), allowed)


def _step(title: str, designs: Designs, start: int, end: int, allowed: Mask) -> Contrast:
    before, after = designs.row(start), designs.row(end)
    text = f"It {_effects(designs.outline, before, after)}"
    if not allowed[end]:
        text += " It misses your limits."
    if designs.confirmed[start] and not designs.confirmed[end]:
        text += " Its values rest on one seed."
    return Contrast(title, end, text, _changes(designs.outline, before, after))


def _effects(outline: Outline, before: Row, after: Row) -> str:
    """'raises Reliability from 0.9 to 0.95, but raises Cost by 35 EUR (1.3%).'"""
    gains, losses, noisy = list[str](), list[str](), []
    for name, goal in outline.objectives.items():
        old, new = float(before[name]), float(after[name])
        if not same(old, new):
            is_gain = (new < old) == (goal == "min")
            (gains if is_gain else losses).append(change_in_words(outline, name, old, new))
            error = math.hypot(*(np.nan_to_num(row.get(f"{name}_se") or 0.0) for row in (before, after)))
            if abs(new - old) < NOISE * error:
                noisy.append(outline.label(name))
    if not (gains or losses):
        return f"is the same in {'every objective' if outline.objectives else 'what was asked'}."
    text = ", but ".join(filter(None, map(listed, (gains, losses))))
    return f"{text}. The change in {listed(noisy)} may be sampling noise." if noisy else f"{text}."


def _changes(outline: Outline, before: Row, after: Row) -> list[tuple[str, str, str]]:
    texts = (
        (outline.label(each.name), setting(each, before[each.name]), setting(each, after[each.name]))
        for each in outline.variables
    )
    return [(label, old, new) for label, old, new in texts if old != new]
