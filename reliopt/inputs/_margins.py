"""Rows at the edges of a table that are not records: units under the header, and totals at the foot."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from reliopt.errors import InputError, warn
from reliopt.inputs._column_units import is_minimum
from reliopt.inputs._columns import read_column
from reliopt.inputs._grid import Column, Grid
from reliopt.inputs._header import split_unit
from reliopt.inputs._numbers import is_number, is_value, read_cell
from reliopt.units import convert, currency_code, has_currency, has_scale, is_count, is_currency, is_unit

# A dash, the label of the row itself, or how the dates below are written.
_NO_UNIT = re.compile(
    r"[-–—]?|units?:?|einheit|text|date|(?:dd?|mm?m?|yy(?:yy)?)(?:[-./][dmy]{1,4}){2}.*", re.I
)
# These mark a missing value, though N/A is also newtons an ampere.
_MISSING = ("n/a", "na", "nan", "none", "null", "x", "?")
_SAMPLE_ROWS = 50
_SUMMARY = re.compile(r"((grand )?totals?|sum|summe|gesamt|average|mean|итого|всего|сумма|среднее):?", re.I)
_ROUNDING = 1e-3
_LEAST_ROWS_SUMMED = 4


def with_units(grid: Grid, header: int) -> list[str] | None:
    """The headers with their units in brackets, if the row under them gives units and nothing else."""
    if header + 2 >= len(grid.rows):
        return None
    cells = grid.row(header + 1)
    if any(is_value(cell) or cell.casefold() in _MISSING for cell in cells):
        return None
    units = [re.sub(r"^[(\[](.*)[)\]]$", r"\1", cell).strip() for cell in cells]
    units = ["" if _NO_UNIT.fullmatch(unit) else unit for unit in units]
    if len(cells) == 1 and cells[0] in ("-", "–", "—"):
        return None
    for unit, column in zip(units, grid.columns, strict=True):
        below = column.text[header + 2 : header + _SAMPLE_ROWS].tolist()
        if unit and not all(is_number(cell) or cell.casefold() in _MISSING for cell in below if cell):
            return None
    given = list(filter(None, units))
    # A word that is not known, such as 'shifts', is taken for a unit in the company of others.
    if 2 * sum(
        is_unit(unit) or has_currency(unit) or is_count(unit) or has_scale(unit) for unit in given
    ) < len(given):
        return None
    place = f"{grid.name}, row {grid.rows[header + 1]}"
    return [_joined(name, unit, place) for name, unit in zip(grid.row(header), units, strict=True)]


def _joined(header: str, unit: str, place: str) -> str:
    name, stated = split_unit(header)
    if not header or not unit or unit == stated:
        return header
    if stated is None:
        return f"{header} ({unit})"
    with suppress(InputError):
        if convert(1.0, unit, stated) == 1:
            return header
    if is_minimum(stated) or not (is_unit(stated) or has_currency(stated)):
        return f"{name} ({stated}, {unit})"
    if is_currency(unit) and is_currency(stated) and currency_code(unit) == currency_code(stated):
        return header
    raise InputError(
        f"{place}, column '{header}': this row of units says '{unit}', but the header says '{stated}'; "
        "remove the one that is wrong"
    )


def ends_in_total(columns: Sequence[Column], place: str) -> bool:
    """Whether the last row is to be left out as a sum. A row that only may be one is kept, with a warning."""
    if len(columns[0].text) < 2:
        return False
    last = [column.text[-1] for column in columns]
    label = next((cell for cell in last if _SUMMARY.fullmatch(cell)), None)
    if label is not None and any(_SUMMARY.fullmatch(column.text[-2]) for column in columns):
        warn(f"{place}: '{label}' is read like any other row; remove the rows that sum up the table")
    elif label is not None and any(map(_ends_in_sum, columns)):
        warn(f"{place}: left out, since it is the total of the rows above")
        return True
    elif label is not None:
        warn(f"{place}: '{label}' is read like any other row; remove it if it sums up the table")
    elif len(columns[0].text) > _LEAST_ROWS_SUMMED and all(is_number(cell) for cell in last if cell):
        filled = [column for column, cell in zip(columns, last, strict=True) if cell]
        if filled and all(map(_ends_in_sum, filled)):
            warn(f"{place}: this is the sum of the rows above; remove it if it is a total")
    return False


@np.errstate(over="ignore", invalid="ignore")
def _ends_in_sum(column: Column) -> bool:
    if read_cell(column.text[-1]) is None:
        return False
    # Most columns are ruled out by their first rows, without reading the rest.
    start = read_column(column.take(np.r_[: min(_SAMPLE_ROWS, len(column.text) - 1), -1]))
    if not any(np.nansum(v[:-1]) <= v[-1] * (1 + _ROUNDING) for v in (start.with_point, start.with_comma)):
        return False
    readings = read_column(column)
    return readings.word is None and any(
        values[-1] != 0 and math.isclose(np.nansum(values[:-1]), values[-1], rel_tol=_ROUNDING)
        for values in (readings.with_point, readings.with_comma)
    )
