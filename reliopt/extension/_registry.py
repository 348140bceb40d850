"""Finding plugins. Bundled ones come by entry point like any other, and a broken one harms no other."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from importlib import metadata
from pathlib import Path
from typing import Any

import pluggy

from reliopt.errors import InputError, explain, suggest, warn
from reliopt.extension import _hooks
from reliopt.extension import _packages as packages
from reliopt.extension._description import ModelType
from reliopt.extension._functions import is_marked, name_of
from reliopt.extension._given import GivenModels
from reliopt.extension._importer import run_file
from reliopt.extension._plugin_file import PluginFile
from reliopt.extension._search import SearchMethod

ENTRY_POINT_GROUP = "reliopt"
DISTRIBUTION = "reliopt-design"
_SEARCH_PLUGIN = "reliopt"
WITH_IMPORTS = ", importing "
"""In a plugin's identity, this starts what another machine may have installed in another way."""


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
    package: packages.Roots = field(default_factory=dict, repr=False)
    """Where an installed one lies."""
    imports: packages.Roots = field(default_factory=dict, repr=False)
    """The other modules of its author that it imports."""
    stamp: packages.Stamp = field(default=(), repr=False)
    """How those files stood when it was loaded."""

    def identity(self) -> str:
        """The version and a digest of the source: an installation under development keeps its version."""
        return self._identity

    @cached_property
    def _identity(self) -> str:
        own = f" source {packages.digest_of(self.package.values())}" if self.package else ""
        imports = f"{WITH_IMPORTS}{packages.digest_of(self.imports.values())}" if self.imports else ""
        return self.version + own + imports

    def files_now(self) -> packages.Stamp:
        roots: list[Path] = [*self.package.values(), *self.imports.values()]
        return () if "reliopt" in self.package else packages.stamp(roots)


class Registry:
    """The installed plugins, those given as files, and models given in Python, whose names have no dot."""

    def __init__(self, files: Sequence[PluginFile] = (), given: GivenModels | None = None) -> None:
        self.given = given or GivenModels()
        self._given = {name: ModelType.of(name, model) for name, model in self.given.models.items()}
        packages.core_version()  # of the code as it is now, before anyone can edit it
        self.files = tuple(dict.fromkeys(files))
        self.methods: dict[str, type[SearchMethod]] = {}
        self._plugins: list[Plugin] = []
        self._usable: dict[str, Plugin] = {}
        self._waiting: dict[str, Callable[[], None]] = {}
        for point in _entry_points():
            version, origin = (
                (point.dist.version, point.dist.name) if point.dist else ("unknown", point.value)
            )
            plugin, load = Plugin(point.name, version, origin), partial(_import, point=point)
            self._plugins.append(plugin)
            # A stranger's is loaded at once, to show its faults. Our models wait until a study names them.
            if origin == DISTRIBUTION and point.name != _SEARCH_PLUGIN:
                self._waiting[point.name] = partial(self._load, plugin, load)
            else:
                self._load(plugin, load)
        for file in self.files:
            self._plugins.append(Plugin(file.name, f"source {file.digest}", file.path))
            self._load(self._plugins[-1], partial(_run, file=file))

    def current(self) -> Registry:
        """This registry, or a new one if a plugin has been edited since it was loaded."""
        files = tuple(file.current() for file in self.files)
        # One that is gone is loaded again too, so that what lay beside it is unpacked.
        is_gone = any(now is file and file.beside for now, file in zip(files, self.files, strict=True))
        is_edited = any(plugin.stamp != plugin.files_now() for plugin in self._usable.values())
        return Registry(files, self.given) if is_gone or is_edited or files != self.files else self

    @property
    def plugins(self) -> list[Plugin]:
        """All of them, the broken ones too."""
        for name in list(self._waiting):
            self.plugin(name)
        return self._plugins

    @property
    def models(self) -> dict[str, ModelType]:
        installed = (model for plugin in self.plugins for model in plugin.models.values())
        return self._given | {model.name: model for model in installed}

    def plugin(self, name: str) -> Plugin | None:
        """The usable plugin of this name, or else a broken one."""
        if load := self._waiting.pop(name, None):
            load()
        return self._usable.get(name) or next((each for each in self._plugins if each.name == name), None)

    def plugin_of(self, model: str) -> Plugin:
        """For a model that `model` has given."""
        return self._usable[model.rpartition(".")[0]]

    def is_bundled(self, model: str) -> bool:
        return "." in model and self.plugin_of(model).origin == DISTRIBUTION

    def plugins_with(self, method: type[SearchMethod]) -> list[Plugin]:
        return [plugin for plugin in self._usable.values() if method in plugin.methods.values()]

    def model(self, name: str) -> ModelType:
        if name in self._given:
            return self._given[name]
        prefix, _, short = name.rpartition(".")
        if (named := self.plugin(prefix)) and short in named.models:
            return named.models[short]
        models = self.models
        for given in self._given:
            if _fold(given) == _fold(name):  # the class SteelBeam is also steel_beam
                return models[given]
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
        if not prefix and not any(model.endswith(f".{name}") for model in models):
            absent = " (a Python function must be in load_study's models=[…], or in a --plugin file)"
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

    def _load(self, plugin: Plugin, load: Callable[[Plugin], object]) -> None:
        try:
            if (first := self.plugin(plugin.name)) and first.name in self._usable:
                raise InputError(f"its name is already taken by {first.origin}")
            plugin.module = load(plugin)
            plugin.stamp = plugin.files_now()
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


def _fold(name: str) -> str:
    return name.replace("_", "").casefold()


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
    for function in filter(is_marked, [module, *getattr(module, "__dict__", {}).values()]):
        if function not in models.values() and models.setdefault(name_of(function), function) is not function:
            raise InputError(f"two of its models are called '{name_of(function)}'")
    if not models and not manager.get_hookcallers(module):
        raise InputError(
            "it implements no hook and has no model; mark a function with @reliopt.model, or "
            "reliopt_models or reliopt_search_methods with @reliopt.hookimpl"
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


def _import(plugin: Plugin, point: metadata.EntryPoint) -> object:
    plugin.package = packages.locate(point.module)
    if plugin.origin != DISTRIBUTION:
        # Its distribution may have more than one package, and one under development any of its author's.
        files = (point.dist.files if point.dist else None) or []
        tops = {file.parts[0].removesuffix(".py") for file in files if file.suffix == ".py"}
        others = {name: root for top in tops for name, root in packages.locate(top).items()}
        others |= packages.own_modules(plugin.package)
        plugin.imports = {name: others[name] for name in sorted(others.keys() - plugin.package.keys())}
    if "reliopt" not in plugin.package:
        packages.forget_if_edited(plugin.package | plugin.imports)
    return point.load()


def _run(plugin: Plugin, file: PluginFile) -> object:
    names = file.other_imports
    packages.forget_if_edited(packages.own_modules(names))
    module = run_file(file)
    plugin.imports = packages.own_modules(names)  # only now, since it may have added to sys.path
    packages.note_imported(plugin.imports)
    return module
