"""The formulas of ISO 6336 for case-hardened spur gears. Units: mm, N, MPa, µm, m/s."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

import reliopt
from reliopt_spurgear._contact import root_load_exponent
from reliopt_spurgear._fatigue import FatigueCurve, Floats
from reliopt_spurgear._geometry import DEDENDUM, PRESSURE_ANGLE, Gear, Mesh

PITTING_LIFE_FACTOR = FatigueCurve((1e5, 5e7, 1e10), (1.6, 1, 0.85))  # Z_NT
BENDING_LIFE_FACTOR = FatigueCurve((1e3, 3e6, 1e10), (2.5, 1, 0.85))  # Y_NT
_TEST_GEAR_STRESS_CORRECTION = 2  # Y_ST
_ONE_PERCENT_SCORE = 2.326


def mean_limit(limit: float, scatter: float) -> float:
    """The mean of a normal strength, from the standard's limit, which 1% of gears fall short of."""
    return limit / (1 - _ONE_PERCENT_SCORE * scatter)


def single_pair_factor(mesh: Mesh, gear: Gear) -> float:
    """Z_B or Z_D: the contact stress at this gear's inner point of single contact, over the pitch point's."""
    own_radius = gear.tip_curvature_radius - mesh.base_pitch
    radius = own_radius * (mesh.line_of_action - own_radius) / mesh.line_of_action
    return max(1, math.sqrt(mesh.curvature_radius / radius))


def mesh_stiffness(mesh: Mesh) -> float:
    """c_γβ of solid gears, N/(mm·µm)."""
    z1, z2, x1, x2 = mesh.pinion.teeth, mesh.wheel.teeth, mesh.pinion.shift, mesh.wheel.shift
    of_pinion = (0.15551 - 0.11654 * x1) / z1 - 0.00635 * x1 + 0.00529 * x1**2
    of_wheel = (0.25791 - 0.24188 * x2) / z2 - 0.00193 * x2 + 0.00182 * x2**2
    single_pair = 0.8 * 0.975 / (0.04723 + of_pinion + of_wheel)  # C_M and C_B on the theoretical stiffness
    return 0.85 * single_pair * (0.75 * mesh.contact_ratio + 0.25)


def face_load_factors(mesh: Mesh, face_width: float, force: Floats, gap: Floats) -> tuple[Floats, Floats]:
    """K_Hβ and K_Fβ. `force` includes K_v."""
    after_running_in = gap - np.minimum(0.15 * gap, 6)
    excess = after_running_in * (mesh_stiffness(mesh) * face_width / 2) / force
    # Past an excess of 1, part of the face is out of contact.
    flank = np.where(excess <= 1, 1 + excess, 2 * np.sqrt(excess))
    return flank, flank ** root_load_exponent(max(face_width / ((1 + DEDENDUM) * mesh.module), 3))


@dataclass(frozen=True)
class Root:
    """The critical section of a tooth, loaded at its outer point of single contact (method B)."""

    form_factor: float
    """Y_F."""
    stress_correction: float
    """Y_S."""
    notch: float
    """q_s."""


def tooth_root(mesh: Mesh, gear: Gear, root_radius: float) -> Root:
    """The root that a rack with tip radius `root_radius` cuts. Lengths here are in modules."""
    teeth, centre = gear.teeth, root_radius - DEDENDUM + gear.shift  # G
    angle = _tangent_angle(teeth, centre, root_radius)
    chord = teeth * math.sin(math.pi / 3 - angle) + math.sqrt(3) * (centre / math.cos(angle) - root_radius)
    fillet = root_radius + 2 * centre**2 / (math.cos(angle) * (teeth * math.cos(angle) ** 2 - 2 * centre))

    along_action = gear.tip_curvature_radius - mesh.base_pitch * (mesh.contact_ratio - 1)
    load_diameter = math.hypot(2 * along_action, gear.base_diameter)
    half_tooth = gear.half_tooth_angle(load_diameter)
    load_angle = math.acos(gear.base_diameter / load_diameter) - half_tooth
    load_height = (math.cos(half_tooth) - math.sin(half_tooth) * math.tan(load_angle)) * load_diameter
    section_height = teeth * math.cos(math.pi / 3 - angle) + centre / math.cos(angle) - root_radius
    arm = (load_height / gear.module - section_height) / 2

    notch = chord / (2 * fillet)
    return Root(
        form_factor=6 * arm * math.cos(load_angle) / (chord**2 * math.cos(PRESSURE_ANGLE)),
        stress_correction=(1.2 + 0.13 * chord / arm) * notch ** (1 / (1.21 + 2.3 * arm / chord)),
        notch=notch,
    )


def _tangent_angle(teeth: int, centre: float, root_radius: float) -> float:
    """θ, which places the point where the fillet's tangent is at 30° to the tooth's centre line."""
    rounding = (1 - math.sin(PRESSURE_ANGLE)) * root_radius / math.cos(PRESSURE_ANGLE)
    half_flat = math.pi / 4 - DEDENDUM * math.tan(PRESSURE_ANGLE) - rounding  # E
    offset = 2 / teeth * (math.pi / 2 - half_flat) - math.pi / 3  # H
    angle = math.pi / 6
    for _ in range(200):
        angle, previous = 2 * centre / teeth * math.tan(angle) - offset, angle
        if abs(angle - previous) < 1e-13 and 0 < angle < math.pi / 2:
            return angle
    raise reliopt.Infeasible("ISO 6336 finds no critical section in the tooth root: the shift is too large")


def lubricant_factor(viscosity: float) -> float:
    """Z_L, from the viscosity in mm²/s at 40 °C."""
    return 0.91 + 0.36 / (1.2 + 134 / viscosity) ** 2


def speed_factor(speed: float) -> float:
    """Z_v."""
    return 0.93 + 0.14 / math.sqrt(0.8 + 32 / speed)


def roughness_factor(roughness: float, curvature_radius: float) -> float:
    """Z_R."""
    return math.pow(3 / (roughness * (10 / curvature_radius) ** (1 / 3)), 0.08)


def pitting_strength(
    mesh: Mesh, limit: float, viscosity: float, speed: float, roughness: float
) -> FatigueCurve:
    """The limit with Z_NT and the oil film's factors, which do not touch the static strength."""
    film = (
        lubricant_factor(viscosity) * speed_factor(speed) * roughness_factor(roughness, mesh.curvature_radius)
    )
    static, *enduring = PITTING_LIFE_FACTOR.values
    values = (static, *(film * value for value in enduring))
    return FatigueCurve(PITTING_LIFE_FACTOR.cycles, values).times(limit)


def bending_strength(root: Root, module: float, limit: float, roughness: float) -> FatigueCurve:
    """The limit with Y_ST, Y_NT and the factors for the notch (Y_δ), the surface (Y_R) and the size (Y_X)."""
    notch = (1 + math.sqrt(0.0006 * (1 + 2 * root.notch))) / 1.06
    surface = 1.674 - 0.529 * (roughness + 1) ** 0.1
    size = min(max(1.05 - 0.01 * module, 0.8), 1)
    return BENDING_LIFE_FACTOR.times(_TEST_GEAR_STRESS_CORRECTION * limit * notch * surface * size)


def warn_of_notch(root: Root) -> None:
    if not 1 <= root.notch < 8:
        reliopt.warn(f"a tooth root's notch parameter is {root.notch:.3g}; ISO 6336 states Y_S from 1 to 8")
