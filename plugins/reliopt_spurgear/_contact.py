"""The nominal load and contact stress, on which ISO 6336 and GOST 21354-87 agree. Units: mm, N, MPa."""

from __future__ import annotations

import math

from reliopt_spurgear._geometry import PRESSURE_ANGLE, Mesh


def tangential_force(mesh: Mesh, torque: float) -> float:
    """F_t at the reference circle, from the pinion's torque in N·m."""
    return 2000 * torque / mesh.pinion.diameter


def pitch_line_speed(mesh: Mesh, wheel_speed: float) -> float:
    """v in m/s, from the wheel's speed in rpm."""
    return math.pi * mesh.wheel.diameter * wheel_speed / 60_000


def zone_factor(mesh: Mesh) -> float:
    """Z_H."""
    return math.sqrt(2 / math.tan(mesh.working_angle)) / math.cos(PRESSURE_ANGLE)


def elasticity_factor(elastic_modulus: float, poisson_ratio: float) -> float:
    """Z_E of two gears of one material."""
    return math.sqrt(elastic_modulus / (1 - poisson_ratio**2) / math.tau)


def contact_ratio_factor(mesh: Mesh) -> float:
    """Z_ε."""
    return math.sqrt((4 - mesh.contact_ratio) / 3)


def pitch_pressure(mesh: Mesh, face_width: float, force: float, elasticity: float) -> float:
    """The Hertz pressure at the pitch point when one pair of teeth carries `force`."""
    intensity = force * (mesh.ratio + 1) / (mesh.pinion.diameter * face_width * mesh.ratio)
    return zone_factor(mesh) * elasticity * math.sqrt(intensity)


def root_load_exponent(slenderness: float) -> float:
    """N_F, which turns the flank's face load factor into the root's, from face width over tooth height."""
    return slenderness**2 / (1 + slenderness + slenderness**2)
