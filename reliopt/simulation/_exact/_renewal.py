"""A unit with any life and repair time, from all new: the alternating renewal equation on a lattice.

The chance of a first failure in each cell is exact. Later lives and repairs are split between the nearest
lattice points in a way that keeps their mean, so a repair may be far shorter than a cell, and the error falls
with the square of the cell's width. Sums of times are products of generating functions. The start of the
horizon is solved again on ever finer lattices.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from reliopt.life import Exponential, Life
from reliopt.simulation._diagram import Floats
from reliopt.simulation._exact._timeline import Timeline
from reliopt.simulation._system import Part, constant_rate

_CELLS_FOR_A_STEP = 16
_LATTICES, _ZOOM = 5, 8
# Generating functions are sampled inside the unit circle, where aliasing and rounding are both about 1e-12.
_PADDING, _DAMPING = 4, 28.0
_HAZARDS = np.concatenate([np.geomspace(1e-12, 0.1, 60), np.linspace(0.15, 4, 60), np.linspace(4.5, 36, 40)])
"""A distribution is integrated in pieces that end at these cumulative hazards, however narrow it is."""
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(3)
_JUST_BEFORE = 1 - 1e-14  # a failure that falls on the horizon is not counted


class Failure(NamedTuple):
    """One way in which a unit fails."""

    share: float
    tasks: Sequence[Life]


@dataclass(frozen=True)
class _Stressed(Life):
    life: Life
    pace: float
    factor: float

    def cumulative_hazard(self, time: ArrayLike, /) -> Any:
        return self.factor * self.life.cumulative_hazard(self.pace * np.asarray(time))

    def corners(self) -> tuple[float, ...]:
        return tuple(corner / self.pace for corner in self.life.corners())


def under_stress(part: Part, stress: float) -> Life:
    """A part's life under a constant stress factor."""
    if (rate := constant_rate(part.life)) is not None or not stress:
        return Exponential((rate or 0.0) * stress)
    life = part.life.cut_at_zero()
    if stress == 1:
        return life
    return (
        _Stressed(life, stress, 1.0) if part.stress_model == "accelerated" else _Stressed(life, 1.0, stress)
    )


def cell_means(
    life: Life, failures: Sequence[Failure], horizon: float, timeline: Timeline
) -> tuple[Floats, Floats]:
    """The chance of being down and the failures an hour, as means over the cell of each point.

    Means, since a point could miss the failures of a narrow life altogether.
    """
    cells = _CELLS_FOR_A_STEP * timeline.steps
    lifetime = _Time(life)
    repairs = [(share, [_Time(task.cut_at_zero()) for task in tasks]) for share, tasks in failures]
    edges, totals = [np.zeros(1)], [np.zeros((2, 1))]
    for level in reversed(range(_LATTICES)):
        width = horizon / _ZOOM**level / cells
        first = 0 if len(edges) == 1 else cells // _ZOOM
        sums = np.cumsum(_solve(lifetime, repairs, width, cells), axis=1)
        edges.append(width * np.arange(first + 1, cells + 1))
        totals.append(sums[:, first:] + (totals[-1][:, -1:] - sums[:, [first - 1]] if first else 0))
    starts, ends = timeline.cells()
    times = np.concatenate(edges)
    down, failed = (
        np.maximum(np.interp(ends, times, total) - np.interp(starts, times, total), 0) / (ends - starts)
        for total in np.hstack(totals)
    )
    return np.minimum(down, 1), failed


class _Time:
    """A distribution, and the times at which its integrals must be cut."""

    def __init__(self, life: Life) -> None:
        self.life = life
        self._cuts = np.append(life.time_at_hazard(_HAZARDS), life.corners())

    def on_lattice(self, width: float, cells: int) -> tuple[Floats, Floats]:
        """Its chances shared among the lattice points, and likewise the hours that it lasts."""
        edges = np.union1d(width * np.arange(cells + 1), self._cuts[self._cuts < width * cells])
        halves = np.diff(edges)[:, np.newaxis] / 2
        times = edges[:-1, np.newaxis] + halves * (1 + _NODES)
        cell = np.minimum((times[:, 1] / width).astype(np.intp), cells - 1)
        hours = self.life.reliability(times) * halves * _WEIGHTS
        later = (hours * (times / width - cell[:, np.newaxis])).sum(axis=1)
        whole, later = np.bincount(cell, hours.sum(axis=1), cells), np.bincount(cell, later, cells)
        return -np.diff(whole / width, prepend=1.0), whole - later + np.append(0.0, later[:-1])


def _solve(life: _Time, repairs: Sequence[tuple[float, list[_Time]]], width: float, cells: int) -> Floats:
    """The hours down and the failures in each cell."""
    size = _PADDING * cells
    damping = np.exp(-_DAMPING / size * np.arange(cells))

    def transform(values: Floats) -> Any:
        return np.fft.rfft(values * damping, size)

    repair = in_repair = 0.0
    for share, tasks in repairs:
        reached = share
        for task in tasks:
            chances, hours = task.on_lattice(width, cells)
            in_repair, reached = in_repair + reached * transform(hours), reached * transform(chances)
        repair += reached
    first = np.diff(life.life.unreliability(width * np.arange(1, cells + 1) * _JUST_BEFORE), prepend=0.0)
    failures = transform(first) / (1 - repair * transform(life.on_lattice(width, cells)[0]))
    return np.asarray(np.fft.irfft([failures * in_repair, failures], size)[:, :cells] / damping)
