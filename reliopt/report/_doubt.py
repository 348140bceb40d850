"""What the uncertain inputs do to a choice: a part of a run's report, and the page of `decide`."""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from reliopt import analysis
from reliopt.analysis import Candidate, Choice, Decision, Designs, Question
from reliopt.errors import RelioptError, redirect_warnings
from reliopt.extension import Axis, Figure, Series
from reliopt.outline import Outline, split_name
from reliopt.report._columns import Bands
from reliopt.report._evidence import paragraphs
from reliopt.report._page import html_path, write_page
from reliopt.report._sections import Notice, PageTable, Section
from reliopt.store import Run

Blocks = list[str | Notice | PageTable | Figure]
_DESIGNS_SHOWN = 10
_LONGEST_CATEGORY = 40
_BAND = (0.05, 0.95)
_DESIGNS_IN_A_BAND = 60


@dataclass
class Doubt:
    """Of a run's chosen design."""

    brief: str = ""
    """For the opening of the report."""
    blocks: Blocks = field(default_factory=list)
    bands: Bands = field(default_factory=dict)


def doubt_of(run: Run, designs: Designs, choice: Choice | None, question: Question) -> Doubt | None:
    """None without uncertain inputs. What cannot be worked out is said, and does not stop the report."""
    if not run.outline.uncertain or choice is None:
        return None
    doubt = Doubt()
    try:
        with redirect_warnings(lambda message: None):
            doubt.bands = _bands(run, designs, choice.index)
            _weigh(doubt, run, designs, choice, question)
    except RelioptError as error:
        doubt.brief = f"How sure this choice is could not be worked out: {error}"
        doubt.blocks = [Notice(doubt.brief), _inputs(run.outline)]
    return doubt


def _bands(run: Run, designs: Designs, chosen: int) -> Bands:
    """Along the front; or, where that is one design, among all that are feasible."""
    if not any(metric.varies for metric in run.outline.metrics):
        return {}
    rows = run.front_rows
    if len(rows) == 1:
        rows = np.flatnonzero(designs.feasible)
        rows = rows[np.lexsort(designs.values.points[rows].T[::-1])] if run.outline.variables else rows
    evenly = np.linspace(0, len(rows) - 1, min(len(rows), _DESIGNS_IN_A_BAND)).round().astype(np.intp)
    rows = np.union1d(rows[evenly], [chosen])
    table, bands = analysis.draw_table(run, rows), Bands()
    for metric in run.outline.metrics:
        if metric.name in table.metrics and metric.kind != "truth":
            edges = zip(
                rows.tolist(), *(table.quantile(metric.name, each).tolist() for each in _BAND), strict=True
            )
            bands[metric.name] = {
                row: (low, high) for row, low, high in edges if np.isfinite([low, high]).all()
            }
    return bands


def _weigh(doubt: Doubt, run: Run, designs: Designs, choice: Choice, question: Question) -> None:
    """On the reader's goal; else on the first objective that varies, with the others held at the choice's."""
    outline, row = run.outline, designs.row(choice.index)
    where, limits = list(question.where), list(question.where)
    lowest, highest = question.lowest, question.highest
    if question.goal is None:
        varying = {metric.name for metric in outline.metrics if metric.varies}
        goal = next((name for name in outline.objectives if name in varying), None)
        if goal is None or not outline.variables:
            doubt.brief = _without_a_goal(outline)
            doubt.blocks = [*filter(None, [doubt.brief]), _inputs(outline)]
            return
        lowest, highest = (goal, None) if outline.objectives[goal] == "min" else (None, goal)
        for name, sense in outline.objectives.items():
            if name != goal:
                family, member = split_name(name)
                term = name if member is None else f"{family}[{json.dumps(member)}]"
                where.append(f"{term} {'<=' if sense == 'min' else '>='} {float(row[name])!r}")
                bound = "at most" if sense == "min" else "at least"
                limits.append(f"{outline.label(name)} {bound} {analysis.amount(outline, name, row[name])}")
    decision = analysis.decide(run, where, lowest, highest)
    among = f" with {analysis.listed(limits)}" if limits else ""
    doubt.brief = " ".join(_how_sure(outline, decision, choice.index, among))
    notes = [note for note in decision.notes if note not in choice.notes]
    evidence = _evidence(outline, decision, choice.index) if decision.varies else [_inputs(outline)]
    doubt.blocks = [doubt.brief, *evidence, *notes]


def _without_a_goal(outline: Outline) -> str:
    if not (outline.objectives and outline.variables):
        return ""
    limits = dict.fromkeys(outline.label(limit.name) for limit in outline.limits if limit.is_uncertain)
    through = f" They decide which designs are allowed, through {analysis.listed(list(limits))}."
    return f"No objective depends on the uncertain inputs.{through if limits else ''}"


def _how_sure(outline: Outline, decision: Decision, chosen: int, among: str) -> list[str]:
    goal, number = outline.label(decision.goal), len(decision.candidates)
    if not decision.varies:
        return [f"{goal} is the same whatever the uncertain inputs are, so they do not change the ranking."]
    if number == 1:
        return [f"No other design{among} is feasible, so knowing more could not change the choice."]
    sentences = []
    if chosen in decision.rows:
        own = decision.candidates[decision.rows.index(chosen)]
        sentences.append(
            f"The chosen design has a {analysis.percent(own.chance_best)} chance of being best in {goal}, "
            f"of {number:,} designs{among}."
        )
    if decision.rows[0] != chosen:
        first = decision.candidates[0]
        lead = ""
        if chosen in decision.rows:
            lead = f", by {analysis.worth_in_words(outline, decision, abs(first.expected - own.expected))}"
        sentences.append(
            f"On the {decision.draws:,} draws behind this, another is the best on average{lead}: "
            f"{analysis.design_in_words(outline, first.row)}."
        )
    return [*sentences, *analysis.worth_knowing(outline, decision)]


def _inputs(outline: Outline) -> PageTable:
    rows = [
        (analysis.heading(outline, each.name), _taken_as(outline, each.name)) for each in outline.uncertain
    ]
    return PageTable(["Uncertain input", "Taken as"], rows, "What is uncertain")


def _taken_as(outline: Outline, name: str) -> str:
    if name in outline.models:
        return f"the doubt in the parameters of {outline.models[name]}"
    return next((each.description for each in outline.uncertain if each.name == name), "")


def _evidence(outline: Outline, decision: Decision, chosen: int) -> Blocks:
    """The inputs by what it is worth to know them, and each design's chance of being best."""
    candidates, goal, unit = decision.candidates, decision.goal, outline.unit_of(decision.goal)
    worths = {name: worth for name, worth in decision.information.items() if name != "all"}
    inputs = [
        (
            analysis.heading(outline, name),
            analysis.worth_in_words(outline, decision, worth),
            _taken_as(outline, name),
        )
        for name, worth in worths.items()
    ]
    if len(inputs) > 1:
        inputs.append(
            ("Everything", analysis.worth_in_words(outline, decision, decision.information["all"]), "")
        )
    blocks: Blocks = [
        PageTable(
            ["Uncertain input", "Knowing it exactly is worth", "Taken as"],
            inputs,
            "What is worth finding out",
        ),
        "No test or quote can be worth more than this, and a real one is worth less. An input may move the "
        "result a great deal and still be worth nothing, if it never changes the choice.",
    ]
    likeliest = sorted(
        range(len(candidates)),
        key=lambda place: (place > 0 and decision.rows[place] != chosen, -candidates[place].chance_best),
    )
    places = sorted(likeliest[:_DESIGNS_SHOWN])
    shown = [candidates[place] for place in places]
    varied = [each for each in outline.variables if len({one.row[each.name] for one in shown}) > 1]
    columns = [
        *([analysis.show(one.row[each.name]) for one in shown] for each in varied),
        [analysis.number(outline, goal, one.expected) for one in shown],
        [analysis.percent(one.chance_best) for one in shown],
        [analysis.rounded(one.regret) for one in shown],
    ]
    headings = [
        *(analysis.heading(outline, each.name) for each in varied),
        f"Expected {analysis.heading(outline, goal)}",
        "Chance of being best",
        f"Mean loss to the best{f' ({unit})' if unit else ''}",
    ]
    caption = (
        "The designs"
        if len(shown) == len(candidates)
        else f"The {len(shown)} likeliest of {len(candidates)} designs"
    )
    if len(candidates) > 1:
        blocks.append(_chances(outline, decision, shown))
    blocks += [
        PageTable(
            ["Rank", *headings],
            list(zip([str(place + 1) for place in places], *columns, strict=True)),
            f"{caption}, the best on average first",
            [row for row, place in enumerate(places) if decision.rows[place] == chosen],
        ),
        f"From {decision.draws:,} draws of the uncertain inputs. The mean loss is what it costs to "
        "choose before knowing them.",
    ]
    return blocks


def _chances(outline: Outline, decision: Decision, shown: Sequence[Candidate]) -> Figure:
    varied = [
        each for each in outline.variables if len({one.row[each.name] for one in decision.candidates}) > 1
    ]
    y = Axis(label="Chance of being best", unit="%")
    if len(varied) == 1 and varied[0].numeric:
        pairs = sorted(
            (float(each.row[varied[0].name]), 100 * each.chance_best) for each in decision.candidates
        )
        series = Series(kind="bars", x=[at for at, _ in pairs], y=[share for _, share in pairs])
        return Figure(
            title="Chance of being best",
            series=[series],
            x=Axis(label=outline.label(varied[0].name), unit=varied[0].unit),
            y=y,
        )
    short = [
        ", ".join(analysis.show(each.row[variable.name]) for variable in varied)[:_LONGEST_CATEGORY]
        for each in shown
    ]
    series = Series(
        kind="bars",
        x=[f"{decision.candidates.index(one) + 1}: {name}" for one, name in zip(shown, short, strict=True)],
        y=[100 * each.chance_best for each in shown],
    )
    return Figure(
        title="Chance of being best",
        series=[series],
        x=Axis(label=", ".join(outline.label(each.name) for each in varied)),
        y=y,
    )


def write_decision(run: Run, decision: Decision, path: Path) -> Path:
    outline = run.outline
    blocks: Blocks = [" ".join(analysis.verdict(outline, decision)), *map(Notice, decision.notes)]
    if decision.where:
        blocks.append(f"Only designs with {' and '.join(decision.where)} are compared.")
    sections = [Section("The decision", [*blocks, *_evidence(outline, decision, decision.rows[0])])]
    write_page(html_path(path), run.title, sections + rests_on(outline, run.summary["warnings"]))
    return path


def rests_on(outline: Outline, warnings: Sequence[str]) -> list[Section]:
    blocks: Blocks = [*paragraphs(outline.notes), *map(Notice, warnings)]
    return [Section("What this rests on", blocks)] if blocks else []
