"""The fatigue of a rolling bearing by ISO 281:2007. Units: kN, mm, rpm, mm²/s.

`motor.bearing` and `gearbox.bearings` both declare a `RollingBearing`, and ask it for its damage.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from reliopt.errors import InputError, warn
from reliopt.inputs import Inputs, quantity

Floats: TypeAlias = NDArray[np.float64]

_RATED_REVOLUTIONS = 1e6
_HEAVIEST_LOAD = 0.5  # of the rating

# Deep-groove ball bearings of normal clearance: e and Y against f_0·F_a/C_0.
_RELATIVE_AXIAL_LOADS = (0.172, 0.345, 0.689, 1.03, 1.38, 2.07, 3.45, 5.17, 6.89)
_AXIAL_THRESHOLDS = (0.19, 0.22, 0.26, 0.28, 0.30, 0.34, 0.38, 0.42, 0.44)
_AXIAL_FACTORS = (2.30, 1.99, 1.71, 1.55, 1.45, 1.31, 1.15, 1.04, 1.00)
_RADIAL_FACTOR = 0.56

_THINNEST_FILM, _THICKEST_FILM = 0.1, 4  # the viscosity ratio κ
_FILM_RANGES = (0.4, 1)  # the κ at which the constants of a_ISO change
_FILM_POWERS = (0.054381, 0.19087, 0.071739)
_HIGHEST_LIFE_FACTOR = 50
_LIFE_FACTOR_INPUTS = ("fatigue_limit", "mean_diameter", "viscosity", "cleanliness")


class _Kind(NamedTuple):
    """With x = e_C·C_u/P, a_ISO = 0.1·(1 − (ceiling − film/κ^c)^film_power · x^load_power)^−power."""

    life_exponent: float
    lightest_load: float
    """Of the rating, as SKF asks: below it the rolling elements may skid."""
    ceiling: float
    film: tuple[float, float, float]
    film_power: float
    load_power: float
    power: float


_KINDS = {
    "ball": _Kind(3, 0.01, 2.5671, (2.2649, 1.9987, 1.9987), 0.83, 1 / 3, 9.3),
    "roller": _Kind(10 / 3, 0.02, 1.5859, (1.3993, 1.2348, 1.2348), 1, 0.4, 9.185),
}


@dataclass(frozen=True, eq=False)
class BearingLoads:
    """What a bearing meets, with a value for each level of its duty."""

    revolutions: Floats
    """Over any span that the caller chooses, such as an hour."""
    radial: Floats
    axial: Floats
    speed: Floats
    """Only a_ISO reads it."""

    @classmethod
    def joined(cls, parts: Sequence[BearingLoads]) -> BearingLoads:
        return cls(*(np.concatenate([getattr(part, field.name) for part in parts]) for field in fields(cls)))


class RollingBearing(Inputs):
    """A deep-groove ball bearing or a cylindrical roller bearing, but for its dynamic load rating."""

    kind: Literal["ball", "roller"] = Field(
        default="ball", description="Rolling element, which sets the life exponent to 3 or 10/3."
    )
    static_rating: float | None = quantity(
        "kN", default=None, gt=0, le=1e6, description="Basic static load rating C_0; an axial load needs it."
    )
    f0: float | None = quantity(
        "", default=None, gt=0, le=100, description="The catalogue's factor f_0; an axial load needs it."
    )
    fatigue_limit: float | None = quantity(
        "kN", default=None, gt=0, le=1e6, description="Fatigue load limit C_u, for a_ISO."
    )
    mean_diameter: float | None = quantity(
        "mm", default=None, gt=0, le=1e5, description="Mean of bore and outside diameter, for a_ISO."
    )
    viscosity: float | None = quantity(
        "mm**2/s",
        default=None,
        gt=0,
        le=100_000,
        description="Viscosity of the oil when running, not at 40 °C, for a_ISO.",
    )
    cleanliness: float | None = quantity(
        "", default=None, ge=0, le=1, description="Contamination factor e_C, for a_ISO; normally about 0.5."
    )

    @property
    def life_exponent(self) -> float:
        return _KINDS[self.kind].life_exponent

    @property
    def has_life_factor(self) -> bool:
        """Whether a_ISO is computed; otherwise it is 1."""
        return self.fatigue_limit is not None

    def require_data(self, *, for_axial_load: bool, where: str = "") -> None:
        """Refuse a part of a_ISO's inputs, and an axial load that cannot be rated."""
        missing = [name for name in _LIFE_FACTOR_INPUTS if getattr(self, name) is None]
        if 0 < len(missing) < len(_LIFE_FACTOR_INPUTS):
            raise InputError(
                f"{where}a_ISO needs {', '.join(missing)} as well; give all of "
                f"{', '.join(_LIFE_FACTOR_INPUTS)}, or none for the basic life"
            )
        if for_axial_load and self.kind == "roller":
            raise InputError(
                f"{where}a cylindrical roller bearing takes no axial load; for a tapered or spherical one, "
                "give its catalogue's equivalent load as `load`"
            )
        missing = [name for name in ("static_rating", "f0") if getattr(self, name) is None]
        if for_axial_load and missing:
            raise InputError(f"{where}an axial load needs {' and '.join(missing)}, from the catalogue")

    def equivalent_load(self, radial: Floats, axial: Floats) -> Floats:
        """Dynamic equivalent load P."""
        if not axial.any():
            return radial
        relative = self._relative_axial_load(axial)
        threshold = np.interp(relative, _RELATIVE_AXIAL_LOADS, _AXIAL_THRESHOLDS)
        factor = np.interp(relative, _RELATIVE_AXIAL_LOADS, _AXIAL_FACTORS)
        return np.where(axial <= threshold * radial, radial, _RADIAL_FACTOR * radial + factor * axial)

    def mean_load(self, loads: BearingLoads) -> float:
        """The equivalent load's plain mean over the revolutions; 0 if there are none."""
        if not loads.revolutions.any():
            return 0.0
        return float(np.average(self.equivalent_load(loads.radial, loads.axial), weights=loads.revolutions))

    def _relative_axial_load(self, axial: Floats) -> Floats:
        assert self.f0 is not None and self.static_rating is not None
        return self.f0 * axial / self.static_rating

    def viscosity_ratio(self, speed: Floats) -> Floats:
        """κ: the oil's viscosity over ν_1, which would just part the surfaces at this speed."""
        assert self.viscosity is not None and self.mean_diameter is not None
        by_speed = np.where(speed < 1000, speed**0.83 / 45_000, np.sqrt(speed) / 4500)
        return np.asarray(self.viscosity * np.sqrt(self.mean_diameter) * by_speed)

    def life_factor(self, load: Floats, speed: Floats) -> Floats:
        """Life modification factor a_ISO, for equivalent loads above zero."""
        if self.fatigue_limit is None or self.cleanliness is None:
            return np.ones_like(load)
        kind, ratio = _KINDS[self.kind], self.viscosity_ratio(speed).clip(_THINNEST_FILM, _THICKEST_FILM)
        part = np.searchsorted(_FILM_RANGES, ratio, side="right")
        film = np.maximum(kind.ceiling - np.take(kind.film, part) / ratio ** np.take(_FILM_POWERS, part), 0)
        relief = film**kind.film_power * (self.cleanliness * self.fatigue_limit) ** kind.load_power
        least_bracket = (0.1 / _HIGHEST_LIFE_FACTOR) ** (1 / kind.power)
        return np.asarray(0.1 * np.maximum(1 - relief / load**kind.load_power, least_bracket) ** -kind.power)

    def damage(self, loads: BearingLoads, rating: float) -> float:
        """The share of its rating life a_ISO·L10 that the bearing uses up, by Miner's rule."""
        load = self.equivalent_load(loads.radial, loads.axial)
        worn = (load > 0) & (loads.revolutions > 0)
        with np.errstate(over="ignore"):
            basic = loads.revolutions[worn] / _RATED_REVOLUTIONS * (load[worn] / rating) ** self.life_exponent
        return float(np.sum(basic / self.life_factor(load[worn], loads.speed[worn])))

    def warn_of_ranges(self, loads: BearingLoads, rating: float, name: str = "the bearing") -> None:
        """Warn where ISO 281 does not hold."""
        load = self.equivalent_load(loads.radial, loads.axial)
        worn = (load > 0) & (loads.revolutions > 0)
        if (heaviest := load[worn].max(initial=0)) > _HEAVIEST_LOAD * rating:
            warn(
                f"{name} carries {heaviest:.4g} kN, {heaviest / rating:.3g} times its rating; ISO 281 "
                f"holds up to {_HEAVIEST_LOAD}, so do not rely on this life, and check its static rating"
            )
        if self.kind == "ball" and self.static_rating is not None and load.max() > self.static_rating:
            warn(
                f"{name} carries {load.max():.4g} kN, more than its static rating of "
                f"{self.static_rating:g} kN; ISO 281 does not hold there"
            )
        if loads.axial.any():
            relative = self._relative_axial_load(loads.axial).max()
            if relative > _RELATIVE_AXIAL_LOADS[-1]:
                warn(
                    f"{name} has too high an axial load: f0·F_a/C_0 is {relative:.3g}, and ISO 281's table "
                    f"ends at {_RELATIVE_AXIAL_LOADS[-1]}"
                )
        if self.has_life_factor:
            thinnest = self.viscosity_ratio(loads.speed[worn]).min(initial=_THINNEST_FILM)
            if thinnest < _THINNEST_FILM:
                warn(
                    f"{name} has too thin an oil film: the viscosity ratio is {thinnest:.2g}, and ISO 281 "
                    f"holds from {_THINNEST_FILM}; use a thicker oil"
                )

    def warn_of_skidding(self, load: float, rating: float, name: str = "the bearing") -> None:
        """Warn if a turning bearing's equivalent `load` is too light. A load of 0 stands for an idle one."""
        least = _KINDS[self.kind].lightest_load
        if 0 < load < least * rating:
            warn(
                f"{name} carries only {load:.3g} kN, and needs at least {least * rating:.3g} kN "
                f"({least} of its rating): it may skid and fail long before this life; preload it, or take "
                "a smaller one"
            )
