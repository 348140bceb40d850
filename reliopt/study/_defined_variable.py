"""A variable that has been read, as formulas may use it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from reliopt.errors import InputError
from reliopt.evaluation import GraphVariable
from reliopt.formulas import Formula, Kind
from reliopt.study._table_columns import Columns


@dataclass(frozen=True)
class DefinedVariable(GraphVariable):
    """A variable with what formulas may ask of it."""

    columns: Columns | None = None
    known: Mapping[str, Any] = field(default_factory=dict)
    """Its unit and its extent, as fields of a `Formula`."""
    entries: Mapping[str, float] = field(default_factory=dict)
    """Its entry in the point of each named design."""

    def formula(self, path: tuple[str, ...], want: Kind | None, unit: str | None) -> Formula:
        name = self.variable.name
        if len(path) > (self.columns is not None):
            owner = f"the cell {name}.{path[0]}" if self.columns else f"the variable '{name}'"
            raise InputError(f"{owner} is one value, and has no member '{path[-1]}'")
        if path and self.columns:
            return self.columns.formula(path[0], want, unit)
        return Formula(
            self.kind,
            lambda frame: frame.values[name],
            frozenset({name}),
            options=self.objects if self.kind is Kind.TEXT else None,
            objection=f"a catalogue variable alone is its key; write {name}.COLUMN" if self.columns else None,
            **self.known,
        )
