"""Evaluating a design without its planned replacements, which no finite replacement age can stand for."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from reliopt.evaluation._batch import Batch
from reliopt.evaluation._graph import Graph
from reliopt.evaluation._input_tree import Computed
from reliopt.formulas import Formula
from reliopt.outline import Evaluations, Floats

_AGE = "replace_at"
"""The input of a model, and the argument of `cost_rate`, for which infinity means never."""


def replacement_ages(graph: Graph) -> dict[str, list[Formula]]:
    """The variables that set a replacement age and nothing else of that part, each with the ages it sets."""
    ages: dict[str, list[Formula]] = {}
    excluded = set(graph.objectives)
    for own, others in (*_in_models(graph), *_in_formulas(graph)):
        excluded.update(*(other.sources for other in others))
        for each in graph.variables:
            if each.objects is None and each.variable.name in own.sources:
                ages.setdefault(each.variable.name, []).append(own)
    return {name: formulas for name, formulas in ages.items() if name not in excluded}


def _in_models(graph: Graph) -> Iterator[tuple[Formula, Sequence[Formula]]]:
    for model in graph.models:
        ages = [
            part
            for name, part in model.inputs.named(model.name)
            if isinstance(part, Computed) and name.endswith(f".{_AGE}")
        ]
        others = [leaf.formula for leaf in model.inputs.leaves() if leaf not in ages]
        yield from ((age.formula, others) for age in ages)


def _in_formulas(graph: Graph) -> Iterator[tuple[Formula, Sequence[Formula]]]:
    pending, seen = graph.formulas, set[Formula]()
    while pending:
        formula = pending.pop()
        if formula not in seen and formula.operation:
            seen.add(formula)
            pending += formula.operation.parts
            if formula.operation.name == "cost_rate":
                life, age, *costs = formula.operation.parts
                yield age, [life, *costs]


def run_to_failure(
    graph: Graph, variable: str, points: Floats, seed: int, replicate: int
) -> Evaluations | None:
    """Designs with `variable` infinite. None if that leaves an age finite, as `min(age, 9000)` would."""
    batch = Batch(graph, points, seed, replicate)
    batch.frame.values[variable] = np.full(len(batch.frame.active), np.inf)
    result = batch.run()
    with np.errstate(all="ignore"):
        ages = [age.run(batch.frame) for age in replacement_ages(graph)[variable]]
    return result if all(np.all(np.isposinf(age) | ~batch.frame.active) for age in ages) else None
