"""The description of a plant, and the outputs, that `system.availability` and `system.exact` share."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Self

from pydantic import Field, model_validator

import reliopt
from reliopt import simulation
from reliopt.simulation import Histories, Solution, System
from reliopt_system._arrangement import GROUPS, placing_mistakes
from reliopt_system._blocks import MOST_MONEY, Block, Store
from reliopt_system._caveats import caveats
from reliopt_system._profile import Profile, read_profile
from reliopt_system._rows import assemble, other_meanings

_ROUNDING = 1e-12


class PlantOutputs(reliopt.Outputs):
    """Means, for the whole horizon."""

    production: float = Field(description="Demand that is met, over the demand.")
    cost: float = Field(description="Present value of repairs, planned replacements and lost demand.")
    outages: float = Field(description="Spells in which the system is down.")
    outage_share: dict[str, float] = Field(
        description="Share of the outages that each block's failure began."
    )
    failures: float = Field(description="Failures of all units, whether or not they stop the system.")
    block_failures: dict[str, float] = Field(description="Failures of each block's units.")
    block_planned: dict[str, float] = Field(description="Planned replacements in each block.")
    block_parts_used: dict[str, float] = Field(
        description="Spares that each block uses, in repairs and planned replacements."
    )
    block_downtime: dict[str, float] = reliopt.quantity(
        "h", description="Time in which each block has too few working units."
    )
    part_failures: dict[str, float] = Field(
        description="Failures of each part: by its name, or as `block.part` where two share a name."
    )
    store_waiting: dict[str, float] = reliopt.quantity(
        "h", description="Time that jobs waited for a spare: by store, and by part with `spares` of its own."
    )


class Plant(reliopt.Evaluator):
    """The inputs of both models."""

    blocks: list[Block] = Field(min_length=1, description="The equipment.")
    structure: str | None = Field(
        default=None,
        description="`series`, `parallel` and `k_of_n(k, a, b, …)` of blocks and groups; by default all "
        "blocks are in series.",
    )
    groups: dict[str, str] = GROUPS
    stores: list[Store] = Field(default=[], description="Stocks of spares that blocks share.")
    horizon: float | None = None
    trials: int = reliopt.quantity(
        "",
        default=1000,
        ge=1,
        le=100_000_000,
        description="Histories to simulate; at most, with `precision`.",
    )
    precision: float | None = reliopt.quantity(
        "", default=None, gt=0, lt=1, description="Relative standard error of the downtime at which to stop."
    )
    crews: int | None = reliopt.quantity(
        "", default=None, ge=1, description="Repair crews, first come, first served; no limit by default."
    )
    stop_when_down: bool = Field(default=True, description="Whether ageing stops while the system is down.")
    profile: reliopt.Table | None = Field(
        default=None,
        description="A repeated duty cycle: `hours`, `demand`, and stress factors named after blocks.",
    )
    downtime_cost: float = reliopt.quantity(
        "", default=0.0, ge=0, le=MOST_MONEY, description="Cost of an hour in which the whole demand is lost."
    )
    discount_rate: float = reliopt.quantity(
        "", default=0.0, ge=0, le=1, description="Continuous rate of discount a year: 0.05 is 5%."
    )

    @model_validator(mode="after")
    def _is_a_system(self) -> Self:
        self._system()
        return self

    def _ignored(self) -> dict[str, str]:
        return other_meanings(self.blocks, bool(self.stores))

    def _blocks(self) -> list[Block]:
        return assemble(self.blocks, list(self._ignored()))

    def _system(self) -> System:
        blocks = self._blocks()
        profile = Profile(None, {}, None)
        if self.profile is not None:
            profile = read_profile(self.profile, [block.name for block in blocks])
        with placing_mistakes():
            return System(
                blocks=[block.for_simulator(profile.stress.get(block.name)) for block in blocks],
                structure=self.structure,
                groups=self.groups,
                stores=[simulation.Store(**dict(store)) for store in self.stores],
                horizon=reliopt.HOURS_PER_YEAR if self.horizon is None else self.horizon,
                phase_hours=profile.hours,
                demand=profile.demand,
                crews=self.crews,
                stop_when_down=self.stop_when_down,
                downtime_cost=self.downtime_cost,
                discount_per_hour=self.discount_rate / reliopt.HOURS_PER_YEAR,
            )

    def _warn(self, system: System) -> None:
        for column, reason in self._ignored().items():
            reliopt.warn(f"blocks: the column '{column}' is not used; {reason}")
        for doubt in _doubts(system):
            reliopt.warn(doubt)

    def _outputs(self, found: Histories | Solution, planned: Mapping[str, float]) -> dict[str, Any]:
        """The fields of `PlantOutputs`."""
        blocks = self._blocks()
        names = {whole: name for block in blocks for whole, name in block.part_names.items()}
        uses = Counter(
            [*names.values(), *(store.name for store in self.stores if store.name in names.values())]
        )
        shortest = Counter(names.values())

        def by_block(counts: Mapping[str, float]) -> dict[str, float]:
            return {block.name: sum(counts.get(name, 0.0) for name in block.part_names) for block in blocks}

        def by_part(counts: Mapping[str, float], users: Counter[str]) -> dict[str, float]:
            return {names[key] if users[names.get(key, "")] == 1 else key: n for key, n in counts.items()}

        return {
            "production": found.production,
            "cost": found.cost,
            "outages": found.outages,
            "outage_share": {
                name: count / (found.outages or 1) for name, count in found.block_outages.items()
            },
            "failures": sum(found.failures.values()),
            "block_failures": by_block(found.failures),
            "block_planned": by_block(planned),
            "block_parts_used": by_block(found.parts_used),
            "block_downtime": found.block_downtime,
            "part_failures": by_part(found.failures, shortest),
            "store_waiting": by_part(found.store_waiting, uses),
        }

    def caveats(self, result: Any) -> Sequence[str]:
        return list(caveats(self._system()))


def _doubts(system: System) -> Iterator[str]:
    """Inputs that cannot do what their user must have meant them to."""
    for block in system.blocks:
        if block.common_cause and block.runs == 1:
            advice = "; beta_factor also strikes the units that wait" if block.count > 1 else ""
            yield f"the common_cause of '{block.name}' has no effect, as only one unit runs{advice}"
        if block.standby == "active" and (block.start_failure or block.standby_stress or block.max_running):
            key = next(
                key for key in ("start_failure", "standby_stress", "max_running") if getattr(block, key)
            )
            yield f"the {key} of '{block.name}' has no effect, as all its units run; set its standby"
        elif block.standby == "cold" and block.standby_stress:
            yield f"the standby_stress of '{block.name}' has no effect unless its standby is warm"
    if system.has_capacities:
        demand = (1 - _ROUNDING) * max(system.demand or [1.0])
        amounts = [block.carries(block.runs) for block in system.blocks]
        carried = system.logic.carries(amounts)
        for number, block in enumerate(system.blocks if carried < demand else ()):
            more = [*amounts[:number], block.carries(block.count), *amounts[number + 1 :]]
            if (
                block.max_running is None
                and block.runs < block.count
                and system.logic.carries(more) > carried
            ):
                yield (
                    f"units of '{block.name}' wait while demand goes unmet, as only `needed` of them run; "
                    "set its max_running"
                )
    drawn_on = {part.store for part in system.parts}
    for store in system.stores:
        if store.name not in drawn_on:
            yield f"nothing comes from the store '{store.name}'; name it in a block's `store`"
