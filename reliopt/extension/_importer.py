"""Running a `PluginFile` from the bytes that were read, so that it is the very code in the fingerprint.

Each version of a plugin is a package of its own, and an `import prices` in it finds that package's `prices`.
So two plugins may each have a module of one name, an edited one is never stale, and `sys.path` is left alone.
"""

from __future__ import annotations

import builtins
import linecache
import os
import re
import shutil
import sys
import tempfile
import types
from collections.abc import Sequence
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import module_from_spec
from pathlib import Path
from typing import Any

from reliopt.errors import MachineError
from reliopt.extension._packages import forget
from reliopt.extension._plugin_file import PluginFile

_UNPACKED = "reliopt-plugin"


class _Package:
    def __init__(self, file: PluginFile) -> None:
        self.file, self.name = file, re.sub(r"\W", "_", f"reliopt_plugin_{file.name}_{file.digest}")
        self.folder = _folder_of(file)
        self.sources = {str(self.folder / name): content for name, content in file.files.items()}
        self.builtins = {**vars(builtins), "__import__": self._import}

    def _import(
        self, name: str, globals: Any = None, locals: Any = None, fromlist: Any = (), level: int = 0
    ) -> types.ModuleType:
        top = name.partition(".")[0]
        # Compiled code, such as pickle's, gives an empty list, and then wants the very name in sys.modules.
        if level or top not in self.file.modules or fromlist == []:
            return builtins.__import__(name, globals, locals, fromlist, level)
        module = builtins.__import__(f"{self.name}.{name}", globals, locals, fromlist)
        return module if fromlist else sys.modules[f"{self.name}.{top}"]


class _Loader(SourceFileLoader):
    def __init__(self, name: str, path: str, package: _Package) -> None:
        super().__init__(name, path)
        self._package = package

    def exec_module(self, module: types.ModuleType) -> None:
        source = self._package.sources[self.path]
        # A worker may not have the file, yet tracebacks and `inspect` look for its lines.
        lines = source.decode("utf-8-sig", "replace").splitlines(keepends=True)
        linecache.cache[self.path] = (len(source), None, lines, self.path)
        vars(module)["__builtins__"] = self._package.builtins
        exec(compile(source, self.path, "exec", dont_inherit=True), vars(module))


class _Finder:
    """Finds the modules of those packages; or, `by_plain_name`, for `importlib.import_module("prices")`."""

    def __init__(self, by_plain_name: bool) -> None:
        self._by_plain_name = by_plain_name

    def find_spec(self, name: str, path: Sequence[str] | None, target: Any = None) -> ModuleSpec | None:
        package = _packages.get(name.partition(".")[0])
        if self._by_plain_name:
            package = _asking_package(name)
            path = [str(package.folder)] if package else None
        spec = PathFinder.find_spec(name, path) if package else None
        if package and spec and spec.origin in package.sources and spec.origin.endswith(".py"):
            spec.loader = _Loader(name, spec.origin, package)
        return spec


_packages: dict[str, _Package] = {}
_FIRST, _LAST = _Finder(by_plain_name=False), _Finder(by_plain_name=True)
_unpacked: dict[str, tempfile.TemporaryDirectory[str]] = {}
_folders: set[Path] = set()


def _asking_package(name: str) -> _Package | None:
    """The plugin whose code is under way, if it has a module of this name."""
    frame: types.FrameType | None = sys._getframe()
    while frame is not None:
        package = getattr(frame.f_builtins.get("__import__"), "__self__", None)
        if isinstance(package, _Package) and name in package.file.modules:
            return package
        frame = frame.f_back
    return None


def run_file(file: PluginFile) -> types.ModuleType:
    package = _Package(file)
    _packages[package.name] = package
    _folders.add(package.folder)
    if _FIRST not in sys.meta_path:
        sys.meta_path[:] = [_FIRST, *sys.meta_path, _LAST]
    forget([package.name, *filter(_is_from_a_plugin, file.modules - {file.name})])
    outer = ModuleSpec(package.name, None, is_package=True)
    outer.submodule_search_locations = [str(package.folder)]
    sys.modules[package.name] = module_from_spec(outer)
    name, path = f"{package.name}.{file.name.replace('.', '_')}", str(package.folder / file.file_name)
    loader = _Loader(name, path, package)
    module = sys.modules[name] = module_from_spec(ModuleSpec(name, loader, origin=path))
    module.__file__ = path
    loader.exec_module(module)
    return module


def _is_from_a_plugin(name: str) -> bool:
    """Whether a module was imported by its plain name from a plugin's folder, and so may be out of date."""
    path = Path(getattr(sys.modules.get(name), "__file__", None) or "")
    return (path.parent.parent if path.stem == "__init__" else path.parent) in _folders


def _folder_of(file: PluginFile) -> Path:
    """Its own folder if that holds the same files here, and else a temporary one that does."""
    own = Path(file.path).parent
    try:
        if all((own / name).read_bytes() == content for name, content in file.beside):
            return own
    except OSError:
        pass
    if file.digest not in _unpacked:
        try:
            folder = tempfile.TemporaryDirectory(prefix=f"{_UNPACKED}-{os.getpid()}-")
            for name, content in file.files.items():
                Path(folder.name, name).parent.mkdir(parents=True, exist_ok=True)
                Path(folder.name, name).write_bytes(content)
        except OSError as error:
            raise MachineError(f"its files cannot be put among the temporary files: {error}") from error
        _unpacked[file.digest] = folder
    return Path(_unpacked[file.digest].name)


def remove_unpacked(process: int) -> None:
    """Tidy up after a worker: it ends by a signal, which leaves Python no time for that."""
    for folder in Path(tempfile.gettempdir()).glob(f"{_UNPACKED}-{process}-*"):
        shutil.rmtree(folder, ignore_errors=True)
