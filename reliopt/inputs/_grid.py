"""The cells of a file before its header is known, and the limits on their number."""

from __future__ import annotations

import datetime
import math
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from reliopt.errors import InputError

MAX_FILE_BYTES = 250_000_000
MAX_UNPACKED_BYTES = 1_000_000_000
MAX_CELLS = 30_000_000
MAX_COLUMNS = 16_384
CHUNK_CELLS = 50_000
"""How many cells are held as Python objects at a time."""
UNCALCULATED = "#UNCALCULATED!"
"""The text of a workbook's formula that has no saved result."""

# numpy's variable-width strings take 16 bytes a short cell, a quarter of what Python's do.
TEXT = np.dtypes.StringDType()
Texts = np.ndarray[Any, Any]


class Formatted(NamedTuple):
    """A workbook's number whose format matters: 7 shown as '007', 5 (per cent) as '5%', or 10 as '10 yr'."""

    value: float
    text: str
    unit: str = ""


@dataclass(frozen=True, eq=False)
class Column:
    """The cells of one column."""

    text: Texts
    values: NDArray[np.float64] | None = None
    """The cells that a workbook or a study holds as numbers, and NaN for the others."""
    units: Texts | None = None
    """The unit that each cell's number format shows, if any does."""

    @classmethod
    def of_text(cls, cells: Sequence[str]) -> Column:
        return cls(np.array(list(map(str.strip, cells)), dtype=TEXT))

    @classmethod
    def of_values(cls, cells: Sequence[Any]) -> Column:
        values = np.array([_as_number(cell) for cell in cells], dtype=float)
        values[np.isinf(values)] = math.nan
        units = [cell.unit if type(cell) is Formatted else "" for cell in cells]
        text = np.array([_as_text(cell) for cell in cells], dtype=TEXT)
        return cls(text, values, np.array(units, dtype=TEXT) if any(units) else None)

    def take(self, indices: Any) -> Column:
        values, units = (None if part is None else part[indices] for part in (self.values, self.units))
        return Column(self.text[indices], values, units)


def _as_number(cell: Any) -> float:
    if type(cell) in (int, float):
        return float(cell)
    return cell.value if type(cell) is Formatted else math.nan


def _as_text(cell: Any) -> str:
    if isinstance(cell, str):
        return unicodedata.normalize("NFC", cell.strip())
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    if isinstance(cell, Formatted):
        return cell.text
    if isinstance(cell, bool):
        return str(cell).lower()
    if isinstance(cell, datetime.timedelta):
        return f"{cell.total_seconds():.12g} s"
    return "" if cell is None else str(cell)


@dataclass(frozen=True, eq=False)
class Grid:
    """The rows of a file that are not empty, by column."""

    name: str
    columns: list[Column]
    rows: NDArray[np.int64]
    """The number that the user sees beside each row."""
    separator: str | None = None
    """None for a workbook, and '' for a text file of one column."""
    lengths: NDArray[np.int64] | None = None
    """How many cells each row of a text file has, empty ones included."""

    def row(self, index: int) -> list[str]:
        return [column.text[index] for column in self.columns]


class GridBuilder:
    """Gathers a file's rows, some at a time."""

    def __init__(self, name: str, separator: str | None = None) -> None:
        self._name = name
        self._separator = separator
        self._chunks: list[tuple[list[Column], NDArray[np.int64], NDArray[np.int64]]] = []
        self._height = self._width = 0

    def add(self, rows: list[list[Any]], numbers: NDArray[np.int64]) -> None:
        lengths = np.fromiter(map(len, rows), dtype=np.int64, count=len(rows))
        width = int(lengths.max(initial=0))
        self._height += len(rows)
        self._width = max(self._width, width)
        check_size(self._name, self._height, self._width)
        for index in np.flatnonzero(lengths < width).tolist():
            rows[index] = rows[index] + [""] * (width - len(rows[index]))
        make = Column.of_values if self._separator is None else Column.of_text
        columns = [make(cells) for cells in zip(*rows, strict=True)]
        filled = np.zeros(len(rows), dtype=bool)
        for column in columns:
            filled |= column.text != ""
        if filled.all():
            self._chunks.append((columns, numbers, lengths))
        elif filled.any():
            self._chunks.append(([c.take(filled) for c in columns], numbers[filled], lengths[filled]))

    def finish(self) -> Grid:
        if not self._chunks:
            return Grid(self._name, [], np.empty(0, dtype=np.int64), self._separator)
        chunks, numbers, lengths = zip(*self._chunks, strict=True)
        columns = []
        for _ in range(max(map(len, chunks))):
            # Each part is let go as it is joined, so the cells are never held twice.
            parts = [
                chunk.pop(0) if chunk else Column(np.zeros(len(rows), TEXT), np.full(len(rows), math.nan))
                for chunk, rows in zip(chunks, numbers, strict=True)
            ]
            values = np.concatenate([part.values for part in parts]) if self._separator is None else None
            columns.append(Column(np.concatenate([part.text for part in parts]), values, _units(parts)))
        is_text = self._separator is not None
        return Grid(
            self._name,
            columns,
            np.concatenate(numbers),
            self._separator,
            np.concatenate(lengths) if is_text else None,
        )


def _units(parts: list[Column]) -> Texts | None:
    if all(part.units is None for part in parts):
        return None
    return np.concatenate(
        [np.zeros(len(part.text), TEXT) if part.units is None else part.units for part in parts]
    )


def check_size(name: str, rows: int, columns: int) -> None:
    """Refuse a table that is too large to hold."""
    if columns > MAX_COLUMNS:
        raise InputError(f"{name}: it has {columns:,} columns, and the limit is {MAX_COLUMNS:,}")
    if rows * max(columns, 1) > MAX_CELLS:
        raise InputError(
            f"{name}: its cells span {rows:,} rows by {columns:,} columns, and the limit is "
            f"{MAX_CELLS:,} cells; remove stray cells and the columns that are not needed"
        )
