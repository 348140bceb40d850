"""gearbox.capacity: the input torque that a gearbox allows."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Self

from pydantic import model_validator

import reliopt
from reliopt_gearbox._layout import BuiltGearbox
from reliopt_gearbox._rating import Rating
from reliopt_gearbox._results import CapacityResult, bars, capacity_figure, capacity_outputs


class Capacity(BuiltGearbox, reliopt.Evaluator):
    """Input torque that each pair, and so the gearbox, allows at a required reliability."""

    @model_validator(mode="after")
    def _reliability_is_given(self) -> Self:
        self.require_reliability([pair for pair in self.pairs if pair.capacity is None])
        return self

    def evaluate(self) -> CapacityResult:
        return CapacityResult(**capacity_outputs(Rating(self), self.centre_distance, self.face_widths()))

    def figures(self, result: CapacityResult) -> Sequence[reliopt.Figure]:
        return [capacity_figure(result, bars("pair", result.capacities), mark=("gearbox", result.capacity))]
