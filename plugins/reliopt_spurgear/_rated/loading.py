"""A pair under its spectrum: each bin's load factors and stresses, and each mode's strength.

Arrays have a value for each bin, in rising order of torque. Every gear meets every bin.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from reliopt_spurgear import _contact as contact
from reliopt_spurgear import _gost as gost
from reliopt_spurgear._fatigue import FatigueCurve, Floats
from reliopt_spurgear._geometry import GEAR_NAMES, Mesh
from reliopt_spurgear._iso import load_factors, strength, stresses
from reliopt_spurgear._iso.accuracy import accuracy
from reliopt_spurgear._miner import Wear
from reliopt_spurgear._rated.inputs import RatedPair

_ELASTIC_MODULUS, _POISSON_RATIO = 206_000, 0.3
_ELASTICITY = contact.elasticity_factor(_ELASTIC_MODULUS, _POISSON_RATIO)
_MINUTES_AN_HOUR = 60


@dataclass(frozen=True, eq=False)
class FatigueMode:
    """The flank or the root of one gear."""

    stresses: Floats
    cycles_an_hour: Floats
    strength: FatigueCurve
    """At 1% failures."""
    scatter: float


@dataclass(frozen=True, eq=False)
class LoadFactors:
    dynamic: Floats
    flank_face: Floats
    root_face: Floats
    flank_transverse: Floats
    root_transverse: Floats
    dynamics: load_factors.Dynamics | None
    """None if K_v was given."""
    shown: dict[str, float]
    """These and what they rest on at the highest torque, by their symbols."""


@dataclass(frozen=True, eq=False)
class Loading:
    mesh: Mesh
    speeds: Floats
    forces: Floats
    """F_t·K_A."""
    load_factors: LoadFactors
    modes: dict[str, FatigueMode]
    """pinion_pitting, pinion_bending and the wheel's two."""
    wear: Wear
    """Of those modes, in their order."""
    interior_safeties: dict[str, float]
    """Mean limit over stress at the worst bin, for each gear whose case is described."""
    factors: dict[str, float]
    """At the highest torque, by their symbols."""

    def by_mode(self, values: Sequence[float]) -> dict[str, float]:
        return dict(zip(self.modes, values, strict=True))


def load(pair: RatedPair) -> Loading:
    mesh, duty, application = pair.mesh(), pair.duty(), pair.application_factor or 1.0
    materials = tuple(gear.material() for gear in pair.gears)
    speeds = duty.speeds_or(pair.pinion_speed, "pinion_speed")
    pitch_speeds = contact.pitch_line_speed(mesh, speeds)
    forces = contact.tangential_force(mesh, duty.torques * application)
    k = _load_factors(pair, mesh, materials, forces / mesh.face_width, speeds, pitch_speeds)
    nominal_force = float(forces[-1]) / application

    flank_forces = forces * k.dynamic * k.flank_face * k.flank_transverse
    contact_stresses = contact.nominal_stress(mesh, 1, _ELASTICITY) * np.sqrt(flank_forces)
    helix = stresses.helix_factor(mesh, pair.edition)
    distribution = stresses.load_distribution_factor(mesh, pair.edition)
    root_loads = (
        forces * k.dynamic * k.root_face * k.root_transverse * (helix / (mesh.face_width * mesh.module))
    )
    film = strength.oil_film(mesh, materials, pair.viscosity, pitch_speeds)
    correction = pair.flank_correction if pair.edition == 2019 else 1

    factors = {
        "K_A": application,
        **k.shown,
        "Z_H": contact.zone_factor(mesh),
        "Z_E": _ELASTICITY,
        "Z_eps": contact.contact_ratio_factor(mesh),
        "Z_beta": contact.helix_factor(mesh),
        "Z_L": film.lubricant,
        "Z_v": film.speed[-1],
        "Z_R": film.roughness,
        "Y_beta": helix,
        "f_eps": distribution,
        "sigma_H0": contact.nominal_stress(mesh, nominal_force, _ELASTICITY),
    }
    modes = {}
    cycles = _MINUTES_AN_HOUR * speeds * duty.shares
    for number, (name, gear, material) in enumerate(zip(GEAR_NAMES, mesh.gears, materials, strict=True), 1):
        own_cycles = cycles * (mesh.pinion.teeth / gear.teeth)
        worst_point = stresses.single_pair_factor(mesh, gear, correction)
        flank_curve = strength.pitting_strength(material, film)
        modes[f"{name}_pitting"] = FatigueMode(
            contact_stresses * worst_point, own_cycles, flank_curve, pair.contact_scatter
        )

        root = stresses.tooth_root(mesh, gear)
        of_root = strength.root_factors(material, root, mesh.module)
        root_curve = strength.bending_strength(material, of_root)
        form = root.form_factor * distribution * root.stress_correction
        modes[f"{name}_bending"] = FatigueMode(
            root_loads * form, own_cycles, root_curve, pair.bending_scatter
        )
        factors |= {
            "Z_B" if gear is mesh.pinion else "Z_D": worst_point,
            f"Y_F{number}": root.form_factor * distribution,
            f"Y_S{number}": root.stress_correction,
            f"q_s{number}": root.notch,
            f"Y_delta{number}": of_root.notch,
            f"Y_R{number}": of_root.surface,
            f"Y_X{number}": of_root.size,
            f"z_n{number}": gear.virtual.teeth,
            f"sigma_F0{number}": nominal_force * form * helix / (mesh.face_width * mesh.module),
        }
    interior = _interior_safeties(pair, mesh, flank_forces, contact_stresses)
    wear = Wear.of(
        [mode.strength for mode in modes.values()],
        [mode.stresses for mode in modes.values()],
        [mode.cycles_an_hour for mode in modes.values()],
    )
    return Loading(mesh, speeds, forces, k, modes, wear, interior, factors)


def _load_factors(
    pair: RatedPair,
    mesh: Mesh,
    materials: tuple[strength.Material, ...],
    loads: Floats,
    speeds: Floats,
    pitch_speeds: Floats,
) -> LoadFactors:
    """Each is given or computed. The later ones rest on the earlier, given or not."""
    teeth = load_factors.stiffness(mesh, loads)
    running_in = load_factors.RunningIn.of(materials, pitch_speeds)
    deviations = None
    if pair.has_accuracy:
        deviations = accuracy(mesh, pair.accuracy_class, pair.pitch_deviation, pair.profile_deviation)
    behind = {
        "c_th": load_factors.theoretical_stiffness(mesh),
        "c_prime": teeth.single[-1],
        "c_gamma_alpha": teeth.mesh[-1],
        "c_gamma_beta": teeth.face[-1],
        "w": loads[-1],
        **({"f_pb": deviations.pitch, "f_falpha": deviations.profile} if deviations else {}),
    }

    dynamics = None
    if pair.dynamic_factor is None:
        assert deviations is not None
        relief = load_factors.worn_tip_relief(materials) if pair.tip_relief is None else pair.tip_relief
        dynamics = load_factors.dynamics(mesh, loads, speeds, teeth, deviations, running_in, relief)
        dynamic = dynamics.factor
        behind |= {"N": dynamics.resonance_ratio[-1], "m_red": load_factors.reduced_mass(mesh)}
    else:
        dynamic = np.full(len(loads), pair.dynamic_factor)
    loads = loads * dynamic

    if pair.face_load_factor is None:
        if pair.mesh_misalignment is None:
            assert deviations is not None
            misalignment = load_factors.estimated_misalignment(mesh, loads, deviations)
        else:
            misalignment = np.full(len(loads), pair.mesh_misalignment)
        face = load_factors.face_load_factor(loads, running_in.of_helix(misalignment), teeth)
        behind["F_betax"] = misalignment[-1]
    else:
        face = np.full(len(loads), pair.face_load_factor)

    if pair.transverse_load_factor is None:
        assert deviations is not None
        flank, root = load_factors.transverse_load_factors(mesh, loads * face, teeth, deviations, running_in)
    else:
        flank = root = np.full(len(loads), pair.transverse_load_factor)

    root_face = load_factors.root_face_load_factor(mesh, face)
    by_symbol = {"K_v": dynamic, "K_Hbeta": face, "K_Fbeta": root_face, "K_Halpha": flank, "K_Falpha": root}
    shown = {symbol: values[-1] for symbol, values in by_symbol.items()} | behind
    return LoadFactors(dynamic, face, root_face, flank, root, dynamics, shown)


def _interior_safeties(
    pair: RatedPair, mesh: Mesh, forces: Floats, contact_stresses: Floats
) -> dict[str, float]:
    """GOST's check under the case. Its limit knows no cycles, so the worst bin decides, however rare."""
    safeties = {}
    for name, gear in zip(GEAR_NAMES, pair.gears, strict=True):
        if gear.total_case_depth and gear.surface_hardness and gear.core_hardness:
            # GOST's formula is for spur gears. A helical pair's radius of curvature is ρ/cos β_b.
            spur_forces = forces / math.cos(mesh.pinion.base_helix_angle)
            depth = gost.peak_shear_depth(mesh, _ELASTIC_MODULUS, spur_forces)
            limits = gost.interior_limit(
                depth, gear.total_case_depth, gear.surface_hardness, gear.core_hardness
            )
            gost.warn_of_thin_case(gear.total_case_depth, depth.max())
            safeties[name] = float((limits / contact_stresses).min())
    return safeties
