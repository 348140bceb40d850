"""A section that is a Markov chain, followed along a timeline or into the long run."""

from __future__ import annotations

import math
from contextlib import suppress
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from reliopt.simulation._diagram import Floats
from reliopt.simulation._exact import _transient as transient
from reliopt.simulation._exact._chain import build_chain
from reliopt.simulation._exact._join import Course, Tallies
from reliopt.simulation._exact._matrices import Transitions
from reliopt.simulation._exact._sections import Section, beyond_reach, demand_of
from reliopt.simulation._exact._stationary import stationary
from reliopt.simulation._exact._timeline import Timeline
from reliopt.simulation._exact._transient import Dense, Propagator, Sparse, TooSlow
from reliopt.simulation._exact._walk import Walk
from reliopt.simulation._system import System

# Work, as `_transient` counts it: some milliseconds, a tenth of a second, and about a minute.
_LITTLE_WORK, _SOME_WORK, _MOST_WORK = 1e7, 6e7, 6e10
_MOST_DENSE_STATES = 4000
_PASSES_FOR_THE_LONG_RUN = 5


class MarkovSection:
    """Its states fall into patterns, in each of which every block carries one amount."""

    def __init__(self, system: System, section: Section, long_run: bool) -> None:
        self.blocks, self._ties, self._long_run = section.blocks, section.ties, long_run
        self.chain = chain = build_chain(system, section)
        self.states, self.stores = chain.rates.size, chain.stores
        self.pace = float(chain.rates.leaving().max())
        blocks, demand = [system.blocks[number] for number in section.blocks], demand_of(system)
        works = chain.sound >= [block.needed for block in blocks]
        capacities = [block.capacity or demand for block in blocks]
        amounts = np.where(works, np.minimum(chain.sound * capacities, demand), 0.0)
        self.pattern_of = np.zeros(self.states, np.intp)
        for column in amounts.T:
            levels, level = np.unique(column, return_inverse=True)
            _, first, self.pattern_of = np.unique(
                self.pattern_of * len(levels) + level, return_index=True, return_inverse=True
            )
        self.patterns: Floats = amounts[first]
        _, sources, targets, rates = chain.rates
        self.falls = np.stack(
            [np.bincount(sources, rates * (up[sources] & ~up[targets]), self.states) for up in works.T]
        )
        """The rate at which each block goes down, from each state."""

    def course(self, timeline: Timeline | None) -> tuple[Course, Tallies]:
        size, count = self.patterns.shape
        member = np.eye(size)[self.pattern_of]
        falls = (member[:, :, np.newaxis] * self.falls.T[:, np.newaxis]).reshape(self.states, -1)
        means, tallies = self.observe(np.hstack([member, falls]), timeline)
        return Course(
            self.blocks, self.patterns, means[:size], means[size:].reshape(size, count, -1)
        ), tallies

    def observe(
        self, rewards: Floats, timeline: Timeline | None, *, summed: bool = False
    ) -> tuple[Floats, Tallies]:
        """The mean of each column of `rewards` at each point; with no timeline, in the long run.

        If `summed`, the stretches of one length are added up, as `Timeline.summed` has them.
        """
        columns = np.hstack([rewards, self.chain.tallies])
        if timeline is None or (self._long_run and not self.chain.tests):
            means, at_tests = (self._stationary @ columns)[:, np.newaxis], np.zeros((2, 1))
        else:
            try:
                means, at_tests = self._follow(columns, timeline, summed)
            except TooSlow:
                raise beyond_reach(
                    f"the Markov chain of {self.states:,} states, which {' and '.join(self._ties)} can tie "
                    "together, takes too long to follow through time",
                    "have fewer units, or a shorter horizon or none",
                ) from None
        return means[: rewards.shape[1]], Tallies(means[rewards.shape[1] :], *at_tests)

    @cached_property
    def _stationary(self) -> Floats:
        return stationary(self.chain.rates)

    def _follow(self, columns: Floats, timeline: Timeline, summed: bool) -> tuple[Floats, Floats]:
        """By whichever method is less work. Only a trial shows how soon a sparse chain stands still."""

        def walk(propagator: Propagator) -> tuple[Floats, Floats]:
            return Walk(self.chain, propagator, timeline, len(columns)).means(columns, self._long_run, summed)

        rates = self.chain.rates
        dense = _dense_work(rates.size, timeline)
        if dense > _LITTLE_WORK and not self.chain.tests:
            with suppress(TooSlow):
                return walk(Sparse(rates, min(dense, _SOME_WORK)))
            # From all new, no state is ever likelier than its long-run chance over that of all new.
            kept = self._stationary >= transient.NEGLIGIBLE * self._stationary[0]
            rates, columns = _among(rates, kept), columns[kept]
            dense = _dense_work(rates.size, timeline)
        ticks = sum(
            transient.ticks_in(self.pace * mesh.length) * len(at) for mesh, at in timeline.groups.items()
        )
        passes = _PASSES_FOR_THE_LONG_RUN if self._long_run else 1
        is_hopeless = bool(self.chain.tests) and passes * ticks * transient.tick_work(rates) > dense
        if dense > _LITTLE_WORK and not is_hopeless:
            with suppress(TooSlow):
                return walk(Sparse(rates, min(dense, _MOST_WORK)))
        if dense > _MOST_WORK:
            raise TooSlow
        return walk(Dense(rates))


def _dense_work(size: int, timeline: Timeline) -> float:
    if size > _MOST_DENSE_STATES:
        return math.inf
    return sum(transient.dense_work(size, mesh, len(numbers)) for mesh, numbers in timeline.groups.items())


def _among(rates: Transitions, kept: NDArray[np.bool_]) -> Transitions:
    _, sources, targets, weights = rates.where(kept[rates.sources] & kept[rates.targets])
    numbers = np.cumsum(kept) - 1
    return Transitions(int(kept.sum()), numbers[sources], numbers[targets], weights)
