"""Users' tables, datasheets, curves and units."""

from reliopt.inputs._fields import Axes, Duration, File, Inputs, Unit, quantity, unit_of
from reliopt.inputs._units import HOURS_PER_YEAR, convert, is_unit, parse_quantity

__all__ = [
    "HOURS_PER_YEAR",
    "Axes",
    "Duration",
    "File",
    "Inputs",
    "Unit",
    "convert",
    "is_unit",
    "parse_quantity",
    "quantity",
    "unit_of",
]
