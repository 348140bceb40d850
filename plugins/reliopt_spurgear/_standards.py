"""What each standard makes of a pair. Stresses and strengths come as one set, never to be mixed."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import reliopt
from reliopt_spurgear import _gost as gost
from reliopt_spurgear._contact import pitch_line_speed
from reliopt_spurgear._fatigue import FatigueCurve, Floats
from reliopt_spurgear._geometry import Gear, Mesh
from reliopt_spurgear._inputs import HardenedGear, LoadedPair
from reliopt_spurgear._iso import load_factors, strength, stresses
from reliopt_spurgear._meshing import warn_of_reversed_pair


@dataclass(frozen=True)
class GearRating:
    """The factors on one gear's stresses, and its mean strengths in MPa."""

    contact_factor: float
    form_factor: float
    pitting: FatigueCurve
    bending: FatigueCurve


@dataclass(frozen=True)
class Rating:
    mesh: Mesh
    gears: tuple[GearRating, ...]
    face_load_factors: Callable[[Floats, Floats], tuple[Floats, Floats]]
    """K_Hβ and K_Fβ, from the force with K_v in N and the gap across the face in µm."""


def rate(pair: LoadedPair) -> Rating:
    """Rate a pair by its standard, and warn where it lies outside that standard's formulas."""
    mesh = pair.mesh()
    warn_of_reversed_pair(mesh)
    speed = pitch_line_speed(mesh, pair.wheel_speed * mesh.ratio)
    if pair.standard == "iso":
        return _by_iso(pair, mesh, speed)
    slenderness = pair.face_width / mesh.pinion.diameter
    if slenderness > gost.WIDEST_FACE:
        reliopt.warn(
            f"the face width is {slenderness:.3f} times the pinion's diameter; GOST 21354 states its face "
            f"load factor up to {gost.WIDEST_FACE}, beyond which the pinion's twist adds to it"
        )
    softer = min(gear.surface_hardness for gear in pair.gears)
    by_gost = tuple(_by_gost(gear, material) for gear, material in zip(mesh.gears, pair.gears, strict=True))
    return Rating(mesh, by_gost, partial(gost.face_load_factors, mesh, softer, speed))


def _by_gost(gear: Gear, material: HardenedGear) -> GearRating:
    assert material.mean_bending_limit is not None
    hardness, limit = material.surface_hardness, material.mean_contact_limit
    if limit is None:
        limit = gost.contact_limit(hardness)
        if not gost.VICKERS[0] <= hardness <= gost.VICKERS[-1]:
            reliopt.warn(
                f"a surface hardness of {hardness:g} HV is outside the conversion to HRC, which runs from "
                f"{gost.VICKERS[0]} to {gost.VICKERS[-1]} HV; give mean_contact_limit"
            )
    if gost.size_factor(gear) <= 0:
        reason = f"a gear of {gear.diameter:.0f} mm is too large for GOST 21354 to give its root any strength"
        raise reliopt.Infeasible(reason, by=-gost.size_factor(gear))
    return GearRating(
        contact_factor=1,
        form_factor=gost.form_factor(gear),
        pitting=gost.pitting_life_factor(hardness).times(limit),
        bending=gost.bending_strength(gear, material.mean_bending_limit),
    )


def _by_iso(pair: LoadedPair, mesh: Mesh, speed: float) -> Rating:
    assert pair.viscosity is not None
    load_factors.warn_of_stiffness(mesh)
    materials = tuple(_iso_material(gear, pair.roughness) for gear in pair.gears)
    film = strength.oil_film(mesh, materials, pair.viscosity, speed)
    contact_mean, bending_mean = map(strength.mean_over_limit, pair.scatters)
    gears = []
    for gear, material in zip(mesh.gears, materials, strict=True):
        root = stresses.tooth_root(mesh, gear)
        bending = strength.bending_strength(material, strength.root_factors(material, root, mesh.module))
        gears.append(
            GearRating(
                contact_factor=stresses.single_pair_factor(mesh, gear),
                form_factor=root.form_factor * root.stress_correction,
                pitting=strength.pitting_strength(material, film).times(contact_mean),
                bending=bending.times(bending_mean),
            )
        )
    return Rating(mesh, tuple(gears), partial(_iso_face_load_factors, mesh, load_factors.stiffness(mesh)))


def _iso_material(gear: HardenedGear, roughness: float | None) -> strength.Material:
    flank, root = gear.flank_roughness or roughness, gear.root_roughness or roughness
    assert gear.sigma_h_lim and gear.sigma_f_lim and flank and root
    return strength.Material("case_hardened", gear.sigma_h_lim, gear.sigma_f_lim, flank, root)


def _iso_face_load_factors(
    mesh: Mesh, teeth: load_factors.Stiffness, force: Floats, gap: Floats
) -> tuple[Floats, Floats]:
    flank = load_factors.face_load_factor(
        force / mesh.face_width, load_factors.RunningIn().of_helix(gap), teeth
    )
    return flank, load_factors.root_face_load_factor(mesh, flank)
