"""A plugin given as a file, with the modules and the data beside it that it uses: read once, and kept."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from importlib.machinery import PathFinder
from pathlib import Path
from typing import Self

from reliopt.errors import InputError
from reliopt.extension._packages import digest, digest_of, files_of, locate
from reliopt.extension._scan import ANY_MODULE, imported_names, parse, read_paths

MAX_SENT_BYTES = 50_000_000
"""Of data beside a plugin. What is past it counts in the fingerprint, but stays on this machine."""


@dataclass(frozen=True)
class PluginFile:
    """It travels to workers as it is."""

    path: str
    source: bytes = field(repr=False)
    beside: tuple[tuple[str, bytes], ...] = field(default=(), repr=False)
    """The files that it uses, by their paths from its folder."""
    modules: frozenset[str] = frozenset()
    """The names that import some of those."""
    unsent: str = ""
    """A digest of the data that it reads elsewhere, or that is too large to travel."""

    @classmethod
    def read(cls, path: str | Path) -> Self:
        try:
            file, source = Path(path).resolve(), Path(path).read_bytes()
        except (OSError, ValueError) as error:
            cause = getattr(error, "strerror", error)
            raise InputError(f"{path}: the plugin file cannot be read: {cause}") from error
        found = _Neighbours(file, source)
        unsent = digest_of(sorted(found.unsent)) if found.unsent else ""
        return cls(str(file), source, tuple(sorted(found.sent.items())), frozenset(found.modules), unsent)

    @property
    def file_name(self) -> str:
        return self.path.replace("\\", "/").rpartition("/")[2]

    @property
    def name(self) -> str:
        return self.file_name.removesuffix(".py")

    @property
    def files(self) -> dict[str, bytes]:
        return {self.file_name: self.source, **dict(self.beside)}

    @property
    def digest(self) -> str:
        parts = [part for name, content in self.beside for part in (os.fsencode(name), content)]
        return digest([self.source, *parts, *([self.unsent.encode()] if self.unsent else [])])

    @property
    def other_imports(self) -> set[str]:
        """The top-level modules that it imports from elsewhere."""
        sources = [self.source, *(content for name, content in self.beside if name.endswith(".py"))]
        return {name for each in sources for name in imported_names(parse(each), depth=-1)} - self.modules

    def current(self) -> PluginFile:
        """As it is on disk now, unless it is gone."""
        try:
            return self.read(self.path)
        except InputError:
            return self


class _Neighbours:
    """Follows a plugin's imports through its folder. A script there that it does not import is left out."""

    def __init__(self, file: Path, source: bytes) -> None:
        self._file, self._folder, self._room = file, file.parent, MAX_SENT_BYTES
        self.modules: set[str] = set()
        self.sent: dict[str, bytes] = {}
        self.unsent: set[Path] = set()
        self._waiting = [(file, source)]
        while self._waiting:
            self._follow(*self._waiting.pop())

    def _follow(self, path: Path, source: bytes) -> None:
        tree = parse(source)
        names = imported_names(tree, depth=len(path.relative_to(self._folder).parts) - 1)
        if ANY_MODULE in names:
            names |= {other.stem for other in self._folder.glob("*.py")}
            names |= {other.parent.name for other in self._folder.glob("*/__init__.py")}
        for name in sorted(names - self.modules):
            for used in self._module(name):
                self.modules.add(name)
                self._add(used)
        for text in sorted(read_paths([tree])):
            for start in (path.parent, Path.cwd()):
                if os.path.isfile(data := os.path.normpath(start / text)):  # noqa: PTH113 (it never raises)
                    self._add(Path(data))

    def _module(self, name: str) -> Iterator[Path]:
        """The files of a module in the folder. As for a script, it comes before an installed one."""
        if name == "reliopt" or name in sys.stdlib_module_names or not name.isidentifier():
            return
        sys.path_importer_cache.pop(str(self._folder), None)
        spec = PathFinder.find_spec(name, [str(self._folder)])
        if spec is None:
            return
        root = self._folder / name if spec.submodule_search_locations is not None else Path(spec.origin or "")
        # A plugin may be named after the library that it wraps, and a plain folder after any.
        if (root == self._file or spec.origin is None) and locate(name).get(name, root) != root:
            return
        files = files_of(root)
        if spec.origin or any(file.suffix == ".py" for file in files):
            yield from files

    def _add(self, path: Path) -> None:
        if not path.is_relative_to(self._folder):
            self.unsent.add(path)
            return
        name = path.relative_to(self._folder).as_posix()
        if path == self._file or name in self.sent or path in self.unsent:
            return
        with suppress(OSError):  # importing or opening it will say what is wrong
            if path.suffix == ".py":
                self.sent[name] = path.read_bytes()
                self._waiting.append((path, self.sent[name]))
            elif (size := path.stat().st_size) <= self._room:
                self.sent[name], self._room = path.read_bytes(), self._room - size
            else:
                self.unsent.add(path)
