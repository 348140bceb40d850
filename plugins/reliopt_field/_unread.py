"""Warnings for the columns that were not read. To overlook one would give a wrong life that looks right."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import chain

from reliopt_field import _vocabulary as words
from reliopt_field._sheet import Sheet, is_missing, plain
from reliopt_field._status import is_truth, likely_failures
from reliopt_field._suggestions import dated_reading, part_column

FEW_VALUES = 12
"""A column with more distinct values than this is no status, and its numbers are no levels of a test."""
# From so many rows on, numbers that could count the rows do.
_NO_COINCIDENCE = 5


def unread(sheet: Sheet) -> list[str]:
    headers, taken = sheet.table.columns, sheet.columns.headers
    return [header for header in headers if header not in taken and headers.count(header) == 1]


def numbers_the_rows(sheet: Sheet, header: str, *, gaps: bool = False) -> bool:
    """Whether the column is 1, 2, 3, … in some order. With `gaps`, also if some of the numbers are gone."""
    if len(sheet) < 3 or not all(map(str.isdecimal, sheet.glimpse(header))):
        return False
    values = sheet.coded(header).values
    if len(values) < len(sheet) or not all(cell.isdecimal() and len(cell) < 19 for cell in values):
        return False
    numbers = list(map(int, values))
    span, is_rising = max(numbers) - min(numbers) + 1, numbers == sorted(numbers)
    if gaps:
        return span <= 2 * len(numbers) or (is_rising and numbers[0] > 0 and len(numbers) >= _NO_COINCIDENCE)
    return span == len(numbers) and (is_rising or len(numbers) >= _NO_COINCIDENCE)


def warn_of_unread(sheet: Sheet) -> None:
    asked = sheet.asked
    if not asked.is_dated and asked.time is None and (reading := dated_reading(sheet, is_sure=True)):
        time = sheet.columns.time
        sheet.doubt(
            f"the dates were not read, and the ages are taken from '{time}'. If that is right, write "
            f"{asked.spell(time=time)}. {reading}"
        )
        return
    for header in unread(sheet):
        suspicions = chain(_of_outcomes(sheet, header), _of_ages(sheet, header), _of_stresses(sheet, header))
        if (suspicion := next(suspicions, None)) and not numbers_the_rows(sheet, header):
            consequence, advice = suspicion
            sheet.doubt(
                f"the column '{header}' was not read, and {consequence}. {advice}; if not, "
                f"{asked.spell(skip_column=header)}"
            )


# Each of these gives what follows from leaving the column out, and how to have it read.


def _of_outcomes(sheet: Sheet, header: str) -> Iterator[tuple[str, str]]:
    columns, spell, cells = sheet.columns, sheet.asked.spell, sheet.glimpse(header)
    is_numeric = sheet.holds_numbers(header)
    codes = set(map(words.code, cells))
    has_many = is_numeric and all(map(str.isdecimal, codes)) and not codes <= {"0", "1"}
    lacks_status = not (columns.status or columns.mode or columns.found)
    if (
        lacks_status
        and has_many
        and not columns.is_dated
        and words.PERHAPS_FOUND.fullmatch(words.stem(header))
    ):
        yield (
            "every unit is a failure",
            f"If it is how many of a batch had failed by then, write {spell(found=header)}",
        )
    if columns.count is None and not columns.is_log and is_numeric and _may_count(sheet, header, has_many):
        yield "each row is one unit", f"If it is the count, write {spell(count=header)}"
    # Inspections with open ends tell their suspensions without a status.
    if (
        lacks_status
        and _may_be_status(sheet, header)
        and not (columns.lower and columns.time and sheet.missing(columns.time).any())
    ):
        values = [cell for cell in sheet.coded(header).values if not is_missing(cell)]
        is_known = is_truth(values) or all(
            words.is_status_word(cell) or words.is_flag(cell) for cell in values
        )
        failed = {} if is_known else {"failed": likely_failures(values[:FEW_VALUES]) or "VALUE"}
        row = "removal" if columns.is_register else "row"
        yield f"every {row} is a failure", f"If it is the status, write {spell(status=header, **failed)}"


def _of_ages(sheet: Sheet, header: str) -> Iterator[tuple[str, str]]:
    columns, spell, stem = sheet.columns, sheet.asked.spell, words.stem(header)
    as_entry = f"If it is the age at which watching began, write {spell(entry=header)}"
    as_lower = f"If it is the last age seen working, write {spell(lower=header)}"
    if columns.end is not None and sheet.holds_dates(header):
        if words.PERHAPS_END.search(stem) and (sheet.missing(columns.end) & ~sheet.missing(header)).any():
            yield (
                f"units with no date in '{columns.end}' count as still running",
                "If it ends their lives, put both kinds of date in one column, beside a status",
            )
        if columns.lower is None and words.LOWER.fullmatch(stem):
            yield (
                "every failure has an exact age",
                f"If failures were found by inspection, write {spell(lower=header)}",
            )
    if columns.is_log and part_column(sheet, [header]):
        options = spell(asset=[*columns.asset, header], by=header)
        yield "each record renews its whole asset", f"If a record renews only that part, write {options}"
    if (
        columns.is_log
        or not sheet.holds_numbers(header)
        or set(map(words.code, sheet.glimpse(header))) == {"0"}
    ):
        return
    if columns.entry is None and words.PERHAPS_ENTRY.search(stem):
        yield "every unit counts as watched from new", as_entry
    if columns.lower is None and words.PERHAPS_LOWER.search(stem):
        either = f". {as_entry}" if columns.entry is None and words.PERHAPS_FROM.fullmatch(stem) else ""
        yield "every failure has an exact age", as_lower + either
    if (
        columns.lower is None
        and words.PERHAPS_UPPER.search(stem)
        and words.PERHAPS_LOWER.search(words.stem(columns.time or ""))
    ):
        yield (
            "every failure has an exact age",
            f"If it is the age found failed, write {spell(lower=columns.time, time=header)}",
        )


def _of_stresses(sheet: Sheet, header: str) -> Iterator[tuple[str, str]]:
    cells = sheet.glimpse(header)
    if 1 < len(set(cells)) <= FEW_VALUES and len(set(cells)) < len(cells) and sheet.holds_numbers(header):
        for pattern, law in words.PERHAPS_STRESSES:
            if pattern.search(plain(header)):
                options = sheet.asked.spell(stress={header: law}, condition={header: "VALUE"})
                yield "all its levels are pooled", f"If it is the stress of a test, write {options}"


def _may_count(sheet: Sheet, header: str, has_many: bool) -> bool:
    stem = words.stem(header)
    if words.PERHAPS_COUNT.fullmatch(stem) and (has_many or stem != "weight"):
        return any(words.code(cell) != "1" for cell in sheet.glimpse(header))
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
    if sheet.columns.is_dated and len(values) > 1 and not sheet.holds_numbers(header):
        # In a register, it is filled in where there is a removal.
        end = sheet.columns.end
        goes_with_end = (
            end and (running := sheet.missing(end)).any() and (running == sheet.missing(header)).all()
        )
        if goes_with_end or words.PERHAPS_WORK.search(stem) or likely_failures(values):
            return True
    return any(words.is_status_word(cell) and (len(cell) > 1 or plain(cell) == "f") for cell in values)
