"""spurgear.rating: safety factors and reliability of a spur or helical pair under a load spectrum."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, Self

from pydantic import Field, model_validator

import reliopt
from reliopt.machinery import read_spectrum
from reliopt_spurgear._contact import pitch_line_speed
from reliopt_spurgear._fatigue import hazard_at_safety
from reliopt_spurgear._geometry import GEAR_NAMES
from reliopt_spurgear._iso.strength import mean_over_limit
from reliopt_spurgear._rated import doubts
from reliopt_spurgear._rated.figures import spectrum_figures
from reliopt_spurgear._rated.inputs import RatedPair
from reliopt_spurgear._rated.loading import Loading, load


def _output(unit: str, description: str) -> Any:
    return reliopt.quantity(unit, description=description)


class RatingResult(reliopt.Outputs):
    least_contact_safety: float = _output(
        "", "The lowest of both flanks' safety factors, fatigue and static."
    )
    least_bending_safety: float = _output("", "The lowest of both roots' safety factors, fatigue and static.")
    contact_safety: dict[str, float] = _output(
        "", "S_H against pitting by Miner's rule, of pinion and wheel."
    )
    bending_safety: dict[str, float] = _output("", "S_F against root fatigue by Miner's rule, of each gear.")
    static_contact_safety: dict[str, float] = _output(
        "", "Each flank's static strength over its peak stress."
    )
    static_bending_safety: dict[str, float] = _output("", "Each root's static strength over its peak stress.")
    contact_stress: dict[str, float] = _output("MPa", "σ_H of each gear at the highest torque.")
    root_stress: dict[str, float] = _output("MPa", "σ_F of each gear at the highest torque.")
    reliability: float = _output("", "Chance of lasting the service life: the product of the modes.")
    unreliability: float = _output("", "One minus `reliability`, with all its digits.")
    modes: dict[str, float] = _output(
        "",
        "Reliability of pinion_pitting, pinion_bending and the wheel's two; and of an interior, if checked.",
    )
    weakest_mode: str = Field(description="The mode that is likeliest to fail.")
    damage: dict[str, float] = _output("", "Miner's sum of each mode but an interior; at 1, 1% have failed.")
    mass: float = _output("kg", "Both gears as solid steel discs.")
    centre_distance: float = _output("mm", "Working centre distance.")
    diameters: dict[str, float] = _output("mm", "Reference diameter of each gear.")
    tip_diameters: dict[str, float] = _output("mm", "Tip diameter of each gear.")
    tip_thickness: float = _output("mm", "Normal thickness of the thinner tooth tip.")
    contact_ratio: float = _output("", "Transverse contact ratio ε_α.")
    overlap_ratio: float = _output("", "Overlap ratio ε_β.")
    pitch_line_speed: float = _output("m/s", "Speed v at the reference circle, at the highest torque.")
    transverse_force: float = _output(
        "kN",
        "Force across each shaft at the highest torque, with K_A: the tangential and radial ones together.",
    )
    tangential_force: float = _output("kN", "Its tangential part, at the working pitch circle.")
    radial_force: float = _output("kN", "Its radial part.")
    axial_force: float = _output("kN", "Force along each shaft at the highest torque, with K_A.")
    factors: dict[str, float] = _output(
        "",
        "At the highest torque: K_A, K_v, K_Hbeta, K_Fbeta, K_Halpha, K_Falpha, and the other factors by "
        "their symbols, such as Z_H and Y_F1; 1 is the pinion.",
    )


class PairRating(RatedPair, reliopt.Evaluator):
    """Safety factors and reliability of a spur or helical pair by ISO 6336, under a load spectrum.

    Every gear meets every load, and the damage adds up by Miner's rule. The reliability is the probability
    of failure-free operation (BWR, ВБР). This is a design aid, not a certified rating.
    """

    service_life: float | None = reliopt.quantity(
        "h",
        default=None,
        ge=0,
        le=1e12,
        description="Running time, through which the spectrum repeats; needed unless that has `hours`.",
    )

    @model_validator(mode="after")
    def _has_a_service_life(self) -> Self:
        if self.service_life is None and (
            self.spectrum is None or read_spectrum(self.spectrum).hours is None
        ):
            raise ValueError("give `service_life`, or a spectrum with a column `hours`")
        return self

    @property
    def hours(self) -> float:
        return (self.duty().hours or 0) if self.service_life is None else self.service_life

    def evaluate(self) -> RatingResult:
        loading, hours = load(self), self.hours
        modes, mesh, wear = loading.modes, loading.mesh, loading.wear
        fatigue, static = loading.by_mode(wear.safeties(hours)), loading.by_mode(wear.static_safeties)
        peaks = {name: float(mode.stresses[-1]) for name, mode in modes.items()}
        least = {name: min(fatigue[name], static[name]) for name in modes}
        doubts.warn_of_ranges(self, loading, list(fatigue.values()))
        _warn_of_peaks(fatigue, static)

        means = {
            name: (least[name] * mean_over_limit(mode.scatter), mode.scatter) for name, mode in modes.items()
        }
        for name, safety in loading.interior_safeties.items():
            means[f"{name}_interior"] = safety, self.contact_scatter
        hazards = {name: hazard_at_safety(*mean) for name, mean in means.items()}
        hazard = math.fsum(hazards.values())
        # Validating some hundred outputs would take a sixth of the time.
        return RatingResult.model_construct(
            least_contact_safety=min(_by_gear(least, "pitting").values()),
            least_bending_safety=min(_by_gear(least, "bending").values()),
            contact_safety=_by_gear(fatigue, "pitting"),
            bending_safety=_by_gear(fatigue, "bending"),
            static_contact_safety=_by_gear(static, "pitting"),
            static_bending_safety=_by_gear(static, "bending"),
            contact_stress=_by_gear(peaks, "pitting"),
            root_stress=_by_gear(peaks, "bending"),
            reliability=math.exp(-hazard),
            unreliability=-math.expm1(-hazard),
            modes={name: math.exp(-each) for name, each in hazards.items()},
            weakest_mode=max(hazards, key=lambda name: (hazards[name], -means[name][0])),
            damage=loading.by_mode(wear.damages(hours)),
            mass=mesh.mass,
            centre_distance=mesh.centre_distance,
            diameters={"pinion": mesh.pinion.diameter, "wheel": mesh.wheel.diameter},
            tip_diameters={"pinion": mesh.pinion.tip_diameter, "wheel": mesh.wheel.tip_diameter},
            tip_thickness=mesh.tip_thickness,
            contact_ratio=mesh.contact_ratio,
            overlap_ratio=mesh.overlap_ratio,
            pitch_line_speed=pitch_line_speed(mesh, float(loading.speeds[-1])),
            factors={symbol: float(value) for symbol, value in loading.factors.items()},
            **_shaft_forces(loading),
        )

    def figures(self, result: RatingResult) -> Sequence[reliopt.Figure]:
        return spectrum_figures(load(self), self.hours)

    def caveats(self, result: RatingResult) -> Sequence[str]:
        return doubts.caveats(self)


def _by_gear(by_mode: dict[str, float], kind: str) -> dict[str, float]:
    return {name: by_mode[f"{name}_{kind}"] for name in GEAR_NAMES}


def _shaft_forces(loading: Loading) -> dict[str, Any]:
    """In kN. The teeth push along the line of action, which touches the base circle."""
    mesh, force = loading.mesh, float(loading.forces[-1]) / 1000
    transverse = force / math.cos(mesh.pinion.transverse_angle)
    return {
        "transverse_force": transverse,
        "tangential_force": transverse * math.cos(mesh.working_angle),
        "radial_force": transverse * math.sin(mesh.working_angle),
        "axial_force": force * math.tan(mesh.helix_angle),
    }


def _warn_of_peaks(fatigue: dict[str, float], static: dict[str, float]) -> None:
    """A limit on the fatigue safety factors alone would pass such a pair."""
    for name in fatigue:
        if static[name] < 1 <= fatigue[name]:
            reliopt.warn(
                f"{name} is safe against fatigue ({fatigue[name]:.3f}), but the peak torque passes its "
                f"static strength ({static[name]:.3f}): lower the peak, or strengthen the pair"
            )
