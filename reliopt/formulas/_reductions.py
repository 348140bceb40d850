"""`mean`, `std`, `quantile` and `chance`: from a value for each draw to one for each design.

Sums run down the first axis of at least two designs, draw after draw, so a design's last digits do not depend
on its batch.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from reliopt import units
from reliopt.errors import InputError
from reliopt.formulas._formula import Formula, Operation, derived
from reliopt.formulas._rounding import ROUNDING
from reliopt.formulas._values import Frame, Kind

FEWEST_IN_TAIL = 10
"""A chance or a quantile that rests on fewer draws than this is in doubt."""
_DOMINANT_SHARE = 0.1
"""A mean is in doubt when one draw makes up more than this share of it, and more than its due tenfold."""
_MORE_DRAWS = "raise `draws` in [search]"


def _average(table: Any, frame: Frame) -> Any:
    weights = frame.draws.weights if frame.draws else None
    return table.mean(axis=0) if weights is None else (table * weights[:, np.newaxis]).sum(axis=0)


def _doubt(frame: Frame, designs: Any, message: str) -> None:
    if frame.draws and frame.draws.weights is None and (designs := designs & frame.designs).any():
        frame.doubts[message] = frame.doubts.get(message, False) | designs


def _mean(table: Any, frame: Frame) -> Any:
    mean, least, most = _average(table, frame), table.min(axis=0), table.max(axis=0)
    allowed = max(_DOMINANT_SHARE * len(table), FEWEST_IN_TAIL)
    largest = np.maximum(most, -least)
    if (largest > allowed * np.abs(mean)).any():
        dominated = largest > allowed * np.abs(table).mean(axis=0)
        _doubt(frame, dominated, f"a few draws dominate its mean; {_MORE_DRAWS}, or use a quantile")
    return np.where(least == most, most, mean)


def _std(table: Any, frame: Frame) -> Any:
    # Sobol draws pin the mean down far better than independent ones do, so no degree of freedom is lost.
    return np.sqrt(_average(np.square(table - _mean(table, frame)), frame))


def _chance(table: Any, frame: Frame) -> Any:
    chance = _average(table, frame)
    few = np.minimum(chance, 1 - chance) * len(table) < FEWEST_IN_TAIL - 0.5
    _doubt(frame, few, f"its chance rests on fewer than ten draws; {_MORE_DRAWS}, or use interference()")
    return chance


def _quantile(table: Any, frame: Frame, share: float) -> Any:
    weights = frame.draws.weights if frame.draws else None
    if weights is None:
        few = min(share, 1 - share) * len(table) < FEWEST_IN_TAIL * (1 - ROUNDING)
        _doubt(frame, few, f"its quantile has fewer than ten draws beyond it; {_MORE_DRAWS}")
        # Each draw stands for the middle of its share of the distribution.
        place = np.clip(share * len(table) - 0.5, 0, len(table) - 1)
        rising = np.sort(np.ascontiguousarray(table.T), axis=1)
        below, above = rising[:, int(place)], rising[:, int(np.ceil(place))]
        quantile = np.where(below == above, below, below + (above - below) * (place % 1))
    else:
        order = np.argsort(table, axis=0, kind="stable")
        reached = (weights[order].cumsum(axis=0) >= share * (1 - len(table) * ROUNDING)).argmax(axis=0)
        quantile = np.take_along_axis(table, np.take_along_axis(order, reached[np.newaxis], 0), 0)[0]
    return np.where(np.isnan(table).any(axis=0), np.nan, quantile)


def reduced(value: Any, frame: Frame, reduce: Callable[[Any, Frame], Any] = _mean) -> Any:
    """One number for each design. Where a draw has none, the frame notes which."""
    if np.ndim(value) < 2:
        value = np.broadcast_to(value, (1, *np.shape(value))).reshape(1, -1)
    first = frame.draws.first if frame.draws and len(value) > 1 else 0
    table, designs = np.ascontiguousarray(value[first:], dtype=float), frame.designs
    result = np.broadcast_to(reduce(table, frame), designs.shape)
    for row in np.flatnonzero(~np.isfinite(result) & designs).tolist():
        frame.gaps.setdefault(row, first + int((~np.isfinite(table[:, row % table.shape[1]])).argmax()))
    return result


def reduction(name: str, parts: list[Formula]) -> Formula:
    part = parts[0]
    if name == "chance" and part.kind is not Kind.TRUTH:
        raise InputError("chance takes a comparison, as in chance(stress > strength)")
    reduce: Any = {"mean": _mean, "std": _std, "chance": _chance}.get(name)
    if name == "quantile":
        share = None if parts[1].sources else parts[1].value()
        if share is None or not 0 <= share <= 1:
            raise InputError("quantile(x, p) takes a constant p from 0 to 1, as in quantile(cost, 0.95)")
        reduce = lambda table, frame: _quantile(table, frame, share)  # noqa: E731

    def run(frame: Frame) -> Any:
        if not part.varies:
            return 0 * np.abs(part.run(frame)) if name == "std" else part.run(frame)
        # Every draw counts, also those that took the other branch of an `if` on the way here.
        whole = frame.narrowed(frame.designs)
        return reduced(part.run(whole), whole, reduce)

    unit = None if name == "chance" else part.unit
    return derived(
        parts,
        Kind.REAL,
        run,
        varies=False,
        reduces=part.varies or part.reduces,
        unit=units.difference_on(unit) if name == "std" and unit and units.has_own_zero(unit) else unit,
        is_stated=part.is_stated,
        monomials=part.monomials,
        name=part.name,
        extent=() if name in ("std", "chance") else part.extent,
        operation=Operation(name, (part,)),
    )
