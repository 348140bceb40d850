"""From simulated histories to a model's outputs, for every model that runs the simulator."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Self

from pydantic import Field

from reliopt.extension._figures import Axis, Figure, Series
from reliopt.extension._models import Outputs
from reliopt.inputs import quantity

if TYPE_CHECKING:
    from reliopt.simulation import Histories


class AvailabilityOutputs(Outputs):
    """Means over the trials, for the whole horizon. A model subclasses this to add outputs of its own."""

    availability: float = Field(description="Share of the horizon in which the system is not down.")
    availability_se: float = Field(description="Standard error of the availability.")
    unavailability: float | None = Field(
        default=None, description="One less the availability, with its digits; with proof tests, the PFDavg."
    )
    downtime: float = quantity("h", description="Time that the system is down, planned or not.")
    downtime_p95: float = quantity("h", description="Downtime that 95% of the trials stay within.")
    downtime_bound: float | None = quantity(
        "h", default=None, description="Upper limit of the mean downtime, also when no trial had any."
    )
    unavailability_bound: float | None = Field(default=None, description="The same, over the horizon.")
    trials: int | None = Field(default=None, description="Histories that were simulated.")
    trials_with_downtime: int | None = Field(default=None, description="Those that had any downtime.")
    histogram: list[tuple[float, float]] = Field(
        description="Availability across the trials: the middle of each bin, and its share of the trials."
    )

    @classmethod
    def of(cls, histories: Histories, **own: Any) -> Self:
        """The outputs of a simulation, with those that the subclass adds."""
        common: dict[str, Any] = {
            "availability": histories.availability,
            "availability_se": histories.availability_se,
            "unavailability": histories.unavailability,
            "downtime": histories.downtime,
            "downtime_p95": histories.downtime_quantile(0.95),
            "downtime_bound": histories.downtime_bound,
            "unavailability_bound": histories.downtime_bound / histories.horizon,
            "trials": len(histories.trial_downtimes),
            "trials_with_downtime": histories.trials_with_downtime,
            "histogram": histories.histogram(),
        }
        return cls(**common | own)

    def spread_figure(self, note: str) -> Figure:
        """The histogram of the availability, for `figures`."""
        middles, shares = zip(*self.histogram, strict=True)
        return Figure(
            title="Availability across trials",
            series=[Series(kind="bars", x=middles, y=shares)],
            x=Axis(label="availability"),
            y=Axis(label="share of trials"),
            note=note,
        )
