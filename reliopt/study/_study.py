"""`Study`, the public face of a loaded study."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from reliopt.arguments import checked
from reliopt.errors import InputError, RunError, suggest, warn
from reliopt.evaluation import Batch, plain
from reliopt.extension import Registry
from reliopt.outline import DOUBTS, WARNINGS, Evaluations, Floats, Role, Status, split_name
from reliopt.study._declarations import by_name
from reliopt.study._files import Files
from reliopt.study._from_python import Written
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
        if not isinstance(source, Source):
            raise InputError("a Study comes from reliopt.load_study, which takes a path or a dict")
        self.folder = folder
        self.registry = registry or Registry(source.plugins, source.models)
        files = Files(folder, source.files, source.label)
        loaded = StudyReader(
            source.file, files, self.registry, source.settings, source.allow_commands, source.draws
        )
        self.source = replace(source, files=files.used)
        self.outline = loaded.outline
        self.search = loaded.search
        self.place = loaded.place
        self.document = loaded.document
        self.graph = loaded.graph

    def forget_live_results(self) -> None:
        """What a model given in Python has said may not hold any more: its globals may have been changed."""
        for step in self.graph.models:
            if step.type.name in self.source.models.models:
                step.forget()

    @property
    def title(self) -> str:
        return self.outline.title or self.name

    @property
    def name(self) -> str:
        """The file's name, or its folder's if the file is called study.toml."""
        is_default = self.source.file == STUDY_FILE and self.folder is not None
        return self.folder.name if self.folder and is_default else Path(self.source.file).stem

    @checked
    def evaluate(self, values: Mapping[str, Any] | None = None, /, **named: Any) -> Evaluation:
        """Evaluate one design, given a value for each variable and for any constants to change.

        `seed` is the seed of the models that sample, and `design` a named design to start from, unless the
        study has such a name of its own. An infeasible design is a result; a design that fails raises.
        """
        own = [
            name
            for section in ("variables", "constants", "uncertain")
            for name in self.document.get(section, {})
        ]
        seed, design = (None if name in own else named.pop(name, None) for name in ("seed", "design"))
        return self.evaluate_design({**(values or {}), **named}, seed, design)

    def evaluate_design(
        self, values: Mapping[str, Any], seed: int | None = None, design: str | None = None
    ) -> Evaluation:
        variables = [variable.name for variable in self.outline.variables]
        split = list(map(split_name, variables))
        values = by_name(
            values, lambda name: [member for family, member in split if member and family == name]
        )
        study = self.with_settings({name: value for name, value in values.items() if name not in variables})
        batch = Batch(study.graph, study._point(values, design), overridden(study.search, seed=seed).seed)
        study.forget_live_results()
        result = batch.run()
        reasons = result.reasons(study.outline, 0)
        for message in dict.fromkeys(
            "".join(result.text(each)[0] or "" for each in (WARNINGS, DOUBTS)).splitlines()
        ):
            warn(message)
        if result.failed[0]:
            raise (InputError if result.status[0] == Status.REFUSED else RunError)(
                f"{self.place}: {reasons[0]}"
            )
        row = {name: column.tolist()[0] for name, column in result.table(study.outline).items()}
        return Evaluation(
            design={name: value for name, value in row.items() if name in variables},
            metrics={name: value for name, value in row.items() if name not in variables},
            models=dict(_outputs(batch, result)),
            feasible=not reasons,
            reasons=reasons,
        )

    def with_draws(self, draws: int | None) -> Study:
        """The same study with another number of draws."""
        if draws is None or draws == self.search.draws:
            return self
        return Study(replace(self.source, draws=draws), self.folder, self.registry)

    @checked
    def with_settings(self, settings: Mapping[str, Any]) -> Study:
        """The same study with other values for some constants, or with some variables held at one value."""
        if not settings:
            return self
        written = Written()
        settings = {**self.source.settings, **written.settings(settings)}
        source = replace(self.source, settings=settings, files={**self.source.files, **written.files})
        study = Study(source, self.folder, self.registry)
        for message in study.outline.warnings:
            if message not in self.outline.warnings:
                warn(message)
        return study

    def _point(self, values: Mapping[str, Any], design: str | None) -> Floats:
        point, problems, designs = [], [], self.outline.designs
        if design is not None and design not in designs:
            raise InputError(
                f"{self.place}: there is no named design '{design}'; {suggest(str(design), designs)}"
            )
        for index, variable in enumerate(self.outline.variables):
            if design is not None and variable.name not in values:
                point.append(designs[design][index])
                continue
            try:
                if variable.name not in values and variable.size != 1:
                    raise InputError(f"it needs a value: {variable.describe()}")
                point.append(variable.position(values[variable.name]) if variable.name in values else 0)
            except InputError as error:
                family = split_name(variable.name)[0]
                problems.append(f"{self.place / 'variables' / family}{variable.name[len(family) :]}: {error}")
        if problems:
            raise InputError(*problems)
        return np.array([point], dtype=float).reshape(1, len(point))


def _outputs(batch: Batch, result: Evaluations) -> Iterator[tuple[str, dict[str, Any]]]:
    """Of each model that gave any. One that is called in each draw has the means of its numbers."""
    for name, outcomes in batch.outcomes.items():
        outcome = outcomes.values[np.ravel(outcomes.index)[0]]
        if outcome is None or outcome.result is None:
            continue
        given = plain(outcome.result)
        given = given if isinstance(given, dict) else {"life": given, **(plain(outcome.beside_life) or {})}
        if np.ndim(outcomes.index) > 1:
            given = {}
            for column, values in result.columns.items():
                if column.role is Role.OUTPUT and column.model == name:
                    group, dot, member = (column.path or "life").partition(".")
                    (given.setdefault(group, {}) if dot else given)[member or group] = values.tolist()[0]
        yield name, given
