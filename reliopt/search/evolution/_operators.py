"""Crossover and mutation for designs that mix real numbers, grids and catalogues, a batch at a time.

Ordered values get simulated binary crossover (Deb and Agrawal, 1995) and polynomial mutation.
"""

from __future__ import annotations

import numpy as np
from pymoo.operators.crossover.sbx import cross_sbx
from pymoo.operators.mutation.pm import mut_pm

from reliopt.search._space import Floats, Space

# The distribution indices of Deb and others (2002), which are also pymoo's defaults for NSGA-II.
_CROSSOVER_SPREAD = 15.0
_MUTATION_SPREAD = 20.0
_EXCHANGE_RATE = 0.25
"""The chance that two parents swap an unordered value: as often as blending swaps an ordered one."""
_FURTHER_CHANGES = (0.0, 1.0, 3.0)
"""How many variables a perturbation changes, on average, besides the one that it always does."""
_LARGEST_STEP = 0.5
_STEP_DECADES = 3


def cross(space: Space, mothers: Floats, fathers: Floats, rng: np.random.Generator) -> Floats:
    """Two children of each pair. Ordered values are blended; a catalogue's rows are only exchanged."""
    parents = space.to_unit(np.stack([mothers, fathers]))
    half = np.full((len(mothers), 1), 0.5)
    low, high = np.zeros(space.width), np.ones(space.width)
    spread = np.full_like(half, _CROSSOVER_SPREAD)
    blended = cross_sbx(parents, low, high, spread, half, half, random_state=rng)
    exchanged = np.where(rng.random(mothers.shape) < _EXCHANGE_RATE, parents[::-1], parents)
    return space.from_unit(np.concatenate(np.where(space.ordered, blended, exchanged)))


def mutate(space: Space, points: Floats, rate: float, rng: np.random.Generator) -> Floats:
    """Change each variable with probability `rate`. A grid moves by at least one step."""
    unit = space.to_unit(points)
    low, high, each = np.zeros(space.width), np.ones(space.width), np.ones(len(points))
    moved = mut_pm(unit, low, high, each * _MUTATION_SPREAD, each * rate, False, random_state=rng)
    shift = (moved - unit) * space.sizes
    stepped = np.clip(points + np.sign(shift) * np.ceil(np.abs(shift)), 0, space.upper)
    another = (points + np.ceil(rng.random(points.shape) * space.upper)) % space.sizes
    return np.where(space.real, moved, np.where(space.ordered, stepped, np.where(shift, another, points)))


def perturb(space: Space, points: Floats, rng: np.random.Generator) -> Floats:
    """Change one variable of each design or a few, by anything down to a thousandth of its range."""
    count = len(points)
    changed = rng.random(points.shape) < rng.choice(_FURTHER_CHANGES, (count, 1)) / space.width
    changed[np.arange(count), rng.choice(np.flatnonzero(space.upper), count)] = True
    steps = rng.normal(size=points.shape) * _LARGEST_STEP
    shift = steps * 10 ** (-_STEP_DECADES * rng.random((count, 1)) ** 2) * space.upper
    moved = points + np.where(space.real, shift, np.sign(shift) * np.ceil(np.abs(shift)))
    another = (points + np.ceil(rng.random(points.shape) * space.upper)) % space.sizes
    return space.nearest(np.where(changed, np.where(space.ordered, moved, another), points))
