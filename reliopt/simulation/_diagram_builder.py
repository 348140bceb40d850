"""Building the nodes of a binary decision diagram, by Bryant's `apply`."""

from __future__ import annotations

from collections.abc import Callable, Sequence

FAILS, WORKS = 0, 1

_Shortcut = Callable[[int, int], int | None]
"""An operation on two nodes, as far as its result is plain without looking into them."""


class TooLarge(Exception):
    """The work has passed its allowance."""


def _either(one: int, other: int) -> int | None:
    if one in (FAILS, other) or other == WORKS:
        return other
    return one if other == FAILS or one == WORKS else None


def _both(one: int, other: int) -> int | None:
    if one in (WORKS, other) or other == FAILS:
        return other
    return one if other == WORKS or one == FAILS else None


def _but_not(one: int, other: int) -> int | None:
    if one in (FAILS, other) or other == WORKS:
        return FAILS
    return one if other == FAILS else None


class Builder:
    """Nodes that ask about the members in one `order`."""

    def __init__(self, order: Sequence[int], allowance: int) -> None:
        self.order = order
        self.nodes = [(len(order), FAILS, FAILS), (len(order), WORKS, WORKS)]
        """A node is its depth in the order, and its successors if that member has failed and if it works."""
        self._depths = {member: depth for depth, member in enumerate(order)}
        self._allowance = allowance
        self._numbers: dict[tuple[int, int, int], int] = {}
        self._known: dict[_Shortcut, dict[tuple[int, int], int]] = {_either: {}, _both: {}, _but_not: {}}

    def ask(self, member: int, if_failed: int, if_working: int) -> int:
        return self._node(self._depths[member], if_failed, if_working)

    def but_not(self, one: int, other: int) -> int:
        return self._apply(_but_not, one, other)

    def at_least(self, needed: int, members: Sequence[int]) -> int:
        """The node that works while `needed` of these do."""
        enough = [WORKS] + [FAILS] * needed  # for each number, whether so many of those taken so far work
        # From the deepest up, each member goes on top of what is there, and little has to be rebuilt.
        for taken, member in enumerate(sorted(members, key=lambda node: -self.nodes[node][0]), 1):
            for number in range(min(taken, needed), max(needed - len(members) + taken - 1, 0), -1):
                with_it = self._apply(_both, member, enough[number - 1])
                enough[number] = self._apply(_either, enough[number], with_it)
        return enough[needed]

    def any_path(self, paths: Sequence[Sequence[int]]) -> int:
        """The node that works while all the members of some path do."""
        return self._any_path([sum(1 << self._depths[member] for member in set(path)) for path in paths], 0)

    def _any_path(self, paths: list[int], depth: int) -> int:
        """Each path is a set of bits, with none before `depth`."""
        if not paths:
            return FAILS
        if 0 in paths:
            return WORKS
        bit = 1 << depth
        without = self._any_path([path for path in paths if not path & bit], depth + 1)
        through = self._any_path([path ^ bit for path in paths if path & bit], depth + 1)
        return self._node(depth, without, self._apply(_either, without, through))

    def _apply(self, shortcut: _Shortcut, left: int, right: int) -> int:
        """A stack stands in for recursion, which would be as deep as the order is long."""
        known, nodes = self._known[shortcut], self.nodes
        results: list[int] = []
        pending = [(left, right, -1)]  # with a depth, both answers for the pair are on `results`
        while pending:
            one, other, depth = pending.pop()
            if depth >= 0:
                if_working = results.pop()
                results[-1] = known[one, other] = self._node(depth, results[-1], if_working)
                continue
            if one > other and shortcut is not _but_not:
                one, other = other, one
            result = shortcut(one, other)
            if result is None:
                result = known.get((one, other))
            if result is not None:
                results.append(result)
                continue
            if len(known) > self._allowance:
                raise TooLarge
            first, second = nodes[one], nodes[other]
            if first[0] > second[0]:
                first = (second[0], one, one)
            elif second[0] > first[0]:
                second = (first[0], other, other)
            pending += [(one, other, first[0]), (first[2], second[2], -1), (first[1], second[1], -1)]
        return results[0]

    def _node(self, depth: int, if_failed: int, if_working: int) -> int:
        if if_failed == if_working:
            return if_failed
        node = (depth, if_failed, if_working)
        number = self._numbers.setdefault(node, len(self.nodes))
        if number == len(self.nodes):
            self.nodes.append(node)
        return number
