"""The model `system.availability`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Self

import numpy as np
from pydantic import Field, model_validator

import reliopt
from reliopt.simulation import System, simulate
from reliopt_system._blocks import Block, read_profile


class AvailabilityResult(reliopt.AvailabilityOutputs):
    """Means over the trials, for the whole horizon."""

    outages: float = Field(description="Spells in which the system is down.")
    failures: float = Field(description="Failures of all units, whether or not they stop the system.")
    block_failures: dict[str, float] = Field(description="Failures of each block's units.")
    block_planned: dict[str, float] = Field(description="Planned replacements of each block's units.")
    block_parts_used: dict[str, float] = Field(
        description="Parts that each block uses: one for each failure and each planned replacement."
    )
    block_downtime: dict[str, float] = reliopt.quantity(
        "h", description="Time in which each block has too few working units."
    )


class Availability(reliopt.Evaluator):
    """Availability of repairable blocks in series, by simulation.

    It covers k-of-n redundancy, cold standby, common cause, limited crews, spares with a lead time, planned
    replacement, and ageing under a duty cycle.
    """

    blocks: list[Block] = Field(min_length=1, description="The blocks, all of which must work.")
    horizon: float = reliopt.quantity("h", gt=0, le=1e9, description="Time that one trial covers.")
    trials: int = reliopt.quantity(
        "", default=1000, ge=1, le=100_000_000, description="Number of histories to simulate."
    )
    crews: int | None = reliopt.quantity(
        "", default=None, ge=1, description="Repair crews, first come, first served; no limit by default."
    )
    stop_when_down: bool = Field(default=True, description="Whether ageing stops while the system is down.")
    profile: reliopt.Table | None = Field(
        default=None,
        description="A repeated duty cycle: `hours`, and columns of stress factors named after blocks.",
    )

    @model_validator(mode="after")
    def _can_be_simulated(self) -> Self:
        self._system()
        return self

    def _system(self) -> System:
        names = [block.name for block in self.blocks]
        hours, stress = (None, {}) if self.profile is None else read_profile(self.profile, names)
        return System(
            blocks=[block.for_simulator(stress.get(block.name)) for block in self.blocks],
            horizon=self.horizon,
            phase_hours=hours,
            crews=self.crews,
            stop_when_down=self.stop_when_down,
        )

    def evaluate(self, rng: np.random.Generator) -> AvailabilityResult:
        histories = simulate(self._system(), self.trials, rng)
        return AvailabilityResult.of(
            histories,
            outages=histories.outages,
            failures=sum(histories.failures.values()),
            block_failures=histories.failures,
            block_planned=histories.planned,
            block_parts_used={
                name: failures + histories.planned[name] for name, failures in histories.failures.items()
            },
            block_downtime=histories.block_downtime,
        )

    def figures(self, result: AvailabilityResult) -> Sequence[reliopt.Figure]:
        names, hours = zip(*result.block_downtime.items(), strict=True)
        return [
            result.spread_figure(
                f"{result.outages:.3g} outages and {result.downtime:.4g} h of downtime on average."
            ),
            reliopt.Figure(
                title="Downtime by block",
                series=[reliopt.Series(kind="bars", x=names, y=hours)],
                y=reliopt.Axis(label="mean downtime", unit="h"),
            ),
        ]
