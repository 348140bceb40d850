"""Numbers as people write them: decimal commas, thousands separators, units and currencies."""

from __future__ import annotations

import re
from typing import NamedTuple

from reliopt.inputs._date_layouts import looks_like_date

_SPACES = " \u00a0\u202f\u2009'’"
_CURRENCY = (
    r"(?:US|R|A|C)?\$|[€£¥₽₹₴₩₺]|zł|Kč|kr\.?|руб\.?|р\.|грн\.?|"
    r"USD|EUR|GBP|CHF|RUB|CNY|RMB|JPY|INR|CAD|AUD|SEK|NOK|DKK|PLN|CZK|UAH|BRL|TRY|KZT"
)
_CELL = re.compile(
    rf"(?P<sign>[-+]?)(?:(?P<currency>{_CURRENCY})\s*(?P<late_sign>-?))?"
    rf"(?P<digits>[.,]?[0-9]+(?:[.,][0-9]+|[{_SPACES}][0-9]{{3}}(?![0-9]))*[.,]?)"
    r"(?P<exponent>[eE][-+]?[0-9]+)?\s*(?P<unit>(?:[^\W\d]|[%°/$€£¥₽₹₴₩₺]|1/).*)?"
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
    match = _CELL.fullmatch(cell.translate(_TO_ASCII)) if len(cell) <= _LONGEST_CELL else None
    if match is None or (match["currency"] and match["unit"]):
        return None
    digits, exponent = match["digits"], match["exponent"] or ""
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


def is_currency(text: str) -> bool:
    return re.fullmatch(_CURRENCY, text) is not None
