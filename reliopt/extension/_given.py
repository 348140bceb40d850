"""The models that a program hands to `load_study`: what identifies them, and how they reach a worker.

They are live objects, and a notebook may change what they read at any time. So they are looked at anew
whenever a run starts.
"""

from __future__ import annotations

import ast
import inspect
import os
import pickle
import sys
import textwrap
import uuid
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from reliopt.arguments import described
from reliopt.errors import InputError, explain, warn
from reliopt.extension import _packages as packages
from reliopt.extension._functions import is_model, name_of
from reliopt.extension._pickling import culprit, dumps
from reliopt.extension._reach import Reach, is_own
from reliopt.extension._scan import parse, read_paths

_as_before_run: dict[str, str] = {}
"""A model that counts its calls in a global has another digest after a run, but has not been edited."""
_last_seen: dict[str, tuple[str, dict[str, Any]]] = {}
"""By model: its digest, and how the files of its modules stood."""
_received: list[str] = []


class GivenModels:
    """Decorated functions and model classes, by the names that a study uses."""

    def __init__(self, models: Mapping[str, Any] | None = None) -> None:
        self.models = dict(models or {})

    @classmethod
    def of(cls, given: Any, used: Iterable[Any] = ()) -> GivenModels:
        """From one model, a list of them, or a dict of them by name; and those that a study holds itself."""
        if isinstance(given, str) or not isinstance(given, Iterable):
            given = [] if given is None else [given]
        pairs = list(given.items()) if isinstance(given, Mapping) else [(None, each) for each in given]
        models: dict[str, Any] = {}
        for key, each in [*pairs, *((None, each) for each in used)]:
            if not is_model(each):
                raise InputError(
                    f"models: found {described(each)}, expected a function marked with @reliopt.model, "
                    "or a model class"
                )
            name = name_of(each) if key is None else key
            if not (isinstance(name, str) and name.isidentifier()):
                raise InputError(f"models: found {described(name)} as a key, expected a name without dots")
            if models.setdefault(name, each) is not each:
                raise InputError(
                    f"models: two of them are called '{name}'; rename one, with name= or in a dict"
                )
        return cls(models)

    def only(self, names: Iterable[str]) -> GivenModels:
        return GivenModels({name: self.models[name] for name in names if name in self.models})

    def identities(self) -> dict[str, str]:
        """A digest of each as it is now, with all that it reads."""
        return {name: _identity(name, each) for name, each in self.models.items()}

    @contextmanager
    def at_work(self) -> Iterator[None]:
        """What the models change in this block is no edit."""
        before = self._digests()
        try:
            yield
        finally:
            for old, new in zip(before, self._digests(), strict=True):
                if new != old and new not in _as_before_run:
                    _as_before_run[new] = _as_before_run.get(old, old)

    def _digests(self) -> list[str]:
        return [_reach(each).digest for each in self.models.values()]

    def mind_redefinitions(self) -> None:
        for name, each in self.models.items():
            now = getattr(sys.modules.get(each.__module__), each.__qualname__, each)
            if now is not each and is_model(now) and _reach(now).digest != _reach(each).digest:
                warn(
                    f"{name} has been defined again since the study was loaded, and the study still has the "
                    "earlier one; call load_study again to use the new one"
                )

    def can_travel(self) -> bool:
        try:
            self.__reduce__()
        except InputError:
            return False
        return True

    def __reduce__(self) -> tuple[Any, ...]:
        """The user's own code goes by value, so that a worker needs none of its files and runs no other."""
        if not self.models:
            return _unpack, ()
        reaches = [_reach(each) for each in self.models.values()]
        modules = {name: module for reach in reaches for name, module in reach.modules.items()}
        imported = {name: sys.modules[name] for reach in reaches for name in reach.imported}
        try:
            return _unpack, (sys.version_info[:2], dumps((self.models, imported), modules.values()), None)
        except Exception:  # a module holds something that cannot be sent; a worker may still import it
            try:
                return _unpack, (sys.version_info[:2], dumps((self.models, {})), self._digests())
            except Exception as error:
                name = culprit({name: value for reach in reaches for name, value in reach.globals.items()})
                what = f"`{name}`, which" if name else "something that"
                raise InputError(
                    f"{' or '.join(self.models)} cannot be sent to a worker, because of {what} it "
                    f"reads ({explain(error)}); make that inside the function, or give workers=0"
                ) from error


def _reach(model: Any) -> Reach:
    try:
        return Reach(model)
    except RecursionError:
        unknown = Reach(uuid.uuid4().hex)
        warn(f"{name_of(model)} reads data that is nested too deeply to compare, so its runs cannot resume")
        return unknown


def _identity(name: str, model: Any) -> str:
    reach = _reach(model)
    digest = _as_before_run.get(reach.digest, reach.digest)
    for what in dict.fromkeys(reach.opaque):
        warn(f"{name} reads {what}, in which a change cannot be seen; after one, run into a new folder")
    _mind_stale_memory(name, digest, reach)
    roots = sorted(
        {Path(text).resolve() for text in read_paths(_trees(reach), reach.texts) if _is_file(text)}
    )
    if not is_own(model.__module__):
        roots += packages.locate(model.__module__).values()
    return f"code {digest}" + (f", files {packages.digest_of(roots)}" if roots else "")


def _is_file(text: str) -> bool:
    return os.path.isfile(text)  # noqa: PTH113 (it never raises)


def _trees(reach: Reach) -> Iterator[ast.AST]:
    for function in reach.functions:
        with suppress(OSError, TypeError):
            yield parse(textwrap.dedent(inspect.getsource(function.__code__)))


def _mind_stale_memory(name: str, digest: str, reach: Reach) -> None:
    """Python itself holds on to things after an edit: cached results, compiled code and imported modules."""
    files = {
        module.__file__: (module.__spec__, packages.digest_of([Path(module.__file__)]))
        for module in reach.modules.values()
        if getattr(module, "__file__", None) and module.__file__
    }
    earlier, earlier_files = _last_seen.get(name, ("", {}))
    if digest != earlier:
        for cached in reach.caches:
            getattr(cached, "cache_clear", getattr(cached, "recompile", lambda: None))()
    else:
        for path in files.keys() & earlier_files.keys():
            (spec, content), (earlier_spec, earlier_content) = files[path], earlier_files[path]
            if spec is earlier_spec and content != earlier_content:
                warn(
                    f"{path} has been edited, but {name} still runs what Python imported; reload that module"
                )
                files[path] = earlier_files[path]
    _last_seen[name] = digest, files


def _unpack(
    python: tuple[int, ...] = (), content: bytes = b"", digests: list[str] | None = None
) -> GivenModels:
    """On a worker, which may have served another run before."""
    while _received:
        sys.modules.pop(_received.pop(), None)
    if not content:
        return GivenModels()
    try:
        if python != sys.version_info[:2]:
            raise InputError(f"its Python is not {python[0]}.{python[1]}, as this run's is")
        models, imported = pickle.loads(content)
    except Exception as error:
        raise InputError(f"it cannot load the models that were given in Python: {explain(error)}") from error
    sys.modules.update(imported)
    _received.extend(imported)
    given = GivenModels(models)
    if digests is not None and digests != given._digests():
        raise InputError(f"the modules that {' or '.join(models)} uses are not the same there as here")
    return given
