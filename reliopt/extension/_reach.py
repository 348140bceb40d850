"""A digest of a function or a class in memory, and of all that it can reach: globals, helpers, their globals.

A pickle would not serve. It holds file names and line numbers, which differ in each notebook kernel, and it
names what another module defines where its content counts. A library's code counts by its name alone.
"""

from __future__ import annotations

import collections.abc
import copyreg
import dis
import functools
import hashlib
import importlib
import io
import random
import sys
import types
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import BaseModel

from reliopt.extension._packages import digest_of, is_library, own_modules
from reliopt.inputs import is_frame

_ATOMS = (type(None), bool, int, float, complex, str, bytes, type(...))
_HARMLESS = ("_thread", "threading", "weakref", "_abc", "ipykernel", "IPython")
"""The packages of objects that cannot be looked into, and hold nothing that a result depends on."""
_KEPT_BY_PYTHON = (
    *("__module__", "__doc__", "__dict__", "__weakref__", "__slotnames__", "__firstlineno__", "_abc_"),
    *("__pydantic_", "__signature__", "__private_attributes__", "__class_vars__", "__abstractmethods__"),
)
_PICKLE_PROTOCOL = 4


def is_own(module: object) -> bool:
    """Whether what a module of this name defines is the user's own code."""
    if not isinstance(module, str) or module == "__main__" or module not in sys.modules:
        return True
    path = getattr(sys.modules[module], "__file__", None)
    return path is not None and module.partition(".")[0] != "reliopt" and not is_library(Path(path))


def is_dispatcher(value: object) -> bool:
    """Whether `functools.singledispatch` made it."""
    return (
        isinstance(value, types.FunctionType)
        and value.__code__.co_qualname.startswith("singledispatch.")
        and "registry" in vars(value)
    )


class Reach:
    """Walks from one object. Its attributes hold what it found."""

    def __init__(self, start: object) -> None:
        self.functions: list[types.FunctionType] = []
        self.modules: dict[str, types.ModuleType] = {}
        """The user's modules that define any of it."""
        self.imported: set[str] = set()
        """Those of them that are imported inside a function."""
        self.texts: dict[str, str] = {}
        """The globals and defaults that may be paths."""
        self.caches: list[Any] = []
        self.globals: dict[str, Any] = {}
        self.opaque: list[str] = []
        """The objects whose content cannot be read, in words."""
        self._hash, self._name = hashlib.sha256(), ""
        self._seen: dict[int, tuple[int, object]] = {}
        self._walk(start)
        self.digest = self._hash.hexdigest()[:12]

    def _feed(self, *words: object) -> None:
        self._hash.update(ascii(words).encode())

    def _walk(self, value: Any) -> None:
        kind = type(value)
        if kind in _ATOMS:
            self._feed(hex(value) if kind is int else value, kind is int)
        elif kind is tuple:
            self._all("tuple", value)
        elif id(value) in self._seen:
            self._feed("again", self._seen[id(value)][0])
        else:
            self._seen[id(value)] = len(self._seen), value  # held, so that no other object takes its id
            self._first(value, kind)

    def _all(self, label: str, values: Any) -> None:
        values = list(values)
        self._feed(label, len(values))
        if set(map(type, values)) <= {str, float}:  # a long column, in one go
            self._feed(values)
            return
        for value in values:
            self._walk(value)

    def _named(self, members: dict[str, Any]) -> None:
        for name, value in members.items():
            if isinstance(value, str | Path):
                self.texts[name] = str(value)
            self._name = name
            self._walk((name, value))

    def _first(self, value: Any, kind: type) -> None:
        if kind in (dict, types.MappingProxyType):
            self._all("dict", value.items())
        elif kind is list or isinstance(value, collections.abc.MappingView):
            self._all("list", value)
        elif isinstance(value, set | frozenset):  # whose order differs from process to process
            self._all("set", sorted(value, key=_order))
        elif kind is np.ndarray and not value.dtype.hasobject:
            self._feed(str(value.dtype), value.shape)
            self._hash.update(value.tobytes())
        elif is_frame(value):  # whose blocks are rearranged by merely using it
            self._all("frame", [value.columns, value.index, *(column.array for _, column in value.items())])
        elif any(value is getattr(source.random, "__self__", None) for source in (np.random, random)):
            self._feed("shared generator")  # seeded anew in each process, and held by scipy's distributions
        elif kind is types.CodeType:
            shape = value.co_argcount, value.co_posonlyargcount, value.co_kwonlyargcount, value.co_freevars
            self._feed(value.co_code, value.co_names, value.co_varnames, value.co_exceptiontable, shape)
            self._all("constants", value.co_consts)
        elif kind is types.FunctionType:
            self._function(value)
        elif isinstance(value, types.ModuleType):
            self._module(value)
        elif isinstance(value, type):
            self._class(value)
        elif kind in (staticmethod, classmethod, types.MethodType):
            self._all(type(value).__name__, [value.__func__, getattr(value, "__self__", None)])
        elif kind in (property, functools.cached_property):
            self._walk(value.fget if kind is property else value.func)
        elif (hasattr(kind, "cache_clear") or hasattr(kind, "recompile")) and not is_own(kind.__module__):
            self.caches.append(value)  # of functools, or of numba
            self._walk(getattr(value, "__wrapped__", None))
        else:
            self._instance(value, kind)

    def _function(self, function: types.FunctionType) -> None:
        code, scope = function.__code__, function.__globals__
        cells = {}
        for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
            with suppress(ValueError):  # it has no value yet
                cells[name] = cell.cell_contents
        if not is_own(scope.get("__name__")):
            self._feed(scope["__name__"], code.co_qualname)
            # A library's decorator may hold the user's function, and `singledispatch` several.
            if is_dispatcher(function):
                self._walk(vars(function)["registry"])
            elif is_own(function.__module__) or "<locals>" in function.__qualname__:
                self._named(cells)
            self._walk(vars(function).get("__wrapped__"))
            return
        self.functions.append(function)
        self._note_module(scope.get("__name__"))
        self._all("function", [code, function.__annotations__, vars(function)])
        names = reversed(code.co_varnames[: code.co_argcount])
        defaults = dict(zip(names, reversed(function.__defaults__ or ()), strict=False))
        self._named(defaults | (function.__kwdefaults__ or {}) | cells)
        steps = list(_instructions(code))
        used = [step.argval for step in steps if step.opname in ("LOAD_GLOBAL", "LOAD_NAME")]
        read = {name: scope[name] for name in used if name in scope}
        self.globals |= read
        self._named(read)
        for index, step in enumerate(steps):
            if step.opname == "IMPORT_NAME":
                level, members = (earlier.argval for earlier in steps[index - 2 : index])
                self._import(step.argval, level, members, scope.get("__package__"))

    def _import(self, name: str, level: int, members: Any, package: str | None) -> None:
        """What a function imports when it is called, if that is the user's own."""
        if level or own_modules([name.partition(".")[0]]):
            with suppress(Exception):  # calling the function will say what is wrong
                module = importlib.__import__(name, {"__package__": package}, None, members or ["_"], level)
                words = module.__name__.split(".")
                for count in range(len(words)):
                    self.imported.add(outer := ".".join(words[: count + 1]))
                    self._walk(sys.modules[outer])

    def _module(self, module: types.ModuleType) -> None:
        self._feed("module", module.__name__)
        path = vars(module).get("__file__")
        if module.__name__ == "__main__":
            self.opaque.append("the module __main__")
        elif is_own(module.__name__) and path and not path.endswith(".py"):
            self._feed(digest_of([Path(path)]))  # it is compiled
        elif is_own(module.__name__) or _is_folder(module):
            self._note_module(module.__name__)
            self._named({name: each for name, each in sorted(vars(module).items()) if name[:2] != "__"})

    def _note_module(self, name: object) -> None:
        if isinstance(name, str) and name != "__main__" and name in sys.modules:
            self.modules[name] = sys.modules[name]

    def _class(self, kind: type) -> None:
        if not is_own(kind.__module__):
            self._feed(kind.__module__, kind.__qualname__)
            return
        self._note_module(kind.__module__)
        self._all(kind.__name__, kind.__bases__)
        self._named({name: each for name, each in vars(kind).items() if not name.startswith(_KEPT_BY_PYTHON)})
        if issubclass(kind, BaseModel):
            kind.model_rebuild()
            for name, info in kind.model_fields.items():
                self._all(
                    name, [info.annotation, info.default, info.default_factory, info.alias, info.metadata]
                )
            self._all("private", [each.default for each in kind.__private_attributes__.values()])
            for group in ("field_validators", "model_validators"):
                self._feed([each.info for each in getattr(kind.__pydantic_decorators__, group).values()])

    def _instance(self, value: Any, kind: type) -> None:
        """By what pickle would keep of it."""
        if kind is types.BuiltinFunctionType and is_own(value.__module__ or "builtins"):
            self._walk(sys.modules.get(value.__module__))
        try:
            reduce: Any = copyreg.dispatch_table.get(kind)
            parts = reduce(value) if reduce else value.__reduce_ex__(_PICKLE_PROTOCOL)
        except Exception:
            parts = kind.__qualname__
            if not (kind.__module__.partition(".")[0] in _HARMLESS or _is_output(value)):
                self.opaque.append(f"`{self._name}`, a {kind.__name__}")
        if isinstance(parts, str):
            self._feed(kind.__module__, parts)
            self._walk(getattr(value, "__dict__", {}).get("__wrapped__"))
        else:
            self._walk(kind)
            self._all("object", [*parts[:3], *(list(items or ()) for items in parts[3:5])])


def _is_folder(module: types.ModuleType) -> bool:
    """Whether it is a folder of the user's modules that has no `__init__.py`."""
    folders = [] if vars(module).get("__file__") else list(vars(module).get("__path__", ()))
    return any(not is_library(Path(folder)) for folder in folders)


def _is_output(value: object) -> bool:
    return isinstance(value, io.IOBase) and (value.closed or value.writable())


def _order(value: object) -> str:
    return ascii(value) if type(value) in _ATOMS else Reach(value).digest


def _instructions(code: types.CodeType) -> Iterator[dis.Instruction]:
    yield from (step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG")
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from _instructions(constant)
