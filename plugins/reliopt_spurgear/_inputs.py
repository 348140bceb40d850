"""The inputs that spurgear.stress, spurgear.reliability and spurgear.life share."""

from __future__ import annotations

from typing import Annotated, Any, Literal, Self

from pydantic import Discriminator, Field, Tag, model_validator

import reliopt
from reliopt_spurgear._geometry import GEAR_NAMES, STANDARD_RACK, Gear, Mesh, Rack
from reliopt_spurgear._iso.strength import USUAL_BENDING_SCATTER, USUAL_CONTACT_SCATTER
from reliopt_spurgear._loads import Deflection, LoadSharing, Misalignment, Regime, measured_torque
from reliopt_spurgear._meshing import engage

# For each standard: the inputs that it needs, and those that only it can use.
_GEAR_INPUTS = {
    "gost": (("mean_bending_limit",), ("mean_bending_limit", "mean_contact_limit")),
    "iso": (
        ("sigma_h_lim", "sigma_f_lim"),
        ("sigma_h_lim", "sigma_f_lim", "flank_roughness", "root_roughness"),
    ),
}
_PAIR_INPUTS = {
    "gost": (("contact_scatter", "bending_scatter"), ()),
    "iso": (("viscosity",), ("viscosity", "roughness", "root_radius")),
}


class Teeth(reliopt.Inputs):
    """The teeth of one gear."""

    teeth: int = reliopt.quantity("", ge=1, le=10_000, description="Number of teeth.")
    shift: float = reliopt.quantity("", ge=-5, le=5, default=0.0, description="Profile shift coefficient.")


class HardenedGear(Teeth):
    """One case-hardened gear."""

    surface_hardness: float = reliopt.quantity("", ge=100, le=1500, description="Hardness of the flank, HV.")
    core_hardness: float = reliopt.quantity("", ge=100, le=1500, description="Hardness of the core, HV.")
    total_case_depth: float = reliopt.quantity(
        "mm", gt=0, le=100, description="Depth of the whole hardened layer, not the effective case depth."
    )
    mean_bending_limit: float | None = reliopt.quantity(
        "MPa", gt=0, le=10_000, default=None, description="Mean endurance limit of the root (GOST)."
    )
    mean_contact_limit: float | None = reliopt.quantity(
        "MPa",
        gt=0,
        le=10_000,
        default=None,
        description="Mean endurance limit of the flank (GOST); 23 times the HRC if left out.",
    )
    sigma_h_lim: float | None = reliopt.quantity(
        "MPa", gt=0, le=10_000, default=None, description="Endurance limit of the flank at 1% failures (ISO)."
    )
    sigma_f_lim: float | None = reliopt.quantity(
        "MPa", gt=0, le=10_000, default=None, description="Nominal limit of the root at 1% failures (ISO)."
    )
    flank_roughness: float | None = reliopt.quantity(
        "um", gt=0, le=1000, default=None, description="Rz of the flanks, in place of `roughness` (ISO)."
    )
    root_roughness: float | None = reliopt.quantity(
        "um",
        gt=0,
        le=1000,
        default=None,
        description="Rz of the root fillets, in place of `roughness` (ISO).",
    )

    @model_validator(mode="after")
    def _case_is_harder(self) -> Self:
        require_harder_case(self.surface_hardness, self.core_hardness)
        return self


def require_harder_case(surface_hardness: float, core_hardness: float) -> None:
    if core_hardness > surface_hardness:
        raise ValueError(f"core_hardness ({core_hardness:g}) exceeds surface_hardness ({surface_hardness:g})")


class Pair(reliopt.Inputs):
    """Two spur gears of one material."""

    module: float = reliopt.quantity("mm", gt=0, le=200, description="Module.")
    face_width: float = reliopt.quantity("mm", gt=0, le=10_000, description="Face width in contact.")
    pinion: Teeth = Field(description="The smaller gear.")
    wheel: Teeth = Field(description="The larger gear.")
    elastic_modulus: float = reliopt.quantity(
        "MPa", ge=1000, le=1e6, default=206_000.0, description="Young's modulus of both gears."
    )
    poisson_ratio: float = reliopt.quantity(
        "", ge=0, le=0.5, default=0.3, description="Poisson's ratio of both gears."
    )
    root_radius: float = reliopt.quantity(
        "",
        gt=0,
        le=0.47,  # the full round of a rack whose dedendum is 1.25 modules
        default=STANDARD_RACK.root_radius,
        description="Root fillet radius of the basic rack, in modules (ISO).",
    )

    def mesh(self) -> Mesh:
        rack = Rack(root_radius=self.root_radius)
        pinion, wheel = (
            Gear(self.module, gear.teeth, gear.shift, rack) for gear in (self.pinion, self.wheel)
        )
        return engage(pinion, wheel, self.face_width)


def _sharing_kind(value: Any) -> str:
    return "range" if isinstance(value, dict | LoadSharing) else "number"


class LoadedPair(Pair):
    """A case-hardened pair in service."""

    pinion: HardenedGear = Field(description="The smaller gear.")
    wheel: HardenedGear = Field(description="The larger gear.")
    standard: Literal["gost", "iso"] = Field(
        default="gost", description="Whose stresses and strengths: GOST 21354-87 or ISO 6336."
    )
    torque: float | None = reliopt.quantity(
        "N*m", gt=0, le=1e10, default=None, description="Mean torque on the pinion, with `regime`."
    )
    regime: Regime | None = Field(default=None, description="Shape of the torque's distribution.")
    torque_samples: reliopt.Table | None = Field(
        default=None,
        description="Measured pinion torques (a column `torque`, N*m), in place of `torque` and `regime`.",
    )
    steady_torque: bool = Field(
        default=False,
        description="Set it if each pair does keep one torque for life. Otherwise a run warns when Miner's "
        "rule on the same torques gives a much lower reliability.",
    )
    wheel_speed: float = reliopt.quantity("rpm", gt=0, le=1e6, description="Speed of the wheel.")
    dynamic_factor: float = reliopt.quantity(
        "",
        ge=1,
        le=10,
        default=1.0,
        description="Dynamic factor K_v. If it is left out, a run warns when the speed makes it matter.",
    )
    load_sharing: Annotated[
        Annotated[float, Field(ge=1, le=10, strict=True), Tag("number")]
        | Annotated[LoadSharing, Tag("range")],
        Discriminator(_sharing_kind),
    ] = Field(default=1.0, description="Transverse load factor K_Hα = K_Fα: a number, or { min, max }.")
    misalignment: Misalignment | None = Field(
        default=None, description="Lognormal misalignment from manufacture and assembly; none if left out."
    )
    deflection: Deflection | None = Field(
        default=None, description="Misalignment that grows with the torque; none if left out."
    )
    contact_scatter: float | None = reliopt.quantity(
        "",
        ge=0,
        le=0.4,
        default=None,
        description="Coefficient of variation of pitting and interior strength; by ISO, 0.034 if left out.",
    )
    bending_scatter: float | None = reliopt.quantity(
        "",
        ge=0,
        le=0.4,
        default=None,
        description="Coefficient of variation of the root strength; by ISO, 0.06 if left out.",
    )
    viscosity: float | None = reliopt.quantity(
        "mm**2/s",
        gt=0,
        le=100_000,
        default=None,
        description="Kinematic viscosity of the oil at 40 °C (ISO).",
    )
    roughness: float | None = reliopt.quantity(
        "um",
        gt=0,
        le=1000,
        default=None,
        description="Rz of the flanks and roots that have none of their own (ISO).",
    )
    samples: int = reliopt.quantity("", ge=2, le=10_000_000, default=100_000, description="Loads to draw.")

    @property
    def gears(self) -> tuple[HardenedGear, HardenedGear]:
        return self.pinion, self.wheel

    @property
    def scatters(self) -> tuple[float, float]:
        """The coefficients of variation in contact and in bending."""
        return (
            USUAL_CONTACT_SCATTER if self.contact_scatter is None else self.contact_scatter,
            USUAL_BENDING_SCATTER if self.bending_scatter is None else self.bending_scatter,
        )

    @model_validator(mode="after")
    def _one_source_of_torque(self) -> Self:
        if self.torque_samples is None:
            if self.torque is None or self.regime is None:
                raise ValueError("give both `torque` and `regime`, or else `torque_samples`")
        elif self.torque is not None or self.regime is not None:
            raise ValueError("`torque_samples` stands in place of `torque` and `regime`: leave those out")
        else:
            measured_torque(self.torque_samples)
        return self

    @model_validator(mode="after")
    def _inputs_suit_the_standard(self) -> Self:
        other = "iso" if self.standard == "gost" else "gost"
        missing, foreign = _mismatches("", self, _PAIR_INPUTS[self.standard][0], _PAIR_INPUTS[other][1])
        roughnesses = [each for gear in self.gears for each in (gear.flank_roughness, gear.root_roughness)]
        if self.standard == "iso" and self.roughness is None and None in roughnesses:
            missing.append("roughness")
        for name, gear in zip(GEAR_NAMES, self.gears, strict=True):
            more = _mismatches(f"{name}.", gear, _GEAR_INPUTS[self.standard][0], _GEAR_INPUTS[other][1])
            missing, foreign = missing + more[0], foreign + more[1]
        faults = [f"needs {', '.join(missing)}"] if missing else []
        if foreign:
            faults.append(f'does not take {", ".join(foreign)} (only "{other}" does)')
        if faults:
            raise ValueError(f'standard = "{self.standard}" ' + ", and ".join(faults))
        return self


def _mismatches(
    prefix: str, group: reliopt.Inputs, needed: tuple[str, ...], refused: tuple[str, ...]
) -> tuple[list[str], list[str]]:
    """Which of `needed` are left out, and which of `refused` are set."""
    fields = type(group).model_fields
    return (
        [prefix + name for name in needed if getattr(group, name) is None],
        [prefix + name for name in refused if getattr(group, name) != fields[name].default],
    )
