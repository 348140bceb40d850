"""The inputs of `field.fit`, which are the options of `reliopt fit` with `_` for `-`."""

from __future__ import annotations

from dataclasses import fields
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

import reliopt
from reliopt_field._options import Bounds, DateOrder, Law, Method, Options


def _as_text(value: Any) -> Any:
    """TOML has dates and truth values of its own, which a table has as text."""
    if isinstance(value, list | tuple):
        return list(map(_as_text, value))
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return value.isoformat() if hasattr(value, "isoformat") else value


Text = Annotated[str | None, BeforeValidator(_as_text)]
Texts = Annotated[str | list[str] | None, BeforeValidator(_as_text)]


def as_tuple(texts: str | list[str] | None) -> tuple[str, ...]:
    return (texts,) if isinstance(texts, str) else tuple(texts or ())


def _column(description: str) -> Any:
    return Field(None, description=description)


class FitInputs(reliopt.Inputs):
    data: reliopt.Table = Field(
        description="Records: ages with their status, inspections, a register, or a log of work orders."
    )
    distribution: Literal["weibull", "lognormal", "normal", "exponential", "best"] = Field(
        "weibull", description="What to fit; `best` goes by AICc for `mle`, and by correlation otherwise."
    )
    method: Method = Field("mle", description="Maximum likelihood, or rank regression on y or on x.")
    by: str | None = _column("The column that names each record's group.")
    mode: str | None = _column(
        "The column of failure causes; causes other than `group` count as suspensions."
    )
    group: Texts = Field(
        None, description="The group or cause to fit, or a list of them; `all` pools them all."
    )
    confidence: float | None = reliopt.quantity(
        "",
        default=None,
        ge=0.5,
        lt=1,
        description="If given, the life is the one-sided lower bound at this level.",
    )
    bounds: Bounds = Field("fisher", description="How that bound is found.")
    uncertain: bool = Field(False, description="Whether each draw takes its parameters from the posterior.")
    shape: float | None = reliopt.quantity(
        "", default=None, description="A known Weibull shape, for few failures or none."
    )
    time: str | None = _column("The column of times, if it is not `time`.")
    time_unit: str | None = Field(
        None, description="Their unit, if the header gives none and it is not hours."
    )
    status: str | None = _column("The column that says failed or suspended, if it is not `status`.")
    failed: Texts = Field(
        None, description="The values of the status that are failures; every other is a suspension."
    )
    ignore: Texts = Field(
        None, description="Values of the status whose rows are left out, such as inspections in a log."
    )
    count: str | None = _column("The column with the number of units, if it is not `count`.")
    entry: str | None = _column("The column with the age at which each unit was first watched.")
    lower: str | None = _column(
        "The column with the last age seen working; `time` is then the age found failed."
    )
    found: str | None = _column("The column with how many of `count` had failed by `time`.")
    start: str | None = _column("In a register, the column with the date each unit began.")
    end: str | None = _column("In a register, the column with the date it was removed.")
    asset: Texts = Field(
        None, description="In a log, the column or columns that name what each record renews."
    )
    date: str | None = _column("In a log, the column with the date of each record.")
    as_of: Text = Field(None, description="The day up to which a register or a log is complete, or `last`.")
    dates: DateOrder | None = Field(
        None, description="The order of day and month, where the file leaves it open."
    )
    hours_per_day: float | None = reliopt.quantity(
        "h", default=None, description="Running hours in a day; 24 without it."
    )
    skip_missing: bool = Field(False, description="Whether rows with no age or status are left out.")
    skip_column: Texts = Field(None, description="Columns that are not what they look like.")
    stress: dict[str, Law] = Field({}, description="For each column of stresses, its law.")
    condition: dict[str, float | str] = Field(
        {}, description="For each stress, the level at which the life is wanted, in the unit of its column."
    )

    def reading(self) -> Options:
        given = {
            field.name: getattr(self, field.name) for field in fields(Options) if field.name != "command"
        }
        for name in ("failed", "ignore", "asset", "skip_column"):
            given[name] = as_tuple(given[name])
        given["stress"] = tuple(self.stress.items())
        return Options(**given)
