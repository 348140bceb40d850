"""The ages that a fit rests on: failures, suspensions, intervals and late entries."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reliopt_field._ties import merged

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]

SAME_TIME = 1 - 1e-12
"""Times in a ratio above this differ only by the rounding of a change of unit."""
NO_STRESS: Floats = np.empty(0)
"""The condition, and the coefficients, of records without stresses."""


class NoFit(Exception):
    """The records do not determine this distribution. The message says why."""


@dataclass(frozen=True, eq=False)
class Ages:
    """Records of one kind, all at positive times, with the number of units in each."""

    times: Floats
    counts: Floats
    stresses: Floats
    """A column for each stress, on the scale on which ln(life) is linear in it."""
    lower: Floats | None = None
    """For intervals, which end at `times`: where each begins."""

    def __len__(self) -> int:
        return len(self.times)

    @cached_property
    def units(self) -> int:
        return int(self.counts.sum())

    def take(self, rows: Any) -> Ages:
        lower = None if self.lower is None else self.lower[rows]
        return Ages(self.times[rows], self.counts[rows], self.stresses[rows], lower)

    def moved(self, coefficients: Floats, condition: Floats) -> Ages:
        """The ages that these units would have reached at `condition`."""
        factors = np.exp((condition - self.stresses) @ coefficients)
        lower = None if self.lower is None else self.lower * factors
        return Ages(self.times * factors, self.counts, self.stresses[:, :0], lower)


_NONE = Ages(np.empty(0), np.empty(0), np.empty((0, 0)))


@dataclass(frozen=True, eq=False)
class Sample:
    """The records of one group, by the term that each adds to the likelihood."""

    exact: Ages
    """Failures at a known age."""
    suspended: Ages
    failed_by: Ages
    """Units found failed at their first inspection (left censoring)."""
    between: Ages
    """Units that failed between two inspections."""
    entries: Ages
    """The ages at which late entries were first seen (left truncation). Each is also one of the above."""
    unused: int = 0
    """Units suspended at time 0. They say nothing of life, so no fit sees them."""

    @classmethod
    def of(
        cls,
        times: Floats,
        failed: Mask,
        counts: Floats,
        lower: Floats | None = None,
        entry: Floats | None = None,
        stresses: Floats | None = None,
    ) -> Sample:
        """From a row for each record. A failure lies between `lower` and its time."""
        if lower is not None:
            keys = [
                times,
                lower,
                *([] if entry is None else [entry]),
                *([] if stresses is None else stresses.T),
            ]
            if fewer := merged([np.asarray(key, dtype=float) for key in keys], failed, counts):
                rows, counts = fewer
                times, failed, lower = times[rows], failed[rows], lower[rows]
                entry, stresses = (None if each is None else each[rows] for each in (entry, stresses))

        def ages(chosen: Mask, of: Floats = times, start: Floats | None = None) -> Ages:
            rows = np.flatnonzero(chosen)
            levels = np.empty((len(rows), 0)) if stresses is None else stresses[rows]
            return Ages(of[rows], counts[rows], levels, None if start is None else start[rows])

        present = counts > 0
        exact = failed & present
        failed_by = between = entries = _NONE if stresses is None else ages(present[:0])
        if lower is not None:
            lower = lower if entry is None else np.maximum(lower, entry)
            inexact = exact & (lower < times * SAME_TIME)
            exact &= ~inexact
            failed_by, between = ages(inexact & (lower == 0)), ages(inexact & (lower > 0), start=lower)
        if entry is not None:
            entries = ages(present & (entry > 0), entry)
        suspended = ages(~failed & present & (times > 0))
        return cls(ages(exact), suspended, failed_by, between, entries, int(counts[times == 0].sum()))

    @property
    def kinds(self) -> tuple[Ages, ...]:
        return self.exact, self.suspended, self.failed_by, self.between, self.entries

    @property
    def intervals(self) -> int:
        return self.failed_by.units + self.between.units

    @cached_property
    def failures(self) -> int:
        """At a known age or in an interval."""
        return self.exact.units + self.intervals

    @property
    def units(self) -> int:
        return self.failures + self.suspended.units

    @property
    def suspensions(self) -> int:
        return self.suspended.units + self.unused

    @property
    def stress_count(self) -> int:
        return int(self.exact.stresses.shape[1])

    @cached_property
    def is_right_censored(self) -> bool:
        """Whether there is nothing but failures at known ages and suspensions, all seen from new."""
        return not (self.intervals or len(self.entries) or self.stress_count)

    @cached_property
    def times(self) -> Floats:
        """The time at which each record ends, those of the exact failures first."""
        return np.concatenate([ages.times for ages in self.kinds[:-1]])

    @cached_property
    def counts(self) -> Floats:
        return np.concatenate([ages.counts for ages in self.kinds[:-1]])

    @cached_property
    def longest(self) -> float:
        return float(self.times.max(initial=0.0))

    @cached_property
    def failed(self) -> Ages:
        """Every failure at one age, which for an interval is its middle: for starts and for pictures."""
        if not self.intervals:
            return self.exact
        kinds = self.exact, self.failed_by, self.between
        lower = 0.0 if self.between.lower is None else self.between.lower
        return Ages(
            np.concatenate([self.exact.times, self.failed_by.times / 2, (lower + self.between.times) / 2]),
            np.concatenate([ages.counts for ages in kinds]),
            np.concatenate([ages.stresses for ages in kinds]),
        )

    @cached_property
    def ranks(self) -> tuple[Floats, Floats]:
        """Of right-censored records: the time of each failed unit, in order, and its median rank F.

        Ranks are adjusted for suspensions after Johnson, and F = (rank - 0.3)/(n + 0.4) after Benard.
        """
        # The sort is stable, so at equal times failures stay ahead of suspensions.
        order = np.argsort(self.times, kind="stable")
        counts = self.counts[order]
        is_failure = order < len(self.exact)
        at_risk = (self.units - np.cumsum(counts) + counts)[is_failure]
        tied = counts[is_failure]
        # Johnson's step is (n + 1 - rank so far)/(1 + units at risk), and is the same throughout a tie.
        shrink = 1 - tied / (1 + at_risk)
        steps = (self.units + 1) * np.cumprod(shrink) / shrink / (1 + at_risk)
        repeats = tied.astype(np.intp)
        ranks = np.cumsum(np.repeat(steps, repeats))
        return np.repeat(self.times[order[is_failure]], repeats), (ranks - 0.3) / (self.units + 0.4)

    def thinned(self, stride: int) -> Sample:
        """One record in so many, of each kind."""
        return self._with([ages.take(slice(None, None, stride)) for ages in self.kinds])

    def moved(self, coefficients: Floats, condition: Floats) -> Sample:
        """The records as if every unit had run at `condition`."""
        if not self.stress_count:
            return self
        return self._with([ages.moved(coefficients, condition) for ages in self.kinds])

    def _with(self, kinds: list[Ages]) -> Sample:
        names = "exact", "suspended", "failed_by", "between", "entries"
        changes: dict[str, Any] = dict(zip(names, kinds, strict=True))
        return replace(self, **changes)
