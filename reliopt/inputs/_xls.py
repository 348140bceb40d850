"""The cells of an xls sheet that the workbook library misreads: errors, and numbers whose format matters.

An archive is mended before it is read (`_archive.py`). This binary format cannot be, so xlrd reads it again.
"""

from __future__ import annotations

import io
import re

from reliopt.inputs._formats import read_format
from reliopt.inputs._grid import UNCALCULATED

Corrections = dict[int, dict[int, object]]
"""Cells by row and column, counted from 0."""

# A FORMULA record whose result is empty text, which is what a program that cannot calculate leaves.
_EMPTY_RESULT = re.compile(rb"\x06\x00..(?=(..)(..)..\x03\x00{5}\xff\xff)", re.DOTALL)


def corrections(content: bytes, name: str) -> Corrections:
    """What to put in the place of the library's cells in the sheet `name`."""
    import xlrd

    found: Corrections = {}
    options = {"formatting_info": True, "on_demand": True, "ragged_rows": True, "logfile": io.StringIO()}
    with xlrd.open_workbook(file_contents=content, **options) as book:
        codes = {key: entry.format_str or "" for key, entry in book.format_map.items()}
        formats = [read_format(codes.get(style.format_key, "")) for style in book.xf_list]
        sheet = book.sheet_by_name(name)
    empty_texts, has_values = set(), set()
    for row in range(sheet.nrows):
        for column, cell in enumerate(sheet.row(row)):
            if cell.ctype == xlrd.XL_CELL_ERROR:
                found.setdefault(row, {})[column] = xlrd.error_text_from_code.get(cell.value, "#VALUE!")
            elif cell.ctype == xlrd.XL_CELL_TEXT and not cell.value:
                empty_texts.add((row, column))
            elif cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
                has_values.add(column)
                if shown := formats[cell.xf_index]:
                    found.setdefault(row, {})[column] = shown.of(cell.value)
    for record in _EMPTY_RESULT.finditer(content) if empty_texts else ():
        row, column = (int.from_bytes(part, "little") for part in record.groups())
        if (row, column) in empty_texts and column not in has_values:
            found.setdefault(row, {})[column] = UNCALCULATED
    return found
