"""An analysis in words and tables, for the terminal and the report alike."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Iterator
from typing import NamedTuple

from reliopt_field._analysis import Analysis, Group
from reliopt_field._estimators import METHODS
from reliopt_field._families import FAMILIES
from reliopt_field._provenance import what_was_read
from reliopt_field._stresses import written_condition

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
    questions, records = analysis.questions, analysis.records
    choice, caveat = "; the best has the lowest AICc", ""
    if questions.method != "mle":
        choice = "; the best has the highest r"
        caveat = " at the fitted line, which is only a rough guide for a regression"
    if questions.shape is not None:
        choice = f", with the Weibull shape given as {questions.shape:g}"
    elif len(questions.distributions) == 1:
        choice = ""
    method = (
        f"Fitted by {METHODS[questions.method]}{choice}. "
        f"Bounds are {100 * questions.confidence:g}%, {analysis.bounds_method}{caveat}."
    )
    if records.stresses:
        method += f" Lives are those at {written_condition(records.stresses, questions.condition)}."
    return [*what_was_read(records), method]


def headline(group: Group) -> str:
    is_chosen = group.best is not None and (len(group.fits) > 1 or bool(group.refusals))
    return f"{group.counts}; best fit: {FAMILIES[str(group.best)].title}" if is_chosen else str(group.counts)


def refusals(group: Group) -> list[str]:
    by_reason: dict[str, list[str]] = {}
    for name, reason in group.refusals.items():
        by_reason.setdefault(reason, []).append(FAMILIES[name].title)
    return [f"Not fitted ({', '.join(names)}): {reason}." for reason, names in by_reason.items()]


def comparison(group: Group, unit: str) -> Listing:
    columns = ["distribution", "log-likelihood", "AICc", "r", f"MTTF ({unit})", f"mean rate (1/{unit})"]
    rows = [
        [
            fit.family.title,
            f"{fit.log_likelihood:.3f}" if abs(fit.log_likelihood) < 1e9 else figure(fit.log_likelihood),
            "-" if math.isinf(fit.aicc) else f"{fit.aicc:.2f}" if abs(fit.aicc) < 1e9 else figure(fit.aicc),
            "-" if math.isnan(fit.r) else f"{fit.r:.4f}",
            figure(fit.mttf),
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
        found = {key + suffixes[key]: value for key, value in fit.parameters.items()}
        for stress, effect in zip(analysis.records.stresses, fit.coefficients, strict=True):
            found[stress.coefficient_name] = effect
        found[f"{questions.b_name} life ({unit})"] = fit.b_life
        lines = [[quantity, *map(figure, estimate)] for quantity, estimate in found.items()]
        for time, reliability in zip(questions.times, fit.reliabilities, strict=True):
            lines.append([f"R({figure(time)} {unit})", *map(_chance, reliability)])
        if name == group.best:
            best_rows += range(len(rows), len(rows) + len(lines))
        rows += [["" if index else fit.family.title, *line] for index, line in enumerate(lines)]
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
    for note in dict.fromkeys(note for group in analysis.groups for note in group.notes):
        lines += ["", *_wrapped(note)]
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
