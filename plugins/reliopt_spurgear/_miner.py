"""Miner's rule on strength curves, as ISO 6336-6 has it: damage, and the safety factors that follow."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from reliopt_spurgear._fatigue import FatigueCurve, Floats

_TOLERANCE = 1e-6  # of ln S. Newton's last step, which is still taken, leaves about its square
_MOST_STEPS = 200


@dataclass(frozen=True, eq=False)
class Wear:
    """Some modes under one spectrum. Arrays have a row for each mode, and a column for each bin that turns.

    A curve's first and last slopes go on beyond its ends. Sums are taken over logarithms, since damage goes
    with up to the fiftieth power of a stress.
    """

    margins: Floats
    """ln of the stress at the curve's knee over the bin's stress."""
    log_rates: Floats
    """ln of the bin's cycles in an hour over the cycles at the knee."""
    upper_slopes: Floats
    """The power of stress that damage goes with, above the knee."""
    lower_slopes: Floats
    """The same below it, in one column."""
    static_safeties: list[float]
    """Static strength over the highest stress, turning or not."""
    static_hours: Floats
    """The time in which all bins together reach the cycles of the curve's static point, in one column."""

    @classmethod
    def of(
        cls, curves: Sequence[FatigueCurve], stresses: Sequence[Floats], cycles_an_hour: Sequence[Floats]
    ) -> Wear:
        """A curve has its knee at its second point, whose value may differ from bin to bin."""
        stress, rates = np.array(stresses), np.array(cycles_an_hour)
        knees, corners = np.empty_like(stress), []
        for row, curve in enumerate(curves):
            knees[row] = curve.values[1]
            corners.append((curve.values[0], *curve.cycles[:2], curve.last_slope))
        static, static_cycles, knee_cycles, lower_slopes = np.array(corners).T[:, :, np.newaxis]
        static_safeties = (static[:, 0] / stress.max(axis=1)).tolist()
        if not rates.all():
            stress, rates, knees = (each[:, rates[0] > 0] for each in (stress, rates, knees))
        return cls(
            np.log(knees / stress),
            np.log(rates / knee_cycles),
            np.log(knee_cycles / static_cycles) / np.log(static / knees),
            lower_slopes,
            static_safeties,
            static_cycles / rates.sum(axis=1, keepdims=True),
        )

    def _log_damages(
        self, log_factors: float | Floats, modes: int | slice = slice(None)
    ) -> tuple[Floats, Floats]:
        """ln of each bin's damage in an hour when the stresses are multiplied by a factor, and its slope."""
        excess = log_factors - self.margins[modes]
        slopes = np.where(excess > 0, self.upper_slopes[modes], self.lower_slopes[modes])
        return self.log_rates[modes] + slopes * excess, slopes

    def log_lives(self, mode: int, log_factors: Floats) -> Floats:
        """ln of the hours in which one mode's damage reaches 1, for each of some factors on its stresses."""
        damages = self._log_damages(log_factors[:, np.newaxis], mode)[0]
        worst = damages.max(axis=1)
        return np.asarray(-worst - np.log(np.exp(damages - worst[:, np.newaxis]).sum(axis=1)))

    def damages(self, hours: float) -> list[float]:
        """Miner's sums U. Above 1 the gear is worn out."""
        if not hours:
            return [0.0] * len(self.margins)
        with np.errstate(over="ignore"):
            return [hours * each for each in np.exp(self._log_damages(0.0)[0]).sum(axis=1).tolist()]

    def safeties(self, hours: float) -> list[float]:
        """For each mode, the factor on every stress at which the damage is 1. It is not 1/U.

        A curve is flat before its static point, so a shorter life counts as that long.
        """
        log_hours = np.log(np.maximum(hours, self.static_hours))
        # The root lies below the factor at which the worst bin alone wears the gear out, and not far below.
        room = -log_hours - self.log_rates
        alone = self.margins + room / np.where(room > 0, self.upper_slopes, self.lower_slopes)
        highs = alone.min(axis=1).tolist()
        bins = room.shape[1]
        if bins == 1:
            return [math.exp(each) for each in highs]
        reach = math.log(bins) / min(self.upper_slopes.min(), self.lower_slopes.min())
        guesses, lows = list(highs), [each - reach for each in highs]
        for _ in range(_MOST_STEPS):  # Newton's method on ln U, which bisects where a knee throws it off
            log_damages, slopes = self._log_damages(np.array(guesses)[:, np.newaxis])
            damages, settled = np.exp(log_damages + log_hours), True
            sums = zip(damages.sum(axis=1).tolist(), (damages * slopes).sum(axis=1).tolist(), strict=True)
            for mode, (total, rise) in enumerate(sums):
                (highs if total > 1 else lows)[mode] = guess = guesses[mode]
                step = math.log(total) * total / rise if total else -math.inf
                is_near = abs(step) < _TOLERANCE
                is_inside = lows[mode] < guess - step < highs[mode]
                guesses[mode] = guess - step if is_near or is_inside else (lows[mode] + highs[mode]) / 2
                settled &= is_near
            if settled:
                break
        return [math.exp(each) for each in guesses]

    def damage_shares(self, safeties: Sequence[float]) -> Floats:
        """Each bin's share of each mode's damage, with the stresses raised by these factors."""
        log_damages = self._log_damages(np.log(safeties)[:, np.newaxis])[0]
        damages = np.exp(log_damages - log_damages.max(axis=1, keepdims=True))
        return np.asarray(damages / damages.sum(axis=1, keepdims=True))
