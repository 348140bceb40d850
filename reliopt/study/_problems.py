"""The list of what is wrong with a study, each with its place, so that the user gets it in one go."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from reliopt.errors import InputError, gist, nearest, redirect_warnings, suggest, warn
from reliopt.evaluation import Keys, Place

_NAMES_A_FILE = re.compile(r"[^:,]+\.(?:toml|csv|tsv|txt|xls[xmb]?|ods)[,:]|the rows of ", re.IGNORECASE)


class Reported(Exception):
    """Work cannot go on, for a reason that is already on the list."""


class Problems:
    """Everything found wrong, so that the user gets it in one go."""

    def __init__(self) -> None:
        self._found: dict[Any, tuple[int, str, str, list[str]]] = {}
        self._guessed: set[tuple[str, Keys]] = set()

    def add(self, place: Place | str, message: str) -> None:
        """What is wrong with a repeated definition is given once, for the first member that has it."""
        line = place.line if isinstance(place, Place) else None
        key: Any = (str(place), message)
        own = place.member if isinstance(place, Place) else None
        if own is not None:
            member = re.escape(own[1])
            key = (str(place), gist(re.sub(rf"\[{member}\]|'{member}'", "", message)), own[0])
        members = self._found.setdefault(key, (line or 0, str(place), message, []))[3]
        if own is not None:
            members.append(f"{own[0]} '{own[1]}'")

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
                meant = nearest(key, allowed)
                keys = (place if meant is None or meant in table else place / meant).keys
                self._guessed |= {(place.file, keys[:length]) for length in range(len(keys) + 1)}
                if meant is not None:
                    other = kept.setdefault(meant, value)
                    if isinstance(value, dict) and isinstance(other, dict):
                        kept[meant] = value | other
        return kept

    def rests_on_a_guess(self, place: Place) -> bool:
        """Whether what stands at `place` holds an unknown key, so that it may be wrong for that alone."""
        return (place.file, place.keys) in self._guessed

    def check(self) -> None:
        problems = []
        for _, place, message, members in sorted(self._found.values(), key=lambda found: found[0]):
            others = len(set(members)) - 1
            whom = f" (and {others:,} more)" if others > 0 else ""
            problems.append(
                f"{place}: for {members[0]}{whom}: {message}" if members else f"{place}: {message}"
            )
        if problems:
            raise InputError(*problems)


@contextmanager
def warnings_at(place: Place) -> Iterator[None]:
    """Say where a warning in the block comes from, unless it names its file already."""
    heard: list[str] = []
    try:
        with redirect_warnings(heard.append):
            yield
    finally:
        for message in heard:
            warn(message if _NAMES_A_FILE.match(message) else f"{place}: {message}")
