"""One `[models.NAME]`: which model it is, and what is settled about it before it is called."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from pydantic import TypeAdapter, ValidationError

from reliopt.errors import InputError, nearest, redirect_warnings, warn
from reliopt.evaluation import Branch, Computed, Fixed, ModelStep, shown
from reliopt.extension import ModelType, Registry, Slot, slots
from reliopt.formulas import Formula, extent_of, in_unit, only_hours_explain
from reliopt.study._declarations import Declaration
from reliopt.study._limits import MAX_LABEL
from reliopt.study._model_inputs import InputReader
from reliopt.study._namespace import Namespace
from reliopt.study._problems import Reported
from reliopt.units import factor, hours_in, is_physical

_LONG_UNIT_HOURS = 700.0
"""Months and years: only with these could a study have given a model its times in the life's unit."""
_DOUBTFUL_HOURS = 100.0
"""No horizon beside a life in years is likely to be so few hours."""


def read_model(
    declaration: Declaration, namespace: Namespace, registry: Registry, allow_commands: bool
) -> ModelStep:
    name, table, place, problems = declaration.name, declaration.value, declaration.place, namespace.problems
    if not isinstance(table, dict):
        raise InputError(f"found {shown(table)}, expected a section, [models.{name}]")
    inputs = {key: value for key, value in table.items() if key != "for" or not declaration.member}
    use, model = inputs.pop("use", None), None
    if inputs.pop("options", None) is not None:
        problems.add(place / "options", "'options' is reserved, and takes nothing yet")
    with problems.at(place / "use"):
        if not isinstance(use, str):
            slip = nearest("use", inputs)
            raise InputError(
                'say which model this is, as use = "plugin.model"' + (f", not '{slip}'" if slip else "")
            )
        model = registry.model(use)
        if model.model.runs_commands and not allow_commands:
            raise InputError(
                f"{use} runs a program on this computer; if you trust the study, add --allow-commands"
            )
    label = ""
    if model and "label" not in slots(model.model) and model.model.model_config.get("extra") != "allow":
        label = inputs.pop("label", "")
        if not isinstance(label, str) or len(label) > MAX_LABEL:
            raise InputError(f"label: found {shown(label)}, expected text of at most {MAX_LABEL} characters")
    reader = InputReader(namespace)
    tree = reader.group(inputs, model.model if model else None, place, Slot())
    if model is None:
        raise Reported
    _mind_measures(reader.lives, reader.times)
    lives, bare = _in_one_long_unit(reader.lives), [life for life in reader.lives if not life.unit]
    # No unit changes 0, or for ever.
    times = [time for time in reader.times if time.sources or time.value() not in (0, math.inf)]
    is_shared = bool(lives and _shares_their_unit(times, bare, lives))
    if is_shared:
        tree = InputReader(namespace, keeps_lives=True).group(inputs, model.model, place, Slot())
    step = ModelStep(name, model, tree, _is_uncertain(model, tree), declaration.label(label))
    unit = _life_unit(step)
    if lives and is_shared and unit == "h":
        step.as_given = lambda life: replace(life, unit=lives.unit, extent=lives.extent)
    elif lives and not times and not bare and unit == "h":
        # It only combines lives, as a network does, so its own is in their unit.
        step.as_given = lambda life: replace(in_unit(life, lives.unit or "h"), extent=lives.extent)
    else:
        step.as_given = lambda life: replace(life, unit=unit)
    return step


def _mind_measures(lives: Sequence[Formula], times: Sequence[Formula]) -> None:
    """Warn of a life in km or cycles beside a time that has a unit."""
    timed = next((each for each in (*times, *lives) if each.unit and hours_in(each.unit)), None)
    other = next(
        (each for each in lives if each.unit and is_physical(each.unit) and not hours_in(each.unit)), None
    )
    if timed and other:
        warn(
            f"{other.name} is in {other.unit}, and a time beside it in {timed.unit}, so each {other.unit} "
            f"counts as an hour; divide the life's scale by the {other.unit} that are run in an hour"
        )


def _in_one_long_unit(lives: Sequence[Formula]) -> Formula | None:
    """One that stands for all, if a header puts them in years, say."""
    lives = [life for life in lives if life.unit]
    if not lives or any(
        life.is_stated or factor(life.unit or "", lives[0].unit or "") != 1 for life in lives
    ):
        return None
    if (hours_in(lives[0].unit or "h") or 0) < _LONG_UNIT_HOURS:
        return None
    return replace(lives[0], extent=extent_of(scale for life in lives for scale in life.extent))


def _shares_their_unit(times: Sequence[Formula], bare_lives: Sequence[Formula], lives: Formula) -> bool:
    """Whether the study works in the lives' unit throughout, also where the model says hours."""
    bare = [*times, *bare_lives]
    if not bare or any(each.unit or not each.extent for each in bare):
        return False
    longest = max(times or bare, key=lambda time: time.extent[-1])
    is_shared = not any(only_hours_explain(each, lives) for each in bare)
    if is_shared or longest.extent[-1] < _DOUBTFUL_HOURS:
        warn(
            f"{lives.name} is in {lives.unit}, and the times beside it have no unit, so they are taken to "
            f"be in {lives.unit if is_shared else 'h'}; say which you mean, as "
            f'"{longest.extent[-1]:g} {lives.unit}" or "{longest.extent[-1]:g} h"'
        )
    return is_shared


def _is_uncertain(model: ModelType, inputs: Branch) -> bool:
    if not model.uncertain_parameters:
        return False
    declared, given = model.model.model_fields.get("uncertain"), inputs.children.get("uncertain")
    if isinstance(given, Computed):
        raise InputError("uncertain: this must be the same for every design")
    if isinstance(given, Fixed):
        with suppress(ValidationError):  # the model's own check tells of it
            return TypeAdapter(bool).validate_python(given.value)
    return declared is None or declared.default is True


def _life_unit(step: ModelStep) -> str:
    if not step.type.has_life_unit:
        return "h"
    fixed = {
        key: part.build({}, 0, [])
        for key, part in step.inputs.children.items()
        if next(part.leaves(), None) is None
    }
    model: Any = step.type.model
    # Inputs that follow the design are not known yet, so the model may not pass its own checks.
    for build in (model.model_validate, lambda inputs: model.model_construct(**inputs)):
        with suppress(Exception), redirect_warnings(lambda message: None):
            return str(build(fixed).life_unit())
    return "h"
