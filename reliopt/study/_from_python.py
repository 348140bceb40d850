"""A study given as a dict, written out as the study file and the tables that it stands for.

From there on it is loaded, stored and sent to workers as any other. The TOML is written here because the
libraries for it put plain values before tables, and the order of a study's names is that of its columns.
"""

from __future__ import annotations

import datetime
import json
import math
import numbers
import os
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from reliopt.arguments import described
from reliopt.errors import InputError
from reliopt.evaluation import Keys, Place, dotted
from reliopt.extension import is_model, name_of
from reliopt.inputs import Table, frame_bytes, is_frame, to_frame
from reliopt.life import Life
from reliopt.study._limits import MAX_INPUT_DEPTH
from reliopt.study._source import DICT_FILE, DICT_HEADING, FRAME_FILE


class Written:
    """Turns Python values into those of a study file, and gathers the tables and the models among them."""

    def __init__(self) -> None:
        self.files: dict[str, bytes] = {}
        self.models: list[Any] = []
        self.inputs: dict[str, Keys] = {}
        """The tables that are given to a model, with their places."""
        self._problems: list[str] = []

    def study(self, document: Mapping[str, Any]) -> None:
        lines = [DICT_HEADING]
        plain = self._checked(document, ())
        # Whatever follows a section's heading belongs to it.
        for key, value in sorted(plain.items(), key=lambda item: isinstance(item[1], dict)):
            if isinstance(value, dict):
                lines += ["", f"[{_key(key)}]", *(_pair(*item) for item in value.items())]
            else:
                lines.append(_pair(key, value))
        self.files[DICT_FILE] = "\n".join([*lines, ""]).encode()

    def settings(self, settings: Mapping[str, Any]) -> dict[str, Any]:
        return self._checked(settings, ("set",))

    def _checked(self, table: Mapping[str, Any], keys: Keys) -> dict[str, Any]:
        plain: dict[str, Any] = self._plain(table, keys)
        if self._problems:
            raise InputError(*self._problems)
        return plain

    def _plain(self, value: Any, keys: Keys) -> Any:
        if len(keys) > 2 * MAX_INPUT_DEPTH:
            raise InputError(f"{DICT_FILE}: {dotted(keys[:3])}: this is nested too deeply, or holds itself")
        if isinstance(value, Mapping):
            is_row = bool(keys) and isinstance(keys[-1], int)
            return {
                self._name(key, keys): self._plain(entry, (*keys, str(key)))
                for key, entry in value.items()
                if not (is_row and _is_empty(entry))
            }
        if isinstance(value, list | tuple | range) or _is_array(value):
            entries = value.tolist() if _is_array(value) else value
            return [self._plain(entry, (*keys, index)) for index, entry in enumerate(entries)]
        try:
            return self._single(value, keys)
        except InputError as error:
            self._refuse(keys, str(error))
            return ""

    def _single(self, value: Any, keys: Keys) -> Any:
        if is_frame(value) or isinstance(value, Table):
            name = FRAME_FILE + re.sub(r"[/\\\0]", "_", dotted(keys))
            name += "'" * sum(other.rstrip("'") == name for other in self.files)  # if two places read alike
            self.files[name] = frame_bytes(to_frame(value) if isinstance(value, Table) else value)
            if keys[0] == "models":
                self.inputs[name] = keys
            return name
        if keys[0] == "models" and keys[2:] == ("use",) and is_model(value):
            self.models.append(value)
            return name_of(value)
        if isinstance(value, np.generic | np.ndarray):
            value = float(str(value)) if value.dtype.kind == "f" else value.item()
        if isinstance(value, os.PathLike):
            value = os.fsdecode(value)
        if isinstance(value, str):
            return str.__str__(value).encode("utf-8", "replace").decode()
        if isinstance(value, bool | datetime.date | datetime.time):
            return value
        if isinstance(value, numbers.Real):
            return int(value) if isinstance(value, numbers.Integral) else float(value)
        raise InputError(f"found {described(value)}; {_advice(value)}")

    def _name(self, key: object, keys: Keys) -> str:
        if not isinstance(key, str | numbers.Integral):
            self._refuse(keys, f"found {described(key)} as a key, expected a name")
        return str(key).encode("utf-8", "replace").decode()

    def _refuse(self, keys: Keys, cause: str) -> None:
        place = dotted(keys) if keys[:1] == ("set",) else Place(DICT_FILE, keys=keys)
        self._problems.append(f"{place}: {cause}")


def _is_array(value: Any) -> bool:
    """One of numpy's, or a pandas Series."""
    return hasattr(value, "tolist") and getattr(value, "ndim", 0) > 0 and not hasattr(value, "magnitude")


def _is_empty(cell: Any) -> bool:
    return cell is None or (isinstance(cell, float) and math.isnan(cell))


def _advice(value: Any) -> str:
    if value is None:
        return "give a value, or leave the key out"
    if isinstance(value, Life):
        return 'write a life as a formula, such as "=weibull(30000, 2.5)"'
    if isinstance(value, set | frozenset):
        return "give a list, since the order counts"
    if callable(value):
        return 'mark a function with @reliopt.model, and name it under "models" as {"use": …}'
    if hasattr(value, "magnitude") or isinstance(value, datetime.timedelta):
        return 'write it as text with its unit, such as "10 yr"'
    return "expected a number, text, a list, a dict or a DataFrame"


def _key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else _toml(name)


def _pair(name: str, value: Any) -> str:
    return f"{_key(name)} = {_toml(value)}"


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(_pair(*item) for item in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(_toml, value)) + "]"
    if isinstance(value, str):
        # Line separators and control characters are spelt out; letters stay as they are, for the report.
        text = json.dumps(value, ensure_ascii=False)
        return re.sub(r"[\x7f-\x9f\u2028\u2029\ufeff]", lambda sign: f"\\u{ord(sign[0]):04x}", text)
    if isinstance(value, bool):
        return str(value).lower()
    return value.isoformat() if hasattr(value, "isoformat") else repr(value)
