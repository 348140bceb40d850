"""CSV and its relatives."""

from __future__ import annotations

import csv
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

import numpy as np

from reliopt.errors import InputError
from reliopt.inputs._grid import CHUNK_CELLS, Grid, GridBuilder, check_size
from reliopt.inputs._numbers import is_number

# When two fit equally the earlier wins: text is full of commas, but seldom of tabs or semicolons.
_SEPARATORS = ("\t", ";", ",", "|")
_NAMES = {"tab": "\t", "\\t": "\t", "comma": ",", "semicolon": ";", "space": " "}
_SEP_LINE = re.compile(r'"?sep=([^\n"])"?[,;\t ]*(?=\n|$)', re.IGNORECASE)
_NO_SEPARATOR = "\0"
_SAMPLE_CHARACTERS = 200_000
_SAMPLE_ROWS = 200
_BLOCK_CHARACTERS = 1_000_000


def read_delimited(text: str, name: str, separator: str | None) -> Grid:
    """Split `text` into cells."""
    if text[:200].lstrip().lower().startswith(("<!doctype", "<html", "<?xml", "<table")):
        raise InputError(f"{name}: this is HTML or XML, not a table; save it as xlsx or CSV")
    if separator is not None:
        separator = _NAMES.get(separator.lower(), separator)
        if len(separator) != 1 or separator in '"\r\n' or separator.isalnum():
            raise InputError(f"{name}: found separator '{separator[:20]}', expected one sign, or 'tab'")
    if declared := _SEP_LINE.match(text):
        separator, text = separator or declared[1], text[declared.end() :]
    separator = separator or _find_separator(text[:_SAMPLE_CHARACTERS])
    check_size(name, text.count("\n"), 1)
    builder = GridBuilder(name, separator)
    try:
        _read_rows(text, separator, builder)
    except csv.Error as error:
        raise InputError(f"{name}, row {_broken_row(text, separator)}: {_explain(error)}") from None
    return builder.finish()


def _lines(text: str) -> Iterator[str]:
    start = 0
    while start < len(text):
        end = text.find("\n", start + _BLOCK_CHARACTERS) + 1 or len(text)
        yield from re.findall(r"[^\n]*\n|[^\n]+", text[start:end])
        start = end


def _split(text: str, separator: str, *, strict: bool = True) -> Iterator[list[str]]:
    if '"' in text and separator != " ":
        # People type a space after a closing quote, which the strict reader would refuse.
        text = re.sub(rf'" +(?=[{re.escape(separator or _NO_SEPARATOR)}\n]|\Z)', '"', text)
    return csv.reader(
        _lines(text), delimiter=separator or _NO_SEPARATOR, skipinitialspace=True, strict=strict
    )


def _read_rows(text: str, separator: str, builder: GridBuilder) -> None:
    reader = _split(text, separator)
    has_quotes = '"' in text
    line, size = 1, 1
    while rows := list(islice(reader, size)):
        spans = np.ones(len(rows), dtype=np.int64)
        if has_quotes:
            spans += ["".join(row).count("\n") for row in rows]
        builder.add(rows, line + np.cumsum(spans) - spans)
        line += int(spans.sum())
        size = min(size * 100, max(100, CHUNK_CELLS // (len(rows[0]) + 1)))


def _broken_row(text: str, separator: str) -> int:
    line = 1
    try:
        for row in _split(text, separator):
            line += 1 + "".join(row).count("\n")
    except csv.Error:
        pass
    return line


def _explain(error: csv.Error) -> str:
    if "field limit" in str(error):
        return f"a cell is longer than {csv.field_size_limit():,} characters; is a quotation mark left open?"
    return "a quotation mark opens a cell and does not close it"


def _find_separator(sample: str) -> str:
    """The sign that splits most rows alike, a row of names among them; '' if there is one column."""
    scores = {separator: _regularity(sample, separator) for separator in _SEPARATORS if separator in sample}
    best = max(scores.values(), default=0.0)
    return next((separator for separator, score in scores.items() if score >= 0.6 * best > 0), "")


def _regularity(sample: str, separator: str) -> float:
    """The share of rows that `separator` splits."""
    try:
        rows = [row for row in islice(_split(sample, separator, strict=False), _SAMPLE_ROWS) if any(row)]
    except csv.Error:
        return 0.0
    split = [row for row in rows if len(row) > 1]
    if not split:
        return 0.0
    if separator == "," and _is_one_column(rows):
        return 0.0
    if len(split) == 1 and any(is_number(row[0]) for row in rows if len(row) == 1):
        return 0.0 if len(rows) > 2 and separator == "," else 1 / len(rows)
    usual = Counter(map(len, split)).most_common(1)[0][1]
    return (usual + len(split)) / (2 * len(rows))


def _is_one_column(rows: list[list[str]]) -> bool:
    """Whether the commas belong to numbers, under a header that is a single name."""
    first = next((index for index, row in enumerate(rows) if is_number(row[0])), 0)
    is_whole = [is_number(",".join(row)) for row in rows[first:]]
    return first > 0 and len(rows[first - 1]) == 1 and sum(is_whole) > len(is_whole) / 2
