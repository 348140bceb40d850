"""Strength against load cycles by ISO 6336, at 1% failures. Z_W and Z_X are taken as 1.

A curve joins a static point, a reference point and 0.85 of the reference at 1e10 cycles. Each point has its
own factors: oil, roughness and size act on fatigue alone, and a notch acts otherwise on a single overload.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np

import reliopt
from reliopt_spurgear._fatigue import FatigueCurve, Floats
from reliopt_spurgear._geometry import Mesh
from reliopt_spurgear._iso.stresses import Root

Steel = Literal["case_hardened", "through_hardened", "nitrided"]

USUAL_CONTACT_SCATTER, USUAL_BENDING_SCATTER = 0.034, 0.06
_ONE_PERCENT_SCORE = 2.326
_TEST_GEAR_STRESS_CORRECTION = 2  # Y_ST
_LAST_CYCLES, _LAST_LIFE_FACTOR = 1e10, 0.85
_ROOT_REFERENCE_CYCLES = 3e6
_ROUGHEST_ROOT = 40  # µm
_LEAST_FALL = 0.999  # of the static point: a thick oil film cannot lift the reference above it
# The slip layer ρ′ of through-hardened steel against its yield strength.
_YIELD_STRENGTHS, _SLIP_LAYERS = (500, 600, 800, 1000), (0.0281, 0.0194, 0.0064, 0.0014)


class _Corners(NamedTuple):
    flank_static_factor: float
    flank_cycles: tuple[float, float]
    root_static_factor: float
    root_static_cycles: float


_CORNERS: dict[Steel, _Corners] = {
    "case_hardened": _Corners(1.6, (1e5, 5e7), 2.5, 1e3),
    "through_hardened": _Corners(1.6, (1e5, 5e7), 2.5, 1e4),
    "nitrided": _Corners(1.3, (1e5, 2e6), 1.6, 1e3),
}


@dataclass(frozen=True)
class Material:
    """One gear's steel and finish."""

    steel: Steel
    contact_limit: float
    """σ_Hlim."""
    bending_limit: float
    """σ_Flim."""
    flank_roughness: float
    root_roughness: float
    yield_strength: float | None = None
    """σ_0.2, of through-hardened steel."""


def mean_over_limit(scatter: float) -> float:
    """The mean of a normal strength over the standard's limit, which 1% of gears fall short of."""
    return 1 / (1 - _ONE_PERCENT_SCORE * scatter)


class Film(NamedTuple):
    """The factors of the oil film on the flank's endurance. Z_v has a value for each speed given."""

    lubricant: float
    """Z_L."""
    speed: Any
    """Z_v."""
    roughness: float
    """Z_R."""


def oil_film(mesh: Mesh, materials: tuple[Material, ...], viscosity: float, speed: float | Floats) -> Film:
    """From the viscosity in mm²/s at 40 °C, and the speed at the pitch line."""
    softer = min(max(min(material.contact_limit for material in materials), 850), 1200)
    constant = 0.83 + 0.08 * (softer - 850) / 350  # C_ZL
    roughness = sum(material.flank_roughness for material in materials) / len(materials)
    return Film(
        constant + 4 * (1 - constant) / (1.2 + 134 / viscosity) ** 2,
        constant + 0.02 + 2 * (0.98 - constant) * np.sqrt(speed / (0.8 * speed + 32)),
        math.pow(3 / (roughness * (10 / mesh.curvature_radius) ** (1 / 3)), 0.32 - 0.0002 * softer),
    )


def pitting_strength(material: Material, film: Film) -> FatigueCurve:
    """σ_HG."""
    corners, limit = _CORNERS[material.steel], material.contact_limit
    reference = limit * film.lubricant * film.roughness * film.speed
    return _curve(corners.flank_cycles, corners.flank_static_factor * limit, reference)


class RootFactors(NamedTuple):
    """The factors on the root's strength, relative to the standard's test gear."""

    static_notch: float
    """Y_δ for a single overload."""
    notch: float
    """Y_δ."""
    surface: float
    """Y_R."""
    size: float
    """Y_X."""


def root_factors(material: Material, root: Root, module: float) -> RootFactors:
    roughness, correction = material.root_roughness, root.stress_correction
    if roughness > _ROUGHEST_ROOT:
        reliopt.warn(f"a root's roughness is {roughness:g} µm; ISO 6336 states Y_R up to {_ROUGHEST_ROOT} µm")
    surface = 1.12 if roughness < 1 else 1.674 - 0.529 * (roughness + 1) ** 0.1
    size = min(max(1.05 - 0.01 * module, 0.8), 1)
    if material.steel == "case_hardened":
        slip_layer, static_notch = 0.003, 0.44 * correction + 0.12
    elif material.steel == "nitrided":
        slip_layer, static_notch = 0.1005, 0.2 * correction + 0.6
        surface = 1.025 if roughness < 1 else 4.299 - 3.259 * (roughness + 1) ** 0.005
    else:
        assert material.yield_strength is not None
        slip_layer = float(np.interp(material.yield_strength, _YIELD_STRENGTHS, _SLIP_LAYERS))
        support = 0.82 * (300 / material.yield_strength) ** 0.25
        static_notch = (1 + support * (correction - 1)) / (1 + support)
        size = min(max(1.03 - 0.006 * module, 0.85), 1)
    notch = (1 + math.sqrt(slip_layer * (1 + 2 * root.notch) / 5)) / (1 + math.sqrt(1.2 * slip_layer))
    return RootFactors(static_notch, notch, surface, size)


def bending_strength(material: Material, factors: RootFactors) -> FatigueCurve:
    """σ_FG."""
    corners, limit = _CORNERS[material.steel], _TEST_GEAR_STRESS_CORRECTION * material.bending_limit
    return _curve(
        (corners.root_static_cycles, _ROOT_REFERENCE_CYCLES),
        limit * corners.root_static_factor * factors.static_notch,
        limit * factors.notch * factors.surface * factors.size,
    )


def _curve(cycles: tuple[float, float], static: float, reference: Any) -> FatigueCurve:
    reference = np.minimum(reference, _LEAST_FALL * static)
    return FatigueCurve((*cycles, _LAST_CYCLES), (static, reference, _LAST_LIFE_FACTOR * reference))
