"""What each standard makes of a pair. Stresses and strengths come as one set, never to be mixed."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import reliopt
from reliopt_spurgear import _gost as gost
from reliopt_spurgear import _iso as iso
from reliopt_spurgear._contact import pitch_line_speed
from reliopt_spurgear._fatigue import FatigueCurve, Floats
from reliopt_spurgear._geometry import Gear, Mesh
from reliopt_spurgear._inputs import HardenedGear, LoadedPair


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
    if mesh.ratio < 1:
        reliopt.warn("the pinion has more teeth than the wheel; the stiffness formula is for the reverse")
    speed = pitch_line_speed(mesh, pair.wheel_speed)
    gears = zip(mesh.gears, pair.gears, strict=True)
    if pair.standard == "iso":
        _warn_of_iso_ranges(pair)
        by_iso = tuple(_by_iso(pair, mesh, speed, gear, material) for gear, material in gears)
        return Rating(mesh, by_iso, partial(iso.face_load_factors, mesh, pair.face_width))
    slenderness = pair.face_width / mesh.pinion.diameter
    if slenderness > gost.WIDEST_FACE:
        reliopt.warn(
            f"the face width is {slenderness:.3f} times the pinion's diameter; GOST 21354 states its face "
            f"load factor up to {gost.WIDEST_FACE}, beyond which the pinion's twist adds to it"
        )
    softer = min(gear.surface_hardness for gear in pair.gears)
    by_gost = tuple(_by_gost(gear, material) for gear, material in gears)
    return Rating(mesh, by_gost, partial(gost.face_load_factors, mesh, pair.face_width, softer, speed))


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


def _by_iso(pair: LoadedPair, mesh: Mesh, speed: float, gear: Gear, material: HardenedGear) -> GearRating:
    assert pair.viscosity is not None and pair.roughness is not None
    assert material.sigma_h_lim is not None and material.sigma_f_lim is not None
    contact_scatter, bending_scatter = pair.scatters
    contact_limit = iso.mean_limit(material.sigma_h_lim, contact_scatter)
    bending_limit = iso.mean_limit(material.sigma_f_lim, bending_scatter)
    root = iso.tooth_root(mesh, gear, pair.root_radius)
    iso.warn_of_notch(root)
    return GearRating(
        contact_factor=iso.single_pair_factor(mesh, gear),
        form_factor=root.form_factor * root.stress_correction,
        pitting=iso.pitting_strength(mesh, contact_limit, pair.viscosity, speed, pair.roughness),
        bending=iso.bending_strength(root, pair.module, bending_limit, pair.roughness),
    )


def _warn_of_iso_ranges(pair: LoadedPair) -> None:
    first, second = pair.pinion.shift, pair.wheel.shift
    if first < second or not -0.5 <= first + second <= 2:
        reliopt.warn(
            f"the shifts are {first:g} and {second:g}; ISO 6336 states its mesh stiffness for a sum from "
            "-0.5 to 2, with the pinion's at least the wheel's"
        )
    if pair.roughness is not None and not 1 <= pair.roughness <= 40:
        reliopt.warn(f"the roughness is {pair.roughness:g} µm; ISO 6336 states Y_R from 1 to 40 µm")
    lowest = min(gear.sigma_h_lim or 0 for gear in pair.gears)
    if lowest < 1200:
        reliopt.warn(
            f"sigma_h_lim is {lowest:g} MPa; Z_L, Z_v and Z_R are those of hard steel, from 1200 MPa up"
        )
