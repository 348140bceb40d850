"""spurgear.reliability: the probability that a pair lasts its service life."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from pydantic import Field

import reliopt
from reliopt_spurgear import _assumptions as assumptions
from reliopt_spurgear._distributions import StressAndStrength, describe, draw
from reliopt_spurgear._fatigue import Floats
from reliopt_spurgear._inputs import LoadedPair
from reliopt_spurgear._modes import Mode, failure_modes, warn_of_thin_case
from reliopt_spurgear._sampling import Forces, sample_forces
from reliopt_spurgear._standards import rate

_BIN_BITS = 10


class ReliabilityResult(reliopt.Outputs):
    reliability: float = reliopt.quantity("", description="Product of the six modes' reliabilities.")
    unreliability: float = reliopt.quantity("", description="One minus `reliability`, with all its digits.")
    joint_reliability: float = reliopt.quantity(
        "", description="Probability that all six modes survive the same load."
    )
    reliability_se: float = reliopt.quantity("", description="Standard error of `reliability` from sampling.")
    modes: dict[str, float] = reliopt.quantity(
        "",
        description="Reliability of pinion_pitting, pinion_bending, pinion_interior, and the wheel's three.",
    )
    weakest_mode: str = Field(description="The mode that is likeliest to fail.")
    mass: float = reliopt.quantity("kg", description="Both gears as solid steel discs.")
    centre_distance: float = reliopt.quantity("mm", description="Centre distance without backlash.")
    contact_ratio: float = reliopt.quantity("", description="Transverse contact ratio.")
    tip_thickness: float = reliopt.quantity("mm", description="Thickness of the thinner tooth tip.")
    distributions: dict[str, StressAndStrength] = Field(description="Each mode's stress and strength.")


class PairReliability(LoadedPair, reliopt.Evaluator):
    """Probability of failure-free operation (BWR, ВБР) of a case-hardened spur pair under a steady load.

    It survives pitting, root bending and interior fatigue, by the method of Lebedev and Syzrantsev.
    For a load that varies in service, use `spurgear.rating`.
    """

    service_life: float = reliopt.quantity("h", ge=0, le=1e12, description="Running time to survive.")

    def evaluate(self, rng: np.random.Generator) -> ReliabilityResult:
        rating = rate(self)
        flank, root = sample_forces(self, rating, rng, _BIN_BITS)
        modes = failure_modes(self, rating, flank, root)
        chances = [mode.failed_after(self.service_life) for mode in modes]
        failures = {
            mode.name: float(mode.forces.mean(chance)) for mode, chance in zip(modes, chances, strict=True)
        }
        reliabilities = {name: 1 - chance for name, chance in failures.items()}
        hazard = math.fsum(-math.log1p(-chance) if chance < 1 else math.inf for chance in failures.values())
        assumptions.warn_of_varying_load(self, rating, [self.service_life], [hazard])
        assumptions.warn_of_speed(self, rating.mesh)
        warn_of_thin_case(self, rating, flank)
        return ReliabilityResult(
            reliability=math.exp(-hazard),
            unreliability=-math.expm1(-hazard),
            joint_reliability=float(
                _by_sample(modes, [1 - chance for chance in chances], np.multiply).mean()
            ),
            reliability_se=_standard_error(modes, chances, list(reliabilities.values())),
            modes=reliabilities,
            weakest_mode=max(failures, key=failures.__getitem__),
            mass=rating.mesh.mass,
            centre_distance=rating.mesh.centre_distance,
            contact_ratio=rating.mesh.contact_ratio,
            tip_thickness=rating.mesh.tip_thickness,
            distributions={mode.name: describe(mode, self.service_life) for mode in modes},
        )

    def figures(self, result: ReliabilityResult) -> Sequence[reliopt.Figure]:
        return [draw(name, shape, result.modes[name]) for name, shape in result.distributions.items()]

    def caveats(self, result: ReliabilityResult) -> Sequence[str]:
        return assumptions.caveats(self)


def _standard_error(modes: list[Mode], chances: list[Floats], reliabilities: list[float]) -> float:
    """Of the product of the reliabilities, by the delta method: the modes share their samples."""
    slopes = [math.prod(reliabilities[:index] + reliabilities[index + 1 :]) for index in range(len(modes))]
    influences = _by_sample(
        modes, [slope * chance for slope, chance in zip(slopes, chances, strict=True)], np.add
    )
    return float(influences.std(ddof=1)) / math.sqrt(len(influences))


def _by_sample(modes: list[Mode], by_bin: list[Floats], combine: np.ufunc) -> Floats:
    """The modes' values, combined for each sample. Modes with the same bins are combined first."""
    groups: dict[Forces, list[Floats]] = defaultdict(list)
    for mode, values in zip(modes, by_bin, strict=True):
        groups[mode.forces].append(values)
    combined: Floats = combine(
        *(combine.reduce(group)[forces.bin_of_sample] for forces, group in groups.items())
    )
    return combined
