"""A table while its records are read: its cells by their distinct values, and what is to be said of them."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Iterable
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

import reliopt
from reliopt_field._options import Options
from reliopt_field._sample import Floats, Mask

Rows = NDArray[np.intp]

_BLANK = ("", "-", "–", "—")
_NOT_AVAILABLE = ("na", "n/a", "n.a.", "#n/a", "<na>", "nan", "nat", "null", "?", ".", "н/д")
_NUMBER = re.compile(r"[-+]?[\d.,][\d.,'\s]*(?:[eE][-+]?\d+)?\+?(?: ?[^\W\d]{1,7})?|inf(?:inity)?|∞", re.I)
_GLIMPSED_ROWS = 400
_MOST_LISTED = 12


def plain(text: str) -> str:
    """Without case, stray spaces, and the signs that stand for spaces."""
    return " ".join(re.sub(r"[-_]", " ", unicodedata.normalize("NFKC", text)).casefold().rstrip(".").split())


def skeleton(text: str) -> tuple[str, ...]:
    """Its words and numbers, without markup, signs and leading zeros: 'PUMP-03' is as 'Pump 3'."""
    bare = re.sub(r"<[^<>]*>|\x1b\[[\d;]*m|&\w+;", "", text.casefold())
    return tuple(part.lstrip("0") for part in re.findall(r"[^\W\d_]+|\d+", bare))


def is_blank(cell: str) -> bool:
    return cell in _BLANK


def is_not_available(cell: str) -> bool:
    return cell.casefold() in _NOT_AVAILABLE


def is_missing(cell: str) -> bool:
    return cell in _BLANK or cell.casefold() in _NOT_AVAILABLE


def counted(number: int, noun: str, plural: str | None = None) -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def listed(cells: Iterable[str]) -> str:
    shown = [f"'{cell[:60]}'" if cell else "(empty)" for cell in cells]
    return ", ".join(shown[:_MOST_LISTED] + (["…"] if len(shown) > _MOST_LISTED else []))


class Coded(NamedTuple):
    """A column as its distinct cells, in the order in which they come, and which of them each row has."""

    values: list[str]
    codes: Rows

    def where(self, test: Callable[[str], Any]) -> Mask:
        return np.fromiter(map(test, self.values), dtype=bool, count=len(self.values))[self.codes]

    def first_row(self, value: str) -> int:
        return int((self.codes == self.values.index(value)).argmax())


class Sheet:
    """The table, less the rows that have been left out."""

    def __init__(self, table: reliopt.Table, options: Options) -> None:
        self.table, self.name, self.asked = table, table.name, options
        self.columns = options
        """The options with the headers that are read, once those have been chosen."""
        self.doubts: list[str] = []
        """Warnings."""
        self.notes: list[str] = []
        self.left_out = {"ignored": 0, "missing": 0}
        self._coded: dict[str, Coded] = {}
        self._glimpse = table.take(np.arange(0, len(table), len(table) // _GLIMPSED_ROWS + 1))

    def __len__(self) -> int:
        return len(self.table)

    def coded(self, header: str) -> Coded:
        if header not in self._coded:
            cells = self.table.text(header)
            numbers = {cell: number for number, cell in enumerate(dict.fromkeys(cells))}
            codes = np.fromiter(map(numbers.__getitem__, cells), dtype=np.intp, count=len(cells))
            self._coded[header] = Coded(list(numbers), codes)
        return self._coded[header]

    def glimpse(self, header: str) -> list[str]:
        """Some of the column's filled cells, from all over it: enough to tell what it holds."""
        cells = [cell for cell in self._glimpse.text(header) if not is_missing(cell)]
        if len(set(cells)) > 1 or len(self._glimpse) == len(self):
            return cells
        # What matters in this column may be rare.
        rare = (cell for cell in self.coded(header).values if not is_missing(cell))
        return cells + list(islice(rare, _GLIMPSED_ROWS))

    def holds_numbers(self, header: str) -> bool:
        cells = self.glimpse(header)
        if 2 * sum(_NUMBER.fullmatch(cell) is not None for cell in cells) <= len(cells):
            return False
        return cells[0].isdigit() or not self.holds_dates(header)

    def holds_dates(self, header: str) -> bool:
        is_rare = all(map(is_missing, self._glimpse.text(header)))
        return (self.table if is_rare else self._glimpse).has_dates(header)

    def missing(self, header: str, test: Callable[[str], bool] = is_missing) -> Mask:
        cells = self.table.text(header)
        # No mark of a missing value starts with a digit.
        are_digits = min(cells)[:1].isdigit() and max(cells)[:1] <= "9"
        marks = set() if are_digits else set(filter(test, {cell for cell in cells if not cell[:1].isdigit()}))
        if not marks:
            return np.zeros(len(cells), dtype=bool)
        return np.fromiter(map(marks.__contains__, cells), dtype=bool, count=len(cells))

    def numbers(self, header: str, unit: str | None, absent: Mask | None = None) -> Floats:
        """With NaN in the rows that are `absent`."""
        if absent is None or not absent.any():
            return self.table.numbers(header, unit)
        values = np.full(len(self), np.nan)
        if not absent.all():
            values[~absent] = self.table.take(~absent).numbers(header, unit)
        return values

    def leave_out(self, rows: Mask, why: str) -> None:
        if rows.all():
            raise reliopt.InputError(f"{self.name}: no records are left once the {why} ones are left out")
        if rows.any():
            self.left_out[why] += int(rows.sum())
            self.table, self._coded = self.table.take(~rows), {}

    def require(self, needs: list[tuple[str, Mask, str]]) -> None:
        """Refuse, or leave out if that was asked, the rows that lack something: header, rows, and what."""
        lacking = np.logical_or.reduce([rows for _, rows, _ in needs])
        if lacking.any() and not self.asked.skip_missing:
            row, others = int(lacking.argmax()), int(lacking.sum()) - 1
            header, what = next((header, what) for header, rows, what in needs if rows[row])
            cell = self.cell(row, header)
            found = f"found '{cell}'" if cell else "the cell is empty"
            more = (
                f", and {counted(others, 'more row lacks', 'more rows lack')} something too" if others else ""
            )
            raise reliopt.InputError(
                f"{self.place(row, header)}: {found}, expected {what}{more}. Fill it in, or leave such rows "
                f"out with {self.asked.spell(skip_missing=True)}"
            )
        self.leave_out(lacking, "missing")

    def refuse(self, header: str, wrong: Mask, reason: str) -> None:
        if wrong.any():
            row, others = int(wrong.argmax()), int(wrong.sum()) - 1
            more = f" ({others:,} more like it)" if others else ""
            raise reliopt.InputError(
                f"{self.place(row, header)}: found '{self.cell(row, header)}'{more}; {reason}"
            )

    def doubt(self, message: str) -> None:
        self.doubts.append(f"{self.name}: {message}")

    def cell(self, row: int, header: str) -> str:
        return self.table.take([row]).text(header)[0][:60]

    def place(self, row: int, header: str) -> str:
        return f"{self.table.place(row)}, column '{header}'"

    def names(self, header: str) -> Coded:
        """A column of names, where those that differ only in case or spaces are one."""
        values, codes = self.coded(header)
        first: dict[str, tuple[int, str]] = {}
        merged = [first.setdefault(" ".join(cell.casefold().split()), (len(first), cell)) for cell in values]
        alike = [(cell, name) for cell, (_, name) in zip(values, merged, strict=True) if cell != name]
        if alike:
            more = f", and so are {len(alike) - 1:,} more" if len(alike) > 1 else ""
            self.doubt(f"'{alike[0][0]}' and '{alike[0][1]}' in the column '{header}' are taken as one{more}")
        numbers = np.array([number for number, _ in merged], dtype=np.intp)
        return Coded([name for _, name in first.values()], numbers[codes])


class Lives(NamedTuple):
    """What any kind of table comes to: an entry for each life, or for each batch of like lives."""

    times: Floats
    failed: Mask
    counts: Floats
    unit: str = "h"
    lower: Floats | None = None
    entry: Floats | None = None
    first_rows: Rows | None = None
    """The row that gives each life its group and its stresses; None if each row is a life."""
    last_rows: Rows | None = None
    """The row that gives each its cause of failure."""
