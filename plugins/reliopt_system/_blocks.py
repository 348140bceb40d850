"""The table of blocks and the table of stress factors, as the simulator needs them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Literal, Self

from pydantic import Field, model_validator

import reliopt
from reliopt import simulation
from reliopt.errors import suggest
from reliopt.life import Life, fixed


class Block(reliopt.Inputs):
    """Like units, of which some must work."""

    name: str = Field(min_length=1, description="Name of the block, in the outputs and in the profile.")
    life: Life = Field(description="Life of one unit at a stress factor of 1.")
    repair: reliopt.Duration = Field(description="Time that a crew needs to renew a failed unit.")
    count: int = reliopt.quantity("", default=1, ge=1, le=10_000, description="Units installed.")
    needed: int = reliopt.quantity("", default=1, ge=1, le=10_000, description="Units that must work.")
    standby: Literal["active", "cold"] = Field(
        default="active", description="Whether the units beyond `needed` run and age, or wait."
    )
    stress_model: Literal["accelerated", "proportional"] = Field(
        default="accelerated",
        description="Whether the stress factor multiplies the pace of ageing or the hazard.",
    )
    common_cause: float = reliopt.quantity(
        "",
        default=0.0,
        ge=0,
        le=1,
        description="Chance that a failure takes the other running units with it.",
    )
    replace_at: float | None = reliopt.quantity(
        "h",
        default=None,
        gt=0,
        allow_inf_nan=True,
        description="Running hours at which a unit is replaced as planned; inf means never.",
    )
    replace_time: reliopt.Duration | None = Field(
        default=None, description="Time of a planned replacement; needed with `replace_at`."
    )
    spares: int | None = reliopt.quantity(
        "", default=None, ge=0, le=100_000, description="Parts in stock at the start; no limit by default."
    )
    lead_time: reliopt.Duration | None = Field(
        default=None, description="Time from ordering a part to its delivery; needed with `spares`."
    )

    @model_validator(mode="after")
    def _makes_sense(self) -> Self:
        if self.needed > self.count:
            raise ValueError(f"'{self.name}' has needed = {self.needed}, above its count of {self.count}")
        if self.replace_at is not None and self.replace_time is None:
            raise ValueError(
                f"'{self.name}' has replace_at, so it needs replace_time (0 if it takes no time)"
            )
        if self.spares is not None and self.lead_time is None:
            raise ValueError(f"'{self.name}' has spares, so it needs the lead_time of a reordered part")
        if self.spares is None and self.lead_time is not None:
            raise ValueError(f"'{self.name}' has a lead_time, so it needs spares (0 if none are kept)")
        return self

    def for_simulator(self, stress: Sequence[float] | None) -> simulation.Block:
        """This block under a stress factor for each phase."""
        part = simulation.Part(
            name=self.name,
            life=self.life,
            repair=self.repair,
            stress=stress,
            stress_model=self.stress_model,
            spares=self.spares,
            lead_time=fixed(0) if self.lead_time is None else self.lead_time,
            replace_at=math.inf if self.replace_at is None else self.replace_at,
            replace_time=fixed(0) if self.replace_time is None else self.replace_time,
        )
        return simulation.Block(
            name=self.name,
            parts=[part],
            count=self.count,
            needed=self.needed,
            standby=self.standby,
            common_cause=self.common_cause,
        )


def read_profile(profile: reliopt.Table, names: Sequence[str]) -> tuple[list[float], dict[str, list[float]]]:
    """The hours of each phase, and the stress factors of each block that has a column."""
    hours_column = profile.require("hours")
    columns = {name: header for name in names if (header := profile.find(name)) is not None}
    if hours_column in columns.values():
        raise reliopt.InputError("a block cannot be called 'hours', which is a column of the profile")
    known = {hours_column, profile.find("phase"), *columns.values()}
    for header in profile.columns:
        # A misspelt column would leave its block at a factor of 1 unseen. Columns of text are notes.
        if header not in known and any(_is_number(cell) for cell in profile.text(header)):
            raise reliopt.InputError(
                f"{profile.name}: the column '{header}' names no block; {suggest(header, names)}"
            )
    hours = _not_negative(profile, hours_column, "h")
    if not any(hours):
        raise reliopt.InputError(f"{profile.name}: the profile needs a phase of more than 0 hours")
    return hours, {name: _not_negative(profile, header, "") for name, header in columns.items()}


def _is_number(cell: str) -> bool:
    return cell.lstrip("+-.,")[:1].isdigit() and not any(letter.isalpha() for letter in cell.replace("e", ""))


def _not_negative(profile: reliopt.Table, header: str, unit: str) -> list[float]:
    values: list[float] = profile.numbers(header, unit).tolist()
    for index, value in enumerate(values):
        if value < 0:
            raise reliopt.InputError(
                f"{profile.place(index)}, column '{header}': found {value:g}, expected a number of at least 0"
            )
    return values
