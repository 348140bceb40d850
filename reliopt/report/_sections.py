"""What a page is made of, as plain data. All text is shown as text, never as markup."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from reliopt.extension import Figure


@dataclass(frozen=True)
class Notice:
    """A paragraph that the reader must not miss, such as a warning."""

    text: str


@dataclass(frozen=True)
class PageTable:
    """Rows under column headings. A float is shown to six digits, and None as a dash."""

    columns: Sequence[str]
    rows: Sequence[Sequence[str | float | None]]
    caption: str = ""
    highlight: Sequence[int] = ()
    """The indices of the rows that stand out."""

    def __post_init__(self) -> None:
        if any(len(row) != len(self.columns) for row in self.rows):
            raise ValueError("every row needs one cell for each column")


@dataclass(frozen=True)
class Section:
    """A heading and what stands under it, in order. A string is a paragraph."""

    heading: str
    blocks: Sequence[str | Notice | PageTable | Figure]

    def __post_init__(self) -> None:
        if isinstance(self.blocks, str) or not all(
            isinstance(block, str | Notice | PageTable | Figure) for block in self.blocks
        ):
            raise TypeError("blocks is a list of str, Notice, PageTable and reliopt.Figure")
