"""A Markov chain in phases: it runs through a stretch of time, and then the tests move it at once."""

from __future__ import annotations

import math
from collections import Counter
from typing import Any

import numpy as np

from reliopt.simulation._diagram import Floats
from reliopt.simulation._exact._chain import Chain, Test
from reliopt.simulation._exact._stationary import eliminate
from reliopt.simulation._exact._timeline import Stretch, Timeline
from reliopt.simulation._exact._transient import NEGLIGIBLE, Dense, Propagator, TooSlow

_MOST_DENSE_TEST = 200
"""States for which a test is a dense matrix."""
_STATES_FOR_EACH_REPEAT = 20
"""A kind of stretch that comes often enough gets one matrix for itself and its tests."""
_MOST_ROUNDS = 1000
_SETTLED = 1e-11


class Walk:
    def __init__(self, chain: Chain, propagator: Propagator, timeline: Timeline, size: int) -> None:
        self._chain, self._propagator, self._timeline, self._size = chain, propagator, timeline, size
        self._meshes = {mesh.length: mesh for mesh in timeline.groups}
        self._tests: dict[Test, Any] = {
            test: moves.dense() if size <= _MOST_DENSE_TEST else moves.sparse()
            for test, (moves, _) in chain.tests.items()
        }
        self._shortcuts: dict[tuple[float, tuple[Test, ...]], Floats] = {}
        if isinstance(propagator, Dense):
            for (length, tests), times in Counter(stretch[1:] for stretch in timeline.stretches).items():
                if tests and (times - 1) * _STATES_FOR_EACH_REPEAT > size:
                    self._shortcuts[length, tests] = self._through(np.eye(size), Stretch(0, length, tests))

    def means(self, columns: Floats, long_run: bool, summed: bool) -> tuple[Floats, Floats]:
        """Each column's mean at each point, and what the tests add to the tallies, plain and discounted."""
        timeline, size = self._timeline, self._size
        rows = np.zeros((len(timeline.stretches) + 1, size + self._chain.tallies.shape[1]))
        rows[0, :size] = self._periodic() if long_run else np.eye(1, size)
        for number, stretch in enumerate(timeline.stretches):
            if stretch.tests:
                rows[number + 1] = self._through(rows[number : number + 1, :size], stretch)
        times = np.array([0.0, *(stretch.start + stretch.length for stretch in timeline.stretches)])
        worth = np.stack([np.ones(len(times)), np.exp(-timeline.discount * times)])
        means = []
        for mesh, numbers in timeline.groups.items():
            starts, scales = rows[numbers, :size], np.ones(1)
            if summed:
                # From the first of them, so that a steep discount leaves something to start with.
                fading = np.exp(-timeline.discount * (times[numbers] - times[numbers[0]]))
                alike = not timeline.discount or len(numbers) == 1
                starts = np.array([starts.mean(axis=0), *([] if alike else [fading @ starts / fading.sum()])])
                scales = worth[:, numbers].sum(axis=1)
            observed = self._propagator.observe(starts, mesh, columns) * scales[:, np.newaxis, np.newaxis]
            means.append(observed.reshape(-1, columns.shape[1]))
        return np.concatenate(means).T, worth @ rows[:, size:]

    def _through(self, chances: Floats, stretch: Stretch) -> Floats:
        """The chances after a stretch and its tests, and beside them what those add to the tallies."""
        if (shortcut := self._shortcuts.get(stretch[1:])) is not None:
            return chances @ shortcut
        chances = self._propagator.ahead(chances, self._meshes[stretch.length])
        tallies = np.zeros((len(chances), self._chain.tallies.shape[1]))
        for test in stretch.tests:
            if test in self._tests:
                tallies += chances @ self._chain.tests[test][1]
                chances = chances @ self._tests[test]
        return np.hstack([chances, tallies])

    def _periodic(self) -> Floats:
        """The chances that come again after each round of the tests."""

        def one_round(chances: Floats) -> Floats:
            for stretch in self._timeline.stretches:
                chances = self._through(chances, stretch)[:, : self._size]
            return chances

        if isinstance(self._propagator, Dense):
            return eliminate(one_round(np.eye(self._size)))
        chances = np.eye(1, self._size)
        for _ in range(_MOST_ROUNDS):
            before, chances = chances, one_round(chances)
            if np.all(np.abs(chances - before) <= _SETTLED * chances + math.sqrt(NEGLIGIBLE)):
                return chances
        raise TooSlow
