"""From the keys of `[models.NAME]` to a tree of parts. Each input's type decides how it is read."""

from __future__ import annotations

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from pydantic import BaseModel

from reliopt.errors import InputError, warn
from reliopt.evaluation import (
    Branch,
    Computed,
    CurveFormula,
    Fixed,
    Part,
    Picked,
    Place,
    TableRows,
    Unknown,
    shown,
)
from reliopt.extension import Slot, slots
from reliopt.formulas import (
    HIGHEST_MU,
    HIGHEST_RATE,
    Call,
    Formula,
    Kind,
    Literal,
    Node,
    Reference,
    as_quantity,
    compile_formula,
    expressed,
    in_hours,
    require,
)
from reliopt.inputs import File, Table
from reliopt.life import Life
from reliopt.study._limits import MAX_INPUT_DEPTH
from reliopt.study._namespace import Namespace, is_formula
from reliopt.study._problems import warnings_at
from reliopt.study._slots import is_numeric, is_path, is_resolved, only_group, takes_table, wanted
from reliopt.study._table_rows import read_rows
from reliopt.units import has_currency, is_currency

_BRIEFEST_WAIT, _LONGEST_WAIT = 0.25, 2980.0
"""Hours: a rate of 4, and a mu of 8. Past these, a repair or a lead time is nearly always a slip."""


class InputReader:
    """Reads the inputs of one model."""

    def __init__(self, namespace: Namespace, keeps_lives: bool = False) -> None:
        """A life is converted to hours, unless `keeps_lives`."""
        self._namespace, self._keeps_lives = namespace, keeps_lives
        self._depth = 0
        self.lives: list[Formula] = []
        self.times: list[Formula] = []
        """The lives and the times that the model is given, as they were before any conversion."""

    def group(
        self, table: Mapping[str, Any], group: type[BaseModel] | None, place: Place, rest: Slot
    ) -> Branch:
        """Keys that are the fields of `group`; any others take `rest`."""
        fields = {} if group is None else slots(group)
        if group is not None and group.model_config.get("extra") not in ("allow", "ignore"):
            table = self._namespace.problems.known(table, fields, place, "input")
        return Branch(
            place,
            {key: self._part(value, fields.get(key, rest), place / key) for key, value in table.items()},
        )

    def _part(self, value: Any, slot: Slot, place: Place) -> Part:
        self._depth += 1
        try:
            with self._namespace.problems.at(place), warnings_at(place):
                if self._depth > MAX_INPUT_DEPTH:
                    raise InputError(f"the inputs are nested more than {MAX_INPUT_DEPTH} deep")
                if slot.unit == "h" and isinstance(value, int | float | str) and not is_formula(value):
                    self.times.append(as_quantity(Formula.of(value)) or Formula.of(value))
                return (
                    self._formula(value, slot, place)
                    if is_formula(value)
                    else self._plain(value, slot, place)
                )
            return Unknown(place)
        finally:
            self._depth -= 1

    def _plain(self, value: Any, slot: Slot, place: Place) -> Part:
        if takes_table(slot) and (is_path(value, slot) or (isinstance(value, dict) and "file" in value)):
            return self._table(*self._namespace.table(value, place.folder), slot, place)
        if is_path(value, slot):
            if slot.subclass(File):
                return Fixed(place, self._namespace.files.file(value, place.folder))
            value, place = self._namespace.files.toml(value, place.folder)
        if isinstance(value, dict):
            group = only_group(slot)
            return _finished(self.group(value, group, place, slot.members or Slot()), group)
        if isinstance(value, list):
            items: dict[int, Part] = {}
            for index, entry, member in self._namespace.rows(value):
                with self._namespace.within(member):
                    at = (
                        place / index
                        if member is None
                        else replace(place / index, member=(member.set, member.text))
                    )
                    items[len(items)] = self._part(entry, slot.items or Slot(), at)
            return _finished(Branch(place, items, is_list=True), None)
        if isinstance(value, str) and slot.subclass(Life) and value.strip()[:1].isalpha():
            raise InputError(
                f"found the text {shown(value)}, where a life is needed; a formula starts with '='"
            )
        if isinstance(value, str) and not slot.unit and is_numeric(slot):
            value = _amount(Formula.of(value)).value()
        return Fixed(place, str(value)) if isinstance(value, str) else Fixed(place, value, unit=slot.unit)

    def _formula(self, text: str, slot: Slot, place: Place) -> Part:
        if slot.axes is not None:
            return self._curve(text, slot.axes, slot.unit, place)
        namespace = self._namespace
        tree = namespace.parse(text)
        if isinstance(tree, Reference):
            formula = namespace.lookup(tree, wanted(slot), slot.unit)
        else:
            formula = compile_formula(tree, namespace.lookup, wanted(slot))
        if not slot.unit and is_numeric(slot):
            formula = _amount(formula)
        if formula.kind is Kind.LIFE:
            if slot.unit:
                _mind_wait(tree, formula)
            (self.times if slot.unit else self.lives).append(formula)
            formula = formula if self._keeps_lives else in_hours(formula)
        elif slot.unit is not None:
            self.times += [as_quantity(formula) or formula] if slot.unit == "h" else []
            if formula.kind.numeric:
                formula = expressed(formula, slot.unit, strict=isinstance(tree, Reference))
        if not formula.sources:
            value = formula.value()
            if isinstance(value, float) and math.isnan(value):
                raise InputError("the formula gives no number")
            return self._plain(value, slot, place)
        if formula.kind is Kind.TEXT and is_path("", slot):
            if formula.options is None:
                raise InputError(
                    "a path must come from constants, choices or catalogue cells, not from a model"
                )
            files = {Picked.identity(path): self._part(path, slot, place) for path in formula.options}
            return Picked(place, Computed(place, formula), files)
        if slot.alternatives == (Life,) and slot.unit is None and formula.kind is not Kind.LIFE:
            formula = require(tree, namespace.lookup, Kind.LIFE)
        return Computed(place, formula, slot.unit)

    def _curve(self, text: str, axes: tuple[str, ...], unit: str | None, place: Place) -> Part:
        outer: dict[str, Computed] = {}

        def lookup(reference: Reference, want: Kind | None) -> Formula:
            name = ".".join((reference.name, *reference.path))
            if name in axes:
                return Formula(Kind.REAL, lambda frame: frame.values[name], frozenset({name}))
            formula = self._namespace.lookup(reference, want)
            if not formula.sources:
                return formula
            outer[name] = Computed(place, formula)
            return replace(formula, run=lambda frame: frame.values[name], operation=None)

        formula = require(self._namespace.parse(text, axes), lookup, Kind.REAL)
        return CurveFormula(
            place, expressed(formula, unit, strict=False) if unit and formula.unit else formula, outer
        )

    def _table(self, table: Table, folder: str, slot: Slot, place: Place) -> Part:
        row_type = slot.items.group if slot.items else None
        if row_type is None:
            return Fixed(place, table)
        fields = slots(row_type)
        names, rows = read_rows(table, row_type)
        special = [name for name in names if name in fields and is_resolved(fields[name])]
        if not special:
            with suppress(Exception):  # what is wrong shows, with its row, when the model is built
                return TableRows(place, [row_type.model_validate(row) for row in rows], table)
            return TableRows(place, rows, table)
        branches: dict[int, Part] = {}
        for index, row in enumerate(rows):
            at = Place(table.place(index), folder)
            parts = {
                name: self._cell(cell, fields.get(name, Slot()), at / name) for name, cell in row.items()
            }
            branches[index] = _finished(Branch(at, parts), row_type)
        return _finished(Branch(place, branches, is_list=True), None)

    def _cell(self, cell: Any, slot: Slot, place: Place) -> Part:
        if slot.subclass(Life) or (is_resolved(slot) and not is_formula(cell)):
            return self._part(cell, slot, place)
        return Fixed(place, cell)


def _amount(formula: Formula) -> Formula:
    """Text such as "500 EUR" as its number."""
    if formula.kind is Kind.TEXT and all(map(has_currency, map(str, formula.options or ()))):
        with suppress(InputError):
            if (money := as_quantity(formula)) and is_currency(money.unit or ""):
                return money
    return formula


def _mind_wait(tree: Node, wait: Formula) -> None:
    """`exponential(8)` and `lognormal(8, 0.5)` may be lives, but are no repairs of eight hours."""
    if not isinstance(tree, Call) or tree.names or wait.unit or wait.monomials or not wait.extent:
        return
    hours = wait.extent[-1]
    if tree.function == "exponential" and 1 / HIGHEST_RATE <= hours <= _BRIEFEST_WAIT:
        warn(
            f"exponential takes a rate, so this lasts {60 * hours:.3g} minutes on average; write "
            f"exponential(mean={1 / hours:g}), or name the argument as it is (rate=…)"
        )
    is_typed = isinstance(tree.operands[0], Literal | Reference)
    if tree.function == "lognormal" and is_typed and _LONGEST_WAIT <= hours <= math.exp(HIGHEST_MU):
        warn(
            f"lognormal takes the mean of ln t, so this lasts about {hours:,.0f} hours; write "
            f"lognormal(median={math.log(hours):g}, sigma=…), or name the arguments as they are (mu=…)"
        )


def _finished(branch: Branch, group: type[BaseModel] | None) -> Branch:
    """Build a branch once and for all if it does not vary."""
    if next(branch.leaves(), None) is None:
        branch.built = branch.build({}, 0, [])
        if group is not None:
            with suppress(Exception):  # what is wrong shows, with its place, when the model is built
                branch.built = group.model_validate(branch.built)
    return branch
