"""A table's columns as formulas and models read them: numbers in a unit, text, truths or lives."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any

import numpy as np

from reliopt.errors import InputError, redirect_warnings
from reliopt.formulas import Coded, Formula, Frame, Kind
from reliopt.inputs import Table, convert
from reliopt.outline import is_label
from reliopt.study._files import Text


def converts(unit: str | None, target: str) -> bool:
    """Whether `unit` is a physical unit of the same dimension as `target`."""
    try:
        convert(1.0, unit or "?", target)
    except InputError:
        return False
    return True


def numbers(table: Table, header: str, unit: str | None, *, allow_empty: bool = False) -> Any:
    """A column in the unit of an input. A plain number takes a column as it is, but for a percentage."""
    if unit == "" and not (table.unit(header) and converts(table.unit(header), "")):
        unit = None
    return table.numbers(header, unit, allow_empty=allow_empty)


def amounts(table: Table, headers: Iterable[str]) -> dict[str, list[float]]:
    """Those of some columns that hold plain numbers. Whether the study uses them is not known here."""
    found = {}
    for header in headers:
        # Letters would have the reader look for units, which is slow to start.
        if not any(re.search(r"[^\W\d_eE]", text) for text in table.text(header)):
            with suppress(InputError), redirect_warnings(lambda message: None):
                found[header] = table.numbers(header, allow_empty=True).tolist()
    return found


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
        self, table: Table, folder: str, source: str, evaluate: Callable[[str], Any], key: str | None = None
    ) -> None:
        """The frame holds the rows under `source`; `evaluate` works out a formula of constants."""
        self._table, self._folder, self._source, self._evaluate, self._key = (
            table,
            folder,
            source,
            evaluate,
            key,
        )

    def formula(self, name: str, want: Kind | None, unit: str | None = None) -> Formula:
        """A column, read as the kind that is wanted or, failing a wish, as the kind that it holds."""
        header = self._table.require(name)
        if want is Kind.LIFE:
            return self._lives(header)
        texts = self._table.text(header)
        if want is not Kind.TEXT and all(text.lower() in ("true", "false") for text in texts):
            return self._numbers(
                np.array([text.lower() == "true" for text in texts], dtype=float), Kind.TRUTH
            )
        objection = None
        if want is Kind.REAL or (want is None and header != self._key and not is_label(texts)):
            try:
                values = numbers(self._table, header, unit)
                kind = Kind.REAL if (values % 1).any() else Kind.WHOLE
                return self._numbers(values, kind, self._table.unit(header) if unit is None else unit)
            except InputError as error:
                # Mostly digits: a column of numbers with a slip in it, or one that can be read in two ways.
                if want is Kind.REAL or 2 * sum(
                    bool(re.fullmatch(r"[-+\d.,' ]+", text)) for text in texts
                ) > len(texts):
                    raise
                objection = str(error)
        return self._objects([Text.at(text, self._folder) for text in texts], Kind.TEXT, objection)

    def _lives(self, header: str) -> Formula:
        values = []
        for row, cell in enumerate(life_cells(self._table, header)):
            try:
                if cell is None:
                    raise InputError("the cell is empty, where a life is needed")
                values.append(self._evaluate(cell) if isinstance(cell, str) else cell)
            except InputError as error:
                raise InputError(f"{self._table.place(row)}, column '{header}': {error}") from None
        kind = Kind.joined([Kind.of(value) for value in values])
        return (
            self._numbers(np.array(values, dtype=float), kind)
            if kind.numeric
            else self._objects(values, kind)
        )

    def _rows(self, frame: Frame) -> Any:
        rows = frame.values[self._source]
        assert isinstance(rows, Coded)
        return rows.index

    def _numbers(self, values: Any, kind: Kind, unit: str | None = None) -> Formula:
        return Formula(kind, lambda frame: values[self._rows(frame)], frozenset({self._source}), unit=unit)

    def _objects(self, values: list[Any], kind: Kind, objection: str | None = None) -> Formula:
        return Formula(
            kind,
            lambda frame: Coded(values, self._rows(frame)),
            frozenset({self._source}),
            options=values if kind is Kind.TEXT else None,
            objection=objection,
        )
