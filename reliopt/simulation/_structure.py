"""How blocks or parts combine: text such as 'series(supply, k_of_n(2, a, b, c))', read into gates."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from reliopt.errors import InputError, suggest

MAX_CHARACTERS = 1_000_000
_FUNCTIONS = ("series", "parallel", "k_of_n")
# A name in quotes, where a quote is written twice; a mark; or a bare name, which may hold spaces.
_TOKEN = re.compile(r"""'(?:[^']|'')*'|"(?:[^"]|"")*"|[(),]|[^\s(),](?:[^(),]*[^\s(),])?""")
_CONTEXT = 30
"""Characters shown on each side of a mistake."""


class StructureError(InputError):
    """A mistake in a structure. `group` names the group that holds it, if one does."""

    group: str | None = None


class Gate(NamedTuple):
    """It works while `needed` of its members do."""

    kind: str
    """'series', 'parallel' or 'k_of_n'."""
    needed: int
    members: tuple[int, ...]


@dataclass(frozen=True)
class Structure:
    """Nodes by number: first the names, then the gates, each after its members. The last is the whole."""

    names: tuple[str, ...]
    gates: tuple[Gate, ...]
    groups: tuple[tuple[str, int], ...] = ()
    """The node of each group that is used."""

    @staticmethod
    def read(text: str | None, groups: Mapping[str, str], names: Sequence[str]) -> Structure:
        """The structure that `text` describes, or else all `names` in series."""
        return _read(text, tuple(groups.items()), tuple(names))

    def unused(self) -> list[str]:
        """The names that the structure leaves out."""
        used = {member for gate in self.gates for member in gate.members}
        return [name for node, name in enumerate(self.names) if node not in used]

    def require_all_names(self, noun: str) -> None:
        if unused := self.unused():
            listed = ", ".join(f"'{name}'" for name in unused[:10])
            raise StructureError(
                f"the structure leaves out {listed}; every {noun} needs its place "
                "(one with count = 0 is absent, and never works)"
            )

    def require_each_name_once(self) -> None:
        uses = Counter(member for gate in self.gates for member in gate.members)
        for name, node in (*self.groups, *((name, node) for node, name in enumerate(self.names))):
            if uses[node] > 1:
                raise StructureError(
                    f"'{name}' stands {uses[node]} times in the structure; with capacities a name may "
                    "stand only once, or what it carries would be counted twice"
                )

    def carries(self, amounts: Sequence[float]) -> float:
        """What the whole carries, given what each name does: the least in series, and otherwise the sum."""
        values = list(amounts)
        for gate in self.gates:
            inner = [values[member] for member in gate.members]
            if gate.kind == "series":
                values.append(min(inner))
            else:
                values.append(sum(inner) if len(inner) - inner.count(0) >= gate.needed else 0.0)
        return values[-1]


@dataclass(frozen=True)
class _Token:
    source: str
    group: str | None
    start: int
    end: int

    @property
    def text(self) -> str:
        return self.source[self.start : self.end]

    @property
    def name(self) -> str:
        text = self.text
        if text[0] not in "'\"":
            return text
        if len(text) < 2 or text[-1] != text[0]:
            raise self.mistake("this quote is never closed")
        return text[1:-1].replace(2 * text[0], text[0])

    def mistake(self, cause: str) -> StructureError:
        before = ("…" if self.start > _CONTEXT else "") + self.source[: self.start][-_CONTEXT:]
        after = self.source[self.end :]
        after = after[:_CONTEXT] + ("…" if len(after) > _CONTEXT else "")
        excerpt = " ".join(f"{before}>>{self.text[: 2 * _CONTEXT]}<<{after}".split())
        error = StructureError(f"at character {self.start + 1}, {excerpt}: {cause}")
        error.group = self.group
        return error


@dataclass
class _Call:
    """A function whose bracket is open."""

    function: _Token
    k: _Token | None = None
    members: list[int] = field(default_factory=list)

    def gate(self) -> Gate:
        kind, size = self.function.text, len(self.members)
        if self.k is None:
            return Gate(kind, size if kind == "series" else 1, tuple(self.members))
        if not 1 <= int(self.k.text) <= size:
            raise self.k.mistake(f"k is {self.k.text}, expected 1 to {size}, the number of its members")
        return Gate(kind, int(self.k.text), tuple(self.members))


@lru_cache(maxsize=64)
def _read(text: str | None, groups: tuple[tuple[str, str], ...], names: tuple[str, ...]) -> Structure:
    if text is None:
        if groups:
            raise StructureError("there are groups, but no structure that uses them")
        return Structure(names, (Gate("series", len(names), tuple(range(len(names)))),))
    if len(text) + sum(len(source) for _, source in groups) > MAX_CHARACTERS:
        raise StructureError(f"the structure and its groups have over {MAX_CHARACTERS:,} characters")
    reader = _Reader(dict(groups), names)
    top = reader.node(text, None)
    if top != len(names) + len(reader.gates) - 1 or not reader.gates:
        reader.gates.append(Gate("series", 1, (top,)))
    used = tuple((name, reader.nodes[name]) for name, _ in groups if name in reader.nodes)
    structure = Structure(names, tuple(reader.gates), used)
    for name, source in groups:  # a design may pick another structure, so an idle group is only checked
        if name not in reader.nodes:
            reader.node(source, name)
    return structure


class _Reader:
    def __init__(self, groups: Mapping[str, str], names: Sequence[str]) -> None:
        self._groups, self._size = groups, len(names)
        self.nodes = {name: node for node, name in enumerate(names)}
        self.gates: list[Gate] = []
        for name in groups:
            if name in self.nodes:
                error = StructureError(f"'{name}' is already a name; a group needs one of its own")
                error.group = name
                raise error

    def node(self, source: str, group: str | None) -> int:
        """Read a text, and first the groups that it names. Fault trees nest too deep for recursion."""
        reading = {group: self._parse(source, group)}
        while True:
            current = next(reversed(reading))
            found = next(reading[current])
            if isinstance(found, int):
                del reading[current]
                if current is not None:
                    self.nodes[current] = found
                if not reading:
                    return found
            elif found.name in reading:
                path = [name for name in reading if name is not None]
                circle = " -> ".join([*path[path.index(found.name) :], found.name])
                raise found.mistake(f"a group cannot contain itself, but here is a cycle: {circle}")
            elif found.name in self._groups:
                reading[found.name] = self._parse(self._groups[found.name], found.name)
            else:
                advice = suggest(found.name, dict.fromkeys([*self.nodes, *self._groups]))
                raise found.mistake(f"unknown name '{found.name[:80]}'; {advice}")

    def _parse(self, source: str, group: str | None) -> Iterator[_Token | int]:
        """Each name that has no node yet, for the caller to read, and at last the node of the whole."""
        tokens = [_Token(source, group, *match.span()) for match in _TOKEN.finditer(source)]
        tokens = [_Token(source, group, len(source), len(source)), *reversed(tokens)]
        calls: list[_Call] = []
        while True:
            token = tokens.pop()
            if token.text in ("", "(", ")", ","):
                raise token.mistake("expected a name, series(…), parallel(…) or k_of_n(k, …)")
            if tokens[-1].text == "(":
                calls.append(_open(token, tokens))
                continue
            if token.name not in self.nodes:
                yield token
            node = self.nodes[token.name]
            while calls:
                calls[-1].members.append(node)
                mark = tokens.pop()
                if mark.text == "," and tokens[-1].text == ")":
                    mark = tokens.pop()
                if mark.text == ",":
                    break
                if not mark.text:
                    raise calls[-1].function.mistake("its bracket is never closed")
                if mark.text != ")":
                    raise mark.mistake("expected a comma or a closing bracket")
                self.gates.append(calls.pop().gate())
                node = self._size + len(self.gates) - 1
            else:
                if tokens[-1].text:
                    raise tokens[-1].mistake("expected the end; join members with series(…) or parallel(…)")
                yield node
                return


def _open(function: _Token, tokens: list[_Token]) -> _Call:
    """Take the opening of a call from the end of `tokens`."""
    if function.text not in _FUNCTIONS:
        raise function.mistake(
            f"unknown function '{function.text[:80]}'; {suggest(function.text, _FUNCTIONS)} "
            "(a name that has brackets needs quotes)"
        )
    tokens.pop()
    if function.text != "k_of_n":
        return _Call(function)
    k = tokens.pop()
    if not re.fullmatch("[0-9]{1,9}", k.text) or tokens.pop().text != ",":
        raise k.mistake("expected the number that must work and then the members, as in k_of_n(2, a, b, c)")
    return _Call(function, k)
