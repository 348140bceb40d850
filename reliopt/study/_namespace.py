"""The names of a study while it loads, with what their definitions may draw on: files, and the problems."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import Any, Protocol

from reliopt.errors import InputError, suggest
from reliopt.formulas import (
    FUNCTIONS,
    Formula,
    Kind,
    Lookup,
    Node,
    Reference,
    compile_formula,
    parse,
    references,
)
from reliopt.inputs import Table
from reliopt.study._files import Files, Text
from reliopt.study._problems import Problems, Reported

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
    """The one namespace of constants, variables, models and metrics."""

    def __init__(self, names: Collection[str], files: Files, problems: Problems) -> None:
        self.names = names
        self.files = files
        self.problems = problems
        self.defined: dict[str, Definition] = {}

    def lookup(self, reference: Reference, want: Kind | None, unit: str | None = None) -> Formula:
        name = reference.name
        if name not in self.names:
            advice = (
                f"it is a function, so write {name}(…)" if name in FUNCTIONS else suggest(name, self.names)
            )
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
        tree = parse(text)
        used = [reference for reference in references(tree) if reference.name not in local]
        waiting = [item.name for item in used if item.name in self.names and item.name not in self.defined]
        if waiting:
            raise Pending(waiting)
        problems: list[str] = []
        for reference in dict.fromkeys(used):
            try:
                if reference.name not in self.names and local:
                    raise InputError(
                        f"unknown name '{reference.name}'; {suggest(reference.name, [*local, *self.names])}"
                    )
                self.lookup(reference, Kind.TEXT)
            except InputError as error:
                problems.extend(error.problems)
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
        """The value of a formula of constants."""
        return self.compile(text, lookup=self.constant).value()

    def resolve(self, value: Any, folder: str) -> Any:
        """A plain value, or a formula of constants, from a file in `folder`."""
        value = self.evaluate(value) if is_formula(value) else value
        return Text.at(value, folder) if type(value) is str else value

    def table(self, reference: str | Mapping[str, Any], folder: str) -> tuple[Table, str]:
        if isinstance(reference, Mapping):
            return self.files.table(
                {key: self.resolve(value, folder) for key, value in reference.items()}, folder
            )
        path = self.resolve(reference, folder)
        if not isinstance(path, str):
            raise InputError(f"found {path}, expected the path of a table")
        return self.files.table(path, folder)


def _problems_beside_names(tree: Node) -> tuple[str, ...]:
    """What would still be wrong with a formula if every name in it were right."""
    try:
        compile_formula(tree, lambda reference, want: Formula(want or Kind.ANY, lambda frame: None))
    except InputError as error:
        return error.problems
    return ()
