"""Warnings for the columns that were not read. To overlook one would give a wrong life that looks right."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

from reliopt_field import _vocabulary as words
from reliopt_field._sheet import Sheet, is_missing, plain
from reliopt_field._status import likely_failures
from reliopt_field._suggestions import dated_reading

FEW_VALUES = 12
"""A column with more distinct values than this is no status, and its numbers are no levels of a test."""


def unread(sheet: Sheet) -> list[str]:
    headers, taken = sheet.table.columns, sheet.columns.headers
    return [header for header in headers if header not in taken and headers.count(header) == 1]


def numbers_the_rows(sheet: Sheet, header: str, *, gaps: bool = False) -> bool:
    """Whether the column is 1, 2, 3, … in some order; with `gaps`, even if half of them are gone."""
    if len(sheet) < 3 or not all(map(str.isdecimal, sheet.glimpse(header))):
        return False
    values = sheet.coded(header).values
    if len(values) < len(sheet) or not all(cell.isdecimal() and len(cell) < 19 for cell in values):
        return False
    numbers = list(map(int, values))
    return max(numbers) - min(numbers) < (2 if gaps else 1) * len(numbers)


def warn_of_unread(sheet: Sheet) -> None:
    asked = sheet.asked
    for header in unread(sheet):
        for consequence, what, options in _suspicions(sheet, header):
            sheet.doubt(
                f"the column '{header}' was not read, and {consequence}. If it is {what}, write "
                f"{asked.spell(**options)}; if not, {asked.spell(skip_column=header)}"
            )
            break
    if not asked.is_dated and asked.time is None and (reading := dated_reading(sheet, is_sure=True)):
        sheet.doubt(
            f"the dates were not read, and the ages are taken from '{sheet.columns.time}'. If that is right, "
            f"write {asked.spell(time=sheet.columns.time)}. If the dates give the ages: {reading}"
        )


def _suspicions(sheet: Sheet, header: str) -> Iterator[tuple[str, str, dict[str, Any]]]:
    """What follows from leaving the column out, what it may be, and the options that would read it so."""
    columns, stem, cells = sheet.columns, words.stem(header), sheet.glimpse(header)
    is_numeric = sheet.holds_numbers(header)
    if is_numeric and numbers_the_rows(sheet, header):
        return
    is_whole = is_numeric and all(words.code(cell).isdecimal() for cell in cells)
    has_many = is_whole and any(words.code(cell) not in ("0", "1") for cell in cells)
    lacks_status = not (columns.status or columns.mode or columns.found)
    if lacks_status and has_many and not columns.is_dated and words.PERHAPS_FOUND.fullmatch(stem):
        yield "every unit is a failure", "how many of a batch had failed by then", {"found": header}
    if columns.count is None and not columns.is_log and is_numeric and _may_count(sheet, header, has_many):
        yield "each row is one unit", "the count", {"count": header}
    if lacks_status and _may_be_status(sheet, header):
        values = sheet.coded(header).values
        is_known = all(
            words.is_status_word(cell) or words.is_flag(cell) or is_missing(cell) for cell in values
        )
        failed = {} if is_known else {"failed": likely_failures(values[:FEW_VALUES]) or "VALUE"}
        row = "removal" if columns.is_register else "row"
        if columns.lower is None:
            yield f"every {row} is a failure", "the status", {"status": header} | failed
    is_age = is_numeric or (columns.is_register and sheet.holds_dates(header))
    if is_age and not columns.is_log and any(words.code(cell) != "0" for cell in cells):
        if columns.entry is None and words.PERHAPS_ENTRY.search(stem) and (is_numeric or "entry" not in stem):
            yield (
                "every unit counts as watched from new",
                "the age at which watching began",
                {"entry": header},
            )
        if columns.lower is None and _may_be_lower(stem, is_numeric):
            yield "every failure has an exact age", "the last age seen working", {"lower": header}
    if is_numeric and 1 < len(set(cells)) <= FEW_VALUES and len(set(cells)) < len(cells):
        for pattern, law in words.PERHAPS_STRESSES:
            if pattern.search(plain(header)):
                options = {"stress": {header: law}, "condition": {header: "VALUE"}}
                yield "all its levels are pooled", "the stress of a test", options


def _may_count(sheet: Sheet, header: str, has_many: bool) -> bool:
    stem = words.stem(header)
    if words.PERHAPS_COUNT.fullmatch(stem) and (has_many or stem != "weight"):
        return (
            any(words.code(cell) != "1" for cell in sheet.glimpse(header))
            or len(sheet.coded(header).values) > 1
        )
    # Things in the plural, such as tubes.
    return has_many and bool(words.PLURAL.fullmatch(stem)) and not words.NO_THINGS.fullmatch(stem)


def _may_be_status(sheet: Sheet, header: str) -> bool:
    stem = words.stem(header)
    if sheet.holds_dates(header):
        return False
    if len(set(sheet.glimpse(header))) > FEW_VALUES:
        return not sheet.holds_numbers(header) and bool(words.PERHAPS_STATUS.search(stem))
    values = [cell for cell in sheet.coded(header).values if not is_missing(cell)]
    if not values:
        return False
    if (
        words.PERHAPS_STATUS.search(stem)
        or words.TWO_WAY_FLAG.fullmatch(stem)
        or all(map(words.is_flag, values))
    ):
        return True
    # A cause of failure that some rows lack, or the kind of work in a log.
    if re.search(r"cause|mode", stem) and any(map(words.is_no_cause, sheet.coded(header).values)):
        return True
    if sheet.columns.is_dated and not sheet.holds_numbers(header) and words.PERHAPS_WORK.search(stem):
        return len(values) > 1
    return any(words.is_status_word(cell) and (len(cell) > 1 or plain(cell) == "f") for cell in values)


def _may_be_lower(stem: str, is_numeric: bool) -> bool:
    return bool(words.PERHAPS_LOWER.search(stem) if is_numeric else words.LOWER.fullmatch(stem))
