"""A block whose units are independent: one unit is solved, and the binomial distribution counts them."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from reliopt.errors import InputError
from reliopt.life import exponential
from reliopt.simulation._diagram import Floats
from reliopt.simulation._exact._join import Course, Tallies
from reliopt.simulation._exact._markov import MarkovSection
from reliopt.simulation._exact._renewal import Failure, cell_means, under_stress
from reliopt.simulation._exact._sections import Section, demand_of, repair_rate, stress_of
from reliopt.simulation._exact._timeline import Timeline
from reliopt.simulation._system import System, constant_rate

_FEW_UNITS = 20
_RENEWAL_PACE = 2.0**15
"""Over the horizon: the timeline begins finely, since failures may be frequent at first."""


class IndependentUnits:
    """A section of one block, in which all units run and each has its own crew and spares."""

    stores: tuple[int, ...] = ()

    def __init__(self, system: System, section: Section, long_run: bool) -> None:
        self.blocks, self._long_run = section.blocks, long_run
        self._block = block = system.blocks[section.blocks[0]]
        self._demand, self._horizon = demand_of(system), system.horizon
        self._lives = [under_stress(part, stress_of(system, part)) for part in block.parts]
        self._rates = [constant_rate(life) for life in self._lives]
        self._repairs = [repair_rate(part) for part in block.parts]
        self.needs_renewal = bool(block.count) and not long_run and None in (*self._rates, *self._repairs)
        self.states, self.pace, self._chain = 0, 0.0, None
        if self.needs_renewal:
            self.pace = _RENEWAL_PACE / system.horizon
        elif block.count and not long_run:
            unit = replace(block, count=1, needed=1, max_running=None, capacity=None)
            if len(block.parts) > 1:
                alone = replace(system, blocks=[unit], structure=None, groups={})
                self._chain = MarkovSection(alone, Section((0,), ("parts",)), long_run)
                self.pace = 2 * block.count * self._chain.pace
            elif self._repairs[0] != math.inf:
                self.pace = block.count * (
                    (self._rates[0] or 0.0) * block.parts[0].count + (self._repairs[0] or 0.0)
                )

    def course(self, timeline: Timeline | None) -> tuple[Course, Tallies]:
        block, nothing = self._block, np.zeros(1)
        if not block.count:
            absent = Course(self.blocks, np.zeros((1, 1)), np.ones((1, 1)), np.zeros((1, 1, 1)))
            return absent, Tallies(np.zeros((2 * len(block.parts), 1)), nothing, nothing)
        up, down, failures = (
            self._in_the_long_run() if timeline is None or self._long_run else self._at(timeline)
        )
        # A repair that takes no time makes no outage.
        lasting = [
            1 - math.prod(float(task.cut_at_zero().unreliability(0.0)) for task in part.tasks)
            for part in block.parts
        ]
        amounts, chances = self._levels(up, down)
        falls = np.zeros((len(amounts), 1, len(up)))
        falls[-1, 0] = (
            block.count * (lasting @ failures) * _exactly(block.needed - 1, block.count - 1, up, down)
        )
        course = Course(self.blocks, np.array(amounts)[:, np.newaxis], np.array(chances), falls)
        return course, Tallies(block.count * np.vstack([failures, failures]), nothing, nothing)

    def _in_the_long_run(self) -> tuple[Floats, Floats, Floats]:
        """A unit's chances of being up and down, and each part's failures an hour.

        A part ages only while its unit runs, so each running hour brings MTTR / MTTF hours of its repairs.
        """
        rates, repairs = [], []
        for part, life in zip(self._block.parts, self._lives, strict=True):
            mttf, mttr = float(life.mttf()), sum(float(task.cut_at_zero().mttf()) for task in part.tasks)
            if not (mttf > 0 and mttr < math.inf):
                raise InputError(
                    f"{part.name}: the long run needs a mean life above 0, and a finite mean repair"
                )
            rates.append(part.count / mttf)
            repairs.append(rates[-1] * mttr)
        up = np.array([1 / (1 + sum(repairs))])
        return up, up * sum(repairs), np.outer(rates, up)

    def _at(self, timeline: Timeline) -> tuple[Floats, Floats, Floats]:
        parts = self._block.parts
        rates = np.array([(rate or 0.0) * part.count for rate, part in zip(self._rates, parts, strict=True)])
        if self.needs_renewal:
            life, shares = self._lives[0], np.ones(1)
            if self._block.parts_per_unit > 1:  # all lives are exponential, so the first to end is too
                life, shares = exponential(rates.sum()), rates / (rates.sum() or 1.0)
            kinds = [Failure(share, part.tasks) for share, part in zip(shares.tolist(), parts, strict=True)]
            down, failures = cell_means(life, kinds, self._horizon, timeline)
            return 1 - down, down, np.outer(shares, failures)
        if self._chain is not None:
            works = self._chain.chain.sound[:, 0] > 0
            (up, down), _ = self._chain.observe(np.stack([works, ~works], axis=1).astype(float), timeline)
        elif self._repairs[0] == math.inf or not rates[0]:
            up, down = np.ones(1), np.zeros(1)
        else:
            repair = self._repairs[0] or 0.0
            total = rates[0] + repair
            up = (repair + rates[0] * np.exp(-total * timeline.times)) / total
            down = rates[0] * -np.expm1(-total * timeline.times) / total
        return up, down, np.outer(rates, up)

    def _levels(self, up: Floats, down: Floats) -> tuple[list[float], list[Floats]]:
        """What the block can carry, and the chance of each amount."""
        block = self._block
        enough = block.needed
        while enough < block.count and block.carries(enough) < self._demand:
            enough += 1
        partial = range(block.needed, enough)
        return [0.0, *map(block.carries, partial), min(block.carries(enough), self._demand)], [
            _at_least(block.count - block.needed + 1, block.count, down, up),
            *(_exactly(running, block.count, up, down) for running in partial),
            _at_least(enough, block.count, up, down),
        ]


def _exactly(number: int, count: int, chance: Floats, otherwise: Floats) -> Floats:
    ways = math.lgamma(count + 1) - math.lgamma(number + 1) - math.lgamma(count - number + 1)
    logarithm = np.full(len(chance), ways)
    with np.errstate(divide="ignore"):
        for times, each in ((number, chance), (count - number, otherwise)):
            logarithm += times * np.log(each) if times else 0
    return np.asarray(np.exp(logarithm))


def _at_least(number: int, count: int, chance: Floats, otherwise: Floats) -> Floats:
    if count <= _FEW_UNITS:
        return sum(
            (_exactly(more, count, chance, otherwise) for more in range(number, count + 1)), 0 * chance
        )
    from scipy.special import betainc

    return np.asarray(betainc(number, count - number + 1, np.minimum(chance, 1)))
