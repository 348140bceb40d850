"""motor.bearing: the fatigue life of one rolling bearing (ISO 281:2007), under a steady load or a duty."""

import math
from typing import Self

import numpy as np
from pydantic import Field, model_validator

import reliopt
from reliopt.life import Life, bearing
from reliopt.machinery import BearingLoads, RollingBearing, Share, fractions, read_spectrum

_MINUTES_AN_HOUR = 60


class DutyLevel(reliopt.Inputs):
    """One state of running."""

    share: Share = reliopt.quantity("", description="Share of the time.")
    load: float = reliopt.quantity("kN", ge=0, le=1e6, description="Radial load.")
    axial_load: float = reliopt.quantity("kN", ge=0, le=1e6, default=0.0, description="Axial load.")
    speed: float = reliopt.quantity("rpm", ge=0, le=1e7, description="Speed of rotation.")


class _Service(reliopt.Inputs):
    """The inputs that most studies give, in a class of their own so that they are listed first."""

    rating: float = reliopt.quantity("kN", gt=0, description="Basic dynamic load rating C.")
    load: float | None = reliopt.quantity(
        "kN", default=None, ge=0, description="Radial load, or else the equivalent dynamic load P."
    )
    axial_load: float = reliopt.quantity(
        "kN", ge=0, le=1e6, default=0.0, description="Axial load, on a deep-groove ball bearing."
    )
    speed: float | None = reliopt.quantity("rpm", default=None, ge=0, description="Speed of rotation.")
    duty: list[DutyLevel] | None = Field(
        default=None, min_length=1, description="States of running, in place of the loads and the speed."
    )
    spectrum: reliopt.Table | None = Field(
        default=None,
        description="A torque spectrum, as for spurgear.rating; the loads follow it from its peak.",
    )
    speed_ratio: float = reliopt.quantity(
        "",
        gt=0,
        le=1e6,
        default=1.0,
        description="Multiplies every speed: for a shaft that is geared to the one whose speed is given.",
    )


class Bearing(RollingBearing, _Service, reliopt.ReliabilityModel):
    """ISO 281 fatigue life of a rolling bearing, from its load rating and its loads, speed or duty."""

    @model_validator(mode="after")
    def _one_duty(self) -> Self:
        if self.duty is not None:
            given = [name for name in ("load", "speed", "spectrum") if getattr(self, name) is not None]
            if self.axial_load:
                given.append("axial_load")
            if given:
                raise ValueError(f"`duty` holds the loads and speeds: leave out {' and '.join(given)}")
            fractions([level.share for level in self.duty], "the shares of the duty")
        else:
            has_speeds = self.spectrum is not None and read_spectrum(self.spectrum).speeds is not None
            if self.load is None or (self.speed is None and not has_speeds):
                missing = "load" if self.load is None else "speed"
                raise ValueError(f"`{missing}` is missing: give `load` and `speed`, or else `duty`")
        axial_loads = [self.axial_load, *(level.axial_load for level in self.duty or ())]
        self.require_data(for_axial_load=any(axial_loads))
        return self

    def _hourly_loads(self) -> BearingLoads:
        if self.duty is not None:
            rows = [(row.share, row.load, row.axial_load, row.speed) for row in self.duty if row.share]
            shares, radial, axial, speeds = np.array(rows).T
            shares = shares / shares.sum()
        elif self.spectrum is not None:
            assert self.load is not None
            spectrum = read_spectrum(self.spectrum)
            relative = spectrum.torques / spectrum.torques[-1]
            shares, radial, axial = spectrum.shares, self.load * relative, self.axial_load * relative
            speeds = spectrum.speeds_or(self.speed, "speed")
        else:
            shares, radial, axial, speeds = np.array([[1], [self.load], [self.axial_load], [self.speed]])
        speeds = speeds * self.speed_ratio
        return BearingLoads(_MINUTES_AN_HOUR * shares * speeds, radial, axial, speeds)

    def evaluate(self) -> Life:
        loads = self._hourly_loads()
        hourly_damage = self.damage(loads, self.rating)
        self.warn_of_ranges(loads, self.rating)
        if not hourly_damage:
            return bearing(math.inf)
        self.warn_of_skidding(self._lightest_load(loads), self.rating)
        return bearing(1 / hourly_damage)

    def _lightest_load(self, loads: BearingLoads) -> float:
        """Of a duty's states. A spectrum may pass through no load, and is judged by its mean."""
        if self.spectrum is not None:
            return self.mean_load(loads)
        load = self.equivalent_load(loads.radial, loads.axial)
        return float(load[(load > 0) & (loads.revolutions > 0)].min())

    def caveats(self, result: Life) -> list[str]:
        oil = (
            "Its factor for oil and dirt, ISO 281's a_ISO, was not checked against a published value."
            if self.has_life_factor
            else "It makes no allowance for oil or dirt: a_ISO is 1."
        )
        return [
            "The life is that of rolling fatigue alone; grease, wear or bad fitting may end it sooner.",
            oil,
        ]

    def figures(self, result: Life) -> list[reliopt.Figure]:
        l10 = result.b_life(0.1)
        if l10 == math.inf:
            return []
        times = np.linspace(0, result.b_life(0.9), 101)
        return [
            reliopt.Figure(
                title="Reliability of one bearing",
                series=[
                    reliopt.Series(name="ISO 281", x=times.tolist(), y=result.reliability(times)),
                    reliopt.Series(kind="points", name="Rating life L10", x=[l10], y=[0.9]),
                ],
                x=reliopt.Axis(label="Running time", unit="h"),
                y=reliopt.Axis(label="Reliability", limits=(0, 1.02)),
                note=self._note(l10),
            )
        ]

    def _note(self, l10: float) -> str:
        loads = self._hourly_loads()
        note = (
            f"The highest equivalent load is {self.equivalent_load(loads.radial, loads.axial).max():.4g} kN."
        )
        if self.has_life_factor:
            basic = self.model_copy(update={"fatigue_limit": None}).damage(loads, self.rating)
            note += f" The life includes an a_ISO of {l10 * basic:.3g}."
        return note
