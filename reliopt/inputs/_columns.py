"""A column of cells as numbers: which decimal mark it uses, and which units its cells carry."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from reliopt.errors import InputError, warn
from reliopt.inputs._grid import CHUNK_CELLS, UNCALCULATED, Column
from reliopt.inputs._numbers import read_cell
from reliopt.inputs._text import settle
from reliopt.units import is_currency

Floats = NDArray[np.float64]
Place = Callable[[int], str]

_PLAIN = {".": re.compile(r"[-+0-9.eE\n]*"), ",": re.compile(r"[-+0-9,eE\n]*")}
_TWO_WAYS = re.compile(r"^[-+]?[1-9][0-9]{0,2}\.[0-9]{3}$", re.MULTILINE)
_DATE_OR_TIME = re.compile(r"\d{1,4}[-./]\d\d?[-./]\d{1,4}.*|\d+:\d\d.*")


@dataclass
class Readings:
    """A column read under both decimal marks. NaN stands where a reading is impossible."""

    with_point: Floats
    with_comma: Floats
    units: dict[str, list[int]] = field(default_factory=dict)
    """The rows of the cells that carry their own unit."""
    formats: set[str] = field(default_factory=set)
    """Those of the units that come from a workbook's number formats."""
    word: int | None = None
    """The first row that holds no number; the rows after it are not read."""

    def only_with(self, mark: str) -> NDArray[np.intp]:
        """The rows that show `mark` to be the decimal mark."""
        this, other = (
            (self.with_point, self.with_comma) if mark == "." else (self.with_comma, self.with_point)
        )
        return np.flatnonzero(np.isnan(other) & ~np.isnan(this))

    def two_ways(self) -> NDArray[np.intp]:
        return np.flatnonzero((self.with_point < self.with_comma) | (self.with_point > self.with_comma))


def read_column(column: Column) -> Readings:
    """Read every cell that is not empty."""
    known = np.full(len(column.text), math.nan) if column.values is None else column.values
    readings = Readings(known.copy(), known.copy())
    if column.values is not None:
        percentages = np.flatnonzero(np.strings.endswith(column.text, "%") & ~np.isnan(known))
        if percentages.size:
            readings.units["%"] = percentages.tolist()
    if column.units is not None:
        for row, unit in enumerate(column.units.tolist()):
            if unit:
                readings.units.setdefault(unit, []).append(row)
                readings.formats.add(unit)
    pending = np.flatnonzero(np.isnan(known) & (column.text != ""))
    for start in range(0, len(pending), CHUNK_CELLS):
        rows = pending[start : start + CHUNK_CELLS]
        cells = column.text[rows].tolist()
        if _read_plain(cells, rows, readings):
            continue
        for row, cell in zip(rows.tolist(), cells, strict=True):
            reading = read_cell(cell)
            if reading is None:
                readings.word = row
                return readings
            readings.with_point[row] = math.nan if reading.with_point is None else reading.with_point
            readings.with_comma[row] = math.nan if reading.with_comma is None else reading.with_comma
            if reading.unit:
                readings.units.setdefault(reading.unit, []).append(row)
    return readings


def _read_plain(cells: list[str], rows: NDArray[np.intp], readings: Readings) -> bool:
    """The fast way, for cells with no unit and one kind of mark. Says whether it applied."""
    joined = "\n".join(cells)
    mark = "," if "," in joined else "."
    if not _PLAIN[mark].fullmatch(joined) or joined.count("\n") != len(cells) - 1:
        return False
    cells = joined.replace(",", ".").split("\n")
    try:
        values = np.array(list(map(float, cells)))
    except ValueError:
        return False
    grouped = values.copy()
    if mark in joined:
        grouped[["." in cell for cell in cells]] = math.nan
        for index in [i for i, cell in enumerate(cells) if cell[-4:-3] == "." and _TWO_WAYS.match(cell)]:
            grouped[index] = float(cells[index].replace(".", ""))
    readings.with_point[rows], readings.with_comma[rows] = (
        (values, grouped) if mark == "." else (grouped, values)
    )
    return True


def choose_mark(
    column: Column,
    readings: Readings,
    others: Iterable[Column],
    separator: str | None,
    place: Place,
) -> str:
    """The decimal mark that the column shows, or else the other columns of numbers."""
    points, commas = readings.only_with("."), readings.only_with(",")
    if points.size and commas.size:
        usual, odd = (points[0], commas[0]) if points.size >= commas.size else (commas[0], points[0])
        raise InputError(
            f"{place(odd)}: found '{column.text[odd]}' in a column that also has '{column.text[usual]}'; "
            "write all its numbers with the same decimal mark"
        )
    doubtful = readings.two_ways()
    if points.size or commas.size or not doubtful.size:
        return "," if commas.size else "."
    shown = set()
    for other in map(read_column, others):
        if other.word is None and all(map(is_currency, other.units)):
            shown |= {mark for mark in ".," if other.only_with(mark).size}
    with_comma = next((row for row in doubtful if "," in column.text[row]), None)
    if separator == "," and with_comma is None:
        # Where commas part the cells, a point is a decimal point unless the file shows otherwise.
        if shown != {","}:
            return "."
    elif len(shown) == 1:
        return shown.pop()
    row = doubtful[0] if with_comma is None else with_comma
    doubt = (
        f"{place(row)}: '{column.text[row]}' can be read in two ways: as {readings.with_point[row]:g} if "
        f"the decimal mark is a point, or as {readings.with_comma[row]:g} if it is a comma."
    )
    if separator == "" and with_comma is None:
        warn(f"{doubt} It was read with a point; for a comma, write {settle('decimal', ',')}")
        return "."
    raise InputError(f'{doubt} Say which, "." or ",": {settle("decimal", ",")}')


def not_a_number(cell: str, place: str) -> InputError:
    if not cell:
        return InputError(f"{place}: the cell is empty, expected a number")
    hint = error_hint(cell)
    if _DATE_OR_TIME.fullmatch(cell):
        hint = " (a spreadsheet may have taken it for a date or a time of day)"
    return InputError(f"{place}: found '{cell[:60]}', expected a number{hint}")


def error_hint(cell: str) -> str:
    """Why a cell that a formula left has no value, in brackets; '' for any other cell."""
    if cell == UNCALCULATED:
        return " (its formula has no stored result: open the workbook in a spreadsheet, and save it)"
    return " (a cell of a table is not a formula)" if cell.startswith("=") else ""
