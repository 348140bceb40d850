"""Users' tables, datasheets, curves and units."""

from reliopt.inputs._curves import Curve, curve
from reliopt.inputs._dates import DateOrderError, parse_date
from reliopt.inputs._fields import Axes, Duration, File, Inputs, Unit, quantity
from reliopt.inputs._frames import frame_bytes, is_frame, to_frame
from reliopt.inputs._grid import MAX_FILE_BYTES
from reliopt.inputs._reader import parse_table, read_table
from reliopt.inputs._table import Table
from reliopt.inputs._text import decode_text
from reliopt.units import HOURS_PER_YEAR, convert, is_unit, parse_quantity

__all__ = [
    "HOURS_PER_YEAR",
    "MAX_FILE_BYTES",
    "Axes",
    "Curve",
    "DateOrderError",
    "Duration",
    "File",
    "Inputs",
    "Table",
    "Unit",
    "convert",
    "curve",
    "decode_text",
    "frame_bytes",
    "is_frame",
    "is_unit",
    "parse_date",
    "parse_quantity",
    "parse_table",
    "quantity",
    "read_table",
    "to_frame",
]
