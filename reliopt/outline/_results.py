"""The results of many designs, by column, and what a study's objectives and limits make of them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reliopt.extension import Scores
from reliopt.outline._columns import DISTANCE, REASON, Column, Role
from reliopt.outline._data import Floats
from reliopt.outline._outline import Outline

LARGEST_VIOLATION = 1e100
"""As good as infinite, which is kept for designs that failed."""


def point_keys(points: Floats) -> list[bytes]:
    if not points.size:
        return [b""] * len(points)
    keys: list[bytes] = np.ascontiguousarray(points).view(f"V{8 * points.shape[1]}").ravel().tolist()
    return keys


class Status(IntEnum):
    """How an evaluation ended. The numbers are stored."""

    DONE = 0
    """It has values, which may or may not meet the constraints."""
    INFEASIBLE = 1
    """A model said that the design cannot work."""
    FAILED = 2
    REFUSED = 3
    """It failed because a model or a formula was given bad input."""


@dataclass(frozen=True, eq=False)
class Evaluations:
    """A row for each design.

    A column holds floats (NaN where there is no value) or objects (None). One for which no row has a
    value may be absent.
    """

    points: Floats
    status: NDArray[np.int8]
    columns: dict[Column, NDArray[Any]]

    def __len__(self) -> int:
        return len(self.status)

    @staticmethod
    def lost(points: Floats, reason: str) -> Evaluations:
        """Designs that failed before they gave anything."""
        count = len(points)
        return Evaluations(
            points, np.full(count, Status.FAILED, np.int8), {REASON: np.full(count, reason, object)}
        )

    @staticmethod
    def join(parts: Sequence[Evaluations], outline: Outline | None = None) -> Evaluations:
        if len(parts) == 1:
            return parts[0]
        if not parts:
            return Evaluations(
                np.empty((0, len(outline.variables) if outline else 0)), np.empty(0, np.int8), {}
            )
        columns = {}
        for name in dict.fromkeys(name for part in parts for name in part.columns):
            given = [part.columns[name] for part in parts if name in part.columns]
            if name.role is Role.DRAWS:
                gaps = (np.full((len(part), given[0].shape[1]), np.nan) for part in parts)
                pieces = [part.columns.get(name, gap) for part, gap in zip(parts, gaps, strict=True)]
            else:
                is_text = any(column.dtype == object for column in given)
                pieces = [part.text(name) if is_text else part.numbers(name) for part in parts]
            columns[name] = np.concatenate(pieces)
        points, status = zip(*((part.points, part.status) for part in parts), strict=True)
        return Evaluations(np.concatenate(points), np.concatenate(status), columns)

    def take(self, rows: Any) -> Evaluations:
        """Some rows, by index, mask or slice."""
        columns = {name: column[rows] for name, column in self.columns.items()}
        return Evaluations(self.points[rows], self.status[rows], columns)

    def keys(self) -> list[bytes]:
        """What tells each design from the others."""
        return point_keys(self.points)

    def numbers(self, name: Column) -> Floats:
        column = self.columns.get(name)
        if column is None:
            return np.full(len(self), np.nan)
        if column.dtype == object:
            return np.array([cell if isinstance(cell, float) else np.nan for cell in column.tolist()])
        return column

    def has_text(self, name: Column) -> bool:
        column = self.columns.get(name)
        return column is not None and column.dtype == object and any(isinstance(cell, str) for cell in column)

    def settle(self, outline: Outline) -> Outline:
        """The outline, with each metric of any kind given the kind that it turned out to have."""
        metrics = [
            metric.model_copy(update={"kind": "text" if self.has_text(metric.column) else "real"})
            if metric.kind == "any"
            else metric
            for metric in outline.metrics
        ]
        return outline.model_copy(update={"metrics": metrics})

    def text(self, name: Column) -> NDArray[Any]:
        column = self.columns.get(name)
        if column is None:
            return np.full(len(self), None, object)
        return column if column.dtype == object else np.where(np.isnan(column), None, column)  # type: ignore[call-overload]

    @property
    def failed(self) -> NDArray[np.bool_]:
        return self.status >= Status.FAILED

    def table(self, outline: Outline) -> dict[str, NDArray[Any]]:
        """Each variable, then each metric, as a user sees them."""
        table = {
            variable.name: variable.values(self.points[:, i]) for i, variable in enumerate(outline.variables)
        }
        for metric in self.settle(outline).metrics:
            name = metric.column
            column = self.text(name) if metric.kind == "text" else self.numbers(name)
            if (
                metric.kind in ("whole", "truth")
                and (np.abs(column) < 2**53).all()
                and not (column % 1).any()
            ):
                column = column.astype(bool if metric.kind == "truth" else np.int64)
            table[metric.name] = column
        return table

    def margins(self, outline: Outline) -> Floats:
        """A column for each limit: met at or below 0, NaN where it is unknown."""
        margins = np.empty((len(self), len(outline.limits)))
        for index, limit in enumerate(outline.limits):
            margins[:, index] = limit.margin(*map(self.numbers, Column.sides(index)))
        return margins

    def scores(self, outline: Outline) -> Scores:
        """What a search and a front are judged by."""
        objectives = np.empty((len(self), len(outline.objectives)))
        for index, (name, sense) in enumerate(outline.objectives.items()):
            values = self.numbers(Column.metric(name))
            for position, variable in enumerate(outline.variables):
                if variable.name == name:
                    values = variable.numbers(self.points[:, position])
            objectives[:, index] = values if sense == "min" else -values
        margins = self.margins(outline)
        violation = np.fmax(margins, 0).clip(max=LARGEST_VIOLATION).sum(axis=1)
        if self.status.any():
            objectives[self.status != Status.DONE] = np.inf
            margins[np.isnan(margins)] = np.inf
            violation += np.nan_to_num(self.numbers(DISTANCE))
            violation[self.failed] = np.inf
        return Scores(objectives, margins, violation)

    def reasons(self, outline: Outline, row: int) -> list[str]:
        """Why a design failed or is infeasible; nothing if it is feasible."""
        one = self.take([row])
        reasons = [reason for reason in one.text(REASON) if reason]
        if not one.failed[0]:
            for index in np.flatnonzero(one.margins(outline)[0] > 0):
                sides = (one.numbers(side)[0] for side in Column.sides(int(index)))
                reasons.append(outline.limits[index].breach(*sides))
        return reasons
