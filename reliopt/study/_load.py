"""`load_study`: from what a user names to a `Study`."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from reliopt.errors import warn
from reliopt.extension import PluginFile
from reliopt.study._source import STUDY_FILE, Source
from reliopt.study._study import Study


def load_study(
    path: str | os.PathLike[str],
    *,
    set: Mapping[str, Any] | None = None,
    plugins: Iterable[str | os.PathLike[str]] = (),
    allow_commands: bool = False,
) -> Study:
    """Read and check a study file, or the study.toml in a folder. All errors come in one `InputError`.

    `set` changes constants, or holds variables at one value. `plugins` are Python files, as for --plugin.
    """
    file = Path(path)
    if os.path.isdir(file):  # noqa: PTH112 (pathlib raises for a path that it may not look at)
        file /= STUDY_FILE
    files = tuple(PluginFile.read(Path(plugin)) for plugin in plugins)
    source = Source(file.name, file.parent.as_posix(), {}, dict(set or {}), files, allow_commands)
    study = Study(source, file.parent.resolve())
    for message in study.outline.warnings:
        warn(message)
    return study


def with_current_code(study: Study) -> Study:
    """The study with its plugins as they are now: a notebook may hold it while they are edited."""
    registry = study.registry.current()
    if registry is study.registry:
        return study
    return Study(replace(study.source, plugins=registry.files), study.folder, registry)
