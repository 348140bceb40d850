"""The four kinds of variable, from their tables in a study file."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from reliopt.errors import InputError, nearest
from reliopt.evaluation import GraphVariable, Place, shown
from reliopt.formulas import Coded, Formula, Frame, Kind, Reference, parse, require
from reliopt.inputs import Table
from reliopt.life import Life
from reliopt.outline import Variable
from reliopt.study import _schema as schema
from reliopt.study._files import Text
from reliopt.study._limits import MAX_GRID_VALUES
from reliopt.study._namespace import Namespace
from reliopt.study._problems import Reported
from reliopt.study._table_columns import Columns, amounts


@dataclass(frozen=True)
class DefinedVariable(GraphVariable):
    """A variable with what formulas may ask of it."""

    columns: Columns | None = None

    def formula(self, path: tuple[str, ...], want: Kind | None, unit: str | None) -> Formula:
        name = self.variable.name
        if len(path) > (self.columns is not None):
            owner = f"the cell {name}.{path[0]}" if self.columns else f"the variable '{name}'"
            raise InputError(f"{owner} is one value, and has no member '{path[-1]}'")
        if path and self.columns:
            return self.columns.formula(path[0], want, unit)
        return Formula(
            self.kind,
            lambda frame: frame.values[name],
            frozenset({name}),
            options=self.objects if self.kind is Kind.TEXT else None,
            objection=f"a catalogue variable alone is its key; write {name}.COLUMN" if self.columns else None,
        )


def read_variable(
    name: str, table: Any, place: Place, namespace: Namespace, pinned: Any = None
) -> DefinedVariable:
    """One variable; with `pinned`, narrowed to that value."""
    if not isinstance(table, dict):
        raise InputError(
            f"found {shown(table)}, expected "
            "{ min = …, max = … }, { choices = […] } or { catalogue = … }"
        )
    readers: dict[Any, Callable[..., DefinedVariable]] = {
        schema.Range: _range,
        schema.Choices: _choices,
        schema.Catalogue: _catalogue,
    }
    shape = max(readers, key=lambda kind: sum(_likeness(key, kind.model_fields) for key in table))
    declared = schema.read(shape, table, place, namespace.problems)
    if declared is None:
        raise Reported
    return readers[shape](name, declared, place, namespace, pinned)


def _likeness(key: str, fields: Any) -> int:
    return 2 if key in fields else nearest(key, fields) is not None


def _range(
    name: str, declared: schema.Range, place: Place, namespace: Namespace, pinned: Any
) -> DefinedVariable:
    low, high, step = (_bound(key, getattr(declared, key), namespace) for key in ("min", "max", "step"))
    if low > high:
        raise InputError(f"min ({low:.15g}) is above max ({high:.15g}): the bounds are reversed")
    if declared.step is not None and declared.log:
        raise InputError(
            "log = true is for a real variable; for a few values on a log scale, list them as choices"
        )
    if declared.step is not None and step <= 0:
        raise InputError(f"found step = {step:.15g}, expected a step above 0")
    if declared.log and low <= 0:
        raise InputError(f"a log scale needs min above 0, found {low:.15g}")
    if step and (high - low) / step >= MAX_GRID_VALUES:
        raise InputError(f"the grid has more than {MAX_GRID_VALUES:,} values; leave out step to make it real")
    variable = Variable(
        name=name, kind="grid" if step else "real", low=low, high=high, step=step, log=declared.log
    )
    kind = Kind.WHOLE if variable.whole else Kind.REAL
    if pinned is not None:
        only = variable.values(np.array([_position(variable, pinned)], dtype=float)).tolist()
        variable = Variable(name=name, kind="choices", options=only)
    elif low == high and not step:
        variable = Variable(name=name, kind="choices", options=[low])
    return DefinedVariable(variable, kind)


def _bound(key: str, value: Any, namespace: Namespace) -> float:
    number = namespace.evaluate(value) if isinstance(value, str) else value or 0.0
    if not Kind.of(number).numeric or not math.isfinite(number):
        raise InputError(f"{key}: found {shown(number)}, expected a finite number")
    return float(number)


def _position(variable: Variable, pinned: Any) -> float:
    try:
        return variable.position(pinned)
    except InputError as error:
        raise InputError(f"it cannot be set to that: {error}") from None


def _choices(
    name: str, declared: schema.Choices, place: Place, namespace: Namespace, pinned: Any
) -> DefinedVariable:
    values = [namespace.resolve(choice, place.folder) for choice in declared.choices]
    options = [_label(value, typed) for value, typed in zip(values, declared.choices, strict=True)]
    seen: set[Any] = set()
    for option in options:
        if option != option:
            raise InputError("a choice is not a number")
        if option in seen:
            raise InputError(f"the choice {shown(option)} is listed twice")
        seen.add(option)
    variable = Variable(name=name, kind="choices", options=options)
    kind = Kind.joined([Kind.of(value) for value in values])
    if pinned is not None:
        index = int(_position(variable, pinned))
        variable, values = Variable(name=name, kind="choices", options=[options[index]]), [values[index]]
    return DefinedVariable(variable, kind, None if kind.numeric else values)


def _label(value: Any, typed: Any) -> Any:
    """A life goes by the formula that was typed for it."""
    if isinstance(value, Life):
        return typed.removeprefix("=")
    return str(value) if isinstance(value, str) else value


def _catalogue(
    name: str, declared: schema.Catalogue, place: Place, namespace: Namespace, pinned: Any
) -> DefinedVariable:
    source, folder = declared.catalogue, place.folder
    if isinstance(source, list):
        rows = [
            {key: _label(namespace.resolve(cell, folder), cell) for key, cell in row.items()}
            for row in source
        ]
        table = Table.from_rows(rows, f"the rows of {name}")
    else:
        table, folder = namespace.table(source, folder)
    if not len(table):
        raise InputError(f"{table.name} has no rows")
    key = table.columns[0] if declared.key is None else table.require(declared.key)
    if declared.where is not None:
        table = _filtered(
            table, Columns(table, folder, "row", namespace.evaluate, key), declared.where, namespace
        )
    keys = _keys(table, key)
    if pinned is not None:
        index = int(_position(Variable(name=name, kind="catalogue", options=list(keys)), pinned))
        table, keys = table.take([index]), [keys[index]]
    cells = {header: table.text(header) for header in table.columns if header != key}
    variable = Variable(
        name=name, kind="catalogue", options=list(keys), cells=cells, amounts=amounts(table, cells)
    )
    columns = Columns(table, folder, name, namespace.evaluate, key)
    return DefinedVariable(variable, Kind.TEXT, [Text.at(text, folder) for text in keys], columns)


def _keys(table: Table, key: str) -> list[str]:
    rows: dict[str, int] = {}
    for row, text in enumerate(table.text(key)):
        if not text:
            raise InputError(f"{table.place(row)}: the key column '{key}' is empty")
        if rows.setdefault(text, row) != row:
            raise InputError(
                f"{table.place(row)}: the key '{text}' is used twice, first at {table.place(rows[text])}"
            )
    return list(rows)


def _filtered(table: Table, columns: Columns, where: str, namespace: Namespace) -> Table:
    def lookup(reference: Reference, want: Kind | None) -> Formula:
        if not reference.path and (table.find(reference.name) or reference.name not in namespace.names):
            return columns.formula(reference.name, want)
        return namespace.constant(reference, want)

    try:
        test = require(parse(where), lookup, Kind.REAL)
        if test.kind is not Kind.TRUTH:
            raise InputError("expected a comparison, such as 'bore >= 45'")
        frame = Frame(np.ones(len(table), dtype=bool), {"row": Coded((), np.arange(len(table)))})
        with np.errstate(all="ignore"):
            passed = np.broadcast_to(test.run(frame), len(table))
        if np.isnan(passed).any():
            raise InputError(f"it has no value for {table.place(int(np.isnan(passed).argmax()))}")
    except InputError as error:
        raise InputError(f"where: {error}") from None
    if not passed.any():
        raise InputError(f"no row of {table.name} meets where = '{where[:200]}'")
    return table.take(np.flatnonzero(passed).tolist())
