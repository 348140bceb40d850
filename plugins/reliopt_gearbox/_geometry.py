"""A pair's size against the torque that it carries. Units: mm, MPa, N·m."""

from __future__ import annotations

import math
from collections.abc import Callable

STEEL_DENSITY = 7.85e-6  # kg/mm³


def pinion_diameter(centre_distance: float, ratio: float) -> float:
    return 2 * centre_distance / (ratio + 1)


def pinion_torque(
    stress: float, diameter: float, width: float, ratio: float, load_factor: float, contact_factor: float
) -> float:
    """The torque at which the flank has this contact stress."""
    return stress**2 * diameter**2 * width * ratio / (2000 * load_factor * contact_factor**2 * (ratio + 1))


def pair_mass(centre_distance: float, ratio: float, width: float) -> float:
    """Both gears as solid steel discs, in kg."""
    return STEEL_DENSITY * math.pi / 4 * pinion_diameter(centre_distance, ratio) ** 2 * (1 + ratio**2) * width


def round_up(length: float, step: float, is_enough: Callable[[float], bool]) -> float:
    """The least multiple of `step` that is enough, `length` being just enough but for rounding errors."""
    steps = max(math.ceil(length / step) - 1, 1)
    while not is_enough(round(steps * step, 9)):
        steps += 1
    return round(steps * step, 9)
