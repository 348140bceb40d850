"""What the paper's method assumes, and the warnings for when that makes its answer too good.

spurgear.reliability and spurgear.life hold one load for a pair's whole life, and take K_v as it is given.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np

import reliopt
from reliopt.machinery import TorqueSpectrum
from reliopt_spurgear._contact import tangential_force
from reliopt_spurgear._fatigue import FatigueCurve, Floats, hazard_at_safety
from reliopt_spurgear._geometry import Mesh
from reliopt_spurgear._inputs import LoadedPair
from reliopt_spurgear._iso import load_factors
from reliopt_spurgear._iso.accuracy import accuracy
from reliopt_spurgear._loads import LoadSharing, Regime, draw_regime, measured_spectrum, measured_torque
from reliopt_spurgear._miner import Wear
from reliopt_spurgear._modes import Mode, failure_modes
from reliopt_spurgear._sampling import Forces, loaded_forces
from reliopt_spurgear._standards import Rating

_USUAL_CLASS, _COARSER_CLASS = 6, 8  # of ground gears, and of hobbed ones
_TELLING_DYNAMIC_FACTOR = 1.03  # it takes about half a standard deviation from the flank's strength

# Miner's reliability is "much lower" at this many times the hazard, unless the gap is slight; or a wide gap.
_TELLING_RATIO, _SLIGHT_GAP, _WIDE_GAP = 3, 1e-4, 0.1
_REGIME_DRAWS = 1000
# Gauss-Hermite nodes for the lognormal misalignment, which stays with a pair for life.
_SCORES, _WEIGHTS = (-math.sqrt(3), 0, math.sqrt(3)), (1 / 6, 2 / 3, 1 / 6)


def warn_of_speed(pair: LoadedPair, mesh: Mesh) -> None:
    """Warn if K_v was left at 1, where ISO 6336 would give gears of usual accuracy much more."""
    if "dynamic_factor" in pair.model_fields_set:
        return
    load = tangential_force(mesh, np.array([_mean_torque(pair)])) / mesh.face_width
    speed = np.array([pair.wheel_speed * mesh.ratio])
    teeth = load_factors.stiffness(mesh, load)

    def dynamic_factor(grade: int) -> float:
        found = load_factors.dynamics(
            mesh, load, speed, teeth, accuracy(mesh, grade), load_factors.RunningIn(), 0
        )
        return float(found.factor[0])

    if (usual := dynamic_factor(_USUAL_CLASS)) > _TELLING_DYNAMIC_FACTOR:
        reliopt.warn(
            "dynamic_factor is not given, so K_v is 1 and the reliability too high: at this speed ISO 6336 "
            f"gives {usual:.3f} for accuracy class {_USUAL_CLASS} and {dynamic_factor(_COARSER_CLASS):.3f} "
            f"for class {_COARSER_CLASS}. Give dynamic_factor, or use spurgear.rating, which computes it"
        )


def warn_of_varying_load(
    pair: LoadedPair, rating: Rating, hours: Sequence[float], hazards: Sequence[float]
) -> None:
    """Warn if a pair that met every torque would fare much worse than `hazards` say, after any of `hours`."""
    if pair.steady_torque or pair.regime == "constant":
        return
    for time, held, by_miner in zip(hours, hazards, miner_hazards(pair, rating, hours), strict=True):
        gap = math.exp(-held) - math.exp(-by_miner)
        if gap > (_SLIGHT_GAP if by_miner > _TELLING_RATIO * held else _WIDE_GAP):
            reliopt.warn(
                "each pair is taken to keep one torque for life, which gives a reliability of "
                f"{math.exp(-held):.5g} at {time:g} h. If each meets all the torques, Miner's rule gives "
                f"{math.exp(-by_miner):.5g}: use spurgear.rating or spurgear.rated_life for that, or else "
                "set steady_torque = true"
            )
            return


def miner_hazards(pair: LoadedPair, rating: Rating, hours: Sequence[float]) -> list[float]:
    """-ln of the reliability if every pair meets every torque, by the pair's own standard."""
    spectrum = _regime(pair.regime) if pair.torque_samples is None else measured_spectrum(pair.torque_samples)
    angles, weights = [0.0], [1.0]
    if pair.misalignment:
        angles = [pair.misalignment.median * math.exp(pair.misalignment.log_std * score) for score in _SCORES]
        weights = list(_WEIGHTS)
    sharing = pair.load_sharing
    mean_sharing = (sharing.min + sharing.max) / 2 if isinstance(sharing, LoadSharing) else sharing
    force = tangential_force(rating.mesh, _mean_torque(pair)) * pair.dynamic_factor
    failures = np.zeros((len(weights), len(hours)))
    for row, angle in enumerate(angles):
        angle_by_bin = np.full(len(spectrum.torques), angle)
        forces = loaded_forces(pair, rating, force, spectrum.torques, angle_by_bin, mean_sharing)
        modes = failure_modes(pair, rating, *(Forces.unbinned(each) for each in forces))
        for column, safeties in enumerate(_safeties(modes, spectrum.shares, hours)):
            hazard = sum(hazard_at_safety(safeties[mode.name], mode.scatter) for mode in modes)
            failures[row, column] = -math.expm1(-hazard)
    return [-math.log1p(-chance) if chance < 1 else math.inf for chance in np.average(failures, 0, weights)]


def _safeties(modes: list[Mode], shares: Floats, hours: Sequence[float]) -> Iterator[dict[str, float]]:
    """On each mode's mean strength, after each of `hours`. A limit with no cycles is judged at the peak."""
    at_peak, curves, ageing = {}, [], []
    for mode in modes:
        if isinstance(mode.strength, FatigueCurve):
            curves.append(mode.strength)
            ageing.append(mode)
        else:
            at_peak[mode.name] = float((mode.strength / mode.stress).min())
    wear = Wear.of(
        curves, [mode.stress for mode in ageing], [mode.cycles_an_hour * shares for mode in ageing]
    )
    # Here the curves end flat: a peak below that end does no damage.
    enduring = [curve.values[-1] / mode.stress.max() for curve, mode in zip(curves, ageing, strict=True)]
    for time in hours:
        safeties = np.clip(wear.safeties(time), enduring, wear.static_safeties)
        yield at_peak | {mode.name: safety for mode, safety in zip(ageing, safeties, strict=True)}


def _mean_torque(pair: LoadedPair) -> float:
    if pair.torque_samples is not None:
        return measured_torque(pair.torque_samples)[0]
    assert pair.torque is not None
    return pair.torque


@cache
def _regime(regime: Regime) -> TorqueSpectrum:
    """A regime as a record, in multiples of its mean. It is the same for every seed."""
    torques = draw_regime(regime, np.random.default_rng(0), _REGIME_DRAWS)
    return TorqueSpectrum.of(torques, np.full(_REGIME_DRAWS, 1 / _REGIME_DRAWS))


def caveats(pair: LoadedPair) -> list[str]:
    standard = "ISO 6336" if pair.standard == "iso" else "GOST 21354-87"
    contact, bending = pair.scatters
    found = [
        f"This is no certified rating: it follows {standard} as open programs and transcriptions have it.",
        f"The strengths are taken to be normal, and to scatter by {contact:.1%} (flank) and {bending:.1%} "
        "(root).",
    ]
    if pair.regime != "constant":
        found.append(
            "Each pair keeps one torque for its whole life; the spread of torques is that between pairs."
        )
    if pair.standard == "gost" and any(gear.mean_contact_limit is None for gear in pair.gears):
        found.append("A flank's limit of 23 times its HRC is taken as the mean, which may be pessimistic.")
    if pair.standard == "iso" and any(gear.root_roughness is None for gear in pair.gears):
        found.append("With no root_roughness given, a root is taken to be as smooth as its flank.")
    return found
