"""The cost of buying some units and of replacing them over a horizon."""

import math

from pydantic import Field

import reliopt
from reliopt.life import Life, renewal

_MOST_MONEY = 1e100


class RenewalCost(reliopt.Cost):
    """Each figure is for the whole quantity."""

    mean: float = reliopt.quantity("", description="Expected life-cycle cost: initial plus maintenance.")
    std: float = reliopt.quantity("", description="Standard deviation of the life-cycle cost.")
    initial: float = reliopt.quantity("", description="Price of the first units.")
    maintenance: float = reliopt.quantity("", description="Expected discounted cost of all replacements.")
    std_bound: float = reliopt.quantity(
        "", description="Sum of the standard deviations of successive replacements, which overstates std."
    )
    failures: float = reliopt.quantity("", description="Expected number of failures.")
    planned: float = reliopt.quantity("", description="Expected number of planned replacements.")


class Renewal(reliopt.CostModel):
    """Discounted life-cycle cost of units that are replaced when they fail, or at a planned age."""

    life: Life = Field(description="Life of one unit.")
    price: float = reliopt.quantity("", ge=0, le=_MOST_MONEY, description="Purchase price of one unit.")
    horizon: float = reliopt.quantity("h", gt=0, description="Time over which replacements are counted.")
    discount_rate: float = reliopt.quantity(
        "", default=0.0, ge=0, le=1, description="Continuous rate of discount a year: 0.05 is 5%."
    )
    quantity: int = reliopt.quantity(
        "", default=1, ge=0, le=10**9, description="Number of independent units."
    )
    failure_cost: float | None = reliopt.quantity(
        "",
        default=None,
        ge=0,
        le=_MOST_MONEY,
        description="Whole cost of one failure, the new unit included; by default the price.",
    )
    replace_at: float | None = reliopt.quantity(
        "h",
        default=None,
        gt=0,
        allow_inf_nan=True,
        description="Age at which a working unit is replaced; by default, or if inf, it runs until it fails.",
    )
    planned_cost: float | None = reliopt.quantity(
        "",
        default=None,
        ge=0,
        le=_MOST_MONEY,
        description="Whole cost of one planned replacement; by default the price.",
    )

    def evaluate(self) -> RenewalCost:
        one = renewal(
            self.life,
            self.horizon,
            failure_cost=self.price if self.failure_cost is None else self.failure_cost,
            replace_at=self.replace_at,
            planned_cost=self.price if self.planned_cost is None else self.planned_cost,
            discount_per_hour=self.discount_rate / reliopt.HOURS_PER_YEAR,
        )
        initial, maintenance = self.quantity * self.price, self.quantity * one.mean
        return RenewalCost(
            mean=initial + maintenance,
            std=math.sqrt(self.quantity) * one.std,
            initial=initial,
            maintenance=maintenance,
            std_bound=math.sqrt(self.quantity) * one.std_bound,
            failures=self.quantity * one.failures,
            planned=self.quantity * one.planned,
        )

    def caveats(self, result: RenewalCost) -> list[str]:
        money = (
            f"discounted at {100 * self.discount_rate:.3g}% a year"
            if self.discount_rate
            else "not discounted"
        )
        return [
            f"Each replacement is as good as new, takes no time, and has today's price. Costs are {money}."
        ]

    def figures(self, result: RenewalCost) -> list[reliopt.Figure]:
        split = reliopt.Series(
            kind="bars", x=["Purchase", "Maintenance"], y=[result.initial, result.maintenance]
        )
        return [
            reliopt.Figure(
                title="Life-cycle cost",
                series=[split],
                y=reliopt.Axis(label="Expected cost, discounted"),
                note=f"Expected over {self.horizon:,.6g} h: {result.failures:,.4g} failures and "
                f"{result.planned:,.4g} planned replacements. The standard deviation of the cost is "
                f"{result.std:,.6g}.",
            )
        ]
