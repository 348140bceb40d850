"""Reliability and price of a gear made larger or smaller, after Lotfalian, Martins and Radziszewski."""

import math
from typing import Literal, NamedTuple, Self

from pydantic import Field, model_validator

import reliopt


class ReliabilityFactor(NamedTuple):
    """Shigley's Y_Z = intercept - slope·ln(1 - R), which holds for R from `lowest` to `highest`."""

    intercept: float
    slope: float
    lowest: float
    highest: float


HIGH_RANGE = ReliabilityFactor(0.50, 0.109, 0.99, 0.9999)
LOW_RANGE = ReliabilityFactor(0.658, 0.0759, 0.5, 0.99)
PRICE_EXPONENTS = {"diameter": 2, "width": 1}


def scaled_log_unreliability(reliability: float, scale: float, factor: ReliabilityFactor) -> float:
    """ln(1 - R') of a gear whose stress has fallen, so that its Y_Z has grown, by `scale`."""
    return scale * math.log1p(-reliability) - factor.intercept / factor.slope * (scale - 1)


class ScaledGearResult(reliopt.Outputs):
    reliability: float = reliopt.quantity("", description="Reliability of the scaled gear.")
    unreliability: float = reliopt.quantity("", description="Its chance of failure, with all its digits.")
    price: float = reliopt.quantity("", description="Price of the scaled gear.")


class ScaledGear(reliopt.Evaluator):
    """Reliability and price of a reference gear scaled in diameter or in width."""

    reliability: float = reliopt.quantity(
        "", ge=LOW_RANGE.lowest, le=HIGH_RANGE.highest, description="Reliability of the reference gear."
    )
    price: float = reliopt.quantity("", ge=0, description="Price of the reference gear.")
    fixed_cost: float = reliopt.quantity(
        "", default=0.0, ge=0, description="Part of the price that does not change with size."
    )
    scale: float = reliopt.quantity(
        "", gt=0, le=100, description="Ratio γ of the new size to the reference size."
    )
    dimension: Literal["diameter", "width"] = Field(description="The size that is scaled.")

    @model_validator(mode="after")
    def _fixed_cost_is_part_of_the_price(self) -> Self:
        if self.fixed_cost > self.price:
            raise ValueError(f"fixed_cost ({self.fixed_cost:g}) must not exceed price ({self.price:g})")
        return self

    def evaluate(self) -> ScaledGearResult:
        factor = HIGH_RANGE if self.reliability >= HIGH_RANGE.lowest else LOW_RANGE
        logarithm = scaled_log_unreliability(self.reliability, self.scale, factor)
        if logarithm >= 0:
            raise reliopt.Infeasible(
                f"a gear scaled by {self.scale:.4g} is certain to fail", by=logarithm + 1e-9
            )
        reliability = -math.expm1(logarithm)
        if not math.log1p(-factor.highest) <= logarithm <= math.log1p(-factor.lowest):
            reliopt.warn(
                f"the scaled gear's reliability, {reliability:.8g}, is outside the range of the reference "
                f"gear's reliability factor, {factor.lowest} to {factor.highest}: it is extrapolated"
            )
        growth = self.scale ** PRICE_EXPONENTS[self.dimension]
        price = self.fixed_cost + (self.price - self.fixed_cost) * growth
        return ScaledGearResult(reliability=reliability, unreliability=math.exp(logarithm), price=price)
