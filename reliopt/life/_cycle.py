"""One cycle of a renewal process, from a new unit to its replacement, as point masses."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from reliopt.life._base import Life
from reliopt.life._numerics import Floats, both_sides, chebyshev, stieltjes_rule

_ORDER = 4
# A smaller or earlier step is left among the spread failures: a lattice could not afford to meet it.
_SMALLEST_ATOM = 1e-7
_EARLIEST_ATOM = 5e-5
_NOBODY_LEFT = 50.0  # A cumulative hazard.
_MOST_PANELS = 20_000


class Renewal(NamedTuple):
    """The replacements of one unit over a horizon. The first unit is not counted."""

    failures: float
    """Expected number of failures."""
    planned: float
    """Expected number of planned replacements."""
    mean: float
    """Expected discounted cost of all replacements."""
    std: float
    """Standard deviation of that cost."""
    std_bound: float
    """The standard deviations of the first, second, … replacement, added up: never less than `std`."""


@dataclass(frozen=True)
class Costs:
    """What a replacement costs, and the rate an hour at which later payments are discounted."""

    failure: float
    planned: float
    discount: float


@dataclass(frozen=True)
class Atom:
    """An age at which a cycle ends with a chance above zero."""

    time: float
    chance: float
    otherwise: float
    """1 - chance, with its digits."""
    planned: bool


class Cycle:
    """The time to replacement, as far as it falls before `horizon`: some atoms, and a spread of failures."""

    def __init__(self, life: Life, horizon: float, replace_at: float) -> None:
        self.life = life
        self.horizon = horizon
        self.end = min(horizon, replace_at)
        corners = np.array([time for time in life.corners() if 0 < time <= self.end])
        self.atoms = self._find_atoms(corners, replace_at)
        """Likeliest first."""
        self.edges = self._resolve(corners)
        times, chances = self.spread(self.edges)
        self.times = np.append(times, [atom.time for atom in self.atoms])
        """With `chances`, a rule for any smooth function's expectation over cycles before the horizon."""
        self.chances = np.append(chances, [atom.chance for atom in self.atoms])
        self.planned = np.append(np.zeros(times.size), [atom.planned for atom in self.atoms])

    def _find_atoms(self, corners: Floats, replace_at: float) -> list[Atom]:
        life, atoms = self.life, []
        for time in corners:
            before = np.nextafter(time, 0)
            chance = life.reliability(before) - life.reliability(time)
            if chance > _SMALLEST_ATOM and time > _EARLIEST_ATOM * self.horizon:
                atoms.append(Atom(time, chance, life.unreliability(before) + life.reliability(time), False))
        if replace_at < self.horizon and life.reliability(replace_at) > 0:
            atoms.append(Atom(replace_at, life.reliability(replace_at), life.unreliability(replace_at), True))
        return sorted(atoms, key=lambda atom: -atom.chance)

    def _sample(self, edges: Floats) -> tuple[Floats, Floats]:
        """Points on each panel, and the chance of failing between the panel's start and each point."""
        times = edges[:-1, None] + np.diff(edges)[:, None] * chebyshev(_ORDER)[0]
        times[:, -1] = edges[1:]
        hazard = np.minimum(self.life.cumulative_hazard(times), 1e3)
        return times, np.exp(-hazard[:, :1]) * -np.expm1(hazard[:, :1] - hazard)

    def _resolve(self, corners: Floats) -> Floats:
        """Edges of panels on each of which the life is smooth, up to the age that no unit reaches."""
        edges = np.unique(np.concatenate([[0], self.end * 2.0 ** np.arange(-60, 1), both_sides(corners)]))
        hazard = self.life.cumulative_hazard(edges)
        allowed = 1e-9 * np.max(edges * np.exp(-hazard))
        edges = edges[: np.count_nonzero(hazard < _NOBODY_LEFT) + 1]
        while len(edges) < _MOST_PANELS:
            times, failed = self._sample(edges)
            roughness = np.abs(failed @ chebyshev(_ORDER)[1][:, -2:]).sum(axis=1) * np.diff(edges)
            finer = np.union1d(edges, times[roughness > allowed])
            if len(finer) == len(edges):
                break
            edges = finer
        return edges

    def spread(self, edges: Floats) -> tuple[Floats, Floats]:
        """Times and weights, a row for each panel, that stand for the failures other than the atoms."""
        times, failed = self._sample(edges)
        chances = failed @ stieltjes_rule(_ORDER).T
        chances[np.isin(edges[1:], [atom.time for atom in self.atoms if not atom.planned])] = 0
        chances[0, 0] += self.life.unreliability(0.0)
        return times, chances

    @property
    def _outlasts(self) -> float:
        return float(self.life.reliability(self.horizon)) if self.end == self.horizon else 0.0

    @cached_property
    def count(self) -> float:
        """Roughly how many cycles fill the horizon, long ones weighing more."""
        shares = self.times / self.end
        first, second = (self.chances @ shares**power + self._outlasts for power in (1, 2))
        return float(self.horizon / self.end * first / second)

    def keeps_time(self) -> bool:
        """Whether cycles are so alike that replacements still come in waves at the horizon."""
        wave = np.exp(2j * np.pi * self.count * self.times / self.horizon)
        return bool(abs(self.chances @ wave) ** self.count > 1e-5)

    @cached_property
    def replacement_range(self) -> tuple[int, int]:
        """Counts outside which the number of replacements falls with a chance below 1e-14 (Chernoff)."""
        tilts = 4.0 ** np.arange(10)
        weights = np.abs(self.chances)  # A steep tilt would magnify the few that are below zero.
        exponents = np.outer(tilts, self.times / self.horizon)
        decay = -np.log(np.clip(np.exp(-exponents) @ weights, 1e-300, 1 - 1e-16))
        most = int(np.min((tilts + 33) / decay)) + 2
        if self._outlasts * most > 1e-14:
            return 0, most
        usable = exponents.max(axis=1) < 700
        growth = np.log(np.maximum(np.exp(exponents[usable]) @ weights, 1 + 1e-15))
        return int(np.clip(np.max((tilts[usable] - 33) / growth), 0, most - 1)), most

    def payments(self, costs: Costs) -> Floats:
        """What the end of a cycle at each of `times` costs, discounted to the cycle's start."""
        return np.exp(-costs.discount * self.times) * np.where(self.planned, costs.planned, costs.failure)

    def endless_costs(self, costs: Costs, earlier: Floats) -> tuple[Floats, Floats]:
        """With no horizon, the cost of the replacement after `earlier` others: its mean, variance / mean²."""
        lost, paid = -np.expm1(-costs.discount * self.times), self.payments(costs)
        loss, price = self.chances @ lost, self.chances @ paid
        if price < 1e-100 or loss >= 1:
            return np.zeros(len(earlier)), np.zeros(len(earlier))
        timing = np.log1p(max(0.0, float(self.chances @ ((lost - loss) / (1 - loss)) ** 2)))
        last = np.log1p(max(0.0, float(self.chances @ (paid / price - 1) ** 2)))
        return price * np.exp(earlier * np.log1p(-loss)), np.expm1(np.minimum(last + earlier * timing, 700))
