"""The geometry of an external involute pair, spur or helical. Lengths are in mm, and angles in radians.

`_meshing.engage` makes a `Mesh` that is known to work.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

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
class Rack:
    """The basic rack, in modules. Its addendum is 1, and the defaults are the standard rack's."""

    pressure_angle: float = math.radians(20)
    """Normal pressure angle α_n."""
    dedendum: float = 1.25
    """h_fP."""
    root_radius: float = 0.38
    """ρ_fP."""
    protuberance: float = 0.0
    """s_pr, the undercut that is left after grinding."""

    @property
    def half_flat(self) -> float:
        """E: half the flat between the two roundings of the tool's tip."""
        sine, cosine = math.sin(self.pressure_angle), math.cos(self.pressure_angle)
        return (
            math.pi / 4 + (self.protuberance - self.dedendum * sine - (1 - sine) * self.root_radius) / cosine
        )

    @property
    def straight_depth(self) -> float:
        """How far below the datum line the tool's flank stays straight."""
        return self.dedendum - self.root_radius * (1 - math.sin(self.pressure_angle))


STANDARD_RACK = Rack()


@dataclass(frozen=True)
class Gear:
    """One gear. Its tips are not shortened, unless `turned_to` gives their diameter."""

    module: float
    """Normal module m_n."""
    teeth: float
    """Whole, but for a virtual gear."""
    shift: float
    rack: Rack = STANDARD_RACK
    helix_angle: float = 0.0
    turned_to: float | None = None

    @cached_property
    def transverse_angle(self) -> float:
        """Transverse pressure angle α_t."""
        return math.atan(math.tan(self.rack.pressure_angle) / math.cos(self.helix_angle))

    @cached_property
    def base_helix_angle(self) -> float:
        """β_b."""
        return math.asin(math.sin(self.helix_angle) * math.cos(self.rack.pressure_angle))

    @cached_property
    def diameter(self) -> float:
        """Reference diameter d."""
        return self.module * self.teeth / math.cos(self.helix_angle)

    @cached_property
    def base_diameter(self) -> float:
        return self.diameter * math.cos(self.transverse_angle)

    @cached_property
    def tip_diameter(self) -> float:
        return self.turned_to or self.diameter + 2 * self.module * (1 + self.shift)

    @property
    def root_diameter(self) -> float:
        return self.diameter - 2 * self.module * (self.rack.dedendum - self.shift)

    @property
    def tooth_depth(self) -> float:
        return (self.tip_diameter - self.root_diameter) / 2

    @cached_property
    def tip_curvature_radius(self) -> float:
        """The flank's radius of curvature at the tip: also its distance along the line of action."""
        return math.sqrt(self.tip_diameter**2 - self.base_diameter**2) / 2

    @cached_property
    def tip_thickness(self) -> float:
        """In the normal section."""
        helix_at_tip = math.atan(math.tan(self.helix_angle) * self.tip_diameter / self.diameter)
        return self.half_tooth_angle(self.tip_diameter) * self.tip_diameter * math.cos(helix_at_tip)

    @cached_property
    def virtual(self) -> Gear:
        """The spur gear of z_n teeth whose profile is nearest to this one's normal section."""
        teeth = self.teeth / (math.cos(self.base_helix_angle) ** 2 * math.cos(self.helix_angle))
        tips = self.module * teeth + self.tip_diameter - self.diameter
        return Gear(self.module, teeth, self.shift, self.rack, turned_to=tips)

    def least_shift(self, depth: float) -> float:
        """The smallest profile shift at which a flank that reaches `depth` modules does not undercut."""
        return depth - self.diameter / self.module * math.sin(self.transverse_angle) ** 2 / 2

    def half_tooth_angle(self, diameter: float) -> float:
        """Half the angle that a tooth takes up at `diameter`."""
        at_reference = (math.pi / 2 + 2 * self.shift * math.tan(self.rack.pressure_angle)) / self.teeth
        return (
            at_reference
            + involute(self.transverse_angle)
            - involute(math.acos(self.base_diameter / diameter))
        )


@dataclass(frozen=True)
class Mesh:
    """Two gears in mesh. Its lengths are in the transverse section."""

    pinion: Gear
    wheel: Gear
    face_width: float
    working_angle: float
    """Working transverse pressure angle α_wt."""

    @property
    def gears(self) -> tuple[Gear, Gear]:
        return self.pinion, self.wheel

    @property
    def module(self) -> float:
        return self.pinion.module

    @property
    def helix_angle(self) -> float:
        return self.pinion.helix_angle

    @property
    def ratio(self) -> float:
        return self.wheel.teeth / self.pinion.teeth

    @property
    def base_pitch(self) -> float:
        return math.pi * self.pinion.base_diameter / self.pinion.teeth

    @cached_property
    def centre_distance(self) -> float:
        return (self.pinion.base_diameter + self.wheel.base_diameter) / (2 * math.cos(self.working_angle))

    @cached_property
    def line_of_action(self) -> float:
        """Its length between the two base circles."""
        return self.centre_distance * math.sin(self.working_angle)

    @cached_property
    def contact_ratio(self) -> float:
        """Transverse contact ratio ε_α."""
        reach = self.pinion.tip_curvature_radius + self.wheel.tip_curvature_radius
        return (reach - self.line_of_action) / self.base_pitch

    @cached_property
    def overlap_ratio(self) -> float:
        """ε_β."""
        return self.face_width * math.sin(self.helix_angle) / (math.pi * self.module)

    @property
    def overlap(self) -> float:
        """ε_β held to 1: how far the formulas have passed from a spur pair's to a helical pair's."""
        return min(self.overlap_ratio, 1)

    @property
    def total_contact_ratio(self) -> float:
        """ε_γ."""
        return self.contact_ratio + self.overlap_ratio

    @property
    def virtual_contact_ratio(self) -> float:
        """ε_αn."""
        return self.contact_ratio / math.cos(self.pinion.base_helix_angle) ** 2

    @cached_property
    def curvature_radius(self) -> float:
        """Relative radius of curvature ρ at the pitch point."""
        bases = self.pinion.base_diameter * self.wheel.base_diameter
        return bases * math.tan(self.working_angle) ** 2 / (4 * self.line_of_action)

    @property
    def tip_thickness(self) -> float:
        """The thinner of the two."""
        return min(self.pinion.tip_thickness, self.wheel.tip_thickness)

    @property
    def mass(self) -> float:
        """Both gears as solid steel discs of their reference diameters, in kg."""
        return (
            STEEL_DENSITY * self.face_width * math.pi / 4 * (self.pinion.diameter**2 + self.wheel.diameter**2)
        )
