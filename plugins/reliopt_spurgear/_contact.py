"""The nominal load and contact stress, on which ISO 6336 and GOST 21354-87 agree. Units: mm, N, MPa."""

from __future__ import annotations

import math
from typing import TypeVar

from reliopt_spurgear._fatigue import Floats
from reliopt_spurgear._geometry import Mesh

_Amount = TypeVar("_Amount", float, Floats)


def tangential_force(mesh: Mesh, torque: _Amount) -> _Amount:
    """F_t at the reference circle, from the pinion's torque in N·m."""
    return torque * 2000 / mesh.pinion.diameter


def pitch_line_speed(mesh: Mesh, pinion_speed: _Amount) -> _Amount:
    """v in m/s, from the pinion's speed in rpm."""
    return pinion_speed * (math.pi * mesh.pinion.diameter / 60_000)


def zone_factor(mesh: Mesh) -> float:
    """Z_H."""
    gear = mesh.pinion
    spread = 2 * math.cos(gear.base_helix_angle) / math.tan(mesh.working_angle)
    return math.sqrt(spread) / math.cos(gear.transverse_angle)


def elasticity_factor(elastic_modulus: float, poisson_ratio: float) -> float:
    """Z_E of two gears of one material."""
    return math.sqrt(elastic_modulus / (1 - poisson_ratio**2) / math.tau)


def contact_ratio_factor(mesh: Mesh) -> float:
    """Z_ε."""
    return math.sqrt((1 - mesh.overlap) * (4 - mesh.contact_ratio) / 3 + mesh.overlap / mesh.contact_ratio)


def helix_factor(mesh: Mesh) -> float:
    """Z_β (ISO 6336-2)."""
    return 1 / math.sqrt(math.cos(mesh.helix_angle))


def pitch_pressure(mesh: Mesh, force: float, elasticity: float) -> float:
    """The Hertz pressure at the pitch point when one pair of teeth carries `force`."""
    intensity = force * (mesh.ratio + 1) / (mesh.pinion.diameter * mesh.face_width * mesh.ratio)
    return zone_factor(mesh) * elasticity * math.sqrt(intensity)


def nominal_stress(mesh: Mesh, force: float, elasticity: float) -> float:
    """σ_H0."""
    return contact_ratio_factor(mesh) * helix_factor(mesh) * pitch_pressure(mesh, force, elasticity)


def root_load_exponent(slenderness: float) -> float:
    """N_F, which turns the flank's face load factor into the root's, from face width over tooth height."""
    return slenderness**2 / (1 + slenderness + slenderness**2)
