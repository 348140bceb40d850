"""Workbooks: xlsx, xls and ods."""

from __future__ import annotations

import io
from itertools import islice
from typing import Any

import numpy as np

from reliopt.errors import InputError, suggest, warn
from reliopt.inputs._grid import CHUNK_CELLS, Grid, GridBuilder, check_size
from reliopt.inputs._text import settle

_ZIP = b"PK\x03\x04"
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"


def is_workbook(content: bytes) -> bool:
    """Judged by content, since exports often carry the wrong extension."""
    return content.startswith((_ZIP, _COMPOUND_FILE))


def read_workbook(content: bytes, name: str, sheet: str | None) -> Grid:
    """The cells of one sheet: by default the first that is visible and not empty."""
    import python_calamine

    try:
        return _read(python_calamine.CalamineWorkbook.from_filelike(io.BytesIO(content)), name, sheet)
    except (InputError, KeyboardInterrupt, Warning):
        raise
    except python_calamine.PasswordError:
        raise InputError(f"{name}: the workbook has a password; save a copy without one") from None
    except BaseException as error:  # a panic in the reader's Rust code is no Exception
        raise InputError(f"{name}: the workbook is damaged, or is no workbook ({error!s:.100})") from None


def _read(book: Any, name: str, wanted: str | None) -> Grid:
    names = book.sheet_names
    if wanted is not None:
        found = [n for n in names if n == wanted or n.strip().casefold() == wanted.strip().casefold()]
        if not found:
            raise InputError(f"{name}: there is no sheet '{wanted}'; {suggest(wanted, names)}")
        wanted = found[0]
    sheet = book.get_sheet_by_name(wanted or names[0])
    check_size(name, sheet.height, sheet.width)
    if wanted is None and len(names) > 1:
        warn(f"{name}: read the sheet '{sheet.name}'. To choose: {settle('sheet', names[1])}")
    builder = GridBuilder(f"{name}, sheet '{sheet.name}'" if len(names) > 1 else name)
    rows, line = iter(sheet.to_python(skip_empty_area=False)), 1
    while chunk := list(islice(rows, CHUNK_CELLS // (sheet.width + 1))):
        builder.add(chunk, np.arange(line, line + len(chunk)))
        line += len(chunk)
    return builder.finish()
