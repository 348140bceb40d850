"""What ISO 6336 adds to the nominal stresses: the flank's worst point, and the tooth root by method B."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Literal

import reliopt
from reliopt_spurgear._geometry import Gear, Mesh

Edition = Literal[2019, 2006]

STEEPEST_HELIX = math.radians(30)  # Y_β takes a steeper one as this


def single_pair_factor(mesh: Mesh, gear: Gear, flank_correction: float = 1) -> float:
    """Z_B or Z_D: the contact stress at this gear's worst point, over the pitch point's.

    On a spur gear that is the inner point of single contact. With full overlap it is the root of f_ZCa.
    """
    own_radius = gear.tip_curvature_radius - mesh.base_pitch
    radius = own_radius * (mesh.line_of_action - own_radius) / mesh.line_of_action
    spur = max(1, math.sqrt(mesh.curvature_radius / radius))
    return spur + mesh.overlap * (math.sqrt(flank_correction) - spur)


def helix_factor(mesh: Mesh, edition: Edition) -> float:
    """Y_β. That of 2019 goes with `load_distribution_factor`: never mix the editions."""
    angle = min(mesh.helix_angle, STEEPEST_HELIX)
    factor = 1 - mesh.overlap * math.degrees(angle) / 120
    return factor / math.cos(angle) ** 3 if edition == 2019 else factor


def load_distribution_factor(mesh: Mesh, edition: Edition) -> float:
    """f_ε, by which the edition of 2019 multiplies Y_F."""
    return math.sqrt(1 - mesh.overlap + mesh.overlap / mesh.virtual_contact_ratio) if edition == 2019 else 1


@dataclass(frozen=True)
class Root:
    """The critical section of a tooth, loaded at its outer point of single contact."""

    form_factor: float
    """Y_F, without f_ε."""
    stress_correction: float
    """Y_S."""
    notch: float
    """q_s."""


def tooth_root(mesh: Mesh, gear: Gear) -> Root:
    """The root that the gear's rack cuts, on the virtual spur gear. Lengths here are in modules."""
    gear, rack = gear.virtual, gear.rack
    teeth, radius = gear.teeth, rack.root_radius
    centre = radius - rack.dedendum + gear.shift  # G
    angle = _tangent_angle(teeth, centre, rack.half_flat)
    chord = teeth * math.sin(math.pi / 3 - angle) + math.sqrt(3) * (centre / math.cos(angle) - radius)
    fillet = radius + 2 * centre**2 / (math.cos(angle) * (teeth * math.cos(angle) ** 2 - 2 * centre))

    base_pitch = math.pi * gear.base_diameter / teeth
    along_action = gear.tip_curvature_radius - base_pitch * (mesh.virtual_contact_ratio - 1)
    load_diameter = math.hypot(2 * along_action, gear.base_diameter)
    half_tooth = gear.half_tooth_angle(load_diameter)
    load_angle = math.acos(gear.base_diameter / load_diameter) - half_tooth
    load_height = (math.cos(half_tooth) - math.sin(half_tooth) * math.tan(load_angle)) * load_diameter
    section_height = teeth * math.cos(math.pi / 3 - angle) + centre / math.cos(angle) - radius
    arm = (load_height / gear.module - section_height) / 2
    if min(chord, fillet, arm) <= 0:
        raise reliopt.Infeasible("ISO 6336 finds no critical section below the load: check the rack")

    notch = chord / (2 * fillet)
    if not 1 <= notch < 8:
        reliopt.warn(f"a tooth root's notch parameter is {notch:.3g}; ISO 6336 states Y_S from 1 to 8")
    return Root(
        form_factor=6 * arm * math.cos(load_angle) / (chord**2 * math.cos(rack.pressure_angle)),
        stress_correction=(1.2 + 0.13 * chord / arm) * notch ** (1 / (1.21 + 2.3 * arm / chord)),
        notch=notch,
    )


def _tangent_angle(teeth: float, centre: float, half_flat: float) -> float:
    """θ, which places the point where the fillet's tangent is at 30° to the tooth's centre line."""
    offset = 2 / teeth * (math.pi / 2 - half_flat) - math.pi / 3  # H
    angle = math.pi / 6
    for _ in range(200):
        angle, previous = 2 * centre / teeth * math.tan(angle) - offset, angle
        if abs(angle - previous) < 1e-13 and 0 < angle < math.pi / 2:
            return angle
    raise reliopt.Infeasible("ISO 6336 finds no critical section in the tooth root: the shift is too large")
