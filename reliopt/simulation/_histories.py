"""What a simulation returns."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

FEWEST_TRIALS_WITH_DOWNTIME = 10
"""With fewer, a standard error means little."""
_CONFIDENCE, _NORMAL_QUANTILE = 0.95, 1.645
_MOST_BINS = 40


@dataclass(frozen=True, eq=False)
class Histories:
    """The outcome of many trials. Counts and hours are means over the trials, for the whole horizon."""

    horizon: float
    trial_downtimes: NDArray[np.float64]
    """The downtime of each trial, in the order of the trials."""
    outages: float
    """Spells of downtime. A repair that takes no time makes none."""
    failures: dict[str, float]
    """By the name of the part, over all its units."""
    planned: dict[str, float]
    """Planned replacements, by the name of the part."""
    block_downtime: dict[str, float]
    """Hours in which a block had too few working units, by its name."""
    block_outages: dict[str, float] = field(default_factory=dict)
    """The outages that each block began."""
    downtime_begun: dict[str, float] = field(default_factory=dict)
    """The hours of the outages that each block began. They add up to the downtime."""
    parts_used: dict[str, float] = field(default_factory=dict)
    """Spares for repairs and planned replacements, by the name of the part."""
    store_waiting: dict[str, float] = field(default_factory=dict)
    """Hours that jobs waited for a spare, by the name of the store, or of the part that keeps its own."""
    production: float = math.nan
    """The demand that was met, over the demand."""
    production_se: float = math.nan
    cost: float = 0.0
    """The present value of repairs, planned replacements and lost demand."""
    cost_std: float = 0.0
    """Its standard deviation between trials."""
    longest_outage: float = math.inf
    """A generous length for an outage, from the times of the system's tests, deliveries and jobs."""

    @cached_property
    def downtime(self) -> float:
        """Hours in which the system was down."""
        return float(self.trial_downtimes.mean())

    @property
    def availability(self) -> float:
        """The share of the horizon in which the system was not down."""
        return max(0.0, 1 - self.downtime / self.horizon)

    @cached_property
    def trials_with_downtime(self) -> int:
        return int(np.count_nonzero(self.trial_downtimes > 0))

    @property
    def unavailability(self) -> float:
        """The share of the horizon in which the system was down."""
        return self.downtime / self.horizon

    @cached_property
    def downtime_bound(self) -> float:
        """An upper limit of the mean downtime, at 95% confidence, which holds even if no trial had any."""
        trials, seen = len(self.trial_downtimes), self.trials_with_downtime
        if seen >= FEWEST_TRIALS_WITH_DOWNTIME:
            return min(self.downtime + _NORMAL_QUANTILE * self.availability_se * self.horizon, self.horizon)
        from scipy.special import gammaincinv

        # Poisson's limit for a count: 3 if none was seen. Those that went unseen are taken to be long.
        unseen = float(gammaincinv(seen + 1, _CONFIDENCE)) - seen
        length = max(min(self.longest_outage, self.horizon), float(self.trial_downtimes.max()))
        return min(self.downtime + unseen / trials * length, self.horizon)

    @cached_property
    def availability_se(self) -> float:
        """The standard error of `availability`. One trial cannot give it: then it is NaN."""
        trials = len(self.trial_downtimes)
        if trials == 1:
            return math.nan
        return float(self.trial_downtimes.std(ddof=1)) / math.sqrt(trials) / self.horizon

    def downtime_quantile(self, fraction: float) -> float:
        """The downtime that this fraction of the trials did not exceed."""
        return float(np.quantile(self.trial_downtimes, fraction, method="inverted_cdf"))

    def histogram(self) -> list[tuple[float, float]]:
        """The availability at the middle of each bin, rising, and the share of the trials in it."""
        least, most = float(self.trial_downtimes.min()), float(self.trial_downtimes.max())
        if most - least <= 1e-9 * self.horizon:
            return [(self.availability, 1.0)]
        # Bins are a round number of hours wide, or repairs of whole hours would fill them unevenly.
        narrowest = (most - least) / (_MOST_BINS - 1)
        decade = 10.0 ** math.floor(math.log10(narrowest))
        width = next(step * decade for step in (1, 2, 5, 10) if step * decade >= narrowest)
        first, last = (math.floor(hours / width + 1e-6) for hours in (least, most))
        span = ((first - 1e-6) * width, (last + 1 - 1e-6) * width)
        counts, _ = np.histogram(self.trial_downtimes.clip(*span), last - first + 1, span)
        middles = np.minimum((np.arange(first, last + 1) + 0.5) * width, self.horizon)
        bins = zip((1 - middles / self.horizon).tolist(), (counts / counts.sum()).tolist(), strict=True)
        return sorted(bins)
