"""The hooks that a plugin may implement."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import pluggy

if TYPE_CHECKING:
    from reliopt.extension._models import Model
    from reliopt.extension._search import SearchMethod

hookspec = pluggy.HookspecMarker("reliopt")
hookimpl = pluggy.HookimplMarker("reliopt")


@hookspec
def reliopt_models() -> Mapping[str, type[Model]]:  # type: ignore[empty-body]
    """Return model classes by name. A study calls the model `beam` of the plugin `acme` `acme.beam`."""


@hookspec
def reliopt_search_methods() -> Mapping[str, type[SearchMethod]]:  # type: ignore[empty-body]
    """Return search method classes by the name that `--method` takes. `plugin.name` works as well."""
