"""The model `system.availability`."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from pydantic import Field

import reliopt
from reliopt.simulation import simulate
from reliopt_system._drawing import diagram, ranking
from reliopt_system._plant import Plant, PlantOutputs


class AvailabilityResult(PlantOutputs, reliopt.AvailabilityOutputs):
    """Means over the trials, for the whole horizon."""

    production_se: float = Field(description="Standard error of the production.")
    cost_std: float = Field(description="Standard deviation of the cost between trials.")
    downtime_begun: dict[str, float] = reliopt.quantity(
        "h", description="Length of the outages that each block's failure began."
    )


class Availability(Plant):
    """Availability, production and running cost of a repairable plant, by simulation.

    It covers trains, networks and capacities; standby, load sharing and common cause; proof tests; limited
    crews and shared spares; imperfect repair, planned replacement, and ageing under a duty cycle.
    """

    horizon: float = reliopt.quantity("h", gt=0, le=1e9, description="Time that one trial covers.")

    def evaluate(self, rng: np.random.Generator) -> AvailabilityResult:
        system = self._system()
        self._warn(system)
        histories = simulate(system, self.trials, rng, precision=self.precision)
        return AvailabilityResult.of(
            histories,
            production_se=histories.production_se,
            cost_std=histories.cost_std,
            downtime_begun=histories.downtime_begun,
            **self._outputs(histories, histories.planned),
        )

    def figures(self, result: AvailabilityResult) -> Sequence[reliopt.Figure]:
        figures = [diagram(self._system())]
        if result.downtime:
            note = "Each outage counts in full for the block whose failure or replacement began it."
            figures += [
                ranking("What causes the downtime", result.downtime_begun, "downtime that it began", note),
                result.spread_figure(
                    f"{result.outages:.3g} outages and {result.downtime:.4g} h of downtime on average."
                ),
            ]
        if self.structure is not None and any(result.block_downtime.values()):
            note = "The time in which a block has too few working units, whether or not the plant is down."
            figures.append(ranking("Downtime by block", result.block_downtime, "mean downtime", note))
        return figures
