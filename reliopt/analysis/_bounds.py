"""Where a better design may lie outside the study: beyond a bound, or with no planned replacement."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from reliopt.analysis._designs import Designs
from reliopt.analysis._words import Row, change_in_words, listed, set_to, setting
from reliopt.outline import Floats, Variable
from reliopt.store import Run

NOISE = 2.0
"""A difference of fewer standard errors than this may be luck."""
_AT_THE_BOUND = 0.005
"""The share of its range within which a real variable is on its bound: a search only comes near."""
_ACROSS_THE_FRONT = 0.9
"""The share of the front's designs that must sit there."""
_NEGLIGIBLE = 1e-6
"""Of an objective's value: the accuracy of the models' own numerical methods."""
_MONEY = re.compile(r"cost|price|\b(EUR|USD|GBP|CHF|JPY|CNY)\b|[$€£¥]", re.IGNORECASE)


@dataclass(frozen=True)
class Remark:
    text: str
    is_flag: bool = True
    """Whether a better design may have been missed; else it only supports the choice."""


def remarks(run: Run, index: int | None) -> list[Remark]:
    """On the front's bounds, and on never replacing in one of the run's evaluations."""
    outline, found, settled = run.outline, [], set()
    key = "" if index is None else run.evaluations.points[index].tobytes().hex()
    outcomes = run.never_replacing.get(key, {})
    row = Designs(run).row(index) if outcomes and index is not None else {}
    for variable in outline.variables:
        if outcomes.get(variable.name) and np.isfinite(row[variable.name]):
            remark, is_settled = _never(run, variable, row, outcomes[variable.name])
            found.append(remark)
            if is_settled:
                settled.add(variable.name)
    return [*found, *map(Remark, _on_bounds(run, settled))]


def _never(run: Run, variable: Variable, row: Row, outcome: Mapping[str, Any]) -> tuple[Remark, bool]:
    """What never replacing would do, and whether that says all that its upper bound could."""
    outline = run.outline
    planned = f"the planned replacement ({set_to(variable, row[variable.name])})"
    if outcome["breaks"]:
        broken = listed([outline.label(name) for name in outcome["breaks"]])
        return Remark(f"Never replacing would break {broken}, so {planned} is needed.", False), False
    effects: dict[bool, dict[str, str]] = {True: {}, False: {}}
    is_as_good = np.ones(len(run.front_rows), dtype=bool)
    for name, change in outcome["changes"].items():
        sign = 1 if outline.objectives[name] == "min" else -1
        slack = max(NOISE * outcome["errors"][name], _NEGLIGIBLE * min(abs(row[name]), abs(1 - row[name])))
        is_as_good &= sign * (run.front_columns[name] - (row[name] + change)) <= slack
        if abs(change) > slack:
            effects[sign * change < 0][name] = change_in_words(outline, name, row[name], row[name] + change)
    gains, losses = (listed(list(effects[each].values())) for each in (True, False))
    if not gains and not losses:
        doubt = ", as far as the samples can tell" if any(outcome["errors"].values()) else ""
        return Remark(f"Never replacing is as good as {planned}{doubt}.", False), True
    if not gains:
        return Remark(f"Never replacing {losses}, so {planned} pays.", False), False
    words = " ".join(f"{name} {outline.label(name)} {outline.unit_of(name)}" for name in effects[True])
    verdict = "cheaper than" if _MONEY.search(words) else "an alternative to" if losses else "better than"
    text = f"Never replacing is {verdict} {planned}: it {gains}{f', but {losses}' if losses else ''}."
    if is_as_good.any():
        return Remark(f"{text} Design #{is_as_good.argmax() + 1} is as good as that, or better.", False), True
    return Remark(f"{text} The front has no design as good as that."), True


def _on_bounds(run: Run, settled: set[str]) -> Iterator[str]:
    outline, size = run.outline, len(run.front_rows)
    if not (size and outline.objectives):
        return
    for side in ("upper", "lower"):
        found, least = [], 1.0
        for variable, column in zip(outline.variables, run.front_values.points.T, strict=True):
            is_exempt = variable.name in outline.objectives or (side == "upper" and variable.name in settled)
            bound, share = (0.0, 0.0) if is_exempt else _share_on_bound(variable, column, side)
            if share >= _ACROSS_THE_FRONT:
                found.append(f"{outline.label(variable.name)} = {setting(variable, bound)}")
                least = min(least, share)
        if found:
            where = "" if size == 1 else f" across {'the' if least == 1 else 'nearly all of the'} front"
            verb, own, it = ("sits", "its", "it") if len(found) == 1 else ("sit", "their", "them")
            yield (
                f"{listed(found)} {verb} on {own} {side} bound{where}, so the optimum may lie beyond {it}. "
                f"If a {'higher' if side == 'upper' else 'lower'} value can be built, widen the range."
            )


def _share_on_bound(variable: Variable, column: Floats, side: str) -> tuple[float, float]:
    """The bound, and the share of the designs on it: none if nothing can lie beyond it."""
    if variable.kind == "real":
        bound, gaps = (variable.high, 1) if side == "upper" else (variable.low, 0)
        on_bound = np.abs(variable.coordinates(column) - gaps) <= _AT_THE_BOUND
        return bound, float(on_bound.mean()) if variable.low < variable.high else 0.0
    size = variable.size or 0
    # Two choices are a switch, and a catalogue has no order.
    if not (
        size > 1 if variable.kind == "grid" else variable.kind == "choices" and variable.numeric and size > 2
    ):
        return 0.0, 0.0
    values = variable.numbers(
        np.array([0.0, size - 1]) if variable.kind == "grid" else np.arange(float(size))
    )
    bound = float(values.max() if side == "upper" else values.min())
    is_an_end = not np.isfinite(bound) or (side == "lower" and bound == 0 and variable.whole)
    return bound, 0.0 if is_an_end else float((variable.numbers(column) == bound).mean())
