"""What a workbook's number format adds to a number: a percentage, leading zeros, or a unit."""

from __future__ import annotations

import math
import re
from functools import lru_cache
from typing import NamedTuple

from reliopt.inputs._grid import Formatted
from reliopt.inputs._numbers import read_cell
from reliopt.units import has_currency, is_currency, is_unit

# The parts of a format code (ECMA-376, part 1, 18.8.31).
_PART = re.compile(
    r'"(?P<quoted>[^"]*)"|\\(?P<escaped>.)|\[\$(?P<money>[^\]-]*)[^\]]*\]|(?P<date>\[[hms]+\])|\[[^\]]*\]|[_*].'
    r"|(?P<digits>General|[0#?][0#?.,]*(?:E[-+][0#]+)?)|(?P<other>.)",
    re.IGNORECASE | re.DOTALL,
)
_MULTIPLES = ("K", "m", "M", "MM", "B", "T")


class Format(NamedTuple):
    """What a format says of the numbers that it shows."""

    is_percentage: bool = False
    zeros: int = 0
    """The least number of digits shown."""
    unit: str = ""

    def of(self, value: float) -> Formatted:
        if self.is_percentage:
            text = f"{100 * value:.15g}"
            return Formatted(float(text), f"{text}%")
        is_padded = self.zeros and value.is_integer()
        text = f"{value:0{self.zeros}.0f}" if is_padded else repr(value).removesuffix(".0")
        return Formatted(value, text, self.unit)


@lru_cache(maxsize=1024)
def read_format(code: str) -> Format | None:
    """What a code such as '0.0" kN"' says; None for a date, or if it only says how to print the number."""
    texts, digits, is_percentage = [""], [], False
    for part in _PART.finditer(code):
        other = part["other"] or ""
        if other == ";":
            break
        if other == "%":
            texts.append("")
            is_percentage = True
            continue
        if part["date"] or (other and other.lower() in "dmyhs@"):
            return None
        if part["digits"]:
            digits.append(part["digits"])
            texts.append("")
        else:
            texts[-1] += part["quoted"] or part["escaped"] or part["money"] or other
    if is_percentage:
        return percentage(texts[-1])
    if not digits:
        return None
    zeros = len(digits[0]) if re.fullmatch("0{2,30}", code) else 0
    # Each comma after the digits divides what is shown by a thousand.
    unit = _unit(texts[0], texts[-1], 3 * (len(digits[-1]) - len(digits[-1].rstrip(","))))
    return Format(zeros=zeros, unit=unit) if zeros or unit else None


def percentage(after: str) -> Format:
    """A percentage with some text after its sign. 0.005 shown as '0.5%/1000 h' is 0.005 per 1000 h."""
    per = re.fullmatch(r"\s*(?:/|per\s)\s*(.+?)\s*", after)
    if per and is_unit(f"per {per[1]}"):
        return Format(unit=f"per {per[1]}")
    return Format(is_percentage=True)


def shown_format(value: float, shown: str) -> Format | None:
    """The format that makes `shown` of `value`, as far as it matters."""
    if re.fullmatch("0[0-9]+", shown):
        return Format(zeros=len(shown))
    reading = read_cell(shown)
    if reading is None or not reading.unit:
        return None
    gaps = [
        math.log10(abs(value / number))
        for number in (reading.with_point, reading.with_comma)
        if number and value
    ]
    unit = _unit("", reading.unit, 3 * max(0, round(min(gaps, key=abs, default=0) / 3)))
    return Format(unit=unit) if unit else None


def _unit(before: str, after: str, powers_hidden: int) -> str:
    """The unit of the stored number, of which a format shows a part between two texts."""
    before, after = before.strip(" \xa0(-+"), after.strip().removesuffix(")" if "(" in before else "")
    unit = (before if has_currency(before) else "") + after
    if not re.search(r"[^\W\d]|[%‰°]", unit) and not is_currency(unit):
        return ""
    if powers_hidden:
        return f"10^-{powers_hidden} {unit}" if unit not in _MULTIPLES and is_unit(unit) else ""
    return unit
