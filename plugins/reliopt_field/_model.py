"""`field.fit`: a life from records, for a study."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import ClassVar, Self

import numpy as np
from pydantic import Field, model_validator

import reliopt
from reliopt.errors import suggest
from reliopt.life import Life
from reliopt_field import _doubts as doubts
from reliopt_field._bound import LowerBound, lower_bound
from reliopt_field._estimators import METHODS, Method
from reliopt_field._families import FAMILIES, NORMAL, parameters_of
from reliopt_field._fitting import BOUNDS, Bounds, Fit, Fitted, best_of, fit_all
from reliopt_field._inputs import FitInputs, as_tuple
from reliopt_field._options import check_fitting
from reliopt_field._posterior import MOST_PARAMETERS
from reliopt_field._provenance import Counts, what_was_read
from reliopt_field._records import POOLED, Records, read_records
from reliopt_field._sample import Floats, NoFit
from reliopt_field._sheet import listed
from reliopt_field._stresses import far_conditions, read_condition

# The two-sided level of the bounds in the picture of a fit that asks for none.
_PICTURED_CONFIDENCE = 0.9
_PICTURED_FRACTION = 0.1


class FitOutputs(reliopt.Outputs):
    parameters: dict[str, float] = Field(description="Of the fit, or of the draw, named as in formulas.")
    failures: int = Field(description="Failures at a known age.")
    suspensions: int = Field(description="Units that had not failed.")
    intervals: int = Field(description="Failures known only to lie before an inspection, or between two.")
    late_entries: int = Field(description="Units first watched at some age.")


class FieldFit(FitInputs, reliopt.ReliabilityModel):
    """The life that fits a fleet's records of failures and suspensions, or a lower bound on it."""

    uncertain_parameters: ClassVar[int] = MOST_PARAMETERS

    @model_validator(mode="after")
    def _can_be_fitted(self) -> Self:
        check_fitting(self._options(), self.method, self.bounds, self.shape, [self.distribution])
        if self.uncertain and (self.confidence is not None or self.method != "mle"):
            other = "confidence" if self.method == "mle" else f'method = "{self.method}"'
            raise reliopt.InputError(
                f"uncertain = true draws the life from its posterior, so leave out {other}"
            )
        self._life()
        if self.uncertain:
            with self._explained():
                _ = self._fitted().bayes
        return self

    def evaluate(self) -> Life:
        life = self._life()
        self._warn(life)
        return life

    def evaluate_draws(self, quantiles: Floats) -> list[Life]:
        """A life from the posterior for each row, whose numbers give shape, coefficients, then scale."""
        self._warn(self._life())
        return self._fitted().bayes.lives(np.asarray(quantiles, dtype=float), self._condition())

    def life_unit(self) -> str:
        return self._records().unit

    def outputs(self, life: Life) -> FitOutputs:
        counts = Counts.of(self._fitted().sample)
        return FitOutputs(
            parameters=parameters_of(life.line.life if isinstance(life, LowerBound) else life),
            failures=counts.failures,
            suspensions=counts.suspensions,
            intervals=counts.intervals,
            late_entries=counts.late_entries,
        )

    def caveats(self, result: Life) -> list[str]:
        fitted, records, groups = self._fitted(), self._records(), self._groups()
        of_group = "" if groups == (POOLED,) else f" of {listed(groups)}"
        shape = "" if self.shape is None else f" with the shape given as {self.shape:g}"
        title = fitted.family.title
        sentences = [
            f"{'An' if title[0] == 'e' else 'A'} {title} life{shape}, fitted by {METHODS[self.method]} to "
            f"the records{of_group}: {Counts.of(fitted.sample)}.",
            *what_was_read(records),
        ]
        if self.uncertain:
            sentences.append("Each draw takes its parameters from their posterior under a flat prior.")
        elif self.confidence is not None:
            is_exact = fitted.is_weibayes and self.bounds == "fisher"
            method = "from the chi-squared distribution" if is_exact else BOUNDS[self.bounds]
            sentences.append(f"The life is its one-sided {100 * self.confidence:g}% lower bound, {method}.")
            sentences += doubts.rough_bounds(fitted, self.bounds, records.columns)
        else:
            sentences += doubts.assumed_failure(fitted)
        return sentences

    def figures(self, result: Life) -> list[reliopt.Figure]:
        from reliopt_field._axes import TimeAxis
        from reliopt_field._paper import probability_plot
        from reliopt_field._parameter_plots import life_against_stress

        # The upper edge of this band is the one-sided bound.
        level = _PICTURED_CONFIDENCE if self.confidence is None else 2 * self.confidence - 1
        fitted, condition, records = self._fitted(), self._condition(), self._records()
        bounds: Bounds = "bayes" if self.uncertain else "fisher" if self.confidence is None else self.bounds
        fit = Fit(fitted, fitted.line(bounds, condition), bounds, condition)
        plot = probability_plot(fit, level, TimeAxis.of(fit, records.unit))
        used = "the line" if self.confidence is None else "the upper edge of the band"
        used = "lines drawn from the posterior, which the band sums up" if self.uncertain else used
        return [
            plot.model_copy(update={"note": f"{plot.note} The study uses {used}."}),
            *(
                life_against_stress(fit, records.stresses, index, _PICTURED_FRACTION, level, records.unit)
                for index in range(len(records.stresses))
            ),
        ]

    def _warn(self, life: Life) -> None:
        records, fitted = self._records(), self._fitted()
        found = records.doubts + far_conditions(records.stresses, self._condition())
        if not self.uncertain and (self.confidence is None or self.bounds != "bayes"):
            # The posterior allows for how few the failures are.
            found += doubts.few_failures(fitted)
        for doubt in found + (doubts.negative_times(life) if fitted.family is NORMAL else []):
            reliopt.warn(doubt)

    def _records(self) -> Records:
        return _read(self.data, self._options())

    def _condition(self) -> Floats:
        records = self._records()
        return read_condition(records.stresses, self.condition, records.columns)

    def _groups(self) -> tuple[str, ...]:
        column, names, wanted = self.by or self.mode, [*self._records().groups, POOLED], as_tuple(self.group)
        if column is None:
            if wanted not in ((), (POOLED,)):
                raise reliopt.InputError("group needs by or mode: the column in which to look for it")
            return (POOLED,)
        if not wanted:
            choices = ", ".join(names[:20])
            raise reliopt.InputError(
                f"say which group of the column '{column}' to fit: group is one of {choices}"
            )
        groups = []
        for group in wanted:
            matches = [name for name in names if name.casefold().split() == group.casefold().split()]
            if not matches:
                kind = "group" if self.mode is None else "cause of failure"
                raise reliopt.InputError(
                    f"{self.data.name}: the column '{column}' has no {kind} '{group}'; "
                    f"{suggest(group, names)}"
                )
            groups.append(group if group in matches else matches[0])
        return (POOLED,) if POOLED in groups else tuple(dict.fromkeys(groups))

    def _fitted(self) -> Fitted:
        return _fit(self._records(), self._groups(), self.distribution, self.method, self.shape)

    def _life(self) -> Life:
        with self._explained():
            return _life_of(self._fitted(), tuple(self._condition().tolist()), self.bounds, self.confidence)

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except NoFit as reason:
            group = "" if self._groups() == (POOLED,) else f", group {listed(self._groups())}"
            raise reliopt.InputError(f"{self.data.name}{group}: {reason}") from None


# Designs that differ in group, confidence or condition share the reading and the fitting.
_read = lru_cache(maxsize=32)(read_records)


@lru_cache(maxsize=64)
def _fit(
    records: Records, groups: tuple[str, ...], distribution: str, method: Method, shape: float | None
) -> Fitted:
    records.require_fit(method, shape)
    sample = records.sample(groups)
    if distribution == "best" and shape is None:
        condition = sample.failed.stresses[0] if sample.failures else np.zeros(sample.stress_count)
        fits, refusals = fit_all(sample, method, condition=condition)
        best = best_of(fits, method)
        if best is None:
            raise NoFit(f"no distribution can be fitted: {refusals['weibull']}")
        return fits[best].fitted
    family = FAMILIES.get(distribution, FAMILIES["weibull"])
    try:
        return Fitted(family, sample, method, shape)
    except NoFit as reason:
        raise NoFit(f"no {family.title} life can be fitted: {reason}") from None


@lru_cache(maxsize=256)
def _life_of(fitted: Fitted, condition: tuple[float, ...], bounds: Bounds, confidence: float | None) -> Life:
    if confidence is None:
        return fitted.line("fisher", np.array(condition)).life
    return lower_bound(fitted.line(bounds, np.array(condition)), confidence)
