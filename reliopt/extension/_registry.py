"""Finding plugins. Bundled ones come by entry point like any other, and a broken one harms no other."""

from __future__ import annotations

import hashlib
import linecache
import sys
import types
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, partial
from importlib import metadata
from pathlib import Path
from typing import Any, Self

import pluggy

from reliopt.errors import InputError, explain, suggest, warn
from reliopt.extension import _hooks
from reliopt.extension._description import ModelType
from reliopt.extension._search import SearchMethod

ENTRY_POINT_GROUP = "reliopt"
DISTRIBUTION = "reliopt-design"


@dataclass(frozen=True)
class PluginFile:
    """A plugin given as one Python file. It travels to workers as it is."""

    path: str
    source: bytes = field(repr=False)

    @classmethod
    def read(cls, path: str | Path) -> Self:
        try:
            return cls(str(Path(path).resolve()), Path(path).read_bytes())
        except OSError as error:
            raise InputError(f"{path}: the plugin file cannot be read: {error.strerror}") from error

    @property
    def name(self) -> str:
        return self.path.replace("\\", "/").rpartition("/")[2].removesuffix(".py")


@dataclass
class Plugin:
    """A plugin, with what it supplies or the reason why it cannot be used."""

    name: str
    version: str
    origin: str
    """The distribution or the file that it comes from."""
    models: dict[str, ModelType] = field(default_factory=dict)
    methods: dict[str, type[SearchMethod]] = field(default_factory=dict)
    error: str | None = None
    module: Any = field(default=None, repr=False)

    def identity(self) -> str:
        """The version and a digest of the source: an installation under development keeps its version."""
        path = getattr(self.module, "__file__", None)
        if self.version.startswith("source ") or path is None:
            return self.version
        return f"{self.version} source {_digest_of_package(Path(path))}"


class Registry:
    """The installed plugins, and those given as files."""

    def __init__(self, files: Sequence[PluginFile] = ()) -> None:
        self.files = tuple(dict.fromkeys(files))
        self.plugins: list[Plugin] = []
        self.methods: dict[str, type[SearchMethod]] = {}
        self._usable: dict[str, Plugin] = {}
        for point in _entry_points():
            version, origin = (
                (point.dist.version, point.dist.name) if point.dist else ("unknown", point.value)
            )
            self._add(Plugin(point.name, version, origin), point.load)
        for file in self.files:
            self._add(
                Plugin(file.name, f"source {_digest([file.source])}", file.path), partial(_run_file, file)
            )

    @property
    def models(self) -> dict[str, ModelType]:
        return {model.name: model for plugin in self._usable.values() for model in plugin.models.values()}

    def plugin_of(self, model: str) -> Plugin:
        return self._usable[model.rpartition(".")[0]]

    def model(self, name: str) -> ModelType:
        models = self.models
        if name in models:
            return models[name]
        prefix = name.rpartition(".")[0]
        for plugin in self.plugins:
            if plugin.name == prefix and plugin.error:
                raise InputError(
                    f"'{name}' needs the plugin '{prefix}', which cannot be used: {plugin.error}"
                )
        absent = (
            f" (no plugin '{prefix}' is installed or given by --plugin)"
            if prefix not in ("", *self._usable)
            else ""
        )
        raise InputError(f"unknown model '{name}'{absent}; {suggest(name, models)}")

    def method(self, name: str) -> type[SearchMethod]:
        qualified = {
            f"{plugin.name}.{short}": method
            for plugin in self._usable.values()
            for short, method in plugin.methods.items()
        }
        method = self.methods.get(name) or qualified.get(name)
        if method is None:
            raise InputError(f"unknown search method '{name}'; {suggest(name, self.methods)}")
        return method

    def _add(self, plugin: Plugin, load: Callable[[], object]) -> None:
        self.plugins.append(plugin)
        try:
            if plugin.name in self._usable:
                raise InputError(f"its name is already taken by {self._usable[plugin.name].origin}")
            plugin.module = load()
            plugin.models, plugin.methods = _offers(plugin.name, plugin.module)
        except (Exception, SystemExit) as error:
            plugin.error = explain(error)
            warn(f"the plugin '{plugin.name}' ({plugin.origin}) cannot be used: {plugin.error}")
            return
        self._usable[plugin.name] = plugin
        for name, method in plugin.methods.items():
            if self.methods.setdefault(name, method) is not method:
                warn(
                    f"the plugin '{plugin.name}' offers the search method '{name}', a name already taken; "
                    f"ask for it as '{plugin.name}.{name}'"
                )


def _entry_points() -> list[metadata.EntryPoint]:
    """Ours come first, so that a newcomer cannot change what an existing study means."""
    points = metadata.entry_points(group=ENTRY_POINT_GROUP)
    return sorted(
        points, key=lambda point: (getattr(point.dist, "name", "") != DISTRIBUTION, point.name, point.value)
    )


def _offers(name: str, module: object) -> tuple[dict[str, ModelType], dict[str, type[SearchMethod]]]:
    # A manager for each plugin keeps one plugin's fault from failing the call to all the others.
    manager = pluggy.PluginManager("reliopt")
    manager.add_hookspecs(_hooks)
    manager.register(module, name)
    manager.check_pending()
    models, methods = (_call(manager, hook) for hook in ("reliopt_models", "reliopt_search_methods"))
    if not manager.get_hookcallers(module):
        raise InputError(
            "it implements no hook; mark reliopt_models or reliopt_search_methods with @reliopt.hookimpl"
        )
    for short, method in methods.items():
        if not (isinstance(method, type) and issubclass(method, SearchMethod)):
            raise InputError(f"the search method '{short}' must be a subclass of reliopt.SearchMethod")
    return {short: ModelType.of(f"{name}.{short}", model) for short, model in models.items()}, methods


def _call(manager: pluggy.PluginManager, hook: str) -> dict[str, Any]:
    offered: dict[str, Any] = {}
    for result in getattr(manager.hook, hook)():
        if not isinstance(result, Mapping) or not all(
            isinstance(key, str) and "." not in key for key in result
        ):
            raise InputError(f"{hook} must return a dict from names without dots to classes")
        offered.update(result)
    return offered


def _run_file(file: PluginFile) -> types.ModuleType:
    name = f"reliopt_plugin_{file.name}_{_digest([file.source])}"
    module = sys.modules[name] = types.ModuleType(name)
    module.__file__ = file.path
    # A worker may not have the file, yet tracebacks and `inspect` look for its lines.
    lines = file.source.decode("utf-8-sig", "replace").splitlines(keepends=True)
    linecache.cache[file.path] = (len(file.source), None, lines, file.path)
    exec(compile(file.source, file.path, "exec", dont_inherit=True), module.__dict__)
    return module


def _digest(sources: Sequence[bytes]) -> str:
    # Line ends differ between a Windows checkout and a cluster's.
    return hashlib.sha256(b"\0".join(sources).replace(b"\r\n", b"\n")).hexdigest()[:12]


@cache
def _digest_of_package(module: Path) -> str:
    paths = module.parent.rglob("*.py") if module.stem == "__init__" else [module]
    return _digest([path.read_bytes() for path in sorted(paths, key=Path.as_posix) if path.is_file()])
