"""A column of cells as dates: whether the day or the month comes first, and which century is meant."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable

import numpy as np
from numpy.typing import NDArray

from reliopt.errors import InputError, warn
from reliopt.inputs._columns import Place, error_hint
from reliopt.inputs._date_layouts import DateParts, read_parts
from reliopt.inputs._grid import Column

Dates = NDArray[np.datetime64]

_FIRST = {"dmy": "the day", "mdy": "the month", "ymd": "the year"}
_NO_DATE = ("", "-", "–", "—", "NULL", "null", "NaT")
_SAMPLE_CELLS = 200
# Spreadsheets on Windows turn the century here too.
_LAST_SHORT_YEAR = 49
# Programs write 1899-12-30, 1900-01-01 or 9999-12-31 where they have no date.
_EARLIEST, _LATEST = np.datetime64("1900-01-02"), np.datetime64("2200-01-01")
_SHORT_WITH_DASHES = re.compile(r"\d\d-\d\d-\d\d(?!\d)")


class DateOrderError(InputError):
    """A date can be read in two ways. The message shows both; the caller adds how to give the order."""


def parse_date(text: str, order: str | None = None) -> np.datetime64:
    """One date, written in any way that `Table.dates` reads, to the second."""
    date: np.datetime64 = read_dates(Column.of_text([text]), order, lambda _: "")[0]
    return date


def holds_dates(column: Column) -> bool:
    """Whether most of the filled cells are dates, in one order or another."""
    filled = np.flatnonzero(~_is_empty(column))
    sample = filled[:: len(filled) // _SAMPLE_CELLS + 1]
    parts = read_parts(column.text[sample])
    if not parts.is_date.any():
        return False
    is_date = _is_possible(_in_order(parts, "dmy")) | _is_possible(_in_order(parts, "mdy"))
    return 2 * int(is_date.sum()) > len(sample)


def shown_order(columns: Iterable[tuple[Column, Place]]) -> str | None:
    """The order that a day above 12 shows, in any of the columns. It is an error if they show both."""
    shown: dict[str, tuple[str, str]] = {}
    for column, place in columns:
        parts = read_parts(column.text)
        is_open = parts.is_date & parts.is_open
        for order, day, month in (("dmy", parts.day, parts.month), ("mdy", parts.month, parts.day)):
            rows = np.flatnonzero(is_open & (day > 12) & (day <= 31) & (month >= 1) & (month <= 12))
            if rows.size:
                shown.setdefault(order, (place(rows[0]), column.text[rows[0]]))
    if len(shown) > 1:
        (place_a, cell_a), (place_b, cell_b) = shown["dmy"], shown["mdy"]
        raise InputError(
            f"{place_a}: '{cell_a}' has the day first, but '{cell_b}' ({place_b}) has the month first; "
            "write all the dates in one order"
        )
    return next(iter(shown), None)


def read_dates(
    column: Column,
    order: str | None,
    place: Place,
    *,
    allow_empty: bool = False,
    order_of_file: Callable[[], str | None] | None = None,
) -> Dates:
    """The cells as dates. Without `order`, `order_of_file` is asked if a cell leaves the order open."""
    if order is not None and order not in _FIRST:
        raise InputError(f"found the order of dates '{order!s:.20}', expected 'dmy', 'mdy' or 'ymd'")

    def cell(row: int) -> str:
        return _at(place(row), f"'{column.text[row][:60]}'")

    parts = read_parts(column.text)
    is_needed = ~_is_empty(column) if allow_empty else np.ones(len(column.text), dtype=bool)
    if (wrong := is_needed & ~parts.is_date).any():
        row = int(wrong.argmax())
        raise InputError(_at(place(row), _not_a_date(column.text[row])))
    if order is None and parts.is_open.any():
        _refuse_year_first(column, parts, cell)
        order = order_of_file() if order_of_file else shown_order([(column, place)])
        if order is None:
            _refuse_two_ways(parts, "mdy", cell)
    dates = _in_order(parts, order or "dmy")
    if (wrong := is_needed & ~_is_possible(dates)).any():
        row = int(wrong.argmax())
        read_as = f", with {_FIRST[order]} first" if order and parts.is_open[row] else ""
        problem = f"no day of the calendar{read_as}" if np.isnat(dates[row]) else "not between 1900 and 2200"
        raise InputError(f"{cell(row)} is {problem}; correct it, or leave it empty if it stands for no date")
    _warn_of_guesses(column, parts, dates, cell)
    return dates


def _at(place: str, message: str) -> str:
    return f"{place}: {message}" if place else message


def _is_empty(column: Column) -> NDArray[np.bool_]:
    return np.asarray(np.logical_or.reduce([column.text == word for word in _NO_DATE]))


def _is_possible(dates: Dates) -> NDArray[np.bool_]:
    return (dates >= _EARLIEST) & (dates < _LATEST)


def _in_order(parts: DateParts, order: str) -> Dates:
    """NaT stands where the calendar has no such day."""
    import pandas as pd

    year, month, day = parts.year, parts.month, parts.day
    if order == "mdy":
        month, day = np.where(parts.is_open, day, month), np.where(parts.is_open, month, day)
    elif order == "ymd":
        year, day = np.where(parts.is_short, day, year), np.where(parts.is_short, year, day)
    year = np.where(parts.is_short, year + np.where(year <= _LAST_SHORT_YEAR, 2000, 1900), year)
    which, days = pd.factorize(np.where(parts.is_date, 10_000 * year + 100 * month + day, 0))
    midnights = pd.to_datetime([f"{day:08}" for day in days.tolist()], format="%Y%m%d", errors="coerce")
    return np.asarray(
        midnights.to_numpy().astype("datetime64[s]")[which] + parts.seconds.astype("timedelta64[s]")
    )


def _refuse_two_ways(parts: DateParts, other: str, cell: Place) -> None:
    one_way, other_way = _in_order(parts, "dmy"), _in_order(parts, other)
    if (differs := (one_way < other_way) | (one_way > other_way)).any():
        row = int(differs.argmax())
        raise DateOrderError(
            f"{cell(row)} can be read in two ways: as {_in_words(one_way[row])} if the day comes first "
            f"(dmy), or as {_in_words(other_way[row])} if {_FIRST[other]} does ({other})"
        )


def _refuse_year_first(column: Column, parts: DateParts, cell: Place) -> None:
    """21-03-22 is as often an ISO date cut short as a date with the day first."""
    is_iso_like = _SHORT_WITH_DASHES.match(column.text[int(parts.is_open.argmax())])
    if is_iso_like and _is_possible(_in_order(parts, "ymd"))[parts.is_open].all() and (parts.day > 12).any():
        _refuse_two_ways(parts, "ymd", cell)


def _in_words(date: np.datetime64) -> str:
    return f"{date.item():%d %B %Y}".lstrip("0")


def _not_a_date(cell: str) -> str:
    if not cell:
        return "the date is empty"
    hint = error_hint(cell)
    if re.fullmatch(r"[1-6]\d{4}(?:[.,]\d+)?", cell):
        hint = " (if this is a spreadsheet's count of days, format the cells as dates and save it again)"
    elif re.search(r":\d\d\s*(?:[AP]M\s+)?[A-Z]{2,4}T$", cell):
        hint = " (a time zone is read only as an offset, such as +01:00)"
    return f"found '{cell[:60]}', expected a date such as 2024-03-31 or 2024-03-31 14:30{hint}"


def _warn_of_guesses(column: Column, parts: DateParts, dates: Dates, cell: Place) -> None:
    if (short := np.flatnonzero(parts.is_short)).size:
        row = short[dates[short].argmax()]
        warn(
            f"{cell(row)} has a year of two digits, and was read as {_in_words(dates[row])}. Such years are "
            f"taken to be from {1901 + _LAST_SHORT_YEAR} to {2000 + _LAST_SHORT_YEAR}; to be sure, write four"
        )
    is_local = parts.is_date & ~parts.has_zone
    if parts.has_zone.any() and is_local.any():
        warn(f"{cell(int(is_local.argmax()))} has no offset from UTC, as others have, and was taken as UTC")
    # A spreadsheet that expects the other order swaps day and month if it can, and else leaves text.
    stored = parts.is_date & ~parts.is_open
    if column.values is not None and parts.is_open.any() and stored.any():
        is_text_late = (np.maximum(parts.day, parts.month)[parts.is_open] > 12).all()
        if is_text_late and (parts.day[stored] <= 12).all():
            warn(
                f"{cell(int(parts.is_open.argmax()))} is text, and only days up to the 12th are stored as "
                "dates. The spreadsheet may have swapped their day and month: check them against their source"
            )
