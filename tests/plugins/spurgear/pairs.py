"""Pairs for spurgear.rating: the standard's worked example, and two made up."""

from reliopt.errors import redirect_warnings
from reliopt_spurgear import PairRating, RatedLife

CASE_HARDENED = {"sigma_h_lim": 1500, "sigma_f_lim": 460, "flank_roughness": 3, "root_roughness": 3}
UNIT_FACTORS = {"dynamic_factor": 1, "face_load_factor": 1, "transverse_load_factor": 1}


def changed(pair, pinion=(), wheel=(), gears=(), **changes):
    """`gears` changes both. A value of None takes an input out."""
    own = {"pinion": dict(pinion), "wheel": dict(wheel)}
    inputs = pair | {name: pair[name] | dict(gears) | own[name] for name in own} | changes
    return {name: value for name, value in inputs.items() if value is not None}


# Example 1 of ISO/TR 6336-30:2017. It rates the flank; the root's radius, limit and roughness are made up.
_TR30_GEAR = {
    "dedendum": 1.4,
    "root_radius": 0.39,
    "sigma_h_lim": 1500,
    "sigma_f_lim": 500,
    "flank_roughness": 6,
    "root_roughness": 10,
}
TR30 = {
    "module": 8,
    "face_width": 100,
    "helix_angle": 15.8,
    "centre_distance": 500,
    "pinion": {**_TR30_GEAR, "teeth": 17, "shift": 0.145, "tip_diameter": 159.66},
    "wheel": {**_TR30_GEAR, "teeth": 103, "tip_diameter": 872.35},
    "torque": 9000,
    "application_factor": 1,
    "pinion_speed": 360,
    "service_life": 50_000,
    "viscosity": 320,
    "accuracy_class": 5,
    "tip_relief": 70,
    "flank_correction": 1,
    "face_load_factor": 1.16,
}
FAST = {
    "module": 2,
    "face_width": 30,
    "pinion": {**CASE_HARDENED, "teeth": 30},
    "wheel": {**CASE_HARDENED, "teeth": 90},
    "torque": 400,
    "application_factor": 1,
    "pinion_speed": 6000,
    "service_life": 2000,
    "viscosity": 100,
    "accuracy_class": 6,
}
OVERLOADED = {
    "module": 6,
    "face_width": 90,
    "pinion": {**CASE_HARDENED, "teeth": 22, "shift": 0.3},
    "wheel": {**CASE_HARDENED, "teeth": 97},
    "spectrum": [{"torque": 3500, "share": 0.995}, {"torque": 22_000, "share": 0.005}],
    "pinion_speed": 15 * 97 / 22,
    "service_life": 12_000,
    "viscosity": 320,
    **UNIT_FACTORS,
}


def heard(pair, **changes):
    messages = []
    with redirect_warnings(messages.append):
        PairRating(**changed(pair, **changes)).evaluate()
    return messages


def rating(pair, **changes):
    with redirect_warnings(lambda message: None):
        return PairRating(**changed(pair, **changes)).evaluate()


def rated_life(pair, **changes):
    with redirect_warnings(lambda message: None):
        return RatedLife(**changed(pair, service_life=None, **changes)).evaluate()


def both(by_gear):
    return [by_gear["pinion"], by_gear["wheel"]]
