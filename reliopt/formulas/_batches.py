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
    item,
)


def each(
    function: Callable[..., Any], values: Sequence[Value], frame: Frame, kind: Kind = Kind.REAL
) -> Coded:
    """Call `function` once for each distinct set of `values`. Designs for which it raises get a fault."""
    firsts, groups = distinct(values, frame.active)
    results: list[Any] = []
    errors = {}
    for group, row in enumerate(firsts.tolist()):
        try:
            results.append(function(*(item(value, row, kind) for value in values)))
        except Exception as error:  # a plugin's own life may raise anything
            results.append(None)
            errors[group] = explain(error)
    if errors:
        for row in np.flatnonzero(np.isin(groups, list(errors))).tolist():
            frame.faults.setdefault(row, errors[groups[row]])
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


def ask(question: Callable[..., Any], life: Value, arguments: Sequence[Value], frame: Frame) -> Any:
    """Put a question to each design's life, on arrays where the life allows."""
    size = len(frame.active)
    answers = np.full(size, np.nan)
    if isinstance(life, LifeCall) and _broadcasts(life):
        try:
            rows = np.flatnonzero(frame.active)
            try:
                answers[rows] = _on_arrays(question, [life, *arguments], rows)
            except InputError:
                # The sound designs stay on arrays: their last digits must not hang on their company.
                rows = np.flatnonzero(~np.isnan(numbers(each(question, [life, *arguments], frame))))
                answers[rows] = _on_arrays(question, [life, *arguments], rows)
            return answers
        except Exception:  # no closed form on arrays, or a fault that each design must own
            pass
    return numbers(each(lambda *values: float(question(*values)), [life, *arguments], frame))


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
