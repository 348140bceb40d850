"""The times at which the sections are looked at, and the weights that integrate over them.

Proof tests cut the time into stretches. Chances change fastest as a stretch begins, so it is divided into
panels that double in length, each of the same number of steps.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from reliopt.simulation._diagram import Floats
from reliopt.simulation._exact._chain import Test
from reliopt.simulation._exact._sections import beyond_reach
from reliopt.simulation._system import System

MAX_TESTS = 20_000
ROMBERG_STEPS = 16
_FIRST_PANEL = 4.0
"""At most so many of the fastest transitions long."""
_FEWEST_PANELS = 3
_SAME_TIME = 1e-12


class Stretch(NamedTuple):
    start: float
    length: float
    tests: tuple[Test, ...]
    """Those that end it."""


def stretches(system: System, long_run: bool) -> list[Stretch]:
    """Those of the horizon or, in the long run, of one round of all the tests."""
    tested = {at: block for at, block in enumerate(system.blocks) if block.test_interval and block.count}
    intervals = [block.test_interval or 0.0 for block in tested.values()]
    if not tested:
        return [Stretch(0.0, system.horizon, ())]
    span = _common_period(intervals) if long_run else system.horizon
    turns = [block.count if block.test_staggered else 1 for block in tested.values()]
    if sum(span / interval * units for interval, units in zip(intervals, turns, strict=True)) > MAX_TESTS:
        if long_run:
            raise beyond_reach(
                f"the values of test_interval do not come round together within {MAX_TESTS:,} tests",
                "give a horizon, or make the intervals multiples of each other",
            )
        raise beyond_reach(
            f"test_interval makes more than {MAX_TESTS:,} tests within the horizon",
            "leave out the horizon, for the long run",
        )
    due = sorted(
        ((number + unit / units) * interval, at, unit)
        for at, interval, units in zip(tested, intervals, turns, strict=True)
        for unit in range(units)
        for number in range(0 if unit else 1, math.floor(span / interval) + 2)
    )
    ends: dict[float, list[Test]] = defaultdict(list)
    last = 0.0
    for time, at, unit in due:
        if time < span * (1 - _SAME_TIME):
            last = last if time <= last * (1 + _SAME_TIME) else time
            ends[last].append((at, unit))
        elif long_run and time <= span * (1 + _SAME_TIME):
            ends[span].append((at, unit))
    ends.setdefault(span, [])
    # Lengths that differ only by rounding are made equal, so that they share their matrices.
    return [
        Stretch(start, float(f"{end - start:.11g}"), tuple(sorted(tests)))
        for start, (end, tests) in zip([0.0, *ends], ends.items(), strict=False)
    ]


def _common_period(intervals: list[float]) -> float:
    ratios = [interval / min(intervals) for interval in intervals]
    fractions = [Fraction(ratio).limit_denominator(MAX_TESTS) for ratio in ratios]
    if any(
        abs(fraction / ratio - 1) > _SAME_TIME / 4 for fraction, ratio in zip(fractions, ratios, strict=True)
    ):
        return math.inf
    return min(intervals) * min(math.lcm(*(fraction.numerator for fraction in fractions)), 2 * MAX_TESTS)


@dataclass(frozen=True)
class Mesh:
    """The points of a stretch. The first two panels are equally long."""

    length: float
    panels: int
    steps: int
    """In each panel; a power of two."""

    @property
    def first_step(self) -> float:
        return self.length / self.steps / 2.0 ** (self.panels - 1)

    @cached_property
    def offsets(self) -> Floats:
        later = np.outer(2.0 ** np.arange(self.panels - 1), np.arange(self.steps, 2 * self.steps))
        steps: Floats = np.concatenate([np.arange(self.steps), later.ravel(), [2 * later[-1, 0]]])
        return steps * self.first_step

    def weights(self, rule: Floats) -> Floats:
        """From a rule for some steps of length 1, which is repeated."""
        size = len(rule) - 1
        steps = np.diff(self.offsets)
        weights = np.append(steps * np.tile(rule[:-1], len(steps) // size), 0.0)
        weights[size::size] += rule[-1] * steps[size - 1 :: size]
        return weights


@cache
def romberg(steps: int, stride: int = 1) -> Floats:
    """The weights of Romberg's rule on every `stride`-th point. One step is the trapezoid rule."""
    table = []
    for width in (steps * stride >> level for level in range(steps.bit_length())):
        trapezoid = np.zeros(steps * stride + 1)
        trapezoid[::width] = width
        trapezoid[[0, -1]] /= 2
        table.append(trapezoid)
    for order in range(1, len(table)):
        table = [fine + (fine - coarse) / (4**order - 1) for coarse, fine in pairwise(table)]
    return table[0]


class Timeline:
    """All the points, with the stretches of one length together."""

    def __init__(self, all_stretches: list[Stretch], pace: float, steps: int, discount: float) -> None:
        """`pace` is the fastest rate at which anything changes."""
        self.stretches, self.steps, self.discount = all_stretches, steps, discount
        by_length = defaultdict(list)
        for number, stretch in enumerate(all_stretches):
            by_length[stretch.length].append(number)
        self.groups: dict[Mesh, list[int]] = {
            Mesh(length, _panels(length * pace), steps): numbers for length, numbers in by_length.items()
        }
        self.size = sum((mesh.panels * steps + 1) * len(numbers) for mesh, numbers in self.groups.items())

    @cached_property
    def times(self) -> Floats:
        return np.concatenate(
            [
                self.stretches[at].start + mesh.offsets
                for mesh, numbers in self.groups.items()
                for at in numbers
            ]
        )

    def weights(self, rule: Floats) -> Floats:
        return np.concatenate(
            [np.tile(mesh.weights(rule), len(numbers)) for mesh, numbers in self.groups.items()]
        )

    def integrals(self, rules: Sequence[Floats], *, summed: bool) -> Floats:
        """Rows of weights: for the first rule, for the same with the discount, and for any other.

        If `summed`, each mesh has its points twice: for the sum of its stretches, plain and discounted.
        """
        if not summed:
            first, *others = map(self.weights, rules)
            return np.array([first, first * np.exp(-self.discount * self.times), *others])
        parts = []
        for mesh in self.groups:
            first, *others = map(mesh.weights, rules)
            parts.append(np.array([first, 0 * first, *others]))
            parts.append(np.zeros(parts[-1].shape))
            parts[-1][1] = first * np.exp(-self.discount * mesh.offsets)
        return np.hstack(parts)

    def cells(self) -> tuple[Floats, Floats]:
        """The start and end of the time that each point stands for in the trapezoid rule."""
        before = [
            np.tile(np.diff(mesh.offsets, prepend=0.0) / 2, len(numbers))
            for mesh, numbers in self.groups.items()
        ]
        starts = self.times - np.concatenate(before)
        return starts, starts + self.weights(romberg(1))


def _panels(transitions: float) -> int:
    return max(_FEWEST_PANELS, 1 + math.ceil(math.log2(max(transitions / _FIRST_PANEL, 1))))
