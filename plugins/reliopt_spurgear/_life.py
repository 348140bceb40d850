"""spurgear.life: the reliability of a pair against running time."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

import reliopt
from reliopt.life import Life
from reliopt_spurgear import _assumptions as assumptions
from reliopt_spurgear._fatigue import FatigueCurve, Floats, failure_probability
from reliopt_spurgear._inputs import LoadedPair
from reliopt_spurgear._modes import Mode, failure_modes, warn_of_thin_case
from reliopt_spurgear._sampling import sample_forces
from reliopt_spurgear._standards import rate
from reliopt_spurgear._tabulated import TabulatedLife

_STEPS = 128  # times between two corners of a fatigue curve
_BIN_BITS = 8  # wider bins than for one service life, since each meets hundreds of strengths
_LEAST_HAZARD = 1e-300
_USUAL_SERVICE_LIVES = (1e3, 1e4, 1e5)  # h, at which the answer is set against Miner's rule


class PairLife(LoadedPair, reliopt.ReliabilityModel):
    """Life of a case-hardened spur pair: what `spurgear.reliability` gives, for every service life."""

    def evaluate(self, rng: np.random.Generator) -> Life:
        rating = rate(self)
        flank, root = sample_forces(self, rating, rng, _BIN_BITS)
        modes = failure_modes(self, rating, flank, root)
        tables = [
            _log_hazards(mode, mode.strength) for mode in modes if isinstance(mode.strength, FatigueCurve)
        ]
        ageless = [mode for mode in modes if not isinstance(mode.strength, FatigueCurve)]
        hazard = sum(float(_hazard(mode.forces.mean(mode.failed_after(0)))) for mode in ageless)
        life = TabulatedLife.of_modes("spurgear.life", tables, hazard)
        hazards = life.cumulative_hazard(_USUAL_SERVICE_LIVES)
        assumptions.warn_of_varying_load(self, rating, _USUAL_SERVICE_LIVES, hazards)
        assumptions.warn_of_speed(self, rating.mesh)
        warn_of_thin_case(self, rating, flank)
        return life

    def figures(self, result: TabulatedLife) -> Sequence[reliopt.Figure]:
        return [result.figure()]

    def caveats(self, result: TabulatedLife) -> Sequence[str]:
        return assumptions.caveats(self)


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
