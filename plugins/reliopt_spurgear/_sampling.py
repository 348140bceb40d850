"""Sampled loads, reduced to the two forces that every failure mode follows from."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

import reliopt
from reliopt_spurgear._contact import tangential_force
from reliopt_spurgear._fatigue import Floats
from reliopt_spurgear._inputs import LoadedPair
from reliopt_spurgear._loads import LoadSharing, draw_regime, measured_torque
from reliopt_spurgear._standards import Rating

_BLOCK = 10_000  # samples at a time, to stay in the processor's cache
_LEAST_TORQUE = 1e-12  # of the mean: an idle sample still needs a force to divide by
_SHORT_RECORD = 30
_MANTISSA_BITS = 52


@dataclass(frozen=True, eq=False)
class Forces:
    """Sampled tangential forces in N, load factors included, gathered in narrow bins."""

    values: Floats
    """The mean of each bin, in rising order. Taking the mean leaves an error of second order only."""
    counts: NDArray[np.intp]
    bin_of_sample: NDArray[np.intp]

    @classmethod
    def gather(cls, forces: Floats, bits: int) -> Forces:
        """Bins of a relative width of at most 2^-bits: the forces that share their leading bits."""
        slots = forces.view(np.int64) >> (_MANTISSA_BITS - bits)
        slots -= slots.min()
        counts = np.bincount(slots)
        filled = counts > 0
        means = np.bincount(slots, forces)[filled] / counts[filled]
        return cls(means, counts[filled], (np.cumsum(filled) - 1)[slots])

    @classmethod
    def unbinned(cls, forces: Floats) -> Forces:
        """A bin for each force, in the order given."""
        return cls(forces, np.ones(len(forces), np.intp), np.arange(len(forces)))

    def mean(self, by_bin: Floats) -> Floats:
        """The mean over the samples of what is known for each bin, along the last axis."""
        return np.asarray((by_bin * self.counts).sum(axis=-1) / len(self.bin_of_sample))


def sample_forces(
    pair: LoadedPair, rating: Rating, rng: np.random.Generator, bits: int
) -> tuple[Forces, Forces]:
    """The force on the flanks, F·K_v·K_Hα·K_Hβ, and that on the roots, F·K_v·K_Fα·K_Fβ."""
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
    mean_force = tangential_force(rating.mesh, mean_torque) * pair.dynamic_factor
    # A stream for each quantity: changing how one is drawn leaves the others' draws as they were.
    for_torque, for_angle, for_sharing = map(np.random.default_rng, rng.integers(2**63, size=3))
    flank, root = np.empty(pair.samples), np.empty(pair.samples)
    for start in range(0, pair.samples, _BLOCK):
        size = min(_BLOCK, pair.samples - start)
        torque = np.maximum(draw_torque(for_torque, size), _LEAST_TORQUE)
        angle = pair.misalignment.draw(for_angle, size) if pair.misalignment else np.zeros(size)
        sharing = pair.load_sharing
        shared = sharing.draw(for_sharing, size) if isinstance(sharing, LoadSharing) else sharing
        block = slice(start, start + size)
        flank[block], root[block] = loaded_forces(pair, rating, mean_force, torque, angle, shared)
    return Forces.gather(flank, bits), Forces.gather(root, bits)


def loaded_forces(
    pair: LoadedPair,
    rating: Rating,
    mean_force: float,
    torque: Floats,
    angle: Floats,
    sharing: float | Floats,
) -> tuple[Floats, Floats]:
    """The forces on flank and root, from torques over their mean and the misalignments without load."""
    if pair.deflection:
        angle = np.abs(angle + pair.deflection.at(torque))
    force = mean_force * torque
    flank_factor, root_factor = rating.face_load_factors(force, angle * (1000 * pair.face_width))
    force *= sharing
    return force * flank_factor, force * root_factor
