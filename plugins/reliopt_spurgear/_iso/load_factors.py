"""The load factors of ISO 6336-1: K_v and K_α by method B, K_β by method C.

Loads are tangential forces for each mm of face width, and arrays have a value for each bin of a spectrum.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

import reliopt
from reliopt_spurgear._contact import contact_ratio_factor, root_load_exponent
from reliopt_spurgear._fatigue import Floats
from reliopt_spurgear._geometry import Mesh
from reliopt_spurgear._iso.accuracy import Accuracy
from reliopt_spurgear._iso.strength import Material

LIGHT_LOAD = 100  # N/mm; below it the teeth are less stiff, and the formulas less sure
_DENSITY = 7.83e-6  # kg/mm³, the standard's
_RESONANCE_END, _SUPERCRITICAL = 1.15, 1.5  # of the resonance ratio N
_HIGHEST_OUTSIDE_RESONANCE = 2
_FACE_STIFFNESS = 0.85  # c_γβ over c_γα


class Stiffness(NamedTuple):
    """In N/(mm·µm)."""

    single: Any
    """c′, of one pair of teeth."""
    mesh: Any
    """c_γα."""
    face: Any
    """c_γβ."""


def theoretical_stiffness(mesh: Mesh) -> float:
    """c′_th."""
    z1, z2, x1, x2 = mesh.pinion.virtual.teeth, mesh.wheel.virtual.teeth, mesh.pinion.shift, mesh.wheel.shift
    of_pinion = (0.15551 - 0.11654 * x1) / z1 - 0.00635 * x1 + 0.00529 * x1**2
    of_wheel = (0.25791 - 0.24188 * x2) / z2 - 0.00193 * x2 + 0.00182 * x2**2
    return 1 / (0.04723 + of_pinion + of_wheel)


def stiffness(mesh: Mesh, load: float | Floats = LIGHT_LOAD) -> Stiffness:
    """Of solid gears."""
    dedendum = (mesh.pinion.rack.dedendum + mesh.wheel.rack.dedendum) / 2
    rack = (1.6 - dedendum / 2) * (0.6 + 0.02 * math.degrees(mesh.pinion.rack.pressure_angle))  # C_B
    loaded = 0.8 * rack * math.cos(mesh.helix_angle) * theoretical_stiffness(mesh)
    single = loaded * np.minimum(load / LIGHT_LOAD, 1) ** 0.25
    of_mesh = single * (0.75 * mesh.contact_ratio + 0.25)
    return Stiffness(single, of_mesh, _FACE_STIFFNESS * of_mesh)


def warn_of_stiffness(mesh: Mesh) -> None:
    first, second = mesh.pinion.shift, mesh.wheel.shift
    if first < second or not -0.5 <= first + second <= 2:
        reliopt.warn(
            f"the shifts are {first:g} and {second:g}; ISO 6336 states its mesh stiffness for a sum from "
            "-0.5 to 2, with the pinion's at least the wheel's"
        )


@dataclass(frozen=True)
class RunningIn:
    """What is left of a deviation once the flanks have run in. By default both are surface-hardened."""

    soft_limits: tuple[float, ...] = ()
    """σ_Hlim of each gear that is through-hardened."""
    most_counted: Any = math.inf
    """The part of a deviation that such a gear can wear in: less at speed, where the oil parts the flanks."""

    @classmethod
    def of(cls, materials: Sequence[Material], speed: Floats) -> RunningIn:
        soft = tuple(material.contact_limit for material in materials if material.steel == "through_hardened")
        return cls(soft, np.where(speed > 10, 40, np.where(speed > 5, 80, np.inf))) if soft else cls()

    def of_profile(self, deviation: float) -> Any:
        """f − y_α, for a deviation of pitch or profile."""
        return self._left(deviation, 1)

    def of_helix(self, misalignment: float | Floats) -> Any:
        """F_βy. A misalignment wears in twice as far."""
        return self._left(misalignment, 2)

    def _left(self, deviation: float | Floats, pace: int) -> Any:
        worn = (2 - len(self.soft_limits)) * pace * np.minimum(0.075 * deviation, 3)
        for limit in self.soft_limits:
            worn = worn + np.minimum(pace * 160 / limit * np.minimum(deviation, self.most_counted), deviation)
        return deviation - worn / 2


def worn_tip_relief(materials: Sequence[Material]) -> float:
    """C_ay: the tip relief that running-in gives teeth that were cut without one."""
    return sum(1.5 + (each.contact_limit / 97 - 18.45) ** 2 / 18 for each in materials) / len(materials)


def reduced_mass(mesh: Mesh) -> float:
    """m_red in kg/mm."""
    pinion, ratio = mesh.pinion, mesh.ratio
    mean_diameter = (pinion.tip_diameter + pinion.root_diameter) / 2
    return math.pi / 8 * _DENSITY * mean_diameter**4 / pinion.base_diameter**2 * ratio**2 / (1 + ratio**2)


class Dynamics(NamedTuple):
    factor: Floats
    """K_v."""
    resonance_ratio: Floats
    """N: the frequency of meshing over the pair's natural frequency."""
    in_resonance: Any


def dynamics(
    mesh: Mesh,
    load: Floats,
    pinion_speed: Floats,
    teeth: Stiffness,
    accuracy: Accuracy,
    running_in: RunningIn,
    tip_relief: float,
) -> Dynamics:
    """K_v below, in and above the main resonance."""
    ratio = pinion_speed * (math.pi * mesh.pinion.teeth / 30_000) * np.sqrt(reduced_mass(mesh) / teeth.mesh)
    per_micron = teeth.single / load
    pitch = per_micron * running_in.of_profile(accuracy.pitch)  # B_p
    profile = per_micron * running_in.of_profile(accuracy.profile)  # B_f
    relief = np.abs(1 - per_micron * tip_relief) if accuracy.is_fine else 1  # B_k

    total = mesh.total_contact_ratio
    if total <= 2:
        c2, c3, c4, c6 = 0.34, 0.23, 0.9, 0.47
    else:
        c2, c3 = 0.57 / (total - 0.3), 0.096 / (total - 1.56)
        c4, c6 = (0.57 - 0.05 * total) / (total - 1.44), 0.12 / (total - 1.74)
    c7 = 0.875 + 0.125 * math.sin(math.pi * (min(max(total, 1.5), 2.5) - 2))

    deviations = 0.32 * pitch + c2 * profile
    factor = 1 + ratio * (deviations + c3 * relief)
    past_onset = ratio > 0.5 + 0.35 * np.sqrt(np.minimum(load / LIGHT_LOAD, 1))
    if past_onset.any():
        resonant, supercritical = 1 + deviations + c4 * relief, 0.47 * pitch + c6 * profile + c7
        beyond = np.clip((ratio - _RESONANCE_END) / (_SUPERCRITICAL - _RESONANCE_END), 0, 1)
        factor = np.where(past_onset, resonant + beyond * (supercritical - resonant), factor)
    in_resonance = past_onset & (ratio <= _RESONANCE_END)
    factor = np.where(in_resonance, factor, np.minimum(factor, _HIGHEST_OUTSIDE_RESONANCE))
    return Dynamics(np.maximum(factor, 1), ratio, in_resonance)


def estimated_misalignment(mesh: Mesh, load: Floats, accuracy: Accuracy) -> Floats:
    """F_βx of a pinion midway between its bearings, with no crowning. `load` includes K_v.

    It is 1.33 f_sh + f_ma. That is always above the standard's other floor, half a helix slope tolerance.
    """
    twist_and_bending = 0.023 * (mesh.face_width / mesh.pinion.diameter) ** 2 * load  # f_sh
    return np.maximum(1.33 * twist_and_bending + accuracy.helix, 0.005 * load)


def face_load_factor(load: Floats, misalignment: Floats, teeth: Stiffness) -> Floats:
    """K_Hβ. `load` includes K_v, and `misalignment` is what is left after running-in."""
    excess: Floats = misalignment * (teeth.face / 2) / load
    # Past an excess of 1, part of the face is out of contact.
    return np.where(excess <= 1, 1 + excess, 2 * np.sqrt(excess))


def root_face_load_factor(mesh: Mesh, flank_factor: Floats) -> Floats:
    """K_Fβ, from K_Hβ."""
    depth = max(gear.tooth_depth for gear in mesh.gears)
    return flank_factor ** root_load_exponent(max(mesh.face_width / depth, 3))


def transverse_load_factors(
    mesh: Mesh, load: Floats, teeth: Stiffness, accuracy: Accuracy, running_in: RunningIn
) -> tuple[Floats, Floats]:
    """K_Hα and K_Fα. `load` includes K_v and K_Hβ. At their limits one pair of teeth carries it all."""
    total, transverse = mesh.total_contact_ratio, mesh.contact_ratio
    uneven = 0.4 * running_in.of_profile(max(accuracy.pitch, accuracy.profile)) * teeth.mesh / load
    factor = (0.9 + uneven) * (total / 2) if total <= 2 else 0.9 + uneven * math.sqrt(2 - 2 / total)
    factor = np.maximum(factor, 1)
    return (
        np.minimum(factor, total / (transverse * contact_ratio_factor(mesh) ** 2)),
        np.minimum(factor, total / (0.25 * transverse + 0.75)),
    )
