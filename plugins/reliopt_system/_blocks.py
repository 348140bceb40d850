"""The tables of blocks, parts and stores, as a study gives them and as the simulator needs them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, Literal, Self

from pydantic import Field, model_validator

import reliopt
from reliopt import simulation
from reliopt.errors import nearest
from reliopt.life import Life, fixed

MOST_MONEY = 1e18
_NO_TIME = fixed(0)
_SHARED_WITH_PARTS = {
    "repair",
    "stress_model",
    "store",
    "restoration",
    "kijima",
    "repair_cost",
    "planned_cost",
}
"""Given for a block that has parts, these hold for each part that does not say otherwise."""
_BASIC_COLUMNS = (
    *("life", "repair", "count", "needed", "standby", "stress_model", "common_cause"),
    *("replace_at", "replace_time", "spares", "lead_time"),
)
"""A column that is nearly one of these is an error. One that is nearly another input only warns."""


def _share(default: float, description: str) -> Any:
    return reliopt.quantity("", default=default, ge=0, le=1, description=description)


class Store(reliopt.Inputs):
    """A stock of spares that blocks share."""

    name: str = Field(min_length=1, description="Name of the store, for `store` and in the outputs.")
    spares: int = reliopt.quantity("", ge=0, le=100_000, description="Parts in stock at the start.")
    lead_time: reliopt.Duration = Field(description="Time from ordering a part to its delivery.")


class Item(reliopt.Inputs):
    """What fails and is repaired: a part, or a unit that has no parts."""

    name: str = Field(min_length=1, description="Its name, in the structure, the profile and the outputs.")
    life: Life | None = Field(default=None, description="Life of one, at a stress factor of 1.")
    repair: reliopt.Duration | None = Field(default=None, description="Time that a crew needs to repair one.")
    stress_model: Literal["accelerated", "proportional"] = Field(
        default="accelerated",
        description="Whether the stress factor multiplies the pace of ageing or the hazard.",
    )
    restoration: float = _share(1.0, "Share of the virtual age that a repair takes away; 0 uses no spare.")
    kijima: Literal[1, 2] = Field(
        default=2,
        description="Whether that is a share of what the last spell added (1), or of all of it (2).",
    )
    replace_at: float | None = reliopt.quantity(
        "h",
        default=None,
        gt=0,
        allow_inf_nan=True,
        description="Running hours from new at which it is replaced as planned; inf means never.",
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
    store: str | None = Field(default=None, description="The row of `stores` that its spares come from.")
    repair_cost: float = reliopt.quantity(
        "", default=0.0, ge=0, le=MOST_MONEY, description="Cost of a repair."
    )
    planned_cost: float = reliopt.quantity(
        "", default=0.0, ge=0, le=MOST_MONEY, description="Cost of a planned replacement."
    )

    def given(self) -> dict[str, Any]:
        """The inputs that have not been left at their defaults."""
        return {key: value for key, value in self if key in self.model_fields_set and value is not None}

    def _require(self, key: str, complaint: str) -> None:
        if getattr(self, key) is None:
            # In the check of a study, None stands for a value yet to come, and these words excuse it.
            found = f"; found None for {key}" if key in self.model_fields_set else ""
            raise ValueError(f"'{self.name}' {complaint}{found}")

    def _require_pairs(self) -> None:
        if self.replace_at is not None:
            self._require("replace_time", "has replace_at, so it needs replace_time (0 if it takes no time)")
        if self.spares is not None:
            self._require("lead_time", "has spares, so it needs the lead_time of a reordered part")
        if self.lead_time is not None:
            self._require("spares", "has a lead_time, so it needs spares (0 if none are kept)")

    def _as_part(self, name: str, count: int, stress: Sequence[float] | None) -> simulation.Part:
        assert self.life is not None
        assert self.repair is not None
        return simulation.Part(
            name=name,
            life=self.life,
            repair=self.repair,
            count=count,
            stress=stress,
            stress_model=self.stress_model,
            restoration=self.restoration,
            kijima=self.kijima,
            spares=self.spares,
            lead_time=_NO_TIME if self.lead_time is None else self.lead_time,
            store=self.store,
            replace_at=math.inf if self.replace_at is None else self.replace_at,
            replace_time=_NO_TIME if self.replace_time is None else self.replace_time,
            repair_cost=self.repair_cost,
            planned_cost=self.planned_cost,
        )


class Part(Item):
    """A part of a train, which stops when any of its parts fails."""

    name: str = Field(min_length=1, description="Name of the part, in the outputs.")
    life: Life = Field(description="Life of one, at a stress factor of 1.")
    count: int = reliopt.quantity("", default=1, ge=1, le=1000, description="How many each train has.")

    @model_validator(mode="after")
    def _makes_sense(self) -> Self:
        self._require_pairs()
        return self


class Block(Item):
    """Like units, of which some must work. A unit has a `life` and a `repair`, or else `parts`."""

    parts: list[Part] | None = Field(
        default=None, min_length=1, description="Makes each unit a train of these parts, in series."
    )
    block: str | None = Field(
        default=None, description="In a table: the rows that share this cell are the parts of that block."
    )
    count: int = reliopt.quantity(
        "", default=1, ge=0, le=10_000, description="Units installed; with 0 the block never works."
    )
    needed: int = reliopt.quantity("", default=1, ge=1, le=10_000, description="Units that must work.")
    capacity: float | None = reliopt.quantity(
        "", default=None, description="Share of the demand that one running unit carries, up to 10."
    )
    standby: Literal["active", "cold", "warm"] = Field(
        default="active", description="Whether the units beyond `needed` run, wait, or wait and age."
    )
    max_running: int | None = reliopt.quantity(
        "",
        default=None,
        ge=1,
        le=10_000,
        description="Units that run before others wait; `needed` by default.",
    )
    standby_stress: float | None = reliopt.quantity(
        "", default=None, ge=0, le=1000, description="Stress factor of a unit in warm standby."
    )
    start_failure: float = _share(0.0, "Chance that a waiting unit fails when it is called.")
    load_sharing: float = reliopt.quantity(
        "",
        default=0.0,
        ge=0,
        le=20,
        description="With w units running, each has its stress times (count / w) to this power.",
    )
    common_cause: float = _share(0.0, "Chance that a failure takes the other running units with it.")
    beta_factor: float = _share(
        0.0, "Share of an exponential life's rate that fails all sound units at once."
    )
    test_interval: float | None = reliopt.quantity(
        "h", default=None, gt=0, description="Failures are hidden until the next multiple of this time."
    )
    test_coverage: float = _share(1.0, "Share of the hazard whose faults a test finds.")
    test_staggered: bool = Field(default=False, description="Whether the units' tests are spread evenly.")

    @model_validator(mode="after")
    def _makes_sense(self) -> Self:
        if self.parts is None:
            self._require_pairs()
            self._require("life", "needs a life and a repair, or else parts")
            self._require("repair", "needs the time of a repair (0 if it takes no time)")
        else:
            self._check_parts(self.parts)
        if self.block is not None:  # the other rows of its block may have the rest
            return self
        if self.needed > self.count > 0:
            raise ValueError(f"'{self.name}' has needed = {self.needed}, above its count of {self.count}")
        if self.standby == "warm":
            self._require(
                "standby_stress", "is in warm standby, so it needs the standby_stress of a waiting unit"
            )
        if self.test_coverage < 1 or self.test_staggered:
            key = "test_staggered" if self.test_staggered else "test_coverage"
            self._require("test_interval", f"has {key}, so it needs a test_interval")
        return self

    @classmethod
    def foreign_columns(cls, table: reliopt.Table) -> set[str]:
        """The columns of a file that the loader passes over with a warning, and never refuses."""
        own = {key: table.find(key) for key in cls.model_fields}
        missing = [key for key in _BASIC_COLUMNS if own[key] is None]
        foreign = {
            header for header in table.columns if header not in own.values() and not nearest(header, missing)
        }
        if own["parts"] is not None:  # a file has `block` for them
            foreign.add(own["parts"])
        if own["capacity"] is not None:
            try:
                table.numbers(own["capacity"], "", allow_empty=True)
            except reliopt.InputError:  # words, or a flow or a power
                foreign.add(own["capacity"])
        return foreign

    def _check_parts(self, parts: Sequence[Part]) -> None:
        for key in self.given():
            if key == "block" or (key in Item.model_fields and key not in {"name", *_SHARED_WITH_PARTS}):
                raise ValueError(
                    f"'{self.name}' has parts, so it takes no {key} of its own; give it to a part"
                )
        names = [part.name for part in parts]
        for part in parts:
            if names.count(part.name) > 1:
                raise ValueError(f"'{self.name}' has {names.count(part.name)} parts called '{part.name}'")
            if part.repair is None:
                owner = self if "repair" in self.model_fields_set else part
                owner._require("repair", "needs the time of a repair (0 if it takes no time)")

    @property
    def part_names(self) -> dict[str, str]:
        """The name of each part, by the one that it has in the simulator."""
        if self.parts is None:
            return {self.name: self.name}
        return {f"{self.name}.{part.name}": part.name for part in self.parts}

    def for_simulator(self, stress: Sequence[float] | None) -> simulation.Block:
        """This block under a stress factor for each phase."""
        parts = [] if self.parts else [self._as_part(self.name, 1, stress)]
        for name, part in zip(self.part_names, self.parts or (), strict=False):
            own = {*part.given(), *(() if part.spares is None else ["store"])}
            shared = {key: value for key, value in self.given().items() if key in _SHARED_WITH_PARTS - own}
            parts.append(part.model_copy(update=shared)._as_part(name, part.count, stress))
        return simulation.Block(name=self.name, parts=parts, **{key: getattr(self, key) for key in _RULES})


_RULES = Block.model_fields.keys() - Item.model_fields.keys() - {"parts", "block"}
"""The inputs of a block that the simulator's block takes as they are."""
