"""A user's table: named columns of cells, which know where in the file they came from."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pydantic import GetCoreSchemaHandler
from pydantic_core import CoreSchema, core_schema

from reliopt.errors import InputError, nearest, warn
from reliopt.inputs._column_units import (
    cells_unit,
    from_cell_units,
    from_column_unit,
    header_unit,
    mind_formats,
    mind_scale,
)
from reliopt.inputs._columns import Readings, choose_mark, error_hint, not_a_number, read_column
from reliopt.inputs._dates import holds_dates, read_dates, shown_order
from reliopt.inputs._frames import frame_columns, is_frame, rows_of
from reliopt.inputs._grid import CHUNK_CELLS, UNCALCULATED, Column
from reliopt.inputs._header import fold, split_unit
from reliopt.units import has_currency, has_scale, is_unit

_LARGEST_WHOLE = 10**308


@dataclass(frozen=True, eq=False, repr=False)
class Table:
    """Named columns of cells. Make one with `read_table` or `Table.from_rows`.

    A method that takes a column's name accepts it in any case, with spaces or underscores, and with or
    without the unit that its header has in brackets. Tables with the same content are equal.
    """

    name: str
    columns: tuple[str, ...]
    """The headers as typed, trimmed."""
    _cells: tuple[Column, ...]
    _rows: NDArray[np.int64]
    _decimal: str | None = None
    _separator: str | None = ","
    _header_row: int | None = None
    _whole: Table | None = None
    """The table that these rows were taken from: all of it has a say in how numbers and dates are read."""
    _marks: dict[int, str] = field(default_factory=dict)
    _carried: dict[int, str | None] = field(default_factory=dict)

    @classmethod
    def from_rows(cls, rows: Sequence[Mapping[str, Any]], name: str = "table") -> Table:
        """A table of `rows`, whose cells are numbers, text, truth values or None."""
        if is_frame(rows):
            rows = rows_of(frame_columns(rows))  # type: ignore[arg-type]
        elif not isinstance(rows, Iterable):
            raise InputError(f"{name}: found {rows!r:.60}, expected a list of rows or a DataFrame")
        headers: dict[str, str] = {}
        plain = []
        for number, row in enumerate(rows, 1):
            place = f"{name}, row {number}"
            if not isinstance(row, Mapping):
                raise InputError(f"{place}: found {row!r:.60}, expected names with values")
            plain.append(
                {str(key).strip(): _plain(cell, f"{place}, column '{key}'") for key, cell in row.items()}
            )
            headers.update((key, key) for key in plain[-1])
        cells = tuple(Column.of_values([row.get(header) for row in plain]) for header in headers)
        return cls(name, tuple(headers), cells, np.arange(1, len(plain) + 1))

    def __len__(self) -> int:
        return len(self._rows)

    def __repr__(self) -> str:
        return f"<Table {self.name}: {len(self)} rows of {', '.join(self.columns)}>"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Table) and (self is other or self.digest == other.digest)

    def __hash__(self) -> int:
        return int(self.digest[:15], 16)

    @cached_property
    def digest(self) -> str:
        """A fingerprint of the content, the same in every process."""
        origin = self._whole and self._whole.digest
        digest = hashlib.sha256(json.dumps([self.columns, self._decimal, self._separator, origin]).encode())
        for column in self._cells:
            digest.update(b"" if column.values is None else np.isnan(column.values).tobytes())
            digest.update(b"" if column.units is None else json.dumps(column.units.tolist()).encode())
            for start in range(0, len(self), CHUNK_CELLS):
                digest.update(json.dumps(column.text[start : start + CHUNK_CELLS].tolist()).encode())
        return digest.hexdigest()

    def find(self, name: str) -> str | None:
        """The header that `name` means, or None. It is an error for a name to mean two."""
        matches = (
            [header for header in self.columns if header == name.strip()]
            or [header for header in self.columns if fold(header) == fold(name)]
            or [header for header in self.columns if split_unit(header)[0] == name.strip()]
            or [header for header in self.columns if fold(split_unit(header)[0]) == fold(name)]
        )
        if len(matches) > 1:
            raise InputError(
                f"{self.name}: '{name}' could mean the column '{matches[0]}' or the column '{matches[1]}'; "
                "rename one of them"
            )
        return matches[0] if matches else None

    def require(self, name: str) -> str:
        """The header that `name` means; an error if there is none."""
        header = self.find(name)
        if header is not None:
            return header
        by_name = {split_unit(header)[0]: header for header in self.columns}
        near = nearest(name, by_name)
        where = "its columns are" if self._header_row is None else f"its header, row {self._header_row}, has"
        listed = ", ".join(f"'{header[:60]}'" for header in self.columns[:20]) or "none"
        advice = f"did you mean '{by_name[near]}'?" if near else f"{where} {listed}"
        raise InputError(f"{self.name}: there is no column '{name}'; {advice}")

    def unit(self, name: str) -> str | None:
        """The unit of `numbers(name)`: the header's, or else the one that all the cells carry.

        It may be a label that `is_unit` does not know, such as 'EUR'.
        """
        index = self._index(name)
        stated = header_unit(self.columns[index])
        carried = self._carried_unit(index)
        if stated is None or carried is None:
            return stated or carried
        is_remark = not (is_unit(stated) or has_currency(stated) or has_scale(stated))
        return carried if is_remark and is_unit(carried) else stated

    def text(self, name: str) -> list[str]:
        """The column's cells as typed, trimmed; '' for an empty one."""
        index = self._index(name)
        cells: list[str] = self._cells[index].text.tolist()
        if self._separator is None and UNCALCULATED in cells:
            place = self._cell_place(index, cells.index(UNCALCULATED))
            warn(f"{place}: the cell has no value{error_hint(UNCALCULATED)}")
        return cells

    def numbers(
        self, name: str, unit: str | None = None, *, allow_empty: bool = False
    ) -> NDArray[np.float64]:
        """The column as numbers in `unit`, or else in its own.

        A cell may carry its own unit, as in '10 yr'. An empty cell is NaN if that is allowed.
        """
        index = self._index(name)
        header, column = self.columns[index], self._cells[index]
        place = partial(self._cell_place, index)
        readings = read_column(column)
        if readings.word is not None:
            raise not_a_number(column.text[readings.word], place(readings.word))
        empty = column.text == ""
        if not allow_empty and empty.any():
            raise not_a_number("", place(int(empty.argmax())))
        is_same = np.array_equal(readings.with_point, readings.with_comma, equal_nan=True)
        mark = self._decimal or ("." if is_same else self._mark(index, readings))
        values = readings.with_point if mark == "." else readings.with_comma
        if (wrong := np.isnan(values) & ~empty).any():
            row = int(wrong.argmax())
            raise InputError(
                f"{not_a_number(column.text[row], place(row))} with '{mark}' as its decimal mark"
            )
        own_unit, label = self.unit(header), f"{self.name}, column '{header}'"
        target = (own_unit or "") if unit is None else unit
        with np.errstate(over="ignore"):
            carried = from_cell_units(column, values, readings, target, place)
            if own_unit == header_unit(header):
                values = from_column_unit(values, own_unit, unit, label)
        for cell_unit, converted in carried.items():
            values[readings.units[cell_unit]] = converted
        mind_scale(header, own_unit, label)
        if header_unit(header) is None:
            mind_formats(column, readings, target, place)
        if (huge := np.isinf(values)).any():
            row = int(huge.argmax())
            raise InputError(f"{place(row)}: '{column.text[row][:60]}' is too large a number")
        return values

    def has_dates(self, name: str) -> bool:
        """Whether most of the column's filled cells are dates."""
        return holds_dates(self._cells[self._index(name)])

    def dates(
        self, name: str, order: str | None = None, *, allow_empty: bool = False
    ) -> NDArray[np.datetime64]:
        """The column as dates with their times of day, to the second. An allowed empty cell is NaT.

        `order` is 'dmy', 'mdy' or 'ymd'. Without it, a date that `date_order` leaves open to two readings
        is a `DateOrderError`.
        """
        index = self._index(name)
        place = partial(self._cell_place, index)
        column = self._cells[index]

        def order_of_file() -> str | None:
            return self.date_order() or shown_order([(column, place)])

        return read_dates(column, order, place, allow_empty=allow_empty, order_of_file=order_of_file)

    def date_order(self) -> str | None:
        """'dmy' or 'mdy', if a day above 12 in any of the file's columns of dates shows which."""
        return (self._whole or self)._date_order

    @cached_property
    def _date_order(self) -> str | None:
        return shown_order(
            (column, partial(self._cell_place, index))
            for index, column in enumerate(self._cells)
            if holds_dates(column)
        )

    def take(self, indices: ArrayLike) -> Table:
        """The rows at `indices`, or where a mask is true. They keep their row numbers."""
        chosen = np.asarray(indices)
        chosen = chosen if chosen.dtype == bool else chosen.astype(np.intp)
        cells = tuple(column.take(chosen) for column in self._cells)
        return replace(
            self, _cells=cells, _rows=self._rows[chosen], _whole=self._whole or self, _marks={}, _carried={}
        )

    def place(self, index: int) -> str:
        """Where the row at `index` is, for a message: 'parts.csv, row 7'."""
        return f"{self.name}, row {self._rows[index]}"

    def _cell_place(self, index: int, row: int) -> str:
        return f"{self.place(row)}, column '{self.columns[index]}'"

    def _index(self, name: str) -> int:
        return self.columns.index(self.require(name))

    def _carried_unit(self, index: int) -> str | None:
        if index not in self._carried:
            of_whole = None if self._whole is None else self._whole._carried_unit(index)
            self._carried[index] = of_whole or cells_unit(self._cells[index])
        return self._carried[index]

    def _mark(self, index: int, readings: Readings) -> str:
        if self._whole is not None:
            whole = self._whole._marks.get(index)
            if whole is not None:
                return whole
            of_whole = read_column(self._whole._cells[index])
            if of_whole.word is None:
                return self._whole._mark(index, of_whole)
        if index not in self._marks:
            self._marks[index] = choose_mark(
                self._cells[index],
                readings,
                (column for other, column in enumerate((self._whole or self)._cells) if other != index),
                self._separator,
                partial(self._cell_place, index),
            )
        return self._marks[index]

    @classmethod
    def _validate(cls, value: Any) -> Table:
        if isinstance(value, cls):
            return value
        if isinstance(value, list | tuple) or is_frame(value):
            return cls.from_rows(value)
        raise ValueError(f"found {value!r:.60}, expected a table or a list of rows")

    @classmethod
    def __get_pydantic_core_schema__(cls, source: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        return core_schema.no_info_plain_validator_function(
            cls._validate,
            json_schema_input_schema=core_schema.list_schema(core_schema.dict_schema()),
            serialization=core_schema.plain_serializer_function_ser_schema(repr, when_used="json"),
        )


def _plain(cell: Any, place: str) -> Any:
    if isinstance(cell, np.generic):
        cell = cell.item()
    if isinstance(cell, int) and abs(cell) > _LARGEST_WHOLE:
        raise InputError(f"{place}: the number is too large")
    if isinstance(cell, str) and not cell.isascii():
        return cell.encode("utf-8", "replace").decode()
    if cell is None or isinstance(cell, str | int | float) or hasattr(cell, "isoformat"):
        return cell
    raise InputError(f"{place}: found {cell!r:.60}, expected a number or text")
