"""`exhaustive`: every design of a discrete space, in an order that is a fair sample wherever it stops."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from reliopt.errors import InputError
from reliopt.extension import Problem, SearchMethod
from reliopt.outline import MAX_EVALUATIONS
from reliopt.search._space import Floats

_FIRST_BATCH = 256
_LARGEST_BATCH = 65_536
_GOLDEN_SECTION = (math.sqrt(5) - 1) / 2
# A stride is the best of so many, judged by its first steps. A longer period counts as the longest.
_STRIDES_TRIED = 64
_STEPS_JUDGED = 32
_LONGEST_PERIOD = 99


class Exhaustive(SearchMethod):
    """Every design, which gives the exact front."""

    needs_objectives = False

    def check(self, problem: Problem) -> None:
        if problem.size is None:
            names = ", ".join(f"'{each.name}'" for each in problem.dimensions if each.size is None)
            raise InputError(
                f"the method 'exhaustive' cannot list every value of a real variable: give {names} a step, "
                "or use the method 'auto'"
            )
        if problem.size > MAX_EVALUATIONS:
            raise InputError(
                f"the method 'exhaustive' cannot try more than {MAX_EVALUATIONS:,} designs: "
                "narrow the variables, or use the method 'auto'"
            )
        if problem.size > problem.budget:
            raise InputError(
                f"the method 'exhaustive' needs {problem.size:,} evaluations and the budget is "
                f"{problem.budget:,}: run with --evaluations {problem.size}, or use the method 'auto'"
            )

    def search(self, problem: Problem, rng: np.random.Generator) -> None:
        enumerate_space(problem)


def fits_budget(problem: Problem) -> bool:
    """Whether every design can be evaluated."""
    return problem.size is not None and problem.size <= problem.budget


def batch_sizes() -> Iterator[int]:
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
    for batch in batch_sizes():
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
    steps = np.arange(1, _STEPS_JUDGED + 1)[:, None]
    within_period = steps < np.array([min(each, _LONGEST_PERIOD) for each in periods])

    def evenness(stride: int) -> float:
        turns = steps * np.array([stride % period / period for period in periods])
        misses = steps * np.abs(turns - np.round(turns))
        return float(misses.min(where=within_period, initial=1.0))

    candidates = []
    for multiple in range(1, _STRIDES_TRIED + 1):
        stride = int(total * (multiple * _GOLDEN_SECTION % 1)) + multiple
        while math.gcd(stride, total) != 1:
            stride += 1
        candidates.append(stride % total)
    return max(candidates, key=evenness)


def enumerate_space(problem: Problem) -> None:
    for points in every_design([dimension.size or 1 for dimension in problem.dimensions]):
        problem.evaluate(points)
