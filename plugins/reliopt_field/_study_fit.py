"""The work behind `field.fit`: the fit that its inputs ask for, made once, and what a report says of it."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache

import numpy as np

import reliopt
from reliopt.errors import suggest
from reliopt.life import Life
from reliopt_field import _doubts as doubts
from reliopt_field._bound import LowerBound, lower_bound
from reliopt_field._estimators import METHODS
from reliopt_field._families import FAMILIES, NORMAL, parameters_of
from reliopt_field._fitting import BOUNDS, Fit, Fitted, best_of, fit_all
from reliopt_field._inputs import FitInputs, as_tuple
from reliopt_field._options import Bounds, Method, check_fitting
from reliopt_field._provenance import Counts, what_was_read
from reliopt_field._records import POOLED, Records, read_records
from reliopt_field._sample import Floats, NoFit
from reliopt_field._sheet import listed
from reliopt_field._stresses import far_conditions, read_condition

# The two-sided level of the bounds in the picture of a fit that asks for none.
_PICTURED_CONFIDENCE = 0.9
_PICTURED_FRACTION = 0.1


class StudyFit:
    """Making one refuses inputs that give no life."""

    def __init__(self, inputs: FitInputs) -> None:
        self._inputs, options = inputs, inputs.reading()
        check_fitting(options, inputs.method, inputs.bounds, inputs.shape, [inputs.distribution])
        if inputs.uncertain and (inputs.confidence is not None or inputs.method != "mle"):
            other = "confidence" if inputs.method == "mle" else f'method = "{inputs.method}"'
            raise reliopt.InputError(
                f"uncertain = true draws the life from its posterior, so leave out {other}"
            )
        self.records = _read(inputs.data, options)
        self._groups = self._choose_groups()
        self._condition = read_condition(self.records.stresses, inputs.condition, options)
        with self._explained():
            self.fitted = _fit(self.records, self._groups, inputs.distribution, inputs.method, inputs.shape)
            self.life = _life_of(
                self.fitted, tuple(self._condition.tolist()), inputs.bounds, inputs.confidence
            )
            if inputs.uncertain:
                _ = self.fitted.bayes

    @property
    def counts(self) -> Counts:
        return Counts.of(self.fitted.sample)

    def draws(self, quantiles: Floats) -> list[Life]:
        with self._explained():
            return self.fitted.bayes.lives(np.asarray(quantiles, dtype=float), self._condition)

    @staticmethod
    def parameters(life: Life) -> dict[str, float]:
        """A bound has those of its fit."""
        return parameters_of(life.line.life if isinstance(life, LowerBound) else life)

    def caveats(self) -> list[str]:
        fitted, records, groups = self.fitted, self.records, self._groups
        of_group = "" if groups == (POOLED,) else f" of {listed(groups)}"
        shape = "" if self._inputs.shape is None else f" with the shape given as {self._inputs.shape:g}"
        title = fitted.family.title
        sentences = [
            f"{'An' if title[0] == 'e' else 'A'} {title} life{shape}, fitted by "
            f"{METHODS[self._inputs.method]} to the records{of_group}: {self.counts}.",
            *what_was_read(records),
        ]
        if self._inputs.uncertain:
            sentences.append("Each draw takes its parameters from their posterior under a flat prior.")
        elif self._inputs.confidence is not None:
            is_exact = fitted.is_weibayes and self._inputs.bounds == "fisher"
            method = "from the chi-squared distribution" if is_exact else BOUNDS[self._inputs.bounds]
            sentences.append(
                f"The life is its one-sided {100 * self._inputs.confidence:g}% lower bound, {method}."
            )
            sentences += doubts.rough_bounds(fitted, self._inputs.bounds, records.columns)
        else:
            sentences += doubts.assumed_failure(fitted)
        return sentences

    def figures(self) -> list[reliopt.Figure]:
        from reliopt_field._axes import TimeAxis
        from reliopt_field._paper import probability_plot
        from reliopt_field._parameter_plots import life_against_stress

        # The upper edge of this band is the one-sided bound.
        level = _PICTURED_CONFIDENCE if self._inputs.confidence is None else 2 * self._inputs.confidence - 1
        fitted, condition, records = self.fitted, self._condition, self.records
        bounds: Bounds = (
            "bayes"
            if self._inputs.uncertain
            else "fisher"
            if self._inputs.confidence is None
            else self._inputs.bounds
        )
        fit = Fit(fitted, fitted.line(bounds, condition), bounds, condition)
        plot = probability_plot(fit, level, TimeAxis.of(fit, records.unit))
        used = "the line" if self._inputs.confidence is None else "the upper edge of the band"
        used = "lines drawn from the posterior, which the band sums up" if self._inputs.uncertain else used
        return [
            plot.model_copy(update={"note": f"{plot.note} The study uses {used}."}),
            *(
                life_against_stress(fit, records.stresses, index, _PICTURED_FRACTION, level, records.unit)
                for index in range(len(records.stresses))
            ),
        ]

    def warn(self) -> None:
        records, fitted = self.records, self.fitted
        found = records.doubts + far_conditions(records.stresses, self._condition)
        if not self._inputs.uncertain and (self._inputs.confidence is None or self._inputs.bounds != "bayes"):
            # The posterior allows for how few the failures are.
            found += doubts.few_failures(fitted, self._inputs.bounds, records.columns)
        for doubt in found + (doubts.negative_times(self.life) if fitted.family is NORMAL else []):
            reliopt.warn(doubt)

    def _choose_groups(self) -> tuple[str, ...]:
        column, names, wanted = (
            self._inputs.by or self._inputs.mode,
            [*self.records.groups, POOLED],
            as_tuple(self._inputs.group),
        )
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
            # A catalogue's cell 1.10 arrives as the number 1.1.
            matches = matches or [name for name in names if _is_same_number(name, group)]
            if not matches:
                kind = "group" if self._inputs.mode is None else "cause of failure"
                raise reliopt.InputError(
                    f"{self._inputs.data.name}: the column '{column}' has no {kind} '{group}'; "
                    f"{suggest(group, names)}"
                )
            groups.append(group if group in matches else matches[0])
        return (POOLED,) if POOLED in groups else tuple(dict.fromkeys(groups))

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except NoFit as reason:
            group = "" if self._groups == (POOLED,) else f", group {listed(self._groups)}"
            raise reliopt.InputError(f"{self._inputs.data.name}{group}: {reason}") from None


def _is_same_number(first: str, second: str) -> bool:
    try:
        return float(first) == float(second)
    except ValueError:
        return False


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
