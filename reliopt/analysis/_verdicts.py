"""A decision and a sweep in plain words, which the terminal and their pages share."""

from __future__ import annotations

from typing import Any

from reliopt.analysis._decide import Decision
from reliopt.analysis._digits import count
from reliopt.analysis._sweep import Sweep
from reliopt.analysis._words import amount, design_in_words, is_order, percent, rounded, whole_of, with_unit
from reliopt.outline import Outline

_NOTHING = 0.0005
"""A share of the goal that is not worth telling from none."""


def verdict(outline: Outline, decision: Decision) -> list[str]:
    """What to do, how sure that is, and what is worth finding out."""
    best, goal = decision.candidates[0], decision.goal
    design = design_in_words(outline, best.row)
    is_sentence = bool(outline.variables) and is_order(outline.variables[0])
    sentences = [
        f"{design}." if is_sentence else f"Choose {design}.",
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
    return [*sentences, *worth_knowing(outline, decision)]


def worth_knowing(outline: Outline, decision: Decision) -> list[str]:
    """The input that is most worth a test, and what all of them are worth."""
    verb = "save" if decision.sense == "min" else "gain"
    inputs = [(name, worth) for name, worth in decision.information.items() if name != "all"]
    if decision.information["all"] <= _NOTHING * _reference(outline, decision):
        return [
            "Knowing the uncertain inputs exactly would hardly change that, so no test is worth paying for."
        ]
    worths = {f"{outline.label(inputs[0][0])} exactly": inputs[0][1]}
    if len(inputs) > 1:
        worths["everything"] = decision.information["all"]
    return [
        f"Knowing {known} would {verb} at most {worth_in_words(outline, decision, worth)}."
        for known, worth in worths.items()
    ]


def _reference(outline: Outline, decision: Decision) -> float:
    """What a gain is measured against: for a reliability, what it lacks of 1."""
    expected = decision.candidates[0].expected
    whole = whole_of(outline, decision.goal, expected)
    return whole - expected if decision.sense == "max" and 0.9 * whole < expected <= whole else abs(expected)


def worth_in_words(outline: Outline, decision: Decision, worth: float) -> str:
    """As a share of the goal where that means something, and in its unit."""
    text = with_unit(rounded(worth), outline.unit_of(decision.goal))
    expected = abs(decision.candidates[0].expected)
    is_share = expected > worth and _reference(outline, decision) == expected
    return f"{rounded(100 * worth / expected, 2)}% ({text})" if is_share and worth else text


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
