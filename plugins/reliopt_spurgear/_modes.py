"""The six failure modes, and their stresses under sampled loads."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

import reliopt
from reliopt_spurgear import _contact as contact
from reliopt_spurgear import _gost as gost
from reliopt_spurgear._fatigue import FatigueCurve, Floats
from reliopt_spurgear._geometry import GEAR_NAMES
from reliopt_spurgear._inputs import LoadedPair
from reliopt_spurgear._loads import LoadSharing, draw_regime, measured_torque
from reliopt_spurgear._rating import Rating

# Samples are handled in blocks that fit the processor's cache, so memory does not grow with their number.
_BLOCK = 10_000
# Of the mean torque: an idle sample still needs a force to divide by.
_LEAST_TORQUE = 1e-12
_SHORT_RECORD = 30


@dataclass(frozen=True)
class Mode:
    """One way for one gear to fail, over one block of samples."""

    name: str
    stress: Floats
    strength: FatigueCurve | Floats
    """The mean strength: against cycles, or for each sample where it follows the load and not the age."""
    scatter: float
    cycles_an_hour: float

    def strength_after(self, hours: float) -> float | Floats:
        if isinstance(self.strength, FatigueCurve):
            return float(self.strength.at(hours * self.cycles_an_hour))
        return self.strength


def sample_modes(pair: LoadedPair, rating: Rating, rng: np.random.Generator) -> Iterator[list[Mode]]:
    """The six modes, block after block, until `pair.samples` loads are drawn."""
    if pair.torque_samples is None:
        assert pair.torque is not None and pair.regime is not None
        mean_torque, draw_torque = pair.torque, partial(draw_regime, pair.regime)
    else:
        mean_torque, density = measured_torque(pair.torque_samples)
        draw_torque = partial(density.draw)
        if len(density.values) < _SHORT_RECORD:
            reliopt.warn(
                f"torque_samples has only {len(density.values)} rows: too few to show the peak loads"
            )
    # A stream for each quantity: changing how one is drawn leaves the others' draws as they were.
    for_torque, for_angle, for_sharing = map(np.random.default_rng, rng.integers(2**63, size=3))
    deepest = 0.0
    for start in range(0, pair.samples, _BLOCK):
        size = min(_BLOCK, pair.samples - start)
        torque = np.maximum(draw_torque(for_torque, size), _LEAST_TORQUE)
        angle = pair.misalignment.draw(for_angle, size) if pair.misalignment else np.zeros(size)
        if pair.deflection:
            angle = np.abs(angle + pair.deflection.at(torque))
        sharing = pair.load_sharing
        drawn_sharing = sharing.draw(for_sharing, size) if isinstance(sharing, LoadSharing) else sharing
        modes, depth = _modes_under(pair, rating, mean_torque * torque, angle, drawn_sharing)
        deepest = max(deepest, depth)
        yield modes
    _warn_of_thin_case(pair, deepest)


def _modes_under(
    pair: LoadedPair, rating: Rating, torque: Floats, angle: Floats, sharing: float | Floats
) -> tuple[list[Mode], float]:
    """The modes under these loads, and the greatest depth of the peak shear in mm."""
    mesh, width = rating.mesh, pair.face_width
    force = torque * (contact.tangential_force(mesh, 1) * pair.dynamic_factor)
    flank_factor, root_factor = rating.face_load_factors(force, angle * (1000 * width))
    shared_force = force * sharing
    flank_force, root_force = shared_force * flank_factor, shared_force * root_factor

    elasticity = contact.elasticity_factor(pair.elastic_modulus, pair.poisson_ratio)
    at_one_newton = contact.contact_ratio_factor(mesh) * contact.pitch_pressure(mesh, width, 1, elasticity)
    contact_stress = at_one_newton * np.sqrt(flank_force)
    depth = gost.peak_shear_depth(mesh, width, pair.elastic_modulus, flank_force)

    contact_scatter, bending_scatter = pair.scatters
    rates = (60 * pair.wheel_speed * mesh.ratio, 60 * pair.wheel_speed)
    modes = []
    for name, gear, rated, rate in zip(GEAR_NAMES, pair.gears, rating.gears, rates, strict=True):
        root_stress = root_force * (rated.form_factor / (width * mesh.module))
        interior = gost.interior_limit(
            depth, gear.total_case_depth, gear.surface_hardness, gear.core_hardness
        )
        modes += [
            Mode(
                f"{name}_pitting", contact_stress * rated.contact_factor, rated.pitting, contact_scatter, rate
            ),
            Mode(f"{name}_bending", root_stress, rated.bending, bending_scatter, rate),
            Mode(f"{name}_interior", contact_stress, interior, contact_scatter, rate),
        ]
    return modes, float(depth.max())


def _warn_of_thin_case(pair: LoadedPair, deepest: float) -> None:
    """Near the foot of the case the formula's limit dips below the bare core's, then steps back up to it."""
    hardened = (gear.total_case_depth for gear in pair.gears if gear.surface_hardness > gear.core_hardness)
    thinnest = min(hardened, default=np.inf)
    if deepest + gost.CASE_MARGIN > thinnest:
        reliopt.warn(
            f"a case of {thinnest:g} mm is thin for a peak shear as deep as {deepest:.2f} mm: the interior "
            "check is not continuous there, and may favour a higher load or a still thinner case"
        )
