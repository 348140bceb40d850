"""The parts of a report that say why the front lies where it does, and how it was found."""

from __future__ import annotations

import re

import numpy as np
from numpy.typing import NDArray

from reliopt import analysis
from reliopt.analysis import Designs, show, show_apart, with_unit
from reliopt.extension import Axis, Figure, Series
from reliopt.formulas import tied
from reliopt.outline import Column, Status
from reliopt.report._sections import PageTable
from reliopt.search import non_dominated
from reliopt.store import Run

Blocks = list[str | PageTable | Figure]
_AT_THE_LIMIT = 1e-6
_LONGEST_REASON = 1000


def limits(run: Run, designs: Designs) -> Blocks:
    """Which constraints bind, and why designs were infeasible or failed."""
    blocks: Blocks = []
    if run.outline.limits:
        blocks += _constraints(run, designs)
    for caption, key in (("Refused by a model", "infeasible_reasons"), ("Failed", "failures")):
        if rows := [(reason[:_LONGEST_REASON], f"{number:,}") for reason, number in run.summary[key].items()]:
            blocks.append(PageTable(["Reason (the first of its kind)", "Designs"], rows, caption))
    return blocks


def _constraints(run: Run, designs: Designs) -> Blocks:
    outline, front, broken = run.outline, run.front_values, designs.broken()
    formulas = {limit.name: limit.formula for limit in outline.limits}
    headings = ["Constraint", "Rule", "Designs that break it"]
    counts = {name: f"{run.summary['broken_constraints'][name]:,}" for name in formulas}
    if not len(front) or not outline.objectives:
        return [
            PageTable(
                headings, [(outline.label(name), formula, counts[name]) for name, formula in formulas.items()]
            )
        ]
    margins, breaches = front.margins(outline), np.sum(list(broken.values()), axis=0)
    rows: list[tuple[str, ...]] = []
    binding: list[int] = []
    for name, formula in formulas.items():
        own = [index for index, limit in enumerate(outline.limits) if limit.name == name]
        row, side = np.unravel_index(margins[:, own].argmax(), (len(front), len(own)))
        limit, margin = outline.limits[own[side]], margins[row, own[side]]
        sides = (float(front.numbers(column)[row]) for column in Column.sides(own[side]))
        values = with_unit(" against ".join(show_apart(*sides)), limit.unit)
        closest = "" if limit.textual else f"{values} (#{row + 1})"
        # Against the size of what a limit near 1 leaves, so that 0.9999995 is not taken for 0.999999.
        touching = _AT_THE_LIMIT * (1 - limit.scale if 0.9 < limit.scale < 1 else 1)
        if _would_join(designs, run, broken[name] & (breaches == 1)):
            verdict = "yes: it rules out better designs"
        elif limit.operator not in ("==", "!=") and margin >= -touching:
            verdict = "yes: the front touches it"
        else:
            verdict = "no"
        if verdict != "no":
            binding.append(len(rows))
        rows.append((outline.label(name), verdict, formula, closest, counts[name]))
    headings = ["Constraint", "Binds?", "Rule", "Closest on the front", "Designs that break it"]
    return [
        "A constraint binds if the front touches it, or if it alone rules out an evaluated design that "
        "would otherwise be on the front. Those are the ones worth questioning.",
        PageTable(headings, rows, highlight=binding),
    ]


def _would_join(designs: Designs, run: Run, excluded: NDArray[np.bool_]) -> bool:
    """Whether any of these designs is better than the front somewhere."""
    objectives = designs.scores.objectives
    is_rival = (
        excluded & (designs.values.status == Status.DONE) & (np.arange(len(designs)) < len(run.evaluations))
    )
    front, rivals = objectives[run.front_rows], objectives[is_rival]
    both = tied(np.vstack([front, rivals]))
    front, rivals = both[: len(front)], both[len(front) :][non_dominated(both)[len(front) :]]
    return not set(map(tuple, rivals.tolist())) <= set(map(tuple, front.tolist()))


def search(run: Run) -> Blocks:
    """How many designs were tried, and whether more would help."""
    summary = run.summary
    blocks: Blocks = [analysis.tally(run)]
    if run.confirmed:
        blocks.append(
            f"{analysis.count(summary['finalists'], 'finalist')} went on to {run.search.replications} "
            "fresh seeds. The front is judged on those means alone."
        )
    if summary["every_design_tried"]:
        return [*blocks, "Every design was tried, so there was nothing to converge."]
    if "subsystems" in run.proof:
        return [*blocks, "The front is proven, so more evaluations would not change it."]
    if not (run.outline.objectives and summary["front_size"]):
        return blocks
    record, tried = run.convergence, Axis(label="Designs evaluated")
    blocks.append(
        "The last fifth of the evaluations still made a difference: more are likely to find better designs."
        if record.still_improving
        else "The last fifth of the evaluations made little difference. That suggests, but does not prove, "
        "that there is little left to find."
    )
    curves = [("Convergence", record.label, record.progress)]
    if len(run.outline.objectives) > 1:
        curves.append(("Size of the front", "Designs", [float(size) for size in record.front_size]))
    for title, label, values in curves:
        series = [Series(x=record.evaluations, y=values)]
        blocks.append(Figure(title=title, series=series, x=tried, y=Axis(label=label)))
    return blocks


def paragraphs(notes: str) -> list[str]:
    """A study's notes, parted at their empty lines."""
    return [text.strip() for text in re.split(r"\n\s*\n", notes) if text.strip()]


def record(run: Run) -> list[tuple[str, str]]:
    """What it takes to do the run again."""
    summary, outline = run.summary, run.outline
    facts = {
        "Method": summary["method"],
        "Seed": summary["seed"],
        "Budget": analysis.count(summary["budget"], "evaluation"),
        "Fingerprint": summary["fingerprint"],
        "Changed with --set": ", ".join(f"{name} = {value}" for name, value in run.settings.items()),
        "Constants": "; ".join(
            f"{outline.label(name)} = {analysis.with_unit(show(value), outline.unit_of(name))}"
            for name, value in outline.constants.items()
        ),
        "Models": ", ".join(f"{outline.label(name)} ({use})" for name, use in outline.models.items()),
        "Versions": ", ".join(f"{name} {version}" for name, version in summary["versions"].items()),
    }
    return [(name, str(value)) for name, value in facts.items() if value != ""]
