"""Every distribution fitted to every group: what `reliopt fit` has to show."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

from reliopt_field import _doubts as doubts
from reliopt_field._estimators import Method
from reliopt_field._families import FAMILIES
from reliopt_field._fitting import Fit, best_of, fit_all
from reliopt_field._records import POOLED, Records
from reliopt_field._sample import Sample

BOUNDS = "two-sided, from the observed Fisher information"


@dataclass(frozen=True)
class Questions:
    method: Method = "mle"
    confidence: float = 0.9
    gamma: float = 90.0
    """The percentage still working at the gamma-percent life."""
    times: tuple[float, ...] = ()
    """Where the reliability is wanted."""

    @property
    def fraction_failed(self) -> float:
        return (100 - self.gamma) / 100

    @property
    def b_name(self) -> str:
        return f"B{100 - self.gamma:.6g}"


@dataclass(frozen=True)
class Group:
    name: str
    failures: int
    suspensions: int
    fits: dict[str, Fit]
    refusals: dict[str, str]
    best: str | None
    doubts: list[str]


@dataclass(frozen=True)
class Analysis:
    source: str
    records: Records
    questions: Questions
    groups: list[Group]
    """The pooled records come last."""

    @property
    def warnings(self) -> list[str]:
        prefix = "{}: " if len(self.groups) > 1 else ""
        of_groups = [prefix.format(group.name) + doubt for group in self.groups for doubt in group.doubts]
        return self.records.doubts + of_groups

    def as_json(self) -> dict[str, Any]:
        """Plain data, with None for a figure that is undefined or infinite."""
        return {
            "method": self.questions.method,
            "confidence": self.questions.confidence,
            "bounds_method": BOUNDS,
            "gamma": self.questions.gamma,
            "unit": self.records.unit,
            "groups": {group.name: _group_json(group, self.questions) for group in self.groups},
            "warnings": self.warnings,
        }


def analyse(source: str, records: Records, questions: Questions) -> Analysis:
    groups = [
        _fit_group(name, records.sample(name), questions, records.unit) for name in [*records.groups, POOLED]
    ]
    return Analysis(source, records, questions, groups)


def _fit_group(name: str, sample: Sample, questions: Questions, unit: str) -> Group:
    fits, refusals = fit_all(sample, questions.method)
    best = best_of(fits, questions.method)
    if best is None:
        found = [f"no distribution can be fitted: {refusals['weibull']}"]
    else:
        found = doubts.few_failures(sample)
        if "normal" in fits:
            found += doubts.negative_times(fits["normal"].line.life)
        b_life = float(fits[best].line.life.b_life(questions.fraction_failed))
        found += doubts.far_past(f"the {questions.b_name} life", b_life, sample, unit)
        for time in questions.times:
            found += doubts.far_past(f"the reliability at {time:.6g} {unit}", time, sample, unit)
    return Group(name, sample.failures, sample.suspensions, fits, refusals, best, found)


def _group_json(group: Group, questions: Questions) -> dict[str, Any]:
    fits = {
        name: _fit_json(group.fits[name], questions)
        if name in group.fits
        else {"error": group.refusals[name]}
        for name in FAMILIES
    }
    return {"failures": group.failures, "suspensions": group.suspensions, "best": group.best, "fits": fits}


def _fit_json(fit: Fit, questions: Questions) -> dict[str, Any]:
    parameters = fit.line.parameters(questions.confidence)
    b_life = _numbers(*fit.line.b_life(questions.fraction_failed, questions.confidence))
    found = {
        "parameters": {name: _number(estimate.value) for name, estimate in parameters.items()},
        "bounds": {name: _numbers(estimate.low, estimate.high) for name, estimate in parameters.items()},
        "log_likelihood": _number(fit.log_likelihood),
        "aicc": _number(fit.aicc),
        "r": _number(fit.r),
        "mttf": _number(fit.line.life.mttf()),
        "gamma_life": b_life[0],
        "gamma_life_bounds": b_life[1:],
        "mean_failure_rate": _number(fit.mean_failure_rate),
    }
    at = []
    for time in questions.times:
        value, *bounds = _numbers(*fit.line.reliability(time, questions.confidence))
        at.append({"time": time, "reliability": value, "reliability_bounds": bounds})
    return found | {"at": at} if at else found


def _number(value: Any) -> float | None:
    return float(value) if math.isfinite(value) else None


def _numbers(*values: Any) -> list[float | None]:
    return [_number(value) for value in values]
