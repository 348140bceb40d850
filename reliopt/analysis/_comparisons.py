"""How the front compares with each named design, in the words that the terminal and the report share."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from reliopt.analysis._digits import count, show
from reliopt.analysis._words import with_unit
from reliopt.store import Run


def comparisons(run: Run) -> dict[str, list[str]]:
    """Sentences, by the name of the design."""
    return {
        name: list(_sentences(run, name, facts)) for name, facts in run.summary.get("comparisons", {}).items()
    }


def _sentences(run: Run, name: str, facts: Mapping[str, Any]) -> Iterator[str]:
    outline, row = run.outline, run.summary["designs"][name]

    def amount(objective: str, value: Any) -> str:
        return with_unit(show(value), outline.unit_of(objective))

    if "beaten_by" not in facts:
        if facts["reasons"]:
            yield f"The design '{name}' cannot be compared: {'; '.join(facts['reasons'])}."
        return
    values = " and ".join(f"{outline.label(each)} {amount(each, row[each])}" for each in outline.objectives)
    yield f"The design '{name}' has {values}."
    if not facts["in_space"]:
        yield "It lies outside the space that was searched."
    if not facts["feasible"]:
        yield f"It is infeasible: {'; '.join(facts['reasons'])}."
    beaten, matched = facts["beaten_by"], facts["dominated_by"] - facts["beaten_by"]
    verdict = (
        f"{count(beaten, 'design')} {'beats' if beaten == 1 else 'beat'} it"
        if beaten
        else "No design beats it"
    )
    if len(outline.objectives) > 1:
        verdict += " on every objective"
    if matched:
        verdict += f"; {count(matched, 'other')} {'is' if matched == 1 else 'are'} better in some"
        verdict += " and as good in the rest"
    yield f"{verdict}."
    # First what the same money buys, since the first objective is mostly a cost.
    for objective, best in reversed(facts["others_equal"].items()):
        if best["gain"] > 0:
            others = " and ".join(outline.label(each) for each in outline.objectives if each != objective)
            share = (
                f", {100 * best['gain'] / abs(row[objective]):.3g}%"
                if row[objective] and not 0 < row[objective] <= 1
                else ""
            )
            yield (
                f"{f'At equal or better {others}, ' if others else ''}#{best['position']} has "
                f"{outline.label(objective)} "
                f"{amount(objective, best['value'])} (better by "
                f"{amount(objective, float(format(best['gain'], '.4g')))}{share})."
            )
