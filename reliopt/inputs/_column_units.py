"""The unit of a column, which may stand in its header, in its cells or in their number format."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from numpy.typing import NDArray

from reliopt.errors import InputError, redirect_warnings, warn
from reliopt.inputs._columns import Floats, Place, Readings, not_a_number, read_column
from reliopt.inputs._grid import Column
from reliopt.inputs._header import split_unit
from reliopt.units import convert, currency_code, has_currency, has_scale, is_currency, is_unit

# Under these names, 'K' is no kelvin and 'm' no metre.
_MONEY_OR_COUNT = re.compile(r"(?i)(?<![a-z])(?:price|cost|capex|opex|budget|cycle|revolution|operation)s?$")
_UNIT_OR_MULTIPLE = ("K", "m", "MM", "Mm", "mm", "B", "T")
# A thread's class 2A, a bearing 6205N, a frame 90S: names, though their letters are units.
_DESIGNATION = re.compile(r"\d+[A-Z]")


def header_unit(header: str) -> str | None:
    """What the header has in brackets, less a remark beside a unit: 'h' of 'Life (h, at 40 °C)'."""
    text = split_unit(header)[1]
    if text is None:
        return None
    parts = [part.strip() for part in re.split(r"[;,](?!\d)", re.split(r"@|\sat\s", text)[0])]
    if parts == [text] or is_unit(text):
        return text
    units = [
        part for part in parts if part and not is_minimum(part) and (is_unit(part) or has_currency(part))
    ]
    has_other_scale = any(has_scale(part) for part in parts if part not in units)
    return units[0] if len(units) == 1 and not has_other_scale else text


def is_minimum(text: str) -> bool:
    """Whether `text` is 'min', which beside another unit is no minute."""
    return text.casefold() in ("min", "min.")


def cells_unit(column: Column) -> str | None:
    """The unit of the first cell, if every filled cell has one. Percentages are plain numbers."""
    filled = np.flatnonzero(column.text != "")
    first = next(iter(read_column(column.take(filled[:1])).units), None)
    if first is None or _DESIGNATION.fullmatch(column.text[filled[0]]):
        return None
    readings = read_column(column)
    if readings.word is not None or sum(map(len, readings.units.values())) < len(filled):
        return None
    if is_unit(first):
        return None if _is_plain(first) else first
    return first if all(map(has_currency, readings.units)) or readings.formats == {first} else None


def _is_plain(unit: str) -> bool:
    try:
        with redirect_warnings(lambda _: None):
            convert(1.0, unit, "")
    except InputError:
        return False
    return True


@contextmanager
def _warnings_at(place: str) -> Iterator[None]:
    messages: list[str] = []
    with redirect_warnings(messages.append):
        yield
    for message in messages:
        warn(f"{place}: {message}")


def mind_scale(header: str, unit: str | None, place: str) -> None:
    """Warn of a scale that is no part of a unit, since nothing will multiply it out."""
    name = split_unit(header)[0]
    if unit in _UNIT_OR_MULTIPLE and _MONEY_OR_COUNT.search(name):
        warn(f"{place}: '{unit}' is read as a unit; if it is a scale, the numbers are not multiplied out")
    elif has_scale(name, in_figures=True) or (unit and has_scale(unit) and not is_unit(unit)):
        warn(
            f"{place}: the numbers are used as they stand, and are not multiplied out. Write them in full; "
            "or, if the study allows for the scale, put it in the column's name, as in 'price_thousands'"
        )


def from_column_unit(values: Floats, unit: str | None, target: str | None, place: str) -> Floats:
    """Numbers in `unit`, expressed in `target`."""
    # The brackets of a plain number may hold a currency or a remark.
    if unit is None or target is None or unit == target or (target == "" and not is_unit(unit)):
        return values
    try:
        with _warnings_at(place):
            return np.asarray(convert(values, unit, target), dtype=float)
    except InputError as error:
        advice = f"; the column is needed in {target}, or in a unit that converts to it" if target else ""
        raise InputError(f"{place}: {error}{advice}") from None


def from_cell_units(
    column: Column, values: Floats, readings: Readings, target: str, place: Place
) -> dict[str, Floats]:
    """For each unit that cells carry, their numbers expressed in `target`."""
    _check_money(readings, target, place)
    converted = {}
    for unit, rows in readings.units.items():
        converted[unit] = values[rows]
        if unit == target or (is_currency(unit) and not (target and is_unit(target))):
            continue
        if unit in readings.formats and not is_unit(unit):
            if has_scale(unit) or (target and is_unit(target)):
                warn(f"{place(rows[0])}: its format shows '{unit}', which is no known unit and is set aside")
            continue
        try:
            with _warnings_at(place(rows[0])):
                converted[unit] = convert(values[rows], unit, target)
        except InputError as error:
            raise _misfit(column, readings, unit, target, place, error) from None
    return converted


def _misfit(
    column: Column, readings: Readings, unit: str, target: str, place: Place, error: InputError
) -> InputError:
    row = readings.units[unit][0]
    bare = _bare_rows(column, readings)
    if not target and bare.size and is_unit(unit):
        return InputError(
            f"{place(bare[0])}: '{column.text[bare[0]][:60]}' has no unit, but other cells are in {unit}; "
            "give it one, or put a unit in the header"
        )
    if unit in readings.formats:
        return InputError(f"{place(row)}: its format shows the unit '{unit}': {error}")
    advice = "; put the unit in the header too" if not target and is_unit(unit) else ""
    return InputError(f"{not_a_number(column.text[row], place(row))}: {error}{advice}")


def _bare_rows(column: Column, readings: Readings) -> NDArray[np.intp]:
    """The filled cells that carry no unit."""
    is_bare = column.text != ""
    for rows in readings.units.values():
        is_bare[rows] = False
    return np.flatnonzero(is_bare)


def mind_formats(column: Column, readings: Readings, target: str, place: Place) -> None:
    """Warn where a format gives only some cells a unit, and the header none: the others were missed."""
    shown = [unit for unit in sorted(readings.formats) if is_unit(unit) and unit != target]
    if shown and (bare := _bare_rows(column, readings)).size:
        taken = f"taken to be in {target}" if target else "taken as it stands"
        warn(f"{place(bare[0])}: the format of other cells shows '{shown[0]}', but this one is {taken}")


def _check_money(readings: Readings, target: str, place: Place) -> None:
    money = [(unit, rows[0]) for unit, rows in readings.units.items() if has_currency(unit)]
    if len({currency_code(unit) for unit, _ in money}) > 1:
        other, row = next(
            (unit, row) for unit, row in money if currency_code(unit) != currency_code(money[0][0])
        )
        raise InputError(f"{place(row)}: the column mixes {money[0][0]} and {other}; use one currency")
    if money and is_currency(money[0][0]) and has_currency(target):
        unit, row = money[0]
        # A dollar sign may stand for many currencies, but not for these.
        codes = {currency_code(unit), currency_code(target)}
        if has_scale(target) or (is_currency(target) and len(codes) > 1 and codes & {"EUR", "GBP"}):
            warn(f"{place(row)}: the cell is in {unit} and the header in {target}; money is never converted")
