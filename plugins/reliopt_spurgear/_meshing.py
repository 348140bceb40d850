"""Putting two gears in mesh, and saying why they cannot be cut or cannot run together."""

from __future__ import annotations

import math

import reliopt
from reliopt_spurgear._geometry import GEAR_NAMES, Gear, Mesh, inverse_involute, involute

# In modules, against the centre distance without backlash. Shifts rounded to two decimals miss it by 0.01.
_ROUNDING_OF_SHIFTS = 0.01
_WIDEST_USUAL_GAP = 0.25

_Faults = list[tuple[str, float]]


def engage(pinion: Gear, wheel: Gear, face_width: float, centre_distance: float | None = None) -> Mesh:
    """The mesh at `centre_distance`, or else without backlash. Raises `Infeasible` if it cannot work."""
    _refuse(_tooth_faults("pinion", pinion) + _tooth_faults("wheel", wheel))
    shifts = pinion.shift + wheel.shift
    spread = 2 * math.tan(pinion.rack.pressure_angle) * shifts / (pinion.teeth + wheel.teeth)
    unshifted = involute(pinion.transverse_angle)
    if unshifted + spread <= 0:
        reason = f"the shifts add up to {shifts:.3g}: the teeth are too thin to mesh at any centre distance"
        raise reliopt.Infeasible(reason, by=-spread / unshifted)
    tight = Mesh(pinion, wheel, face_width, inverse_involute(unshifted + spread))
    mesh = tight if centre_distance is None else _moved(tight, centre_distance)
    _refuse(_mesh_faults(mesh))
    if mesh.centre_distance - tight.centre_distance > _WIDEST_USUAL_GAP * mesh.module:
        reliopt.warn(
            f"centre_distance is {centre_distance:g} mm, but the teeth mesh without backlash at "
            f"{tight.centre_distance:.6g} mm: check the shifts, the teeth and the helix angle"
        )
    return mesh


def _moved(tight: Mesh, centre_distance: float) -> Mesh:
    base_circles_touch = (tight.pinion.base_diameter + tight.wheel.base_diameter) / 2
    if centre_distance <= max(tight.centre_distance - _ROUNDING_OF_SHIFTS * tight.module, base_circles_touch):
        reason = (
            f"the teeth jam at a centre distance of {centre_distance:g} mm: with these shifts they need "
            f"{tight.centre_distance:.6g} mm"
        )
        raise reliopt.Infeasible(reason, by=1 - centre_distance / tight.centre_distance)
    return Mesh(tight.pinion, tight.wheel, tight.face_width, math.acos(base_circles_touch / centre_distance))


def _refuse(faults: _Faults) -> None:
    if faults:
        reasons, excesses = zip(*faults, strict=True)
        raise reliopt.Infeasible("; ".join(reasons), by=sum(excesses))


def _tooth_faults(name: str, gear: Gear) -> _Faults:
    # A tool that reaches deeper than the other gear's tips undercuts sooner, but at first only below the
    # flank that works: `warn_of_racks` tells of that.
    least_shift = gear.least_shift(min(1, gear.rack.straight_depth))
    if gear.shift < least_shift:
        enough = math.ceil(least_shift * 1000) / 1000
        reason = f"the {name} is undercut: {gear.teeth} teeth need a shift of at least {enough:g}"
        return [(reason, least_shift - gear.shift)]
    tips = f"a tip_diameter of {gear.turned_to:g} mm" if gear.turned_to else f"a shift of {gear.shift:g}"
    if gear.tip_diameter <= gear.base_diameter or gear.virtual.tip_diameter <= gear.virtual.base_diameter:
        reason = f"the {name} has no flank: {tips} puts its tips inside the base circle"
        return [(reason, gear.base_diameter / gear.tip_diameter)]
    if gear.tooth_depth <= 0:
        return [
            (f"the {name} has no teeth: {tips} lies below its roots", gear.root_diameter / gear.tip_diameter)
        ]
    if gear.tip_thickness <= 0:
        reason = f"the {name}'s teeth are pointed: {tips} is too large for {gear.teeth} teeth"
        return [(reason, -gear.tip_thickness / gear.module)]
    return []


def _mesh_faults(mesh: Mesh) -> _Faults:
    faults = []
    for name, gear in zip(GEAR_NAMES, mesh.gears, strict=True):
        overrun = gear.tip_curvature_radius / mesh.line_of_action - 1
        if overrun >= 0:
            faults.append((f"interference: the {name}'s tips reach below the other gear's involute", overrun))
    pinion, wheel = mesh.gears
    reach = max(pinion.tip_diameter + wheel.root_diameter, wheel.tip_diameter + pinion.root_diameter) / 2
    clearance = mesh.centre_distance - reach
    if clearance <= 0:
        reason = f"interference: the tips reach {-clearance:.3g} mm into the roots"
        faults.append((f"{reason}; the shifts or the tips are too large", -clearance / mesh.module))
    contact_ratio = mesh.contact_ratio
    if not 1 <= contact_ratio <= 2:
        reason = f"the contact ratio is {contact_ratio:.4g}; it must be from 1 to 2"
        faults.append((reason, max(1 - contact_ratio, contact_ratio / 2 - 1)))
    return faults


def warn_of_racks(mesh: Mesh) -> None:
    """Warn of a tool that cannot be made, or that cuts into the foot of the flank."""
    for name, gear in zip(GEAR_NAMES, mesh.gears, strict=True):
        rack = gear.rack
        if rack.half_flat < 0:
            slope = (1 - math.sin(rack.pressure_angle)) / math.cos(rack.pressure_angle)
            reliopt.warn(
                f"the {name}'s root_radius of {rack.root_radius:g} does not fit the tip of its rack, which "
                f"has room for {max(rack.root_radius + rack.half_flat / slope, 0):.3f}: its root stress is "
                "too low"
            )
        least_shift = gear.least_shift(rack.straight_depth)
        if gear.shift < least_shift and not rack.protuberance:
            reliopt.warn(
                f"the {name}'s rack undercuts the foot of its flanks; a shift of {least_shift:.3f} avoids "
                "that"
            )


def warn_of_reversed_pair(mesh: Mesh) -> None:
    if mesh.ratio < 1:
        reliopt.warn("the pinion has more teeth than the wheel; the stiffness formula is for the reverse")
