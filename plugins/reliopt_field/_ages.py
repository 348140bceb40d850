"""Lives from a table of ages: times, inspections, batches and late entries."""

from __future__ import annotations

import numpy as np

import reliopt
from reliopt.inputs import convert
from reliopt_field import _vocabulary as words
from reliopt_field._sample import SAME_TIME, Floats, Mask
from reliopt_field._sheet import Lives, Sheet, is_missing, plain
from reliopt_field._status import Tally, lacking_status, read_status

_MOST_UNITS_IN_ROW = 10**9
_SHORTEST, _LONGEST = 1e-100, 1e100
_ENDLESS = ("inf", "+inf", "infinity", "∞", "*")


def read_ages(sheet: Sheet) -> tuple[Lives, list[Tally]]:
    columns = sheet.columns
    assert columns.time is not None
    unit = _unit_of(sheet, columns.time) or sheet.asked.time_unit or _assume_hours(sheet, columns.time)
    no_age = _open_ends(sheet, columns.time)
    if columns.lower is not None:
        no_age &= sheet.missing(columns.lower)
    sheet.require([(columns.time, no_age, "a number"), *lacking_status(sheet), *lacking_numbers(sheet)])
    failed, tallies = read_status(sheet)
    is_open = _open_ends(sheet, columns.time) if columns.lower else np.zeros(len(sheet), dtype=bool)
    times, lower = read_age(sheet, columns.time, unit, is_open), None
    if columns.lower is not None:
        lower = np.nan_to_num(read_age(sheet, columns.lower, unit, sheet.missing(columns.lower)))
        if tallies:
            sheet.refuse(columns.time, failed & is_open, "a failure needs the age at which it was found")
        sheet.refuse(columns.lower, lower * SAME_TIME > times, _later(sheet, "lower", f"'{columns.time}'"))
        times, failed = np.where(is_open, lower, times), failed & ~is_open
    if columns.status and not sheet.asked.failed:
        failed_by = sheet.coded(columns.status).where(lambda cell: plain(cell) in words.FAILED_BY)
        if failed_by.any():
            lower = np.where(failed_by, 0.0, times if lower is None else lower)
    entry = None
    if columns.entry is not None:
        entry = np.nan_to_num(read_age(sheet, columns.entry, unit, sheet.missing(columns.entry)))
        sheet.refuse(columns.entry, entry * SAME_TIME > times, _later(sheet, "entry", f"'{columns.time}'"))
    lives = Lives(times, failed, read_counts(sheet), "h" if _is_time(unit) else unit, lower, entry)
    if columns.found is not None:
        lives = _split_batches(sheet, lives, columns.found)
    at_zero = (lives.failed & (lives.times == 0) & (lives.counts > 0))[: len(sheet)]
    advice = "a failure needs a time above 0: correct it, or remove the row if the unit never ran"
    sheet.refuse(columns.time, at_zero, advice)
    return lives, tallies


def lacking_numbers(sheet: Sheet) -> list[tuple[str, Mask, str]]:
    """For `Sheet.require`: the rows without a count or a stress."""
    columns = sheet.columns
    headers = filter(None, [columns.count, columns.found, *dict(columns.stress)])
    return [(header, sheet.missing(header), "a number") for header in headers]


def read_counts(sheet: Sheet) -> Floats:
    return np.ones(len(sheet)) if sheet.columns.count is None else _whole_numbers(sheet, sheet.columns.count)


def read_age(sheet: Sheet, header: str, unit: str, absent: Mask) -> Floats:
    """In hours if `unit` is a time, and else in `unit`, which is also that of a header that names none."""
    own, target = _unit_of(sheet, header) or unit, "h" if _is_time(unit) else unit
    try:
        # A cell may have a unit of its own, which the reader converts to that of the column.
        ages = sheet.numbers(header, None if sheet.table.unit(header) else own, absent)
    except reliopt.InputError:
        marked = sheet.coded(header).where(lambda cell: cell.endswith("+"))
        if not marked.any():
            raise
        raise reliopt.InputError(
            f"{sheet.place(int(marked.argmax()), header)}: a time ends in '+'; mark suspensions in a column "
            "'status' instead, with failed or suspended in each row"
        ) from None
    try:
        with np.errstate(over="ignore"):
            ages = np.asarray(convert(ages, own, target), dtype=float)
    except reliopt.InputError:
        raise reliopt.InputError(
            f"{sheet.name}, column '{header}': it is in {own}, and the other ages are in {unit}"
        ) from None
    sheet.refuse(header, ages < 0, "a time cannot be negative")
    out_of_range = (ages > _LONGEST) | ((ages > 0) & (ages < _SHORTEST))
    sheet.refuse(header, out_of_range, f"expected a time from {_SHORTEST:g} to {_LONGEST:g}")
    return ages


def _later(sheet: Sheet, role: str, than: str) -> str:
    """The reason for refusing an age that should come before the time."""
    header = getattr(sheet.columns, role)
    what = "the age at entry" if role == "entry" else "the last age seen working"
    reason = f"{what} cannot be later than {than}"
    if getattr(sheet.asked, role) is not None:
        return reason
    return f"{reason}. If the column is something else, write {sheet.asked.spell(skip_column=header)}"


def _open_ends(sheet: Sheet, header: str) -> Mask:
    if sheet.columns.lower is None:
        return sheet.missing(header)
    return sheet.missing(header, lambda cell: is_missing(cell) or cell.casefold() in _ENDLESS)


def _unit_of(sheet: Sheet, header: str) -> str | None:
    """What the header has in brackets, or the measure other than time that it names."""
    unit, given = sheet.table.unit(header), sheet.asked.time_unit
    if unit is None:
        return None if given else words.unit_word(header, words.MEASURES)
    if not _is_time(unit) and len(unit) > 2 and _is_time(unit.casefold()):
        unit = unit.casefold()
    if (
        given
        and header == sheet.columns.time
        and given != unit
        and not (_is_time(unit) and _is_time(given) and convert(1.0, unit, given) == 1)
    ):
        raise reliopt.InputError(
            f"{sheet.name}: the column '{header}' gives its own unit, so leave out "
            f"{sheet.asked.name('time_unit')}"
        )
    return unit


def _assume_hours(sheet: Sheet, header: str) -> str:
    if word := words.unit_word(header, words.TIME_UNITS):
        sheet.doubt(
            f"the column '{header}' is taken to be in hours; if it is not, write "
            f"{sheet.asked.spell(time_unit=word)}, or give its unit in brackets, as in 'time ({word})'"
        )
    return "h"


def _is_time(unit: str) -> bool:
    try:
        convert(1.0, unit, "h")
    except reliopt.InputError:
        return False
    return True


def _whole_numbers(sheet: Sheet, header: str) -> Floats:
    counts = sheet.numbers(header, "")
    wrong = (counts < 0) | (counts > _MOST_UNITS_IN_ROW) | (counts != np.floor(counts))
    sheet.refuse(header, wrong, f"expected a whole number of units, from 0 to {_MOST_UNITS_IN_ROW:,}")
    return counts


def _split_batches(sheet: Sheet, lives: Lives, header: str) -> Lives:
    """Each inspected batch as those found failed, and then the others."""
    found, count = _whole_numbers(sheet, header), sheet.columns.count
    if count is None:
        sheet.refuse(
            header, found > 1, f"name the column of the batch's size with {sheet.asked.name('count')}"
        )
    sheet.refuse(header, found > lives.counts, f"more cannot have failed than there are in '{count}'")
    sheet.refuse(header, (found > 0) & ~lives.failed, "failures need the age at which they were found")
    rows = np.tile(np.arange(len(sheet)), 2)
    return Lives(
        lives.times[rows],
        np.concatenate([found > 0, np.zeros(len(sheet), dtype=bool)]),
        np.concatenate([found, lives.counts - found]),
        lives.unit,
        np.zeros(len(rows)) if lives.lower is None else lives.lower[rows],
        None if lives.entry is None else lives.entry[rows],
        rows,
        rows,
    )
