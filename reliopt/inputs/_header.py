"""Which row of a file is its header, and what a header means."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection

import numpy as np

from reliopt.errors import InputError
from reliopt.inputs._grid import Grid
from reliopt.inputs._numbers import is_value

_BRACKETED = re.compile(r"(.*?[^\s,_])[\s,_]*(?:\(((?:[^()]|\([^()]*\))*)\)|\[([^\[\]]*)\])", re.DOTALL)
_FULL_WIDTH = str.maketrans("（）［］", "()[]")
_SAMPLE_ROWS = 100
_LONGEST_HEADER = 300


def split_unit(header: str) -> tuple[str, str | None]:
    """'Cr (kN)' as its name and its unit."""
    match = _BRACKETED.fullmatch(header.translate(_FULL_WIDTH)) if len(header) <= _LONGEST_HEADER else None
    if match is None:
        return header, None
    return match[1], (match[2] or match[3] or "").strip() or None


def fold(name: str) -> str:
    """What is left of a name when case, spaces and underscores are set aside."""
    plain = unicodedata.normalize("NFKC", name).casefold()
    plain = re.sub("[\u200b\ufeff\u00ad]", "", plain).replace("[", "(").replace("]", ")")
    return re.sub(r" ?([()]) ?", r"\1", re.sub(r"[\s_]+", " ", plain).strip())


def find_header(grid: Grid, expected: Collection[str] = ()) -> int | None:
    """The index of the header among the rows, or None if the file starts with its numbers."""
    rows = [grid.row(index) for index in range(min(len(grid.rows), _SAMPLE_ROWS))]
    widths = [sum(map(bool, row)) for row in rows]
    # A title or a note is narrower than the table under it.
    usual = sorted(widths)[len(widths) // 2]
    least = max(min(2, usual), (usual + 1) // 2)
    numbers = [sum(map(is_value, row)) for row in rows]
    is_data = [
        count > 0 and width >= max(least, usual - 1) and not _is_remark(row)
        for row, count, width in zip(rows, numbers, widths, strict=True)
    ]
    first_full = next(index for index, width in enumerate(widths) if width >= usual)
    if not numbers[first_full] and first_full + 1 < len(rows) and is_data[first_full + 1]:
        # Details of the export, such as 'Revision, 3', may hold numbers too.
        is_data[:first_full] = [False] * first_full
    first_data = is_data.index(True) if any(is_data) else len(rows)
    wanted = {fold(name) for name in expected}
    for index, row in enumerate(rows[:first_data]):
        if widths[index] >= least and any(fold(split_unit(cell)[0]) in wanted for cell in row):
            return index
    above = [index for index in range(first_data) if widths[index] >= least]
    if not above:
        return _header_near(first_data, rows) if any(is_data) else 0
    header = above[0]
    for index in above[1:]:
        if numbers[index]:
            continue
        is_wider = widths[index] > widths[header]
        if first_data == len(rows):
            # With no numbers to go by, only a first row that is plainly a title gives way.
            if is_wider and widths[header] < usual:
                header = index
        elif is_wider or (widths[index] == widths[header] and _is_title(grid, rows, header, index)):
            header = index
    return header


def _header_near(first: int, rows: list[list[str]]) -> int | None:
    """The header, when no full row of words stands above the first row that has a number."""
    row = rows[first]
    has_words = not all(is_value(cell) for cell in row if cell)
    if has_words and first + 2 < len(rows):
        # The number may be a year in a title.
        below, next_below = rows[first + 1], rows[first + 2]
        is_full = sum(map(bool, below)) >= sum(map(bool, next_below))
        if is_full and not any(map(is_value, below)) and any(map(is_value, next_below)):
            return first + 1
    if first and all(is_value(cell) for name, cell in zip(rows[first - 1], row, strict=True) if name):
        return first - 1
    # Names that are numbers, such as sizes, head a table too, but not one of numbers alone.
    return first if has_words else None


def _is_remark(row: list[str]) -> bool:
    first = next(cell for cell in row if cell)
    return first.startswith("# ") or first.endswith(":")


def _is_title(grid: Grid, rows: list[list[str]], upper: int, lower: int) -> bool:
    """Whether the upper of two rows of words, equally wide, is a title."""
    is_set_apart = lower == upper + 1 and grid.rows[lower] > grid.rows[upper] + 1
    has_names = all(len(cell) > 1 and cell[0].isalpha() for cell in rows[lower] if cell)
    if _is_remark(rows[upper]) or (is_set_apart and has_names):
        return True
    words = [max(len(split_unit(cell)[0].split()) for cell in rows[index]) for index in (upper, lower)]
    return words[0] > words[1] and lower + 1 < len(rows) and any(map(is_value, rows[lower + 1]))


def check_row_lengths(grid: Grid, header: int) -> None:
    """Refuse a row of a text file that has a separator too many, since its cells have shifted."""
    if grid.lengths is None:
        return
    allowed, lengths = int(grid.lengths[header]), grid.lengths[header + 1 :]
    spills = np.zeros(len(lengths), dtype=bool)
    for column in grid.columns[allowed:]:
        spills |= column.text[header + 1 :] != ""
    if grid.separator == "," and (lengths == allowed).any():
        # A number split at its comma may push no more than an empty cell past the end.
        for index in np.flatnonzero((lengths > allowed) & ~spills)[:_SAMPLE_ROWS]:
            row = ",".join(grid.row(header + 1 + index))
            spills[index] = re.search(r"(?:^|,)-?\d+,\d+(?:,|$)", row) is not None
    if spills.any():
        index = int(spills.argmax())
        raise InputError(
            f"{grid.name}, row {grid.rows[header + 1 + index]}: it has {lengths[index]} cells, but the "
            f"header in row {grid.rows[header]} has {allowed}; put quotation marks round any number or text "
            f"that holds {grid.separator!r}"
        )
