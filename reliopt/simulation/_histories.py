"""What a simulation returns."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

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

    @property
    def downtime(self) -> float:
        """Hours in which the system was down."""
        return float(self.trial_downtimes.mean())

    @property
    def availability(self) -> float:
        """The share of the horizon in which the system was not down."""
        return max(0.0, 1 - self.downtime / self.horizon)

    @property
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
