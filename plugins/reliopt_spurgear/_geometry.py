"""The geometry of an external involute pair, cut by the standard 20° rack. Lengths are in mm."""

from __future__ import annotations

import math
from dataclasses import dataclass

import reliopt

PRESSURE_ANGLE = math.radians(20)
DEDENDUM = 1.25  # modules; the addendum is 1
STEEL_DENSITY = 7.85e-6  # kg/mm³
GEAR_NAMES = ("pinion", "wheel")


def involute(angle: float) -> float:
    return math.tan(angle) - angle


def inverse_involute(value: float) -> float:
    """The angle whose involute is `value`, which must be positive."""
    # Both guesses lie above the root, from where Newton's method falls straight to it.
    angle = min((3 * value) ** (1 / 3), math.atan(value + math.pi / 2))
    for _ in range(50):
        step = (involute(angle) - value) / math.tan(angle) ** 2
        angle -= step
        if step < 1e-15:
            break
    return angle


@dataclass(frozen=True)
class Gear:
    """One gear, whose tips are not shortened."""

    module: float
    teeth: int
    shift: float

    @property
    def diameter(self) -> float:
        """Reference diameter d."""
        return self.module * self.teeth

    @property
    def base_diameter(self) -> float:
        return self.diameter * math.cos(PRESSURE_ANGLE)

    @property
    def tip_diameter(self) -> float:
        return self.diameter + 2 * self.module * (1 + self.shift)

    @property
    def root_diameter(self) -> float:
        return self.diameter - 2 * self.module * (DEDENDUM - self.shift)

    @property
    def tip_curvature_radius(self) -> float:
        """The flank's radius of curvature at the tip: also its distance along the line of action."""
        return math.sqrt(self.tip_diameter**2 - self.base_diameter**2) / 2

    @property
    def tip_thickness(self) -> float:
        return self.half_tooth_angle(self.tip_diameter) * self.tip_diameter

    @property
    def least_shift(self) -> float:
        """The smallest profile shift at which the rack does not undercut the teeth."""
        return 1 - self.teeth * math.sin(PRESSURE_ANGLE) ** 2 / 2

    def half_tooth_angle(self, diameter: float) -> float:
        """Half the angle that a tooth takes up at `diameter`."""
        at_reference = (math.pi / 2 + 2 * self.shift * math.tan(PRESSURE_ANGLE)) / self.teeth
        return at_reference + involute(PRESSURE_ANGLE) - involute(math.acos(self.base_diameter / diameter))


@dataclass(frozen=True)
class Mesh:
    """Two gears that run without backlash. `engage` makes one that is known to work."""

    pinion: Gear
    wheel: Gear
    working_angle: float
    """Working pressure angle α_w."""

    @property
    def gears(self) -> tuple[Gear, Gear]:
        return self.pinion, self.wheel

    @property
    def module(self) -> float:
        return self.pinion.module

    @property
    def ratio(self) -> float:
        return self.wheel.teeth / self.pinion.teeth

    @property
    def base_pitch(self) -> float:
        return math.pi * self.module * math.cos(PRESSURE_ANGLE)

    @property
    def centre_distance(self) -> float:
        return (self.pinion.base_diameter + self.wheel.base_diameter) / (2 * math.cos(self.working_angle))

    @property
    def line_of_action(self) -> float:
        """Its length between the two base circles."""
        return self.centre_distance * math.sin(self.working_angle)

    @property
    def contact_ratio(self) -> float:
        """Transverse contact ratio ε_α."""
        reach = self.pinion.tip_curvature_radius + self.wheel.tip_curvature_radius
        return (reach - self.line_of_action) / self.base_pitch

    @property
    def curvature_radius(self) -> float:
        """Relative radius of curvature ρ at the pitch point."""
        bases = self.pinion.base_diameter * self.wheel.base_diameter
        return bases * math.tan(self.working_angle) ** 2 / (4 * self.line_of_action)

    def mass(self, face_width: float) -> float:
        """Both gears as solid steel discs of their reference diameters, in kg."""
        return STEEL_DENSITY * face_width * math.pi / 4 * (self.pinion.diameter**2 + self.wheel.diameter**2)


def engage(pinion: Gear, wheel: Gear) -> Mesh:
    """Put two gears in mesh; raise `Infeasible` if they cannot be cut, or cannot run together."""
    _refuse(_tooth_faults("pinion", pinion) + _tooth_faults("wheel", wheel))
    shifts = pinion.shift + wheel.shift
    spread = 2 * math.tan(PRESSURE_ANGLE) * shifts / (pinion.teeth + wheel.teeth)
    working_involute = involute(PRESSURE_ANGLE) + spread
    if working_involute <= 0:
        reason = f"the shifts add up to {shifts:.3g}: the teeth are too thin to mesh at any centre distance"
        raise reliopt.Infeasible(reason, by=-spread / involute(PRESSURE_ANGLE))
    mesh = Mesh(pinion, wheel, inverse_involute(working_involute))
    _refuse(_mesh_faults(mesh))
    return mesh


_Faults = list[tuple[str, float]]


def _refuse(faults: _Faults) -> None:
    if faults:
        reasons, excesses = zip(*faults, strict=True)
        raise reliopt.Infeasible("; ".join(reasons), by=sum(excesses))


def _tooth_faults(name: str, gear: Gear) -> _Faults:
    if gear.shift < gear.least_shift:
        enough = math.ceil(gear.least_shift * 1000) / 1000
        reason = f"the {name} is undercut: {gear.teeth} teeth need a shift of at least {enough:g}"
        return [(reason, gear.least_shift - gear.shift)]
    if gear.tip_diameter <= gear.base_diameter:
        reason = f"the {name} has no flank: a shift of {gear.shift:g} puts its tips inside the base circle"
        return [(reason, gear.base_diameter / gear.tip_diameter)]
    if gear.tip_thickness <= 0:
        reason = (
            f"the {name}'s teeth are pointed: a shift of {gear.shift:g} is too large for {gear.teeth} teeth"
        )
        return [(reason, -gear.tip_thickness / gear.module)]
    return []


def _mesh_faults(mesh: Mesh) -> _Faults:
    faults = []
    for name, gear in zip(GEAR_NAMES, mesh.gears, strict=True):
        overrun = gear.tip_curvature_radius / mesh.line_of_action - 1
        if overrun >= 0:
            faults.append((f"interference: the {name}'s tips reach below the other gear's involute", overrun))
    clearance = mesh.centre_distance - (mesh.pinion.tip_diameter + mesh.wheel.root_diameter) / 2
    if clearance <= 0:
        reason = f"interference: the tips reach {-clearance:.3g} mm into the roots; the shifts are too large"
        faults.append((reason, -clearance / mesh.module))
    contact_ratio = mesh.contact_ratio
    if not 1 <= contact_ratio <= 2:
        reason = f"the contact ratio is {contact_ratio:.4g}; it must be from 1 to 2"
        faults.append((reason, max(1 - contact_ratio, contact_ratio / 2 - 1)))
    return faults
