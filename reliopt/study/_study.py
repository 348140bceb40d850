"""A loaded study."""

from __future__ import annotations

import hashlib
import json
import math
import os
import time
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import ValidationError

from reliopt.errors import InputError, RunError, explain, redirect_warnings, warn
from reliopt.extension import Figure, PluginFile, Registry
from reliopt.inputs import decode_text
from reliopt.study._batch import Batch
from reliopt.study._evaluations import Evaluations, Status
from reliopt.study._files import Files
from reliopt.study._graph import Named
from reliopt.study._loader import Loader
from reliopt.study._outline import Floats
from reliopt.study._outputs import plain
from reliopt.study._schema import Search, cause

STUDY_FILE = "study.toml"


@dataclass(frozen=True)
class Source:
    """All that a study is made from. A worker builds the same study from this, with no disk."""

    file: str
    label: str
    """The study's folder, as the user named it."""
    files: Mapping[str, bytes] = field(default_factory=dict, repr=False)
    settings: Mapping[str, Any] = field(default_factory=dict)
    plugins: tuple[PluginFile, ...] = ()
    allow_commands: bool = False


@dataclass(frozen=True)
class Evaluation:
    """One design's results."""

    design: dict[str, Any]
    metrics: dict[str, Any]
    models: dict[str, dict[str, Any]]
    """Each model's outputs. A reliability model has the one output `life`, in words."""
    feasible: bool
    reasons: list[str]
    """Why the design is infeasible, if it is."""


class Study:
    """A study that has passed its checks. Get one from `reliopt.load_study`."""

    def __init__(self, source: Source, folder: Path | None = None, registry: Registry | None = None) -> None:
        self.folder = folder
        self.registry = registry or Registry(source.plugins)
        files = Files(folder, source.files, source.label)
        loaded = Loader(source.file, files, self.registry, source.settings, source.allow_commands)
        self.source = replace(source, files=files.used)
        self.outline = loaded.outline
        self.search = loaded.search
        self.place = loaded.place
        self._document = loaded.document
        self._graph = loaded.graph

    @property
    def title(self) -> str:
        return self.outline.title or self.name

    @property
    def name(self) -> str:
        """The file's name, or its folder's if the file is called study.toml."""
        is_default = self.source.file == STUDY_FILE and self.folder is not None
        return self.folder.name if self.folder and is_default else Path(self.source.file).stem

    def evaluate(self, values: Mapping[str, Any] | None = None, /, **named: Any) -> Evaluation:
        """Evaluate one design, given a value for each variable and for any constants to change.

        `seed` is the seed of the models that sample, unless the study has a name `seed` of its own.
        An infeasible design is a result; a design that fails raises.
        """
        variables = [variable.name for variable in self.outline.variables]
        settable = [*variables, *self._document.get("constants", {})]
        seed = None if "seed" in settable else named.pop("seed", None)
        return self.evaluate_design({**(values or {}), **named}, seed)

    def evaluate_design(self, values: Mapping[str, Any], seed: int | None = None) -> Evaluation:
        variables = {variable.name for variable in self.outline.variables}
        study = self.with_settings({name: value for name, value in values.items() if name not in variables})
        batch = Batch(study._graph, study._point(values), study.searching(seed=seed).seed)
        result = batch.run()
        reasons = result.reasons(study.outline, 0)
        for message in dict.fromkeys((result.text("warnings")[0] or "").splitlines()):
            warn(message)
        if result.failed[0]:
            raise (InputError if result.status[0] == Status.REFUSED else RunError)(
                f"{self.place}: {reasons[0]}"
            )
        row = {name: column.tolist()[0] for name, column in result.table(study.outline).items()}
        outputs = {}
        for name, outcomes in batch.outcomes.items():
            if (outcome := outcomes.values[np.ravel(outcomes.index)[0]]) and outcome.result is not None:
                given = plain(outcome.result)
                outputs[name] = given if isinstance(given, dict) else {"life": given}
        return Evaluation(
            design={name: value for name, value in row.items() if name in variables},
            metrics={name: value for name, value in row.items() if name not in variables},
            models=outputs,
            feasible=not reasons,
            reasons=reasons,
        )

    def with_settings(self, settings: Mapping[str, Any]) -> Study:
        """The same study with other values for some constants, or with some variables held at one value."""
        if not settings:
            return self
        study = Study(
            replace(self.source, settings={**self.source.settings, **settings}), self.folder, self.registry
        )
        for message in study.outline.warnings:
            if message not in self.outline.warnings:
                warn(message)
        return study

    def searching(self, **changes: Any) -> Search:
        """The study's `[search]`, with those of `changes` that are not None."""
        given = {key: plain(value) for key, value in changes.items() if value is not None}
        try:
            return Search.model_validate({**self.search.model_dump(), **given})
        except ValidationError as failure:
            raise InputError(*(f"{error['loc'][0]}: {cause(error)}" for error in failure.errors())) from None

    def _point(self, values: Mapping[str, Any]) -> Floats:
        point, problems = [], []
        for variable in self.outline.variables:
            try:
                if variable.name not in values and variable.size != 1:
                    raise InputError(f"it needs a value: {variable.describe()}")
                point.append(variable.position(values[variable.name]) if variable.name in values else 0)
            except InputError as error:
                problems.append(f"{self.place / 'variables' / variable.name}: {error}")
        if problems:
            raise InputError(*problems)
        return np.array([point], dtype=float).reshape(1, len(point))

    def evaluate_points(
        self, points: Floats, seed: int, replicate: int = 0, seconds: float = math.inf
    ) -> Evaluations:
        """Evaluate rows of points; after `seconds`, only as many of the first as are in hand."""
        return Batch(self._graph, points, seed, replicate, time.monotonic() + seconds).run()

    def figures(self, point: Floats, seed: int) -> list[tuple[str, Figure]]:
        """The models' own pictures of one design, by model. No external program is run for them."""
        models = self._graph.models
        commands = {model.name for model in models if model.type.model.runs_commands}
        drawing = [model for model in models if model.type.draws and not model.sources & commands]
        needed = frozenset[str]().union(*(model.sources for model in drawing))
        unneeded = {model.name for model in models} - needed
        batch = Batch(self._graph, point[np.newaxis], seed)
        batch.run(
            step
            for step in self._graph.steps
            if not (step.definition.sources if isinstance(step, Named) else step.sources) & unneeded
        )
        figures = []
        for model in drawing:
            outcome = batch.outcomes[model.name].values[0]
            if outcome is not None and outcome.result is not None:
                try:
                    with redirect_warnings(lambda message: None):
                        drawn = [
                            Figure.model_validate(figure) for figure in outcome.model.figures(outcome.result)
                        ]
                    figures += [(model.name, figure) for figure in drawn]
                except Exception as error:
                    warn(f"{model.name}: its figures could not be drawn: {explain(error)}")
        return figures

    def forget(self) -> None:
        """Have the models evaluate afresh what they have already answered."""
        for model in self._graph.models:
            model.forget()

    def groups(self) -> tuple[tuple[int, ...], ...]:
        return self._graph.groups()

    def plugins(self) -> dict[str, str]:
        """The version and source digest of each plugin whose models the study uses."""
        used = (self.registry.plugin_of(use) for use in self.outline.models.values())
        return {plugin.name: plugin.identity() for plugin in used}

    def record(self) -> dict[str, Any]:
        """The study as a report quotes it."""
        source = self.source
        text = decode_text(source.files[source.file], source.file)
        return {"title": self.title, "file": source.file, "text": text, "settings": plain(source.settings)}

    def identity(self) -> dict[str, str]:
        """Each thing that decides a design's results, by the words in which to say that it differs."""
        sections = {key: value for key, value in self._document.items() if key not in ("search", "format")}
        return {
            **{
                f"[{key}] in the study": _digest(json.dumps(value, default=str).encode())
                for key, value in sections.items()
            },
            **{
                f"the file {name}": _digest(data)
                for name, data in self.source.files.items()
                if name != self.source.file
            },
            **{f"--set {name}": str(plain(value)) for name, value in self.source.settings.items()},
            **{f"the plugin {name}": identity for name, identity in self.plugins().items()},
        }


def _digest(content: bytes) -> str:
    return "sha256:" + hashlib.sha256(content).hexdigest()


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
