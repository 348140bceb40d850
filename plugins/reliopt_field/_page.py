"""The HTML report of `reliopt fit`."""

from __future__ import annotations

from pathlib import Path

from reliopt import Figure
from reliopt.report import Notice, PageTable, Section, write_page
from reliopt_field import _summary as summary
from reliopt_field._analysis import Analysis, Group
from reliopt_field._curves import figures_against_time
from reliopt_field._families import EXPONENTIAL
from reliopt_field._paper import probability_plot
from reliopt_field._records import POOLED

MOST_GROUPS_DRAWN = 12
Block = str | Notice | PageTable | Figure


def write_report(path: Path, name: str, analysis: Analysis) -> None:
    drawn = {group.name for group in analysis.groups[:MOST_GROUPS_DRAWN]} | {POOLED}
    opening: list[Block] = [_overview(analysis), *summary.method_notes(analysis)]
    opening += map(Notice, analysis.records.doubts)
    if len(drawn) < len(analysis.groups):
        opening.append(f"Figures are drawn for the first {MOST_GROUPS_DRAWN} groups, and for all records.")
    sections = [Section("Summary", opening)]
    for group in analysis.groups:
        figures = _figures(group, analysis) if group.name in drawn else []
        blocks = [*_findings(group), *figures[:1], *_tables(group, analysis), *figures[1:]]
        sections.append(Section("All records" if group.name == POOLED else group.name, blocks))
    write_page(path, f"Life data: {name}", sections)


def _overview(analysis: Analysis) -> PageTable:
    questions, unit = analysis.questions, analysis.records.unit
    rows = []
    for group in analysis.groups:
        found: list[str | None] = [None] * 5
        if group.best is not None:
            line = group.fits[group.best].line
            value, low, high = (
                summary.figure(t, 4) for t in line.b_life(questions.fraction_failed, questions.confidence)
            )
            formula = ", ".join(
                f"{found.value:.6g}" for found in line.parameters(questions.confidence).values()
            )
            found = [
                line.family.title,
                value,
                f"{low} to {high}",
                summary.figure(line.life.mttf(), 4),
                f"{group.best}({formula})",
            ]
        rows.append([group.name, group.failures, group.suspensions, *found])
    bounds = f"{100 * questions.confidence:g}% bounds"
    columns = ["group", "failures", "suspensions", "best fit", f"{questions.b_name} life ({unit})", bounds]
    return PageTable([*columns, f"MTTF ({unit})", "as a formula"], rows)


def _findings(group: Group) -> list[Block]:
    return [
        f"{summary.headline(group)}.",
        *(Notice(f"{doubt[0].upper()}{doubt[1:]}.") for doubt in group.doubts),
    ]


def _tables(group: Group, analysis: Analysis) -> list[Block]:
    blocks: list[Block] = []
    if group.fits:
        listings = {
            "How well each distribution fits": summary.comparison(group, analysis.records.unit),
            f"Estimates, with {100 * analysis.questions.confidence:g}% bounds": summary.estimates(
                group, analysis
            ),
        }
        blocks += [
            PageTable(found.columns, found.rows, title, found.best_rows) for title, found in listings.items()
        ]
        blocks += summary.refusals(group)
    return blocks


def _figures(group: Group, analysis: Analysis) -> list[Block]:
    if group.best is None:
        return []
    sample, unit = analysis.records.sample(group.name), analysis.records.unit
    confidence = analysis.questions.confidence
    lines = [group.fits[name].line for name in sorted(group.fits, key=lambda name: name != group.best)]
    # The exponential is a Weibull life of shape 1, and has no paper of its own.
    on_paper = [line for line in lines if line.family is not EXPONENTIAL] or lines
    on_paper.sort(key=lambda line: line.family.name != "weibull")
    return [
        *(probability_plot(line, sample, confidence, unit) for line in on_paper),
        *figures_against_time(lines, sample, confidence, unit),
    ]
