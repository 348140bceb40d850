"""From the chances of independent sections to those of the system, at many points of time at once."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from reliopt.simulation._diagram import Diagram, Floats, Indices
from reliopt.simulation._exact._sections import beyond_reach, demand_of
from reliopt.simulation._system import System

_MOST_CASES = 20_000_000
"""Points of time, times the joint patterns of the sections that have several blocks."""
_CASES_AT_ONCE = 100_000
_MOST_PAIRS = 1_000_000
"""Of the amounts that two members of a gate can carry."""
_DIGITS = 13
"""Of an amount, so that three thirds meet the demand."""

Levels = dict[float, Floats]
"""The chance of carrying each amount."""


@dataclass(frozen=True)
class Course:
    """A section over time. The last axis has the points, or just one if nothing changes."""

    blocks: Sequence[int]
    patterns: Floats
    """What each block carries, in each pattern."""
    chances: Floats
    falls: Floats
    """How often each block goes down out of each pattern, in 1/h."""


class Tallies(NamedTuple):
    """Of a section: the failures of each part, then its repairs, then the jobs that wait at each store."""

    rates: Floats
    """At each point."""
    at_tests: Floats
    at_tests_discounted: Floats


class Measures(NamedTuple):
    """Of the system. The last axis has the cases; before it, all but the first two have the blocks."""

    down: Floats
    lost: Floats
    """Demand that is not met."""
    outages: Floats
    """Those that a block begins, in 1/h."""
    block_down: Floats
    birnbaum: Floats
    critical: Floats
    """The system is down, and would be up if this block were."""

    def rows(self) -> Floats:
        return np.vstack(self)

    @staticmethod
    def of(rows: Floats) -> Measures:
        return Measures(rows[0], rows[1], *np.split(rows[2:], 4))


def join(system: System, courses: Sequence[Course], points: int) -> Floats:
    """The rows of the system's `Measures`.

    The blocks of one section depend on each other, so the system is judged given each pattern of it in turn.
    """
    tied = [course for course in courses if len(course.blocks) > 1]
    cases = math.prod(len(course.patterns) for course in tied)
    if cases * points > _MOST_CASES:
        raise beyond_reach(
            f"the blocks that share a store can be up and down in {cases:,} ways, too many to follow",
            "give some of them spares of their own, or leave out the horizon",
        )
    choices = np.array(list(itertools.product(*(range(len(course.patterns)) for course in tied))), np.intp)
    rows = np.zeros((2 + 4 * len(system.blocks), points))
    step = max(_CASES_AT_ONCE // (cases * len(system.blocks)), 1)
    for first in range(0, points, step):
        some = np.arange(first, min(first + step, points))
        rows[:, some] = _join_some(system, courses, tied, choices, some)
    return rows


def _join_some(
    system: System, courses: Sequence[Course], tied: Sequence[Course], choices: Indices, points: Indices
) -> Floats:
    def at_points(values: Floats) -> Floats:
        return values.take(points, axis=-1, mode="clip")  # a lone value serves for every point

    shape = (len(choices), len(points))
    shares = [at_points(course.chances)[chosen] for course, chosen in zip(tied, choices.T, strict=True)]
    weight = math.prod(shares, start=np.ones(shape))
    levels: list[Levels] = [{} for _ in system.blocks]
    falls = np.empty((len(levels), *shape))
    for course in courses:
        if len(course.blocks) == 1:
            chances = np.tile(at_points(course.chances), len(choices))
            levels[course.blocks[0]] = dict(zip(course.patterns[:, 0].tolist(), chances, strict=True))
            falls[course.blocks[0]] = weight * at_points(course.falls).sum(axis=0)[0]
    for at, (course, chosen) in enumerate(zip(tied, choices.T, strict=True)):
        others = math.prod([*shares[:at], *shares[at + 1 :]], start=np.ones(shape))
        falls[list(course.blocks)] = at_points(course.falls)[chosen].swapaxes(0, 1) * others
        for block, amounts in zip(course.blocks, course.patterns[chosen].T, strict=True):
            levels[block] = certain(np.repeat(amounts, len(points)))
    given = judge(system, levels)
    rows = given.rows().reshape(-1, *shape) * weight
    Measures.of(rows).outages[:] = given.birnbaum.reshape(falls.shape) * falls
    return np.asarray(rows.sum(axis=1))


def certain(amounts: Floats) -> Levels:
    """The levels of a block that is known to carry one amount in each case."""
    return {amount: (amounts == amount).astype(float) for amount in set(amounts.tolist())}


def judge(system: System, levels: Sequence[Levels]) -> Measures:
    """For independent blocks. The outages are left at 0."""
    nothing = np.zeros_like(next(iter(levels[0].values())))
    failed = np.array([each.get(0.0, nothing) for each in levels])
    working = np.array([sum((each[amount] for amount in sorted(each) if amount), nothing) for each in levels])
    diagram, demand = Diagram.of(system.logic), demand_of(system)
    down, birnbaum = diagram.chance(working, failed, works=False), diagram.birnbaum(working, failed)
    lost = demand * down
    if system.has_capacities:
        whole = _carried(system, levels, demand)
        lost = sum((whole[share] * demand * (1 - share) for share in sorted(whole)), nothing)
    return Measures(down, lost, np.zeros(failed.shape), failed, birnbaum, birnbaum * failed)


def _carried(system: System, levels: Sequence[Levels], demand: float) -> Levels:
    """The shares of the demand that the system carries. With capacities, no two members share a block."""
    nodes = [{amount / demand: each[amount] for amount in sorted(each)} for each in levels]
    for gate in system.logic.gates:
        in_series = gate.kind == "series"
        # By the amount so far, and the members that work as far as their number matters.
        so_far: dict[tuple[float, int], Floats | float] = {(float(in_series), 0): 1.0}
        for member in gate.members:
            if len(so_far) * len(nodes[member]) > _MOST_PAIRS:
                raise beyond_reach("the capacities add up to too many different amounts", "round them")
            pairs, so_far = itertools.product(so_far.items(), nodes[member].items()), {}
            for ((amount, working), chance), (more, its_chance) in pairs:
                key = (
                    (min(amount, more), 0)
                    if in_series
                    else (min(round(amount + more, _DIGITS + 2), 1.0), min(working + (more > 0), gate.needed))
                )
                so_far[key] = so_far.get(key, 0.0) + chance * its_chance
        nodes.append({})
        for (amount, working), chance in so_far.items():
            share = 1.0 if round(amount, _DIGITS) == 1 else amount
            share = share if in_series or working == gate.needed else 0.0
            nodes[-1][share] = nodes[-1].get(share, 0.0) + np.asarray(chance)
    return nodes[-1]
