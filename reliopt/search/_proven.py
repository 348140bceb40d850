"""The whole front of a separable problem, by dynamic programming over non-dominated partial sums.

This is the multiple-choice knapsack problem with several objectives (Nemhauser and Ullmann, 1969; Klamroth
and Wiecek, 2000). A partial sum that another beats can be part of no design on the front, whatever is added
to it.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reliopt.formulas import ROUNDING, tied
from reliopt.search._archive import non_dominated
from reliopt.search._space import Floats, Indices

MAX_STATES = 100_000
"""Partial sums that are kept after one subsystem."""
_MOST_CANDIDATES, _MOST_WORK = 4_000_000, 60_000_000
"""Partial sums that are compared, after one subsystem and in all."""
_SLOWER_PAST_THREE = 20
"""How much longer a comparison takes with four sums or more."""
_SIDES: tuple[Any, ...] = ("left", "right")


class TooLarge(Exception):
    """There are more partial sums worth keeping than the limits allow."""


@dataclass(frozen=True)
class _Stage:
    """What is kept after one subsystem. Partial sums that tie in every objective make one node."""

    parents: Indices
    options: Indices
    """For each partial sum, the one that it came from and the option that was added."""
    edges: Indices
    """Every way to a node, as rows of the node, the node before and the option; in that order."""
    least: Floats
    """For each node, the least of each limited sum."""


def front_choices(
    effects: Sequence[Floats], limits: Floats, sizes: Floats, most: int
) -> tuple[Indices, bool]:
    """The option of each subsystem in every design of the front, and whether designs that tie are all there.

    `effects` has a table for each subsystem: a row for each option, and a column for each sum, the objectives
    first. The others may not pass `limits`. If there are more than `most` designs, one stands for each point.
    """
    count = effects[0].shape[1] - len(limits)
    least = np.array([table[:, count:].min(axis=0) for table in effects])
    still_to_come = np.cumsum(least[::-1], axis=0)[::-1] - least
    slack = (
        ROUNDING * len(effects) * np.sum([np.abs(table[:, count:]).max(axis=0) for table in effects], axis=0)
    )
    sums, nodes = np.zeros((1, effects[0].shape[1])), np.zeros(1, np.intp)
    stages: list[_Stage] = []
    work = 0
    for place, (table, unavoidable) in enumerate(zip(effects, still_to_come, strict=True)):
        useful = np.flatnonzero(_survivors(table, count, sizes)[1] >= 0)
        candidates = len(sums) * len(useful) * (_SLOWER_PAST_THREE if table.shape[1] > 3 else 1)
        work += candidates
        if len(sums) > MAX_STATES or candidates > _MOST_CANDIDATES or work > _MOST_WORK:
            raise TooLarge
        sums = (sums[:, np.newaxis] + table[useful]).reshape(-1, table.shape[1])
        room = limits if place == len(effects) - 1 else limits + slack - unavoidable
        rows = np.flatnonzero((sums[:, count:] <= room).all(axis=1))
        if not len(rows):
            return np.empty((0, len(effects)), np.intp), True
        kept, reached = _survivors(sums[rows], count, sizes)
        parents, options = rows // len(useful), useful[rows % len(useful)]
        edges = _distinct(np.column_stack([reached, nodes[parents], options])[reached >= 0])
        sums, nodes = sums[rows[kept]], reached[kept]
        lows = np.full((nodes.max() + 1, len(limits)), np.inf)
        np.minimum.at(lows, nodes, sums[:, count:])
        stages.append(_Stage(parents[kept], options[kept], edges, lows))
    best = np.flatnonzero(non_dominated(tied(sums[:, :count], sizes[:count])))
    ends, firsts = np.unique(nodes[best], return_index=True)
    every = _every_path(stages, ends, [table[:, count:] for table in effects], limits, slack, most)
    return (_one_path(stages, best[firsts]), False) if every is None else (every, True)


def _survivors(sums: Floats, count: int, sizes: Floats) -> tuple[Indices, Indices]:
    """One row for each point that none beats, and for each row the node whose objectives it has, or -1."""
    values = tied(sums, sizes)
    best = np.flatnonzero(non_dominated(values))
    best = best[np.unique(_codes(values[best]), return_index=True)[1]]
    near = np.flatnonzero(np.isin(values[:, count - 1], values[best, count - 1]))
    codes = np.full(len(sums), -1)
    codes[near] = _codes(values[near, :count])
    used = np.unique(codes[best])
    nodes = np.searchsorted(used, codes).clip(max=len(used) - 1)
    return best, np.where(used[nodes] == codes, nodes, -1)


def _codes(table: NDArray[Any]) -> Indices:
    """A number for each distinct row, in the order of the rows' values."""
    order = np.lexsort(table.T[::-1])
    codes = np.empty(len(table), np.intp)
    codes[order] = np.append(0, (table[order][1:] != table[order][:-1]).any(axis=1).cumsum())
    return codes


def _distinct(table: Indices) -> Indices:
    return table[np.unique(_codes(table), return_index=True)[1]]


def _one_path(stages: Sequence[_Stage], states: Indices) -> Indices:
    columns = []
    for stage in reversed(stages):
        columns.append(stage.options[states])
        states = stage.parents[states]
    return np.column_stack(columns[::-1])


def _every_path(
    stages: Sequence[_Stage], nodes: Indices, used: Sequence[Floats], limits: Floats, slack: Floats, most: int
) -> Indices | None:
    """Back from the front's nodes along every edge that the limits allow; None if there are too many."""
    spent, steps = np.zeros((len(nodes), len(limits))), []
    for place in reversed(range(len(stages))):
        edges = stages[place].edges
        starts, stops = (np.searchsorted(edges[:, 0], nodes, side) for side in _SIDES)
        if (stops - starts).sum() > _MOST_CANDIDATES:
            return None
        paths = np.repeat(np.arange(len(nodes)), stops - starts)
        taken = edges[np.arange(len(paths)) - np.repeat((stops - starts).cumsum() - stops, stops - starts)]
        spent = spent[paths] + used[place][taken[:, 2]]
        fits = (
            spent + stages[place - 1].least[taken[:, 1]] <= limits + slack if place else spent <= limits
        ).all(axis=1)
        nodes, spent = taken[fits, 1], spent[fits]
        steps.append((paths[fits], taken[fits, 2]))
        if len(nodes) > most:
            return None
    rows, columns = np.arange(len(nodes)), []
    for paths, options in reversed(steps):
        columns.append(options[rows])
        rows = paths[rows]
    return np.column_stack(columns)
