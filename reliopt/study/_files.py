"""A study's files. Each is read once and kept, so that the store and the workers get the very same bytes."""

from __future__ import annotations

import posixpath
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from reliopt.errors import InputError, nearest, suggest
from reliopt.evaluation import Place, shown
from reliopt.inputs import MAX_FILE_BYTES, File, Table, decode_text, parse_table
from reliopt.study._limits import MAX_TOML_BYTES
from reliopt.study._lines import key_lines
from reliopt.study._source import DICT_FILE, DICT_HEADING, FRAME_FILE

TABLE_OPTIONS = ("sheet", "decimal", "encoding", "separator")


class Text(str):
    """Text that knows the folder of the file it came from, in case it turns out to be a path."""

    folder: str

    @staticmethod
    def at(text: str, folder: str) -> Text:
        tagged = Text(text)
        tagged.folder = folder
        return tagged


class Files:
    """Files by their path from the study's folder. With no folder, there are only those given."""

    def __init__(
        self, folder: Path | None, known: Mapping[str, bytes] | None = None, label: str = ""
    ) -> None:
        self.folder = folder
        self.label = label
        """How the user named the study's folder."""
        self.used: dict[str, bytes] = {}
        self._known = known or {}
        self._tables: dict[tuple[Any, ...], Table] = {}

    def toml(self, path: str, folder: str = "") -> tuple[dict[str, Any], Place]:
        key = _key(path, folder)
        name = self._name(key)
        _refuse_frame(key, "a dict of inputs")
        text = decode_text(self._read(key, MAX_TOML_BYTES), name)
        try:
            document = tomllib.loads(text)
        except RecursionError:
            raise InputError(f"{name}: not valid TOML: its lists or tables are nested too deeply") from None
        except ValueError as error:
            raise InputError(_syntax_error(name, text, str(error))) from None
        is_dict = key == DICT_FILE and text.startswith(DICT_HEADING)  # its user has seen no lines
        return document, Place(name, posixpath.dirname(key), lines={} if is_dict else key_lines(text))

    def table(self, reference: str | Mapping[str, Any], folder: str) -> tuple[Table, str]:
        """The table at a path, or at `{ file = …, sheet = … }`, and the folder of its file."""
        options = {"file": reference} if isinstance(reference, str) else dict(reference)
        for option, value in options.items():
            if option not in ("file", *TABLE_OPTIONS):
                raise InputError(
                    f"unknown key '{option}' for a table; {suggest(option, ('file', *TABLE_OPTIONS))}"
                )
            if not isinstance(value, str):
                raise InputError(f"{option}: found {shown(value)}, expected text")
        if "file" not in options:
            raise InputError("a table is a path, a list of rows, or { file = …, sheet = … }")
        key = _key(options.pop("file"), folder)
        identity = (key, *sorted(options.items()))
        if identity not in self._tables:
            self._tables[identity] = parse_table(self._read(key, MAX_FILE_BYTES), self._name(key), **options)
        return self._tables[identity], posixpath.dirname(key)

    def file(self, path: str, folder: str) -> File:
        _refuse_frame(path, "the path of a file")
        return File(path.replace("\\", "/"), self._read(_key(path, folder), MAX_FILE_BYTES))

    def _name(self, key: str) -> str:
        return (
            key
            if _is_absolute(key) or key.startswith(FRAME_FILE)
            else posixpath.normpath(posixpath.join(self.label, key))
        )

    def _read(self, key: str, limit: int) -> bytes:
        if key not in self.used:
            self.used[key] = self._known[key] if key in self._known else self._from_disk(key, limit)
        return self.used[key]

    def _from_disk(self, key: str, limit: int) -> bytes:
        name = self._name(key)[:300]
        if self.folder is None:
            raise InputError(f"{name}: this file was not sent with the study")
        path = self.folder / key
        try:
            if not path.exists():
                beside = [other.name for other in path.parent.iterdir()] if path.parent.is_dir() else []
                meant = nearest(path.name, beside)
                raise InputError(f"{name}: no such file" + (f"; did you mean '{meant}'?" if meant else ""))
            if not path.is_file():
                raise InputError(f"{name}: this is not a file")
            if (size := path.stat().st_size) > limit:
                raise InputError(
                    f"{name}: the file has {size / 1e6:,.0f} MB; the limit is {limit / 1e6:,.0f} MB"
                )
            return path.read_bytes()
        except OSError as error:
            raise InputError(f"{name}: the file cannot be read: {error.strerror}") from error


def _refuse_frame(key: str, expected: str) -> None:
    if key.startswith(FRAME_FILE):
        raise InputError(f"found a DataFrame, expected {expected}")


def _is_absolute(path: str) -> bool:
    return re.match(r"/|[A-Za-z]:/", path) is not None


def _key(path: str, folder: str) -> str:
    start = path.folder if isinstance(path, Text) else folder
    path = path.strip().replace("\\", "/")
    if not path or "\0" in path:
        raise InputError(f"found {path[:60]!r}, expected the path of a file")
    return posixpath.normpath(path if _is_absolute(path) else posixpath.join(start, path))


def _syntax_error(name: str, text: str, message: str) -> str:
    lines = text.split("\n")
    where = re.search(r" \(at (?:line (\d+), column \d+|end of document)\)", message)
    if where is None:
        return f"{name}: not valid TOML: {message[:200]}"
    number = int(where[1] or len(text.rstrip().split("\n")))
    line = lines[number - 1].strip()
    advice = ""
    if re.search(r"[“”‘’]", line):
        advice = "; use straight quotation marks"
    elif line.startswith("```"):
        advice = "; remove the lines of backticks round the text"
    elif "\xa0" in line:
        advice = "; it has a no-break space, which must be a plain one"
    elif "\\" in line:
        advice = "; write a path with /, or in 'single quotes'"
    elif re.search(r"=\s*-?\d+,\d", line):
        advice = "; numbers take a decimal point"
    elif message.startswith(("Invalid value", "Expected newline")):
        advice = "; text, formulas and numbers with units go in quotation marks"
    cause = message.replace(where[0], "")[:200]
    return f"{name}, line {number}: not valid TOML: {cause}, in `{line[:80]}`{advice}"
