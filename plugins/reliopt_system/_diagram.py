"""The logic of a network as a reduced ordered binary decision diagram (Bryant, 1986)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

import reliopt

Floats: TypeAlias = NDArray[np.float64]
Paths: TypeAlias = tuple[tuple[int, ...], ...]

_FAILS, _WORKS = 0, 1
# The size of a diagram depends greatly on the order of its parts, so each order gets a growing allowance.
_ALLOWANCES = (5_000, 100_000, 5_000_000)
_NUMBERS_AT_ONCE = 1_000_000
_FEWEST_TIMES_AT_ONCE = 16


@dataclass(frozen=True)
class _Layer:
    """The nodes that ask whether `part` works, and where each answer leads."""

    part: int
    nodes: slice
    if_failed: NDArray[np.intp]
    if_working: NDArray[np.intp]


@dataclass(frozen=True, eq=False)
class Diagram:
    """Layers from the last question to the first, which is the last node."""

    layers: tuple[_Layer, ...]
    size: int

    def chance(self, hazards: Floats, *, works: bool) -> Floats:
        """The chance that the system works, or that it has failed, from a row of hazards for each part.

        Either is a sum of products of the parts' chances, so it keeps its digits however small it is.
        """
        working, failed = np.exp(-hazards), -np.expm1(-hazards)
        result = np.empty(hazards.shape[1])
        step = max(_FEWEST_TIMES_AT_ONCE, _NUMBERS_AT_ONCE // self.size)
        for first in range(0, len(result), step):
            some = slice(first, first + step)
            values = np.empty((self.size, len(result[some])))
            values[_FAILS], values[_WORKS] = not works, works
            for layer in self.layers:
                either = values.take(layer.if_working, axis=0) * working[layer.part, some]
                other = values.take(layer.if_failed, axis=0) * failed[layer.part, some]
                np.add(either, other, out=values[layer.nodes])
            result[some] = values[-1]
        return np.minimum(result, 1)


@lru_cache(maxsize=32)
def diagram_of(paths: Paths) -> Diagram:
    """The diagram of a system that works while all the numbered parts of some path do."""
    orders = (_by_kinship(paths), list(dict.fromkeys(part for path in paths for part in path)))
    for allowance in _ALLOWANCES:
        for order in orders:
            try:
                return _Builder(order, allowance).build(paths)
            except _TooLarge:
                continue
    raise reliopt.InputError(
        "this network is too entangled to solve exactly; describe its independent sections as models of "
        "their own, and use them as parts"
    )


def _by_kinship(paths: Paths) -> list[int]:
    """An order that keeps together the parts that share their paths, or that stand in for each other."""
    parts = sorted({part for path in paths for part in path})
    member = np.zeros((len(paths), parts[-1] + 1))
    for row, path in zip(member, paths, strict=True):
        row[list(path)] = 1
    share = member.mean(axis=0)[parts]
    kinship = np.abs(np.atleast_2d(np.cov(member[:, parts].T, bias=True)))
    pull, order = 1e-9 * share, []
    for _ in parts:
        chosen = int(pull.argmax())
        order.append(parts[chosen])
        pull = pull + kinship[chosen]
        pull[chosen] = -np.inf
    return order


class _TooLarge(Exception):
    pass


class _Builder:
    def __init__(self, order: Sequence[int], allowance: int) -> None:
        self._order = order
        self._allowance = allowance
        # A node is its depth in the order, and its successors if that part has failed and if it works.
        self._nodes = [(len(order), _FAILS, _FAILS), (len(order), _WORKS, _WORKS)]
        self._numbers: dict[tuple[int, int, int], int] = {}
        self._unions: dict[tuple[int, int], int] = {}

    def build(self, paths: Paths) -> Diagram:
        bit = {part: 1 << depth for depth, part in enumerate(self._order)}
        root = self._any_path([sum(bit[part] for part in set(path)) for path in paths], 0)
        used = {_FAILS, _WORKS, root}
        for number in range(root, _WORKS, -1):
            if number in used:
                used.update(self._nodes[number][1:])
        kept = sorted(used, key=lambda number: (-self._nodes[number][0], number))
        place = np.zeros(root + 1, dtype=np.intp)
        place[kept] = np.arange(len(kept))
        depths, if_failed, if_working = np.array([self._nodes[number] for number in kept]).T
        starts = (np.flatnonzero(np.diff(depths)) + 1).tolist()
        layers = (
            _Layer(self._order[depths[nodes.start]], nodes, place[if_failed[nodes]], place[if_working[nodes]])
            for nodes in map(slice, starts, [*starts[1:], len(kept)])
        )
        return Diagram(tuple(layers), len(kept))

    def _any_path(self, paths: list[int], depth: int) -> int:
        """The node for these paths, each a set of bits with none before `depth`."""
        if not paths:
            return _FAILS
        if 0 in paths:
            return _WORKS
        bit = 1 << depth
        without = self._any_path([path for path in paths if not path & bit], depth + 1)
        through = self._any_path([path ^ bit for path in paths if path & bit], depth + 1)
        return self._node(depth, without, self._either(without, through))

    def _either(self, one: int, other: int) -> int:
        if one > other:
            one, other = other, one
        if one in (_FAILS, other):
            return other
        if one == _WORKS:
            return _WORKS
        known = self._unions.get((one, other))
        if known is None:
            if len(self._unions) > self._allowance:
                raise _TooLarge
            first, second = self._nodes[one], self._nodes[other]
            if first[0] > second[0]:
                first = (second[0], one, one)
            elif second[0] > first[0]:
                second = (first[0], other, other)
            known = self._unions[one, other] = self._node(
                first[0], self._either(first[1], second[1]), self._either(first[2], second[2])
            )
        return known

    def _node(self, depth: int, if_failed: int, if_working: int) -> int:
        if if_failed == if_working:
            return if_failed
        node = (depth, if_failed, if_working)
        number = self._numbers.setdefault(node, len(self._nodes))
        if number == len(self._nodes):
            self._nodes.append(node)
        return number
