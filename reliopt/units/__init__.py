"""Physical units, for formulas and for inputs alike. Plugins import these names from `reliopt.inputs`."""

from reliopt.units._conversion import HOURS_PER_YEAR, convert, is_unit, parse_quantity
from reliopt.units._labels import CURRENCY, currency_code, has_currency, has_scale, is_count, is_currency
from reliopt.units._relations import (
    as_shown,
    conversion,
    currency,
    difference_on,
    factor,
    has_own_zero,
    hours_in,
    is_physical,
    is_share,
    linear,
    reciprocal,
    split_quantity,
    why_not,
)
from reliopt.units._spelling import with_carets

__all__ = [
    "CURRENCY",
    "HOURS_PER_YEAR",
    "as_shown",
    "conversion",
    "convert",
    "currency",
    "currency_code",
    "difference_on",
    "factor",
    "has_currency",
    "has_own_zero",
    "has_scale",
    "hours_in",
    "is_count",
    "is_currency",
    "is_physical",
    "is_share",
    "is_unit",
    "linear",
    "parse_quantity",
    "reciprocal",
    "split_quantity",
    "why_not",
    "with_carets",
]
