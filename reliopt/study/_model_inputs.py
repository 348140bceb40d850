"""From the keys of `[models.NAME]` to a tree of parts. Each input's type decides how it is read."""

from __future__ import annotations

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from pydantic import BaseModel

from reliopt.errors import InputError, nearest, warn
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
from reliopt.study import _table_columns as table_columns
from reliopt.study._limits import MAX_INPUT_DEPTH
from reliopt.study._namespace import Namespace, is_formula
from reliopt.study._problems import warnings_at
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
        if _takes_table(slot) and (_is_path(value, slot) or (isinstance(value, dict) and "file" in value)):
            return self._table(*self._namespace.table(value, place.folder), slot, place)
        if _is_path(value, slot):
            if slot.subclass(File):
                return Fixed(place, self._namespace.files.file(value, place.folder))
            value, place = self._namespace.files.toml(value, place.folder)
        if isinstance(value, dict):
            group = _only_group(slot)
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
        if isinstance(value, str) and not slot.unit and _is_numeric(slot):
            value = _amount(Formula.of(value)).value()
        return Fixed(place, str(value)) if isinstance(value, str) else Fixed(place, value, unit=slot.unit)

    def _formula(self, text: str, slot: Slot, place: Place) -> Part:
        if slot.axes is not None:
            return self._curve(text, slot.axes, slot.unit, place)
        namespace = self._namespace
        tree = namespace.parse(text)
        if isinstance(tree, Reference):
            formula = namespace.lookup(tree, _wanted(slot), slot.unit)
        else:
            formula = compile_formula(tree, namespace.lookup, _wanted(slot))
        if not slot.unit and _is_numeric(slot):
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
        if formula.kind is Kind.TEXT and _is_path("", slot):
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
        columns = {
            name: _column(table, header, fields.get(name))
            for name, header in _headers(table, row_type).items()
        }
        rows = [
            {name: column[index] for name, column in columns.items() if column[index] is not None}
            for index in range(len(table))
        ]
        special = [name for name in columns if name in fields and _is_resolved(fields[name])]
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
        if slot.subclass(Life) or (_is_resolved(slot) and not is_formula(cell)):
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


def _takes_table(slot: Slot) -> bool:
    return bool(slot.subclass(Table) or (slot.items and slot.items.group))


def _is_path(value: Any, slot: Slot) -> bool:
    takes_text = slot.subclass(str) or value in [choice for choice in slot.choices if isinstance(choice, str)]
    takes_file = _takes_table(slot) or slot.subclass(File) or slot.group or slot.axes is not None
    takes_quantity = slot.unit is not None and isinstance(value, str) and value.strip()[:1].isdigit()
    return isinstance(value, str) and bool(takes_file) and not takes_text and not takes_quantity


def _is_resolved(slot: Slot) -> bool:
    """Whether a cell for this slot is more than its own text."""
    return bool(slot.subclass(Life)) or _is_path("", slot)


def _only_group(slot: Slot) -> type[BaseModel] | None:
    groups = [kind for kind in slot.alternatives if Slot((kind,)).group or Slot((kind,)).members]
    return slot.group if len(groups) == 1 else None


def _is_numeric(slot: Slot) -> bool:
    kinds = [kind for kind in slot.alternatives if kind in (int, float)]
    numbered = bool(slot.choices) and not any(isinstance(choice, str) for choice in slot.choices)
    return bool(kinds or numbered) and str not in slot.alternatives


def _wanted(slot: Slot) -> Kind | None:
    if slot.subclass(Life):
        return Kind.LIFE
    if _is_numeric(slot):
        return Kind.REAL
    return Kind.TEXT if slot.alternatives == (str,) or slot.choices or _is_path("", slot) else None


def _finished(branch: Branch, group: type[BaseModel] | None) -> Branch:
    """Build a branch once and for all if it does not vary."""
    if next(branch.leaves(), None) is None:
        branch.built = branch.build({}, 0, [])
        if group is not None:
            with suppress(Exception):  # what is wrong shows, with its place, when the model is built
                branch.built = group.model_validate(branch.built)
    return branch


def _headers(table: Table, row_type: type[BaseModel]) -> dict[str, str]:
    """The header for each field that has one. A column that may be a misspelt field is not passed over."""
    required = {info.alias or name for name, info in row_type.model_fields.items() if info.is_required()}
    found = {name: table.require(name) if name in required else table.find(name) for name in slots(row_type)}
    # A kind of row may know columns that are neither its fields nor slips for them, whatever they are called.
    foreign = getattr(row_type, "foreign_columns", lambda table: ())(table)
    headers = {name: header for name, header in found.items() if header is not None and header not in foreign}
    absent = [name for name in found if name not in headers]
    others = [header for header in table.columns if header not in headers.values()]
    if row_type.model_config.get("extra") == "allow":
        return headers | {header: header for header in others}
    for header in others if absent else ():
        if header in found.values():
            warn(f"{table.name}: the column '{header}' is not used; it cannot be the input of that name")
            continue
        meant = nearest(header, absent)
        advice = f"did you mean '{meant}'?" if meant else f"the columns that are read are {', '.join(found)}"
        if meant and abs(len(meant) - len(header)) <= 2 and header not in foreign:
            raise InputError(f"{table.name}: unknown column '{header}'; {advice}")
        warn(f"{table.name}: the column '{header}' is not used; {advice}")
    return headers


def _column(table: Table, header: str, slot: Slot | None) -> list[Any]:
    """A column's cells as a field takes them, with None for an empty one."""
    if slot is not None and slot.subclass(Life):
        return table_columns.life_cells(table, header)
    if slot is None or _is_numeric(slot):
        numbers = table_columns.numbers(table, header, slot.unit if slot else None, allow_empty=True)
        return [None if math.isnan(number) else number for number in numbers.tolist()]
    return [text or None for text in table.text(header)]
