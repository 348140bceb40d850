"""What stands where a unit does, and is none: a currency, a count, or a scale such as 'thousands'."""

from __future__ import annotations

import re

# ISO 4217, without the codes that are also words or units.
_CODES = (
    "AED ARS AUD BDT BGN BHD BRL BYN CAD CHF CLP CNY COP CZK DKK DZD EGP EUR GBP GEL HKD HUF IDR ILS INR "
    "IQD IRR ISK JOD JPY KES KRW KWD KZT LKR MAD MXN MYR NGN NOK NZD OMR PEN PHP PKR PLN QAR RMB RON RSD "
    "RUB SAR SEK SGD THB TND TRY TWD UAH USD UZS VND ZAR"
)
CURRENCY = (
    r"(?:US|R|A|C|AU|CA|NZ|HK|S)?\$|[€£¥₽₹₴₩₺₱₪₫฿]|zł|Kč|kr\.?|Rs\.?|руб\.?|р\.|грн\.?|"
    r"(?i:euros?|dollars?|eur|usd|gbp)|" + _CODES.replace(" ", "|")
)
"""A regular expression."""

_COUNTED = "pc pcs pcs. piece pieces n no no. # unit units ea ea. each qty stk stk. stück шт шт."
_LETTER = r"[^\W\d_]"
_MULTIPLE = r"(?:k|K|m|M|MM|mn|bn|B|T|G)"
_IN_FIGURES = (
    r"(?<![\w.])[x×*]\s?(?:10|1[,.' ]?000|1[eE]|0[.,]0)|×\s?10|(?<![\w,.])['’‘]?000"
    r"|(?<![\d.])10\s?(?:\^|\*\*|[⁻²³⁴-⁹])"
)
_SCALE = (
    rf"{_IN_FIGURES}|(?<![\w.,])(?:1[,.' ]?000|100s|10-\d|10[369]\s?(?:h|cyc|rev)|0[.,]0*1(?!\d))"
    r"|(?<!\w)(?:\d+[eE][-+]?|[eE][-+]0?)\d"
    rf"|(?<!{_LETTER})(?i:(?:hundred|thousand|[mb]illion|milliard|lakh|lac|crore|mil|mill|mio|mln|mrd|bn|mn|tsd)s?"
    rf"|millionen|tausend|milliers|тыс\w*|млн|млрд)(?!{_LETTER})|[千万]"
    rf"|(?<!{_LETTER}){_MULTIPLE}\s?(?:{CURRENCY})(?!{_LETTER})|(?<!{_LETTER})(?:{CURRENCY})\s?{_MULTIPLE}(?!\w)"
    rf"|(?:{CURRENCY})\s?(?:/|per)\s?100|^(?:in )?[kM](?:$|\s)|[A-Z]{{3}}000|^(?i:cents?)\b"
    r"|^(?:[kKM]{1,2}-?|100\s?)(?:h|hrs?|hours|km|cycles|pcs|units|ops)\b"
)


def is_currency(text: str) -> bool:
    """Whether `text` is a currency and nothing else."""
    return re.fullmatch(CURRENCY, text) is not None


def currency_code(text: str) -> str:
    """One spelling for '€', 'Euro' and 'EUR', and likewise for pounds and dollars."""
    if not is_currency(text):
        return text
    return {"€": "EUR", "£": "GBP", "$": "USD", "US$": "USD"}.get(text) or text[:3].upper().replace(
        "DOL", "USD"
    )


def has_currency(text: str) -> bool:
    """Whether `text` is money of some kind, such as 'EUR', 'k€' or '$/h'."""
    return re.search(rf"(?<!{_LETTER}){_MULTIPLE}?(?:{CURRENCY}){_MULTIPLE}?(?!{_LETTER})", text) is not None


def is_count(text: str) -> bool:
    """Whether `text` only says that things are counted, as 'pcs' does."""
    return text != "N" and text.casefold() in _COUNTED.split()


def has_scale(text: str, *, in_figures: bool = False) -> bool:
    """Whether `text` speaks of a multiple, as 'k€' and 'millions' do; or, `in_figures`, as 'x1000' does."""
    return re.search(_IN_FIGURES if in_figures else _SCALE, text) is not None
