"""A structure as a reduced ordered binary decision diagram (Bryant, 1986), for exact probabilities.

Every result is a sum of products of the members' chances, so it keeps its digits however small it is.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from reliopt.errors import InputError
from reliopt.simulation._diagram_builder import FAILS, WORKS, Builder, TooLarge
from reliopt.simulation._structure import Structure

Floats: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.intp]
Paths: TypeAlias = tuple[tuple[int, ...], ...]

# The size of a diagram depends greatly on the order of its members, so each order gets a growing allowance.
_ALLOWANCES = (5_000, 100_000, 1_000_000, 5_000_000)
_ALLOWANCE_FOR_DIFFERENCES = 100_000
_NUMBERS_AT_ONCE = 1_000_000
_FEWEST_CASES_AT_ONCE = 16


@dataclass(frozen=True)
class _Layer:
    """The nodes that ask whether `member` works, and where each answer leads."""

    member: int
    nodes: slice
    if_failed: Indices
    if_working: Indices


@dataclass(frozen=True, eq=False)
class Diagram:
    """The chance that a structure of independent members works.

    Its methods take the chances that each member works and that it has failed: two arrays with a row for each
    member and a column for each case. Both are given, as either may be too small to follow from the other.
    """

    layers: tuple[_Layer, ...] = field(repr=False)
    """From the last question to the first, which is the last node."""
    size: int

    @staticmethod
    def of(structure: Structure) -> Diagram:
        return _of_structure(structure)

    @staticmethod
    def of_paths(paths: Sequence[Sequence[int]]) -> Diagram:
        """The diagram of a system that works while all the numbered members of some path do."""
        return _of_paths(tuple(map(tuple, paths)))

    def chance(self, working: Floats, failed: Floats, *, works: bool) -> Floats:
        """The chance that the whole works, or that it has failed."""
        result = np.empty(working.shape[1])
        for some in self._batches(len(result)):
            result[some] = self._values(working[:, some], failed[:, some], works)[-1]
        return np.minimum(result, 1)

    def birnbaum(self, working: Floats, failed: Floats) -> Floats:
        """For each member, the chance that the whole works with it and fails without it (Birnbaum, 1969)."""
        result = np.zeros(working.shape)
        for some in (self._differences[0] if self._differences else self)._batches(working.shape[1]):
            up, down = working[:, some], failed[:, some]
            decisive = self._decisive(up, down)
            reached = np.zeros(decisive.shape)
            reached[-1] = 1
            for layer in reversed(self.layers):
                here = reached[layer.nodes]
                result[layer.member, some] = (here * decisive[layer.nodes]).sum(axis=0)
                for node, failed_at, working_at in zip(here, layer.if_failed, layer.if_working, strict=True):
                    reached[failed_at] += node * down[layer.member]
                    reached[working_at] += node * up[layer.member]
        return result

    def _batches(self, cases: int) -> Iterator[slice]:
        step = max(_FEWEST_CASES_AT_ONCE, _NUMBERS_AT_ONCE // self.size)
        return (slice(first, first + step) for first in range(0, cases, step))

    def _values(self, working: Floats, failed: Floats, works: bool) -> Floats:
        values = np.empty((self.size, working.shape[1]))
        values[FAILS], values[WORKS] = not works, works
        for layer in self.layers:
            either = values.take(layer.if_working, axis=0) * working[layer.member]
            other = values.take(layer.if_failed, axis=0) * failed[layer.member]
            np.add(either, other, out=values[layer.nodes])
        return values

    def _decisive(self, working: Floats, failed: Floats) -> Floats:
        """For each node, the chance that its answer decides."""
        if self._differences:
            diagram, nodes = self._differences
            return diagram._values(working, failed, True)[nodes]
        # A subtraction, in whichever tail is smaller. Only a member of next to no importance loses digits.
        up, down = self._values(working, failed, True), self._values(working, failed, False)
        decisive = np.zeros(up.shape)
        for layer in self.layers:
            with_it, without = layer.if_working, layer.if_failed
            gain = np.where(up[with_it] < 0.5, up[with_it] - up[without], down[without] - down[with_it])
            decisive[layer.nodes] = np.maximum(gain, 0)
        return decisive

    @cached_property
    def _differences(self) -> tuple[Diagram, Indices] | None:
        """A diagram that holds 'works with its member but not without' for each node; None if too large."""
        builder = Builder([layer.member for layer in reversed(self.layers)], _ALLOWANCE_FOR_DIFFERENCES)
        pairs = []
        for layer in self.layers:
            for without, with_it in zip(layer.if_failed.tolist(), layer.if_working.tolist(), strict=True):
                builder.ask(layer.member, without, with_it)  # in order, so each node keeps its number
                pairs.append((with_it, without))
        try:
            return _laid_out(builder, [FAILS, FAILS, *(builder.but_not(*pair) for pair in pairs)])
        except TooLarge:
            return None


def _laid_out(builder: Builder, roots: Sequence[int]) -> tuple[Diagram, Indices]:
    """The nodes that `roots` lead to, in layers, and where the roots are among them."""
    nodes, used = builder.nodes, {FAILS, WORKS, *roots}
    for number in range(max(roots), WORKS, -1):
        if number in used:
            used.update(nodes[number][1:])
    kept = sorted(used, key=lambda number: (-nodes[number][0], number))
    place = np.zeros(len(nodes), dtype=np.intp)
    place[kept] = np.arange(len(kept))
    depths, if_failed, if_working = np.array([nodes[number] for number in kept]).T
    starts = (np.flatnonzero(np.diff(depths)) + 1).tolist()
    layers = (
        _Layer(builder.order[depths[some.start]], some, place[if_failed[some]], place[if_working[some]])
        for some in map(slice, starts, [*starts[1:], len(kept)])
    )
    return Diagram(tuple(layers), len(kept)), place[list(roots)]


def _first_that_fits(orders: Sequence[list[int]], build: Callable[[Builder], int]) -> Diagram:
    for allowance in _ALLOWANCES:
        for order in orders:
            builder = Builder(order, allowance)
            try:
                return _laid_out(builder, [build(builder)])[0]
            except TooLarge:
                continue
    raise InputError(
        "this network is too entangled to solve exactly; describe its independent sections as models of "
        "their own, and use them as parts"
    )


@lru_cache(maxsize=32)
def _of_paths(paths: Paths) -> Diagram:
    orders = (_by_kinship(paths), list(dict.fromkeys(member for path in paths for member in path)))
    return _first_that_fits(orders, lambda builder: builder.any_path(paths))


@lru_cache(maxsize=32)
def _of_structure(structure: Structure) -> Diagram:
    def build(builder: Builder) -> int:
        nodes = [builder.ask(name, FAILS, WORKS) if name in used else FAILS for name in range(size)]
        for gate in structure.gates:
            nodes.append(builder.at_least(gate.needed, [nodes[member] for member in gate.members]))
        return nodes[-1]

    size = len(structure.names)
    weights = [1] * size
    for gate in structure.gates:
        weights.append(sum(weights[member] for member in gate.members))
    smallest_first, as_written, largest_first = (
        _depth_first(structure, [sign * weight for weight in weights]) for sign in (1, 0, -1)
    )
    used = set(as_written)
    return _first_that_fits((smallest_first, as_written, largest_first), build)


def _depth_first(structure: Structure, ranks: Sequence[int]) -> list[int]:
    """The names as a walk from the top meets them, which takes the members of each gate by rank."""
    size = len(structure.names)
    pending, seen = [size + len(structure.gates) - 1], dict[int, None]()
    while pending:
        node = pending.pop()
        if node not in seen and node >= size:
            pending += sorted(structure.gates[node - size].members, key=ranks.__getitem__)[::-1]
        seen[node] = None
    return [node for node in seen if node < size]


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
