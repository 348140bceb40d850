"""Fatigue life of a rolling bearing (ISO 281:2007)."""

import math
from typing import Literal

import numpy as np
from pydantic import Field

import reliopt
from reliopt.life import Life, bearing

LIFE_EXPONENTS = {"ball": 3.0, "roller": 10 / 3}


def rating_life(rating: float, load: float, speed: float, exponent: float) -> float:
    """Basic rating life L10 in hours, for a `speed` in rpm. It is infinite at no load or no speed."""
    with np.errstate(divide="ignore", over="ignore"):
        revolutions = 1e6 * np.divide(rating, abs(load)) ** exponent
        return float(revolutions / (60 * abs(speed)))


class Bearing(reliopt.ReliabilityModel):
    """ISO 281 fatigue life of a rolling bearing, from its load rating, load and speed."""

    rating: float = reliopt.quantity("kN", gt=0, description="Basic dynamic load rating C.")
    load: float = reliopt.quantity("kN", ge=0, description="Equivalent dynamic load P.")
    speed: float = reliopt.quantity("rpm", ge=0, description="Speed of rotation.")
    kind: Literal["ball", "roller"] = Field(
        default="ball", description="Rolling element, which sets the life exponent to 3 or 10/3."
    )

    def evaluate(self) -> Life:
        return bearing(rating_life(self.rating, self.load, self.speed, LIFE_EXPONENTS[self.kind]))

    def figures(self, result: Life) -> list[reliopt.Figure]:
        l10 = result.b_life(0.1)
        if l10 == math.inf:
            return []
        times = np.linspace(0, result.b_life(0.9), 101)
        return [
            reliopt.Figure(
                title="Reliability of one bearing",
                series=[
                    reliopt.Series(name="ISO 281", x=times.tolist(), y=result.reliability(times)),
                    reliopt.Series(kind="points", name="Rating life L10", x=[l10], y=[0.9]),
                ],
                x=reliopt.Axis(label="Running time", unit="h"),
                y=reliopt.Axis(label="Reliability", limits=(0, 1.02)),
            )
        ]
