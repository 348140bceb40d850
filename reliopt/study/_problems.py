"""The list of what is wrong with a study, each with its place, so that the user gets it in one go."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from reliopt.errors import InputError, nearest, suggest
from reliopt.evaluation import Place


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
