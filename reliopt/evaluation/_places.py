"""Where in a user's files an input stands, and the words for what is wrong with it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from pydantic_core import ErrorDetails

from reliopt.errors import nearest

Keys = tuple[str | int, ...]


@dataclass(frozen=True)
class Place:
    """A key in a file."""

    file: str
    folder: str = ""
    """The file's folder, from the study's: the paths that it names start there."""
    keys: Keys = ()
    lines: Mapping[Keys, int] = field(default_factory=dict, repr=False, compare=False)
    member: tuple[str, str] | None = None
    """The set and the member for which the key is read, if it is repeated."""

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


def cause(error: ErrorDetails) -> str:
    """One of pydantic's errors, as what was found and what is allowed."""
    if error["type"] == "missing":
        return "this is required, but missing"
    if error["type"] in ("value_error", "assertion_error"):
        return str(error.get("ctx", {}).get("error", error["msg"]))
    found, message = error["input"], error["msg"].replace("Input should be ", "expected ")
    if error["type"] == "literal_error" and isinstance(found, str):
        meant = nearest(found, error["msg"].split("'")[1::2])
        message += f"; did you mean '{meant}'?" if meant else ""
    return f"found {shown(found)}, {message[0].lower()}{message[1:]}"
