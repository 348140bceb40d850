"""Where in a user's files something stands, and the list of what is wrong there."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

from reliopt.errors import InputError, nearest, suggest

_WORD = r"""(?:[\w-]+|"[^"\n]*"|'[^'\n]*')"""
_KEY = rf"{_WORD}(?:[ \t]*\.[ \t]*{_WORD})*"
_TOKEN = re.compile(
    rf"""^[ \t]*(?P<open>\[\[?)[ \t]*(?P<header>{_KEY})[ \t]*\]\]?[ \t]*(?=\#|\r?$)
    |^[ \t]*(?P<key>{_KEY})[ \t]*=
    |\"\"\"(?:\\.|[^\\])*?\"\"\"|'''.*?'''|"(?:\\.|[^"\\\n])*"|'[^'\n]*'|\#[^\n]*|(?P<mark>[\[\]{{}},])""",
    re.MULTILINE | re.DOTALL | re.VERBOSE,
)

Keys = tuple[str | int, ...]


def key_lines(text: str) -> dict[Keys, int]:
    """The line of each table, key and list element in valid TOML; tomllib keeps no positions."""
    lines: dict[Keys, int] = {}
    counts: dict[Keys, int] = {}
    table: Keys = ()
    key: Keys = ()
    line, position, depth, element = 1, 0, 0, 0
    for match in _TOKEN.finditer(text):
        line += text.count("\n", position, match.start())
        position = match.start()
        if match["mark"]:
            if depth == 1 and match["mark"] in "[{":
                lines.setdefault((*key, element), line)
            element += depth == 1 and match["mark"] == ","
            depth += (match["mark"] in "[{") - (match["mark"] in "]}")
        elif depth == 0 and (dotted := match["header"] or match["key"]):
            key, element = table if match["key"] else (), 0
            words = [word.strip("\"'") for word in re.findall(_WORD, dotted)]
            for count, word in enumerate(words, 1):
                key = (*key, word)
                lines.setdefault(key, line)
                if count == len(words) and match["open"] == "[[":
                    counts[key] = counts.get(key, -1) + 1
                if key in counts:
                    key = (*key, counts[key])
                    lines.setdefault(key, line)
            table = key if match["header"] else table
    return lines


@dataclass(frozen=True)
class Place:
    """A key in a file."""

    file: str
    folder: str = ""
    """The file's folder, from the study's: the paths that it names start there."""
    keys: Keys = ()
    lines: Mapping[Keys, int] = field(default_factory=dict, repr=False, compare=False)

    def __truediv__(self, key: str | int) -> Place:
        return replace(self, keys=(*self.keys, key))

    @property
    def line(self) -> int | None:
        prefixes = (self.keys[:length] for length in range(len(self.keys), 0, -1))
        return next((self.lines[prefix] for prefix in prefixes if prefix in self.lines), None)

    def __str__(self) -> str:
        where = f"{self.file}, line {self.line}" if self.line else self.file
        return f"{where}: {dotted(self.keys)}" if self.keys else where


def dotted(keys: Keys) -> str:
    """Keys as a user reads them, who counts the rows of a list from 1."""
    return "".join(f"[{key + 1}]" if isinstance(key, int) else f".{key[:80]}" for key in keys).lstrip(".")


def shown(value: object) -> str:
    """A value from a file, in few words."""
    if isinstance(value, dict | list):
        return "a table" if isinstance(value, dict) else "a list"
    if isinstance(value, bool):
        return str(value).lower()
    text = f"'{value}'" if isinstance(value, str) else str(value)
    return text if len(text) <= 70 else text[:69] + "…"


class Reported(Exception):
    """Work cannot go on, for a reason that is already on the list."""


class Problems:
    """Everything found wrong, so that the user gets it in one go."""

    def __init__(self) -> None:
        self._found: dict[str, int] = {}

    def add(self, place: Place | str, message: str) -> None:
        line = place.line if isinstance(place, Place) else None
        self._found.setdefault(f"{place}: {message}", line or 0)

    @contextmanager
    def at(self, place: Place | str) -> Iterator[None]:
        """Note an error in the block as being at `place`, and carry on after the block."""
        try:
            yield
        except InputError as error:
            for problem in error.problems:
                self.add(place, problem)
        except Reported:
            pass

    def known(
        self, table: Mapping[str, Any], allowed: Collection[str], place: Place, noun: str
    ) -> dict[str, Any]:
        """Note unknown keys. A misspelt one is then read as meant, so that one slip gives one error."""
        kept = {key: value for key, value in table.items() if key in allowed}
        for key, value in table.items():
            if key not in allowed:
                self.add(place / key, f"unknown {noun} '{key[:80]}'; {suggest(key, allowed)}")
                if (meant := nearest(key, allowed)) is not None:
                    other = kept.setdefault(meant, value)
                    if isinstance(value, dict) and isinstance(other, dict):
                        kept[meant] = value | other
        return kept

    def check(self) -> None:
        if self._found:
            raise InputError(*sorted(self._found, key=self._found.__getitem__))
