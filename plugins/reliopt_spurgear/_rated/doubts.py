"""Where a rating leaves the ground that ISO 6336 covers, and what it always rests on."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

import reliopt
from reliopt_spurgear._iso import load_factors
from reliopt_spurgear._iso.stresses import STEEPEST_HELIX
from reliopt_spurgear._meshing import warn_of_racks, warn_of_reversed_pair
from reliopt_spurgear._rated.inputs import RatedPair
from reliopt_spurgear._rated.loading import Loading

_TELLING_DAMAGE = 0.25  # light bins that do less of a mode's damage barely move its safety factor


def warn_of_ranges(pair: RatedPair, loading: Loading, safeties: Sequence[float]) -> None:
    """`safeties` are the modes' factors against fatigue, which say which bins matter."""
    mesh = loading.mesh
    warn_of_racks(mesh)
    if pair.torque is not None and pair.application_factor is None:
        reliopt.warn(
            "application_factor is not given, so the torque is taken to be free of shocks: give 1 to say so, "
            "or 1.25 to 1.75 for light to heavy shocks"
        )
    if mesh.helix_angle > STEEPEST_HELIX:
        reliopt.warn(
            f"the helix angle is {pair.helix_angle:g}°; ISO 6336 states Y_β up to "
            f"{math.degrees(STEEPEST_HELIX):g}°"
        )
    if mesh.virtual_contact_ratio >= 2:
        reliopt.warn(
            f"the virtual contact ratio is {mesh.virtual_contact_ratio:.3f}; the root stress is found as for "
            "one below 2, where ISO 6336 would load the tooth elsewhere"
        )
    if None in (pair.dynamic_factor, pair.face_load_factor, pair.transverse_load_factor):
        warn_of_reversed_pair(mesh)
        load_factors.warn_of_stiffness(mesh)
        _warn_of_loads(loading, safeties)


def _warn_of_loads(loading: Loading, safeties: Sequence[float]) -> None:
    """Most spectra have light bins, in which the formulas are unsure. They count only if they do damage."""
    loads, dynamics = loading.forces / loading.mesh.face_width, loading.load_factors.dynamics
    light = loads < load_factors.LIGHT_LOAD
    light_matters = False
    if light.any():
        shares = loading.wear.damage_shares(safeties)[:, light[loading.speeds > 0]]
        light_matters = bool(shares.sum(axis=1).max() > _TELLING_DAMAGE)
    if light_matters:
        reliopt.warn(
            f"the teeth carry only {loads[light][-1]:.3g} N/mm; below {load_factors.LIGHT_LOAD} N/mm the "
            "load factors of ISO 6336 are unsure, and the teeth may rattle: narrow the face"
        )
    if dynamics is not None and dynamics.in_resonance.any():
        resonant = np.flatnonzero(dynamics.in_resonance & (light_matters | ~light))
        if len(resonant):
            worst = resonant[-1]
            reliopt.warn(
                f"at {loading.speeds[worst]:.0f} rpm the pair runs in its main resonance (N is "
                f"{dynamics.resonance_ratio[worst]:.2f}), where K_v, here {dynamics.factor[worst]:.2f}, is "
                "unsure: change the speed or the teeth"
            )


def caveats(pair: RatedPair) -> list[str]:
    found = [
        f"This is no certified rating. It follows ISO 6336:{pair.edition} as open programs have it; the "
        "flank meets the standard's worked example, but the root stress was checked against no published "
        "value.",
        f"The reliability takes the strengths to be normal, and to scatter by {pair.contact_scatter:.1%} "
        f"(flank) and {pair.bending_scatter:.1%} (root). That step is not ISO's, and far in the tail it only "
        "ranks designs.",
        "Scuffing, micropitting, wear and reversed loads are not rated.",
    ]
    if pair.mesh_misalignment is None and pair.face_load_factor is None:
        found.append(
            "The misalignment is estimated for a pinion midway between its bearings. An offset or overhung "
            "pinion has more: give mesh_misalignment."
        )
    return found
