"""For a table that cannot be read as it was asked: the options, or the whole command, that would read it."""

from __future__ import annotations

import itertools
import re
from typing import Any

import numpy as np

import reliopt
from reliopt.errors import redirect_warnings
from reliopt.inputs import DateOrderError
from reliopt_field import _vocabulary as words
from reliopt_field._sheet import Sheet, is_missing, listed, plain
from reliopt_field._status import likely_failures

_MOST_KINDS_OF_WORK = 50


def no_times(sheet: Sheet) -> reliopt.InputError:
    """The error for a table in which no column of ages was found."""
    asked, numbers = sheet.asked, [header for header in _free(sheet) if sheet.holds_numbers(header)]
    ages = [header for header in numbers if _is_like_a_time(header)]
    if any(map(sheet.holds_dates, _free(sheet))):
        other = f"\nIf '{ages[0]}' holds the ages, write {asked.spell(time=ages[0])} instead." if ages else ""
        reading = dated_reading(sheet, is_sure=False)
        return reliopt.InputError(
            f"{sheet.name}: there are dates, and no column 'time' of ages. {reading}{other}"
        )
    problem = f"{sheet.name}: there is no column 'time' among {listed(sheet.table.columns)}"
    lower = sheet.columns.lower or _first(numbers, words.PERHAPS_LOWER)
    upper = _first(numbers, words.PERHAPS_UPPER)
    if lower and upper:
        return reliopt.InputError(f"{problem}. {_two_ages(sheet, lower, upper)}")
    example: dict[str, Any] = {"time": next(iter(ages or numbers), "COLUMN")}
    if not asked.time_unit and (unit := words.unit_word(example["time"], words.TIME_UNITS)):
        example["time_unit"] = unit
    return reliopt.InputError(f"{problem}; name the column of times, as in {asked.spell(**example)}")


def incomplete(sheet: Sheet) -> reliopt.InputError:
    """The error for options of a register or a log that do not go together, or lack one."""
    asked, columns = sheet.asked, sheet.columns
    if columns.start and sheet.holds_numbers(columns.start) and not sheet.holds_dates(columns.start):
        return reliopt.InputError(
            f"{sheet.name}: {asked.name('start')} takes a column of dates, and '{columns.start}' has numbers "
            f"such as {sheet.glimpse(columns.start)[0][:60]}. If they are a spreadsheet's counts of days, "
            f"format the cells as dates. {_two_ages(sheet, columns.start, columns.end or 'COLUMN')}"
        )
    if not asked.is_dated:
        option = next(name for name in ("as_of", "dates", "hours_per_day") if getattr(asked, name))
        problem = (
            f"{asked.name(option)} is for a register ({asked.name('start')}, {asked.name('end')}) or a log "
            f"({asked.name('asset')}, {asked.name('date')})"
        )
        if not any(map(sheet.holds_dates, _free(sheet))):
            return reliopt.InputError(f"{sheet.name}: {problem}, and there are no dates")
    else:
        needed = ("asset", "date", "as_of") if asked.is_log else ("start", "end", "as_of")
        lacking = " and ".join(asked.name(name) for name in needed if not getattr(asked, name))
        problem = f"a {'log' if asked.is_log else 'register'} needs {lacking} too"
    return reliopt.InputError(f"{sheet.name}: {problem}. {dated_reading(sheet, is_sure=False)}")


def dated_reading(sheet: Sheet, *, is_sure: bool) -> str | None:
    """The command that reads the table as a register or a log; with `is_sure`, if it plainly is one."""
    asked = sheet.asked
    dated = [header for header in _free(sheet) if sheet.holds_dates(header)]
    if is_sure and not dated:
        return None
    options = _register_or_log(sheet, dated)
    if is_sure and ("COLUMN" in options.values() or not _is_plain(options)):
        return None
    kind = "a register, with a row for each unit" if "start" in options else "a log of work orders"
    headers = [options[role] for role in ("start", "end", "date") if options.get(role, "COLUMN") != "COLUMN"]
    orders, last = _orders_and_last(sheet, headers)
    options |= {"as_of": asked.as_of or last} | _status(sheet, options)
    commands = "".join(f"\n  {asked.in_full(**options, time=None, dates=order)}" for order in orders)
    either = ", by whether the day or the month comes first" if len(orders) > 1 else ""
    as_of = f"\nThe file cannot tell {asked.name('as_of')}: put the day up to which the records are complete."
    return f"To read it as {kind}{either}:{commands}{'' if asked.as_of else as_of}"


def _free(sheet: Sheet) -> list[str]:
    """The columns that the user has not named."""
    named = {sheet.table.find(name) for name in sheet.asked.headers if name != sheet.asked.time}
    taken = {sheet.columns.status, sheet.columns.count, sheet.columns.entry, sheet.columns.lower} | named
    return [
        header
        for header in sheet.table.columns
        if header not in taken and sheet.table.columns.count(header) == 1
    ]


def _first(headers: list[str], pattern: re.Pattern[str]) -> str | None:
    return next((header for header in headers if pattern.search(words.stem(header))), None)


def _is_like_a_time(header: str) -> bool:
    return bool(
        words.TIME.fullmatch(words.stem(header)) or words.unit_word(header, words.TIME_UNITS | words.MEASURES)
    )


def _two_ages(sheet: Sheet, first: str, second: str) -> str:
    spell = sheet.asked.spell
    inspections = f"If units failed between these two ages, write {spell(lower=first, time=second)}"
    if words.LOWER.fullmatch(words.stem(first)):
        return inspections
    return f"{inspections}; if they were watched from one to the other, {spell(entry=first, time=second)}"


def _register_or_log(sheet: Sheet, dated: list[str]) -> dict[str, Any]:
    columns = sheet.columns
    start = columns.start or _first(
        [h for h in dated if not words.PERHAPS_END.search(words.stem(h))], words.PERHAPS_START
    )
    others = [header for header in dated if header != start]
    end = columns.end or _first(others, words.PERHAPS_END)
    asset = columns.asset or tuple(filter(None, [_asset(sheet, dated)]))
    # A work order has its own start and end, but every one of them has ended.
    has_open_ends = len(dated) > 1 and sheet.missing(end or others[-1]).any()
    if columns.is_register or (not columns.is_log and len(dated) > 1 and (has_open_ends or not asset)):
        start = start or next((header for header in dated if header != end), "COLUMN")
        return {"start": start, "end": end or next((header for header in dated if header != start), "COLUMN")}
    log = {"asset": asset or ("COLUMN",), "date": columns.date or next(iter(dated), "COLUMN")}
    if (
        asset
        and not columns.asset
        and (part := part_column(sheet, [h for h in _free(sheet) if h not in asset]))
    ):
        return log | {"asset": (*asset, part)} | ({} if columns.mode else {"by": columns.by or part})
    return log


def part_column(sheet: Sheet, headers: list[str]) -> str | None:
    """The column of a log that says which part of the asset a record is about."""
    named = (header for header in headers if words.PERHAPS_PART.fullmatch(words.stem(header)))
    return next((header for header in named if len(set(sheet.glimpse(header))) > 1), None)


def _is_plain(options: dict[str, Any]) -> bool:
    if "start" in options:
        return bool(
            _first([options["start"]], words.PERHAPS_START) and _first([options["end"]], words.PERHAPS_END)
        )
    return words.PERHAPS_ASSET.search(words.stem(options["asset"][0])) is not None


def _asset(sheet: Sheet, dated: list[str]) -> str | None:
    """The column of names that come again and again, by its header or else by their number."""
    sizes = {
        header: len(values)
        for header in _free(sheet)
        if header not in dated
        and not words.PERHAPS_ORDER.search(words.stem(header))
        and len(values := sheet.coded(header).values) < len(sheet)
        and not likely_failures(values[:_MOST_KINDS_OF_WORK])
    }
    names = sorted(sizes, key=lambda header: -sizes[header])
    return _first(names, words.PERHAPS_ASSET) or next(itertools.filterfalse(sheet.holds_numbers, names), None)


def _status(sheet: Sheet, options: dict[str, Any]) -> dict[str, Any]:
    asked, columns = sheet.asked, sheet.columns
    if asked.failed or (asked.mode and not asked.status):
        return {}
    candidates = [columns.status] if asked.status else [columns.status, *_free(sheet)]
    kinds = {
        header: [cell for cell in sheet.coded(header).values if not is_missing(cell)]
        for header in candidates
        if header
        and header not in options.values()
        and len(set(sheet.glimpse(header))) <= _MOST_KINDS_OF_WORK
    }
    telling = sorted(
        (header for header in kinds if likely_failures(kinds[header])), key=lambda h: len(kinds[h])
    )
    header = (
        next(iter(telling), None)
        or _first(list(kinds), words.PERHAPS_STATUS)
        or _first(list(kinds), words.PERHAPS_WORK)
    )
    if header is None:
        return {}
    values = kinds[header]
    if all(map(words.is_flag, values)):
        return {"status": header}
    ignored = [cell for cell in values if "date" in options and words.RENEWS_NOTHING.search(plain(cell))]
    failures = [cell for cell in likely_failures(values) if cell not in ignored]
    return {"status": header, "failed": failures or "VALUE", "ignore": asked.ignore or ignored}


def _orders_and_last(sheet: Sheet, headers: list[str]) -> tuple[list[str | None], str]:
    """The orders of day and month that are open, and the last day on record."""
    choices: list[list[str | None]] = [[sheet.asked.dates], ["dmy", "mdy"]]
    for orders in choices if headers else ():
        try:
            with redirect_warnings(lambda message: None):
                filled = {header: sheet.table.take(~sheet.missing(header)) for header in headers}
                dates = np.concatenate(
                    [rows.dates(h, order) for h, rows in filled.items() for order in orders]
                )
        except DateOrderError:
            continue
        except reliopt.InputError:
            break
        return orders, str(np.datetime_as_string(dates.max(), "D")) if len(dates) else "DATE"
    return choices[0], "DATE"
