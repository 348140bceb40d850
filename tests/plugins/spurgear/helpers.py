"""The pair of the example study, by either standard."""

import numpy as np

from reliopt.errors import redirect_warnings
from reliopt_spurgear import PairLife, PairReliability

PINION = {"teeth": 12, "shift": 0.3, "surface_hardness": 600, "core_hardness": 320, "total_case_depth": 2}
WHEEL = {"teeth": 53, "shift": -0.3, "surface_hardness": 570, "core_hardness": 300, "total_case_depth": 2}
_COMMON = {
    "module": 10.5,
    "face_width": 115,
    "torque": 5000,
    "regime": "heavy",
    "wheel_speed": 15,
    "service_life": 12000,
    "elastic_modulus": 215000,
    "misalignment": {"median": 1e-4, "log_std": 0.3},
    "deflection": {"nominal": 1e-4, "double": 2e-4},
    "samples": 2000,
    "steady_torque": True,
}
_OF_PAIR = {
    "gost": {"contact_scatter": 0.08, "bending_scatter": 0.10},
    "iso": {"contact_scatter": 0.034, "bending_scatter": 0.06, "viscosity": 320, "roughness": 3},
}
_OF_GEAR = {"gost": {"mean_bending_limit": 800}, "iso": {"sigma_h_lim": 1500, "sigma_f_lim": 460}}
STANDARDS = ("gost", "iso")


def inputs(standard="gost", pinion=(), wheel=(), **changes):
    return {
        **_COMMON,
        **_OF_PAIR[standard],
        "standard": standard,
        "pinion": {**PINION, **_OF_GEAR[standard], **dict(pinion)},
        "wheel": {**WHEEL, **_OF_GEAR[standard], **dict(wheel)},
        **changes,
    }


def rate(standard="gost", seed=0, **changes):
    return PairReliability(**inputs(standard, **changes)).evaluate(np.random.default_rng(seed))


def life_model(standard="gost", **changes):
    given = inputs(standard, **changes)
    del given["service_life"]
    return PairLife(**given)


def life(standard="gost", seed=0, **changes):
    return life_model(standard, **changes).evaluate(np.random.default_rng(seed))


def warnings_of(standard="gost", **changes):
    heard = []
    with redirect_warnings(heard.append):
        rate(standard, **changes)
    return heard


def record(torques):
    """The inputs that put measured torques in place of the regime."""
    return {"torque": None, "regime": None, "torque_samples": [{"torque": float(t)} for t in torques]}
