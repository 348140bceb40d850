"""Formulas over a stored run, which needs neither the study nor its plugins."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reliopt.analysis._designs import Designs
from reliopt.errors import InputError, suggest
from reliopt.formulas import (
    COMPARISONS,
    REDUCTIONS,
    Call,
    Chain,
    Coded,
    Formula,
    Frame,
    Kind,
    Literal,
    Node,
    Reference,
    Repeated,
    extent_of,
    parse,
    require,
    sides,
)
from reliopt.inputs import Table
from reliopt.outline import Column, Role, Variable, is_label, split_name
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
        self._designs, self._outline, self._named = designs, run.outline, run.named
        self.used: set[Column] = set()
        """The stored columns that the formulas so far have read."""

    def parse(self, text: str, has_draws: bool = False) -> Node:
        """Without draws, a metric is its mean, of which nothing else can be asked."""
        return self._written_out(parse(text), has_draws)

    def _written_out(self, node: Node, has_draws: bool) -> Node:
        if isinstance(node, Literal):
            return node
        if isinstance(node, Reference):
            is_named = node.name in self._named
            head, path = (node.path[0], node.path[1:]) if is_named and node.path else (node.name, node.path)
            if path and f"{head}[{path[0]}]" in self._names:
                head, path = f"{head}[{path[0]}]", path[1:]
            return Reference(node.name, (head, *path)) if is_named and node.path else Reference(head, path)
        if isinstance(node, Repeated):
            raise InputError("a run has no sets; make this a metric of the study")
        is_mean = (
            isinstance(node, Call)
            and node.function == "mean"
            and isinstance(node.operands[0] if node.operands else None, Reference)
        )
        if (
            isinstance(node, Call)
            and node.function in REDUCTIONS
            and self._outline.uncertain
            and not (has_draws or is_mean)
        ):
            raise InputError(
                f"a run keeps only each metric's mean over the draws; make this {node.function}(…) a "
                "metric of the study"
            )
        return replace(node, operands=tuple(self._written_out(part, has_draws) for part in node.operands))

    @cached_property
    def _names(self) -> set[str]:
        outline = self._outline
        return {
            *outline.models,
            *outline.constants,
            *(each.name for each in outline.variables),
            *(each.name for each in outline.metrics),
        }

    def _of_named(self, design: str, path: tuple[str, ...]) -> Formula:
        row = self._named[design].row(self._outline)
        if len(path) != 1 or path[0] not in row:
            advice = (
                suggest(path[0], row)
                if len(path) == 1
                else f"write {design}.NAME for one of its metrics or variables"
            )
            raise InputError(f"the design '{design}' has no value '{'.'.join(path)}'; {advice}")
        if row[path[0]] is None:
            raise InputError(f"the design '{design}' gave no {path[0]}")
        return replace(Formula.of(row[path[0]]), unit=self._outline.unit_of(path[0]) or None)

    def numbers(self, text: str) -> Floats:
        return self.values(self.parse(text))

    def values(self, tree: Node) -> Floats:
        return self._run(require(tree, self.lookup, Kind.REAL))

    def condition(self, text: str) -> Condition:
        tree = self.parse(text)
        formula = require(tree, self.lookup, Kind.REAL)
        values = self._run(formula)
        # A model's true or false is stored as a number.
        if formula.kind is not Kind.TRUTH and not np.isin(values[~np.isnan(values)], (0, 1)).all():
            raise InputError("expected a comparison, such as 'cost <= 3000'")
        return Condition(text, np.abs(values) > 0, [self._comparison(part) for part in _conjuncts(tree)])

    def _comparison(self, node: Node) -> tuple[NDArray[np.bool_], Floats, Floats]:
        met = np.abs(self._run(require(node, self.lookup, Kind.REAL))) > 0
        if isinstance(node, Chain) and node.operators[0] in COMPARISONS:
            left, right = sides(node.operators[0], node.operands[0], node.operands[1], self.lookup)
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

    def lookup(self, reference: Reference, want: Kind | None) -> Formula:
        name, path, outline = reference.name, reference.path, self._outline
        if name in self._named:
            return self._of_named(name, path)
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
                return replace(_formula(name, read(stored), metric.unit), size=metric.size)
            if name == f"{metric.name}_se" and metric.sampled:
                self.used.add(stored)
                return _formula(name, designs.errors(stored), metric.unit)
        if any(name in variable.options for variable in outline.variables):
            raise InputError(f"unknown name '{name}'; text needs quotation marks: '{name}'")
        if any(name == each.name for each in outline.uncertain):
            raise InputError(f"'{name}' is uncertain, and a run keeps no one value of it")
        if members := [each for each in designs.table if split_name(each)[0] == name]:
            raise InputError(f"'{name}' has a value for each member of a set; name one, as in {members[0]}")
        known = [*designs.table, *outline.constants, *outline.models, *self._named]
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
