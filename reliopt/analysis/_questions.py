"""Formulas over a stored run, which needs neither the study nor its plugins."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reliopt.analysis._designs import Designs
from reliopt.errors import InputError, suggest
from reliopt.formulas import (
    COMPARISONS,
    Chain,
    Coded,
    Formula,
    Frame,
    Kind,
    Node,
    Reference,
    extent_of,
    parse,
    require,
    sides,
)
from reliopt.inputs import Table
from reliopt.outline import Column, Role, Variable, is_label
from reliopt.store import Run
from reliopt.units import split_quantity

Floats = NDArray[np.float64]
_NO_LIFE = "a run keeps a life only in words, so make this a metric of the study"


@dataclass(frozen=True)
class Condition:
    """A limit that the user has set, for every design."""

    text: str
    met: NDArray[np.bool_]
    comparisons: list[tuple[NDArray[np.bool_], Floats, Floats]]
    """The comparisons that must all hold: where each does, and its two sides (NaN if not numbers)."""


class Questions:
    """Knows variables, metrics, their standard errors, constants, catalogue cells and models' outputs."""

    def __init__(self, run: Run, designs: Designs) -> None:
        self._designs, self._outline = designs, run.outline
        self.used: set[Column] = set()
        """The stored columns that the formulas so far have read."""

    def numbers(self, text: str) -> Floats:
        return self._run(require(parse(text), self._lookup, Kind.REAL))

    def condition(self, text: str) -> Condition:
        tree = parse(text)
        formula = require(tree, self._lookup, Kind.REAL)
        values = self._run(formula)
        # A model's true or false is stored as a number.
        if formula.kind is not Kind.TRUTH and not np.isin(values[~np.isnan(values)], (0, 1)).all():
            raise InputError("expected a comparison, such as 'cost <= 3000'")
        return Condition(text, np.abs(values) > 0, [self._comparison(part) for part in _conjuncts(tree)])

    def _comparison(self, node: Node) -> tuple[NDArray[np.bool_], Floats, Floats]:
        met = np.abs(self._run(require(node, self._lookup, Kind.REAL))) > 0
        if isinstance(node, Chain) and node.operators[0] in COMPARISONS:
            left, right = sides(node.operators[0], node.operands[0], node.operands[1], self._lookup)
            if left.kind.numeric and right.kind.numeric:
                return met, self._run(left), self._run(right)
        unknown = np.full(len(met), np.nan)
        return met, unknown, unknown

    def _run(self, formula: Formula) -> Floats:
        frame = Frame(self._designs.feasible.copy())
        with np.errstate(all="ignore"):
            values = np.array(np.broadcast_to(formula.run(frame), len(self._designs)), dtype=float)
        if frame.faults and len(frame.faults) == frame.active.sum():
            raise InputError(next(iter(frame.faults.values())))
        values[list(frame.faults)] = np.nan
        return values

    def _lookup(self, reference: Reference, want: Kind | None) -> Formula:
        name, path, outline = reference.name, reference.path, self._outline
        if name in outline.models:
            return self._output(".".join((name, *path)))
        for index, variable in enumerate(outline.variables):
            if variable.name == name and variable.kind == "catalogue" and len(path) == 1:
                rows = self._designs.values.points[:, index].astype(np.intp)
                return _cells(variable, path[0], rows, want)
        formula = self._plain(name)
        if path:
            raise InputError(f"'{name}' has no member '{'.'.join(path)}'")
        return formula

    def _plain(self, name: str) -> Formula:
        designs, outline = self._designs, self._outline
        for index, variable in enumerate(outline.variables):
            if variable.name == name:
                column = designs.values.points[:, index]
                if variable.numeric:
                    return _formula(name, variable.numbers(column), variable.unit)
                formula = _coded(name, list(variable.options), column.astype(np.intp))
                advice = f"a catalogue variable alone is its key; write {name}.COLUMN"
                return replace(formula, objection=advice if variable.cells else None)
        if name in outline.constants:
            return replace(Formula.of(outline.constants[name]), unit=outline.constant_units.get(name))
        for metric in outline.metrics:
            stored = metric.column
            if name == metric.name:
                self.used.add(stored)
                read = designs.values.text if metric.kind == "text" else designs.values.numbers
                return _formula(name, read(stored), metric.unit)
            if name == f"{metric.name}_se" and metric.sampled:
                self.used.add(stored)
                return _formula(name, designs.errors(stored), metric.unit)
        if any(name in variable.options for variable in outline.variables):
            raise InputError(f"unknown name '{name}'; text needs quotation marks: '{name}'")
        known = [*designs.table, *outline.constants, *outline.models]
        raise InputError(f"unknown name '{name[:80]}'; {suggest(name, known)}")

    def _output(self, name: str) -> Formula:
        columns = self._designs.values.columns
        if Column.output(name) not in columns:
            model = name.partition(".")[0]
            known = [key.name for key in columns if key.role is Role.OUTPUT and key.model == model]
            raise InputError(f"the run has stored no output '{name[:80]}'; {suggest(name, known)}")
        self.used.add(Column.output(name))
        formula = _formula(name, columns[Column.output(name)], self._outline.unit(Column.output(name)))
        return formula if "." in name else replace(formula, objection=_NO_LIFE)


def _conjuncts(node: Node) -> Iterator[Node]:
    if isinstance(node, Chain) and node.operators[0] == "and":
        for operand in node.operands:
            yield from _conjuncts(operand)
    elif isinstance(node, Chain) and node.operators[0] in COMPARISONS:
        for operator, pair in zip(node.operators, pairwise(node.operands), strict=True):
            yield Chain((operator,), pair)
    else:
        yield node


def _formula(name: str, column: NDArray[Any], unit: str = "") -> Formula:
    if column.dtype != object:
        known = column[np.isfinite(column)]
        extent = extent_of([known.min(), known.max()] if len(known) else [])
        return Formula(Kind.REAL, lambda _: column, frozenset({name}), unit=unit or None, extent=extent)
    codes: dict[Any, int] = {}
    index = np.array([codes.setdefault(entry, len(codes)) for entry in column.tolist()], dtype=np.intp)
    return _coded(name, list(codes), index)


def _coded(name: str, values: list[Any], index: NDArray[np.intp]) -> Formula:
    known = [value for value in values if value is not None]
    kind = Kind.TEXT if all(isinstance(value, str) for value in known) else Kind.ANY
    return Formula(kind, lambda _: Coded(values, index), frozenset({name}), options=known)


def _cells(variable: Variable, column: str, rows: NDArray[np.intp], want: Kind | None) -> Formula:
    headers = Table.from_rows([dict.fromkeys(variable.cells, 0)], f"the catalogue of {variable.name}")
    header = headers.require(column)
    texts = variable.cells[header]
    if all(text.lower() in ("true", "false") for text in texts):
        return _formula(variable.name, np.array([float(text.lower() == "true") for text in texts])[rows])
    if header in variable.amounts and (
        want is Kind.REAL or not (is_label(texts) or all(map(split_quantity, texts)))
    ):
        unit = variable.units.get(header) or headers.unit(header) or ""
        return _formula(variable.name, np.array(variable.amounts[header])[rows], unit)
    objection = f"not every cell of the column '{header}' is a plain number"
    return replace(_coded(variable.name, list(texts), rows), objection=objection)
