"""The study of a stored run, from run.db alone. Nothing that run.db holds is ever run as code."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import Any

from reliopt.errors import InputError, redirect_warnings, warn
from reliopt.extension import DISTRIBUTION, GivenModels, PluginFile, Registry
from reliopt.runs._identity import CORE, PLUGIN_FILES, code_identity, is_code
from reliopt.store import Run
from reliopt.study import Source, Study


def study_of(
    run: Run,
    *,
    plugins: Iterable[str | os.PathLike[str]] = (),
    models: Any = (),
    allow_commands: bool = False,
) -> Study:
    """With the run's settings, its data and its `[search]`. No file but `plugins` is read.

    Its plugin files and Python models must be given again, as they were. With another version of reliopt
    there is a warning, since results may then differ from the stored ones.
    """
    files = tuple(PluginFile.read(os.fspath(plugin)) for plugin in plugins)
    stored = {name: data for name, data in run.files().items() if not name.startswith(PLUGIN_FILES)}
    given = GivenModels.of(models)
    registry = Registry(files, given)
    _require_models(run, registry)
    source = Source(
        run.study_file, "", stored, run.settings, files, allow_commands, models=given, draws=run.search.draws
    )
    with redirect_warnings(lambda message: None):  # the run has them
        study = Study(source, None, registry)
    study.search = run.search
    _compare_code(run, study)
    return study


def _require_models(run: Run, registry: Registry) -> None:
    problems = []
    for use in sorted(set(run.outline.models.values()) - registry.models.keys()):
        plugin = use.rpartition(".")[0]
        if any(each.name == plugin for each in registry.plugins):
            continue  # it is broken, or lacks the model, and the loader says which
        if not plugin:
            advice = f"was given in Python, so make this call there, with models=[{use}]"
        elif run.identity.get(f"the plugin {plugin}", "").startswith("source "):
            advice = f"came from a plugin file; give it again, as --plugin {plugin}.py"
        else:
            advice = f"needs the plugin '{plugin}'; install it"
        problems.append(f"{run.folder}: the run's model '{use}' {advice}")
    if problems:
        raise InputError(*problems)


def _compare_code(run: Run, study: Study) -> None:
    stored = {part: value for part, value in run.identity.items() if is_code(part)}
    differing = [part for part, value in code_identity(study).items() if stored.get(part) != value]
    ours = {
        CORE,
        *(f"the plugin {each.name}" for each in study.registry.plugins if each.origin == DISTRIBUTION),
    }
    # The first release had other digests of the same plugins.
    edited = [part for part in differing if part not in ours] if CORE in stored else []
    if edited:
        raise InputError(
            *(
                f"{run.folder}: {part} has changed since the run was made; give it as it was, or run the "
                "study again"
                for part in edited
            )
        )
    if differing:
        warn(f"{run.folder} was made by another version of reliopt; to be sure of its results, run it again")
