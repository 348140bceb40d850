"""gearbox.harmonise and gearbox.size: the dimensions that an input torque needs."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial
from typing import Any, Self

from pydantic import model_validator

import reliopt
from reliopt_gearbox._geometry import pinion_diameter, round_up
from reliopt_gearbox._layout import BuiltGearbox, Gearbox
from reliopt_gearbox._rating import Rating
from reliopt_gearbox._results import CapacityResult, bars, capacity_figure, capacity_outputs

_WIDEST = 1e6  # mm


class WidthsResult(CapacityResult):
    exact_widths: dict[str, float] = reliopt.quantity("mm", description="The widths before rounding up.")


class _ForTorque(Gearbox):
    input_torque: float = reliopt.quantity(
        "N*m", gt=0, le=1e10, description="Highest torque on the input shaft."
    )
    width_step: float = reliopt.quantity(
        "mm", ge=1e-6, le=1000, default=0.5, description="Widths are rounded up to a multiple of this."
    )

    @model_validator(mode="after")
    def _reliability_is_given(self) -> Self:
        self.require_reliability([pair for pair in self.pairs if pair.capacity is None])
        return self

    def _fit_widths(self, rating: Rating, centre_distance: float | None) -> dict[str, Any]:
        """The fields of a `WidthsResult`, with the least widths that carry the torque."""

        def carries(name: str, width: float) -> bool:
            return rating.capacity(name, centre_distance, width) >= self.input_torque

        exact, widths = {}, {}
        for name in rating.pairs:
            if not carries(name, _WIDEST):
                raise reliopt.Infeasible(f"pair '{name}' is too small to carry the torque at any width")
            exact[name] = self.input_torque / rating.capacity(name, centre_distance, 1)
            widths[name] = round_up(exact[name], self.width_step, partial(carries, name))
        return {**capacity_outputs(rating, centre_distance, widths), "exact_widths": exact}


class HarmoniseResult(WidthsResult):
    built_capacity: float = reliopt.quantity("N*m", description="Capacity at the widths given.")
    built_capacities: dict[str, float] = reliopt.quantity("N*m", description="The same for each pair.")
    built_mass: float | None = reliopt.quantity("kg", description="Mass at the widths given.")


class Harmonise(_ForTorque, BuiltGearbox, reliopt.Evaluator):
    """Face widths at which every pair of an existing gearbox allows the same input torque."""

    def evaluate(self) -> HarmoniseResult:
        rating, built = Rating(self), self.face_widths()
        capacities = rating.capacities(self.centre_distance, built)
        return HarmoniseResult(
            **self._fit_widths(rating, self.centre_distance),
            built_capacity=min(capacities.values()),
            built_capacities=capacities,
            built_mass=rating.mass(self.centre_distance, built),
        )

    def figures(self, result: HarmoniseResult) -> Sequence[reliopt.Figure]:
        before, after = bars("as built", result.built_capacities), bars("harmonised", result.capacities)
        widths = reliopt.Figure(
            title="Face width of each gear pair",
            series=[bars("as built", self.face_widths()), bars("harmonised", result.widths)],
            x=reliopt.Axis(label="Gear pair"),
            y=reliopt.Axis(label="Face width", unit="mm"),
        )
        return [capacity_figure(result, before, after, mark=("input torque", self.input_torque)), widths]


class SizeResult(WidthsResult):
    centre_distance: float = reliopt.quantity("mm", description="Centre distance, as given or as found.")
    required_diameters: dict[str, float] = reliopt.quantity(
        "mm", description="Pinion diameter that each pair alone would need at `width_ratio`."
    )


class Size(_ForTorque, reliopt.Evaluator):
    """Face widths for an input torque, at a given centre distance or at one found from a width ratio."""

    width_ratio: float | None = reliopt.quantity(
        "",
        ge=0.001,
        le=10,
        default=None,
        description="Largest face width over pinion diameter, in place of `centre_distance`.",
    )
    centre_distance_step: float = reliopt.quantity(
        "mm", ge=1e-6, le=1000, default=1.0, description="A centre distance found is rounded up to this."
    )

    @model_validator(mode="after")
    def _one_way_to_size(self) -> Self:
        if (self.centre_distance is None) == (self.width_ratio is None):
            raise ValueError("give either `centre_distance` or `width_ratio`")
        for pair in self.pairs:
            if pair.capacity is not None:
                raise ValueError(
                    f"pair '{pair.name}' has a known capacity, which holds for the gearbox as built only; "
                    "leave it out, or use gearbox.harmonise"
                )
        return self

    def evaluate(self) -> SizeResult:
        rating = Rating(self)
        centre_distance = self.centre_distance
        diameters: dict[str, float] = {}
        if centre_distance is None:
            assert self.width_ratio is not None
            centre_distance, diameters = self._fit_centre_distance(rating, self.width_ratio)
        outputs = self._fit_widths(rating, centre_distance)
        return SizeResult(**outputs, centre_distance=centre_distance, required_diameters=diameters)

    def _fit_centre_distance(self, rating: Rating, width_ratio: float) -> tuple[float, dict[str, float]]:
        """The least centre distance at which no pair need exceed `width_ratio`, and each one's diameter."""
        ratios = {pair.name: self.given(pair, "ratio") for pair in self.pairs}

        def margin(name: str, distance: float) -> float:
            width = width_ratio * pinion_diameter(distance, ratios[name])
            return rating.capacity(name, distance, width) / self.input_torque

        # With its proportions fixed, a pair's capacity goes with the cube of its size.
        own = {name: math.cbrt(1 / margin(name, 1)) for name in ratios}
        largest = max(own, key=own.__getitem__)
        if own[largest] > _WIDEST:
            raise reliopt.Infeasible(f"pair '{largest}' cannot carry the torque at any centre distance")
        common = round_up(
            own[largest], self.centre_distance_step, lambda length: margin(largest, length) >= 1
        )
        return common, {name: pinion_diameter(own[name], ratios[name]) for name in ratios}

    def figures(self, result: SizeResult) -> Sequence[reliopt.Figure]:
        return [
            capacity_figure(result, bars("pair", result.capacities), mark=("input torque", self.input_torque))
        ]
