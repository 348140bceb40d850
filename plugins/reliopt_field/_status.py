"""The ways in which people write that a unit failed, or has not."""

from __future__ import annotations

import re
import unicodedata

import numpy as np
from numpy.typing import NDArray

import reliopt

_FAILED = {"f", "fail", "failed", "failure", "failures", "broken", "event", "uncensored", "отказ", "отказал"}
_SUSPENDED = {
    "s", "c", "susp", "suspend", "suspended", "suspension", "suspensions", "cens", "censor", "censored",
    "right censored", "running", "still running", "working", "operating", "in service", "survived",
    "survivor", "unfailed", "not failed", "no failure", "ok", "runout", "run out", "работает", "исправен",
    "в работе", "приостановка", "приостановлен", "цензурировано",
}  # fmt: skip
_YES = {"1", "1.0", "1,0", "1.00", "1,00", "true", "yes", "y", "да", "истина"}
_NO = {"0", "0.0", "0,0", "0.00", "0,00", "false", "no", "n", "нет", "ложь"}
_SAYS_SUSPENDED = re.compile(
    r"(?<!un)(?<!not )(?<!non )(?:cens|susp|surviv|цензур|приостан)"
    r"|running|working|in service|(?:not |un)fail"
)
_SAYS_FAILED = re.compile(r"(?<!un)(?<!not )fail|отказ")
_LEGEND = re.compile(r"(?<!\d)([01]) ?[=:] ?([^\d,;)\]]+)")


def plain(text: str) -> str:
    return " ".join(re.sub(r"[-_]", " ", unicodedata.normalize("NFKC", text)).casefold().rstrip(".").split())


def is_status_word(text: str) -> bool:
    return plain(text) in _FAILED or plain(text) in _SUSPENDED


def is_flag(text: str) -> bool:
    return plain(text) in _YES or plain(text) in _NO


def is_no_cause(text: str) -> bool:
    """Whether a cell in a column of causes says that there was no failure. A letter may name a cause."""
    return plain(text) in ("", "none", "–", "—") or (len(text) > 1 and plain(text) in _SUSPENDED)


def read_status(table: reliopt.Table, header: str) -> NDArray[np.bool_]:
    """Which rows are failures."""
    cells = table.text(header)
    meanings = {}
    for cell in dict.fromkeys(cells):
        if is_status_word(cell):
            meanings[cell] = plain(cell) in _FAILED
        elif is_flag(cell) and not cell.startswith("-"):
            meanings[cell] = (plain(cell) in _YES) == _one_means_failed(table, header)
        else:
            found = f"found '{cell[:60]}'" if cell else "the cell is empty"
            raise reliopt.InputError(
                f"{table.place(cells.index(cell))}, column '{header}': {found}, expected failed or suspended "
                "(or F and S, failure, censored, running, 1 and 0)"
            )
    return np.fromiter(map(meanings.__getitem__, cells), dtype=bool, count=len(cells))


def _one_means_failed(table: reliopt.Table, header: str) -> bool:
    words = plain(header)
    for digit, meaning in _LEGEND.findall(words):
        if _SAYS_SUSPENDED.search(meaning) or _SAYS_FAILED.search(meaning):
            return bool(digit == "1") != bool(_SAYS_SUSPENDED.search(meaning))
    if _SAYS_SUSPENDED.search(words) and _SAYS_FAILED.search(words):
        raise reliopt.InputError(
            f"{table.name}, column '{header}': it is unclear whether 1 means failed or suspended; "
            "head the column 'failed' or 'suspended', whichever 1 means"
        )
    return not _SAYS_SUSPENDED.search(words)
