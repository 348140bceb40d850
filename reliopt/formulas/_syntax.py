"""The syntax tree of a formula."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TypeAlias


@dataclass(frozen=True)
class Literal:
    """A number, a truth value or quoted text."""

    value: float | int | bool | str


@dataclass(frozen=True)
class Reference:
    """A name, and the members that follow it: `pair.modes["pinion_pitting"]`."""

    name: str
    path: tuple[str, ...] = ()
    is_indexed: bool = field(default=False, compare=False)
    """Whether the first member stands in brackets."""

    def __str__(self) -> str:
        return ".".join((self.name, *self.path))


@dataclass(frozen=True)
class Call:
    """A function with its arguments."""

    function: str
    operands: tuple[Node, ...]
    names: tuple[str, ...] = ()
    """Those of its last arguments, which were given by name."""


@dataclass(frozen=True)
class Repeated:
    """An argument with `for SET` after it. The loader writes it out, once for each member."""

    set: str
    operands: tuple[Node, ...]


@dataclass(frozen=True)
class Prefix:
    """`-`, `+` or `not`, and its one operand."""

    operator: str
    operands: tuple[Node, ...]


@dataclass(frozen=True)
class Chain:
    """Operands joined by operators of one precedence. A long sum is wide, never deep."""

    operators: tuple[str, ...]
    operands: tuple[Node, ...]


@dataclass(frozen=True)
class Conditional:
    """`a if test else b`, held as (test, a, b)."""

    operands: tuple[Node, ...]


Node: TypeAlias = Literal | Reference | Call | Repeated | Prefix | Chain | Conditional

COMPARISONS = ("<=", ">=", "==", "!=", "<", ">")


def references(tree: Node) -> Iterator[Reference]:
    """Every use of a name, from left to right."""
    pending = [tree]
    while pending:
        node = pending.pop()
        if isinstance(node, Reference):
            yield node
        elif not isinstance(node, Literal):
            pending.extend(reversed(node.operands))
