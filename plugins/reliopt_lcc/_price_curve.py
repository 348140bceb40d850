"""The price of any reliability, read from a curve through a catalogue."""

import math
from typing import Literal, Self

import numpy as np
from pydantic import ConfigDict, Field, model_validator

import reliopt
from reliopt_lcc._fits import COEFFICIENTS, Fit, fit


class Part(reliopt.Inputs):
    """One row of the catalogue."""

    model_config = ConfigDict(extra="ignore")

    reliability: float = reliopt.quantity("", gt=0, lt=1, description="Reliability of the part.")
    price: float = reliopt.quantity("", gt=0, le=1e100, description="Price of the part.")


class FittedPrice(reliopt.Cost):
    mean: float = reliopt.quantity("", description="Price on the curve at the given reliability.")
    r_squared: float = reliopt.quantity(
        "", description="Share of the variance of the prices that the curve explains."
    )
    coefficients: dict[str, float] = Field(
        description="By form: a1, a2, a3 (quadratic); a1, a2 (linear); k, f (aggarwal); a, b (misra)."
    )


class PriceCurve(reliopt.CostModel):
    """Price of a part of any reliability, from a least-squares curve through a catalogue."""

    catalogue: list[Part] = Field(
        max_length=100_000, description="Parts, with columns reliability and price."
    )
    reliability: float = reliopt.quantity("", gt=0, lt=1, description="Reliability to be priced.")
    form: Literal["quadratic", "linear", "aggarwal", "misra"] = Field(
        default="quadratic",
        description="With x = ln(1 - R): a1 + a2·x + a3·x², a1 + a2·x, k·tan(πR/2)^f, or a·exp(b/(1 - R)).",
    )
    extrapolate: bool = Field(
        default=False,
        description="True to say that a price beyond the catalogue is meant, and needs no warning.",
    )

    @model_validator(mode="after")
    def _has_enough_parts(self) -> Self:
        needed, found = len(COEFFICIENTS[self.form]), len({part.reliability for part in self.catalogue})
        if found < needed:
            raise ValueError(
                f"the {self.form} form needs a catalogue with {needed} different reliabilities, found {found}"
            )
        return self

    def _fit(self) -> Fit:
        return fit(self.form, tuple((part.reliability, part.price) for part in self.catalogue))

    def evaluate(self) -> FittedPrice:
        curve = self._fit()
        price = float(curve.price(self.reliability))
        known = [part.reliability for part in self.catalogue]
        if not math.isfinite(price):
            raise reliopt.Infeasible(
                f"the {self.form} curve has no finite price at reliability {self.reliability}"
            )
        if not (self.extrapolate or min(known) <= self.reliability <= max(known)):
            reliopt.warn(
                f"reliability {self.reliability:.10g} is outside the catalogue's range, {min(known):.10g} to "
                f"{max(known):.10g}: its price is extrapolated"
            )
        if price < 0:
            reliopt.warn(
                f"the {self.form} curve gives a negative price at reliability {self.reliability:.10g}"
            )
        coefficients = dict(zip(COEFFICIENTS[self.form], curve.coefficients, strict=True))
        return FittedPrice(mean=price, r_squared=curve.r_squared, coefficients=coefficients)

    def caveats(self, result: FittedPrice) -> list[str]:
        known = [part.reliability for part in self.catalogue]
        where = "among" if min(known) <= self.reliability <= max(known) else "extrapolated beyond"
        return [
            f"The price is no quote: it lies on a {self.form} curve (R² = {result.r_squared:.3f}), {where} "
            f"{len(known)} parts of a catalogue."
        ]

    def figures(self, result: FittedPrice) -> list[reliopt.Figure]:
        risks = [1 - part.reliability for part in self.catalogue]
        risk = 1 - self.reliability
        along = np.geomspace(min(*risks, risk), max(*risks, risk), 100)
        prices = [part.price for part in self.catalogue]
        return [
            reliopt.Figure(
                title="Price against reliability",
                series=[
                    reliopt.Series(
                        name=f"{self.form.capitalize()} curve",
                        x=along.tolist(),
                        y=self._fit().price(1 - along),
                    ),
                    reliopt.Series(kind="points", name="Catalogue", x=risks, y=prices),
                    reliopt.Series(kind="points", name="This design", x=[risk], y=[result.mean]),
                ],
                x=reliopt.Axis(label="Chance of failure, 1 − R", log=True),
                y=reliopt.Axis(label="Price"),
                note=f"R² = {result.r_squared:.4f}.",
            )
        ]
