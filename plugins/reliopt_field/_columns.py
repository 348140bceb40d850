"""Which column holds what: those that the options name, then those that their headers and cells give away."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Any

import reliopt
from reliopt_field import _vocabulary as words
from reliopt_field._options import ROLES, Options
from reliopt_field._sheet import Sheet, is_missing, listed, plain
from reliopt_field._status import is_two_way
from reliopt_field._suggestions import incomplete, no_times
from reliopt_field._unread import FEW_VALUES, numbers_the_rows, unread, warn_of_unread


def choose_columns(sheet: Sheet) -> None:
    """Set `sheet.columns`, or refuse with the options that would read the table."""
    asked = sheet.asked
    sheet.columns = _named(sheet.table, asked)
    wants_dates = asked.is_dated or asked.as_of or asked.dates or asked.hours_per_day
    if wants_dates and not _is_complete(sheet):
        raise incomplete(sheet)
    if not asked.is_dated:
        _by_name(sheet, "time", words.TIME_NAMES)
    if asked.found is None:
        _choose_status(sheet)
    if not asked.is_log:
        _by_name(sheet, "count", words.COUNT_NAMES)
        _by_pattern(sheet, "count", words.COUNT)
    if not asked.is_dated:
        _choose_ages(sheet)
    warn_of_unread(sheet)


def _named(table: reliopt.Table, asked: Options) -> Options:
    """With the headers as the table spells them."""
    headers: dict[str, Any] = {
        role: table.require(name) for role in ROLES if (name := getattr(asked, role)) is not None
    }
    stress = tuple((table.require(name), law) for name, law in asked.stress)
    # A column may both group the records and be a stress, or give both the outcome and its cause.
    single = {role: header for role, header in headers.items() if role not in ("by", "mode")}
    roles = [*single.items(), *(("stress", header) for header, _ in stress)]
    if asked.by is not None:
        roles += [("by", headers["by"])] if headers["by"] not in dict(stress) else []
    elif asked.mode is not None and headers["mode"] != headers.get("status"):
        roles.append(("mode", headers["mode"]))
    for index, (role, header) in enumerate(roles):
        if twin := next((other for other, its in roles[:index] if its == header), None):
            raise reliopt.InputError(
                f"{table.name}: one column, '{header}', is named for both {twin} and {role}"
            )
    asset, skipped = (tuple(map(table.require, names)) for names in (asked.asset, asked.skip_column))
    return replace(asked, **headers, stress=stress, asset=asset, skip_column=skipped)


def _is_complete(sheet: Sheet) -> bool:
    columns = sheet.columns
    if columns.start and sheet.holds_numbers(columns.start) and not sheet.holds_dates(columns.start):
        return False
    return bool(columns.as_of and ((columns.asset and columns.date) or (columns.start and columns.end)))


def _take(sheet: Sheet, role: str, candidates: list[str]) -> None:
    if len(candidates) > 1:
        raise reliopt.InputError(
            f"{sheet.name}: the {role} could be in the column '{candidates[0]}' or in '{candidates[1]}'; "
            f"say which, as in {sheet.asked.spell(**{role: candidates[0]})}"
        )
    if candidates:
        changes: dict[str, Any] = {role: candidates[0]}
        sheet.columns = replace(sheet.columns, **changes)


def _by_name(sheet: Sheet, role: str, names: tuple[str, ...]) -> None:
    if getattr(sheet.columns, role) is None:
        found = [
            header
            for header in map(sheet.table.find, names)
            if header
            and header not in sheet.columns.headers
            and (role == "time" or not sheet.holds_dates(header))
        ]
        _take(sheet, role, found[:1] if sheet.table.find(role) in found else found)


def _by_pattern(sheet: Sheet, role: str, pattern: re.Pattern[str]) -> None:
    if getattr(sheet.columns, role) is None:
        _take(sheet, role, _numbers_like(sheet, pattern))


def _numbers_like(sheet: Sheet, pattern: re.Pattern[str]) -> list[str]:
    return [
        header
        for header in unread(sheet)
        if pattern.fullmatch(words.stem(header))
        and (sheet.holds_numbers(header) or (pattern is words.UPPER and not sheet.glimpse(header)))
    ]


def _choose_status(sheet: Sheet) -> None:
    if sheet.columns.status is not None:
        return
    if sheet.asked.failed and _choose_by_failures(sheet):
        return
    _by_name(sheet, "status", words.STATUS_NAMES)
    few = {
        header: values
        for header in (unread(sheet) if sheet.columns.status is None else ())
        if len(set(sheet.glimpse(header))) <= FEW_VALUES
        and (values := [cell for cell in sheet.coded(header).values if not is_missing(cell)])
    }
    for test in (_has_status_words, _has_plain_flags, _is_headed_as_status, is_two_way):
        # With a column of causes there may well be no status, so only one that reads plainly is taken.
        is_plain = test in (_has_status_words, _has_plain_flags)
        if sheet.columns.status is None and (is_plain or sheet.columns.mode is None):
            found = [header for header, values in few.items() if test(header, values)]
            found = [header for header in found if not numbers_the_rows(sheet, header)]
            _take(sheet, "status", found[:1] if test is _has_status_words else found)
    if sheet.asked.failed and sheet.columns.status is None and sheet.columns.mode is None:
        likely = [
            h
            for h in few
            if words.PERHAPS_STATUS.search(words.stem(h)) or words.PERHAPS_WORK.search(words.stem(h))
        ]
        advice = (
            f"'{likely[0]}' has {listed(few[likely[0]])}"
            if likely
            else f"name it with {sheet.asked.name('status')}"
        )
        raise reliopt.InputError(f"{sheet.name}: no column has {listed(sheet.asked.failed)}; {advice}")


def _choose_by_failures(sheet: Sheet) -> bool:
    """Take the column that has the values of `failed`. Says whether there is one."""
    wanted = set(map(words.code, sheet.asked.failed))

    def has_them(header: str) -> bool:
        if len(set(sheet.glimpse(header))) > 4 * FEW_VALUES:
            return False
        return not wanted.isdisjoint(map(words.code, sheet.coded(header).values))

    def is_named(header: str) -> bool:
        stem = words.stem(header)
        return bool(
            stem in words.STATUS_NAMES
            or words.PERHAPS_STATUS.search(stem)
            or words.TWO_WAY_FLAG.fullmatch(stem)
        )

    found = [
        header for header in unread(sheet) if words.stem(header) not in words.COUNT_NAMES and has_them(header)
    ]
    named = list(filter(is_named, found))
    if not named and sheet.columns.mode is not None and has_them(sheet.columns.mode):
        return True
    if not named and all(map(str.isdigit, wanted)) and any(map(is_named, unread(sheet))):
        # A number turns up in all sorts of columns.
        return False
    _take(sheet, "status", named or found)
    return bool(found)


def _has_status_words(header: str, values: list[str]) -> bool:
    # Without an F, single letters are more likely the names of groups.
    is_telling = any(plain(cell) == "f" or len(plain(cell)) > 1 for cell in values)
    # A column that says only 'PM' or 'planned' is about something else.
    return (
        is_telling
        and all(map(words.is_status_word, values))
        and not all(words.PLANNED.fullmatch(plain(cell)) for cell in values)
    )


def _has_plain_flags(header: str, values: list[str]) -> bool:
    stem = words.stem(header)
    is_headed = words.STATUS.fullmatch(stem) or words.PLAIN_FLAG.fullmatch(stem)
    return bool(is_headed) and all(words.is_flag(cell) or words.is_status_word(cell) for cell in values)


def _is_headed_as_status(header: str, values: list[str]) -> bool:
    return words.STATUS.fullmatch(words.stem(header)) is not None


def _choose_ages(sheet: Sheet) -> None:
    """The time, and with it the age at entry and at the last inspection."""
    if sheet.columns.entry is None:
        entries = _numbers_like(sheet, words.ENTRY)
        _take(
            sheet, "entry", [header for header in entries if not numbers_the_rows(sheet, header, gaps=True)]
        )
    lowers = _numbers_like(sheet, words.LOWER)
    if sheet.columns.lower or lowers:
        _by_pattern(sheet, "time", words.UPPER)
    # Beside a time and an upper, a lower is a limit of something else; and 'left' alone may be what is left.
    is_paired = words.UPPER.fullmatch(words.stem(sheet.columns.time or ""))
    if sheet.columns.lower is None and not _numbers_like(sheet, words.UPPER):
        _take(sheet, "lower", [header for header in lowers if is_paired or "left" not in words.stem(header)])
    if sheet.columns.time is None:
        _choose_time(sheet)
    if sheet.columns.time is None or not _holds_ages(sheet, sheet.columns.time):
        raise no_times(sheet)


def _holds_ages(sheet: Sheet, header: str) -> bool:
    if sheet.holds_numbers(header):
        return True
    # Beside a column of dates, 'Time' is the time of day.
    return not any(map(sheet.holds_dates, [header, *unread(sheet)]))


def _choose_time(sheet: Sheet) -> None:
    columns, others = sheet.columns, unread(sheet)
    if len(sheet.table.columns) == 1 and others:
        _take(sheet, "time", others)
        if not re.search(r"[^\W\d]{3}|^[^\W\d]", others[0]) or is_missing(others[0]):
            sheet.doubt(f"'{others[0]}' was taken for the header, not for a record")
    elif not any(map(sheet.holds_dates, others)):
        found = _numbers_like(sheet, words.TIME)
        is_alone = sum(map(sheet.holds_numbers, others)) == 1
        if len(found) == 1 and (is_alone or columns.status or columns.entry or columns.lower):
            _take(sheet, "time", found)
