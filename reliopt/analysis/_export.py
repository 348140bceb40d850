"""Every evaluated design, as a CSV file or a workbook."""

from __future__ import annotations

import io
import math
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reliopt.analysis._designs import Designs
from reliopt.errors import InputError
from reliopt.outline import Role
from reliopt.store import Run, replacing, write_csv

Columns = Mapping[str, NDArray[Any]]
_SHEET_ROWS, _SHEET_COLUMNS, _CELL_LENGTH = 1_048_576, 16_384, 32_767
_ROWS_AT_ONCE = 10_000


def export(run: Run, path: Path) -> None:
    """The file's ending decides its format."""
    kind = path.suffix.lower()
    if kind not in (".csv", ".xlsx"):
        raise InputError(f"{path}: expected a name that ends in .csv or .xlsx")
    if path.name.lower() == "front.csv" and path.parent.resolve() == run.folder.resolve():
        raise InputError(f"{path}: this is the run's own front; choose another name")
    columns = _columns(run)
    if kind == ".csv":
        write_csv(path, columns)
    elif len(run.evaluations) >= _SHEET_ROWS or len(columns) > _SHEET_COLUMNS:
        raise InputError(
            f"{path}: {len(run.evaluations):,} designs with {len(columns):,} columns do not fit a worksheet; "
            "export to a .csv file"
        )
    else:
        _write_workbook(path, {"designs": columns, "front": run.front_columns})


def _columns(run: Run) -> Columns:
    designs = Designs(run)
    on_front = np.zeros(len(designs), dtype=bool)
    on_front[run.front_rows] = True
    added = {"status": designs.status(), "on_front": on_front, "reason": designs.reasons()}
    if run.outline.samples:
        added["seeds"] = np.where(designs.confirmed, run.search.replications, 1)
    for stored in designs.model_columns():
        remarks = ", ".join(
            filter(None, ["input" if stored.role is Role.INPUT else "", run.outline.unit(stored)])
        )
        added[f"{stored.name} ({remarks})" if remarks else stored.name] = designs.values.columns[stored]
    columns = dict(designs.table)
    for name, column in added.items():
        while name in columns:  # the study's own names come first
            name += "_"
        columns[name] = column
    return columns


def _write_workbook(path: Path, sheets: Mapping[str, Columns]) -> None:
    import xlsxwriter

    content = io.BytesIO()
    with replacing(path) as draft, tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        book = xlsxwriter.Workbook(content, {"constant_memory": True, "tmpdir": scratch, "use_zip64": True})
        # The prefix keeps text as text even when someone edits the cell.
        text, heading = (book.add_format({"quote_prefix": True, "bold": bold}) for bold in (False, True))
        for name, columns in sheets.items():
            _fill(book.add_worksheet(name), columns, text, heading)
        try:
            book.close()
        except xlsxwriter.exceptions.FileCreateError as error:
            raise error.args[0] from None
        draft.write_bytes(content.getbuffer())


def _fill(sheet: Any, columns: Columns, text: Any, heading: Any) -> None:
    count = max(map(len, columns.values()), default=0)
    for index, name in enumerate(columns):
        sheet.set_column(index, index, min(max(len(name) + 4, 12), 40))
        _write_text(sheet, 0, index, name, heading)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, count, max(len(columns) - 1, 0))
    for start in range(0, count, _ROWS_AT_ONCE):
        chunk = (column[start : start + _ROWS_AT_ONCE].tolist() for column in columns.values())
        for row, values in enumerate(zip(*chunk, strict=True), start + 1):
            for index, value in enumerate(values):
                if isinstance(value, bool):
                    sheet.write_boolean(row, index, value)
                elif isinstance(value, int | float) and math.isfinite(value):
                    sheet.write_number(row, index, value)
                elif value and value == value:
                    _write_text(sheet, row, index, str(value), text)


def _write_text(sheet: Any, row: int, column: int, text: str, style: Any) -> None:
    text = text[:_CELL_LENGTH].encode("utf-8", "replace").decode()
    if text.startswith("<r>") and text.endswith("</r>"):
        # xlsxwriter would take this for its own markup, and put it in the file unescaped.
        sheet.write_rich_string(row, column, text[0], text[1], text[2:], style)
    else:
        sheet.write_string(row, column, text, style)
