"""Workbooks: xlsx, xls and ods."""

from __future__ import annotations

import io
import re
from itertools import islice
from typing import Any

import numpy as np

from reliopt.errors import InputError, suggest, warn
from reliopt.inputs._archive import prepared, restored
from reliopt.inputs._grid import CHUNK_CELLS, Grid, GridBuilder, check_size
from reliopt.inputs._text import settle

_ZIP = b"PK\x03\x04"
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
_SAMPLE_ROWS = 100
# The records in which an xls file keeps an error: BOOLERR, and FORMULA with an error for its result.
_XLS_ERROR = re.compile(
    rb"\x05\x02\x08\x00.{6}[\x00\x07\x0f\x17\x1d\x24\x2a]\x01"
    rb"|\x06\x00..{7}\x02\x00[\x00\x07\x0f\x17\x1d\x24\x2a]...\xff\xff",
    re.DOTALL,
)


def is_workbook(content: bytes) -> bool:
    """Judged by content, since exports often carry the wrong extension."""
    return content.startswith((_ZIP, _COMPOUND_FILE))


def read_workbook(content: bytes, name: str, sheet: str | None) -> Grid:
    """The cells of one sheet: by default the first visible one that has numbers."""
    import python_calamine

    is_archive = content.startswith(_ZIP)
    try:
        readable = prepared(content, name) if is_archive else content
        with python_calamine.CalamineWorkbook.from_filelike(io.BytesIO(readable)) as book:
            chosen = _first_with_numbers(book, name) if sheet is None else _named(book, name, sheet)
            label = f"{name}, sheet '{chosen.name}'" if len(book.sheet_names) > 1 else name
        grid = _cells(chosen, label, is_rewritten=readable is not content)
    except (InputError, KeyboardInterrupt, MemoryError, Warning):
        raise
    except BaseException as error:  # a panic in the library's Rust code is no Exception
        if (
            isinstance(error, python_calamine.PasswordError)
            or "EncryptedPackage".encode("utf-16-le") in content
        ):
            raise InputError(f"{name}: the workbook has a password; save a copy without one") from None
        raise InputError(f"{name}: the workbook is damaged, or is no workbook ({error!s:.100})") from None
    if not is_archive:
        _doubt_xls(content, grid)
    return grid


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
            if chosen is None or (not _has_numbers(chosen) and _has_numbers(sheet)):
                chosen = sheet
    if chosen is None:
        raise InputError(f"{name}: the table is empty")
    if others := [sheet for sheet in filled if sheet != chosen.name]:
        listed = ", ".join(f"'{sheet}'" for sheet in others[:10])
        warn(f"{name}: read the sheet '{chosen.name}', not {listed}. To choose: {settle('sheet', others[0])}")
    return chosen


def _has_numbers(sheet: Any) -> bool:
    return any(type(cell) in (int, float) for row in sheet.to_python(nrows=_SAMPLE_ROWS) for cell in row)


def _cells(sheet: Any, name: str, *, is_rewritten: bool) -> Grid:
    builder = GridBuilder(name)
    if not sheet.height:
        return builder.finish()
    check_size(name, sheet.height, sheet.width)
    rows, line = sheet.iter_rows(), 1
    while chunk := list(islice(rows, CHUNK_CELLS // sheet.width)):
        if is_rewritten:
            chunk = [list(map(restored, row)) for row in chunk]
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


def _doubt_xls(content: bytes, grid: Grid) -> None:
    """What `prepared` mends in an archive can only be pointed out in the old binary format."""
    if _XLS_ERROR.search(content):
        warn(f"{grid.name}: it has errors such as #N/A, which xls gives as empty cells; save it as xlsx")
    for column in grid.columns:
        header = next(
            (cell for cell in column.text[:_SAMPLE_ROWS].tolist() if cell.endswith(("%)", "%]"))), None
        )
        if header and column.values is not None and not (np.abs(column.values) > 1).any():
            warn(
                f"{grid.name}, column '{header}': if its cells are formatted as percentages, xls gives 5% as "
                "0.05; save the workbook as xlsx"
            )
