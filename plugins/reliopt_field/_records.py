"""From a table of field records, of any kind, to the samples that are fitted."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

import reliopt
from reliopt.errors import redirect_warnings
from reliopt_field._ages import read_ages
from reliopt_field._columns import choose_columns
from reliopt_field._dated import read_log, read_register
from reliopt_field._options import Options
from reliopt_field._sample import Floats, Sample
from reliopt_field._sheet import Lives, Rows, Sheet, listed, plain
from reliopt_field._status import Tally, leave_out_ignored
from reliopt_field._stresses import Stress, read_stresses
from reliopt_field._vocabulary import PLANNED

POOLED = "all"
MOST_GROUPS = 1000
MOST_FAILURES = 10_000_000


@dataclass(frozen=True, eq=False)
class Records:
    source: str
    columns: Options
    """With the headers that were read."""
    groups: dict[str, Rows]
    """The lives of each group, or the failures of each cause."""
    stresses: list[Stress]
    tallies: list[Tally]
    left_out: dict[str, int]
    """How many rows were 'ignored', and how many had something 'missing'."""
    notes: list[str]
    doubts: list[str]
    _lives: Lives
    _levels: Floats | None

    @property
    def unit(self) -> str:
        """'h', or what the header gives if that is no unit of time, such as km."""
        return self._lives.unit

    def sample(self, groups: Sequence[str] = (POOLED,)) -> Sample:
        """Of some groups together; or of some causes, with all other failures as suspensions."""
        lives, failed = self._lives, self._lives.failed
        rows: Any = slice(None)
        if POOLED not in groups:
            members = np.concatenate([self.groups[name] for name in groups])
            if self.columns.mode is None:
                rows = members
            else:
                failed = np.zeros_like(failed)
                failed[members] = True
        optional = (None if each is None else each[rows] for each in (lives.lower, lives.entry, self._levels))
        return Sample.of(lives.times[rows], failed[rows], lives.counts[rows], *optional)

    def require_fit(self, method: str, shape: float | None) -> None:
        """Refuse records of which no group can be fitted in this way."""
        lives = self._lives
        if method != "mle" and not self.sample().is_right_censored:
            raise reliopt.InputError(
                f"{self.source}: rank regression takes no intervals, late entries or stresses; "
                f"use {self.columns.spell(method='mle')}"
            )
        if shape is None and not lives.counts[lives.failed].any():
            raise reliopt.InputError(
                *self.doubts,
                f"{self.source}: there are no failures, only {lives.counts.sum():,.0f} suspensions. They put "
                "a floor under the life, but no distribution can be fitted to them. If the Weibull shape is "
                f"known, {self.columns.spell(shape=2)} or the like gives that floor",
            )


def read_records(table: reliopt.Table, asked: Options) -> Records:
    """Read and check every row."""
    asked.check()
    if not len(table):
        raise reliopt.InputError(f"{table.name}: there is a header, but no records under it")
    sheet = Sheet(table, asked)
    # A study reads its records once, and must still hear the reader's warnings at every run.
    with redirect_warnings(sheet.doubts.append):
        choose_columns(sheet)
        read = read_log if asked.is_log else read_register if asked.is_register else read_ages
        try:
            leave_out_ignored(sheet)
            lives, tallies = read(sheet)
        except reliopt.InputError as error:
            # A column that was passed over may well be the cause.
            raise reliopt.InputError(*error.problems, *sheet.doubts) from None
        stresses, levels = read_stresses(sheet)
    if levels is not None and lives.first_rows is not None:
        levels = levels[lives.first_rows]
    if (failures := lives.counts[lives.failed].sum()) > MOST_FAILURES:
        raise reliopt.InputError(
            f"{table.name}: {failures:,.0f} failures, and the limit is {MOST_FAILURES:,}"
        )
    groups = _read_groups(sheet, lives)
    doubts = list(dict.fromkeys(sheet.doubts))
    return Records(
        table.name,
        sheet.columns,
        groups,
        stresses,
        tallies,
        sheet.left_out,
        sheet.notes,
        doubts,
        lives,
        levels,
    )


def _read_groups(sheet: Sheet, lives: Lives) -> dict[str, Rows]:
    header, is_cause = sheet.columns.by or sheet.columns.mode, sheet.columns.mode is not None
    if header is None:
        return {}
    members = np.flatnonzero(lives.failed) if is_cause else np.arange(len(lives.times))
    sources = lives.last_rows if is_cause else lives.first_rows
    rows = members if sources is None else sources[members]
    names, codes = sheet.names(header)
    codes = codes[rows]
    order = np.argsort(codes, kind="stable")
    present, starts = np.unique(codes[order], return_index=True)
    if len(present) > MOST_GROUPS:
        raise reliopt.InputError(f"{sheet.name}: the column '{header}' has more than {MOST_GROUPS:,} groups")
    groups = {}
    for code, part in zip(present.tolist(), np.split(order, starts[1:]), strict=False):
        if names[code] in ("", POOLED):
            fault = f"'{POOLED}' is the name of all groups together" if names[code] else "the cell is empty"
            raise reliopt.InputError(
                f"{sheet.place(int(rows[part].min()), header)}: {fault}; give this record's group or cause"
            )
        groups[names[code]] = members[part]
    planned = [name for name in groups if is_cause and PLANNED.fullmatch(plain(name))]
    if planned and not sheet.asked.failed:
        causes = [name for name in groups if name not in planned][:12] or "VALUE"
        sheet.doubt(
            f"{listed(planned)} in the column '{header}' is pooled as a failure, since "
            f"'{sheet.columns.status}' says so. If it is none, write "
            f"{sheet.asked.spell(status=header, failed=causes)}"
        )
    return groups
