"""gearbox.bearings: the life of rolling bearings, and the ratings that they need, under a gearbox's duty."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Literal, Self

from pydantic import Field, model_validator

import reliopt
from reliopt import life
from reliopt_gearbox._checks import require_distinct, require_known
from reliopt_gearbox._duty import Duty
from reliopt_gearbox._results import bars
from reliopt_gearbox._spectrum import FINE_LEVELS, Loading, named_spectrum, spectrum_names

_LIFE_EXPONENT = {"ball": 3, "roller": 10 / 3}  # ISO 281
_RATED_REVOLUTIONS = 1e6
_STATED_RELIABILITIES = (0.9, 0.9995)
_HEAVIEST_STATED_LOAD = 0.5  # of the rating


class Bearing(reliopt.Inputs):
    """One rolling bearing."""

    name: str = Field(min_length=1, description="Its name.")
    kind: Literal["ball", "roller"] = Field(default="ball", description="Its rolling elements.")
    rating: float | None = reliopt.quantity(
        "kN", gt=0, le=1e6, default=None, description="Basic dynamic load rating C, if it is chosen."
    )
    reliability: float | None = reliopt.quantity(
        "", ge=1e-6, lt=1, default=None, description="Reliability that it must have, if not the common one."
    )


class BearingLoad(reliopt.Inputs):
    """One bearing in one gear."""

    bearing: str = Field(description="Name of the bearing.")
    gear: str = Field(description="Name of the gear.")
    load: float = reliopt.quantity("kN", ge=0, le=1e6, description="Dynamic equivalent load at full torque.")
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
        "km/h", gt=0, le=1e4, default=None, description="Average speed, to turn distance into hours."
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
        return self

    def evaluate(self) -> BearingsResult:
        by_gear = self.duty.input_revolutions()
        loads, revolutions, required, distances = {}, {}, {}, {}
        for bearing in self.bearings:
            name, exponent = bearing.name, _LIFE_EXPONENT[bearing.kind]
            revolutions[name], loads[name] = self._equivalent_load(name, exponent, by_gear)
            reliability = bearing.reliability or self.bearing_reliability
            required[name] = required_rating(loads[name], revolutions[name], reliability, exponent)
            if bearing.rating is not None:
                used = revolutions[name] / _RATED_REVOLUTIONS * (loads[name] / bearing.rating) ** exponent
                distances[name] = self.duty.distance / used if used else math.inf
            _warn_of_ranges(loads[name], bearing.rating or required[name], reliability)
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

    def _equivalent_load(self, name: str, exponent: float, by_gear: dict[str, float]) -> tuple[float, float]:
        """A bearing's revolutions, and (Σ share · load^p)^(1/p) with the shares taken of those."""
        revolutions = damage = 0.0
        for row in self.loads:
            if row.bearing == name:
                turns = by_gear[row.gear] * row.speed_ratio
                spectrum = named_spectrum(row.spectrum, self.spectra, FINE_LEVELS)
                revolutions += turns
                damage += turns * (self.load_factor * row.load) ** exponent * spectrum.moment(exponent)
        return revolutions, math.pow(damage / revolutions, 1 / exponent) if damage else 0.0

    def figures(self, result: BearingsResult) -> Sequence[reliopt.Figure]:
        chosen = {bearing.name: bearing.rating for bearing in self.bearings if bearing.rating}
        figure = reliopt.Figure(
            title="Dynamic load rating of each bearing",
            series=[bars("required", result.required_ratings), *([bars("chosen", chosen)] if chosen else [])],
            x=reliopt.Axis(label="Bearing"),
            y=reliopt.Axis(label="Rating", unit="kN"),
        )
        return [figure]


def required_rating(load: float, revolutions: float, reliability: float, exponent: float) -> float:
    """The rating C at which a bearing lasts `revolutions` under `load` with this reliability."""
    life_factor = float(life.bearing(1).b_life(1 - reliability))  # a_1
    return load * math.pow(revolutions / (life_factor * _RATED_REVOLUTIONS), 1 / exponent)


def _warn_of_ranges(load: float, rating: float, reliability: float) -> None:
    low, high = _STATED_RELIABILITIES
    if not low <= reliability <= high:
        reliopt.warn(f"a bearing's reliability is {reliability:.6g}; ISO 281 covers {low} to {high}")
    if load > _HEAVIEST_STATED_LOAD * rating:
        reliopt.warn(
            f"a bearing's equivalent load is {load / rating:.2f} of its rating; ISO 281 holds up to "
            f"{_HEAVIEST_STATED_LOAD}, so check its static rating too"
        )
