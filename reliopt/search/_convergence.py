"""How a front grew, and whether it had stopped growing."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from reliopt.search._archive import hypervolume, non_dominated
from reliopt.search._scales import by_rank, finite, stretch_for

_CHECKPOINTS = 40
_LARGE_FRONT = 30_000
_LAST_STRETCH = 0.2
"""The share of a run in which a gain means that the front was still improving."""
_HYPERVOLUME_GAIN = 0.005
_RELATIVE_GAIN = 0.001
_AS_GOOD_AS_ZERO = 1e-6
"""A best value this small beside the whole improvement counts as 0."""
# Past three objectives a hypervolume is estimated: along as many directions as this much work allows.
_ESTIMATE_WORK = 5e6
_DIRECTIONS = (32, 4096)


@dataclass(frozen=True)
class Convergence:
    """The state of a run at up to 40 points along it."""

    evaluations: list[int]
    front_size: list[int]
    progress: list[float]
    """From 0, before any design was feasible, to 1 for the final front."""
    label: str
    """What `progress` measures, as the title of an axis."""
    still_improving: bool
    """Whether the last fifth of the evaluations made a difference that matters."""


def convergence(objectives: ArrayLike, feasible: ArrayLike) -> Convergence:
    """The record of a run, from its minimised objectives in the order that they were evaluated."""
    values = np.asarray(objectives, dtype=np.float64)
    if values.size == 0:
        return Convergence([], [], [], "Progress", still_improving=False)
    usable = np.asarray(feasible, dtype=np.bool_) & ~np.isnan(values).any(axis=1)
    values = finite(values)
    ends = _checkpoints(values, usable)
    fronts = _fronts(values, usable, ends)
    earlier = max(int(np.searchsorted(ends, (1 - _LAST_STRETCH) * len(values), side="right")) - 1, 0)

    single = values.shape[1] == 1
    if not len(fronts[-1]):
        progress, improving = np.zeros(len(ends)), False
    elif single:
        progress, improving = _follow_best(values[:, 0], usable, fronts, earlier)
    else:
        progress = _hypervolumes(values, fronts)
        improving = bool(progress[earlier] < 1 - _HYPERVOLUME_GAIN)
    label = "Share of the final improvement" if single else "Share of the final hypervolume, by rank"
    return Convergence(ends.tolist(), [len(rows) for rows in fronts], progress.tolist(), label, improving)


def _checkpoints(values: NDArray[np.float64], usable: NDArray[np.bool_]) -> NDArray[np.intp]:
    """Counts of evaluations, evenly spaced. A large front gets fewer, since each one sorts it again."""
    work = np.count_nonzero(non_dominated(values[usable])) * max(values.shape[1] - 1, 1) ** 2
    count = _CHECKPOINTS if work <= _LARGE_FRONT else _CHECKPOINTS // 4
    return np.unique(-(-np.arange(1, count + 1) * len(values) // count))


def _fronts(
    values: NDArray[np.float64], usable: NDArray[np.bool_], ends: NDArray[np.intp]
) -> list[NDArray[np.intp]]:
    fronts, front = [], np.empty(0, dtype=np.intp)
    for start, end in zip([0, *ends[:-1]], ends, strict=True):
        rows = np.concatenate([front, start + np.flatnonzero(usable[start:end])])
        front = rows[non_dominated(values[rows])]
        fronts.append(front)
    return fronts


def _follow_best(
    values: NDArray[np.float64], usable: NDArray[np.bool_], fronts: list[NDArray[np.intp]], earlier: int
) -> tuple[NDArray[np.float64], bool]:
    first = values[usable.argmax()]
    trail = np.array([first, *(values[rows[0]] if len(rows) else first for rows in fronts)])
    stretch = stretch_for(values[usable])
    if stretch is not np.positive:
        trail, tolerance = stretch(trail), _RELATIVE_GAIN
    else:
        # The floor is for a best value that closes in on 0, and so gains in proportion for ever.
        tolerance = _RELATIVE_GAIN * max(abs(trail[-1]), _AS_GOOD_AS_ZERO * (trail[0] - trail[-1]))
    gains = trail[0] - trail[1:]
    found = np.array([len(rows) > 0 for rows in fronts])
    progress = gains / gains[-1] if gains[-1] > 0 else found.astype(np.float64)
    return progress, bool(not found[earlier] or gains[-1] - gains[earlier] > tolerance)


def _hypervolumes(values: NDArray[np.float64], fronts: list[NDArray[np.intp]]) -> NDArray[np.float64]:
    """On a scale of ranks every design of the final front counts alike, however its values crowd."""
    final = values[fronts[-1]]
    ever = np.unique(np.concatenate(fronts))
    ranks = by_rank(values[ever], final)
    directions = int(np.clip(_ESTIMATE_WORK / final.size, *_DIRECTIONS))
    volumes = [hypervolume(ranks[np.searchsorted(ever, rows)], directions=directions) for rows in fronts]
    return np.divide(volumes, volumes[-1])
