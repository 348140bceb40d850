"""Operations on batches that hold more than plain numbers: lives, text, and the branches of an `if`."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from reliopt.errors import InputError, explain
from reliopt.formulas._values import (
    Coded,
    Frame,
    Kind,
    LifeCall,
    Mask,
    Rows,
    Value,
    as_number,
    distinct,
    flattened,
    item,
    varying,
)


def each(
    function: Callable[..., Any], values: Sequence[Value], frame: Frame, kind: Kind = Kind.REAL
) -> Coded:
    """Call `function` once for each distinct set of `values`. Designs for which it raises get a fault."""
    shape, values, active = flattened(values, frame)
    firsts, groups = distinct(values, active)
    groups = groups.reshape(shape)
    results: list[Any] = []
    errors = {}
    for group, row in enumerate(firsts.tolist()):
        try:
            results.append(function(*(item(value, row, kind) for value in values)))
        except Exception as error:  # a plugin's own life may raise anything
            results.append(None)
            errors[group] = explain(error)
    if errors:
        messages = np.array([errors.get(group, "") for group in range(len(results) + 1)], dtype=object)
        frame.fault(np.isin(groups, list(errors)), messages[groups])
    return Coded([*results, None], groups)


def numbers(value: Coded) -> Any:
    """The numbers in `value`, and NaN for the rest."""
    return np.array([as_number(entry) for entry in value.values])[value.index]


def coded(value: Value, frame: Frame, kind: Kind) -> Coded:
    """Any value as plain objects."""
    return value if isinstance(value, Coded) else each(lambda entry: entry, [value], frame, kind)


def merge(chosen: Mask, first: Coded, second: Coded) -> Coded:
    """`first` where `chosen`, and `second` elsewhere."""
    count = len(first.values)
    index = np.where(chosen, np.mod(first.index, count), np.mod(second.index, len(second.values)) + count)
    return Coded([*first.values, *second.values], index)


def ask(question: Callable[..., Any], values: Sequence[Value], frame: Frame) -> Any:
    """Put a question to each design's life, which is the first of `values`: on arrays, where the life
    allows.
    """
    shape, flat, active = flattened(values, frame)
    answers, rows = np.full(len(active), np.nan), np.flatnonzero(active)
    has_draws = len(shape) > 1
    try:
        if (isinstance(flat[0], LifeCall) or has_draws) and all(map(_broadcasts, flat)):
            try:
                answers[rows] = _on_arrays(question, flat, rows)
            except InputError:
                # The sound designs stay on arrays: their last digits must not hang on their company.
                rows = np.flatnonzero(~np.isnan(numbers(each(question, values, frame))))
                answers[rows] = _on_arrays(question, flat, rows)
            return answers.reshape(shape)
        if (
            has_draws
            and all(map(_broadcasts, flat[1:]))
            and any(next(varying(v), None) is not None for v in flat[1:])
        ):
            # A life for each draw, asked about many designs at once.
            firsts, groups = distinct(flat[:1], active)
            by_life = rows[np.argsort(groups[rows], kind="stable")]
            for first, own in zip(
                firsts, np.split(by_life, np.bincount(groups[rows]).cumsum()), strict=False
            ):
                answers[own] = _on_arrays(question, [Coded((item(flat[0], first),)), *flat[1:]], own)
            return answers.reshape(shape)
    except Exception:  # no closed form on arrays, or a fault that each design must own
        pass
    return numbers(each(lambda *given: float(question(*given)), values, frame))


def life(make: Callable[..., Any], values: Sequence[Value], frame: Frame) -> Value:
    """A life for each design; made at once if all designs share it."""
    recipe = LifeCall(make, tuple(values))
    if next(varying(recipe), None) is not None:
        return recipe
    return Coded(coded(recipe, frame, Kind.LIFE).values[:1])


def _broadcasts(value: Value) -> bool:
    if isinstance(value, LifeCall):
        return all(map(_broadcasts, value.arguments))
    return not isinstance(value, Coded) or isinstance(value.index, int)


def _on_arrays(question: Callable[..., Any], values: Sequence[Value], rows: Rows) -> Any:
    if not len(rows):
        return np.nan
    # numpy takes other paths, with other last digits, for arrays of one element.
    padded = np.resize(rows, max(len(rows), 2))
    answers = question(*(_take(value, padded) for value in values))
    return np.broadcast_to(answers, padded.shape)[: len(rows)]


def _take(value: Value, rows: Rows) -> Any:
    if isinstance(value, LifeCall):
        return value.make(*(_take(argument, rows) for argument in value.arguments))
    return value[rows] if isinstance(value, np.ndarray) and value.ndim else item(value, 0)
