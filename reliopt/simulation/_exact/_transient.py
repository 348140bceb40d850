"""The chances of a Markov chain as time goes on, by uniformisation (Jensen, 1953).

The chain is seen as one that jumps at the ticks of a Poisson clock. That makes every term positive, so the
smallest chances keep their digits. A small chain squares the matrix of a short step again and again, whatever
its fastest rate. A large one follows its chances tick by tick, until they stand still.
"""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterator
from typing import Protocol

import numpy as np

from reliopt.simulation._diagram import Floats
from reliopt.simulation._exact._matrices import Transitions
from reliopt.simulation._exact._timeline import Mesh

NEGLIGIBLE = 1e-120
"""A smaller chance is dropped: its products would be subnormal numbers, which are slow."""
_TERMS = 12
"""Ticks within a first step, which has an eighth of one on average."""
_MARGIN = 1.1
"""The clock is faster than any state, so that the chance of staying is never a small difference."""
_FEW_STATES = 64
"""With so few, all the squares are worth keeping."""
_MOST_LENGTHS = 32
"""Of stretches, whose matrices are kept."""
_TICKS_AT_ONCE = 32
_DRIFT = 2e-8
"""How far chances that seem to stand still could move in all the time that is left."""
# Work is counted in the time of one sparse multiplication and addition. These two are rough measures in it.
_TICK_OVERHEAD = 5000
_DENSE_OPERATION = 0.04


class TooSlow(Exception):
    """The work has passed its allowance."""


class Propagator(Protocol):
    def ahead(self, starts: Floats, mesh: Mesh) -> Floats:
        """The chances at the end of a stretch, from rows of chances at its start."""
        ...

    def observe(self, starts: Floats, mesh: Mesh, rewards: Floats) -> Floats:
        """The mean of each column of `rewards`, for each start at each point of the mesh."""
        ...


def dense_work(size: int, mesh: Mesh, starts: int) -> float:
    products = _TERMS + mesh.panels + mesh.steps.bit_length()
    return _DENSE_OPERATION * size**2 * (products * size + starts * mesh.panels * mesh.steps)


def tick_work(rates: Transitions) -> float:
    return _TICK_OVERHEAD + len(rates.weights) + 3 * rates.size


def ticks_in(mean: float) -> int:
    """More ticks than this come too seldom to matter, even to a state that needs many."""
    return math.ceil(mean + 10 * math.sqrt(mean) + 50)


def _flushed(chances: Floats) -> Floats:
    chances[chances < NEGLIGIBLE] = 0
    chances /= chances.sum(axis=-1, keepdims=True)
    return chances


class Dense:
    """Squares a matrix."""

    def __init__(self, rates: Transitions) -> None:
        leaving = rates.leaving()
        self._pace = float(leaving.max())
        self._shifted = rates.dense() + np.diag(self._pace - leaving)
        self._wholes: dict[float, Floats] = {}
        self._ladders: dict[float, list[Floats]] = {}

    def _doublings(self, mesh: Mesh) -> Iterator[Floats]:
        """The chances of going from state to state in the first step, in twice that, and so on to the end."""
        if mesh.length in self._ladders:
            yield from self._ladders[mesh.length]
            return
        step, identity = self._shifted * mesh.first_step, np.eye(len(self._shifted))
        matrix = identity
        for term in range(_TERMS, 0, -1):
            matrix = identity + step @ matrix / term
        yield _flushed(matrix)
        for _ in range(mesh.steps.bit_length() + mesh.panels - 2):
            matrix = _flushed(matrix @ matrix)
            yield matrix

    def ahead(self, starts: Floats, mesh: Mesh) -> Floats:
        if (whole := self._wholes.get(mesh.length)) is None:
            has_room = len(self._wholes) < _MOST_LENGTHS
            if has_room and len(self._shifted) <= _FEW_STATES:
                self._ladders[mesh.length] = list(self._doublings(mesh))
            whole = deque(self._doublings(mesh), 1).pop()
            if has_room:
                self._wholes[mesh.length] = whole
        return starts @ whole

    def observe(self, starts: Floats, mesh: Mesh, rewards: Floats) -> Floats:
        matrices, size = self._doublings(mesh), starts.shape[1]
        # Points by starts by states: evenly spaced over all that lies behind, whose image is the next panel.
        behind = starts[np.newaxis]
        while len(behind) < mesh.steps:
            behind = np.concatenate(
                [behind, (behind.reshape(-1, size) @ next(matrices)).reshape(behind.shape)]
            )
        means = [behind.reshape(-1, size) @ rewards]
        for _ in range(mesh.panels - 1):
            panel = behind.reshape(-1, size) @ next(matrices)
            means.append(panel @ rewards)
            behind = np.concatenate([behind[::2], panel.reshape(behind.shape)[::2]])
        means.append(starts @ next(matrices) @ rewards)
        return np.concatenate(means).reshape(-1, len(starts), rewards.shape[1]).swapaxes(0, 1)


class Sparse:
    """Follows the ticks, within an `allowance` of work."""

    def __init__(self, rates: Transitions, allowance: float) -> None:
        from scipy import sparse

        leaving = rates.leaving()
        self._pace = _MARGIN * float(leaving.max()) or 1e-300
        self._tick = (rates.sparse() / self._pace + sparse.diags_array(1 - leaving / self._pace)).T.tocsr()
        self._ticks_left = allowance / tick_work(rates)

    def _batches(self, start: Floats, length: float) -> Iterator[Floats]:
        """The chances after each tick from none on, some rows at a time, until they are of no more use."""
        chances = start.copy()
        for left in range(-(-ticks_in(self._pace * length) // _TICKS_AT_ONCE), 0, -1):
            self._ticks_left -= _TICKS_AT_ONCE
            if self._ticks_left < 0:
                raise TooSlow
            batch = np.empty((_TICKS_AT_ONCE, len(start)))
            for row in batch:
                row[:], chances = chances, self._tick @ chances
            yield batch
            # No later batch can change any chance by a greater factor than this one has.
            allowed = max(_DRIFT / left, 1e-14) * batch[0] + NEGLIGIBLE * 1e20
            if np.all(np.abs(_flushed(chances) - batch[0]) <= allowed):
                return

    def ahead(self, starts: Floats, mesh: Mesh) -> Floats:
        ends = np.zeros(starts.shape)
        weights = _poisson(self._pace * mesh.length, 0, ticks_in(self._pace * mesh.length) + _TICKS_AT_ONCE)
        for start, end in zip(starts, ends, strict=True):
            done, last = 0, start
            for batch in self._batches(start, mesh.length):
                end += weights[done : done + len(batch)] @ batch
                done, last = done + len(batch), batch[-1]
            end += weights[done:].sum() * last
        return ends

    def observe(self, starts: Floats, mesh: Mesh, rewards: Floats) -> Floats:
        series = [
            np.concatenate([batch @ rewards for batch in self._batches(each, mesh.length)]) for each in starts
        ]
        known = max(map(len, series))
        table = np.stack([np.pad(each, ((0, known - len(each)), (0, 0)), "edge") for each in series], axis=1)
        means = np.empty((len(mesh.offsets), *table.shape[1:]))
        for point, mean in zip(means, (self._pace * mesh.offsets).tolist(), strict=True):
            end = ticks_in(mean)
            first = max(2 * math.floor(mean) - end, 0)
            if first >= known:
                point[:] = table[-1]
                continue
            weights = _poisson(mean, first, end)
            point[:] = np.tensordot(weights[: known - first], table[first:end], 1)
            point += weights[known - first :].sum() * table[-1]
        return means.swapaxes(0, 1)


def _poisson(mean: float, first: int, end: int) -> Floats:
    """The chances of so many ticks, which are all that matter. Each follows from the one before."""
    with np.errstate(divide="ignore"):
        logarithms = np.append(0.0, np.cumsum(np.log(mean / np.arange(first + 1, end))))
    chances = np.exp(logarithms - logarithms.max())
    return np.asarray(chances / chances.sum())
