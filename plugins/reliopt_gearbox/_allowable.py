"""gearbox.allowable_stress: the flank stress that a load spectrum allows."""

from __future__ import annotations

from typing import Self

from pydantic import Field, model_validator

import reliopt
from reliopt_gearbox._checks import require_band
from reliopt_gearbox._spectrum import Loading
from reliopt_gearbox._strength import Band, Flank, Method, flank_caveats, levels_for, warn_if_optimistic


class AllowableResult(reliopt.Outputs):
    stress: float = reliopt.quantity("MPa", description="Allowable stress at the spectrum's highest torque.")
    miner_stress: float = reliopt.quantity("MPa", description="The same by Miner's rule.")


class AllowableStress(Loading, reliopt.Evaluator):
    """Highest flank stress of a load spectrum at which a gear pair has a given reliability."""

    cycles: float = reliopt.quantity("", ge=0, le=1e18, description="Load cycles in the service life.")
    reliability: float = reliopt.quantity(
        "", ge=1e-6, lt=1, description="Reliability that the pair must have."
    )
    stress_10: float = reliopt.quantity("MPa", ge=1, le=1e4, description="Endurance limit at 10% failures.")
    stress_90: float = reliopt.quantity("MPa", ge=1, le=1e4, description="Endurance limit at 90% failures.")
    method: Method = Field(default="miner", description="Miner's rule, or the paper's sum over levels.")

    @model_validator(mode="after")
    def _band_is_in_order(self) -> Self:
        require_band(self.stress_10, self.stress_90)
        return self

    def evaluate(self) -> AllowableResult:
        stress, miner_stress = self._stress(self.method), self._stress("miner")
        warn_if_optimistic(stress / miner_stress)
        return AllowableResult(stress=stress, miner_stress=miner_stress)

    def caveats(self, result: AllowableResult) -> list[str]:
        return flank_caveats(self.method)

    def _stress(self, method: Method) -> float:
        flank = Flank(Band.through(self.stress_10, self.stress_90), self.cut(levels_for(method)), self.cycles)
        return flank.allowable_stress(1 - self.reliability, method)
