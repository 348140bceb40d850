"""Workbooks: xlsx, xls and ods."""

from __future__ import annotations

import io
from itertools import islice
from typing import Any

import numpy as np

from reliopt.errors import InputError, suggest, warn
from reliopt.inputs._archive import prepared, restored
from reliopt.inputs._grid import CHUNK_CELLS, Formatted, Grid, GridBuilder, check_size
from reliopt.inputs._numbers import is_value
from reliopt.inputs._text import settle
from reliopt.inputs._xls import Corrections, corrections

_ZIP = b"PK\x03\x04"
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
_SAMPLE_ROWS = 100


def is_workbook(content: bytes) -> bool:
    """Judged by content, since exports often carry the wrong extension."""
    return content.startswith((_ZIP, _COMPOUND_FILE))


def read_workbook(content: bytes, name: str, sheet: str | None) -> Grid:
    """The cells of one sheet: by default the first visible one that has numbers, or else dates."""
    import python_calamine

    is_archive = content.startswith(_ZIP)
    try:
        readable = prepared(content, name) if is_archive else content
        with python_calamine.CalamineWorkbook.from_filelike(io.BytesIO(readable)) as book:
            chosen = _first_with_numbers(book, name) if sheet is None else _named(book, name, sheet)
            label = f"{name}, sheet '{chosen.name}'" if len(book.sheet_names) > 1 else name
        corrected = {} if is_archive else _xls_corrections(content, chosen.name, label)
        return _cells(chosen, label, corrected, is_rewritten=readable is not content)
    except (InputError, KeyboardInterrupt, MemoryError, Warning):
        raise
    except BaseException as error:  # a panic in the library's Rust code is no Exception
        if (
            isinstance(error, python_calamine.PasswordError)
            or "EncryptedPackage".encode("utf-16-le") in content
        ):
            raise InputError(f"{name}: the workbook has a password; save a copy without one") from None
        raise InputError(f"{name}: the workbook is damaged, or is no workbook ({error!s:.100})") from None


def _xls_corrections(content: bytes, sheet: str, name: str) -> Corrections:
    try:
        return corrections(content, sheet)
    except Exception:  # xlrd is the stricter of the two libraries, and has no one error
        warn(f"{name}: its number formats and errors such as #N/A could not be read; save it as xlsx")
        return {}


def _named(book: Any, name: str, wanted: str) -> Any:
    names = book.sheet_names
    alike = [sheet for sheet in names if sheet.strip().casefold() == wanted.strip().casefold()]
    if not alike:
        raise InputError(f"{name}: there is no sheet '{wanted}'; {suggest(wanted, names)}")
    return book.get_sheet_by_name(wanted if wanted in alike else alike[0])


def _first_with_numbers(book: Any, name: str) -> Any:
    from python_calamine import SheetTypeEnum, SheetVisibleEnum

    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    visible = [sheet for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible] or sheets
    chosen, filled = None, []
    for sheet in (book.get_sheet_by_name(entry.name) for entry in visible):
        if sheet.height:
            filled.append(sheet.name)
            if chosen is None or (_likeness(sheet) > _likeness(chosen)):
                chosen = sheet
    if chosen is None:
        raise InputError(f"{name}: the table is empty")
    if others := [sheet for sheet in filled if sheet != chosen.name]:
        listed = ", ".join(f"'{sheet}'" for sheet in others[:10])
        warn(f"{name}: read the sheet '{chosen.name}', not {listed}. To choose: {settle('sheet', others[0])}")
    return chosen


def _likeness(sheet: Any) -> int:
    """How like a table a sheet is: most with numbers, less with rows of dates or of numbers as text."""
    rows = sheet.to_python(nrows=_SAMPLE_ROWS)
    if any(
        type(cell) in (int, float) or isinstance(restored(cell), Formatted) for row in rows for cell in row
    ):
        return 2
    return int(sum(any(is_value(str(cell)) for cell in row) for row in rows) > 1)


def _cells(sheet: Any, name: str, corrected: Corrections, *, is_rewritten: bool) -> Grid:
    builder = GridBuilder(name)
    if not sheet.height:
        return builder.finish()
    check_size(name, sheet.height, sheet.width)
    rows, line = sheet.iter_rows(), 1
    while chunk := list(islice(rows, CHUNK_CELLS // sheet.width)):
        if is_rewritten:
            chunk = [list(map(restored, row)) for row in chunk]
        for index, row in enumerate(chunk if corrected else (), line - 1):
            for column, cell in corrected.get(index, {}).items():
                # The library's rows start at the first column that has a cell.
                if 0 <= column - sheet.start[1] < len(row):
                    row[column - sheet.start[1]] = cell
        builder.add(chunk, np.arange(line, line + len(chunk)))
        line += len(chunk)
    tall = [
        top
        for (top, left), (bottom, right) in sheet.merged_cell_ranges or ()
        if bottom > top and left == right
    ]
    if tall:
        warn(f"{name}, row {min(tall) + 1}: cells are merged downwards, and only the top one holds the value")
    return builder.finish()
