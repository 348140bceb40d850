"""spurgear.rated_life: the reliability of spurgear.rating against running time."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

import reliopt
from reliopt.life import Life
from reliopt_spurgear._fatigue import LEAST_SCATTER, Floats, hazard_at_safety
from reliopt_spurgear._iso.strength import mean_over_limit
from reliopt_spurgear._miner import Wear
from reliopt_spurgear._rated import doubts
from reliopt_spurgear._rated.inputs import RatedPair
from reliopt_spurgear._rated.loading import load
from reliopt_spurgear._tabulated import TabulatedLife

# A mode is tabulated against its score: how many standard deviations its mean strength lies above the stress.
_SAFEST_SCORE = 37.0  # a chance of failure of 1e-299
_WORST_SCORE = -8.5  # failure is certain
_STEPS = 400
_MOST_KNEES = 64  # the curve bends where a bin crosses the knee, which shows only if there are few bins


class RatedLife(RatedPair, reliopt.ReliabilityModel):
    """Life of a spur or helical pair under a load spectrum: what `spurgear.rating` gives, for every time."""

    def evaluate(self) -> Life:
        loading = load(self)
        tables = [
            _log_hazards(loading.wear, row, mode.scatter) for row, mode in enumerate(loading.modes.values())
        ]
        ageless = sum(
            hazard_at_safety(safety, self.contact_scatter) for safety in loading.interior_safeties.values()
        )
        life = TabulatedLife.of_modes("spurgear.rated_life", tables, ageless)
        doubts.warn_of_ranges(self, loading, loading.wear.safeties(float(life.b_life(0.1))))
        return life

    def figures(self, result: TabulatedLife) -> Sequence[reliopt.Figure]:
        return [result.figure()]

    def caveats(self, result: TabulatedLife) -> Sequence[str]:
        return doubts.caveats(self)


def _log_hazards(wear: Wear, mode: int, scatter: float) -> tuple[Floats, Floats]:
    """The logarithms of some times, and of the mode's cumulative hazard at them.

    The time at which a safety factor is reached needs no search: it is one over the damage of an hour.
    """
    from scipy.special import log_ndtr

    scatter = max(scatter, LEAST_SCATTER)
    mean = mean_over_limit(scatter)
    when_new = np.clip(
        (1 - 1 / (mean * wear.static_safeties[mode])) / scatter, _WORST_SCORE + 0.1, _SAFEST_SCORE
    )
    scores = np.linspace(_WORST_SCORE, when_new, _STEPS)
    if len(wear.margins[mode]) <= _MOST_KNEES:
        knees = (1 - np.exp(-wear.margins[mode]) / mean) / scatter
        scores = np.union1d(scores, knees[(knees > _WORST_SCORE) & (knees < when_new)])
    scores = scores[::-1]
    log_safeties = -np.log(mean) - np.log1p(-scatter * scores)
    return wear.log_lives(mode, log_safeties), np.log(-log_ndtr(scores))
