"""Blocks of variables that act together, such as a part and how many of it, and the changes to one."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

import numpy as np

from reliopt.extension import Problem
from reliopt.search._scales import outputs
from reliopt.search._space import Floats, Space
from reliopt.search.auto._additive import best_scales

LARGEST_BLOCK = 4
_REAL_LEVELS = 6
_REAL_STEP_DECADES = (-2, -1)
"""The smallest step of a real variable, as a range of powers of ten. Each further step is twice the last."""
_SHORT_GRID = 12
"""Every value of a grid this short is tried; on a longer one the steps double."""
_DRAWN_PER_CHANGE = 20
_DISTANCE_NOISE = (1, 2.5)
"""Distances are multiplied by a number in this range, so that some far changes are tried too."""
# A pair interacts when it misses its sum by so many times the median miss, and by more than rounding.
_INTERACTION_RATIO = 10
_ROUNDING = 1e-6


def partition(space: Space, groups: Iterable[Sequence[int]]) -> list[list[int]]:
    """Every variable that can change, in one block each. Earlier groups have the first claim.

    A group may add variables to a block but never joins two: that is a sum over subsystems.
    """
    free = set(np.flatnonzero(space.upper).tolist())
    blocks: list[list[int]] = []
    for group in groups:
        unclaimed = sorted(free.intersection(group))
        touched = [block for block in blocks if not set(group).isdisjoint(block)]
        if len(touched) == 1 and len(touched[0]) + len(unclaimed) <= LARGEST_BLOCK:
            touched[0] += unclaimed
        elif 2 <= len(unclaimed) <= LARGEST_BLOCK:
            blocks.append(unclaimed)
        else:
            continue
        free.difference_update(unclaimed)
    return blocks + [[variable] for variable in sorted(free)]


def changes(space: Space, base: Floats, block: list[int], limit: int, rng: np.random.Generator) -> Floats:
    """Up to `limit` designs that differ from `base` within `block` only, nearer ones by preference."""
    levels = [_levels(space, variable, base[variable], limit, rng) for variable in block]
    shape = [len(values) for values in levels]
    total = math.prod(shape)
    drawn = _DRAWN_PER_CHANGE * limit
    picks = np.arange(1, total) if total <= drawn else np.unique(rng.integers(1, total, drawn))
    places = np.column_stack(np.unravel_index(picks, shape))
    if len(places) > limit:
        # Changes of one variable alone are always among the candidates, however large the block.
        alone = np.concatenate(
            [
                np.outer(np.arange(1, size), np.arange(len(block)) == column)
                for column, size in enumerate(shape)
            ]
        )
        places = np.concatenate([alone, places[np.count_nonzero(places, axis=1) > 1]])
        distance = np.where(space.ordered[block], (places + 1) // 2, places > 0).sum(axis=1)
        blurred = distance * rng.uniform(*_DISTANCE_NOISE, len(places))
        places = places[np.argsort(blurred, kind="stable")[:limit]]
    designs = np.tile(base, (len(places), 1))
    for variable, values, column in zip(block, levels, places.T, strict=True):
        designs[:, variable] = values[column]
    return designs


def _levels(space: Space, variable: int, value: float, limit: int, rng: np.random.Generator) -> Floats:
    """The values to try for one variable: its present one, then others from near to far."""
    size, upper = int(space.sizes[variable]), space.upper[variable]
    if not space.ordered[variable]:
        others = 1 + rng.choice(size - 1, min(size - 1, limit), replace=False)
        return np.concatenate([[value], (value + others) % size])
    if space.real[variable]:
        steps = 10 ** rng.uniform(*_REAL_STEP_DECADES) * 2.0 ** np.arange(_REAL_LEVELS // 2)
    elif size <= _SHORT_GRID:
        steps = np.arange(1.0, size)
    else:
        steps = np.ceil(np.concatenate([[1, 2], 2 ** np.arange(1 + rng.random(), math.log2(size))]))
    values = np.clip(value + np.outer(steps, [1, -1]).ravel(), 0, upper)
    return np.array(list(dict.fromkeys([value, *values])))


def find_pairs(
    problem: Problem, base: Floats, variables: list[int], rng: np.random.Generator
) -> list[list[int]]:
    """The pairs of `variables` whose effects do not add up, strongest first, by changing each pair.

    This finds the subsystems that a model hides from the study's formulas, as differential grouping
    does (Omidvar, Li, Mei and Yao, 2014).
    """
    space = Space(problem.dimensions)
    singles = np.concatenate([changes(space, base, [variable], 1, rng) for variable in variables])
    first, second = np.triu_indices(len(variables), 1)
    pairs = np.where(singles[first] != base, singles[first], singles[second])
    values = outputs(problem.evaluate(np.concatenate([[base], singles, pairs])))
    members = 1 + np.column_stack([first, second])
    _, errors = best_scales(
        values[: 1 + len(singles)], members, values[1 + len(singles) :], problem.objective_count
    )
    errors[np.isnan(values[1 + len(singles) :])] = 0
    # What all pairs share is the curvature of the whole, and tells nothing about any one of them.
    strength = (errors / (_INTERACTION_RATIO * np.median(errors, axis=0) + _ROUNDING)).max(axis=1)
    strongest = np.argsort(-strength, kind="stable")[: np.count_nonzero(strength > 1)]
    return [[variables[first[pair]], variables[second[pair]]] for pair in strongest]
