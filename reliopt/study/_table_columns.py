"""A table's columns as formulas and models read them: numbers in a unit, text, truths or lives."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from reliopt.errors import InputError, redirect_warnings
from reliopt.formulas import Coded, Formula, Frame, Kind, expressed, extent_of, item
from reliopt.inputs import Table, convert
from reliopt.outline import is_label
from reliopt.study._files import Text
from reliopt.units import is_physical, linear, split_quantity


def numbers(table: Table, header: str, unit: str | None, *, allow_empty: bool = False) -> Any:
    """A column in the unit of an input. A plain number takes a column as it is, but for a percentage."""
    if unit == "" and (table.unit(header) is None or linear(table.unit(header) or "", "") is None):
        unit = None
    return table.numbers(header, unit, allow_empty=allow_empty)


def amounts(table: Table, headers: Iterable[str]) -> dict[str, list[float]]:
    """Those of some columns that hold plain numbers. Whether the study uses them is not known here."""
    found = {}
    for header in headers:
        # Letters would have the reader look for units, which is slow to start.
        if table.unit(header) or not any(re.search(r"[^\W\d_eE]", text) for text in table.text(header)):
            with suppress(InputError), redirect_warnings(lambda message: None):
                found[header] = table.numbers(header, allow_empty=True).tolist()
    return found


def _carry_units(header: str, texts: Sequence[str]) -> bool:
    return not header.endswith((")", "]")) and all(
        (quantity := split_quantity(text)) and is_physical(quantity[1]) and quantity[1] != "%"
        for text in texts
    )


def life_cells(table: Table, header: str) -> list[str | float | None]:
    """A column that takes lives: each cell a formula with its '=', a number of hours, or None if empty."""
    texts = table.text(header)
    cells: list[str | float | None] = [f"={text.removeprefix('=')}" if text else None for text in texts]
    plain = [row for row, text in enumerate(texts) if re.match(r"[-+.,\d]", text)]
    for row, hours in zip(
        plain, table.take(plain).numbers(header, "h").tolist() if plain else [], strict=True
    ):
        cells[row] = hours
    unit = table.unit(header)
    if unit and any(isinstance(cell, str) for cell in cells) and convert(1.0, unit, "h") != 1:
        raise InputError(
            f"{table.name}, column '{header}': lives are in hours, so the header cannot say {unit}"
        )
    return cells


class Columns:
    """The cells of whichever row each design has chosen."""

    def __init__(
        self,
        table: Table,
        folder: str,
        source: str,
        fixed: Callable[[str], Formula],
        key: str | None = None,
        unpinned: Table | None = None,
    ) -> None:
        """The frame holds the rows under `source`; `fixed` compiles a formula of constants.

        `unpinned` has the rows that --set has left out too, since how a formula is read must not depend on
        it.
        """
        self._table, self._folder, self._source, self._fixed, self._key = table, folder, source, fixed, key
        self._unpinned = unpinned
        self._read: dict[tuple[str, Kind | None, str | None], Formula] = {}

    def only_cell(self, name: str, want: Kind | None, unit: str | None) -> Formula:
        """Of a table with one row: a constant."""
        column = self.formula(name, want, unit)
        frame = Frame(np.ones(1, dtype=bool), {self._source: Coded((), 0)})
        return replace(column, sources=frozenset()).holding(item(column.run(frame), 0, column.kind))

    def formula(self, name: str, want: Kind | None, unit: str | None = None) -> Formula:
        """A column, read as the kind that is wanted or, failing a wish, as the kind that it holds."""
        if (name, want, unit) not in self._read:
            self._read[name, want, unit] = self._column(self._table.require(name), want, unit)
        return self._read[name, want, unit]

    def _column(self, header: str, want: Kind | None, unit: str | None) -> Formula:
        if want is Kind.LIFE:
            return self._lives(header)
        texts = self._table.text(header)
        if want is not Kind.TEXT and all(text.lower() in ("true", "false") for text in texts):
            return self._numbers(
                np.array([text.lower() == "true" for text in texts], dtype=float), Kind.TRUTH
            )
        objection = None
        # Cells such as '24 V' are text until a formula needs a number.
        is_text = (
            header == self._key
            or is_label(texts)
            or (self._table.unit(header) and _carry_units(header, texts))
        )
        if want is Kind.REAL or (want is None and not is_text):
            try:
                values = numbers(self._table, header, unit)
                kind = Kind.REAL if (values % 1).any() else Kind.WHOLE
                formula = self._numbers(
                    values, kind, self._table.unit(header) if unit is None else unit or None
                )
                if self._unpinned is not None:
                    with suppress(InputError):
                        every = numbers(self._unpinned, header, unit, allow_empty=True)
                        return replace(formula, extent=extent_of(every.tolist()))
                return formula
            except InputError as error:
                # Mostly digits: a column of numbers with a slip in it, or one that can be read in two ways.
                if want is Kind.REAL or 2 * sum(
                    bool(re.fullmatch(r"[-+\d.,' ]+", text)) for text in texts
                ) > len(texts):
                    raise
                objection = str(error)
        return self._objects([Text.at(text, self._folder) for text in texts], Kind.TEXT, objection)

    def _lives(self, header: str) -> Formula:
        formulas = []
        for row, cell in enumerate(life_cells(self._table, header)):
            try:
                if cell is None:
                    raise InputError("the cell is empty, where a life is needed")
                formula = self._fixed(cell) if isinstance(cell, str) else Formula.of(cell)
                formula = expressed(formula, "h") if formula.kind.numeric else formula
                formulas.append(formula.holding(formula.value()))
            except InputError as error:
                raise InputError(f"{self._table.place(row)}, column '{header}': {error}") from None
        kind, values = Kind.joined([each.kind for each in formulas]), [each.value() for each in formulas]
        if kind.numeric:
            return self._numbers(np.array(values, dtype=float), kind, "h")
        return replace(self._objects(values, kind), **known_of(formulas))

    def _rows(self, frame: Frame) -> Any:
        rows = frame.values[self._source]
        assert isinstance(rows, Coded)
        return rows.index

    def _numbers(self, values: Any, kind: Kind, unit: str | None = None) -> Formula:
        return Formula(
            kind,
            lambda frame: values[self._rows(frame)],
            frozenset({self._source}),
            unit=unit,
            extent=extent_of(values.tolist()),
        )

    def _objects(self, values: list[Any], kind: Kind, objection: str | None = None) -> Formula:
        return Formula(
            kind,
            lambda frame: Coded(values, self._rows(frame)),
            frozenset({self._source}),
            options=values if kind is Kind.TEXT else None,
            objection=objection,
        )


def known_of(options: Sequence[Formula]) -> dict[str, Any]:
    """The unit and the extent of a value that is one of some constants, which share their unit or have
    none.
    """
    return {
        "unit": next((each.unit for each in options if each.unit), None),
        "is_stated": any(each.is_stated for each in options),
        "extent": extent_of(value for each in options for value in each.extent),
    }
