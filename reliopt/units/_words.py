"""The words that catalogues use for units, and what each means.

A meaning is written as a product of numbers and names from `_sizes.py`, such as '1000 newton meter' or
'turn minute^-1'.
"""

from __future__ import annotations

from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from reliopt.units._pint import size_in_pint
from reliopt.units._sizes import ONE, SIZES, Size

# Spellings in which case matters.
_SYMBOLS = {
    "percent": "%", "permille": "‰", "second": "s с", "hour": "h ч", "day": "d", "year": "a y Y",
    "degree": "°", "meter": "m м", "gram": "g г", "metric_ton": "t т", "newton": "N Н", "liter": "l L л ℓ",
    "pascal": "Pa Па", "joule": "J Дж", "watt": "W Вт", "watt_hour": "Wh", "volt_ampere": "VA",
    "hertz": "Hz Гц",
    "ampere": "A", "ampere_hour": "Ah", "volt": "V В", "ohm": "Ω", "kelvin": "K", "degC": "C", "degF": "F",
    "turn": "r", "newton meter": "Nm Нм", "force_gram": "gf", "force_metric_ton": "tf тс",
    "metric_horsepower": "PS CV cv", "1/100 stokes": "cSt", "1/100 poise": "cP", "1000 force_gram": "kp",
    "pascal second": "Pas", "1/1000 pascal second": "mPas", "newton meter second": "Nms",
    "newton second": "Ns",
}  # fmt: skip
# Spellings in any case, which take a plural too.
_NAMES = {
    "percent": "percent pct", "permille": "permille", "ppm": "ppm", "1e-9": "ppb",
    "second": "second sec сек", "minute": "minute min minuten мин",
    "hour": "hour hr stunde stunden heure hora ore час часа часы часов",
    "day": "day tage jour día dia сут сутки дн дни дней", "week": "week wk woche wochen semaine нед",
    "month": "month mo mth monat monate mois meses мес",
    "year": "year yr annum jahr jahre ans année año anni год года годы лет", "10 year": "decade",
    "1000 hour": "kh khr khour", "1e-9 hour^-1": "fit", "1e-6 hour^-1": "fpmh",
    "turn": "turn rev revolution cycle cyc umdrehungen zyklen об цикл циклы циклов",
    "1000 turn": "kcycle krev", "1e6 turn": "mcycle mrev", "radian": "radian rad", "degree": "degree deg",
    "turn minute^-1": "rpm cpm upm", "1000 turn minute^-1": "krpm", "turn second^-1": "rps cps",
    "turn hour^-1": "rph cph", "hertz": "hertz hz", "1000 hertz": "khz",
    "meter": "meter metre", "1000 meter": "km", "1/100 meter": "cm", "1/1000 meter": "mm", "micron": "micron",
    "inch": "inch inches in", "foot": "foot feet ft", "thou": "thou", "mile": "mile mi",
    "1000 mile": "kmi kmile",
    "1000 meter hour^-1": "kph kmh kmph", "mile hour^-1": "mph", "foot minute^-1": "fpm", "knot": "knot",
    "liter": "liter litre ltr", "1/1000 liter": "cc ccm", "meter^3": "cbm", "meter^2": "sqm",
    "foot^2": "sqft",
    "liter minute^-1": "lpm", "liter second^-1": "lps", "liter hour^-1": "lph", "foot^3 minute^-1": "cfm",
    "gallon": "usgal us_gallon", "gallon minute^-1": "usgpm", "imperial_gallon": "impgal imperial_gallon",
    "imperial_gallon minute^-1": "igpm impgpm",
    "gram": "gram gramme", "1000 gram": "kg kilo", "metric_ton": "tonne metric_ton", "short_ton": "short_ton",
    "long_ton": "long_ton", "pound": "pound lb lbm", "ounce": "ounce oz",
    "newton": "newton", "1000 newton": "kn", "10 newton": "dan", "1000 force_gram": "kgf кгс",
    "force_pound": "lbf", "force_ounce": "ozf", "kip": "kip klbf",
    "1000 newton meter": "knm", "10 newton meter": "danm", "1/100 newton meter": "ncm",
    "1/1000 newton meter": "nmm", "1000 force_gram meter": "kgfm kpm", "10 force_gram meter": "kgfcm",
    "force_pound foot": "ftlb lbft ftlbf lbfft", "force_pound inch": "inlb lbin inlbf lbfin",
    "force_ounce inch": "ozin inoz",
    "pascal": "pascal pa", "1000 pascal": "kpa", "1e6 pascal": "mpa", "1e9 pascal": "gpa",
    "bar": "bar barg бар",
    "psi": "psi psig", "1000 psi": "ksi kpsi",
    "joule": "joule", "1000 joule": "kj", "1000 watt_hour": "kwh kwhr", "watt": "watt", "1000 watt": "kw",
    "1000 volt_ampere": "kva", "horsepower": "horsepower hp bhp", "metric_horsepower": "metric_horsepower",
    "ampere": "ampere amp", "volt": "volt vac vdc", "1000 volt": "kv", "ohm": "ohm", "kelvin": "kelvin",
    "degC": "degc celsius", "degF": "degf fahrenheit", "delta_degC": "delta_degc", "delta_degF": "delta_degf",
}  # fmt: skip
# Words that make a unit only with others, as in 'failures per year'.
_PARTS = {
    "1": "failure fail fault event occurrence ausfälle отказов f",
    "turn": "operation op actuation stroke start tr giri u",
    "100": "hundred", "1000": "thousand tsd тыс k", "1e6": "million mio mln млн", "1e9": "billion млрд",
}  # fmt: skip
_PREFIXES = {
    "p": -12, "n": -9, "μ": -6, "u": -6, "m": -3, "c": -2, "d": -1, "da": 1, "h": 2, "k": 3, "M": 6, "G": 9,
    "T": 12, "мк": -6, "м": -3, "с": -2, "к": 3, "М": 6,
}  # fmt: skip
_LONG_PREFIXES = {"micro": -6, "milli": -3, "centi": -2, "kilo": 3, "mega": 6, "giga": 9}
# The prefixes that a symbol takes. pint puts any before any, and reads 'Min' as a million inches.
_PREFIXED = {
    "s": "p n μ u m k M", "h": "M G", "m": "p n μ u m c d da h k M", "g": "n μ u m M", "t": "M G",
    "l": "μ u m c d h k M", "L": "μ u m c d h k M", "N": "μ u m c d da k M G", "Nm": "μ u m c d M",
    "Pa": "μ u m h k M G T", "bar": "μ u m k", "rad": "μ u m", "K": "m", "Ah": "m k", "VA": "M G",
    **dict.fromkeys(("J", "W", "Wh", "Hz", "A", "V", "Ω", "ohm", "Ohm"), "p n μ u m k M G T"),
    **dict.fromkeys(("м", "г", "л", "с", "Н", "Нм", "Па", "Вт", "Дж", "Гц", "В"), "мк м с к М"),
}  # fmt: skip


class Meaning(NamedTuple):
    size: Size
    description: str = ""
    """How a message names it, with the spelling that leaves no doubt."""


_US_GALLON, _IMPERIAL_GALLON = "the US gallon (write USgal)", "the imperial gallon (write impgal)"
_TONNE = "the metric tonne (write t)"
# Where only one meaning has the dimension that is needed, it is the one.
_SEVERAL: dict[str, dict[str, str]] = {
    "ton": {
        "short_ton": "the US short ton (write short ton)",
        "metric_ton": _TONNE,
        "long_ton": "the British one (write long ton)",
    },
    "mt": {"metric_ton": _TONNE, "1000 gram": "a thousandth of one (write kg)"},
    "gal": {"gallon": _US_GALLON, "imperial_gallon": _IMPERIAL_GALLON},
    "gpm": {
        "gallon minute^-1": "US gallons a minute (write USgpm)",
        "imperial_gallon minute^-1": "imperial gallons a minute (write Igpm)",
    },
    "gph": {"gallon hour^-1": _US_GALLON, "imperial_gallon hour^-1": _IMPERIAL_GALLON},
    "gr": {"0.06479891 gram": "the grain (write grain)", "gram": "the gram (write g)"},
    "mil": {"thou": ""},
    "kt": {"knot": "", "1000 metric_ton": ""},
    "kn": {"knot": "", "1000 newton": ""},
    "NM": {"newton meter": "", "1852 meter": ""},
    "H": {"henry": "", "hour": ""},
    "S": {"siemens": "", "second": ""},
    "T": {"tesla": "", "metric_ton": ""},
    "kgm": {"1000 force_gram meter": "", "1000 gram meter": ""},
    "kgcm": {"10 force_gram meter": "", "10 gram meter": ""},
}  # fmt: skip
_SEVERAL["gallon"] = _SEVERAL["gal"]
READ_WITH_WARNING = ("ton", "mt", "gal", "gallon", "gr")
"""Studies rely on these, so they get their first meaning and a warning. Others in doubt are refused."""

WEIGHTS = {"kg": "1000 force_gram", "g": "force_gram", "lb": "force_pound", "pound": "force_pound",
           "oz": "force_ounce", "кг": "1000 force_gram"}  # fmt: skip
"""Masses that stand for their weights in a torque, a stiffness or a pressure, as in 'lb-ft' and 'kg/cm2'."""


def _by_spelling(table: dict[str, str]) -> dict[str, str]:
    return {spelling: meaning for meaning, spellings in table.items() for spelling in spellings.split()}


_BY_SYMBOL, _BY_NAME, _BY_PART = map(_by_spelling, (_SYMBOLS, _NAMES, _PARTS))


def size_of(meaning: str) -> Size:
    """The size of a meaning as this module writes them."""
    if meaning in SIZES:
        return SIZES[meaning]
    size = ONE
    for term in meaning.split():
        name, _, power = term.partition("^")
        size *= SIZES[name] ** int(power or 1) if name in SIZES else Size(Fraction(name))
    return size


def singular(word: str) -> str:
    """`word` in lower case, without the ending of a plural. 'ms' has none."""
    folded = word.casefold()
    return folded.removesuffix("s") if len(folded) > 2 else folded


def is_part(word: str) -> bool:
    """Whether `word` is a count or a multiple, and so no unit by itself."""
    return word not in _BY_SYMBOL and singular(word) in _BY_PART


def key_of(word: str) -> str:
    """One spelling for all those of a word with several meanings."""
    return singular(word) if singular(word) in _SEVERAL and word not in ("kN", "KN", "Kn", "mT") else word


@lru_cache(maxsize=1024)
def meanings(word: str) -> tuple[Meaning, ...]:
    """What `word` may mean: nothing, if it is no unit."""
    if several := _SEVERAL.get(key_of(word)):
        return tuple(Meaning(size_of(meaning), description) for meaning, description in several.items())
    meaning = _BY_SYMBOL.get(word) or _prefixed(word) or _named(word) or _BY_PART.get(singular(word))
    size = size_of(meaning) if meaning else size_in_pint(word)
    return (Meaning(size),) if size else ()


def _prefixed(word: str) -> str | None:
    for cut in (1, 2):
        prefix, symbol = word[:cut], word[cut:]
        if prefix in _PREFIXED.get(symbol, "").split():
            return f"1e{_PREFIXES[prefix]} {_BY_SYMBOL.get(symbol) or _BY_NAME[symbol.lower()]}"
    return None


def _named(word: str) -> str | None:
    for name in (word.casefold(), singular(word)):
        if name in _BY_NAME:
            return _BY_NAME[name]
        for prefix, power in _LONG_PREFIXES.items():
            if name.startswith(prefix) and name.removeprefix(prefix) in _BY_NAME:
                return f"1e{power} {_BY_NAME[name.removeprefix(prefix)]}"
    return None
