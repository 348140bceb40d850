"""The check for plugin authors: `check_model(Beam, side=20)` in a test."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np
from pydantic import BaseModel

from reliopt.arguments import checked
from reliopt.errors import InputError, explain, redirect_warnings
from reliopt.extension import Figure, Infeasible, Model, ModelType, entries
from reliopt.inputs import is_unit
from reliopt.life import Life

__all__ = ["check_model"]

_TIMES = np.logspace(-3, 9, 49)
_CURRENCY = r"\b[A-Z]{3}\b|[$€£¥]"


@checked
def check_model(
    model: type[Model] | Model | Callable[..., Any], /, *examples: Mapping[str, Any] | Model, **inputs: Any
) -> None:
    """Check that a model keeps the contract, or raise an AssertionError that lists what it breaks.

    Give a class or a function with one or more sets of inputs, as dicts or keywords, or give an instance.
    This checks its description, its units and its outputs; that it repeats itself, from its generator
    if it samples; that it leaves its inputs alone; its figures; and that its batch method agrees.
    """
    given = [*([model] if isinstance(model, Model) else []), *examples, *([inputs] if inputs else [])]
    name = getattr(model, "__name__", type(model).__name__)
    with redirect_warnings(lambda message: None):
        try:
            declared = ModelType.of(name, type(model) if isinstance(model, Model) else model)
        except InputError as error:
            raise AssertionError(str(error)) from None
        kind = declared.model
        if not given and any(field.is_required() for field in kind.model_fields.values()):
            raise AssertionError(
                f"{name} has required inputs: give an example, as check_model({name}, name=value)"
            )
        instances = [kind.model_validate(example) for example in given or [{}]]
        problems = [*_declarations(declared), *_behaviour(declared, instances)]
    if problems:
        raise AssertionError("\n- ".join([f"{name} breaks the model contract:", *dict.fromkeys(problems)]))


def _declarations(declared: ModelType) -> Iterator[str]:
    if not declared.description:
        yield "it has no docstring, which `reliopt models` shows as its description"
    groups = [group for group in (declared.model, declared.returns) if issubclass(group, BaseModel)]
    for entry in (entry for group in groups for entry in entries(group)):
        if not (is_unit(entry.unit) or is_unit(re.sub(_CURRENCY, "1", entry.unit))):
            yield f"the unit '{entry.unit}' of {entry.name} is not known"


def _behaviour(declared: ModelType, instances: list[Model]) -> Iterator[str]:
    results = []
    for instance in instances:
        before = _leaves(instance, "inputs")
        result, again = _evaluate(declared, instance), _evaluate(declared, instance)
        results.append(result)
        if isinstance(result, Infeasible):
            continue
        if isinstance(result, Exception):
            yield f"evaluate raised {explain(result)}"
        elif not isinstance(result, declared.returns):
            yield f"evaluate returned {type(result).__name__}, not {declared.returns.__name__}"
        else:
            yield from _values(result)
            yield from _figures(instance, result)
            if (output := _difference(_leaves(result), _leaves(again), 0)) is not None:
                advice = (
                    "draw from `rng` alone"
                    if declared.samples
                    else "a model that samples declares evaluate(self, rng)"
                )
                yield f"{output} changes when the same inputs are evaluated again; {advice}"
        if (changed := _difference(before, _leaves(instance, "inputs"), 0)) is not None:
            yield f"evaluate changes {changed}, which other designs share"
    if all(isinstance(result, Infeasible) for result in results):
        yield "every example is infeasible, so its outputs cannot be checked"
    if declared.batches:
        yield from _batch(declared, instances, results)


def _evaluate(declared: ModelType, instance: Model) -> Any:
    try:
        return instance.evaluate(*([np.random.default_rng(1)] if declared.samples else []))
    except Exception as error:
        return error


def _values(result: Any) -> Iterator[str]:
    for name, value in _leaves(result).items():
        if isinstance(value, float) and math.isnan(value):
            yield f"{re.sub(r'[.][0-9]+$', '', name)} is NaN"
    if isinstance(result, Life):
        reliability = np.asarray(result.reliability(_TIMES))
        if (reliability < 0).any() or (reliability > 1).any() or (np.diff(reliability) > 1e-12).any():
            yield "the reliability of its life must lie between 0 and 1, and never rise"


def _figures(instance: Model, result: Any) -> Iterator[str]:
    try:
        for figure in instance.figures(result):
            Figure.model_validate(figure)
    except Exception as error:
        yield f"figures raised {explain(error)}"


def _batch(declared: ModelType, instances: list[Model], results: list[Any]) -> Iterator[str]:
    try:
        # Twice over, so that even one example makes a batch.
        together = list(declared.model.evaluate_batch(instances * 2))
    except Exception as error:
        yield f"evaluate_batch raised {explain(error)}"
        return
    if len(together) != 2 * len(instances):
        yield f"evaluate_batch gave {len(together)} results for {2 * len(instances)} models"
        return
    for alone, batched in zip(results * 2, together, strict=True):
        if (output := _difference(_leaves(alone), _leaves(batched), 1e-9)) is not None:
            yield f"evaluate_batch and evaluate disagree on {output}"


def _leaves(value: Any, name: str = "result") -> dict[str, Any]:
    """Every plain value in a result, by its dotted name. A life counts by its reliabilities."""
    if isinstance(value, Exception):
        return {name: type(value).__name__}
    if isinstance(value, Life):
        return _leaves(value.reliability(_TIMES), f"{name}.reliability")
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, BaseModel | Mapping | list | tuple):
        members = enumerate(value) if isinstance(value, list | tuple) else dict(value).items()
        return {
            path: leaf for key, member in members for path, leaf in _leaves(member, f"{name}.{key}").items()
        }
    return {name: value} if isinstance(value, int | float | str | None) else {}


def _difference(first: Mapping[str, Any], second: Mapping[str, Any], tolerance: float) -> str | None:
    for name in {**first, **second}:
        one, other = first.get(name), second.get(name)
        if isinstance(one, float) and isinstance(other, float):
            if not (math.isclose(one, other, rel_tol=tolerance) or (math.isnan(one) and math.isnan(other))):
                return name
        elif one != other:
            return name
    return None
