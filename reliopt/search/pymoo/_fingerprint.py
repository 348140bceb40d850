"""A digest of a pymoo algorithm's settings that is the same in every process, as a pickle is not.

It keeps two algorithms from sharing a run's folder. What it misses, such as a global that a user's operator
reads, can only send a resumed search down another path: it cannot make a result wrong.
"""

from __future__ import annotations

import hashlib
import types
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

_NO_SAY = frozenset({"callback", "display", "output", "save_history", "seed", "verbose"})
"""The attributes that do not steer a search. The seed is replaced by the run's."""
_DEEPEST = 8


def fingerprint(algorithm: Any) -> str:
    return "sha256:" + hashlib.sha256("\0".join(_describe(algorithm, 0)).encode()).hexdigest()


def _describe(value: Any, depth: int) -> Iterator[str]:
    if value is None or isinstance(value, bool | int | float | str | bytes | np.generic):
        yield repr(value)
        return
    yield value.__class__.__qualname__
    if isinstance(value, np.ndarray) and value.dtype != object:
        yield repr(value.shape) + hashlib.sha256(value.tobytes()).hexdigest()
    elif isinstance(value, type | types.FunctionType | types.BuiltinFunctionType):
        yield value.__qualname__
    elif isinstance(value, set | frozenset):
        yield from sorted("\0".join(_describe(each, depth + 1)) for each in value)
    elif depth < _DEEPEST:
        for part in _parts(value):
            yield from _describe(part, depth + 1)


def _parts(value: Any) -> list[Any]:
    if isinstance(value, list | tuple | np.ndarray):
        return list(np.ravel(value) if isinstance(value, np.ndarray) else value)
    items = value if isinstance(value, Mapping) else getattr(value, "__dict__", {})
    return [part for key in items if key not in _NO_SAY for part in (key, items[key])]
