"""Running a batch of designs through a study's graph."""

from __future__ import annotations

import time
from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np

from reliopt.errors import InputError, explain, redirect_warnings
from reliopt.evaluation._graph import FormulaStep, Graph
from reliopt.evaluation._input_tree import Computed, Values
from reliopt.evaluation._model_step import ModelStep, Outcome
from reliopt.evaluation._outputs import describe_life
from reliopt.formulas import Coded, Formula, Frame, Kind, Mask, Value, coded, distinct, each
from reliopt.life import Life
from reliopt.outline import DISTANCE, REASON, WARNINGS, Column, Evaluations, Floats, Role, Status

_LONGEST_NOTES = 2000
_NO_NUMBER = (
    "is not a number (a division by zero, the root or logarithm of a negative number, or a model's NaN)"
)


def evaluate_points(
    graph: Graph, points: Floats, seed: int, replicate: int = 0, seconds: float = np.inf
) -> Evaluations:
    """Evaluate rows of points; after `seconds`, only as many of the first as are in hand."""
    return Batch(graph, points, seed, replicate, time.monotonic() + seconds).run()


class Batch:
    """Some designs on their way through a graph."""

    def __init__(
        self, graph: Graph, points: Floats, seed: int, replicate: int = 0, deadline: float = np.inf
    ) -> None:
        """Once `time.monotonic()` passes `deadline`, the batch is cut short after the designs in hand."""
        self._graph, self._seed, self._replicate, self._deadline = graph, seed, replicate, deadline
        self._count = len(points)
        # numpy takes other paths, with other last digits, for arrays of one element.
        self._points = points if len(points) > 1 else np.repeat(points, 2, axis=0)
        self._frame = graph.frame(self._points)
        self._status = np.zeros(len(self._points), np.int8)
        self._columns: dict[Column, Any] = {}
        self.outcomes: dict[str, Coded] = {}
        """What each model said."""

    def run(self, steps: Iterable[FormulaStep | ModelStep] | None = None) -> Evaluations:
        """Evaluate the designs; with `steps`, only take those."""
        with redirect_warnings(self._warn):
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
        value = self._frame.values[step.name] = self._formula(step.definition, step.name)
        if step.is_metric:
            self._keep(Column.metric(step.name), value, step.definition.kind)
            self._end_faults(step.name)

    def _formula(self, formula: Formula, name: str) -> Value:
        frame = self._frame
        if self._status.any() and formula.kind.numeric:
            # An infeasible design keeps what can be worked out without the model that refused it.
            known = ~(self._status.astype(bool) & self._lacking(formula))
            frame = Frame(known & (np.arange(len(known)) < max(self._count, 2)), frame.values, frame.faults)
        with np.errstate(all="ignore"):
            value: Value = formula.run(frame)
        self._end_faults(name)
        if frame is not self._frame and formula.sources:
            return np.where(frame.active, value, np.nan)  # type: ignore[arg-type]
        return value

    def _lacking(self, formula: Formula) -> Mask:
        lacking = self._status >= Status.FAILED
        for name in formula.sources & self.outcomes.keys():
            outcomes = self.outcomes[name]
            lacking = (
                lacking
                | np.array([each is None or each.result is None for each in outcomes.values])[outcomes.index]
            )
        return lacking

    def _model(self, step: ModelStep) -> None:
        values: Values = {}
        with np.errstate(all="ignore"):
            step.inputs.collect(self._frame, values)
        for name, part in step.inputs.named(step.name):
            if isinstance(part, Computed) and (part.formula.kind.numeric or part.formula.kind is Kind.TEXT):
                self._keep(Column.input(name), values[part], part.formula.kind)
        self._end_faults(step.name)
        firsts, groups = distinct(list(values.values()), self._frame.active)
        outcomes = self._outcomes(step, values, firsts.tolist())
        groups[groups >= len(outcomes)] = -1
        self.outcomes[step.name] = Coded([*outcomes, None], groups)
        self._frame.values[step.name] = Coded([*(outcome.result for outcome in outcomes), None], groups)
        for key in dict.fromkeys(key for outcome in outcomes for key in outcome.outputs):
            self._columns[key] = _column([*(outcome.outputs.get(key) for outcome in outcomes), None])[groups]
        if any(outcome.warnings for outcome in outcomes):
            notes = [
                "".join(f"{step.name}: {' '.join(text.split())}\n" for text in each.warnings)
                for each in outcomes
            ]
            self._note(np.array([*notes, ""], dtype=object)[groups])
        if any(outcome.status for outcome in outcomes):
            padded = [*outcomes, Outcome()]
            status = np.array([outcome.status for outcome in padded], np.int8)[groups]
            reasons = np.array([outcome.reason for outcome in padded], dtype=object)[groups]
            distances = np.array([outcome.distance for outcome in padded])[groups]
            self._columns[DISTANCE] = np.fmax(self._columns.get(DISTANCE, np.nan), distances)
            self._end(status > 0, status, reasons)

    def _outcomes(self, step: ModelStep, values: Values, rows: list[int]) -> list[Outcome]:
        """What the model says to each of `rows`, as far as the deadline allows."""
        found: list[Any] = []
        waiting: dict[Hashable, tuple[int, Any]] = {}
        fresh: dict[Hashable, Outcome] = {}

        def call() -> None:
            outcomes = step.evaluate(list(waiting.values()), values, self._seed, self._replicate)
            for key, outcome in zip(waiting, outcomes, strict=True):
                fresh[key] = outcome
                step.remember(key, outcome)
            waiting.clear()

        for row in rows:
            parts: list[Any] = [(self._seed, self._replicate) if step.type.samples else None]
            try:
                inputs = step.inputs.build(values, row, parts)
            except Exception as error:  # a life that cannot be made from this design's numbers
                found.append(Outcome(Status.REFUSED, reason=f"{step.name}: {explain(error)}"))
                continue
            key = tuple(map(_hashable, parts))
            outcome = step.recall(key)
            if outcome is None and key not in fresh:
                if fresh and time.monotonic() > self._deadline:
                    self._count = row
                    self._frame.active[row:] = False
                    break
                waiting[key] = row, inputs
                if not step.type.batches:
                    call()
            found.append(key if outcome is None else outcome)
        if waiting:
            call()
        return [entry if isinstance(entry, Outcome) else fresh[entry] for entry in found]

    def _judge(self) -> None:
        for index, comparison in enumerate(self._graph.comparisons):
            name = comparison.limit.name
            for side, formula in zip(Column.sides(index), (comparison.left, comparison.right), strict=True):
                self._keep(side, self._formula(formula, name), Kind.REAL)
                self._end(
                    np.isnan(self._columns[side]),
                    Status.FAILED,
                    f"the constraint {name} {_NO_NUMBER}",
                )
        for name in self._graph.objectives:
            values = self._columns.get(Column.metric(name))
            if values is not None and not np.isfinite(values).all():
                self._end(np.isnan(values), Status.FAILED, f"the objective {name} {_NO_NUMBER}")
                self._end(np.isinf(values), Status.FAILED, f"the objective {name} is infinite")
        for key, column in list(self._columns.items()):
            if key.role is Role.METRIC and column.dtype != object and np.isnan(column).any():
                note = f"the metric {key.name} is left empty where it {_NO_NUMBER}\n"
                self._note(np.where(np.isnan(column) & self._frame.active, note, "").astype(object))

    def _note(self, warnings: Any) -> None:
        """Add to each design's warnings."""
        self._columns[WARNINGS] = self._columns.get(WARNINGS, "") + warnings

    def _keep(self, name: Column, value: Value, kind: Kind) -> None:
        size = len(self._status)
        if kind.numeric:
            is_column = isinstance(value, np.ndarray) and value.shape == (size,)
            self._columns[name] = value if is_column else np.full(size, value, dtype=float)
        else:
            cells = (
                coded(value, self._frame, kind) if kind is Kind.TEXT else each(_cell, [value], self._frame)
            )
            self._columns[name] = _column(cells.values)[np.broadcast_to(cells.index, size)]

    def _end(self, designs: Mask, status: Any, reason: Any) -> None:
        """Take designs out of the batch. The first reason stands."""
        designs = designs & self._frame.active
        if designs.any():
            self._status = np.where(designs, status, self._status).astype(np.int8)
            reasons = self._columns.setdefault(REASON, np.full(len(designs), None, object))
            reasons[designs] = reason if isinstance(reason, str) else reason[designs]
            self._frame.active &= ~designs

    def _end_faults(self, name: str) -> None:
        faults = self._frame.faults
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


class _Identity:
    """A key for what cannot be hashed. It holds the object, so that no other can take its place in memory."""

    def __init__(self, value: Any) -> None:
        self.value = value

    def __hash__(self) -> int:
        return id(self.value)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Identity) and other.value is self.value


def _hashable(value: Any) -> Hashable:
    try:
        hash(value)
    except TypeError:
        return _Identity(value)
    return value  # type: ignore[no-any-return]
