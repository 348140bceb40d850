"""Ways to cover a space without regard to the scores: all of it, or an even sample."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from reliopt.extension import Problem
from reliopt.search._space import Floats, Space

_FIRST_BATCH = 256
_LARGEST_BATCH = 65_536
_GOLDEN_SECTION = (math.sqrt(5) - 1) / 2


def _batch_sizes() -> Iterator[int]:
    """Sizes whose running total is always a power of two, as a Sobol sequence needs."""
    total = 0
    while True:
        size = min(max(total, _FIRST_BATCH), _LARGEST_BATCH)
        total += size
        yield size


def every_design(sizes: list[int]) -> Iterator[Floats]:
    """Each design once, in batches, in a fixed order that is spread over the space from the start.

    Design k is the number k × stride, modulo the size of the space, read as one digit for each
    variable. A stride with no factor in common with the size reaches every number.
    """
    total = math.prod(sizes)
    stride = _stride(sizes)
    done = 0
    for batch in _batch_sizes():
        if done >= total:
            return
        count = min(batch, total - done)
        fits = total * _LARGEST_BATCH < 2**62
        numbers = (
            np.arange(count, dtype=np.int64 if fits else object) * stride + done * stride % total
        ) % total
        points = np.empty((count, len(sizes)))
        for column, size in enumerate(sizes):
            points[:, column] = numbers % size
            numbers = numbers // size
        yield points
        done += count


def _stride(sizes: list[int]) -> int:
    """Of some strides that reach every design, the one whose first designs vary each variable most evenly.

    A variable's digit moves round a circle by a fixed fraction at each step. The fraction is bad when a
    few steps bring it back to nearly where it began.
    """
    total = math.prod(sizes)
    periods = [math.prod(sizes[: column + 1]) for column in range(len(sizes))]
    steps = np.arange(1, 33)[:, None]

    def evenness(stride: int) -> float:
        turns = steps * np.array([stride % period / period for period in periods])
        misses = steps * np.abs(turns - np.round(turns))
        return float(misses.min(where=steps < np.array([min(each, 99) for each in periods]), initial=1.0))

    candidates = []
    for multiple in range(1, 65):
        stride = int(total * (multiple * _GOLDEN_SECTION % 1)) + multiple
        while math.gcd(stride, total) != 1:
            stride += 1
        candidates.append(stride % total)
    return max(candidates, key=evenness)


def enumerate_space(problem: Problem) -> None:
    for points in every_design([dimension.size or 1 for dimension in problem.dimensions]):
        problem.evaluate(points)


def sample_space(problem: Problem, rng: np.random.Generator) -> None:
    """Evaluate a scrambled Sobol sequence, which is even wherever it is cut off."""
    from scipy.stats import qmc

    space = Space(problem.dimensions)
    sequence = qmc.Sobol(space.width, rng=rng)
    for batch in _batch_sizes():
        problem.evaluate(space.from_unit(sequence.random(batch)))
