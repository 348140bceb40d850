"""The inputs that spurgear.rating and spurgear.rated_life share."""

from __future__ import annotations

import math
from typing import Any, Self

from pydantic import Field, field_validator, model_validator

import reliopt
from reliopt.machinery import TorqueSpectrum, read_spectrum
from reliopt_spurgear._geometry import STANDARD_RACK, Gear, Mesh, Rack
from reliopt_spurgear._inputs import Teeth, require_harder_case
from reliopt_spurgear._iso.strength import USUAL_BENDING_SCATTER, USUAL_CONTACT_SCATTER, Material, Steel
from reliopt_spurgear._iso.stresses import Edition
from reliopt_spurgear._meshing import engage

_WEAKEST_CASE_HARDENED = 1300  # MPa: σ_Hlim of the lowest quality of ISO 6336-5
_INTERIOR_INPUTS = ("surface_hardness", "core_hardness", "total_case_depth")


class RatedGear(Teeth):
    """One solid steel gear."""

    dedendum: float = reliopt.quantity(
        "",
        ge=0.5,
        le=2,
        default=STANDARD_RACK.dedendum,
        description="Dedendum of the basic rack, in modules.",
    )
    root_radius: float = reliopt.quantity(
        "",
        gt=0,
        le=0.7,
        default=STANDARD_RACK.root_radius,
        description="Root fillet radius of the basic rack, in modules.",
    )
    protuberance: float = reliopt.quantity(
        "", ge=0, le=0.2, default=0.0, description="Undercut s_pr that is left after grinding, in modules."
    )
    tip_diameter: float | None = reliopt.quantity(
        "mm",
        default=None,
        gt=0,
        le=1e7,
        description="Diameter of the tips; they are not shortened if it is left out.",
    )
    steel: Steel = Field(default="case_hardened", description="Heat treatment.")
    sigma_h_lim: float = reliopt.quantity(
        "MPa", ge=100, le=10_000, description="Endurance limit of the flank at 1% failures."
    )
    sigma_f_lim: float = reliopt.quantity(
        "MPa", ge=10, le=10_000, description="Nominal limit of the root at 1% failures; half of σ_FE."
    )
    yield_strength: float | None = reliopt.quantity(
        "MPa",
        default=None,
        ge=100,
        le=10_000,
        description="Proof stress σ_0.2, which through-hardened steel needs.",
    )
    flank_roughness: float = reliopt.quantity("um", ge=0.01, le=1000, description="Rz of the flanks.")
    root_roughness: float = reliopt.quantity("um", ge=0.01, le=1000, description="Rz of the root fillets.")
    surface_hardness: float | None = reliopt.quantity(
        "",
        default=None,
        ge=100,
        le=1500,
        description="Hardness of the flank, HV, to check for fatigue under the case.",
    )
    core_hardness: float | None = reliopt.quantity(
        "", default=None, ge=100, le=1500, description="Hardness of the core, HV, for that check."
    )
    total_case_depth: float | None = reliopt.quantity(
        "mm", default=None, gt=0, le=100, description="Depth of the whole hardened layer, for that check."
    )

    @model_validator(mode="after")
    def _steel_is_described(self) -> Self:
        if self.steel == "through_hardened" and self.yield_strength is None:
            raise ValueError("through-hardened steel needs yield_strength")
        if self.sigma_h_lim < _WEAKEST_CASE_HARDENED and "steel" not in self.model_fields_set:
            raise ValueError(
                f"a sigma_h_lim of {self.sigma_h_lim:g} MPa is low for case-hardened steel: say which "
                "`steel` "
                'it is, "through_hardened", "nitrided" or "case_hardened"'
            )
        missing = [name for name in _INTERIOR_INPUTS if getattr(self, name) is None]
        if 0 < len(missing) < len(_INTERIOR_INPUTS):
            raise ValueError(f"the check for fatigue under the case needs {' and '.join(missing)} as well")
        if self.surface_hardness is not None and self.core_hardness is not None:
            require_harder_case(self.surface_hardness, self.core_hardness)
        return self

    def material(self) -> Material:
        return Material(
            self.steel,
            self.sigma_h_lim,
            self.sigma_f_lim,
            self.flank_roughness,
            self.root_roughness,
            self.yield_strength,
        )


class RatedPair(reliopt.Inputs):
    """A spur or helical pair, and its duty."""

    module: float = reliopt.quantity("mm", ge=0.01, le=200, description="Normal module.")
    face_width: float = reliopt.quantity("mm", ge=0.01, le=10_000, description="Face width in contact.")
    helix_angle: float = reliopt.quantity(
        "deg", ge=0, le=45, default=0.0, description="Helix angle, of either hand."
    )
    pressure_angle: float = reliopt.quantity(
        "deg", ge=10, le=35, default=20.0, description="Normal pressure angle."
    )
    centre_distance: float | None = reliopt.quantity(
        "mm",
        default=None,
        gt=0,
        le=1e7,
        description="Working centre distance; that without backlash if left out.",
    )
    pinion: RatedGear = Field(description="The smaller gear.")
    wheel: RatedGear = Field(description="The larger gear.")

    torque: float | None = reliopt.quantity(
        "N*m", default=None, ge=1e-6, le=1e10, description="Constant torque on the pinion."
    )
    spectrum: reliopt.Table | None = Field(
        default=None,
        description="In place of `torque`: the pinion's `torque` (N*m) with `share` or `hours`, or with "
        "neither for a record at equal steps of time. It may have the pinion's `speed` (rpm).",
    )
    pinion_speed: float | None = reliopt.quantity(
        "rpm",
        default=None,
        ge=1e-6,
        le=1e6,
        description="Speed of the pinion; needed unless the spectrum has a column `speed`.",
    )
    application_factor: float | None = reliopt.quantity(
        "",
        default=None,
        ge=1,
        le=10,
        description="K_A, for shocks: 1, 1.25, 1.5 or 1.75 behind an electric motor; 1 with a spectrum.",
    )
    viscosity: float = reliopt.quantity(
        "mm**2/s", gt=0, le=100_000, description="Kinematic viscosity of the oil at 40 °C: its ISO VG grade."
    )

    accuracy_class: int | None = reliopt.quantity(
        "", default=None, ge=1, le=12, description="Tolerance class of ISO 1328-1:2013."
    )
    pitch_deviation: float | None = reliopt.quantity(
        "um", default=None, ge=0, le=1000, description="f_pb, in place of the class's."
    )
    profile_deviation: float | None = reliopt.quantity(
        "um", default=None, ge=0, le=1000, description="f_fα, in place of the class's."
    )
    mesh_misalignment: float | None = reliopt.quantity(
        "um",
        default=None,
        ge=0,
        le=10_000,
        description="F_βx, before running-in; if left out, that of a pinion midway between its bearings.",
    )
    tip_relief: float | None = reliopt.quantity(
        "um",
        default=None,
        ge=0,
        le=1000,
        description="C_a, which counts in K_v up to class 5; that of running-in if left out.",
    )
    flank_correction: float = reliopt.quantity(
        "",
        ge=1,
        le=2,
        default=1.2,
        description="f_ZCa of a helical pair: 1.2 for unmodified flanks, 1.07 if modified from experience, "
        "1 if optimised by contact analysis. The edition of 2006 takes 1.",
    )

    dynamic_factor: float | None = reliopt.quantity(
        "", default=None, ge=1, le=10, description="K_v, in place of the computed one."
    )
    face_load_factor: float | None = reliopt.quantity(
        "", default=None, ge=1, le=10, description="K_Hβ, in place of the computed one."
    )
    transverse_load_factor: float | None = reliopt.quantity(
        "", default=None, ge=1, le=10, description="K_Hα and K_Fα, in place of the computed ones."
    )

    edition: Edition = Field(
        default=2019, description="Edition of ISO 6336; spur gears rate the same by both."
    )
    contact_scatter: float = reliopt.quantity(
        "",
        ge=0,
        le=0.4,
        default=USUAL_CONTACT_SCATTER,
        description="Coefficient of variation of the flank's strength.",
    )
    bending_scatter: float = reliopt.quantity(
        "",
        ge=0,
        le=0.4,
        default=USUAL_BENDING_SCATTER,
        description="Coefficient of variation of the root's strength.",
    )

    @field_validator("edition", mode="before")
    @classmethod
    def _year_may_be_text(cls, value: Any) -> Any:
        return int(value) if value in ("2019", "2006", 2019.0, 2006.0) else value

    @model_validator(mode="after")
    def _one_duty(self) -> Self:
        if (self.torque is None) == (self.spectrum is None):
            raise ValueError("give either `torque` or `spectrum`")
        if self.duty().speeds is None and self.pinion_speed is None:
            raise ValueError("give `pinion_speed`, or a spectrum with a column `speed`")
        return self

    @model_validator(mode="after")
    def _every_load_factor_has_a_source(self) -> Self:
        if self.face_load_factor is not None and self.mesh_misalignment is not None:
            raise ValueError(
                "`face_load_factor` stands in place of `mesh_misalignment`: leave one of them out"
            )
        sources = {
            "dynamic_factor": self.dynamic_factor,
            "face_load_factor": self.face_load_factor if self.mesh_misalignment is None else 1,
            "transverse_load_factor": self.transverse_load_factor,
        }
        missing = [name for name, source in sources.items() if source is None]
        if missing and not self.has_accuracy:
            raise ValueError(
                "the load factors need `accuracy_class`, or both `pitch_deviation` and `profile_deviation`; "
                f"or else give {', '.join(missing)} outright"
            )
        return self

    @property
    def has_accuracy(self) -> bool:
        return self.accuracy_class is not None or None not in (self.pitch_deviation, self.profile_deviation)

    @property
    def gears(self) -> tuple[RatedGear, RatedGear]:
        return self.pinion, self.wheel

    def duty(self) -> TorqueSpectrum:
        if self.spectrum is not None:
            return read_spectrum(self.spectrum)
        assert self.torque is not None
        return TorqueSpectrum.constant(self.torque)

    def mesh(self) -> Mesh:
        pressure_angle, helix_angle = math.radians(self.pressure_angle), math.radians(self.helix_angle)
        pinion, wheel = (
            Gear(
                self.module,
                gear.teeth,
                gear.shift,
                Rack(pressure_angle, gear.dedendum, gear.root_radius, gear.protuberance),
                helix_angle,
                gear.tip_diameter,
            )
            for gear in self.gears
        )
        return engage(pinion, wheel, self.face_width, self.centre_distance)
