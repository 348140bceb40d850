"""Calling one model for a batch: once for each distinct set of inputs that it has not already answered."""

from __future__ import annotations

import time
from collections.abc import Hashable
from itertools import pairwise
from typing import Any

import numpy as np

from reliopt.errors import explain
from reliopt.evaluation._draws import Draws
from reliopt.evaluation._input_tree import Values
from reliopt.evaluation._model_step import ModelStep, Outcome
from reliopt.formulas import Coded, Rows
from reliopt.outline import Status


def outcomes_for(
    step: ModelStep, values: Values, rows: list[int], seed: int, replicate: int, deadline: float
) -> list[Outcome]:
    """What the model says to each of `rows`; after `deadline`, only to the first of them."""
    found: list[Any] = []
    waiting: dict[Hashable, tuple[int, Any]] = {}
    fresh: dict[Hashable, Outcome] = {}

    def call() -> None:
        outcomes = step.evaluate(list(waiting.values()), values, seed, replicate)
        for key, outcome in zip(waiting, outcomes, strict=True):
            fresh[key] = outcome
            step.remember(key, outcome)
        waiting.clear()

    for row in rows:
        parts: list[Any] = [(seed, replicate) if step.type.samples else None]
        try:
            inputs = step.inputs.build(values, row, parts)
        except Exception as error:  # a life that cannot be made from this design's numbers
            found.append(Outcome(Status.REFUSED, reason=f"{step.name}: {explain(error)}"))
            continue
        key = tuple(map(_hashable, parts))
        outcome = step.recall(key)
        if outcome is None and key not in fresh:
            if fresh and time.monotonic() > deadline:
                break
            waiting[key] = row, inputs
            if not step.type.batches:
                call()
        found.append(key if outcome is None else outcome)
    if waiting:
        call()
    return [entry if isinstance(entry, Outcome) else fresh[entry] for entry in found]


def drawn_results(step: ModelStep, outcomes: list[Outcome], groups: Rows, draws: Draws) -> Coded:
    """An uncertain model's result in each cell. An outcome whose draws fail is replaced by its failure."""
    columns = next(each.outline.columns for each in draws.inputs if each.outline.name == step.name)
    count = len(draws.uniforms)
    cells = groups * count + draws.index
    needed, index = np.unique(cells, return_inverse=True)
    results: list[Any] = [None] * len(needed)
    bounds = np.searchsorted(needed, np.arange(len(outcomes) + 1) * count).tolist()
    for group, (start, stop) in enumerate(pairwise(bounds)):
        if outcomes[group].status is Status.DONE:
            try:
                results[start:stop] = step.results_in(
                    outcomes[group], draws.uniforms[needed[start:stop] % count][:, columns]
                )
            except Exception as error:
                outcomes[group] = step.ended(error)
    return Coded(results, index.reshape(cells.shape))


class _Identity:
    """A key for what cannot be hashed. It holds the object, so that no other can take its place in memory."""

    def __init__(self, value: Any) -> None:
        self.value = value

    def __hash__(self) -> int:
        return id(self.value)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Identity) and other.value is self.value


def _hashable(value: Any) -> Hashable:
    try:
        hash(value)
    except TypeError:
        return _Identity(value)
    return value  # type: ignore[no-any-return]
