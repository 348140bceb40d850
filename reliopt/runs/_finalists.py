"""The front of a study that samples.

A search keeps the designs that were lucky, so the values that it saw are too good. Its finalists are
evaluated again on fresh seeds, and judged on those means alone.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from reliopt.extension import Scores
from reliopt.outline import LARGEST_VIOLATION, Outline
from reliopt.search import non_dominated
from reliopt.store import Finalists

Rows = NDArray[np.intp]

_ROUNDS = 10
"""How often stand-ins are called up for finalists that break a limit."""
_ROUNDS_BY_RANK = 4
"""In these first rounds the next layers of the front are called up too, twice as many each time."""
_LAST_RESORTS = 8


def choose(outline: Outline, scores: Scores, confirm: Callable[[Rows], Finalists]) -> Rows:
    """The search's front, and stand-ins for those of it that `confirm` finds to break a limit."""
    pool = np.flatnonzero(scores.violation == 0)
    rows = _best(scores, pool, 1)
    for round_number in range(1, _ROUNDS + 1):
        means = confirm(rows).means.scores(outline)
        sound = rows[means.violation == 0]
        if len(sound) == len(rows):
            return rows
        pool = np.setdiff1d(pool, rows)
        for objectives in scores.objectives[sound]:
            pool = pool[(scores.objectives[pool] < objectives).any(axis=1)]
        # A search crowds thousands of designs against a limit, so the next best alone may never clear it.
        called = _best(scores, _likely_to_hold(scores, pool, rows, means), 2)
        if round_number <= _ROUNDS_BY_RANK:
            called = np.union1d(called, _best(scores, pool, 2**round_number))
        elif not len(sound):
            called = np.union1d(called, _spread(scores, pool))
        if not len(called):
            return rows
        rows = np.concatenate([rows, called])
    return confirm(rows).rows


def _best(scores: Scores, pool: Rows, least: int) -> Rows:
    """Whole layers of the pool, from the front inward, until there are enough."""
    chosen = np.zeros(len(pool), dtype=bool)
    while chosen.sum() < min(least, len(pool)):
        rest = np.flatnonzero(~chosen)
        chosen[rest[non_dominated(scores.objectives[pool[rest]])]] = True
    return pool[chosen]


def _likely_to_hold(scores: Scores, pool: Rows, finalists: Rows, means: Scores) -> Rows:
    """Those that meet the limits once their margins move as those of the most similar finalist did."""
    if not len(pool) or not scores.constraints.shape[1]:
        return pool[:0]
    from scipy.spatial import KDTree

    both = np.concatenate([finalists, pool])
    places = np.hstack([scores.objectives[both], scores.constraints[both]]).clip(
        -LARGEST_VIOLATION, LARGEST_VIOLATION
    )
    places /= np.where((spread := places.std(axis=0)) > 0, spread, 1.0)
    nearest = KDTree(places[: len(finalists)]).query(places[len(finalists) :])[1]
    with np.errstate(invalid="ignore"):
        expected = scores.constraints[pool] + (means.constraints - scores.constraints[finalists])[nearest]
    return np.extract(~(expected > 0).any(axis=1), pool)


def _spread(scores: Scores, pool: Rows) -> Rows:
    """Some designs from the best to the worst, and the one with the most room to its nearest limit."""
    if not len(pool):
        return pool
    ranked = pool[np.lexsort(scores.objectives[pool].T[::-1])]
    safest = pool[scores.constraints[pool].max(axis=1, initial=-np.inf).argmin()]
    return np.union1d(ranked[np.linspace(0, len(pool) - 1, _LAST_RESORTS).astype(np.intp)], [safest])
