"""Sets, and writing out the formulas that use them. Nothing after the loader knows of sets.

A repeated name `count` becomes the names `count[pumps]`, `count[fans]` and so on.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace

from reliopt.errors import InputError, suggest
from reliopt.formulas import Call, Formula, Kind, Literal, Node, Reference, Repeated
from reliopt.study._limits import MAX_MEMBERS, MAX_WRITTEN_OUT
from reliopt.study._table_columns import Columns

_REPEATING = ("sum", "prod", "min", "max", "series", "parallel")


@dataclass(frozen=True, eq=False)
class Member:
    """One member of a set, and what the set's name stands for where it is that member's turn."""

    set: str
    text: str
    value: Formula
    columns: Columns | None = None
    """Its row, if the set is a table."""

    def own(self, name: str) -> str:
        """This member's one of a repeated name."""
        return f"{name}[{self.text}]"

    def formula(self, path: tuple[str, ...], want: Kind | None, unit: str | None) -> Formula:
        if not path:
            return Formula.of(self.text) if want is Kind.TEXT else self.value
        if self.columns is None:
            raise InputError(f"the set '{self.set}' is no table, and has no column '{path[0]}'")
        if len(path) > 1:
            raise InputError(f"the cell {self.set}.{path[0]} is one value, and has no member '{path[1]}'")
        return self.columns.only_cell(path[0], want, unit)


@dataclass(frozen=True, eq=False)
class Set:
    name: str
    members: Mapping[str, Member]

    @staticmethod
    def of(name: str, members: list[Member]) -> Set:
        if not 0 < len(members) <= MAX_MEMBERS:
            raise InputError(f"the set has {len(members):,} members; it needs from 1 to {MAX_MEMBERS:,}")
        by_text: dict[str, Member] = {}
        for member in members:
            if not member.text.strip() or re.search(r"[\[\]=\n]", member.text):
                raise InputError(f"the member '{member.text[:60]}' needs a name, without [, ] or = in it")
            if by_text.setdefault(member.text, member) is not member:
                raise InputError(f"the member '{member.text[:60]}' is listed twice")
        return Set(name, by_text)

    def formula(self, path: tuple[str, ...], want: Kind | None, unit: str | None) -> Formula:
        raise InputError(f"'{self.name}' is a set, which has a value only after `for`")


@dataclass(frozen=True)
class Family:
    """A name that has `for`. Formulas never meet it, only the names of its members."""

    names: list[str]

    def formula(self, path: tuple[str, ...], want: Kind | None, unit: str | None) -> Formula:
        raise InputError("this name has a value for each member of a set")


def member_of(reference: Reference, members: Collection[str], set_name: str) -> Reference:
    """`count["pumps"]` as the name `count[pumps]`."""
    name, path = reference.name, reference.path
    if path and path[0] in members:
        return Reference(f"{name}[{path[0]}]", path[1:])
    if path and reference.is_indexed:
        raise InputError(f"the set '{set_name}' has no member '{path[0][:60]}'; {suggest(path[0], members)}")
    one = ".".join((f'{name}["{next(iter(members))}"]', *path))
    raise InputError(
        f"'{reference}' has a value for each {set_name}: write {one} for one of them, "
        f'sum({reference} for {set_name}) for all, or give this definition for = "{set_name}"'
    )


class Writer:
    """Writes one formula out."""

    def __init__(
        self, sets: Callable[[str], Set], repeated: Mapping[str, str], local: Callable[[str], object]
    ) -> None:
        """`repeated` gives the set of each repeated name, and of each set itself. `local` names hide them."""
        self._sets, self._repeated, self._local, self._terms = sets, repeated, local, 0

    def write(self, node: Node, scope: Mapping[str, Member]) -> Node:
        if isinstance(node, Literal):
            return node
        if isinstance(node, Reference):
            return self._name(node, scope)
        if isinstance(node, Call) and node.function in _REPEATING:
            return replace(
                node, operands=tuple(each for part in node.operands for each in self._terms_of(part, scope))
            )
        if isinstance(node, Repeated):
            raise InputError(f"`for {node.set}` can end only an argument of {', '.join(_REPEATING)}")
        return replace(node, operands=tuple(self.write(part, scope) for part in node.operands))

    def _terms_of(self, node: Node, scope: Mapping[str, Member]) -> list[Node]:
        if not isinstance(node, Repeated):
            return [self.write(node, scope)]
        members = self._sets(node.set).members.values()
        self._terms += len(members)
        if self._terms > MAX_WRITTEN_OUT:
            raise InputError(f"written out, the formula has more than {MAX_WRITTEN_OUT:,} terms")
        return [
            term for each in members for term in self._terms_of(node.operands[0], {**scope, node.set: each})
        ]

    def _name(self, reference: Reference, scope: Mapping[str, Member]) -> Reference:
        name, path = reference.name, reference.path
        if name not in self._repeated or (not path and self._local(name)):
            return reference
        over = self._sets(self._repeated[name])
        if over.name in scope and not (reference.is_indexed and path[0] in over.members):
            is_spelt_out = reference.is_indexed and path[0] == over.name
            return Reference(scope[over.name].own(name), path[1:] if is_spelt_out else path)
        return member_of(reference, over.members, over.name)
