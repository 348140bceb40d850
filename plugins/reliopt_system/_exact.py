"""The model `system.exact`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Self

from pydantic import Field, model_validator

import reliopt
from reliopt.simulation import require_solvable, solve
from reliopt_system._drawing import diagram, ranking
from reliopt_system._plant import Plant, PlantOutputs


class _Headline(reliopt.Outputs):
    availability: float = Field(description="Share of the time in which the system is not down.")
    unavailability: float = Field(description="The rest, with its digits; with proof tests, the PFDavg.")
    downtime: float = reliopt.quantity("h", description="Time that the system is down.")


class ExactResult(PlantOutputs, _Headline):
    """Means over the horizon from all new or, without one, for a year of the long run."""

    lost_production: float = Field(description="One less the production, with its digits.")
    critical_downtime: dict[str, float] = reliopt.quantity(
        "h", description="Time in which the system is down, and would be up if this block were."
    )
    birnbaum: dict[str, float] | None = Field(
        description="For each independent block: the availability with it always up, less that with it down."
    )
    criticality: dict[str, float] | None = Field(
        description="For each independent block: its critical downtime, over the downtime."
    )
    states: int = Field(description="States of the Markov chains that were solved.")


class Exact(Plant):
    """Availability, production and running cost of a repairable plant, without sampling.

    It takes the inputs of `system.availability`. Times must be exponential wherever units act on each other;
    independent units may have any life and repair time. What it cannot solve exactly, it refuses.
    """

    horizon: float | None = reliopt.quantity(
        "h", default=None, gt=0, le=1e9, description="Time from all new; the long run by default."
    )
    trials: int = reliopt.quantity("", default=1000, ge=1, description="Not used, as nothing is sampled.")
    precision: float | None = reliopt.quantity("", default=None, gt=0, lt=1, description="Not used either.")

    @model_validator(mode="after")
    def _is_a_system(self) -> Self:
        # A horizon that is given as None may be one that the check of a study does not know yet.
        require_solvable(self._system(), long_run="horizon" not in self.model_fields_set)
        return self

    def evaluate(self) -> ExactResult:
        system = self._system()
        self._warn(system)
        if self.discount_rate and self.horizon is None:
            reliopt.warn("without a horizon, cost is that of one year and discount_rate has no effect")
        found = solve(system, long_run=self.horizon is None)
        return ExactResult(
            availability=found.availability,
            unavailability=found.unavailability,
            downtime=found.downtime,
            lost_production=found.lost_production,
            critical_downtime=found.critical_downtime,
            birnbaum=found.birnbaum or None,
            criticality=found.criticality or None,
            states=found.states,
            **self._outputs(found, {}),
        )

    def caveats(self, result: ExactResult) -> Sequence[str]:
        span = ["The figures are those of the long run, and hours and costs are for one year."]
        return [*super().caveats(result), *(span if self.horizon is None else [])]

    def figures(self, result: ExactResult) -> Sequence[reliopt.Figure]:
        figures = [diagram(self._system())]
        if any(result.critical_downtime.values()):
            span = "a year" if self.horizon is None else f"in {self.horizon:,.6g} h"
            note = (
                f"Of {result.downtime:.4g} h of downtime {span}: the time in which the plant would be "
                "up if this block were. Blocks that back each other up both count."
            )
            figures.append(
                ranking("What causes the downtime", result.critical_downtime, "critical downtime", note)
            )
        if result.outages:
            shares = {name: share * result.outages for name, share in result.outage_share.items()}
            figures.append(ranking("What begins the outages", shares, "outages that it began", unit=""))
        return figures
