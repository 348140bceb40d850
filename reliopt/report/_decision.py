"""The opening of a run's report: the chosen design in plain words, and what that choice rests on."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from reliopt import analysis
from reliopt.analysis import Choice, Designs, UnseenOutages, rounded, show
from reliopt.outline import CAVEATS, Column, Outline
from reliopt.report._columns import Bands, suggested_scale
from reliopt.report._sections import PageTable
from reliopt.store import Run, knee

_LONGEST_VERDICT = 90
_MOST_TILES = 6
_MOST_RESULTS = 12
_LONGEST_TEXT = 200
_SIGNS = {"<=": "≤", ">=": "≥", "==": "=", "!=": "≠"}


@dataclass(frozen=True)
class Tile:
    """One of the figures that the design was chosen by."""

    label: str
    value: str
    unit: str
    details: list[str]


@dataclass(frozen=True)
class Opening:
    verdict: str
    tiles: list[Tile]
    variables: list[tuple[str, str]]
    """Those that the verdict does not name."""
    repeated: list[PageTable]
    results: list[tuple[str, str]]
    """The metrics that have no tile."""
    limits: list[tuple[str, str]]
    """Both sides of each constraint on numbers."""


@dataclass(frozen=True)
class Caveats:
    models: str
    sentences: list[str]


def opening(run: Run, designs: Designs, choice: Choice, bands: Bands) -> Opening:
    outline, row, unseen = run.outline, designs.row(choice.index), UnseenOutages(run)
    variables = {each.name: each for each in outline.variables}
    singles, tables = analysis.gather(outline, variables)
    metrics = analysis.gather(outline, [metric.name for metric in outline.metrics])[0]
    leading = list(outline.objectives) or metrics[:_MOST_TILES]

    def value(name: str) -> str:
        bound = unseen.texts(name, np.array([choice.index]))[0]
        return (bound or analysis.number(outline, name, row[name]))[:_LONGEST_TEXT]

    def tile(name: str) -> Tile:
        details = []
        if band := bands.get(name, {}).get(choice.index):
            low, high = (analysis.number(outline, name, each, 3) for each in band)
            details.append(f"on average; between {low} and {high} in 9 cases of 10")
        elif 0 < (row.get(f"{name}_se") or 0) < math.inf:
            details.append(f"standard error {rounded(row[f'{name}_se'], 2)}")
        return Tile(outline.label(name), value(name), outline.unit_of(name), details)

    settings = [(outline.label(name), analysis.setting(variables[name], row[name])) for name in singles]
    spelt = ", ".join(map(" ".join, settings))
    is_spelt = not tables and len(spelt) <= _LONGEST_VERDICT
    others = [name for name in metrics if name not in leading and show(row[name]) != "-"]
    return Opening(
        _verdict(run, choice, spelt if is_spelt else ""),
        list(map(tile, leading)),
        [] if is_spelt else settings,
        [_repeated(families, row) for families in tables],
        [
            (outline.label(name), analysis.with_unit(value(name), outline.unit_of(name)))
            for name in others[:_MOST_RESULTS]
        ],
        _limits(outline, designs, choice.index),
    )


def _limits(outline: Outline, designs: Designs, index: int) -> list[tuple[str, str]]:
    """The tightest of them, in the study's order."""
    design = designs.values.take([index])
    margins = design.margins(outline)[0]
    shown = [place for place, limit in enumerate(outline.limits) if not limit.textual]
    found = []
    for place in sorted(sorted(shown, key=lambda place: -margins[place])[:_MOST_RESULTS]):
        limit = outline.limits[place]
        left, right = analysis.rounded_apart(
            *(float(design.numbers(each)[0]) for each in Column.sides(place))
        )
        sign = _SIGNS.get(limit.operator, limit.operator) if margins[place] <= 0 else "breaks"
        found.append((outline.label(limit.name), analysis.with_unit(f"{left} {sign} {right}", limit.unit)))
    return found


def _verdict(run: Run, choice: Choice, settings: str) -> str:
    outline = run.outline
    if not outline.variables:
        return analysis.headline(run)
    if choice.position and len(run.front_rows) > 1:
        lead = "A compromise is" if choice.is_compromise else "Choose"
        return f"{lead} design #{choice.position}{f': {settings}' if settings else ''}."
    if settings and analysis.is_order(outline.variables[0]):
        return f"{settings}."
    return f"Choose {settings or 'the design below'}."


def _repeated(families: list[analysis.Family], row: dict[str, Any]) -> PageTable:
    """A column for each member where they are many and short, as that takes a few lines; else a row."""
    headings = [f"{each.label} ({each.unit})" if each.unit else each.label for each in families]
    members = list(families[0].names)
    cells = [analysis.show_column([row[name] for name in each.names.values()]) for each in families]
    width = sum(max(map(len, column)) + 2 for column in zip(members, *cells, strict=True))
    if len(members) > len(families) and width <= _LONGEST_VERDICT:
        return PageTable(["", *members], [(name, *own) for name, own in zip(headings, cells, strict=True)])
    return PageTable(["", *headings], list(zip(members, *cells, strict=True)))


def scale_hints(run: Run) -> list[str]:
    """Where an objective that declares no scale looks as if it should, and the knee would then move."""
    outline, objectives = run.outline, run.front_values.scores(run.outline).objectives
    if len(outline.objectives) < 2 or len(objectives) < 3:
        return []
    hints = []
    for metric in outline.metrics:
        if metric.name in outline.objectives and metric.name not in outline.scales:
            values = run.front_values.numbers(metric.column)
            scale = suggested_scale(metric, values, len(values))
            position = knee(
                objectives, outline.model_copy(update={"scales": outline.scales | {metric.name: scale}})
            )
            if position != run.landmarks["knee"]:
                hints.append(
                    f"The knee is taken with {outline.label(metric.name)} on a linear scale. On a "
                    f"{'scale of nines' if scale == 'nines' else 'logarithmic one'} it would be "
                    f'#{position + 1}: for that, give the objective scale = "{scale}".'
                )
    return hints


def caveats(run: Run, index: int | None) -> list[Caveats]:
    """What the models say of one design. What several calls of one model say is said once."""
    outline, design = run.outline, run.evaluations.take(slice(1) if index is None else [index])
    said: dict[str, dict[str, None]] = {model: {} for model in outline.models}
    longest_first = sorted(said, key=len, reverse=True)
    for line in "".join(text or "" for text in design.text(CAVEATS).tolist()).splitlines():
        if model := next((name for name in longest_first if line.startswith(f"{name}: ")), None):
            said[model][line.removeprefix(f"{model}: ")] = None
    found = []
    for use in dict.fromkeys(outline.models.values()):
        calls = [model for model in said if outline.models[model] == use]
        by_callers: dict[tuple[str, ...], list[str]] = {}
        for sentence in dict.fromkeys(sentence for model in calls for sentence in said[model]):
            by_callers.setdefault(tuple(model for model in calls if sentence in said[model]), []).append(
                sentence
            )
        for models in sorted(by_callers, key=len):
            labels = analysis.listed([outline.label(model) for model in models])
            found.append(Caveats(analysis.titled(qualified(labels, use)), by_callers[models]))
    return found


def qualified(words: str, by: str) -> str:
    """'words (by)', or with a comma where brackets would pile up."""
    return f"{words}, {by}" if "(" in words + by else f"{words} ({by})"


def warnings(run: Run, choice: Choice | None) -> list[str]:
    """Every one, of the run and of the chosen design."""
    return list(
        dict.fromkeys([*(choice.notes if choice else analysis.cautions(run)), *run.summary["warnings"]])
    )
