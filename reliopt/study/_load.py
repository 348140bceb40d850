"""`load_study`: from what a user names to a `Study`."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from reliopt.arguments import checked
from reliopt.errors import InputError, warn
from reliopt.extension import GivenModels, PluginFile
from reliopt.study._from_python import Written
from reliopt.study._source import DICT_FILE, STUDY_FILE, Source
from reliopt.study._study import Study


@checked
def load_study(
    path: str | os.PathLike[str] | Mapping[str, Any],
    *,
    set: Mapping[str, Any] | None = None,
    plugins: Iterable[str | os.PathLike[str]] = (),
    models: Any = (),
    allow_commands: bool = False,
) -> Study:
    """Read and check a study: a file, the study.toml in a folder, or a dict with the same content.

    All errors come in one `InputError`. `set` changes constants, or holds variables at one value. `plugins`
    are Python files, as for --plugin, and `models` a list of decorated functions and model classes.
    """
    written = Written()
    settings = written.settings(set or {})
    if isinstance(path, Mapping):
        written.study(path)
        name, label, folder = DICT_FILE, "", Path.cwd()
    elif "\n" in os.fspath(path):
        raise InputError("load_study(): found a study's text; give its path, or the dict from tomllib.loads")
    else:
        file = Path(path)
        if os.path.isdir(file):  # noqa: PTH112 (pathlib raises for a path that it may not look at)
            file /= STUDY_FILE
        name, label, folder = file.name, file.parent.as_posix(), file.parent.resolve()
    files = tuple(PluginFile.read(Path(plugin)) for plugin in plugins)
    given = GivenModels.of(models, written.models)
    study = Study(Source(name, label, written.files, settings, files, allow_commands, models=given), folder)
    for frame, keys in written.inputs.items():
        if frame not in study.source.files:
            raise InputError(
                f"{replace(study.place, keys=keys)}: found a DataFrame, but this input takes no table; "
                "annotate a function's parameter with pandas.DataFrame or reliopt.Table"
            )
    for message in study.outline.warnings:
        warn(message)
    return study


def with_current_code(study: Study) -> Study:
    """The study with its code as it is now: a notebook may hold it while that is edited."""
    registry = study.registry.current()
    registry.given.mind_redefinitions()
    if registry is not study.registry:
        return Study(replace(study.source, plugins=registry.files), study.folder, registry)
    study.forget_live_results()
    return study
