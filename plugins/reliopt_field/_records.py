"""From a table of field records to samples."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

import reliopt
from reliopt.inputs import convert
from reliopt_field._sample import Floats, Sample
from reliopt_field._status import is_flag, is_no_cause, is_status_word, plain, read_status

POOLED = "all"
TIME_NAMES = ("time", "times", "time to failure", "hours", "наработка", "время")
_STATUS_NAMES = ("status", "censored", "suspended", "failed", "censor", "censoring", "is censored", "статус")
_COUNT_NAMES = ("count", "counts", "quantity", "qty", "количество")
_PERHAPS_COUNT = re.compile(r"n|num|number|units|freq|frequency|(?:number|no\.?) (?:of|in) .*|.*\bcount\b.*")
_PERHAPS_STATUS = re.compile(r"status|state|event|outcome|result|cens|suspen|состояние")
_PERHAPS_UNIT = re.compile(
    r"\b(?:sec(?:ond)?s?|min(?:ute)?s?|days?|weeks?|months?|years?|yrs?|km|miles|k?cycles|сут|дни|лет|км)\b"
)
_FEW = 50
MOST_GROUPS = 1000
MOST_FAILURES = 10_000_000
_MOST_UNITS_IN_ROW = 10**9
_SHORTEST, _LONGEST = 1e-100, 1e100


@dataclass(frozen=True)
class Columns:
    """Which columns to read. None leaves it to their usual names."""

    time: str | None = None
    status: str | None = None
    count: str | None = None
    by: str | None = None
    mode: str | None = None


@dataclass(frozen=True, eq=False)
class Records:
    columns: Columns
    """The headers that were read."""
    unit: str
    """'h', or what the header gives if that is no unit of time, such as km."""
    groups: dict[str, NDArray[np.intp]]
    """The rows of each group, or of each cause of failure."""
    doubts: list[str]
    _times: Floats
    _failed: NDArray[np.bool_]
    _counts: Floats

    def sample(self, group: str = POOLED) -> Sample:
        if group == POOLED:
            return Sample.of(self._times, self._failed, self._counts)
        rows = self.groups[group]
        if self.columns.mode is None:
            return Sample.of(self._times[rows], self._failed[rows], self._counts[rows])
        of_this_cause = np.zeros_like(self._failed)
        of_this_cause[rows] = True
        return Sample.of(self._times, of_this_cause, self._counts)


def read_records(table: reliopt.Table, asked: Columns) -> Records:
    """Read and check every row."""
    if asked.by is not None and asked.mode is not None:
        raise reliopt.InputError("give either by (a column of groups) or mode (a column of causes), not both")
    if not len(table):
        raise reliopt.InputError(f"{table.name}: there is a header, but no records under it")
    doubts: list[str] = []
    columns = _choose_columns(table, asked, doubts)
    assert columns.time is not None
    times, unit = _read_times(table, columns.time, doubts)
    counts = np.ones(len(table)) if columns.count is None else _read_counts(table, columns.count)
    failed = _read_failed(table, columns)
    advice = "a failure needs a time above 0: correct it, or remove the row if the unit never ran"
    _refuse(table, columns.time, failed & (times == 0), advice)
    failures = counts[failed].sum()
    if not failures:
        raise reliopt.InputError(
            f"{table.name}: there are no failures, only {counts.sum():,.0f} suspensions. They put a floor "
            "under the life, but no distribution can be fitted to them"
        )
    if failures > MOST_FAILURES:
        raise reliopt.InputError(
            f"{table.name}: {failures:,.0f} failures, and the limit is {MOST_FAILURES:,}"
        )
    groups = {}
    if header := columns.by or columns.mode:
        rows = np.flatnonzero(failed) if columns.mode else np.arange(len(table))
        groups = _read_groups(table, header, rows, doubts)
    return Records(columns, unit, groups, doubts, times, failed, counts)


def _choose_columns(table: reliopt.Table, asked: Columns, doubts: list[str]) -> Columns:
    named = {role: table.require(name) for role, name in vars(asked).items() if name is not None}
    if len(set(named.values())) < len(named):
        raise reliopt.InputError(f"{table.name}: one column is named for two of {', '.join(named)}")
    for role, names in (("time", TIME_NAMES), ("status", _STATUS_NAMES), ("count", _COUNT_NAMES)):
        if role in named:
            continue
        found = [header for header in map(table.find, names) if header and header not in named.values()]
        if len(found) > 1 and table.find(role) not in found:
            raise reliopt.InputError(
                f"{table.name}: the {role} could be in the column '{found[0]}' or in '{found[1]}'; "
                f'name it with --{role}, or with {role} = "..." in a study'
            )
        if found:
            named[role] = found[0]
    if "time" not in named:
        if len(table.columns) > 1 or named:
            raise reliopt.InputError(
                f"{table.name}: there is no column 'time' among {', '.join(map(repr, table.columns[:20]))}; "
                'name the column of times with --time, or with time = "..." in a study'
            )
        named["time"] = table.columns[0]
        if not re.search(r"[^\W\d]{3}|^[^\W\d]", named["time"]) or plain(named["time"]) in (
            "nan",
            "n/a",
            "na",
        ):
            doubts.append(f"{table.name}: '{named['time']}' was taken for the header, not for a record")
    _look_at_the_rest(table, named, doubts)
    return Columns(**named)


def _look_at_the_rest(table: reliopt.Table, named: dict[str, str], doubts: list[str]) -> None:
    """To overlook a column of states or counts would give a wrong life that looks right."""
    for header in table.columns:
        if header in named.values() or table.columns.count(header) > 1:
            continue
        if "count" not in named and _PERHAPS_COUNT.fullmatch(plain(header)):
            doubts.append(_unread(table, header, "count", "each row is one unit"))
        elif "status" not in named and (cells := set(table.text(header)) - {""}):
            words = {plain(cell) for cell in cells if is_status_word(cell)} if len(cells) < _FEW else set()
            # Without an F, single letters are more likely the names of groups.
            has_words = "f" in words or any(len(word) > 1 for word in words)
            if has_words and all(map(is_status_word, cells)):
                named["status"] = header
            elif "mode" not in named and (
                has_words or all(map(is_flag, cells)) or _PERHAPS_STATUS.search(plain(header))
            ):
                doubts.append(_unread(table, header, "status", "every row is a failure"))


def _unread(table: reliopt.Table, header: str, role: str, consequence: str) -> str:
    return (
        f"{table.name}: the column '{header}' was not read, and {consequence}. If it is the {role}, "
        f'name it with --{role}, or with {role} = "{header}" in a study'
    )


def _read_times(table: reliopt.Table, header: str, doubts: list[str]) -> tuple[Floats, str]:
    marked = next((row for row, cell in enumerate(table.text(header)) if cell.endswith("+")), None)
    if marked is not None:
        raise reliopt.InputError(
            f"{table.place(marked)}, column '{header}': a time ends in '+'; mark suspensions in a column "
            "'status' instead, with failed or suspended in each row"
        )
    unit = table.unit(header)
    if unit is None and (word := _PERHAPS_UNIT.search(plain(header))):
        doubts.append(
            f"{table.name}: the column '{header}' is taken to be in hours; if it is not, give its unit in "
            f"brackets, as in 'time ({word[0]})'"
        )
    try:
        convert(1.0, unit or "h", "h")
    except reliopt.InputError:
        times = table.numbers(header)
    else:
        times, unit = table.numbers(header, "h"), None
    _refuse(table, header, times < 0, "a time cannot be negative")
    out_of_range = (times > _LONGEST) | ((times > 0) & (times < _SHORTEST))
    _refuse(table, header, out_of_range, f"expected a time from {_SHORTEST:g} to {_LONGEST:g}")
    return times, unit or "h"


def _read_counts(table: reliopt.Table, header: str) -> Floats:
    counts = table.numbers(header, "")
    wrong = (counts < 0) | (counts > _MOST_UNITS_IN_ROW) | (counts != np.floor(counts))
    _refuse(table, header, wrong, f"expected a whole number of units, from 0 to {_MOST_UNITS_IN_ROW:,}")
    return counts


def _read_failed(table: reliopt.Table, columns: Columns) -> NDArray[np.bool_]:
    if columns.status is not None:
        return read_status(table, columns.status)
    if columns.mode is None:
        return np.ones(len(table), dtype=bool)
    causes = table.text(columns.mode)
    no_cause = set(filter(is_no_cause, set(causes)))
    return np.array([cause not in no_cause for cause in causes])


def _read_groups(
    table: reliopt.Table, header: str, rows: NDArray[np.intp], doubts: list[str]
) -> dict[str, NDArray[np.intp]]:
    cells = table.text(header)
    cells = [cells[row] for row in rows.tolist()]
    names: dict[str, str] = {}
    codes: dict[str, int] = {}
    for cell in dict.fromkeys(cells):
        key = " ".join(cell.casefold().split())
        if not cell or cell == POOLED:
            fault = f"'{POOLED}' is the name of all groups together" if cell else "the cell is empty"
            place = table.place(rows[cells.index(cell)])
            raise reliopt.InputError(
                f"{place}, column '{header}': {fault}; give this record's group or cause"
            )
        if names.setdefault(key, cell) != cell:
            doubts.append(
                f"{table.name}: '{cell}' and '{names[key]}' in the column '{header}' are taken as one"
            )
        if len(names) > MOST_GROUPS:
            raise reliopt.InputError(
                f"{table.name}: the column '{header}' has more than {MOST_GROUPS:,} groups"
            )
        codes[cell] = codes.get(names[key], len(names) - 1)
    coded = np.fromiter(map(codes.__getitem__, cells), dtype=np.intp, count=len(cells))
    return {name: rows[coded == codes[name]] for name in names.values()}


def _refuse(table: reliopt.Table, header: str, wrong: NDArray[np.bool_], reason: str) -> None:
    if wrong.any():
        row, others = int(wrong.argmax()), int(wrong.sum()) - 1
        more = f" ({others:,} more like it)" if others else ""
        found = table.take([row]).text(header)[0]
        raise reliopt.InputError(f"{table.place(row)}, column '{header}': found '{found}'{more}; {reason}")
