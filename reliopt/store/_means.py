"""The finalists of a study that samples, as their means and standard errors over fresh seeds."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from reliopt.outline import DISTANCE, Column, Evaluations, Floats, Outline, Role

Rows = NDArray[np.intp]


@dataclass(frozen=True)
class Finalists:
    """Designs that have been evaluated on every fresh seed."""

    rows: Rows
    """Which of the search's evaluations they are."""
    means: Evaluations
    errors: dict[Column, Floats]
    """The standard error of each mean, by column."""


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
        if name.role is Role.DRAWS:
            continue
        table = column.reshape(len(seeds), len(rows))
        if column.dtype == object or name == DISTANCE:
            means[name] = table[worst]
            continue
        # A value that does not vary keeps every digit, which a mean would not promise.
        steady = (table == table[0]).all(axis=0)
        with np.errstate(all="ignore"):
            means[name] = np.where(steady, table[0], table.mean(axis=0))
            errors[name] = np.where(steady, 0.0, table.std(axis=0, ddof=1) / np.sqrt(len(seeds)))
    return Finalists(rows, Evaluations(designs.points, status[worst], means), errors)
