"""Physical units, for formulas and for inputs alike. Plugins import these names from `reliopt.inputs`."""

from reliopt.units._conversion import HOURS_PER_YEAR, convert, is_unit, parse_quantity
from reliopt.units._labels import CURRENCY, currency_code, has_currency, has_scale, is_count, is_currency
from reliopt.units._spelling import with_carets

__all__ = [
    "CURRENCY",
    "HOURS_PER_YEAR",
    "convert",
    "currency_code",
    "has_currency",
    "has_scale",
    "is_count",
    "is_currency",
    "is_unit",
    "parse_quantity",
    "with_carets",
]
