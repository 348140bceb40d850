"""spurgear.life: the reliability of a pair against running time."""

from __future__ import annotations

from collections import defaultdict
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
from reliopt_spurgear._modes import Mode, sample_modes
from reliopt_spurgear._rating import rate

_STEPS = 128  # times between two corners of a fatigue curve
_BINS_IN_A_SCATTER = 24
_HIGHEST_STRESS = 1e6  # MPa: anything above fails alike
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
        ageing: dict[str, _AgeingMode] = {}
        ageless: dict[str, float] = defaultdict(float)
        for modes in sample_modes(self, rate(self), rng):
            for mode in modes:
                if isinstance(mode.strength, FatigueCurve):
                    if mode.name not in ageing:
                        ageing[mode.name] = _AgeingMode(mode, mode.strength)
                    ageing[mode.name].add(mode.stress)
                else:
                    ageless[mode.name] += failure_probability(mode.stress, mode.strength, mode.scatter).sum()
        tables = [mode.log_hazards() for mode in ageing.values()]
        log_times = np.unique(np.concatenate([times for times, _ in tables]))
        hazard = sum(np.exp(np.interp(log_times, *table)) for table in tables)
        hazard += _hazard(np.array(list(ageless.values())) / self.samples).sum()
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


class _AgeingMode:
    """A mode's stresses, gathered in bins far narrower than the scatter of its strength."""

    def __init__(self, mode: Mode, strength: FatigueCurve) -> None:
        self._mode, self._strength = mode, strength
        self._bin_width = max(mode.scatter / _BINS_IN_A_SCATTER, 2e-4)
        size = int(np.log1p(_HIGHEST_STRESS) / self._bin_width) + 1
        self._counts, self._sums = np.zeros(size), np.zeros(size)

    def add(self, stress: Floats) -> None:
        bins = (np.log1p(np.minimum(stress, _HIGHEST_STRESS)) / self._bin_width).astype(np.intp)
        self._counts += np.bincount(bins, minlength=len(self._counts))
        self._sums += np.bincount(bins, stress, minlength=len(self._sums))

    def log_hazards(self) -> tuple[Floats, Floats]:
        """The logarithms of some times, and of this mode's cumulative hazard at them."""
        filled = np.flatnonzero(self._counts)
        stresses, shares = (
            self._sums[filled] / self._counts[filled],
            self._counts[filled] / self._counts.sum(),
        )
        corners = np.log(self._strength.cycles)
        log_cycles = np.unique([np.linspace(start, end, _STEPS + 1) for start, end in pairwise(corners)])
        strengths = self._strength.at(np.exp(log_cycles))[:, np.newaxis]
        failures = (failure_probability(stresses, strengths, self._mode.scatter) * shares).sum(axis=1)
        return log_cycles - np.log(self._mode.cycles_an_hour), np.log(_hazard(failures))


def _hazard(failures: Floats) -> Floats:
    """-ln(1 - F), kept positive and finite so that its logarithm can be interpolated."""
    return -np.log1p(-np.clip(failures, _LEAST_HAZARD, np.nextafter(1, 0)))
