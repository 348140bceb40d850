"""The one time axis that the figures of a page share, whether ruled evenly or like log paper."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from reliopt import Axis
from reliopt_field._fitting import Fit
from reliopt_field._sample import Floats

_MOST_BINS = 40
# Log paper goes down to this fraction failed, but no further than half as far again as the records reach.
_LOWEST_FRACTION = 0.01
_MARGIN = 0.05
_SQUEEZE = 5


@dataclass(frozen=True, eq=False)
class TimeAxis:
    """Time, or whatever else the records count, such as distance."""

    unit: str
    edges: Floats
    """Of the bins of a histogram: from 0, unless the times all lie far from it."""
    log_start: float

    @classmethod
    def of(cls, fit: Fit, unit: str) -> TimeAxis:
        sample = fit.sample
        first, last = float(sample.times.min()), sample.longest
        start = first if last / 2 < first < last * (1 - 1e-6) and sample.is_right_censored else 0.0
        rough = (last - start) / min(_MOST_BINS, max(6, 2 * sample.failures ** (1 / 3)))
        power = 10.0 ** math.floor(math.log10(rough))
        width = power * min((1, 2, 2.5, 5, 10), key=lambda step: abs(math.log(step * power / rough)))
        # The last bin leaves the last record a little room.
        bins = np.arange(
            max(0, math.ceil(start / width) - 1), math.ceil(last / width + _MARGIN) + 1, dtype=float
        )
        earliest = math.log(sample.failed.times.min(initial=last))
        room = math.log(bins[-1] * width) - earliest if sample.failures > 1 else 4.0
        reach = math.log(max(float(fit.line.life.b_life(_LOWEST_FRACTION)), 1e-300))
        return cls(
            unit, bins * width, math.exp(max(min(earliest, reach), earliest - room / 2) - _MARGIN * room)
        )

    def suits(self, own: TimeAxis, fit: Fit) -> bool:
        """Whether records that would have their `own` axis are all on this one, and not in a corner."""
        first, last = fit.sample.failed.times.min(initial=self.edges[-1]), fit.sample.longest
        return bool(
            max(self.edges[0], self.log_start) <= first and last <= self.edges[-1] <= _SQUEEZE * own.edges[-1]
        )

    @property
    def label(self) -> str:
        return "Time" if self.unit == "h" else "Life"

    def linear(self) -> Axis:
        return Axis(label=self.label, unit=self.unit, limits=(self.edges[0], self.edges[-1]))

    def logarithmic(self) -> Axis:
        return log_axis(self.label, self.unit, self.log_start, float(self.edges[-1]))


def log_axis(label: str, unit: str, start: float, end: float) -> Axis:
    ticks = []
    if 0.6 <= (decades := math.log10(end) - math.log10(start)) <= 8:
        powers = range(math.floor(math.log10(start)), math.ceil(math.log10(end)) + 1)
        # Ruled at every digit like log paper, and labelled where there is room.
        labelled = (1, 2, 3, 5, 7) if decades < 1.2 else (1, 2, 5) if decades < 2 else (1,)
        ticks = [
            (digit * 10.0**power, _written(digit * 10.0**power) if digit in labelled else "")
            for power in powers
            for digit in range(1, 10)
        ]
    return Axis(label=label, unit=unit, log=True, ticks=ticks, limits=(start, end))


def _written(value: float) -> str:
    """As the page writes the ticks of an even axis."""
    return f"{value:,.0f}" if 1e4 <= value < 1e10 else f"{value:g}"
