"""Pickling the user's own code by value, for workers that cannot import it. Never for run.db."""

from __future__ import annotations

import functools
import io
from collections.abc import Iterable, Mapping
from typing import Any

from reliopt.extension._reach import is_dispatcher, is_own

_CACHED = type(functools.cache(abs))


def dumps(content: Any, by_value: Iterable[Any] = ()) -> bytes:
    import cloudpickle

    class Pickler(cloudpickle.Pickler):  # type: ignore[misc]
        def reducer_override(self, value: Any) -> Any:
            # It would go by its name, which a worker cannot look up in a notebook.
            if type(value) is _CACHED and is_own(value.__module__):
                return _cached, (value.__wrapped__, value.cache_parameters())
            if is_dispatcher(value) and is_own(value.__module__):
                return _dispatcher, (dict(value.registry),)
            return super().reducer_override(value)

    added = [each for each in by_value if each.__name__ not in cloudpickle.list_registry_pickle_by_value()]
    for module in added:
        cloudpickle.register_pickle_by_value(module)
    try:
        Pickler(buffer := io.BytesIO()).dump(content)
        return buffer.getvalue()
    finally:
        for module in added:
            cloudpickle.unregister_pickle_by_value(module)


def _cached(function: Any, parameters: dict[str, Any]) -> Any:
    return functools.lru_cache(**parameters)(function)


def _dispatcher(registry: dict[type, Any]) -> Any:
    function = functools.singledispatch(registry[object])
    for kind, implementation in registry.items():
        function.register(kind, implementation)
    return function


def culprit(values: Mapping[str, Any]) -> str | None:
    """The name of one that cannot be pickled; for choice, of no function that merely reads another."""
    for name, value in sorted(values.items(), key=lambda item: callable(item[1])):
        try:
            dumps(value)
        except Exception:
            return name
    return None
