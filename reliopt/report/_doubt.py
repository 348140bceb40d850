"""The pages of `decide` and `sweep`, and the part of a run's report that shows its doubt."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from reliopt import analysis
from reliopt.analysis import Candidate, Decision, Sweep
from reliopt.errors import InputError
from reliopt.extension import Axis, Figure, Series
from reliopt.outline import Outline
from reliopt.report._page import write_page
from reliopt.report._sections import Notice, PageTable, Section
from reliopt.store import Run

Blocks = list[str | Notice | PageTable | Figure]
_DESIGNS_SHOWN = 15
_LONGEST_CATEGORY = 40


def decision_blocks(outline: Outline, decision: Decision) -> Blocks:
    """The verdict, each design's chance of being best, and the inputs by what it is worth to know them."""
    goal, unit, candidates = outline.label(decision.goal), outline.unit_of(decision.goal), decision.candidates
    likeliest = sorted(range(len(candidates)), key=lambda place: (place > 0, -candidates[place].chance_best))
    shown = [candidates[place] for place in sorted(likeliest[:_DESIGNS_SHOWN])]
    names = [analysis.design_in_words(outline, each.row) for each in shown]
    blocks: Blocks = [" ".join(analysis.verdict(outline, decision)), *map(Notice, decision.notes)]
    if decision.where:
        blocks.append(f"Only designs with {' and '.join(decision.where)} are compared.")
    rows = [
        (
            name,
            analysis.amount(outline, decision.goal, each.expected),
            analysis.percent(each.chance_best),
            analysis.amount(outline, decision.goal, each.regret, 3),
        )
        for name, each in zip(names, shown, strict=True)
    ]
    caption = (
        "The designs, the best on average first"
        if len(shown) == len(candidates)
        else f"The {len(shown)} likeliest of {len(candidates)} designs"
    )
    blocks.append(
        PageTable(
            ["Design", f"Expected {goal}", "Chance of being best", "Mean loss to the best"],
            rows,
            caption,
            [0],
        )
    )
    if len(candidates) > 1:
        blocks.append(_chances(outline, decision, shown))
    inputs = [(name, worth) for name, worth in decision.information.items() if name != "all"]
    described = {each.name: each.description for each in outline.uncertain}
    rows_of_inputs = [
        (outline.label(name), described.get(name, ""), analysis.worth_in_words(outline, decision, worth))
        for name, worth in inputs
    ]
    if len(inputs) > 1:
        rows_of_inputs.append(
            ("Everything", "", analysis.worth_in_words(outline, decision, decision.information["all"]))
        )
    blocks += [
        PageTable(
            ["Uncertain input", "Taken as", "Knowing it exactly is worth"],
            rows_of_inputs,
            "What is worth finding out",
        ),
        f"No test or quote can be worth more than this{f', in {unit}' if unit else ''}, and a real one is "
        "worth less. An input may "
        "move the result a great deal and still be worth nothing, if it never changes the choice. From "
        f"{decision.draws:,} draws.",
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
        x=[f"{place}: {name}" for place, name in enumerate(short, 1)],
        y=[100 * each.chance_best for each in shown],
    )
    return Figure(
        title="Chance of being best",
        series=[series],
        x=Axis(label=", ".join(outline.label(each.name) for each in varied)),
        y=y,
    )


def write_decision(run: Run, decision: Decision, path: Path) -> Path:
    sections = [Section("The decision", decision_blocks(run.outline, decision))]
    write_page(_html(path), run.title, sections + _notes(run.outline, run.summary["warnings"]))
    return path


def write_sweep(sweep: Sweep, path: Path) -> Path:
    outline, name, goal = sweep.outline, sweep.outline.label(sweep.name), sweep.outline.label(sweep.goal)
    best = f"{'Lowest' if sweep.sense == 'min' else 'Highest'} {goal}"
    blocks: Blocks = [*analysis.break_evens(sweep), *map(Notice, sweep.notes)]
    if sweep.where:
        blocks.append(f"Only designs with {' and '.join(sweep.where)} are compared.")
    axes: Any = {
        "x": Axis(label=name, unit=sweep.unit),
        "y": Axis(label=goal, unit=outline.unit_of(sweep.goal)),
    }
    blocks.append(Figure(title=f"{best} against {name}", series=list(_sweep_series(sweep, best)), **axes))
    rows = [
        (
            analysis.show(each.value),
            "" if each.goal is None else analysis.amount(outline, sweep.goal, each.goal, 6),
            analysis.design_in_words(outline, each.row),
        )
        for each in sweep.points
    ]
    blocks.append(PageTable([f"{name} ({sweep.unit})" if sweep.unit else name, best, "Best design"], rows))
    write_page(
        _html(path),
        outline.title or f"Sweep of {name}",
        [Section(f"The best design as {name} changes", blocks), *_notes(outline, [])],
    )
    return path


def _sweep_series(sweep: Sweep, best: str) -> Iterator[Series]:
    known = [(each.value, each.goal) for each in sweep.points if each.goal is not None]
    values, goals = [value for value, _ in known], [goal for _, goal in known]
    if any(isinstance(value, str | bool) for value in values):
        yield Series(kind="bars", name=best, x=list(map(analysis.show, values)), y=goals)
        return
    yield Series(kind="line", name=best, x=values, y=goals)
    for each in sweep.switches[:_DESIGNS_SHOWN]:
        name = (
            f"from {analysis.rounded(each.at, 4)}: "
            f"{analysis.design_in_words(sweep.outline, each.after, each.before)}"
        )
        yield Series(kind="dashed", name=name, x=[each.at, each.at], y=[min(goals), max(goals)])


def _notes(outline: Outline, warnings: Sequence[str]) -> list[Section]:
    blocks: Blocks = [*filter(None, outline.notes.split("\n\n")), *map(Notice, warnings)]
    return [Section("What this rests on", blocks)] if blocks else []


def _html(path: Path) -> Path:
    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{path}: expected a name that ends in .html")
    return path
