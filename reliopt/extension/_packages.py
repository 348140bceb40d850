"""Digests of code on disk, for a run's fingerprint; and importing it afresh once it has been edited."""

from __future__ import annotations

import hashlib
import importlib.util
import os
import sys
import sysconfig
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import cache
from pathlib import Path

from reliopt._version import __version__
from reliopt.extension._scan import imported_names, parse

Roots = dict[str, Path]
"""The file or the folder of some modules and packages, by the name that imports them."""
Stamp = tuple[tuple[Path, int, int, int], ...]

_NO_EVALUATION = ("analysis", "api.py", "cli", "examples", "report", "runs", "search", "testing.py")
"""The parts of reliopt that have no say in a design's results."""
_LITTER = (".pyc", ".pyo", ".log", ".tmp", ".bak", ".swp", "~", "Thumbs.db")
_LARGE_FILE = 10_000_000
_stamps: dict[str, Stamp] = {}
"""How the files of each module stood when it was imported."""


def digest(contents: Iterable[bytes]) -> str:
    # Line ends differ between a Windows checkout and a cluster's.
    parts = (content if b"\0" in content else content.replace(b"\r\n", b"\n") for content in contents)
    return hashlib.sha256(b"\0".join(parts)).hexdigest()[:12]


def files_of(root: Path) -> list[Path]:
    """A module's file, or all of a package's: its data too, but no caches, logs or runs."""
    if not root.is_dir():
        return [root] if root.is_file() else []
    found: list[Path] = []
    visited: set[str] = set()
    for folder, folders, names in os.walk(root, followlinks=True):
        if {"run.db", "pyvenv.cfg"}.intersection(names) or (real := os.path.realpath(folder)) in visited:
            folders.clear()
            continue
        visited.add(real)
        folders[:] = sorted(name for name in folders if name != "__pycache__" and name[0] != ".")
        found += [Path(folder, name) for name in names if name[0] != "." and not name.endswith(_LITTER)]
    return sorted(filter(Path.is_file, found), key=Path.as_posix)


def stamp(roots: Iterable[Path]) -> Stamp:
    """What changes when a file is edited, added or removed, and is quick to get."""
    entries = []
    for path in (path for root in roots for path in files_of(root)):
        with suppress(OSError):
            status = path.stat()
            entries.append((path, status.st_size, status.st_mtime_ns, status.st_ctime_ns))
    return tuple(entries)


def digest_of(roots: Iterable[Path]) -> str:
    """Of the names and the contents of their files, wherever these lie."""
    parts: list[bytes] = []
    for root in roots:
        for path, size, *times in stamp([root]):
            with suppress(OSError):
                content = _digest_of_large(path, size, *times) if size > _LARGE_FILE else path.read_bytes()
                parts += [os.fsencode(path.relative_to(root.parent).as_posix()), content]
    return digest(parts)


@cache
def _digest_of_large(path: Path, *state: int) -> bytes:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").digest()


@cache
def core_version() -> str:
    """With a digest of the code that evaluates: installations from different commits may share a version."""
    parts = sorted(Path(__file__).parents[1].iterdir())
    evaluating = (
        part
        for part in parts
        if part.name not in (*_NO_EVALUATION, "__pycache__") and (part.is_dir() or part.suffix == ".py")
    )
    return f"{__version__} source {digest_of(evaluating)}"


def locate(module: str) -> Roots:
    """The outermost package that holds a module, or the module alone. Empty if it cannot be imported."""
    words = module.split(".")
    for count in range(1, len(words) + 1):
        name = ".".join(words[:count])
        try:
            spec = importlib.util.find_spec(name)
        except (ImportError, ValueError, AttributeError):
            break
        if spec is None:
            break
        if spec.has_location and spec.origin:
            return {name: Path(spec.origin).parent if spec.submodule_search_locations else Path(spec.origin)}
    return {}


def is_library(path: Path) -> bool:
    """Whether a file came with Python or from an installer, and so is not one that its user edits."""
    return bool({"site-packages", "dist-packages"}.intersection(path.parts)) or path.is_relative_to(_stdlib())


@cache
def _stdlib() -> str:
    return sysconfig.get_path("stdlib")


def own_modules(names: Iterable[str]) -> Roots:
    """Those of some top-level modules that are the user's own, and the own modules that they import."""
    found: Roots = {}
    waiting, seen = set(names), {"reliopt", "__main__", *sys.stdlib_module_names}
    while waiting := waiting - seen:
        seen.add(name := waiting.pop())
        root = locate(name).get(name)
        if root is not None and not is_library(root):
            found[name] = root
            for path in files_of(root):
                if path.suffix == ".py":
                    with suppress(OSError):
                        waiting |= imported_names(parse(path.read_bytes()), depth=-1)
    return dict(sorted(found.items()))


def forget_if_edited(roots: Mapping[str, Path]) -> None:
    """Have modules that depend on each other imported afresh, if one has changed since it was imported."""
    now = {name: stamp([root]) for name, root in roots.items()}
    if any(name in sys.modules and _was_edited(name, now[name]) for name in roots):
        forget(roots)
    for name in roots:
        if name not in sys.modules:
            _drop_old_bytecode(now[name])
    _stamps.update(now)


def note_imported(roots: Mapping[str, Path]) -> None:
    for name in roots.keys() - _stamps.keys():
        _stamps[name] = stamp([roots[name]])


def forget(names: Iterable[str]) -> None:
    starts = tuple(f"{name}." for name in names)
    for name in [name for name in list(sys.modules) if f"{name}.".startswith(starts)]:
        del sys.modules[name]
    importlib.invalidate_caches()


def _was_edited(name: str, now: Stamp) -> bool:
    if name in _stamps:
        return _stamps[name] != now
    import psutil

    # Someone else imported it, at some time since this process began.
    began = psutil.Process().create_time() * 1e9
    return any(max(times) > began for _, _, *times in now)


def _drop_old_bytecode(files: Stamp) -> None:
    """Python misses an edit that keeps a file's size and falls in the same second as the last."""
    for path, _, modified, _ in files:
        if path.suffix == ".py":
            with suppress(OSError, NotImplementedError):
                compiled = Path(importlib.util.cache_from_source(str(path)))
                if 0 < modified - compiled.stat().st_mtime_ns < 1e9:
                    compiled.unlink()
