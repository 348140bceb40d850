"""Named designs, such as today's. One may lie off a grid's steps, or outside a variable's bounds."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from reliopt.errors import InputError
from reliopt.evaluation import Place, shown
from reliopt.formulas import NAME, RESERVED, expressed
from reliopt.outline import Variable, split_name
from reliopt.study._declarations import Declaration, by_name
from reliopt.study._defined_variable import DefinedVariable
from reliopt.study._limits import MAX_DESIGNS
from reliopt.study._namespace import Namespace, is_formula
from reliopt.study._sets import Set

_MISSING_SHOWN = 8


@dataclass(frozen=True)
class NamedValues:
    """One variable's value in each named design."""

    values: Mapping[str, tuple[Any, Place]]
    namespace: Namespace

    def placed(self, variable: Variable, beyond: Callable[[Any], Any]) -> tuple[Variable, dict[str, float]]:
        """The variable with the values that are not its own, and each design's entry.

        `beyond` gives what such a value stands for, or raises.
        """
        named: list[Any] = []
        entries = {}
        for design, (given, place) in self.values.items():
            with self.namespace.problems.at(place):
                value = variable.in_own_unit(self._plain(given, variable))
                entry = None
                with suppress(InputError):
                    entry = variable.position(value)
                if variable.kind == "real":
                    named.append(entry := beyond(value))
                elif entry is None:
                    named += [] if (value := beyond(value)) in named else [value]
                    entry = -1 - named.index(value)
                entries[design] = float(entry)
        return variable.model_copy(update={"named": named}) if named else variable, entries

    def _plain(self, value: Any, variable: Variable) -> Any:
        if not isinstance(value, bool | int | float | str):
            raise InputError(f"found {shown(value)}, expected {variable.describe()}")
        if not isinstance(value, str) or not is_formula(value):
            return value
        if value.lstrip().removeprefix("=") in variable.options:  # a life
            return value.lstrip().removeprefix("=")
        formula = self.namespace.fixed(value)
        return (expressed(formula, variable.unit) if variable.unit else formula).value()


def any_number(value: Any) -> float:
    with suppress(TypeError, ValueError):
        if math.isfinite(float(value)) and not isinstance(value, bool):
            return value if isinstance(value, int) else float(value)
    raise InputError(f"found {shown(value)}, expected a number")


class DesignReader:
    """Reads `[designs]`: first each variable's values, as it is defined, and then the points."""

    def __init__(self, section: Mapping[str, Any], place: Place, namespace: Namespace) -> None:
        self._place, self._namespace, self._designs = place, namespace, dict[str, dict[str, Any]]()
        if len(section) > MAX_DESIGNS:
            raise InputError(
                f"{place}: there are {len(section):,} named designs; the limit is {MAX_DESIGNS:,}"
            )
        for name, table in section.items():
            with namespace.problems.at(place / name):
                if not isinstance(table, dict):
                    raise InputError(f"found {shown(table)}, expected a section, [designs.{name}]")
                if name in namespace.names or name in RESERVED or not NAME.fullmatch(name):
                    raise InputError("a design needs a name of its own: letters, digits and underscores")
                self._designs[name] = table

    def values_of(self, declaration: Declaration) -> NamedValues:
        family, values = split_name(declaration.name)[0], {}
        for design, table in self._designs.items():
            with suppress(InputError):  # `points` tells of it
                own = {key: value for key, value in table.items() if split_name(key)[0] == family}
                given = by_name(own, self._members)
                if declaration.name in given:
                    key = declaration.name if declaration.name in table else family
                    values[design] = given[declaration.name], self._place / design / key
        return NamedValues(values, self._namespace)

    def points(self, names: Sequence[str]) -> dict[str, list[float]]:
        """`names` are the study's variables."""
        points = {}
        defined = [self._namespace.defined[name] for name in names]
        variables = [each for each in defined if isinstance(each, DefinedVariable)]
        for design, table in self._designs.items():
            with self._namespace.problems.at(self._place / design):
                given = by_name(table, self._members)
                known = self._namespace.problems.known(given, names, self._place / design, "variable")
                missing = [
                    each.variable.name
                    for each in variables
                    if each.variable.name not in known and each.variable.size != 1
                ]
                if missing:
                    more = (
                        f" and {len(missing) - _MISSING_SHOWN} more" if len(missing) > _MISSING_SHOWN else ""
                    )
                    raise InputError(
                        "a named design gives a value to every variable, and this lacks "
                        f"{', '.join(missing[:_MISSING_SHOWN])}{more}"
                    )
                points[design] = [each.entries.get(design, 0.0) for each in variables]
        return points

    def _members(self, name: str) -> list[str] | None:
        over = self._namespace.defined.get(self._namespace.repeated.get(name, ""))
        return list(over.members) if isinstance(over, Set) else None
