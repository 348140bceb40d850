"""spurgear.life: the reliability of a pair against running time."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

import reliopt
from reliopt.life import Life
from reliopt_spurgear._fatigue import FatigueCurve, Floats, failure_probability
from reliopt_spurgear._inputs import LoadedPair
from reliopt_spurgear._modes import Mode, failure_modes
from reliopt_spurgear._rating import rate
from reliopt_spurgear._sampling import sample_forces

_STEPS = 128  # times between two corners of a fatigue curve
_BIN_BITS = 8  # wider bins than for one service life, since each meets hundreds of strengths
_LEAST_HAZARD = 1e-300
_CERTAIN = 36.0  # the hazard past which a failure probability cannot be told from 1


@dataclass(frozen=True, repr=False)
class TabulatedLife(Life):
    """A cumulative hazard that is straight on log-log axes between some times, and flat beyond them.

    The first value holds from time 0: that share of units fails at once. Those that pass the last time
    never fail.
    """

    log_times: tuple[float, ...]
    log_hazards: tuple[float, ...]

    def __repr__(self) -> str:
        first, last = self.reliability([0, np.inf])
        return f"spurgear.life(reliability {first:.6g} when new, {last:.6g} at the endurance limit)"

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


class PairLife(LoadedPair, reliopt.ReliabilityModel):
    """Life of a case-hardened spur pair: what `spurgear.reliability` gives, for every service life."""

    def evaluate(self, rng: np.random.Generator) -> Life:
        rating = rate(self)
        modes = failure_modes(self, rating, *sample_forces(self, rating, rng, _BIN_BITS))
        tables = [
            _log_hazards(mode, mode.strength) for mode in modes if isinstance(mode.strength, FatigueCurve)
        ]
        ageless = [mode for mode in modes if not isinstance(mode.strength, FatigueCurve)]
        log_times = np.unique(np.concatenate([times for times, _ in tables]))
        hazard = np.sum([np.exp(np.interp(log_times, *table)) for table in tables], axis=0)
        hazard += sum(_hazard(mode.forces.mean(mode.failed_after(0))) for mode in ageless)
        log_hazards = np.maximum.accumulate(np.log(hazard))
        return TabulatedLife(tuple(log_times.tolist()), tuple(log_hazards.tolist()))

    def figures(self, result: TabulatedLife) -> Sequence[reliopt.Figure]:
        hours = np.exp(np.linspace(result.log_times[0], result.log_times[-1], 200))
        figure = reliopt.Figure(
            title="Reliability against running time",
            series=[reliopt.Series(x=hours.tolist(), y=result.reliability(hours))],
            x=reliopt.Axis(label="Running time", unit="h", log=True),
            y=reliopt.Axis(label="Reliability"),
        )
        return [figure]


def _log_hazards(mode: Mode, strength: FatigueCurve) -> tuple[Floats, Floats]:
    """The logarithms of some times, and of the mode's cumulative hazard at them."""
    corners = np.log(strength.cycles)
    log_cycles = np.unique([np.linspace(start, end, _STEPS + 1) for start, end in pairwise(corners)])
    strengths = strength.at(np.exp(log_cycles))[:, np.newaxis]
    failures = mode.forces.mean(failure_probability(mode.stress, strengths, mode.scatter))
    return log_cycles - np.log(mode.cycles_an_hour), np.log(_hazard(failures))


def _hazard(failures: Floats) -> Floats:
    """-ln(1 - F), kept positive and finite so that its logarithm can be interpolated."""
    return -np.log1p(-np.clip(failures, _LEAST_HAZARD, np.nextafter(1, 0)))
