"""A table as a model's list of rows: which column is which field, in the field's own unit."""

from __future__ import annotations

import math
from typing import Any

from pydantic import BaseModel

from reliopt.errors import InputError, nearest, warn
from reliopt.extension import Slot, slots
from reliopt.inputs import Table
from reliopt.life import Life
from reliopt.study import _table_columns as table_columns
from reliopt.study._slots import is_numeric


def read_rows(table: Table, row_type: type[BaseModel]) -> tuple[list[str], list[dict[str, Any]]]:
    """The fields that have a column, and each row's cells that are not empty."""
    fields = slots(row_type)
    columns = {
        name: _column(table, header, fields.get(name)) for name, header in _headers(table, row_type).items()
    }
    rows = [
        {name: column[index] for name, column in columns.items() if column[index] is not None}
        for index in range(len(table))
    ]
    return list(columns), rows


def _headers(table: Table, row_type: type[BaseModel]) -> dict[str, str]:
    """The header for each field that has one. A column that may be a misspelt field is not passed over."""
    required = {info.alias or name for name, info in row_type.model_fields.items() if info.is_required()}
    found = {name: table.require(name) if name in required else table.find(name) for name in slots(row_type)}
    # A kind of row may know columns that are neither its fields nor slips for them, whatever they are called.
    foreign = getattr(row_type, "foreign_columns", lambda table: ())(table)
    headers = {name: header for name, header in found.items() if header is not None and header not in foreign}
    absent = [name for name in found if name not in headers]
    others = [header for header in table.columns if header not in headers.values()]
    if row_type.model_config.get("extra") == "allow":
        return headers | {header: header for header in others}
    for header in others if absent else ():
        if header in found.values():
            warn(f"{table.name}: the column '{header}' is not used; it cannot be the input of that name")
            continue
        meant = nearest(header, absent)
        advice = f"did you mean '{meant}'?" if meant else f"the columns that are read are {', '.join(found)}"
        if meant and abs(len(meant) - len(header)) <= 2 and header not in foreign:
            raise InputError(f"{table.name}: unknown column '{header}'; {advice}")
        warn(f"{table.name}: the column '{header}' is not used; {advice}")
    return headers


def _column(table: Table, header: str, slot: Slot | None) -> list[Any]:
    """A column's cells as a field takes them, with None for an empty one."""
    if slot is not None and slot.subclass(Life):
        return table_columns.life_cells(table, header)
    if slot is None or is_numeric(slot):
        numbers = table_columns.numbers(table, header, slot.unit if slot else None, allow_empty=True)
        return [None if math.isnan(number) else number for number in numbers.tolist()]
    return [text or None for text in table.text(header)]
