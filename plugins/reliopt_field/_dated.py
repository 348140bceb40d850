"""Lives from dates: a register, with a row for each unit, or a log, with a row for each work order."""

from __future__ import annotations

import math
from statistics import NormalDist
from typing import Any

import numpy as np

import reliopt
from reliopt.inputs import DateOrderError, parse_date
from reliopt_field import _vocabulary as words
from reliopt_field._ages import lacking_numbers, read_age, read_counts
from reliopt_field._sample import Floats, Mask
from reliopt_field._sheet import Lives, Rows, Sheet, counted, is_missing, listed, plain, skeleton
from reliopt_field._status import Tally, lacking_status, read_status, status_header

_DAY = 86_400
_TREND_LEVEL = 0.05


def read_register(sheet: Sheet) -> tuple[Lives, list[Tally]]:
    columns = sheet.columns
    assert columns.start is not None and columns.end is not None
    is_running = sheet.missing(columns.end)
    needs = [(header, rows & ~is_running, what) for header, rows, what in lacking_status(sheet)]
    sheet.require([(columns.start, sheet.missing(columns.start), "a date"), *needs, *lacking_numbers(sheet)])
    failed, tallies = read_status(sheet)
    if tallies and (undated := failed & sheet.missing(columns.end)).any():
        sheet.require([(columns.end, undated, "the date of this failure")])
        failed, tallies = read_status(sheet)
    start, end = _seconds(sheet, columns.start), _seconds(sheet, columns.end)
    is_running = np.isnan(end)
    failed &= ~is_running
    sheet.refuse(columns.end, end < start, f"it is before the date in '{columns.start}'")
    advice = "a failure needs an age above 0: give the times of day, or remove the row if the unit never ran"
    sheet.refuse(columns.end, failed & (end == start), advice)
    as_of = _as_of(sheet, {columns.start: start, columns.end: end})
    if as_of is None:
        as_of = float(np.fmax(start, end).max())
        sheet.notes.append(f"Running units are suspended at the last date on record, {_written(as_of)}.")
    times = _hours(sheet, np.where(is_running, np.maximum(as_of, start), end) - start)
    lower, entry = (_age_or_date(sheet, header, start) for header in (columns.lower, columns.entry))
    for header, ages in ((columns.lower, lower), (columns.entry, entry)):
        if header is not None and ages is not None:
            sheet.refuse(header, ages > times, "it is later than the unit's end")
    if lower is not None:
        times = np.where(is_running, np.maximum(lower, 0.0 if entry is None else entry), times)
    return Lives(times, failed, read_counts(sheet), "h", lower, entry), tallies


def read_log(sheet: Sheet) -> tuple[Lives, list[Tally]]:
    columns = sheet.columns
    assert columns.date is not None
    needs = [(header, sheet.coded(header).where(is_missing), "the asset") for header in columns.asset]
    needs.append((columns.date, sheet.missing(columns.date), "a date"))
    sheet.require([*needs, *lacking_status(sheet), *lacking_numbers(sheet)])
    failed, tallies = read_status(sheet)
    dates, assets = _seconds(sheet, columns.date), _assets(sheet)
    as_of = _as_of(sheet, {columns.date: dates})
    # Of the records of one asset at one time, the one that stays is a failure if any is.
    rows = np.lexsort((~failed, dates, assets))
    rows = rows[np.append(True, (np.diff(assets[rows]) != 0) | (np.diff(dates[rows]) != 0))]
    is_last = np.append(np.diff(assets[rows]) != 0, True)
    if is_last.all():
        raise reliopt.InputError(
            f"{sheet.name}: no asset in {listed(columns.asset)} has two records, so no life has ended. "
            f"{sheet.asked.name('asset')} takes the column that names the equipment, not the work order"
        )
    following = np.where(is_last, rows, np.roll(rows, -1))
    ends = (
        dates[following]
        if as_of is None
        else np.where(is_last, np.maximum(as_of, dates[rows]), dates[following])
    )
    gaps = _hours(sheet, ends - dates[rows])
    _remark_on_log(sheet, tallies, len(rows), failed[rows[np.roll(is_last, 1)]])
    _mind_groups(sheet, rows[~is_last], following[~is_last])
    _mind_trend(sheet, assets[rows][~is_last], gaps[~is_last])
    kept: Any = ~is_last if as_of is None else slice(None)
    gaps, failed = gaps[kept], (failed[following] & ~is_last)[kept]
    return Lives(gaps, failed, np.ones(len(gaps)), first_rows=rows[kept], last_rows=following[kept]), tallies


def laplace_score(assets: Rows, gaps: Floats) -> float:
    """Laplace's statistic for a trend: standard normal without one, and positive if the gaps shorten.

    `gaps` are in order within each asset. Each asset counts from its first record to its last, so that
    wear between renewals is no trend. Gaps that scatter more than a Poisson process's have the larger
    variance of Lewis and Robinson.
    """
    _, first, which, sizes = np.unique(assets, return_index=True, return_inverse=True, return_counts=True)
    places = np.arange(len(gaps)) - first[which]
    spans = np.bincount(which, gaps)
    # The sum, over the records between the first and the last, of their time less the middle of the span.
    lateness = float(gaps @ ((sizes[which] - 1) / 2 - places))
    scatter = np.bincount(which, (gaps - (spans / sizes)[which]) ** 2)
    variance = max((sizes - 1) @ spans**2, (sizes * (sizes + 1.0)) @ scatter) / 12
    return lateness / math.sqrt(variance) if variance else 0.0


def _seconds(sheet: Sheet, header: str) -> Floats:
    """Since 1970, with NaN for a missing date."""
    seconds, filled = np.full(len(sheet), np.nan), ~sheet.missing(header)
    if filled.any():
        table = sheet.table if filled.all() else sheet.table.take(filled)
        try:
            seconds[filled] = table.dates(header, sheet.asked.dates).astype(np.int64)
        except DateOrderError as error:
            other = "ymd" if "(ymd)" in str(error) else "mdy"
            spell = sheet.asked.spell
            raise reliopt.InputError(
                f"{error}. Say which: {spell(dates='dmy')} or {spell(dates=other)}"
            ) from None
    return seconds


def _hours(sheet: Sheet, seconds: Floats) -> Floats:
    return seconds / _DAY * (sheet.asked.hours_per_day or 24.0)


def _written(seconds: float) -> str:
    return str(np.datetime64(int(seconds), "s")).removesuffix("T00:00:00").replace("T", " ")


def _as_of(sheet: Sheet, dates: dict[str, Floats]) -> float | None:
    """None for 'last'. No record may be later, but a day without a time takes in that day's records."""
    asked = sheet.asked
    assert asked.as_of is not None
    if plain(asked.as_of) == "last":
        return None
    try:
        try:
            date = parse_date(asked.as_of, asked.dates)
        except DateOrderError:
            date = parse_date(asked.as_of, sheet.table.date_order())
    except reliopt.InputError as error:
        raise reliopt.InputError(
            f"{asked.name('as_of')}: {error}. Write it as 2024-03-31, or 'last'"
        ) from None
    as_of = float(date.astype(np.int64))
    for header, seconds in dates.items():
        is_later: Mask = seconds >= as_of + (1 if as_of % _DAY else _DAY)
        reason = f"it is after {asked.spell(as_of=asked.as_of)}, the day up to which the records are complete"
        sheet.refuse(header, is_later, reason)
    return as_of


def _age_or_date(sheet: Sheet, header: str | None, start: Floats) -> Floats | None:
    """A column of a register that gives an age, as that age or as its date. An empty cell is 0."""
    if header is None:
        return None
    if sheet.holds_dates(header):
        return np.fmax(_hours(sheet, _seconds(sheet, header) - start), 0.0)
    return np.nan_to_num(read_age(sheet, header, "h", sheet.missing(header)))


def _assets(sheet: Sheet) -> Rows:
    """A number for each asset, which several columns may name together."""
    assets = np.zeros(len(sheet), dtype=np.intp)
    for header in sheet.columns.asset:
        names = sheet.names(header)
        _mind_spellings(sheet, header, names.values)
        assets = np.unique(assets * len(names.values) + names.codes, return_inverse=True)[1]
    return assets


def _mind_spellings(sheet: Sheet, header: str, names: list[str]) -> None:
    """One asset under two names would lose the lives between them."""
    first: dict[tuple[str, ...], str] = {}
    for name in names:
        if (other := first.setdefault(skeleton(name), name)) != name and skeleton(name):
            sheet.doubt(
                f"{listed([other, name])} in the column '{header}' are taken as two assets. If they are one, "
                "write its name in one way"
            )
            return


def _remark_on_log(sheet: Sheet, tallies: list[Tally], records: int, first_failed: Mask) -> None:
    assets, lost = len(first_failed), int(first_failed.sum())
    with_failures = f", and with it {counted(lost, 'failure')}" if lost else ""
    sheet.notes.append(
        f"{counted(records, 'record')} of {counted(assets, 'asset')}. Each renews its asset, and the time "
        f"before an asset's first record is left out{with_failures}."
    )
    if merged := len(sheet) - records:
        sheet.notes.append(
            f"{counted(merged, 'more record')} had the asset and the time of another, and counted as one "
            "with it: a failure if either was."
        )
    idle = [
        each.value
        for each in tallies
        if not each.is_failure and words.RENEWS_NOTHING.search(plain(each.value))
    ]
    if idle:
        sheet.doubt(
            f"each {listed(idle)} in the column '{status_header(sheet)}' is taken to renew its asset. If it "
            f"renews nothing, write {sheet.asked.spell(ignore=[*sheet.asked.ignore, *idle[:12]])}"
        )


def _mind_groups(sheet: Sheet, first_rows: Rows, last_rows: Rows) -> None:
    """A group that changes within an asset is the make that was fitted, or a part with its own life."""
    columns = sheet.columns
    if columns.by is None:
        return
    groups = sheet.names(columns.by).codes
    if (groups[first_rows] == groups[last_rows]).all():
        return
    reading = f"'{columns.by}' changes within an asset, and a life has the group of the record that begins it"
    if words.PERHAPS_MAKE.search(words.stem(columns.by)):
        sheet.notes.append(f"{reading}.")
    else:
        advice = sheet.asked.spell(asset=[*columns.asset, columns.by])
        sheet.doubt(f"{reading}. If a record renews only the part that it names, write {advice}")


def _mind_trend(sheet: Sheet, assets: Rows, gaps: Floats) -> None:
    score = laplace_score(assets, gaps)
    chance = 2 * NormalDist().cdf(-abs(score))
    if chance < _TREND_LEVEL:
        sheet.doubt(
            "there is a trend: the gaps between an asset's records grow "
            f"{'shorter' if score > 0 else 'longer'} (Laplace's test, U = {score:.2f}, p = {chance:.2g}). "
            "The repairs are then not renewals, and one life does not describe them all; fit the recent "
            "records alone, or find what changed"
        )
