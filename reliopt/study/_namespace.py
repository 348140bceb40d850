"""The names of a study while it loads, with what their definitions may draw on: files, and the problems."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, Protocol

from reliopt.errors import InputError, nearest, suggest
from reliopt.evaluation import shown
from reliopt.formulas import (
    FUNCTIONS,
    Formula,
    Kind,
    Lookup,
    Node,
    Reference,
    compile_formula,
    in_hours,
    parse,
    references,
)
from reliopt.inputs import Table
from reliopt.outline import split_name
from reliopt.study._files import Files, Text
from reliopt.study._problems import Problems, Reported
from reliopt.study._sets import Family, Member, Set, Writer
from reliopt.units import is_physical

_MOST_PROBLEMS = 20
"""Of one formula."""


class Definition(Protocol):
    """What a name stands for."""

    def formula(self, path: tuple[str, ...], want: Kind | None, unit: str | None) -> Formula:
        """The value at `path` within it. `want` and `unit` say what it is needed as, if that is known."""


class Pending(BaseException):
    """These names must be defined first. The loader does that, then tries again: no chain is too long."""

    def __init__(self, names: list[str]) -> None:
        self.names = names


def is_formula(value: object) -> bool:
    return isinstance(value, str) and value.lstrip().startswith("=")


class Namespace:
    """The one namespace of sets, constants, uncertain inputs, variables, models and metrics."""

    def __init__(self, names: Collection[str], files: Files, problems: Problems) -> None:
        self.names = names
        self.files = files
        self.problems = problems
        self.defined: dict[str, Definition] = {}
        self.repeated: dict[str, str] = {}
        """The set of each name that has `for`, and of each set itself."""
        self.scope: dict[str, Member] = {}
        """By set, the member whose turn it is."""

    def set_named(self, name: Any) -> Set:
        sets = [each for each, over in self.repeated.items() if each == over]
        if name not in sets:
            advice = suggest(str(name), sets) if sets else "define it under [sets]"
            raise InputError(f"there is no set {shown(name)}; {advice}")
        if name not in self.defined:
            raise Pending([name])
        found = self.defined[name]
        if not isinstance(found, Set):
            raise Reported
        return found

    @contextmanager
    def within(self, member: Member | None) -> Iterator[None]:
        """Read a definition as that of one member."""
        before = self.scope
        if member is not None:
            self.scope = {**self.scope, member.set: member}
        try:
            yield
        finally:
            self.scope = before

    def rows(self, rows: Sequence[Any]) -> Iterator[tuple[int, Any, Member | None]]:
        """Each row of an inline table with its index; one that has `for`, once for each member."""
        for index, row in enumerate(rows):
            if isinstance(row, dict) and "for" in row and self.repeated:
                rest = {key: cell for key, cell in row.items() if key != "for"}
                yield from ((index, rest, member) for member in self.set_named(row["for"]).members.values())
            else:
                yield index, row, None

    def written_out(self, text: str, is_local: Callable[[str], object] = lambda name: False) -> Node:
        tree = parse(text)
        if not self.repeated:
            return tree
        used = [
            each.name
            for each in references(tree)
            if each.name in self.repeated and (each.path or not is_local(each.name))
        ]
        if waiting := [name for name in used if name not in self.defined]:
            raise Pending(waiting)
        if not all(isinstance(self.defined[name], Set | Family) for name in used):
            raise Reported
        return Writer(self.set_named, self.repeated, is_local).write(tree, self.scope)

    def lookup(self, reference: Reference, want: Kind | None, unit: str | None = None) -> Formula:
        name = reference.name
        if name not in self.names:
            known = dict.fromkeys(split_name(each)[0] for each in self.names)
            is_function = name in FUNCTIONS and not nearest(name, known)
            advice = f"it is a function, so write {name}(…)" if is_function else suggest(name, known)
            raise InputError(f"unknown name '{name[:80]}'; {advice}")
        if name not in self.defined:
            raise Pending([name])
        return self.defined[name].formula(reference.path, want, unit)

    def constant(self, reference: Reference, want: Kind | None) -> Formula:
        """A name that must be the same for every design."""
        formula = self.lookup(reference, want)
        if formula.sources:
            raise InputError(f"only constants can be used here, and '{reference.name}' is not one")
        return formula

    def parse(self, text: str, local: Collection[str] = ()) -> Node:
        """Parse a formula, have what it names defined, and report all its unknown names and members."""
        tree = self.written_out(text, local.__contains__)
        used = [reference for reference in references(tree) if reference.name not in local]
        waiting = [item.name for item in used if item.name in self.names and item.name not in self.defined]
        if waiting:
            raise Pending(waiting)
        problems: list[str] = []
        faulty: set[Any] = set()
        for reference in dict.fromkeys(used):
            try:
                if reference.name not in self.names and local:
                    raise InputError(
                        f"unknown name '{reference.name}'; {suggest(reference.name, [*local, *self.names])}"
                    )
                self.lookup(reference, Kind.TEXT)
            except InputError as error:
                # The members of a set would all say the same.
                if (family := (split_name(reference.name)[0], reference.path)) not in faulty:
                    problems.extend(error.problems)
                faulty.add(family)
            except Reported:
                continue
            if len(problems) >= _MOST_PROBLEMS:
                break
        if problems:
            raise InputError(*_problems_beside_names(tree), *problems)
        return tree

    def compile(self, text: str, want: Kind | None = None, lookup: Lookup | None = None) -> Formula:
        return compile_formula(self.parse(text), lookup or self.lookup, want)

    def evaluate(self, text: str) -> Any:
        """The value of a formula of constants; a life's in hours."""
        return self.fixed(text).value()

    def fixed(self, text: str) -> Formula:
        """A formula of constants."""
        return in_hours(self.compile(text, lookup=self.constant))

    def given(self, value: Any, folder: str) -> Formula:
        """A plain value, or a formula of constants, from a file in `folder`; with its unit."""
        formula = self.fixed(value) if is_formula(value) else Formula.of(value)
        value = formula.value()
        return formula.holding(Text.at(value, folder) if type(value) is str else value)

    def resolve(self, value: Any, folder: str) -> Any:
        """A plain value, or a formula of constants, from a file in `folder`."""
        return self.given(value, folder).value() if isinstance(value, str) else value

    def table(
        self, reference: str | list[Any] | Mapping[str, Any], folder: str, name: str = ""
    ) -> tuple[Table, str]:
        """A table and the folder of its file. Inline rows are called those of `name`."""
        if isinstance(reference, list):
            rows = []
            for _, row, member in self.rows(reference):
                with self.within(member):
                    rows.append({key: self._cell(cell, folder) for key, cell in row.items()})
            return Table.from_rows(rows, f"the rows of {name}"), folder
        if isinstance(reference, Mapping):
            return self.files.table(
                {key: self.resolve(value, folder) for key, value in reference.items()}, folder
            )
        path = self.resolve(reference, folder)
        if not isinstance(path, str):
            raise InputError(f"found {path}, expected the path of a table")
        return self.files.table(path, folder)

    def _cell(self, cell: Any, folder: str) -> Any:
        if not is_formula(cell):
            return cell
        formula = self.given(cell, folder)
        if formula.kind is Kind.LIFE:
            # A life goes by the formula that was typed for it, unless that holds only for one member.
            return repr(formula.value()) if self.scope else cell.removeprefix("=")
        is_measured = (
            formula.kind.numeric and formula.unit and formula.is_stated and is_physical(formula.unit)
        )
        return f"{formula.value()!r} {formula.unit}" if is_measured else formula.value()


def _problems_beside_names(tree: Node) -> tuple[str, ...]:
    """What would still be wrong with a formula if every name in it were right."""
    try:
        compile_formula(tree, lambda reference, want: Formula(want or Kind.ANY, lambda frame: None))
    except InputError as error:
        return error.problems
    return ()
