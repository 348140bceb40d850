"""Physical units, for formulas and for inputs alike. Plugins import these names from `reliopt.inputs`."""

from reliopt.units._conversion import HOURS_PER_YEAR, convert, is_unit, parse_quantity

__all__ = ["HOURS_PER_YEAR", "convert", "is_unit", "parse_quantity"]
