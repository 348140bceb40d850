"""`Study`, the public face of a loaded study."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from reliopt.errors import InputError, RunError, warn
from reliopt.evaluation import Batch, plain
from reliopt.extension import Registry
from reliopt.outline import WARNINGS, Floats, Status
from reliopt.study._files import Files
from reliopt.study._reader import StudyReader
from reliopt.study._schema import overridden
from reliopt.study._source import STUDY_FILE, Source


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
    """A study that has passed its checks. Get one from `reliopt.load_study`.

    `title`, `evaluate` and `with_settings` are for users. The attributes are what a run is planned from.
    """

    def __init__(self, source: Source, folder: Path | None = None, registry: Registry | None = None) -> None:
        self.folder = folder
        self.registry = registry or Registry(source.plugins)
        files = Files(folder, source.files, source.label)
        loaded = StudyReader(source.file, files, self.registry, source.settings, source.allow_commands)
        self.source = replace(source, files=files.used)
        self.outline = loaded.outline
        self.search = loaded.search
        self.place = loaded.place
        self.document = loaded.document
        self.graph = loaded.graph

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
        settable = [*variables, *self.document.get("constants", {})]
        seed = None if "seed" in settable else named.pop("seed", None)
        return self.evaluate_design({**(values or {}), **named}, seed)

    def evaluate_design(self, values: Mapping[str, Any], seed: int | None = None) -> Evaluation:
        variables = {variable.name for variable in self.outline.variables}
        study = self.with_settings({name: value for name, value in values.items() if name not in variables})
        batch = Batch(study.graph, study._point(values), overridden(study.search, seed=seed).seed)
        result = batch.run()
        reasons = result.reasons(study.outline, 0)
        for message in dict.fromkeys((result.text(WARNINGS)[0] or "").splitlines()):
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
