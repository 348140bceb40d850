"""The front of a study that samples.

A search keeps the designs that were lucky, so the values that it saw are too good. Its finalists are
evaluated again on fresh seeds, and judged on those means alone.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from reliopt.extension import Scores
from reliopt.search import non_dominated
from reliopt.study import Evaluations, Outline

_ROUNDS = 11
"""How often stand-ins are called up for finalists that break a limit; each round calls twice as many."""


@dataclass(frozen=True)
class Finalists:
    """Designs that have been evaluated on every fresh seed."""

    rows: NDArray[np.intp]
    """Which of the search's evaluations they are."""
    means: Evaluations
    errors: dict[str, NDArray[np.float64]]
    """The standard error of each mean, by column."""
    waiting: NDArray[np.intp]
    """The evaluations that are to become finalists, but lack a seed."""


def choose(
    outline: Outline, stored: Mapping[int, Evaluations], scores: Scores, replications: int
) -> Finalists:
    """The finalists so far. They follow from the search's results alone, resumed or not."""
    search = stored[0]
    empty = search.take(slice(0))
    seeds = [stored.get(replicate, empty) for replicate in range(1, replications + 1)]
    places = [{key: row for row, key in enumerate(seed.keys())} for seed in seeds]
    pool = np.flatnonzero(scores.violation == 0)
    finalists = Finalists(pool[:0], empty, {}, pool[:0])
    for round_number in range(_ROUNDS):
        called = _best(scores.objectives, pool, 2**round_number)
        rows = np.concatenate([finalists.rows, called])
        keys = search.take(rows).keys()
        if not all(key in place for place in places for key in keys):
            return Finalists(finalists.rows, finalists.means, finalists.errors, called)
        samples = [seed.take([place[key] for key in keys]) for seed, place in zip(seeds, places, strict=True)]
        finalists = Finalists(rows, *_averaged(outline, samples), pool[:0])
        sound = rows[finalists.means.scores(outline).violation == 0]
        if len(sound) == len(rows):
            break
        pool = np.setdiff1d(pool, called)
        pool = pool[~_dominated(scores.objectives[pool], scores.objectives[sound])]
        if not len(pool):
            break
    return finalists


def _best(objectives: NDArray[np.float64], pool: NDArray[np.intp], least: int) -> NDArray[np.intp]:
    """Whole layers of the pool, from the front inward, until there are enough."""
    chosen = np.zeros(len(pool), dtype=bool)
    while chosen.sum() < min(least, len(pool)):
        rest = np.flatnonzero(~chosen)
        chosen[rest[non_dominated(objectives[pool[rest]])]] = True
    return pool[chosen]


def _dominated(objectives: NDArray[np.float64], others: NDArray[np.float64]) -> NDArray[np.bool_]:
    beaten = np.zeros(len(objectives), dtype=bool)
    for other in others:
        beaten |= (other <= objectives).all(axis=1)
    return beaten


def _averaged(
    outline: Outline, samples: list[Evaluations]
) -> tuple[Evaluations, dict[str, NDArray[np.float64]]]:
    """A design that fails or cannot work on any one seed is taken to do so."""
    count = len(samples[0])
    joined = Evaluations.join(samples, outline)
    status = joined.status.reshape(len(samples), count)
    worst = status.argmax(axis=0), np.arange(count)
    means, errors = {}, {}
    for name, column in joined.columns.items():
        table = column.reshape(len(samples), count)
        if column.dtype == object or name == "distance":
            means[name] = table[worst]
            continue
        # A value that does not vary keeps every digit, which a mean would not promise.
        steady = (table == table[0]).all(axis=0)
        with np.errstate(all="ignore"):
            means[name] = np.where(steady, table[0], table.mean(axis=0))
            errors[name] = np.where(steady, 0.0, table.std(axis=0, ddof=1) / np.sqrt(len(samples)))
    return Evaluations(samples[0].points, status[worst], means), errors
