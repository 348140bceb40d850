"""Every distribution fitted to every group: what `reliopt fit` has to show."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import reliopt
from reliopt_field import _doubts as doubts
from reliopt_field._families import FAMILIES, Family
from reliopt_field._fitting import BOUNDS, Fit, best_of, fit_all
from reliopt_field._line import Estimate
from reliopt_field._options import Bounds, Method
from reliopt_field._provenance import Counts
from reliopt_field._records import POOLED, Records
from reliopt_field._sample import NO_STRESS, Floats
from reliopt_field._stresses import far_conditions

Illustrate = Callable[[str, dict[str, Fit], str], list[reliopt.Figure]]
"""Makes the figures of a group, from its name, its fits and the name of the best."""


@dataclass(frozen=True, eq=False)
class Questions:
    method: Method = "mle"
    confidence: float = 0.9
    gamma: float = 90.0
    """The percentage still working at the gamma-percent life."""
    times: tuple[float, ...] = ()
    """Where the reliability is wanted."""
    bounds: Bounds = "fisher"
    shape: float | None = None
    condition: Floats = field(default_factory=NO_STRESS.copy)
    distributions: tuple[str, ...] = tuple(FAMILIES)

    @property
    def fraction_failed(self) -> float:
        return (100 - self.gamma) / 100

    @property
    def b_name(self) -> str:
        return f"B{100 - self.gamma:.6g}"


@dataclass(frozen=True)
class Answers:
    """The figures of one fit. They hold no records, so a thousand groups take little memory."""

    family: Family
    parameters: dict[str, Estimate]
    coefficients: list[Estimate]
    b_life: Estimate
    reliabilities: list[Estimate]
    log_likelihood: float
    aicc: float
    r: float
    mttf: float
    mean_failure_rate: float

    @classmethod
    def of(cls, fit: Fit, questions: Questions) -> Answers:
        line, fitted, confidence = fit.line, fit.fitted, questions.confidence
        return cls(
            line.family,
            line.parameters(confidence),
            line.stress_effects(confidence),
            line.b_life(questions.fraction_failed, confidence),
            [line.reliability(time, confidence) for time in questions.times],
            fitted.log_likelihood,
            fitted.aicc,
            fitted.r,
            float(line.life.mttf()),
            fit.mean_failure_rate,
        )


@dataclass(frozen=True)
class Group:
    name: str
    counts: Counts
    fits: dict[str, Answers]
    refusals: dict[str, str]
    best: str | None
    doubts: list[str]
    notes: list[str]
    figures: list[reliopt.Figure]
    is_weibayes: bool = False


@dataclass(frozen=True)
class Analysis:
    records: Records
    questions: Questions
    groups: list[Group]
    """The pooled records come last."""

    @property
    def doubts(self) -> list[str]:
        """Those that are not about one group."""
        return self.records.doubts + far_conditions(self.records.stresses, self.questions.condition)

    @property
    def warnings(self) -> list[str]:
        prefix = "{}: " if len(self.groups) > 1 else ""
        return self.doubts + [
            prefix.format(group.name) + doubt for group in self.groups for doubt in group.doubts
        ]

    @property
    def bounds_method(self) -> str:
        is_exact = self.questions.bounds == "fisher" and self.groups[-1].is_weibayes
        return (
            f"two-sided, {'from the chi-squared distribution' if is_exact else BOUNDS[self.questions.bounds]}"
        )

    def as_json(self) -> dict[str, Any]:
        """Plain data, with None for a figure that is undefined or infinite."""
        records, questions = self.records, self.questions
        levels = zip(records.stresses, questions.condition.tolist(), strict=True)
        condition = {stress.header: float(f"{stress.level(linear):.12g}") for stress, linear in levels}
        statuses = {
            each.value: {"rows": each.rows, "read_as": "failure" if each.is_failure else "suspension"}
            for each in records.tallies
        }
        return {
            "method": questions.method,
            "confidence": questions.confidence,
            "bounds_method": self.bounds_method,
            "gamma": questions.gamma,
            "unit": records.unit,
            **({"condition": condition} if condition else {}),
            "statuses": statuses,
            "rows_left_out": records.left_out,
            "groups": {group.name: self._group_json(group) for group in self.groups},
            "notes": records.notes
            + list(dict.fromkeys(note for group in self.groups for note in group.notes)),
            "warnings": self.warnings,
        }

    def _group_json(self, group: Group) -> dict[str, Any]:
        fits = {
            name: self._fit_json(group.fits[name]) if name in group.fits else {"error": group.refusals[name]}
            for name in self.questions.distributions
        }
        return group.counts._asdict() | {
            "intervals": group.counts.intervals,
            "best": group.best,
            "fits": fits,
        }

    def _fit_json(self, fit: Answers) -> dict[str, Any]:
        found: dict[str, Any] = {
            "parameters": {name: _number(estimate.value) for name, estimate in fit.parameters.items()},
            "bounds": {name: _bounds(estimate) for name, estimate in fit.parameters.items()},
            "log_likelihood": _number(fit.log_likelihood),
            "aicc": _number(fit.aicc),
            "r": _number(fit.r),
            "mttf": _number(fit.mttf),
            "gamma_life": _number(fit.b_life.value),
            "gamma_life_bounds": _bounds(fit.b_life),
            "mean_failure_rate": _number(fit.mean_failure_rate),
        }
        if effects := dict(
            zip((stress.header for stress in self.records.stresses), fit.coefficients, strict=True)
        ):
            found["coefficients"] = {header: _number(effect.value) for header, effect in effects.items()}
            found["coefficient_bounds"] = {header: _bounds(effect) for header, effect in effects.items()}
        if fit.reliabilities:
            found["at"] = [
                {"time": time, "reliability": _number(chance.value), "reliability_bounds": _bounds(chance)}
                for time, chance in zip(self.questions.times, fit.reliabilities, strict=True)
            ]
        return found


def analyse(records: Records, questions: Questions, illustrate: Illustrate | None = None) -> Analysis:
    # The pooled records are drawn first, and give the page its time axis.
    pooled, *groups = (_fit_group(name, records, questions, illustrate) for name in [POOLED, *records.groups])
    return Analysis(records, questions, [*groups, pooled])


def _fit_group(name: str, records: Records, questions: Questions, illustrate: Illustrate | None) -> Group:
    sample, unit = records.sample([name]), records.unit
    fits, refusals = fit_all(
        sample,
        questions.method,
        questions.shape,
        questions.bounds,
        questions.condition,
        questions.distributions,
    )
    best, counts = best_of(fits, questions.method), Counts.of(sample)
    if best is None:
        return Group(
            name,
            counts,
            {},
            refusals,
            None,
            [f"no distribution can be fitted: {next(iter(refusals.values()))}"],
            [],
            [],
        )
    answers = {family: Answers.of(fit, questions) for family, fit in fits.items()}
    fitted, at_condition = fits[best].fitted, fits[best].sample
    found = doubts.few_failures(fitted, questions.bounds, records.columns)
    if "normal" in fits:
        found += doubts.negative_times(fits["normal"].line.life)
    found += doubts.far_past(f"the {questions.b_name} life", answers[best].b_life.value, at_condition, unit)
    for time in questions.times:
        found += doubts.far_past(f"the reliability at {time:.6g} {unit}", time, at_condition, unit)
    notes = doubts.assumed_failure(fitted) + doubts.rough_bounds(fitted, questions.bounds, records.columns)
    figures = [] if illustrate is None else illustrate(name, fits, best)
    return Group(name, counts, answers, refusals, best, found, notes, figures, fitted.is_weibayes)


def _number(value: Any) -> float | None:
    return float(value) if math.isfinite(value) else None


def _bounds(estimate: Estimate) -> list[float | None]:
    return [_number(estimate.low), _number(estimate.high)]
