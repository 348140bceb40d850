"""CSV and its relatives."""

from __future__ import annotations

import contextlib
import csv
import re
import unicodedata
from collections.abc import Iterator
from itertools import islice

import numpy as np

from reliopt.errors import InputError
from reliopt.inputs._grid import CHUNK_CELLS, Grid, GridBuilder, check_size
from reliopt.inputs._numbers import is_number, is_value

# When two fit equally the earlier wins: text is full of commas, but seldom of tabs or semicolons.
_SEPARATORS = ("\t", ";", ",", "|")
_NAMES = {"tab": "\t", "\\t": "\t", "comma": ",", "semicolon": ";", "space": " "}
_SEP_LINE = re.compile(r'"?sep=([^\n"])"?[,;\t ]*(?=\n|$)', re.IGNORECASE)
_SYMBOL = re.compile(r"h|kN|N[*·. ]?m|ч|час|сут|км|Н[*·]?м")
# These name columns too, as in 'unit,hours', so they are taken for units only of what they can measure.
_WORD_OR_UNIT = re.compile(r"hrs?|hours|days|years|km|cycles|часы")
_AGE = re.compile(
    r"(?i)(?:time|life|\bage|mileage|duration|distance|ttf|tbf)s?\b|наработка|время|ресурс|пробег"
)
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
    if not re.search(r'[^\s,;|"]', text):
        raise InputError(f"{name}: the table is empty")
    separator = separator or _find_separator(text[:_SAMPLE_CHARACTERS])
    check_size(name, text.count("\n"), 1)
    text = unicodedata.normalize("NFC", text)
    with contextlib.suppress(csv.Error):
        return _read_rows(text, name, separator)
    # People type a space after a closing quotation mark, which the strict reader refuses.
    text = re.sub(rf'" ++(?=[{re.escape(separator)}\n]|\Z)', '"', text)
    try:
        return _read_rows(text, name, separator)
    except csv.Error as error:
        raise InputError(f"{name}, row {_broken_row(text, separator)}: {_explain(error)}") from None


def _lines(text: str) -> Iterator[str]:
    start = 0
    while start < len(text):
        end = text.find("\n", start + _BLOCK_CHARACTERS) + 1 or len(text)
        yield from re.findall(r"[^\n]*\n|[^\n]+", text[start:end])
        start = end


def _split(text: str, separator: str, *, strict: bool = True) -> Iterator[list[str]]:
    return csv.reader(
        _lines(text), delimiter=separator or _NO_SEPARATOR, skipinitialspace=True, strict=strict
    )


def _read_rows(text: str, name: str, separator: str) -> Grid:
    builder = GridBuilder(name, separator)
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
    return builder.finish()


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
    """The sign that parts the cells; '' if there is one column.

    Of the signs that split most rows, it is the one that leaves the most in whole numbers and dates.
    """
    evidence = {sign: _evidence(sample, sign) for sign in _SEPARATORS if sign in sample}
    most = max((share for share, _ in evidence.values()), default=0.0)
    likely = [sign for sign, (share, _) in evidence.items() if share >= 0.6 * most > 0]
    return max(likely, key=lambda sign: evidence[sign][1], default="")


def _evidence(sample: str, separator: str) -> tuple[float, int]:
    """The share of rows that `separator` splits, and how many characters then stand in numbers."""
    try:
        rows = list(islice(filter(any, _split(sample, separator, strict=False)), _SAMPLE_ROWS))
    except csv.Error:
        return 0.0, 0
    split = [row for row in rows if len(row) > 1]
    if not split or (separator == "," and _is_one_column(rows)):
        return 0.0, 0
    in_numbers = sum(len(cell) for row in split for cell in row if is_value(cell))
    # A table of words alone is told by its first row.
    return len(split) / len(rows), in_numbers or int(len(rows[0]) == len(split[-1]))


def _is_one_column(rows: list[list[str]]) -> bool:
    """Whether the commas belong to the numbers of a single column, or to its header."""
    first = next((index for index, row in enumerate(rows) if is_number(row[0])), None)
    if first is None:
        return False
    body = rows[first:]
    is_split = [len(row) > 1 for row in body]
    if 2 * sum(is_number(",".join(row)) for row in body) <= len(body):
        return False
    if first == 0:
        return not all(is_split)
    *name, last = rows[first - 1]
    return (
        not name or not any(is_split) or (len(name) == 1 and _has_unit(name[0], last.strip(), all(is_split)))
    )


def _has_unit(name: str, last: str, is_always_split: bool) -> bool:
    """Whether what follows the comma of a header is the unit of what stands before it."""
    if _WORD_OR_UNIT.fullmatch(last):
        return not is_always_split or bool(_AGE.search(name))
    return bool(_SYMBOL.fullmatch(last)) and (len(name) > 1 or not is_always_split)
