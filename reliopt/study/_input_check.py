"""Finding bad inputs before a run, without evaluating any model."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from pydantic import ValidationError

from reliopt.errors import explain, redirect_warnings
from reliopt.evaluation import Computed, FormulaStep, Graph, ModelStep, Part, Place, Unknown, Values
from reliopt.formulas import Frame, Kind, distinct
from reliopt.study._problems import Problems

_TRIAL_DESIGNS = 200


def check_inputs(graph: Graph, problems: Problems) -> None:
    """Build each model for designs from all over the space: a complaint about them all is an error."""
    if not graph.models:
        return
    coordinates = np.random.default_rng(0).random((_TRIAL_DESIGNS, len(graph.variables)))
    coordinates[1:3] = [[0], [1]]
    for index, each in enumerate(graph.variables):
        column, size = coordinates[:, index], each.variable.size
        column[:] = each.variable.locate(column) if size is None else np.minimum(column * size, size - 1) // 1
    frame = graph.frame(coordinates)
    unknown = {model.name for model in graph.models}
    unknown |= {each.outline.name for each in graph.uncertainty.inputs} if graph.uncertainty else set()
    with np.errstate(all="ignore"), redirect_warnings(lambda message: None):
        for step in graph.steps:
            if isinstance(step, FormulaStep) and not step.definition.sources & unknown:
                frame.values[step.name] = step.definition.run(frame)
            elif isinstance(step, ModelStep):
                for place, cause in _always_wrong(step, frame, unknown):
                    if not problems.rests_on_a_guess(place):
                        problems.add(place, cause)


def _always_wrong(step: ModelStep, frame: Frame, unknown: set[str]) -> list[tuple[Place, str]]:
    values: Values = {}
    for leaf in step.inputs.leaves():
        if not leaf.formula.sources & unknown:
            leaf.collect(frame, values)
    common: list[tuple[Place, str]] | None = None
    for row in range(_TRIAL_DESIGNS if values else 1):
        found = [(place, cause) for _, place, cause in _complaints(step, values, row)]
        common = found if common is None else [complaint for complaint in common if complaint in found]
        if not common:
            break
    return [*(common or []), *_wrong_in_files(step, values, frame)]


def _wrong_in_files(step: ModelStep, values: Values, frame: Frame) -> Iterator[tuple[Place, str]]:
    """A slip in a file that only some designs pick is an error too, and not just those designs' failure."""
    paths = [value for leaf, value in values.items() if leaf.formula.kind is Kind.TEXT]
    for row in sorted({row for path in paths for row in distinct([path], frame.active)[0].tolist()}):
        for part, place, cause in _complaints(step, values, row):
            if place.file != step.inputs.place.file and next(part.leaves(), None) is None:
                yield place, cause


def _complaints(step: ModelStep, values: Values, row: int) -> list[tuple[Part, Place, str]]:
    try:
        inputs = step.inputs.build(values, row, [])
    except Exception as error:
        return [(step.inputs, step.inputs.place, explain(error))]
    try:
        step.type.model.model_validate(inputs)
    except ValidationError as failure:
        causes: dict[Place, tuple[Part, Place, str]] = {}
        for part, place, cause in step.complaints(failure, values, row):
            # A check across a group's fields would take a stand-in among them for an input that was left out.
            if not (place == part.place and _has_stand_in(part, values)) and "found None" not in cause:
                causes.setdefault(place, (part, place, cause))
        return list(causes.values())[:20]
    except Exception:  # a validator may trip over a stand-in; a run shows any real fault
        pass
    return []


def _has_stand_in(part: Part, values: Values) -> bool:
    parts = [each for _, each in part.named("")]
    return any(
        isinstance(each, Unknown) or (isinstance(each, Computed) and each not in values) for each in parts
    )
