"""The one way from a user's file to a table."""

from __future__ import annotations

import os
import stat
from collections.abc import Collection
from pathlib import Path

import numpy as np

from reliopt.arguments import checked
from reliopt.errors import InputError, warn
from reliopt.inputs._delimited import read_delimited
from reliopt.inputs._frames import FRAME_START, frame_rows
from reliopt.inputs._grid import MAX_FILE_BYTES, Grid
from reliopt.inputs._header import check_row_lengths, find_header
from reliopt.inputs._margins import ends_in_total, with_units
from reliopt.inputs._table import Table
from reliopt.inputs._text import decode_text, without_fence
from reliopt.inputs._workbook import is_workbook, read_workbook


@checked
def read_table(
    path: str | os.PathLike[str],
    *,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    expect: Collection[str] = (),
) -> Table:
    """Read a CSV, TSV, xlsx, xls or ods file.

    The options settle what a file leaves open. `expect` has names of columns that the caller hopes
    for, which help to tell the header from a title above it.
    """
    name = os.fspath(path)
    try:
        status = Path(path).stat()
        if stat.S_ISDIR(status.st_mode):
            raise InputError(f"{name}: this is a folder, expected a file")
        _check_bytes(name, status.st_size)
        with Path(path).open("rb") as file:
            # A pipe does not tell its size.
            content = file.read() if stat.S_ISREG(status.st_mode) else file.read(MAX_FILE_BYTES + 1)
    except FileNotFoundError:
        raise InputError(f"{name}: there is no such file") from None
    except OSError as error:
        raise InputError(f"{name}: the file cannot be read: {error.strerror or error}") from None
    return parse_table(
        content, name, sheet=sheet, decimal=decimal, encoding=encoding, separator=separator, expect=expect
    )


def parse_table(
    content: bytes,
    name: str,
    *,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    expect: Collection[str] = (),
) -> Table:
    """As `read_table`, for the content of a file that messages call `name`."""
    _check_bytes(name, len(content))
    if decimal not in (None, ".", ","):
        raise InputError(f"{name}: found decimal '{decimal!s:.20}', expected '.' or ','")
    if content.startswith(FRAME_START):
        return Table.from_rows(frame_rows(content, name), name)
    if is_workbook(content):
        grid = read_workbook(content, name, sheet)
    elif sheet is not None:
        raise InputError(f"{name}: the sheet '{sheet}' is asked for, but this is a text file, not a workbook")
    else:
        grid = read_delimited(without_fence(decode_text(content, name, encoding)), name, separator)
    return _with_header(grid, decimal, expect)


def _check_bytes(name: str, size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise InputError(f"{name}: the file is larger than the limit of {MAX_FILE_BYTES // 10**6} MB")


def _with_header(grid: Grid, decimal: str | None, expect: Collection[str]) -> Table:
    if not len(grid.rows):
        raise InputError(f"{grid.name}: the table is empty")
    header = find_header(grid, expect)
    if header is None:
        cells = tuple(column for column in grid.columns if (column.text != "").any())
        names = tuple(f"column {number}" for number in range(1, len(cells) + 1))
        return Table(grid.name, names, cells, grid.rows, decimal, grid.separator)
    check_row_lengths(grid, header)
    with_unit_row = with_units(grid, header)
    headers = with_unit_row or grid.row(header)
    body = slice(header + (2 if with_unit_row else 1), None)
    # A first column with no header numbers the rows, as pandas and R write it.
    for name, column in zip(headers[1:], grid.columns[1:], strict=True):
        if not name and (filled := np.flatnonzero(column.text[body] != "")).size:
            row, cell = grid.rows[body][filled[0]], column.text[body][filled[0]]
            warn(f"{grid.name}, row {row}: the column that has '{cell[:60]}' has no header, and is not read")
    named = [column for name, column in zip(headers, grid.columns, strict=True) if name]
    if ends_in_total([column.take(body) for column in named], f"{grid.name}, row {grid.rows[-1]}"):
        body = slice(body.start, -1)
    names, cells = tuple(filter(None, headers)), tuple(column.take(body) for column in named)
    return Table(grid.name, names, cells, grid.rows[body], decimal, grid.separator, int(grid.rows[header]))
