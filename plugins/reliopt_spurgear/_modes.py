"""The six failure modes: their stresses under the sampled forces, and their strengths."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from reliopt_spurgear import _contact as contact
from reliopt_spurgear import _gost as gost
from reliopt_spurgear._fatigue import FatigueCurve, Floats, failure_probability
from reliopt_spurgear._geometry import GEAR_NAMES
from reliopt_spurgear._inputs import LoadedPair
from reliopt_spurgear._sampling import Forces
from reliopt_spurgear._standards import Rating


@dataclass(frozen=True)
class Mode:
    """One way for one gear to fail. Its arrays have a value for each bin of `forces`."""

    name: str
    forces: Forces
    stress: Floats
    strength: FatigueCurve | Floats
    """The mean strength: against cycles, or for each bin where it follows the load and not the age."""
    scatter: float
    cycles_an_hour: float

    def strength_after(self, hours: float) -> float | Floats:
        if isinstance(self.strength, FatigueCurve):
            return float(self.strength.at(hours * self.cycles_an_hour))
        return self.strength

    def failed_after(self, hours: float) -> Floats:
        return failure_probability(self.stress, self.strength_after(hours), self.scatter)


def failure_modes(pair: LoadedPair, rating: Rating, flank: Forces, root: Forces) -> list[Mode]:
    mesh, width = rating.mesh, pair.face_width
    elasticity = contact.elasticity_factor(pair.elastic_modulus, pair.poisson_ratio)
    at_one_newton = contact.nominal_stress(mesh, 1, elasticity)
    contact_stress = at_one_newton * np.sqrt(flank.values)
    depth = gost.peak_shear_depth(mesh, pair.elastic_modulus, flank.values)

    contact_scatter, bending_scatter = pair.scatters
    rates = (60 * pair.wheel_speed * mesh.ratio, 60 * pair.wheel_speed)
    modes = []
    for name, gear, rated, rate in zip(GEAR_NAMES, pair.gears, rating.gears, rates, strict=True):
        flank_stress = contact_stress * rated.contact_factor
        root_stress = root.values * (rated.form_factor / (width * mesh.module))
        limit = gost.interior_limit(depth, gear.total_case_depth, gear.surface_hardness, gear.core_hardness)
        modes += [
            Mode(f"{name}_pitting", flank, flank_stress, rated.pitting, contact_scatter, rate),
            Mode(f"{name}_bending", root, root_stress, rated.bending, bending_scatter, rate),
            Mode(f"{name}_interior", flank, contact_stress, limit, contact_scatter, rate),
        ]
    return modes


def warn_of_thin_case(pair: LoadedPair, rating: Rating, flank: Forces) -> None:
    deepest = gost.peak_shear_depth(rating.mesh, pair.elastic_modulus, flank.values[-1:])[0]
    hardened = (gear.total_case_depth for gear in pair.gears if gear.surface_hardness > gear.core_hardness)
    gost.warn_of_thin_case(min(hardened, default=np.inf), deepest)
