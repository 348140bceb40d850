"""The ways in which people write a date, and the numbers that cells so written hold.

A column has a million dates but few layouts. So each layout, which is a cell with its digits made zeros, is
matched once, and tells where the day, month, year and time stand in all the cells that have it.
"""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from reliopt.inputs._grid import CHUNK_CELLS, Texts

Integers = NDArray[np.int32]

_LONGEST_DATE = 60
# English, German, French, Spanish, Italian, Portuguese, Dutch and Russian. A name may be cut short.
_MONTHS = (
    "january januar jänner janvier enero gennaio janeiro januari январь января",
    "february februar février fevrier febrero febbraio fevereiro februari февраль февраля",
    "march märz maerz mrz mars marzo março maart mrt март марта",
    "april avril abril aprile апрель апреля",
    "may mai mayo maggio maio mei май мая",
    "june juni juin junio giugno junho июнь июня",
    "july juli juillet julio luglio julho июль июля",
    "august août aout agosto augustus август августа",
    "september septembre septiembre settembre setembro сентябрь сентября",
    "october oktober octobre octubre ottobre outubro октябрь октября",
    "november novembre noviembre novembro ноябрь ноября",
    "december dezember décembre decembre diciembre dicembre dezembro декабрь декабря",
)
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+)?"
_NAME = r"(?P<name>[^\W\d_]{3,10})\.?"
_DAY = r"(?P<day>00?)(?:st|nd|rd|th|er)?"
_GAP = r"(?:\s+de\s+|\s+of\s+|[-/.,]?\s*)"
_YEAR = r"(?P<year>0000|00)"
_DATES = (
    r"(?P<year>0000)(?P<sign>[-/.])\s?(?P<month>00?)(?P=sign)\s?(?P<day>00?)\.?",
    r"(?P<year>0000)年(?P<month>00?)月(?P<day>00?)日",
    r"(?P<year>0000)(?P<month>00)(?P<day>00)",
    rf"(?P<first>00?)(?P<sign>[-/.])\s?(?P<second>00?)(?P=sign)\s?{_YEAR}",
    rf"{_DAY}{_GAP}{_NAME}{_GAP}{_YEAR}",
    rf"{_NAME}{_GAP}{_DAY}(?!0){_GAP}{_YEAR}",
    rf"(?P<year>0000){_GAP}{_NAME}{_GAP}{_DAY}",
)
_TIME = (
    r"(?:\s*г\.?)?(?:(?:[T_:]|,?\s+(?:at\s+)?)(?P<hour>00?)"
    r"(?:(?P<colon>[:.]|(?<=T00))(?P<minute>00)(?:(?P=colon)(?P<seconds>00)(?:[.,](?P<tenths>0)0*)?)?"
    r"|(?=\s*[ap]))"
    r"(?:\s*(?P<half>[ap])\.?\s?m\.?)?"
    r"\s*(?P<zone>(?:Z|UTC|GMT)?(?:(?P<side>[-+])(?P<zone_hour>00?)(?::?(?P<zone_minute>00))?)?))?"
)
_LAYOUTS = [_WEEKDAY + date + _TIME for date in _DATES]


@dataclass
class DateParts:
    """What cells say, before the order of day and month is known."""

    is_date: NDArray[np.bool_]
    """Whether the cell is laid out as a date, with a possible time of day."""
    is_open: NDArray[np.bool_]
    """Whether the layout leaves the order open. `day` is then the first number, and `month` the second."""
    is_short: NDArray[np.bool_]
    """Whether the year has two digits."""
    has_zone: NDArray[np.bool_]
    year: Integers
    month: Integers
    day: Integers
    seconds: Integers
    """Since midnight, less the offset from UTC."""


def read_parts(cells: Texts) -> DateParts:
    """The parts of every cell that is laid out as a date."""
    is_date, is_open, is_short, has_zone = np.zeros((4, len(cells)), dtype=bool)
    year, month, day, seconds = np.zeros((4, len(cells)), dtype=np.int32)
    parts = DateParts(is_date, is_open, is_short, has_zone, year, month, day, seconds)
    lengths = np.strings.str_len(cells)
    candidates = np.flatnonzero((lengths > 0) & (lengths <= _LONGEST_DATE))
    for start in range(0, len(candidates), CHUNK_CELLS):
        rows = candidates[start : start + CHUNK_CELLS]
        fixed_width = cells[rows].astype(f"U{lengths[rows].max()}")
        signs = fixed_width.view(np.int32).reshape(len(rows), -1)
        digits = signs - ord("0")
        zeroed = np.where((digits >= 0) & (digits <= 9), np.int32(ord("0")), signs)
        by_layout: dict[str, list[int]] = {}
        for index, layout in enumerate(zeroed.view(fixed_width.dtype).ravel().tolist()):
            by_layout.setdefault(layout, []).append(index)
        for layout, indices in by_layout.items():
            if match := _match(layout):
                _fill(parts, rows[indices], digits[indices], match)
    return parts


def looks_like_date(cell: str) -> bool:
    """Whether `cell` is laid out as a date."""
    return len(cell) <= _LONGEST_DATE and _match(re.sub("[0-9]", "0", cell.strip())) is not None


@lru_cache(maxsize=4096)
def _match(layout: str) -> re.Match[str] | None:
    # Most text is ruled out before the layouts are compiled.
    if not re.search("0{8}|0[^0]+00|0000[^0]+0", layout):
        return None
    for pattern in _LAYOUTS:
        match = re.fullmatch(pattern, layout, re.IGNORECASE)
        if match and ("name" not in match.groupdict() or _month(match["name"])):
            return match
    return None


def _month(name: str) -> int | None:
    start = name.casefold()
    numbers = [number for number, names in enumerate(_MONTHS, 1) if f" {start}" in f" {names}"]
    return numbers[0] if len(numbers) == 1 else None


def _fill(parts: DateParts, rows: NDArray[np.intp], digits: Integers, match: re.Match[str]) -> None:
    def number(group: str) -> NDArray[np.int64]:
        start, end = match.span(group)
        return np.asarray(digits[:, start:end] @ 10 ** np.arange(end - start)[::-1], dtype=np.int64)

    groups = match.groupdict()
    is_open = "first" in groups
    parts.is_open[rows], parts.is_short[rows] = is_open, len(match["year"]) == 2
    parts.has_zone[rows] = bool(match["zone"])
    parts.year[rows] = number("year")
    parts.day[rows] = number("first" if is_open else "day")
    if "name" in groups:
        parts.month[rows] = _month(match["name"]) or 0
    else:
        parts.month[rows] = number("second" if is_open else "month")

    hour, minute, second = number("hour"), number("minute"), number("seconds")
    # 24:00 is the end of a day, and second 60 a leap second.
    is_time = (minute < 60) & (second <= 60) & ((hour < 24) | ((hour == 24) & (minute + second == 0)))
    if match["half"]:
        is_time &= hour <= 12
        hour = hour % 12 + (12 if match["half"] in "pP" else 0)
    zone_hour, zone_minute = number("zone_hour"), number("zone_minute")
    offset = (3600 * zone_hour + 60 * zone_minute) * (-1 if match["side"] == "-" else 1)
    parts.seconds[rows] = 3600 * hour + 60 * minute + second + (number("tenths") >= 5) - offset
    parts.is_date[rows] = is_time & (zone_hour <= 14) & (zone_minute < 60)
