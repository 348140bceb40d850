"""Every design of a run, each with the best values that the run has for it."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reliopt.outline import REASON, Column, Evaluations, Role
from reliopt.store import Run


class Designs:
    """In the order of the search. A confirmed design has its means in place of what the search saw."""

    def __init__(self, run: Run, outsiders: bool = False) -> None:
        """With `outsiders`, the named designs outside the space come last. None counts as feasible."""
        self.outline = run.outline
        self.values, self.scores = run.evaluations, run.scores
        self.confirmed = np.zeros(len(self.values), dtype=bool)
        self._finalists = run.finalists if run.confirmed else None
        if self._finalists:
            rows, source = self._finalists.rows, np.arange(len(self.values))
            source[rows] = len(source) + np.arange(len(rows))
            self.values = Evaluations.join([self.values, self._finalists.means], self.outline).take(source)
            self.scores = self.values.scores(self.outline)
            self.confirmed[rows] = True
        self.feasible: NDArray[np.bool_] = self.scores.violation == 0
        self.named = {name: each.index for name, each in run.named.items() if each.index is not None}
        """Where each named design is."""
        self._outsiders = [each for each in run.named.values() if outsiders and each.index is None]
        if self._outsiders:
            places = {each.name: len(self) + place for place, each in enumerate(self._outsiders)}
            self.named = {name: (self.named | places)[name] for name in run.named}
            self.values = Evaluations.join([self.values, *(each.values for each in self._outsiders)])
            self.scores = self.values.scores(self.outline)
            self.feasible = np.append(self.feasible, [False] * len(places))
            self.confirmed = np.append(self.confirmed, [bool(each.errors) for each in self._outsiders])

    def __len__(self) -> int:
        return len(self.values)

    def errors(self, column: Column) -> NDArray[np.float64]:
        """The standard errors of a stored column; NaN for a design that has had only one seed."""
        errors = np.full(len(self), np.nan)
        if self._finalists and column in self._finalists.errors:
            errors[self._finalists.rows] = self._finalists.errors[column]
        for each in self._outsiders:
            errors[self.named[each.name]] = each.errors.get(column, np.nan)
        return errors

    def varies(self, column: Column) -> bool:
        """Whether a stored column is known to depend on the seed."""
        return bool((self.errors(column) > 0).any())

    @cached_property
    def table(self) -> dict[str, NDArray[Any]]:
        """The columns of front.csv, for every design."""
        table = self.values.table(self.outline)
        for metric in self.outline.metrics:
            column = table[metric.name]
            if metric.kind in ("whole", "truth") and column.dtype == float:
                table[metric.name] = _with_gaps(column, bool if metric.kind == "truth" else np.int64)
            if metric.sampled and self.varies(metric.column):
                table[f"{metric.name}_se"] = self.errors(metric.column)
        return table

    def row(self, index: int) -> dict[str, Any]:
        return {name: column[[index]].tolist()[0] for name, column in self.table.items()}

    def model_columns(self) -> list[Column]:
        """The stored inputs and outputs, model by model, inputs first."""
        order = list(self.outline.models)
        columns = [column for column in self.values.columns if column.role in (Role.INPUT, Role.OUTPUT)]
        return sorted(columns, key=lambda column: (order.index(column.model), column.role is Role.OUTPUT))

    def status(self) -> NDArray[Any]:
        words = np.array(["infeasible", "feasible", "failed"], dtype=object)
        return words[np.where(self.values.failed, 2, self.feasible.astype(int))]

    def reasons(self) -> NDArray[Any]:
        """Why each design failed or is infeasible; '' for a feasible one."""
        reasons = np.array([reason or "" for reason in self.values.text(REASON).tolist()], dtype=object)
        for name, broken in self.broken().items():
            reasons[broken & (reasons != "")] += "; "
            reasons[broken] += f"{name} is not met"
        return reasons

    def broken(self) -> dict[str, NDArray[np.bool_]]:
        """Which designs break each constraint."""
        margins, broken = self.values.margins(self.outline), dict[str, NDArray[np.bool_]]()
        for index, limit in enumerate(self.outline.limits):
            broken[limit.name] = broken.get(limit.name, False) | (
                (margins[:, index] > 0) & ~self.values.failed
            )
        return broken


def _with_gaps(column: NDArray[np.float64], kind: type) -> NDArray[Any]:
    """Whole numbers stay whole, and truths true or false, though some designs have no value."""
    known = ~np.isnan(column)
    if not (np.abs(column[known]) < 2**53).all() or (column[known] % 1).any():
        return column
    filled = np.full(len(column), None, dtype=object)
    filled[known] = column[known].astype(kind).tolist()
    return filled
