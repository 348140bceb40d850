"""A pair's deviations in µm, from its tolerance class of ISO 1328-1:2013. They are not rounded."""

from __future__ import annotations

import math
from dataclasses import dataclass

from reliopt_spurgear._geometry import Mesh

_REFERENCE_CLASS = 5


@dataclass(frozen=True)
class Accuracy:
    pitch: float
    """f_pb, of the larger gear."""
    profile: float
    """f_fα."""
    helix: float
    """f_ma: the two gears' helix slope deviations, added in squares."""
    is_fine: bool
    """Whether it is of class 5 or better, where a tip relief counts in K_v."""


def accuracy(
    mesh: Mesh, tolerance_class: int | None, pitch: float | None = None, profile: float | None = None
) -> Accuracy:
    """The deviations that are given, and the class's for the rest. With no class, those two imply one."""
    pitch_of_reference = 0.001 * max(gear.diameter for gear in mesh.gears) + 0.4 * mesh.module + 5
    profile_of_reference = 0.55 * mesh.module + 5
    slopes = (0.05 * math.sqrt(gear.diameter) + 0.35 * math.sqrt(mesh.face_width) + 4 for gear in mesh.gears)
    if tolerance_class is None:
        assert pitch is not None and profile is not None
        coarseness = max(pitch / pitch_of_reference, profile / profile_of_reference)
    else:
        coarseness = 2 ** ((tolerance_class - _REFERENCE_CLASS) / 2)
    return Accuracy(
        pitch=coarseness * pitch_of_reference if pitch is None else pitch,
        profile=coarseness * profile_of_reference if profile is None else profile,
        helix=coarseness * math.hypot(*slopes),
        is_fine=coarseness <= 1 + 1e-9,
    )
