"""Running a batch of designs through a study's graph."""

from __future__ import annotations

import time
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from reliopt.errors import InputError, redirect_warnings
from reliopt.evaluation._draws import Draws
from reliopt.evaluation._graph import FormulaStep, Graph
from reliopt.evaluation._input_tree import Computed, Values
from reliopt.evaluation._model_calls import drawn_results, outcomes_for
from reliopt.evaluation._model_step import ModelStep, Outcome
from reliopt.evaluation._outputs import beside_life, describe_life
from reliopt.formulas import (
    Coded,
    Formula,
    Kind,
    Mask,
    Rows,
    Value,
    coded,
    distinct,
    each,
    flattened,
    numbers,
    reduced,
    same,
    size_of_terms,
)
from reliopt.life import Life
from reliopt.outline import (
    CAVEATS,
    DISTANCE,
    DOUBTS,
    REASON,
    WARNINGS,
    Column,
    Evaluations,
    Floats,
    Role,
    Status,
)

_CELLS_AT_ONCE = 2**17
"""Designs times draws. Arrays of this size stay in the processor's cache."""
_LONGEST_NOTES = 2000
_VARIES = "(varies with the draw)"
_NO_NUMBER = (
    "is not a number (a division by zero, the root or logarithm of a negative number, or a model's NaN)"
)


def evaluate_points(
    graph: Graph,
    points: Floats,
    seed: int,
    replicate: int = 0,
    seconds: float = np.inf,
    draws: Draws | None = None,
) -> Evaluations:
    """Evaluate rows of points; after `seconds`, only as many of the first as are in hand.

    `draws` take the place of those that the seed and the replicate give.
    """
    deadline, draws = time.monotonic() + seconds, draws or graph.draws(seed, replicate)
    if draws is None:
        return Batch(graph, points, seed, replicate, deadline).run()
    parts: list[Evaluations] = []
    size = max(2, _CELLS_AT_ONCE // len(draws.index))
    for start in range(0, len(points), size):
        rows = slice(start, start + size)
        parts.append(Batch(graph, points[rows], seed, replicate, deadline, draws.of_designs(rows)).run())
        if time.monotonic() > deadline:
            break
    return Evaluations.join(parts)


class Batch:
    """Some designs on their way through a graph."""

    def __init__(
        self,
        graph: Graph,
        points: Floats,
        seed: int,
        replicate: int = 0,
        deadline: float = np.inf,
        draws: Draws | None = None,
    ) -> None:
        """Once `time.monotonic()` passes `deadline`, the batch is cut short after the designs in hand."""
        self._graph, self._seed, self._replicate, self._deadline = graph, seed, replicate, deadline
        self._count = len(points)
        # numpy takes other paths, with other last digits, for arrays of one element.
        self._points = points if len(points) > 1 else np.repeat(points, 2, axis=0)
        self._draws = draws or graph.draws(seed, replicate)
        self.frame = graph.frame(self._points, self._draws)
        self._status = np.zeros(len(self._points), np.int8)
        self._columns: dict[Column, Any] = {}
        self.outcomes: dict[str, Coded] = {}
        """What each model said."""

    def run(self, steps: Iterable[FormulaStep | ModelStep] | None = None) -> Evaluations:
        """Evaluate the designs; with `steps`, only take those."""
        self._usual_errors: Any = np.geterr()
        with redirect_warnings(self._warn), np.errstate(all="ignore"):
            for step in self._graph.steps if steps is None else steps:
                if isinstance(step, ModelStep):
                    self._model(step)
                else:
                    began = time.monotonic()
                    self._named(step)
                    self._deadline += time.monotonic() - began  # a shorter batch would not save this time
            if steps is None:
                self._judge()
        columns = {name: column[: self._count] for name, column in self._columns.items()}
        return Evaluations(self._points[: self._count], self._status[: self._count], columns)

    def _named(self, step: FormulaStep) -> None:
        kind = step.definition.kind
        value = self.frame.values[step.name] = self._formula(step.definition, step.name)
        if step.is_metric:
            self._keep(Column.metric(step.name), value, kind)
            self._end_faults(step.name)
            if self._graph.keeps_draws and step.definition.varies and self._draws and kind is not Kind.TEXT:
                cells = numbers(value) if isinstance(value, Coded) else value
                shape = len(self._draws.index), len(self._points)
                if not self._draws.has_own and kind is not Kind.LIFE:
                    self._columns[Column.draws(step.name)] = np.broadcast_to(cells, shape).T.copy()  # type: ignore[arg-type]
        self._note_doubts(step.name)

    def _formula(self, formula: Formula, name: str) -> Value:
        frame = self.frame
        if self._status.any() and formula.kind.numeric:
            # An infeasible design keeps what can be worked out without the model that refused it.
            known = ~(self._status.astype(bool) & self._lacking(formula))
            frame = frame.narrowed(known & (np.arange(len(known)) < max(self._count, 2)))
        value: Value = formula.run(frame)
        self._end_faults(name)
        if frame is not self.frame and formula.sources:
            return np.where(frame.active, value, np.nan)  # type: ignore[arg-type]
        return value

    def _lacking(self, formula: Formula) -> Mask:
        lacking = self._status >= Status.FAILED
        for name in formula.sources & self.outcomes.keys():
            outcomes = self.outcomes[name]
            is_absent = np.array([each is None or each.result is None for each in outcomes.values])
            lacking = lacking | np.atleast_2d(is_absent[outcomes.index]).any(axis=0)
        return lacking

    def _model(self, step: ModelStep) -> None:
        values: Values = {}
        step.inputs.collect(self.frame, values)
        self._note_doubts(step.name)
        for name, part in step.inputs.named(step.name):
            if isinstance(part, Computed) and (part.formula.kind.numeric or part.formula.kind is Kind.TEXT):
                self._keep(Column.input(name), values[part], part.formula.kind)
        self._end_faults(step.name)
        outcomes, groups = self._call(step, values)
        if step.is_uncertain and self._draws:
            self.frame.values[step.name] = drawn_results(step, outcomes, groups, self._draws)
        else:
            self.frame.values[step.name] = Coded([*(outcome.result for outcome in outcomes), None], groups)
        if step.type.life_outputs:
            self.frame.values[beside_life(step.name)] = Coded(
                [*(each.beside_life for each in outcomes), None], groups
            )
        self.outcomes[step.name] = Coded([*outcomes, None], groups)
        for key in dict.fromkeys(key for outcome in outcomes for key in outcome.outputs):
            self._columns[key] = self._by_design(
                _column([*(each.outputs.get(key) for each in outcomes), None])[groups]
            )
        self.frame.doubts.clear()
        self._record(step.name, [*outcomes, Outcome()], groups)

    def _call(self, step: ModelStep, values: Values) -> tuple[list[Outcome], Rows]:
        """The distinct outcomes, and which one each cell has: -1 for none."""
        shape, flat, active = flattened(list(values.values()), self.frame)
        firsts, groups = distinct(flat, active)
        # A design's draws are not parted.
        deadline = self._deadline if len(shape) == 1 else np.inf
        given = dict(zip(values, flat, strict=True))
        with np.errstate(**self._usual_errors):
            outcomes = outcomes_for(step, given, firsts.tolist(), self._seed, self._replicate, deadline)
        if len(outcomes) < len(firsts):
            self._count = int(firsts[len(outcomes)])
            self.frame.active[self._count :] = False
            groups[groups >= len(outcomes)] = -1
        return outcomes, groups.reshape(shape)

    def _record(self, model: str, outcomes: list[Outcome], groups: Rows) -> None:
        """Keep what a model said beside its results. Of a design's draws, the first that has anything
        counts.
        """
        cells = np.broadcast_to(groups, (len(np.atleast_2d(groups)), len(self._status)))
        designs = np.arange(len(self._status))
        for column, said in (
            (WARNINGS, [outcome.warnings for outcome in outcomes]),
            (CAVEATS, [outcome.caveats for outcome in outcomes]),
        ):
            if any(said):
                lines = np.array(
                    ["".join(f"{model}: {' '.join(text.split())}\n" for text in each) for each in said],
                    dtype=object,
                )
                self._note(lines[cells[(lines != "")[cells].argmax(axis=0), designs]], column)
        if any(outcome.status for outcome in outcomes):
            status = np.array([outcome.status for outcome in outcomes], np.int8)[cells]
            worst = status.argmax(axis=0)
            reasons = np.array([outcome.reason for outcome in outcomes], dtype=object)[cells[worst, designs]]
            for row in np.flatnonzero(reasons != "").tolist() if groups.ndim > 1 else ():
                reasons[row] += self.frame.in_draw(int(worst[row]), row)
            distances = np.fmax.reduce(np.array([outcome.distance for outcome in outcomes])[cells], axis=0)
            self._columns[DISTANCE] = np.fmax(self._columns.get(DISTANCE, np.nan), distances)
            self._end(status.max(axis=0) > 0, status.max(axis=0), reasons)

    def _judge(self) -> None:
        for index, comparison in enumerate(self._graph.comparisons):
            name, sides = comparison.limit.name, Column.sides(index)
            for side, formula in zip(sides, (comparison.left, comparison.right), strict=True):
                self._keep(side, self._formula(formula, name), Kind.REAL)
                self._fail(np.isnan(self._columns[side]), f"the constraint {name} {_NO_NUMBER}")
            size = size_of_terms([comparison.left, comparison.right], self.frame)
            if np.asarray(size).any():
                left, right = (self._columns[side] for side in sides)
                self._columns[sides[0]] = np.where(same(left, right, size), right, left)
            if comparison.is_on_chance:
                self.frame.doubts.clear()
            self._note_doubts(name)
        for name in self._graph.objectives:
            values = self._columns.get(Column.metric(name))
            if values is not None and not np.isfinite(values).all():
                self._fail(np.isnan(values), f"the objective {name} {_NO_NUMBER}")
                self._fail(np.isinf(values), f"the objective {name} is infinite")
        for key, column in list(self._columns.items()):
            if key.role is Role.METRIC and column.dtype != object and np.isnan(column).any():
                note = f"the metric {key.name} is left empty where it {_NO_NUMBER}\n"
                self._note(np.where(np.isnan(column) & self.frame.active, note, "").astype(object))

    def _fail(self, designs: Mask, reason: str) -> None:
        if designs.any():
            reasons = np.full(len(designs), reason, object)
            for row, draw in self.frame.gaps.items():
                reasons[row] += self.frame.in_draw(draw, row)
            self._end(designs, Status.FAILED, reasons)

    def _note(self, lines: Any, column: Column = WARNINGS) -> None:
        """Add to each design's warnings, or the like."""
        self._columns[column] = self._columns.get(column, "") + lines

    def _note_doubts(self, name: str) -> None:
        while self.frame.doubts:
            message, designs = self.frame.doubts.popitem()
            self._note(np.where(designs, f"{name}: {message}\n", "").astype(object), DOUBTS)

    def _keep(self, name: Column, value: Value, kind: Kind) -> None:
        if not kind.numeric:
            cells = coded(value, self.frame, kind) if kind is Kind.TEXT else each(_cell, [value], self.frame)
            value = _column(cells.values)[cells.index, ...]
        self._columns[name] = self._by_design(value)

    def _by_design(self, cells: Any) -> Any:
        """A column, from one value, or one for each design, or one for each draw too."""
        size = len(self._status)
        if isinstance(cells, np.ndarray) and cells.ndim > 1:
            if self._draws and self._draws.has_own:
                cells = cells[0]
            elif cells.dtype == object:
                cells = np.where((cells == cells[0]).all(axis=0), cells[0], _VARIES)
            else:
                cells = np.array(reduced(cells, self.frame))
        if isinstance(cells, np.ndarray) and cells.shape == (size,):
            return cells
        return np.full(size, cells, dtype=object if np.asarray(cells).dtype == object else float)

    def _end(self, designs: Mask, status: Any, reason: Any) -> None:
        """Take designs out of the batch. The first reason stands."""
        designs = designs & self.frame.active
        if designs.any():
            self._status = np.where(designs, status, self._status).astype(np.int8)
            reasons = self._columns.setdefault(REASON, np.full(len(designs), None, object))
            reasons[designs] = reason if isinstance(reason, str) else reason[designs]
            self.frame.active &= ~designs

    def _end_faults(self, name: str) -> None:
        faults = self.frame.faults
        if faults:
            reasons = np.full(len(self._status), "", object)
            reasons[list(faults)] = [f"{name}: {fault}" for fault in faults.values()]
            faults.clear()
            self._end(reasons != "", Status.REFUSED, reasons)

    def _warn(self, message: str) -> None:
        """A warning from a formula is about the batch, and is kept with its first design."""
        notes = self._columns.setdefault(WARNINGS, np.full(len(self._status), "", object))
        if not notes[0] or len(notes[0]) < _LONGEST_NOTES:
            notes[0] += " ".join(message.split()) + "\n"


def _column(cells: Sequence[Any]) -> Any:
    """Floats, unless there is text. Beside text too a number is a float, whichever batch it is in."""
    if not any(isinstance(cell, str) for cell in cells):
        return np.array(cells, dtype=float)
    return np.array(
        [str(c) if isinstance(c, str) else c if c is None else float(c) for c in cells], dtype=object
    )


def _cell(value: Any) -> Any:
    """What a metric that is no plain number shows."""
    if isinstance(value, Life):
        return describe_life(value)
    if value is None or isinstance(value, bool | int | float | str):
        return value
    raise InputError("this is a group or a list, not one value; name a member, as in model.output['name']")
