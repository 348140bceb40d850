"""The front of a study that samples.

A search keeps the designs that were lucky, so the values that it saw are too good. Its finalists are
evaluated again on fresh seeds, and judged on those means alone.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from reliopt.extension import Scores
from reliopt.search import non_dominated
from reliopt.study import Evaluations, Outline

Rows = NDArray[np.intp]
Floats = NDArray[np.float64]

_ROUNDS = 10
"""How often stand-ins are called up for finalists that break a limit."""
_ROUNDS_BY_RANK = 4
_LAST_RESORTS = 8


@dataclass(frozen=True)
class Finalists:
    """Designs that have been evaluated on every fresh seed."""

    rows: Rows
    """Which of the search's evaluations they are."""
    means: Evaluations
    errors: dict[str, Floats]
    """The standard error of each mean, by column."""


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
    places = np.hstack([scores.objectives[both], scores.constraints[both]]).clip(-1e100, 1e100)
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


def averaged(outline: Outline, search: Evaluations, rows: Rows, seeds: Sequence[Evaluations]) -> Finalists:
    """The means over the fresh seeds. A design that fails or cannot work on any one is taken to do so."""
    designs = search.take(rows)
    keys, samples = designs.keys(), []
    for seed in seeds:
        place = {key: row for row, key in enumerate(seed.keys())}
        samples.append(seed.take(np.array([place[key] for key in keys], dtype=np.intp)))
    joined = Evaluations.join(samples, outline)
    status = joined.status.reshape(len(seeds), len(rows))
    worst = status.argmax(axis=0), np.arange(len(rows))
    means, errors = {}, {}
    for name, column in joined.columns.items():
        table = column.reshape(len(seeds), len(rows))
        if column.dtype == object or name == "distance":
            means[name] = table[worst]
            continue
        # A value that does not vary keeps every digit, which a mean would not promise.
        steady = (table == table[0]).all(axis=0)
        with np.errstate(all="ignore"):
            means[name] = np.where(steady, table[0], table.mean(axis=0))
            errors[name] = np.where(steady, 0.0, table.std(axis=0, ddof=1) / np.sqrt(len(seeds)))
    return Finalists(rows, Evaluations(designs.points, status[worst], means), errors)
