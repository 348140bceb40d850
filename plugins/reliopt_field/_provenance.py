"""What a fit was made from, in sentences: for the terminal, the fit's page, and a study's report."""

from __future__ import annotations

from typing import NamedTuple

from reliopt_field._records import Records
from reliopt_field._sample import Sample
from reliopt_field._sheet import counted, listed

_MOST_VALUES = 12
_LAWS = {"arrhenius": "Arrhenius's law", "power": "a power law", "exponential": "an exponential law"}


class Counts(NamedTuple):
    """In units. Late entries are also among the others."""

    failures: int
    """At a known age."""
    suspensions: int
    left_censored: int
    interval_censored: int
    late_entries: int

    @classmethod
    def of(cls, sample: Sample) -> Counts:
        inexact = sample.failed_by.units, sample.between.units
        return cls(sample.exact.units, sample.suspensions, *inexact, sample.entries.units)

    @property
    def intervals(self) -> int:
        """Failures known only to lie before an inspection, or between two."""
        return self.left_censored + self.interval_censored

    def __str__(self) -> str:
        parts = [counted(self.failures, "failure")]
        if self.intervals:
            parts = [f"{parts[0]} at a known age"] if self.failures else []
            parts.append(counted(self.intervals, "failure in an interval", "failures in intervals"))
        parts.append(counted(self.suspensions, "suspension"))
        if self.late_entries:
            parts.append(counted(self.late_entries, "late entry", "late entries"))
        return ", ".join(parts)


def what_was_read(records: Records) -> list[str]:
    """The columns, the rows for each status, and what was left out."""
    lines = [f"{records.source}: {'; '.join(_columns(records))}."]
    kinds = []
    for is_failure, meaning in ((True, "Failures"), (False, "Suspensions")):
        tallies = sorted(
            (each for each in records.tallies if each.is_failure == is_failure), key=lambda t: -t.rows
        )
        values = [f"{listed([each.value])} ({counted(each.rows, 'row')})" for each in tallies[:_MOST_VALUES]]
        if rest := tallies[_MOST_VALUES:]:
            values.append(
                f"{counted(len(rest), 'other value')} ({counted(sum(t.rows for t in rest), 'row')})"
            )
        if values:
            kinds.append(f"{meaning}: {', '.join(values)}.")
    columns = records.columns
    if columns.mode and not (columns.status or columns.failed or columns.found):
        kinds.append(
            f"If one of these causes is no failure, list those that are with {columns.name('failed')}."
        )
    if ignored := records.left_out["ignored"]:
        kinds.append(f"Ignored: {listed(records.columns.ignore)} ({counted(ignored, 'row')}).")
    if missing := records.left_out["missing"]:
        kinds.append(f"Left out for a missing value: {counted(missing, 'row')}.")
    return lines + ([" ".join(kinds)] if kinds else []) + records.notes


def _columns(records: Records) -> list[str]:
    columns = records.columns
    if columns.is_dated:
        if columns.is_log:
            read = f"a log of {listed(columns.asset)} by '{columns.date}'"
        else:
            read = f"a register from '{columns.start}' to '{columns.end}'"
        as_of = "the last record" if (columns.as_of or "").strip().casefold() == "last" else columns.as_of
        parts = [f"{read}, as of {as_of}, in h at {columns.hours_per_day or 24:g} a day"]
    else:
        parts = [f"times from '{columns.time}', in {records.unit}"]
    if columns.lower:
        parts.append(f"last seen working from '{columns.lower}'")
    if columns.entry:
        parts.append(f"ages at entry from '{columns.entry}'")
    if columns.status:
        parts.append(f"status from '{columns.status}'")
    elif columns.found:
        parts.append(f"failures found from '{columns.found}'")
    elif columns.mode or columns.lower:
        parts.append("no status column")
    else:
        parts.append(f"no status column, so every {'removal' if columns.is_register else 'row'} is a failure")
    if columns.count:
        parts.append(f"counts from '{columns.count}'")
    if columns.by:
        parts.append(f"groups from '{columns.by}'")
    if columns.mode:
        parts.append(f"causes from '{columns.mode}', each fitted with the others as suspensions")
    for stress in records.stresses:
        parts.append(
            f"'{stress.header}' by {_LAWS[stress.law]}, from {stress.tested[0]:.6g} to "
            f"{stress.written(stress.tested[1])}"
        )
    return parts
