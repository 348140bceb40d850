"""From a unit as a catalogue prints it, such as 'N/mm²' or 'failures per 10^6 h', to words and their powers.

unit    = [product] { ("/" | "per" | "*") product }
product = factor { [" " | "·" | "." | "-"] factor }        so 'W/m·K' is W/(m·K), and '%/1000 h' is a rate
factor  = (word | power of ten | "(" unit ")") [exponent]
"""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from reliopt.errors import InputError
from reliopt.units._labels import has_currency, is_count
from reliopt.units._sizes import KELVIN, METRE, SECOND, VOLT
from reliopt.units._words import is_part, key_of, meanings

_LONGEST_UNIT = 100
_MOST_WORDS = 8
_LARGEST_POWER = 24
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_SIGNS = str.maketrans(
    {"º": "°", "˚": "°", "−": "-", "–": "-", "‑": "-", "⋅": "·", "∙": "·", "•": "·", "’": "'", "∕": "/"}
)
_LIFE_MEASURE = r"(?i:h|hrs?|hours?|cycles?|rev\w*|km|miles?|op\w*)\b"
# Applied in this order.
_PHRASES = (
    (r"(?i)(^|\()in (?!lb|oz|pound|ounce|hg|h2o|[-·*/])", r"\1"),  # 'in years', but not 'in lb'
    (r"(?i)(?:°|\bdeg(?:rees?)?\.?) ?(c|f)(?:elsius|ahrenheit)?\b", r"deg\1"),
    (r"° ?С", "degC"),
    (r"(?:°|\bdeg ?)K\b", "K"),
    (r"° ?R\b", "degR"),
    (r"(?<=[a-z]{3})\(s\)", ""),
    (r"\bdB ?(?:\(A\)|A\b)", "dB"),
    (r"(?i)(bar|pa|psi) ?(?:\(g\)|(?<= )g\b)", r"\1"),  # gauge pressure
    (r"(?<=[VA]) ?\(?(?i:[ad]c|rms)\b\)?$", ""),
    (r"(?i)\br\.p\.m\b\.?", "rpm"),
    (r"(?i)\bh\.p\b\.?", "hp"),
    (r"\bл\. ?с\b\.?", "PS"),
    (r"(?i)\bp\.a\b\.?", "/yr"),
    (r"(?i)\bper ?cent\b", "%"),
    (r"(?i)\bper ?mille?\b", "‰"),
    (r"(?i)\bfailures in time\b", "FIT"),
    (r"(?i)\bu\.?s\.? ?(gal|gpm)(?:lon)?", r"US\1"),
    (r"(?i)\b(?:imp\.?|imperial|uk) ?(gal|gpm)(?:lon)?", r"imp\1"),
    (r"(?i)\b(metric|short|long) ton(?:ne)?", r"\1_ton"),
    (r"(?i)\b(?:pound|lb)s?[- ]force\b", "lbf"),
    (r"(?i)\b(?:kilogram|kg)s?[- ]force\b", "kgf"),
    (r"(?i)\b(?:operating|running|service|calendar|op\.) ?(?=h|days|years)", ""),
    (r"(?i)\b(?:sq\.?|square) ?(?<=[. ])([a-z]+)\.?", r"\1^2"),
    (r"(?i)\b(?:cu\.?|cubic) ?(?<=[. ])([a-z]+)\.?", r"\1^3"),
    (r"(?i)\b(?:per|pro|par)\b", "/"),
    (r"(?i)\b(thousand|million)s of\b", r"\1"),
    (rf"(?:\b|(?<=1))K ?(?={_LIFE_MEASURE})(?!km|KM)", " thousand "),
    (
        rf"(?:\b|(?<=1))M (?={_LIFE_MEASURE})|(?<=/)M(?=hrs?\b|hours?\b)|(?<=/ )M(?=hrs?\b|hours?\b)",
        " million ",
    ),
    (r"(?<=\d)[,.' ](?=000(?!\d))(?<!\b0.)", ""),
    (r"(?<![\d.])'?000(?:'?s)?(?!\d)", "1000"),
    (r"(?<=000)'?s\b(?: of)?(?= \w)", ""),
    (r"(?<![\d.])10(?:\^|\*\*|(?=-\d))([-+]?\d\d?)", r"1e\1"),
    (r"(?<![\w.])[eE](?=[-+]\d)", "1e"),
    (r"(^|[(\s])[x×] ?(?=\d)", r"\1×"),
    (r"(^|\( ?)\* ?(?=\d)", r"\1×"),
    (r"\( ?(?:-|dimensionless)? ?\)", "(1)"),
)
_TOKEN = re.compile(
    r"\s*(?:(?P<number>×?(?:1[eE][-+]?\d\d?|0\.0*1|10*)(?![\d.]|[eE][-+]?\d))"
    r"|(?P<word>(?:mm|cm|m|in|ft)_?H2O|g_?0|[^\W\d]\w*_\w+|[^\W\d]+|[%‰°])\.?|(?P<sign>[()/*·.-]))"
)
_EXPONENT = re.compile(r"\s?(?:\^|\*\*)\s?(?:([-+]?[1-9])|\(([-+]?[1-9])\))(?![\d.])|(-[1-4]|[2-4])(?!\d)")
# Alone, each is as likely to be something else.
_NOT_ALONE = {
    "Ft": "feet (write ft) or forints (write HUF)",
    "KGS": "kilograms (write kg) or a currency",
    "mil": "a thousandth of an inch (write thou) or a million",
}
# 'Torque (1000 rpm)' and 'Life (100 °C)' give the condition of a rating, and no scale.
_CONDITIONS = (KELVIN.powers, VOLT.powers, {"second": -1}, {"second": -1, "turn": 1})


class Spelt(NamedTuple):
    """A unit, taken apart."""

    scale: Fraction
    words: tuple[tuple[str, int], ...]
    """Each word with its power."""


@lru_cache(maxsize=1024)
def parse_unit(unit: str) -> Spelt:
    """The words of `unit`. It is an error if one of them is not known, or the whole is no unit."""
    text = unit.strip()
    if text in _NOT_ALONE:
        raise InputError(f"'{text}' could mean {_NOT_ALONE[text]}")
    if text in ("", "-", "1", "dimensionless"):
        return Spelt(Fraction(1), ())
    try:
        if len(text) > _LONGEST_UNIT or is_count(text) or has_currency(text):
            raise ValueError
        text = _regular(text)
        spelt = _Parser(text).whole()
    except ValueError:
        raise InputError(f"'{unit[:60]}' is not a known unit") from None
    powers = [meanings(word)[0].size.powers if power == 1 else None for word, power in spelt.words]
    if re.match(r"10+ ?[^\W\d]", text) and (spelt.scale < 1000 or all(p in _CONDITIONS for p in powers)):
        raise InputError(f"'{unit}' could be a scale or a condition; write a scale as in 'x{unit.strip()}'")
    if re.fullmatch(r"×(?:1e\+?\d+|10+) ?/ ?\w+", text):
        raise InputError(f"'{unit}' could mean that the numbers are to be multiplied, or that they have been")
    return spelt


def with_carets(text: str) -> str:
    """`text` with '^-6' for '⁻⁶'."""
    return re.sub("[⁰¹²³⁴-⁹⁻⁺]+", lambda found: "^" + found[0].translate(_SUPERSCRIPTS), text)


def _regular(text: str) -> str:
    """`text` with one spelling for each sign and phrase."""
    # Most units are one word or its reciprocal, and need not wait for the phrases to compile.
    if re.fullmatch(r"(?:1/)?[a-zA-Z]+", text) and meanings(text.removeprefix("1/")):
        return text
    text = " ".join(unicodedata.normalize("NFKC", with_carets(text).translate(_SIGNS)).split())
    text = re.sub(r"10(?:\^|\*\*)\(([-+]?\d+)\)", r"10^\1", text)
    for pattern, replacement in _PHRASES:
        text = re.sub(pattern, replacement, text)
    return text.strip()


class _Parser:
    """Recursive descent. Each method raises ValueError for text that is no unit."""

    def __init__(self, text: str) -> None:
        self._text, self._at = text, 0
        self._scale = Fraction(1)
        self._words: list[tuple[str, int]] = []

    def whole(self) -> Spelt:
        self._unit()
        if self._at < len(self._text) or len(self._words) > _MOST_WORDS:
            raise ValueError
        totals: Counter[str] = Counter()
        for word, power in self._words:
            totals[key_of(word) if len(meanings(word)) > 1 else word] += power
        if any(abs(power) > _LARGEST_POWER for power in totals.values()):
            raise ValueError
        # A count or a multiple alone is no unit, but a multiple of a count of cycles is.
        is_alone = len(totals) == 1 and self._scale == 1 and "/" not in self._text
        is_counted = not is_alone and any(meanings(word)[0].size.powers for word in totals)
        if all(map(is_part, totals)) and not is_counted and (totals or self._scale != 1):
            raise ValueError
        return Spelt(self._scale, tuple((word, power) for word, power in totals.items() if power))

    def _peek(self) -> re.Match[str] | None:
        return _TOKEN.match(self._text, self._at)

    def _accept(self, signs: str) -> str:
        token = self._peek()
        if token is None or not token["sign"] or token["sign"] not in signs:
            return ""
        self._at = token.end()
        return token["sign"]

    def _unit(self) -> None:
        sign = self._accept("/") or "*"
        while sign:
            scale, count = self._scale, len(self._words)
            self._product()
            if sign == "/":
                self._raise(scale, count, -1)
            sign = self._accept("/*")

    def _raise(self, scale: Fraction, count: int, exponent: int) -> None:
        """Raise to a power all that was read since there were `scale` and `count` words."""
        self._scale = scale * (self._scale / scale) ** exponent
        if not Fraction(1, 10**100) < self._scale < 10**100:
            raise ValueError
        self._words[count:] = [(word, power * exponent) for word, power in self._words[count:]]

    def _product(self) -> None:
        self._factor(is_first=True)
        while self._accept("·.-") or ((token := self._peek()) and not token["sign"]):
            self._factor(is_first=False)

    def _factor(self, *, is_first: bool) -> None:
        scale, count = self._scale, len(self._words)
        token = self._peek()
        if token is None or token["sign"] not in (None, "("):
            raise ValueError
        self._at = token.end()
        if number := token["number"]:
            if not (is_first or number.startswith(("×", "1e"))):
                raise ValueError
            self._scale *= Fraction(number.lstrip("×"))
            return
        if token["word"]:
            if not meanings(token["word"]):
                raise ValueError
            self._words.append((token["word"], 1))
        else:
            self._unit()
            if not self._accept(")"):
                raise ValueError
        if exponent := _EXPONENT.match(self._text, self._at):
            # 'mm2' is an area, but 'N2' is a gas and 'A4' a steel.
            is_plain = exponent[0].isdigit()
            if is_plain and not (token["word"] and _takes_plain_power(token["word"])):
                raise ValueError
            self._at = exponent.end()
            self._raise(scale, count, int(exponent[1] or exponent[2] or exponent[3]))


def _takes_plain_power(word: str) -> bool:
    return meanings(word)[0].size.powers in (METRE.powers, SECOND.powers)
