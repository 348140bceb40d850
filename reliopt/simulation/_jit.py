"""Compiling with numba. Only `simulate` imports this module and those that use it."""

from __future__ import annotations

import contextlib
import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

from reliopt._version import __version__

_Function = TypeVar("_Function", bound=Callable[..., Any])

# The kernel allocates nothing. Without `_nrt`, numba would count references to every array in every call.
_OPTIONS = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def inlined(function: _Function) -> _Function:
    """Compile a helper of the kernel. Python cannot call the result."""
    return cast(_Function, numba.njit(function, forceinline=True, no_cpython_wrapper=True, **_OPTIONS))


def source_digest() -> str:
    """Changes with any file of this package; numba's cache watches only the file of the entry point."""
    digest = hashlib.sha256(__version__.encode())
    for path in sorted(Path(__file__).parent.glob("*.py")):
        digest.update(path.read_bytes())
    return digest.hexdigest()


def entry_point(function: _Function, *example: Any) -> _Function:
    """Compile `function` for arguments like `example`, or load it from the cache.

    numba keeps its cache beside the source or, if it cannot write there, in the user's cache folder.
    Where neither works, every process compiles for itself.
    """
    signature = tuple(numba.typeof(argument) for argument in example)
    with contextlib.suppress(Exception):  # a cache may fail in any way; a fault in the code recurs below
        cached = numba.njit(function, cache=True, nogil=True, **_OPTIONS)
        try:
            return cast(_Function, cached.compile(signature))
        except Exception:
            cached.recompile()  # empties a damaged cache
            return cast(_Function, cached.compile(signature))
    return cast(_Function, numba.njit(function, nogil=True, **_OPTIONS).compile(signature))
