"""Rows at the edges of a table that are not records: units under the header, and totals at the foot."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence

import numpy as np

from reliopt.errors import warn
from reliopt.inputs._columns import read_column
from reliopt.inputs._grid import Column, Grid
from reliopt.inputs._header import split_unit
from reliopt.inputs._numbers import is_currency, is_number, read_cell
from reliopt.units import is_unit

_NO_UNIT = ("", "-", "–", "—")
# pint would read these as newtons an ampere, nanoyears and the like.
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
    if any(map(is_number, cells)) or any(cell.casefold() in _MISSING for cell in cells):
        return None
    units = [re.sub(r"^[(\[](.*)[)\]]$", r"\1", cell).strip() for cell in cells]
    given = [(unit, column) for unit, column in zip(units, grid.columns, strict=True) if unit not in _NO_UNIT]
    if not given and len(cells) == 1:
        return None
    for _, column in given:
        below = [cell for cell in column.text[header + 2 : header + _SAMPLE_ROWS].tolist() if cell]
        if not all(map(is_number, below)):
            return None
    if not all(is_currency(unit) or is_unit(unit) for unit, _ in given):
        return None
    names = grid.row(header)
    if any(unit not in _NO_UNIT and split_unit(name)[1] for name, unit in zip(names, units, strict=True)):
        return None
    return [
        name if unit in _NO_UNIT or not name else f"{name} ({unit})"
        for name, unit in zip(names, units, strict=True)
    ]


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
