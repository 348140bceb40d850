"""`field.fit`: a life from records, for a study."""

from __future__ import annotations

from functools import lru_cache
from typing import Literal, Self

from pydantic import Field, model_validator

import reliopt
from reliopt.errors import suggest
from reliopt.life import Life
from reliopt_field import _doubts as doubts
from reliopt_field._bound import lower_bound
from reliopt_field._estimators import Method, NoFit
from reliopt_field._families import FAMILIES, NORMAL
from reliopt_field._fitting import Line, best_of, fit_all, fit_line
from reliopt_field._records import POOLED, Columns, Records, read_records

# The two-sided level of the bounds in the picture of a fit that asks for none.
_PICTURED_CONFIDENCE = 0.9


class FieldFit(reliopt.ReliabilityModel):
    """The life that fits a fleet's records of failures and suspensions, or a lower bound on it."""

    data: reliopt.Table = Field(
        description="Records: a column `time` in hours, and optionally `status` and `count`."
    )
    distribution: Literal["weibull", "lognormal", "normal", "exponential", "best"] = Field(
        "weibull", description="What to fit; `best` goes by AICc for `mle`, and by correlation otherwise."
    )
    method: Method = Field("mle", description="Maximum likelihood, or rank regression on y or on x.")
    by: str | None = Field(None, description="The column that names each record's group.")
    mode: str | None = Field(
        None, description="The column of failure causes; causes other than `group` count as suspensions."
    )
    group: str | None = Field(None, description="The group or cause to fit; `all` pools them.")
    confidence: float | None = reliopt.quantity(
        "",
        default=None,
        ge=0.5,
        lt=1,
        description="If given, the life is the one-sided lower bound at this level.",
    )
    time: str | None = Field(None, description="The column of times, if it is not `time`.")
    status: str | None = Field(
        None, description="The column that says failed or suspended, if it is not `status`."
    )
    count: str | None = Field(None, description="The column with the number of units, if it is not `count`.")

    @model_validator(mode="after")
    def _can_be_fitted(self) -> Self:
        self._life()
        return self

    def evaluate(self) -> Life:
        life = self._life()
        line, found = _fit(self._records(), self._group(), self.distribution, self.method)
        for doubt in (
            self._records().doubts + found + (doubts.negative_times(life) if line.family is NORMAL else [])
        ):
            reliopt.warn(doubt)
        return life

    def figures(self, result: Life) -> list[reliopt.Figure]:
        from reliopt_field._paper import probability_plot

        # The upper edge of this band is the one-sided bound.
        level = _PICTURED_CONFIDENCE if self.confidence is None else 2 * self.confidence - 1
        plot = probability_plot(self._line(), self._records().sample(self._group()), level, "h")
        used = "the line" if self.confidence is None else "the upper edge of the band"
        return [plot.model_copy(update={"note": f"{plot.note} The study uses {used}."})]

    def _records(self) -> Records:
        records = _read(self.data, Columns(self.time, self.status, self.count, self.by, self.mode))
        if records.unit != "h":
            raise reliopt.InputError(
                f"{self.data.name}, column '{records.columns.time}': a study needs times in hours, or in a "
                f"unit that converts to hours, and '{records.unit}' does not"
            )
        return records

    def _group(self) -> str:
        column, names = self.by or self.mode, [*self._records().groups, POOLED]
        if column is None:
            if self.group not in (None, POOLED):
                raise reliopt.InputError("group needs by or mode: the column in which to look for it")
            return POOLED
        choices = ", ".join(names[:20])
        if self.group is None:
            raise reliopt.InputError(
                f"say which group of the column '{column}' to fit: group is one of {choices}"
            )
        matches = [name for name in names if name.casefold().split() == self.group.casefold().split()]
        if not matches:
            advice = suggest(self.group, names)
            raise reliopt.InputError(
                f"{self.data.name}: the column '{column}' has no group '{self.group}'; {advice}"
            )
        return self.group if self.group in matches else matches[0]

    def _line(self) -> Line:
        return _fit(self._records(), self._group(), self.distribution, self.method)[0]

    def _life(self) -> Life:
        try:
            return _life_of(self._line(), self.confidence)
        except NoFit as reason:
            group = "" if self._group() == POOLED else f", group '{self._group()}'"
            raise reliopt.InputError(f"{self.data.name}{group}: {reason}") from None


# Designs that differ in group or confidence share the reading and the fitting.
_read = lru_cache(maxsize=8)(read_records)


@lru_cache(maxsize=256)
def _fit(records: Records, group: str, distribution: str, method: Method) -> tuple[Line, list[str]]:
    sample = records.sample(group)
    if distribution == "best":
        fits, refusals = fit_all(sample, method)
        best = best_of(fits, method)
        if best is None:
            raise NoFit(f"no distribution can be fitted: {refusals['weibull']}")
        return fits[best].line, doubts.few_failures(sample)
    try:
        return fit_line(FAMILIES[distribution], sample, method), doubts.few_failures(sample)
    except NoFit as reason:
        raise NoFit(f"no {FAMILIES[distribution].title} life can be fitted: {reason}") from None


@lru_cache(maxsize=256)
def _life_of(line: Line, confidence: float | None) -> Life:
    return line.life if confidence is None else lower_bound(line, confidence)
