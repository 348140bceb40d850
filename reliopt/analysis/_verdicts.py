"""A decision and a sweep in plain words, which the terminal and their pages share."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

from reliopt.analysis._decide import Decision
from reliopt.analysis._digits import count, show
from reliopt.analysis._sweep import Sweep
from reliopt.outline import Outline

_PREPOSITIONS = ("at", "every", "after", "to", "with", "by")
_NOTHING = 0.0005
"""A share of the goal that is not worth telling from none."""


def rounded(value: float, digits: int = 3) -> str:
    """To a few digits, for a sentence: 2,400 and 0.0601."""
    size = abs(value)
    if size and not 1e-4 <= size < 1e12:
        return f"{value:.{digits}g}"
    return f"{value:,.0f}" if size >= 10 ** (digits - 1) else f"{value + 0.0:,.{digits}g}"


def amount(outline: Outline, name: str, value: Any, digits: int = 4) -> str:
    """A value of a name, with its unit."""
    is_plain = (
        isinstance(value, int | float)
        and not isinstance(value, bool)
        and math.isfinite(value)
        and not 0.9 < value < 1
    )
    return f"{rounded(value, digits) if is_plain else show(value)} {outline.unit_of(name)}".rstrip()


def design_in_words(
    outline: Outline, row: Mapping[str, Any] | None, unlike: Mapping[str, Any] | None = None
) -> str:
    """Its variables; with `unlike`, only those in which it differs from that design."""
    if row is None:
        return "no feasible design"
    words = []
    for variable in outline.variables:
        name, label = variable.name, outline.label(variable.name)
        if name in row and (unlike is None or (variable.kind != "real" and unlike.get(name) != row[name])):
            joint = " " if variable.label.rpartition(" ")[2] in _PREPOSITIONS or not variable.label else ": "
            words.append(f"{label}{joint}{amount(outline, name, row[name], 6)}")
    return ", ".join(words) or "the only design"


def verdict(outline: Outline, decision: Decision) -> list[str]:
    """What to do, how sure that is, and what is worth finding out."""
    best, goal = decision.candidates[0], decision.goal
    design = design_in_words(outline, best.row)
    is_order = bool(outline.variables) and outline.variables[0].label.rpartition(" ")[2] in _PREPOSITIONS
    sentences = [
        f"{design}." if is_order else f"Choose {design}.",
        f"It has the {'lowest' if decision.sense == 'min' else 'highest'} expected {outline.label(goal)}, "
        f"{amount(outline, goal, best.expected)}, and a {percent(best.chance_best)} chance of being the "
        "best of "
        f"{count(len(decision.candidates), 'design')}.",
    ]
    if not decision.varies:
        return [
            sentences[0],
            f"Its {outline.label(goal)}, {amount(outline, goal, best.expected)}, is the same whatever the "
            "uncertain inputs are.",
        ]
    verb = "save" if decision.sense == "min" else "gain"
    inputs = [(name, worth) for name, worth in decision.information.items() if name != "all"]
    if decision.information["all"] <= _NOTHING * _reference(decision):
        return [
            *sentences,
            "Knowing the uncertain inputs exactly would hardly change that, so no test is worth paying for.",
        ]
    name, worth = inputs[0]
    sentences.append(
        f"Knowing {outline.label(name)} exactly would {verb} at most "
        f"{worth_in_words(outline, decision, worth)}."
    )
    if len(inputs) > 1:
        sentences.append(
            f"Knowing everything would {verb} at most "
            f"{worth_in_words(outline, decision, decision.information['all'])}."
        )
    return sentences


def _reference(decision: Decision) -> float:
    """What a gain is measured against: for a reliability, what it lacks of 1."""
    expected = decision.candidates[0].expected
    return 1 - expected if decision.sense == "max" and 0.9 < expected <= 1 else abs(expected)


def worth_in_words(outline: Outline, decision: Decision, worth: float) -> str:
    """As a share of the goal where that means something, and in its unit."""
    text, expected = amount(outline, decision.goal, worth, 3), abs(decision.candidates[0].expected)
    is_share = expected > worth and _reference(decision) == expected
    return f"{100 * worth / expected:.2g}% ({text})" if is_share and worth else text


def percent(share: float) -> str:
    return "<1%" if 0 < share < 0.005 else ">99%" if 0.995 <= share < 1 - 1e-9 else f"{share:.0%}"


def break_evens(sweep: Sweep) -> list[str]:
    """A sentence for each switch."""
    outline, label = sweep.outline, sweep.outline.label(sweep.name)

    def at(value: Any) -> str:
        return f"{value if isinstance(value, str) else rounded(value, 4)} {sweep.unit}".rstrip()

    if not sweep.switches:
        span = f"from {at(sweep.points[0].value)} to {at(sweep.points[-1].value)}"
        is_real = any(variable.kind == "real" for variable in outline.variables)
        return [
            f"{'Only real variables change' if is_real else 'The best design stays the same'} for {label} "
            f"{span}."
        ]
    return [
        f"At {label} {at(each.at)}, {design_in_words(outline, each.after, each.before)} takes over from "
        f"{design_in_words(outline, each.before, each.after)}."
        for each in sweep.switches
    ]
