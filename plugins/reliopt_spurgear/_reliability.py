"""spurgear.reliability: the probability that a pair lasts its service life."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from pydantic import Field

import reliopt
from reliopt_spurgear._distributions import StressAndStrength, describe, draw
from reliopt_spurgear._fatigue import Floats, failure_probability
from reliopt_spurgear._inputs import LoadedPair
from reliopt_spurgear._modes import sample_modes
from reliopt_spurgear._rating import rate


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
    """Probability that a case-hardened spur pair survives pitting, root bending and interior fatigue."""

    service_life: float = reliopt.quantity("h", ge=0, le=1e12, description="Running time to survive.")

    def evaluate(self, rng: np.random.Generator) -> ReliabilityResult:
        rating = rate(self)
        tally = _Tally()
        distributions: dict[str, StressAndStrength] = {}
        for modes in sample_modes(self, rating, rng):
            chances = [
                failure_probability(m.stress, m.strength_after(self.service_life), m.scatter) for m in modes
            ]
            tally.add(np.stack(chances))
            distributions = distributions or {mode.name: describe(mode, self.service_life) for mode in modes}
        failures = dict(zip(distributions, tally.failures().tolist(), strict=True))
        hazard = math.fsum(-math.log1p(-chance) if chance < 1 else math.inf for chance in failures.values())
        return ReliabilityResult(
            reliability=math.exp(-hazard),
            unreliability=-math.expm1(-hazard),
            joint_reliability=tally.survivors / tally.count,
            reliability_se=tally.standard_error(),
            modes={name: 1 - chance for name, chance in failures.items()},
            weakest_mode=max(failures, key=failures.__getitem__),
            mass=rating.mesh.mass(self.face_width),
            centre_distance=rating.mesh.centre_distance,
            contact_ratio=rating.mesh.contact_ratio,
            tip_thickness=min(gear.tip_thickness for gear in rating.mesh.gears),
            distributions=distributions,
        )

    def figures(self, result: ReliabilityResult) -> Sequence[reliopt.Figure]:
        return [draw(name, shape, result.modes[name]) for name, shape in result.distributions.items()]


class _Tally:
    """Running sums of the modes' failure probabilities: a row for each mode, a column for each sample."""

    def __init__(self) -> None:
        self.count = 0
        self.survivors = 0.0
        self._sums = np.zeros(6)
        self._products = np.zeros((6, 6))

    def add(self, chances: Floats) -> None:
        self.count += chances.shape[1]
        self.survivors += float(np.prod(1 - chances, axis=0).sum())
        self._sums += chances.sum(axis=1)
        # Not a matrix product: its rounding may depend on the number of threads.
        self._products += np.einsum("in,jn->ij", chances, chances)

    def failures(self) -> Floats:
        return self._sums / self.count

    def standard_error(self) -> float:
        """Of the product of the six reliabilities, by the delta method: the modes share their samples."""
        failures = self.failures()
        covariance = self._products / self.count - np.outer(failures, failures)
        slopes = np.array([np.prod(np.delete(1 - failures, mode)) for mode in range(len(failures))])
        return math.sqrt(max(float(slopes @ covariance @ slopes), 0) / (self.count - 1))
