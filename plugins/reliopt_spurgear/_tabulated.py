"""A pair's life as a table of its cumulative hazard, for spurgear.life and spurgear.rated_life."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

import reliopt
from reliopt.life import Life
from reliopt_spurgear._fatigue import Floats

_CERTAIN = 36.0  # the hazard past which a failure probability cannot be told from 1
_LONGEST_DRAWN = 1e9  # h


@dataclass(frozen=True, repr=False)
class TabulatedLife(Life):
    """A cumulative hazard that is straight on log-log axes between some times, and flat beyond them.

    The first value holds from time 0: that share of units fails at once. Those that pass the last time
    never fail.
    """

    model: str
    log_times: tuple[float, ...]
    log_hazards: tuple[float, ...]

    @classmethod
    def of_modes(cls, model: str, tables: Sequence[tuple[Floats, Floats]], ageless: float) -> TabulatedLife:
        """Modes in series: such a table for each that ages, and the hazard of those that do not."""
        log_times = np.unique(np.concatenate([times for times, _ in tables]))
        hazard = np.sum([np.exp(np.interp(log_times, *table)) for table in tables], axis=0)
        log_hazards = np.maximum.accumulate(np.log(hazard + min(ageless, 2 * _CERTAIN)))
        return cls(model, tuple(log_times.tolist()), tuple(log_hazards.tolist()))

    def __repr__(self) -> str:
        first, last = self.reliability([0, np.inf])
        if last:
            return f"{self.model}(reliability {first:.6g} when new, {last:.6g} at the endurance limit)"
        return f"{self.model}(reliability {first:.6g} when new, B10 life {self.b_life(0.1):.6g} h)"

    def cumulative_hazard(self, time: ArrayLike, /) -> Any:
        hours = np.asarray(time, dtype=float)
        with np.errstate(divide="ignore"):
            hazard = np.exp(np.interp(np.log(np.abs(hours)), self.log_times, self.log_hazards))
        return np.select([hours < 0, hazard >= _CERTAIN], [0, np.inf], hazard)[()]

    def time_at_hazard(self, hazard: ArrayLike, /) -> Any:
        times, hazards = np.array(self.log_times), np.array(self.log_hazards)
        with np.errstate(all="ignore"):
            wanted = np.log(np.minimum(hazard, _CERTAIN))
            after = np.searchsorted(hazards, wanted).clip(1, len(hazards) - 1)
            part = (wanted - hazards[after - 1]) / (hazards[after] - hazards[after - 1])
            time = np.exp(times[after - 1] + part * (times[after] - times[after - 1]))
        return np.select([wanted <= hazards[0], wanted > hazards[-1]], [0, np.inf], time)[()]

    def figure(self) -> reliopt.Figure:
        first, last = self.log_times[0], self.log_times[-1]
        if self.reliability(np.inf) == 0:  # all fail, but the last of them only after ages
            last = min(last, max(np.log(_LONGEST_DRAWN), np.log(max(self.b_life(0.5), 1))))
        hours = np.exp(np.linspace(min(first, last - 1), last, 200))
        return reliopt.Figure(
            title="Reliability against running time",
            series=[reliopt.Series(x=hours.tolist(), y=self.reliability(hours))],
            x=reliopt.Axis(label="Running time", unit="h", log=True),
            y=reliopt.Axis(label="Reliability"),
        )
