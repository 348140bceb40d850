"""Which rows are failures: from the words or codes of a status, from `failed`, or from the causes."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np

import reliopt
from reliopt.errors import nearest
from reliopt_field import _vocabulary as words
from reliopt_field._sample import Mask
from reliopt_field._sheet import Sheet, is_blank, is_missing, is_not_available, listed, plain, skeleton
from reliopt_field._vocabulary import code

# Only among so few values is a slip of the pen looked for.
_FEW = 50


class Tally(NamedTuple):
    """One value of the status, and how it was read."""

    value: str
    rows: int
    is_failure: bool


class Status(NamedTuple):
    failed: Mask
    tallies: list[Tally]


def status_header(sheet: Sheet) -> str | None:
    """The column that tells failures from suspensions."""
    return sheet.columns.status or (sheet.columns.mode if sheet.columns.found is None else None)


def leave_out_ignored(sheet: Sheet) -> None:
    asked, header = sheet.asked, status_header(sheet)
    if not asked.ignore:
        return
    if header is None:
        raise reliopt.InputError(
            f"{sheet.name}: name the column in which to look for {listed(asked.ignore)}, with "
            f"{asked.name('status')}"
        )
    if both := [value for value in asked.ignore if code(value) in map(code, asked.failed)]:
        raise reliopt.InputError(
            f"{listed(both)} is given for both {asked.name('failed')} and {asked.name('ignore')}"
        )
    cells, ignored = sheet.coded(header), set(map(code, asked.ignore))
    if absent := [value for value in asked.ignore if code(value) not in map(code, cells.values)]:
        sheet.doubt(
            f"no row has {listed(absent)} to ignore: the column '{header}' has {listed(cells.values)}"
        )
    sheet.leave_out(cells.where(lambda cell: code(cell) in ignored), "ignored")


def lacking_status(sheet: Sheet) -> list[tuple[str, Mask, str]]:
    """For `Sheet.require`. Where the failures are listed, an empty cell is one of the other values."""
    header = sheet.columns.status
    if header is None:
        return []
    failures = set(map(code, sheet.asked.failed))

    def lacks(cell: str) -> bool:
        return (is_not_available(cell) and code(cell) not in failures) or (is_blank(cell) and not failures)

    return [(header, sheet.coded(header).where(lacks), "failed or suspended")]


def read_status(sheet: Sheet) -> Status:
    """A cell that is still empty is a suspension."""
    header = status_header(sheet)
    if header is None:
        return Status(np.ones(len(sheet), dtype=bool), [])
    values, codes = sheet.coded(header)
    if sheet.asked.failed:
        meanings = _as_listed(sheet, header, values)
    elif sheet.columns.status is None:
        meanings = [not words.is_no_cause(cell) for cell in values]
    elif is_truth(values):
        is_true_failed = _one_means_failed(sheet, header)
        meanings = [not is_missing(cell) and (plain(cell) == "t") == is_true_failed for cell in values]
    else:
        meanings = [_meaning(sheet, header, cell) for cell in values]
        _mind_two_ways(sheet, header, values)
    tallies = list(map(Tally, values, np.bincount(codes).tolist(), meanings))
    return Status(np.array(meanings)[codes], tallies)


def is_truth(values: list[str]) -> bool:
    """Whether these are R's T and F, in which F is no failure."""
    return {plain(cell) for cell in values[:_FEW] if not is_missing(cell)} == {"t", "f"}


def likely_failures(values: list[str]) -> list[str]:
    """The values that sound like failures."""
    return [
        cell for cell in values if plain(cell) in words.FAILED or words.PERHAPS_FAILED.search(plain(cell))
    ]


def _as_listed(sheet: Sheet, header: str, values: list[str]) -> list[bool]:
    asked = sheet.asked
    wanted, codes = set(map(code, asked.failed)), list(map(code, values))
    if absent := [value for value in asked.failed if code(value) not in codes]:
        near = nearest(absent[0], values[:_FEW])
        advice = f"did you mean '{near}'?" if near else f"it has {listed(values)}"
        sheet.doubt(f"no row of the column '{header}' has {listed(absent)}; {advice}")
    others = [cell for cell, its in zip(values[:_FEW], codes, strict=False) if its not in wanted]
    if not absent and (alike := [cell for cell in others if _is_like_a_failure(cell, wanted)]):
        sheet.doubt(
            f"{listed(alike)} in the column '{header}' is read as a suspension. If it is a failure, "
            f"write {asked.spell(failed=[*asked.failed, *alike])}"
        )
    return [its in wanted for its in codes]


def _is_like_a_failure(cell: str, failures: set[str]) -> bool:
    """Whether it is a usual word for a failure, or one of `failures` with a slip or an addition."""
    from difflib import get_close_matches

    word = plain(cell)
    if word in words.FAILED:
        return len(word) > 1 and not failures <= words.SUSPENDED
    parts = skeleton(cell)
    if any(parts[: len(its)] == its for its in map(skeleton, failures) if its and len(its[0]) > 2):
        return True
    if words.is_status_word(cell) or any(sign.isdigit() for sign in word):
        return False
    return len(word) > 4 and bool(get_close_matches(word, failures, cutoff=0.85))


def _meaning(sheet: Sheet, header: str, cell: str) -> bool:
    word = plain(cell)
    if is_missing(cell):
        return False
    if (
        word in words.FAILED
        or word in words.FAILED_BY
        or (word in words.FAILED_BETWEEN and sheet.columns.lower)
    ):
        return True
    if words.is_status_word(cell):
        return False
    if words.is_flag(cell):
        return (code(cell) in words.YES) == _one_means_failed(sheet, header)
    raise reliopt.InputError(
        f"{sheet.place(sheet.coded(header).first_row(cell), header)}: found '{cell[:60]}', expected failed "
        f"or suspended (or F and S, failure, censored, running, 1 and 0). {_question(sheet, header)}"
    )


def _question(sheet: Sheet, header: str) -> str:
    """How to have a status read, when its values are not known."""
    spell, values = sheet.asked.spell, [cell for cell in sheet.coded(header).values if not is_missing(cell)]
    codes = set(map(code, values))
    unread = [other for other in sheet.table.columns if other not in sheet.columns.headers]
    if codes == {"1", "2"}:
        either = f"{spell(failed='2')} or {spell(failed='1')}"
        advice = f"R writes 2 for a failure, and others write 1. Say which: {either}"
    else:
        example = spell(failed=likely_failures(values)[:5] or "VALUE")
        advice = f"The column has {listed(values)}. Name the values that are failures, as in {example}"
    if all(map(str.isdigit, codes)) and words.PERHAPS_FOUND.fullmatch(words.stem(header)):
        counts = [other for other in unread if words.PERHAPS_COUNT.fullmatch(words.stem(other))]
        count = sheet.columns.count or next(iter(counts), "COLUMN")
        options = spell(count=count, found=header)
        return f"If it is how many of a batch had failed by then, write {options}. {advice}"
    for other in unread if not likely_failures(values) else ():
        cells = list(dict.fromkeys(sheet.glimpse(other)))
        if len(cells) < _FEW and (failures := likely_failures(cells)):
            options = spell(status=other, failed=failures)
            return f"If it is '{other}' that tells the failures, write {options}. {advice}"
    return advice


def is_two_way(header: str, values: list[str]) -> bool:
    """Whether these are flags under a header that leaves open which of them is a failure."""
    stem = words.stem(header)
    if not words.TWO_WAY_FLAG.fullmatch(stem) or words.LEGEND.search(plain(header)):
        return False
    flags = [cell for cell in values if words.is_flag(cell)]
    # 'Yes' under 'cens' can mean only one thing.
    return bool(flags) and ("cens" not in stem or all(code(cell).isdigit() for cell in flags))


def _mind_two_ways(sheet: Sheet, header: str, values: list[str]) -> None:
    if not is_two_way(header, values):
        return
    one, zero = (
        next((cell for cell in values if code(cell) in known), default)
        for known, default in ((words.YES, "1"), (words.NO, "0"))
    )
    asked = sheet.asked
    problem = f"in the column '{header}', {one} could mean failed or suspended: programs differ"
    either = " or ".join(asked.spell(status=header, failed=value) for value in (one, zero))
    choice = f"Say which value is a failure: {either}"
    if asked.status is None:
        raise reliopt.InputError(f"{sheet.name}: {problem}. {choice}")
    sheet.doubt(
        f"{problem}. It was read as {'failed' if _one_means_failed(sheet, header) else 'suspended'}. {choice}"
    )


def _one_means_failed(sheet: Sheet, header: str) -> bool:
    text = plain(header)
    if re.search(r"(?:left|interval) ?cens", text):
        raise reliopt.InputError(
            f"{sheet.name}, column '{header}': these units failed, at an age that is not known. Give the "
            "last age seen working in a column of its own, or 0, and name it with "
            f"{sheet.asked.name('lower')}"
        )
    for digit, meaning in words.LEGEND.findall(text):
        if words.SAYS_SUSPENDED.search(meaning) or words.SAYS_FAILED.search(meaning):
            return bool(digit == "1") != bool(words.SAYS_SUSPENDED.search(meaning))
    if words.SAYS_SUSPENDED.search(text) and words.SAYS_FAILED.search(text):
        raise reliopt.InputError(
            f"{sheet.name}, column '{header}': it is unclear whether 1 means failed or suspended; say which "
            f"value is a failure, with {sheet.asked.spell(failed='1')} or {sheet.asked.spell(failed='0')}"
        )
    return not words.SAYS_SUSPENDED.search(text)
