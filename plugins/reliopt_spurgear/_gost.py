"""The formulas of GOST 21354-87 for case-hardened spur gears. Units: mm, N, MPa, µm, m/s, HV."""

from __future__ import annotations

import math

import numpy as np

import reliopt
from reliopt_spurgear._contact import contact_ratio_factor, root_load_exponent
from reliopt_spurgear._fatigue import FatigueCurve, Floats
from reliopt_spurgear._geometry import Gear, Mesh

WIDEST_FACE = 1.3  # of the pinion's diameter; beyond it the twist of the pinion counts
VICKERS = (302, 345, 392, 446, 513, 595, 697, 832)
_ROCKWELL = (30, 35, 40, 45, 50, 55, 60, 65)
CORE_LIMIT = 3.6  # MPa of contact stress for each HV
CASE_MARGIN = 0.2  # mm, added to the depth of the peak shear when it is set against the case


def rockwell(vickers: float) -> float:
    """HRC from HV. Outside the table the lower of its end value and its end slope is taken."""
    slope = (_ROCKWELL[1] - _ROCKWELL[0]) / (VICKERS[1] - VICKERS[0])
    return float(np.interp(vickers, VICKERS, _ROCKWELL)) + slope * min(vickers - VICKERS[0], 0)


def tooth_stiffness(mesh: Mesh) -> float:
    """Stiffness c' of one pair of teeth, N/(mm·µm)."""
    z1, z2, x1, x2 = mesh.pinion.teeth, mesh.wheel.teeth, mesh.pinion.shift, mesh.wheel.shift
    of_pinion = (0.1425 - 0.1027 * x1) / z1 - 0.01 * x1 + 0.00734 * x1**2
    of_wheel = (0.186 + 0.3762 * x2) / z2 + 0.00455 * x2 - 0.00054 * x2**2
    return 1 / (0.05139 + of_pinion + of_wheel)


def face_load_factors(
    mesh: Mesh, hardness: float, speed: float, force: Floats, gap: Floats
) -> tuple[Floats, Floats]:
    """K_Hβ and K_Fβ. `force` includes K_v, and `hardness` is that of the softer flank."""
    stiffness = 0.4 * mesh.face_width * tooth_stiffness(mesh) * math.cos(mesh.pinion.rack.pressure_angle)
    excess = stiffness / contact_ratio_factor(mesh) ** 2 * gap / force
    left_after_running_in = max(1 - 20 / ((0.01 * hardness + 2) ** 2 * (speed + 4) ** 0.25), 0)
    exponent = root_load_exponent(mesh.face_width * mesh.contact_ratio / (2 * mesh.module))
    return 1 + excess * left_after_running_in, (1 + excess) ** exponent


def form_factor(gear: Gear) -> float:
    """Y_FS, for the load at the tip."""
    return 3.47 + (13.2 - 29.7 * gear.shift) / gear.teeth + 0.092 * gear.shift**2


def contact_limit(hardness: float) -> float:
    """σ_Hlim of a carburised flank."""
    return 23 * rockwell(hardness)


def pitting_life_factor(hardness: float) -> FatigueCurve:
    """Z_N: at most 1.8, with exponent 1/6 up to the base number of cycles, then 1/20 down to 0.75."""
    base = min(30 * (0.94 * hardness) ** 2.4, 1.2e8)
    return FatigueCurve((base / 1.8**6, base, base / 0.75**20), (1.8, 1, 0.75))


def bending_strength(gear: Gear, limit: float) -> FatigueCurve:
    """The limit with the life factor Y_N, the stress gradient factor Y_δ and the size factor Y_X."""
    life_factor = FatigueCurve((4e6 / 2.5**9, 4e6), (2.5, 1))
    return life_factor.times(limit * (1.082 - 0.172 * math.log10(gear.module)) * size_factor(gear))


def size_factor(gear: Gear) -> float:
    """Y_X."""
    return 1.05 - 0.000125 * gear.diameter


def peak_shear_depth(mesh: Mesh, elastic_modulus: float, force: Floats) -> Floats:
    """The depth h at which the interior is checked. `force` includes every load factor."""
    return 1.52 * np.sqrt(force * (mesh.curvature_radius / (mesh.face_width * elastic_modulus)))


def interior_limit(depth: Floats, case_depth: float, surface_hardness: float, core_hardness: float) -> Floats:
    """The contact stress that the material under the surface bears: the weaker of case and core."""
    softening = (surface_hardness / core_hardness - 1) * ((depth + CASE_MARGIN) / case_depth) ** 2
    in_case = CORE_LIMIT * surface_hardness / (1 + softening)
    in_core = core_hardness * (0.8 * (case_depth / depth) ** 2 + 2.8)
    return np.where(depth > case_depth, CORE_LIMIT * core_hardness, np.minimum(in_case, in_core))


def warn_of_thin_case(case_depth: float, deepest: float) -> None:
    """Near the foot of the case the formula's limit dips below the bare core's, then steps back up to it."""
    if deepest + CASE_MARGIN > case_depth:
        reliopt.warn(
            f"a case of {case_depth:g} mm is thin for a peak shear as deep as {deepest:.2f} mm: the interior "
            "check is not continuous there, and may favour a higher load or a still thinner case"
        )
