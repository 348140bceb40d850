"""gearbox.bearings: the life of rolling bearings, and the ratings that they need, under a gearbox's duty."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Self

import numpy as np
from pydantic import Field, model_validator

import reliopt
from reliopt import life
from reliopt.machinery import BearingLoads, RollingBearing
from reliopt_gearbox._checks import require_distinct, require_known
from reliopt_gearbox._duty import Duty
from reliopt_gearbox._results import bars
from reliopt_gearbox._spectrum import FINE_LEVELS, Loading, named_spectrum, spectrum_names

_STATED_RELIABILITIES = (0.9, 0.9995)
_MINUTES_AN_HOUR = 60


class _Choice(reliopt.Inputs):
    """The columns that most tables have, in a class of their own so that they are listed first."""

    name: str = Field(min_length=1, description="Its name.")
    rating: float | None = reliopt.quantity(
        "kN", gt=0, le=1e6, default=None, description="Basic dynamic load rating C, if it is chosen."
    )
    reliability: float | None = reliopt.quantity(
        "", ge=1e-6, lt=1, default=None, description="Reliability that it must have, if not the common one."
    )


class Bearing(RollingBearing, _Choice):
    """One rolling bearing."""


class BearingLoad(reliopt.Inputs):
    """One bearing in one gear."""

    bearing: str = Field(description="Name of the bearing.")
    gear: str = Field(description="Name of the gear.")
    load: float = reliopt.quantity(
        "kN", ge=0, le=1e6, description="Radial load, or else the equivalent load P, at full torque."
    )
    axial_load: float = reliopt.quantity(
        "kN",
        ge=0,
        le=1e6,
        default=0.0,
        description="Axial load at full torque, on a deep-groove ball bearing.",
    )
    speed_ratio: float = reliopt.quantity(
        "", ge=0, le=1e6, description="Turns of one ring against the other for each turn of the input shaft."
    )
    spectrum: str = Field(
        default="constant",
        description="A name from `spectra`, or heavy, uniform, light, very_light or constant.",
    )


class BearingsResult(reliopt.Outputs):
    equivalent_loads: dict[str, float] = reliopt.quantity(
        "kN", description="Constant load that does each bearing the damage of its spectrum."
    )
    revolutions: dict[str, float] = reliopt.quantity(
        "", description="Each bearing's turns in the service life."
    )
    required_ratings: dict[str, float] = reliopt.quantity(
        "kN", description="Dynamic load rating that each needs for its reliability."
    )
    l10_distances: dict[str, float] = reliopt.quantity(
        "km", description="Distance that 90% of such bearings last, for each with a rating."
    )
    reliabilities: dict[str, float] = reliopt.quantity("", description="Reliability of each with a rating.")
    reliability: float | None = reliopt.quantity("", description="All in series, if each has a rating.")
    life: reliopt.life.Life | None = Field(
        description="Life in hours of all in series, if each has a rating and `average_speed` is given."
    )


class Bearings(reliopt.Evaluator):
    """Equivalent load, life and required rating of each bearing of a gearbox (ISO 281)."""

    duty: Duty = Field(description="The gears, the routes and the distance.")
    bearings: list[Bearing] = Field(min_length=1, description="The bearings.")
    loads: list[BearingLoad] = Field(description="A row for each bearing in each gear.")
    spectra: dict[str, Loading] = Field(default={}, description="Load spectra of your own, by name.")
    load_factor: float = reliopt.quantity(
        "",
        gt=0,
        le=1000,
        default=1.0,
        description="Multiplies every load: for shocks, or for another torque.",
    )
    bearing_reliability: float = reliopt.quantity(
        "", ge=1e-6, lt=1, default=0.9, description="Reliability that each bearing must have."
    )
    average_speed: float | None = reliopt.quantity(
        "km/h",
        gt=0,
        le=1e4,
        default=None,
        description="Average speed, to turn distance into hours; a_ISO needs it.",
    )
    viscosity: float | None = reliopt.quantity(
        "mm**2/s",
        default=None,
        gt=0,
        le=100_000,
        description="Viscosity of the oil when running, for each bearing that has none of its own.",
    )
    cleanliness: float | None = reliopt.quantity(
        "",
        default=None,
        ge=0,
        le=1,
        description="Contamination factor e_C, for each that has none of its own.",
    )

    @model_validator(mode="after")
    def _tables_agree(self) -> Self:
        names, gears = [bearing.name for bearing in self.bearings], [gear.name for gear in self.duty.gears]
        require_distinct(names, "bearings")
        require_distinct((f"{row.bearing}' in gear '{row.gear}" for row in self.loads), "loads")
        for row in self.loads:
            require_known(row.bearing, names, "bearing", "loads")
            require_known(row.gear, gears, "gear", "loads")
            require_known(row.spectrum, spectrum_names(self.spectra), "spectrum", "loads")
        listed = {(row.bearing, row.gear) for row in self.loads}
        for name in names:
            if missing := [gear for gear in gears if (name, gear) not in listed]:
                raise ValueError(
                    f"loads: bearing '{name}' has no row for gear {', '.join(missing)}; if it is idle there, "
                    "give it a load of 0"
                )
        for bearing in self._oiled_bearings():
            where = f"bearing '{bearing.name}': "
            thrust = any(row.axial_load for row in self.loads if row.bearing == bearing.name)
            bearing.require_data(for_axial_load=thrust, where=where)
            if bearing.has_life_factor and self.average_speed is None:
                raise ValueError(f"{where}a_ISO depends on how fast it turns: give average_speed")
        return self

    def _oiled_bearings(self) -> list[Bearing]:
        """The bearings, with the gearbox's oil where they have none of their own."""
        oil = {"viscosity": self.viscosity, "cleanliness": self.cleanliness}
        return [
            bearing.model_copy(update={key: oil[key] for key in oil if getattr(bearing, key) is None})
            for bearing in self.bearings
        ]

    def evaluate(self) -> BearingsResult:
        by_gear = self.duty.input_revolutions()
        loads, revolutions, required, distances = {}, {}, {}, {}
        for bearing in self._oiled_bearings():
            name, exponent = bearing.name, bearing.life_exponent
            rows = [row for row in self.loads if row.bearing == name]
            in_gears = [self._levels(row, by_gear) for row in rows]
            levels = BearingLoads.joined(in_gears)
            revolutions[name] = math.fsum(by_gear[row.gear] * row.speed_ratio for row in rows)
            moment = np.sum(
                levels.revolutions * bearing.equivalent_load(levels.radial, levels.axial) ** exponent
            )
            loads[name] = math.pow(moment / revolutions[name], 1 / exponent) if moment else 0.0

            reliability = bearing.reliability or self.bearing_reliability
            _warn_of_reliability(reliability)
            life_factor = float(life.bearing(1).b_life(1 - reliability))  # a_1
            damage = bearing.damage(levels, rating=1)  # it falls with the rating to the life exponent
            required[name] = math.pow(damage / life_factor, 1 / exponent)
            if damage:
                label = f"bearing '{name}'" if bearing.rating else f"bearing '{name}', if just large enough,"
                bearing.warn_of_ranges(levels, bearing.rating or required[name], label)
            if bearing.rating is not None:
                distances[name] = (
                    self.duty.distance * bearing.rating**exponent / damage if damage else math.inf
                )
                for in_gear in in_gears:
                    bearing.warn_of_skidding(bearing.mean_load(in_gear), bearing.rating, f"bearing '{name}'")
        reliabilities = {
            name: float(life.bearing(distance).reliability(self.duty.distance))
            for name, distance in distances.items()
        }
        all_rated, speed = len(distances) == len(self.bearings), self.average_speed
        lives = [life.bearing(distance / speed) for distance in distances.values()] if speed else []
        return BearingsResult(
            equivalent_loads=loads,
            revolutions=revolutions,
            required_ratings=required,
            l10_distances=distances,
            reliabilities=reliabilities,
            reliability=math.prod(reliabilities.values()) if all_rated else None,
            life=life.series(*lives) if all_rated and lives else None,
        )

    def _levels(self, row: BearingLoad, by_gear: dict[str, float]) -> BearingLoads:
        """One bearing in one gear, at each level of its spectrum, over the service life."""
        spectrum = named_spectrum(row.spectrum, self.spectra, FINE_LEVELS)
        scale = self.load_factor * spectrum.torques
        # An engine keeps to one band of speeds, so the input shaft's mean speed stands for every gear.
        minutes = (
            _MINUTES_AN_HOUR * self.duty.distance / self.average_speed if self.average_speed else math.inf
        )
        speed = math.fsum(by_gear.values()) / minutes * row.speed_ratio
        revolutions = by_gear[row.gear] * row.speed_ratio * spectrum.shares
        return BearingLoads(revolutions, row.load * scale, row.axial_load * scale, np.full(len(scale), speed))

    def caveats(self, result: BearingsResult) -> list[str]:
        oil = (
            "The factor for oil and dirt, a_ISO, is taken at the input shaft's mean speed in every gear, and "
            "was not checked against a published value."
            if any(bearing.has_life_factor for bearing in self.bearings)
            else "They make no allowance for oil or dirt: a_ISO is 1."
        )
        return ["The bearings' lives are those of rolling fatigue alone, by ISO 281.", oil]

    def figures(self, result: BearingsResult) -> Sequence[reliopt.Figure]:
        chosen = {bearing.name: bearing.rating for bearing in self.bearings if bearing.rating}
        figure = reliopt.Figure(
            title="Dynamic load rating of each bearing",
            series=[bars("required", result.required_ratings), *([bars("chosen", chosen)] if chosen else [])],
            x=reliopt.Axis(label="Bearing"),
            y=reliopt.Axis(label="Rating", unit="kN"),
        )
        return [figure]


def _warn_of_reliability(reliability: float) -> None:
    low, high = _STATED_RELIABILITIES
    if not low <= reliability <= high:
        reliopt.warn(f"a bearing's reliability is {reliability:.6g}; ISO 281 covers {low} to {high}")
