"""Paragraphs, lists and tables that fit 80 columns, drawn in ASCII so that any pipe can carry them."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass

from rich.cells import cell_len, chop_cells

from reliopt.cli._terminal import printable, say

WIDTH = 80
_WIDEST_CELL = 36
_WIDEST_NAME = 48
_NARROWEST_HEADING = 12
_MOST_HEADING_LINES = 3
_GAP = "  "


def paragraph(text: str, lead: str = "") -> None:
    """Wrapped text, hanging from `lead`."""
    room = WIDTH - cell_len(lead)
    lines = [""]
    for word in printable(text).split():
        for piece in chop_cells(word, room):
            if lines[-1] and cell_len(f"{lines[-1]} {piece}") > room:
                lines.append("")
            lines[-1] = f"{lines[-1]} {piece}".lstrip()
    for index, line in enumerate(lines):
        say(((" " * cell_len(lead) if index else lead) + line).rstrip())


def listing(rows: Sequence[tuple[str, str]]) -> None:
    """Names, each with its value."""
    names = [_fitted(name, _WIDEST_NAME) for name, _ in rows]
    width = max(map(cell_len, names), default=0)
    for name, (_, value) in zip(names, rows, strict=True):
        paragraph(value, f"{_GAP}{_padded(name, width, right=False)}{_GAP}")


@dataclass(frozen=True)
class Column:
    heading: str
    cells: Sequence[str]
    unit: str = ""
    right: bool = True

    @property
    def heading_lines(self) -> list[str]:
        """A label of several words is wrapped, so that it does not widen a column of numbers."""
        room = max(_NARROWEST_HEADING, *(cell_len(_fitted(cell)) for cell in self.cells), 0)
        lines = textwrap.wrap(printable(self.heading), room, break_long_words=False, break_on_hyphens=False)
        last = _MOST_HEADING_LINES - 1
        return [*lines[:last], *filter(None, [" ".join(lines[last:])])] or [""]

    def lines(self, with_units: bool = True, height: int = 0) -> list[str]:
        units = [f"({self.unit})" if self.unit else ""] if with_units else []
        heading = self.heading_lines
        above = [""] * (height - len(heading))
        texts = [_fitted(text) for text in (*above, *heading, *units, *self.cells)]
        width = max(map(cell_len, texts))
        return [_padded(text, width, self.right) for text in texts]

    @property
    def width(self) -> int:
        return cell_len(self.lines()[0])


def blocks(labels: Column, columns: Sequence[Column]) -> list[list[Column]]:
    """The columns in as few groups as fit beside the rows' labels."""
    groups: list[list[Column]] = []
    room = 0
    for column in columns:
        if len(_GAP) + column.width > room:
            groups.append([])
            room = WIDTH - labels.width
        groups[-1].append(column)
        room -= len(_GAP) + column.width
    return groups


def table(labels: Column, columns: Sequence[Column]) -> None:
    """A table that is too wide goes on below, with the rows' labels again."""
    for group in blocks(labels, columns):
        say()
        shown = labels, *group
        with_units = any(column.unit for column in shown)
        height = max(len(column.heading_lines) for column in shown)
        for cells in zip(*(column.lines(with_units, height) for column in shown), strict=True):
            say(_GAP.join(cells).rstrip())


def _fitted(text: str, widest: int = _WIDEST_CELL) -> str:
    """One line. A long name keeps both ends, since part numbers tend to differ at the last."""
    text = printable(text).replace("\n", r"\n").replace("\t", r"\t")
    if cell_len(text) <= widest:
        return text
    half = (widest - 3) // 2
    return f"{chop_cells(text, half)[0]}...{chop_cells(text[::-1], half)[0][::-1]}"


def _padded(text: str, width: int, right: bool) -> str:
    padding = " " * (width - cell_len(text))
    return padding + text if right else text + padding
