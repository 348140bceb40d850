"""The HTML report of `reliopt fit`."""

from __future__ import annotations

from pathlib import Path

from reliopt import Figure
from reliopt.report import Notice, PageTable, Section, write_page
from reliopt_field import _summary as summary
from reliopt_field._analysis import Analysis, Group, Questions
from reliopt_field._axes import TimeAxis
from reliopt_field._curves import figures_against_time
from reliopt_field._families import EXPONENTIAL
from reliopt_field._fitting import Fit
from reliopt_field._paper import probability_plot
from reliopt_field._parameter_plots import life_against_stress, likelihood_contours
from reliopt_field._records import POOLED, Records

MOST_GROUPS_DRAWN = 12
Block = str | Notice | PageTable | Figure


class Illustrator:
    """Draws each group while its fits are at hand, on the time axis of the first that it is given."""

    def __init__(self, records: Records, questions: Questions) -> None:
        self._records, self._questions = records, questions
        self._drawn = {POOLED, *list(records.groups)[:MOST_GROUPS_DRAWN]}
        self._axis: TimeAxis | None = None

    def __call__(self, name: str, fits: dict[str, Fit], best: str) -> list[Figure]:
        if name not in self._drawn:
            return []
        stresses, unit = self._records.stresses, self._records.unit
        confidence, fraction = self._questions.confidence, self._questions.fraction_failed
        own = TimeAxis.of(fits[best], unit)
        self._axis = self._axis or own
        axis = self._axis if self._axis.suits(own, fits[best]) else own
        ordered = [fits[name] for name in sorted(fits, key=lambda name: name != best)]
        # The exponential is a Weibull life of shape 1, and has no paper of its own.
        on_paper = [fit for fit in ordered if fit.line.family is not EXPONENTIAL] or ordered
        on_paper.sort(key=lambda fit: fit.line.family.name != "weibull")
        papers = [probability_plot(fit, confidence, axis) for fit in on_paper]
        of_two = [fit for fit in on_paper if not fit.fitted.fixed_spread]
        return [
            papers[0],
            *(
                life_against_stress(fits[best], stresses, index, fraction, confidence, unit)
                for index in range(len(stresses))
            ),
            *(likelihood_contours(of_two[0], confidence, unit) if of_two else []),
            *papers[1:],
            *figures_against_time(ordered, confidence, axis),
        ]


def write_report(path: Path, name: str, analysis: Analysis) -> None:
    opening: list[Block] = [
        _overview(analysis),
        *summary.method_notes(analysis),
        *map(Notice, analysis.doubts),
    ]
    if len(analysis.records.groups) > MOST_GROUPS_DRAWN:
        opening.append(f"Figures are drawn for the first {MOST_GROUPS_DRAWN} groups, and for all records.")
    sections = [Section("Summary", opening)]
    for group in analysis.groups:
        blocks = [*_findings(group), *group.figures[:1], *_tables(group, analysis), *group.figures[1:]]
        sections.append(Section("All records" if group.name == POOLED else group.name, blocks))
    write_page(path, f"Life data: {name}", sections)


def _overview(analysis: Analysis) -> PageTable:
    questions, unit, pooled = analysis.questions, analysis.records.unit, analysis.groups[-1].counts
    kinds = [
        "failures",
        "suspensions",
        *(kind for kind in ("intervals", "late_entries") if getattr(pooled, kind)),
    ]
    rows = []
    for group in analysis.groups:
        found: list[str | None] = [None] * 5
        if group.best is not None:
            fit = group.fits[group.best]
            value, low, high = (summary.figure(time, 4) for time in fit.b_life)
            formula = ", ".join(f"{found.value:.6g}" for found in fit.parameters.values())
            found = [
                fit.family.title,
                value,
                f"{low} to {high}",
                summary.figure(fit.mttf, 4),
                f"{group.best}({formula})",
            ]
        rows.append([group.name, *(getattr(group.counts, kind) for kind in kinds), *found])
    columns = [
        "group",
        *(kind.replace("_", " ") for kind in kinds),
        "best fit",
        f"{questions.b_name} life ({unit})",
    ]
    return PageTable(
        [*columns, f"{100 * questions.confidence:g}% bounds", f"MTTF ({unit})", "as a formula"], rows
    )


def _findings(group: Group) -> list[Block]:
    return [
        " ".join([f"{summary.headline(group)}.", *group.notes]),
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
