"""pandas DataFrames as tables, and back.

A study keeps a DataFrame as JSON, in which a number stays a number and text stays text. Nothing then has to
be guessed about its header or its decimal marks, as it would in a CSV file.
"""

from __future__ import annotations

import datetime
import decimal
import json
import math
import re
import sys
from contextlib import suppress
from typing import TYPE_CHECKING, Any

import numpy as np

from reliopt.errors import InputError
from reliopt.inputs._grid import check_size

if TYPE_CHECKING:
    import pandas as pd

    from reliopt.inputs._table import Table

FRAME_START = b'{"reliopt table": '
_NO_PLAIN_NUMBER = re.compile(r"^0\d|[^\d\s.,'eE+−-]")
"""A part number such as 007, or a cell with a unit."""


def is_frame(value: object) -> bool:
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, pandas.DataFrame)


def frame_columns(frame: pd.DataFrame) -> dict[str, list[Any]]:
    """Its cells as numbers, text, truth values or None. An index that is more than a count comes first."""
    if frame.columns.nlevels > 1:
        raise InputError("the DataFrame has more than one row of headers; give each column one name")
    check_size("the DataFrame", *frame.shape)
    columns = [(str(name).strip(), frame.iloc[:, place]) for place, name in enumerate(frame.columns)]
    names = [name for name, _ in columns]
    for level in reversed(range(frame.index.nlevels)):
        index = frame.index.get_level_values(level)
        name = str(index.name) if index.name is not None else f"index {level}" if level else "index"
        is_count = index.name is None and (index.dtype.kind in "iu" or not len(index))
        if not is_count and name not in names:
            columns.insert(0, (name, index.to_series()))
    twice = next((name for place, name in enumerate(names) if name in names[:place]), None)
    if twice is not None:
        raise InputError(f"the DataFrame has two columns called '{twice}'")
    return {name: _cells(column, name) for name, column in columns}


def _cells(column: pd.Series[Any], name: str) -> list[Any]:
    cells = column.tolist()
    if str(column.dtype).lower() in ("float16", "float32"):  # 0.1 as it was typed, and not as 0.100000001
        narrow = column.to_numpy(str(column.dtype).lower(), na_value=np.nan)
        cells = [float(str(cell)) for cell in narrow]
    return [
        None if is_empty else _plain(cell, name, row)
        for row, (cell, is_empty) in enumerate(zip(cells, column.isna().tolist(), strict=True), 1)
    ]


def _plain(cell: Any, column: str, row: int) -> Any:
    cell = cell.item() if isinstance(cell, np.generic) else cell
    if isinstance(cell, str | int | float):
        return cell
    if isinstance(cell, decimal.Decimal):
        return float(cell)
    if isinstance(cell, datetime.timedelta):
        return f"{cell.total_seconds() / 3600!r} h"
    if isinstance(cell, datetime.date | datetime.time):
        return str(cell)
    raise InputError(f"row {row}, column '{column}': found {cell!r:.60}, expected a number or text")


def rows_of(columns: dict[str, list[Any]]) -> list[dict[str, Any]]:
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def frame_bytes(frame: pd.DataFrame) -> bytes:
    return FRAME_START + json.dumps(frame_columns(frame)).encode("ascii") + b"}"


def frame_rows(content: bytes, name: str) -> list[dict[str, Any]]:
    """The rows of what `frame_bytes` wrote."""
    try:
        return rows_of(json.loads(content)["reliopt table"])
    except (ValueError, TypeError, AttributeError, RecursionError):
        raise InputError(f"{name}: this table is damaged") from None


def to_frame(table: Table) -> pd.DataFrame:
    """With numbers, truth values and dates where a whole column reads as those, and else with text."""
    import pandas as pd

    return pd.DataFrame({header: _column(table, header) for header in table.columns})


def _column(table: Table, header: str) -> Any:
    texts = table.text(header)
    if set(texts) <= {"true", "false"}:
        return [text == "true" for text in texts]
    if table.has_dates(header):
        return table.dates(header, allow_empty=True)
    if not any(map(_NO_PLAIN_NUMBER.search, texts)):
        with suppress(InputError):
            return table.numbers(header, allow_empty=True)
    return [text or math.nan for text in texts]
