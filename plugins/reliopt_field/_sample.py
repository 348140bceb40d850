"""The times that a fit rests on, and their median ranks."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Sample:
    """Times of failures and of suspensions, all positive, with the number of units at each."""

    failure_times: Floats
    failure_counts: Floats
    suspension_times: Floats
    suspension_counts: Floats
    unused: int = 0
    """Units suspended at time 0. They say nothing of life, so no fit sees them."""

    @classmethod
    def of(cls, times: Floats, failed: NDArray[np.bool_], counts: Floats) -> Sample:
        present = counts > 0
        failures = np.flatnonzero(failed & present)
        suspensions = np.flatnonzero(~failed & present & (times > 0))
        unused = int(counts[times == 0].sum())
        return cls(times[failures], counts[failures], times[suspensions], counts[suspensions], unused)

    @cached_property
    def failures(self) -> int:
        return int(self.failure_counts.sum())

    @cached_property
    def units(self) -> int:
        return self.failures + int(self.suspension_counts.sum())

    @property
    def suspensions(self) -> int:
        return self.units - self.failures + self.unused

    @cached_property
    def times(self) -> Floats:
        """Every time, those of the failures first."""
        return np.concatenate([self.failure_times, self.suspension_times])

    @cached_property
    def counts(self) -> Floats:
        return np.concatenate([self.failure_counts, self.suspension_counts])

    @cached_property
    def longest(self) -> float:
        return float(self.times.max(initial=0.0))

    @cached_property
    def ranks(self) -> tuple[Floats, Floats]:
        """The time of each failed unit, in order, and its median rank F.

        Ranks are adjusted for suspensions after Johnson, and F = (rank - 0.3)/(n + 0.4) after Benard.
        """
        # The sort is stable, so at equal times failures stay ahead of suspensions.
        order = np.argsort(self.times, kind="stable")
        counts = self.counts[order]
        is_failure = order < len(self.failure_times)
        at_risk = (self.units - np.cumsum(counts) + counts)[is_failure]
        tied = counts[is_failure]
        # Johnson's step is (n + 1 - rank so far)/(1 + units at risk), and is the same throughout a tie.
        shrink = 1 - tied / (1 + at_risk)
        steps = (self.units + 1) * np.cumprod(shrink) / shrink / (1 + at_risk)
        repeats = tied.astype(np.intp)
        ranks = np.cumsum(np.repeat(steps, repeats))
        return np.repeat(self.times[order[is_failure]], repeats), (ranks - 0.3) / (self.units + 0.4)
