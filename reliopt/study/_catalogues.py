"""A variable that is one row of a table: which rows it may take, and their keys."""

from __future__ import annotations

from typing import Any

import numpy as np

from reliopt.errors import InputError, suggest
from reliopt.formulas import Coded, Formula, Frame, Kind, Reference, Rows, matches, require
from reliopt.inputs import Table
from reliopt.outline import Variable, split_name
from reliopt.study import _schema as schema
from reliopt.study._declarations import Declaration
from reliopt.study._defined_variable import DefinedVariable
from reliopt.study._designs import NamedValues
from reliopt.study._files import Text
from reliopt.study._namespace import Namespace
from reliopt.study._sets import Member
from reliopt.study._table_columns import Columns, amounts


def read_catalogue(
    declaration: Declaration, declared: schema.Catalogue, namespace: Namespace, named: NamedValues
) -> DefinedVariable:
    name = declaration.name
    table, folder = namespace.table(declared.catalogue, declaration.place.folder, split_name(name)[0])
    if not len(table):
        raise InputError(f"{table.name} has no rows")
    by_set = declaration.member and table.find(declaration.member.set)
    key = (
        table.require(declared.key)
        if declared.key
        else next((each for each in table.columns if each != by_set), table.columns[0])
    )
    rows = np.arange(len(table))
    if declaration.member and by_set:
        rows = _of_member(table, by_set, declaration.member)
    every = rows
    if declared.where is not None:
        own = table.take(rows)
        rows = rows[
            _passing(own, Columns(own, folder, "row", namespace.fixed, key), declared.where, namespace)
        ]
    allowed = table.take(rows)
    keys = row_keys(allowed, key)
    row_of = dict(zip(keys, rows.tolist(), strict=True))
    if declaration.setting is not None:
        keys = [keys[int(declaration.pinned(Variable(name=name, kind="catalogue", options=list(keys))))]]

    def elsewhere(value: Any) -> str:
        """Today's part may be one that `where` rules out."""
        texts = table.take(every).text(key)
        found = texts[int(Variable(name=name, kind="catalogue", options=list(texts)).position(value))]
        if found not in row_of:
            row_of[found] = int(every[texts.index(found)])
            row_keys(table.take(every[np.array(texts) == found]), key)
        return found

    own = table.take([row_of[each] for each in keys])
    cells = {header: own.text(header) for header in own.columns if header != key}
    units = {header: unit for header in cells if (unit := own.unit(header))}
    variable = Variable(
        name=name, kind="catalogue", options=list(keys), cells=cells, amounts=amounts(own, cells), units=units
    )
    variable, entries = named.placed(variable, elsewhere)
    texts = [str(each) for each in variable.every_option]
    unpinned = None if declaration.setting is None else allowed
    columns = Columns(
        table.take([row_of[each] for each in texts]), folder, name, namespace.fixed, key, unpinned
    )
    return DefinedVariable(
        variable, Kind.TEXT, [Text.at(text, folder) for text in texts], columns, entries=entries
    )


def _of_member(table: Table, header: str, member: Member) -> Rows:
    """The rows that a column named like the set gives to this member."""
    value = member.value.value()
    rows = np.flatnonzero([text == member.text or matches(text, value) for text in table.text(header)])
    if not len(rows):
        advice = suggest(member.text, dict.fromkeys(table.text(header)))
        raise InputError(f"no row of {table.name} has '{member.text}' in its column '{header}'; {advice}")
    return rows


def row_keys(table: Table, key: str) -> list[str]:
    rows: dict[str, int] = {}
    for row, text in enumerate(table.text(key)):
        if not text:
            raise InputError(f"{table.place(row)}: the key column '{key}' is empty")
        if rows.setdefault(text, row) != row:
            raise InputError(
                f"{table.place(row)}: the key '{text}' is used twice, first at {table.place(rows[text])}"
            )
    return list(rows)


def _passing(table: Table, columns: Columns, where: str, namespace: Namespace) -> Rows:
    def lookup(reference: Reference, want: Kind | None) -> Formula:
        if (
            not reference.path
            and "[" not in reference.name
            and (table.find(reference.name) or reference.name not in namespace.names)
        ):
            return columns.formula(reference.name, want)
        return namespace.constant(reference, want)

    try:
        test = require(namespace.written_out(where, table.find), lookup, Kind.REAL)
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
    return np.flatnonzero(passed)
