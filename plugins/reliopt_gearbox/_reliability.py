"""gearbox.reliability: the reliability of a gearbox at a given input torque."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Self

from pydantic import Field, model_validator

import reliopt
from reliopt_gearbox._allocation import in_series
from reliopt_gearbox._layout import BuiltGearbox
from reliopt_gearbox._rating import Service, services
from reliopt_gearbox._results import bars
from reliopt_gearbox._strength import warn_if_optimistic


class ReliabilityResult(reliopt.Outputs):
    reliability: float = reliopt.quantity(
        "", description="The pairs at this torque, in series with the other elements as allocated."
    )
    gear_reliability: float = reliopt.quantity("", description="The pairs alone, in series.")
    reliabilities: dict[str, float] = reliopt.quantity("", description="Reliability of each pair.")
    unreliabilities: dict[str, float] = reliopt.quantity(
        "", description="One minus that, with all its digits."
    )
    limiting_pair: str = Field(description="The pair that is likeliest to fail.")
    stresses: dict[str, float] = reliopt.quantity("MPa", description="Highest flank stress of each pair.")
    cycles: dict[str, float] = reliopt.quantity("", description="Load cycles of each pinion.")


class Reliability(BuiltGearbox, reliopt.Evaluator):
    """Reliability of each pair, and of the gearbox, at a given input torque."""

    input_torque: float = reliopt.quantity(
        "N*m", gt=0, le=1e10, description="Highest torque on the input shaft."
    )

    @model_validator(mode="after")
    def _known_capacities_can_be_scaled(self) -> Self:
        known = [pair for pair in self.pairs if pair.capacity is not None]
        self.require_service(known)
        self.require_reliability(known)
        return self

    def evaluate(self) -> ReliabilityResult:
        allocated, widths, in_service = self.allocated(), self.face_widths(), services(self, self.pairs)
        stresses, failures = {}, {}
        for name, service in in_service.items():
            stresses[name] = self._stress(service, widths[name], allocated)
            failures[name] = min(service.flank(self.method).unreliability(stresses[name], self.method), 1)
        if self.method == "levels":
            excesses = (
                stresses[name] / in_service[name].flank("miner").allowable_stress(failed, "miner")
                for name, failed in failures.items()
                if 0 < failed < 1
            )
            warn_if_optimistic(max(excesses, default=1))
        reliabilities = {name: 1 - failed for name, failed in failures.items()}
        of_gears = math.prod(reliabilities.values())
        return ReliabilityResult(
            reliability=of_gears * in_series(allocated, self.elements),
            gear_reliability=of_gears,
            reliabilities=reliabilities,
            unreliabilities=failures,
            limiting_pair=max(failures, key=failures.__getitem__),
            stresses=stresses,
            cycles={name: service.cycles for name, service in in_service.items()},
        )

    def _stress(self, service: Service, width: float, allocated: dict[str, float]) -> float:
        """Stress goes with the root of torque, so one known point gives it."""
        pair = service.pair
        if pair.capacity is None:
            stress, torque = 1.0, service.input_torque(1, self.given(pair, "centre_distance"), width)
        else:
            stress = service.flank(self.method).allowable_stress(1 - allocated[pair.name], self.method)
            torque = pair.capacity * width / self.given(pair, "width")
        return stress * math.sqrt(self.input_torque / torque)

    def figures(self, result: ReliabilityResult) -> Sequence[reliopt.Figure]:
        figure = reliopt.Figure(
            title=f"Failure probability of each gear pair at {self.input_torque:g} N·m",
            series=[bars("pair", result.unreliabilities)],
            x=reliopt.Axis(label="Gear pair"),
            y=reliopt.Axis(label="Failure probability"),
        )
        return [figure]
