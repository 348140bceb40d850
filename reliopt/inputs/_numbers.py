"""Numbers as people write them: decimal commas, thousands separators, units and currencies."""

from __future__ import annotations

import re
from typing import NamedTuple

from reliopt.inputs._date_layouts import looks_like_date
from reliopt.units import CURRENCY, is_currency, with_carets

_SPACES = " \u00a0\u202f\u2009'’"
_CELL = re.compile(
    rf"(?P<sign>[-+]?)(?:(?P<currency>{CURRENCY})\s*(?P<late_sign>-?))?"
    rf"(?P<digits>[.,]?[0-9]+(?:[.,][0-9]+|[{_SPACES}][0-9]{{3}}(?![0-9]))*[.,]?)"
    r"(?:(?:[eE]|\s*[x×*·]\s*10\^)(?P<exponent>[-+]?[0-9]+))?"
    r"\s*(?P<unit>(?:[^\W\d]|[%‰°℃℉/$€£¥₽₹₴₩₺₱₪₫฿]|1/).*)?"
)


def _written_with(mark: str, other: str) -> re.Pattern[str]:
    grouped = rf"[1-9][0-9]{{0,2}}(?:[{other}{_SPACES}][0-9]{{3}})+"
    lakhs = r"|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3}" if mark == "." else ""
    return re.compile(rf"(?:[0-9]*|{grouped}{lakhs})(?:[{mark}][0-9]*)?")


_WITH_POINT = _written_with(".", ",")
_WITH_COMMA = _written_with(",", ".")
_FROM_POINT = str.maketrans("", "", "," + _SPACES)
_FROM_COMMA = str.maketrans(",", ".", "." + _SPACES)
_TO_ASCII = str.maketrans("−０１２３４５６７８９．，－", "-0123456789.,-")
_LONGEST_CELL = 400


class Reading(NamedTuple):
    """What a cell means under each decimal mark: None where it cannot be written with that mark."""

    with_point: float | None
    with_comma: float | None
    unit: str


def read_cell(cell: str) -> Reading | None:
    """The number in `cell`, and the unit or currency beside it; None if it holds none."""
    if len(cell) > _LONGEST_CELL:
        return None
    if not cell.isascii():
        cell = re.sub(
            "(?<=[ x×*·]10)[⁰¹²³⁴-⁹⁻]+", lambda power: with_carets(power[0]), cell.translate(_TO_ASCII)
        )
    match = _CELL.fullmatch(cell)
    if match is None or (match["currency"] and match["unit"]):
        return None
    digits, exponent = match["digits"], f"e{match['exponent']}" if match["exponent"] else ""
    sign = -1.0 if "-" in (match["sign"], match["late_sign"]) else 1.0
    point = comma = None
    # No one groups the thousands of a number that has an exponent.
    if _WITH_POINT.fullmatch(digits) and not (exponent and "," in digits):
        point = sign * float(digits.translate(_FROM_POINT) + exponent)
    if _WITH_COMMA.fullmatch(digits) and not (exponent and "." in digits):
        comma = sign * float(digits.translate(_FROM_COMMA) + exponent)
    if point is None and comma is None:
        return None
    return Reading(point, comma, match["currency"] or match["unit"] or "")


def is_number(cell: str) -> bool:
    """Whether `cell` is a number and nothing else, a currency aside."""
    reading = read_cell(cell.strip())
    return reading is not None and (not reading.unit or is_currency(reading.unit))


def is_value(cell: str) -> bool:
    """Whether `cell` is a number or a date, which records have and headers seldom do."""
    return is_number(cell) or looks_like_date(cell)
