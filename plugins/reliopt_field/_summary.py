"""An analysis in words and tables, for the terminal and the report alike."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Iterator
from typing import NamedTuple

from reliopt_field._analysis import BOUNDS, Analysis, Group
from reliopt_field._doubts import counted
from reliopt_field._estimators import METHODS
from reliopt_field._families import FAMILIES

_WIDTH = 80


class Listing(NamedTuple):
    columns: list[str]
    rows: list[list[str]]
    best_rows: list[int]
    text_columns: int = 1


def figure(value: float, digits: int = 6) -> str:
    if not math.isfinite(value):
        return "-" if math.isnan(value) else f"{value}"
    return f"{value:.0f}" if 10**digits <= abs(value) < 1e9 else f"{value:.{digits}g}"


def _chance(reliability: float) -> str:
    """With enough digits to show how far it is from 1."""
    nines = int(-math.log10(1 - reliability)) if reliability < 1 else 0
    return figure(reliability, min(15, max(5, nines + 3)))


def method_notes(analysis: Analysis) -> list[str]:
    questions, columns = analysis.questions, analysis.records.columns
    read = [f"times from '{columns.time}', in {analysis.records.unit}"]
    read.append(f"status from '{columns.status}'" if columns.status else "no status column")
    if columns.count:
        read.append(f"counts from '{columns.count}'")
    if columns.by:
        read.append(f"groups from '{columns.by}'")
    if columns.mode:
        read.append(f"causes from '{columns.mode}', each fitted with the others as suspensions")
    measure, caveat = "lowest AICc", ""
    if questions.method != "mle":
        measure, caveat = "highest r", " at the fitted line, which is only a rough guide for a regression"
    return [
        f"{analysis.source}: {'; '.join(read)}.",
        f"Fitted by {METHODS[questions.method]}; the best has the {measure}. "
        f"Bounds are {100 * questions.confidence:g}%, {BOUNDS}{caveat}.",
    ]


def headline(group: Group) -> str:
    counts = f"{counted(group.failures, 'failure')}, {counted(group.suspensions, 'suspension')}"
    return counts if group.best is None else f"{counts}; best fit: {FAMILIES[group.best].title}"


def refusals(group: Group) -> list[str]:
    by_reason: dict[str, list[str]] = {}
    for name, reason in group.refusals.items():
        by_reason.setdefault(reason, []).append(FAMILIES[name].title)
    return [f"Not fitted ({', '.join(names)}): {reason}." for reason, names in by_reason.items()]


def comparison(group: Group, unit: str) -> Listing:
    columns = ["distribution", "log-likelihood", "AICc", "r", f"MTTF ({unit})", f"mean rate (1/{unit})"]
    rows = [
        [
            fit.line.family.title,
            f"{fit.log_likelihood:.3f}" if abs(fit.log_likelihood) < 1e9 else figure(fit.log_likelihood),
            "-" if math.isinf(fit.aicc) else f"{fit.aicc:.2f}" if abs(fit.aicc) < 1e9 else figure(fit.aicc),
            "-" if math.isnan(fit.r) else f"{fit.r:.4f}",
            figure(fit.line.life.mttf()),
            figure(fit.mean_failure_rate, 4),
        ]
        for fit in group.fits.values()
    ]
    return Listing(columns, rows, [index for index, name in enumerate(group.fits) if name == group.best])


def estimates(group: Group, analysis: Analysis) -> Listing:
    questions, unit = analysis.questions, analysis.records.unit
    rows: list[list[str]] = []
    best_rows: list[int] = []
    for name, fit in group.fits.items():
        of_mu = " of ln t" if name == "lognormal" else f" ({unit})"
        suffixes = {"scale": f" ({unit})", "shape": "", "rate": f" (1/{unit})", "mu": of_mu, "sigma": of_mu}
        found = {
            key + suffixes[key]: value for key, value in fit.line.parameters(questions.confidence).items()
        }
        found[f"{questions.b_name} life ({unit})"] = fit.line.b_life(
            questions.fraction_failed, questions.confidence
        )
        lines = [[quantity, *map(figure, estimate)] for quantity, estimate in found.items()]
        for time in questions.times:
            lines.append(
                [f"R({figure(time)} {unit})", *map(_chance, fit.line.reliability(time, questions.confidence))]
            )
        if name == group.best:
            best_rows += range(len(rows), len(rows) + len(lines))
        rows += [["" if index else fit.line.family.title, *line] for index, line in enumerate(lines)]
    return Listing(
        ["distribution", "quantity", "estimate", "lower", "upper"], rows, best_rows, text_columns=2
    )


def as_text(analysis: Analysis) -> str:
    lines = [line for note in method_notes(analysis) for line in _wrapped(note)]
    for group in analysis.groups:
        lines += ["", *_wrapped(f"{group.name}: {headline(group)}")]
        if group.fits:
            lines += ["", *_aligned(comparison(group, analysis.records.unit))]
            lines += ["", *_aligned(estimates(group, analysis))]
        for refusal in refusals(group):
            lines += ["", *_wrapped(refusal)]
    # A terminal would obey control characters that came with the records.
    return "\n".join("".join(sign if sign.isprintable() else " " for sign in line) for line in lines)


def _wrapped(text: str) -> list[str]:
    return textwrap.wrap(text, _WIDTH, break_long_words=False, break_on_hyphens=False)


def _aligned(listing: Listing) -> Iterator[str]:
    rows = [listing.columns, *listing.rows]
    widths = [max(map(len, cells)) for cells in zip(*rows, strict=True)]
    for row in rows:
        cells = [
            cell.ljust(width) if index < listing.text_columns else cell.rjust(width)
            for index, (cell, width) in enumerate(zip(row, widths, strict=True))
        ]
        yield "  " + "  ".join(cells)
