"""A set, from its list, its range of whole numbers or its table."""

from __future__ import annotations

import re
from typing import Any

from reliopt.errors import InputError
from reliopt.evaluation import shown
from reliopt.formulas import Formula, Kind
from reliopt.study import _schema as schema
from reliopt.study._catalogues import row_keys
from reliopt.study._declarations import Declaration
from reliopt.study._files import Text
from reliopt.study._limits import MAX_MEMBERS
from reliopt.study._namespace import Namespace
from reliopt.study._sets import Member, Set
from reliopt.study._table_columns import Columns


def read_set(declaration: Declaration, namespace: Namespace) -> Set:
    name, value, folder = declaration.name, declaration.value, declaration.place.folder
    if isinstance(value, list) and all(isinstance(each, int | float | str) for each in value):
        given = [namespace.given(each, folder) for each in value]
        return Set.of(name, [Member(name, str(each.value()), each) for each in given])
    if not isinstance(value, dict):
        raise InputError(
            f"found {shown(value)}, expected a list of names, {{ min = …, max = … }} or {{ table = … }}"
        )
    shapes: list[Any] = [schema.TableSet, schema.RangeSet]
    declared = schema.checked(schema.likeliest(shapes, value), value, declaration.place, namespace.problems)
    if isinstance(declared, schema.RangeSet):
        low, high = (namespace.resolve(bound, folder) for bound in (declared.min, declared.max))
        if not all(Kind.of(bound).numeric and float(bound).is_integer() for bound in (low, high)):
            raise InputError(f"found {shown(low)} and {shown(high)}, expected whole numbers")
        if not 0 <= high - low < MAX_MEMBERS:
            raise InputError(f"from {low:g} to {high:g}, the set needs from 1 to {MAX_MEMBERS:,} members")
        return Set.of(
            name, [Member(name, str(each), Formula.of(each)) for each in range(int(low), int(high) + 1)]
        )
    table, folder = namespace.table(declared.table, folder, name)
    if not 0 < len(table) <= MAX_MEMBERS:
        raise InputError(
            f"{table.name} has {len(table):,} rows; a set needs from 1 to {MAX_MEMBERS:,} members"
        )
    key = table.columns[0] if declared.key is None else table.require(declared.key)
    keys = row_keys(table, key)
    are_numbers = all(re.fullmatch(r"0|[1-9][0-9]{0,14}", text) for text in keys)
    return Set.of(
        name,
        [
            Member(
                name,
                text,
                Formula.of(int(text) if are_numbers else Text.at(text, folder)),
                Columns(table.take([row]), folder, name, namespace.fixed, key, table),
            )
            for row, text in enumerate(keys)
        ],
    )
