"""Thermal ageing of winding insulation, after Lotfalian, Martins and Radziszewski."""

import math
from typing import Literal, NamedTuple

import numpy as np
from pydantic import Field

import reliopt
from reliopt.life import Life, exponential


class InsulationClass(NamedTuple):
    limit: float
    """The temperature that the class is rated for, in °C."""
    sensitivity: float
    """Growth of the logarithm of the failure rate, a, in 1/K."""


CLASSES = {
    "B": InsulationClass(130, 0.073),
    "F": InsulationClass(155, 0.078),
    "H": InsulationClass(180, 0.085),
}


def thermal_factor(insulation: str, temperature: float) -> float:
    """The failure rate at `temperature` (°C), as a multiple of the rate at the class's limit."""
    limit, sensitivity = CLASSES[insulation]
    return math.exp(sensitivity * (temperature - limit))


class Winding(reliopt.ReliabilityModel):
    """Exponential life of a motor winding, from its insulation class and temperature."""

    insulation: Literal["B", "F", "H"] = Field(description="Insulation class, rated for 130, 155 or 180 °C.")
    temperature: float = reliopt.quantity(
        "degC", gt=-273.15, le=1000, description="Temperature of the winding in service."
    )
    rate_at_limit: float = reliopt.quantity(
        "1/h", ge=0, description="Failure rate at the temperature that the class is rated for."
    )

    def evaluate(self) -> Life:
        return exponential(self.rate_at_limit * thermal_factor(self.insulation, self.temperature))

    def caveats(self, result: Life) -> list[str]:
        return [
            "The winding's failure rate follows one steady temperature, and does not grow with age; "
            "moisture, vibration and voltage surges are left out."
        ]

    def figures(self, result: Life) -> list[reliopt.Figure]:
        if result.mttf() == math.inf:
            return []
        temperatures = self.temperature + np.linspace(-30, 30, 7)
        lines = [
            reliopt.Series(
                kind="line" if name == self.insulation else "dashed",
                name=f"Class {name}",
                x=temperatures.tolist(),
                y=[1 / self.rate_at_limit / thermal_factor(name, each) for each in temperatures],
            )
            for name in CLASSES
        ]
        design = reliopt.Series(kind="points", name="This design", x=[self.temperature], y=[result.mttf()])
        return [
            reliopt.Figure(
                title="Mean life of the winding",
                series=[*lines, design],
                x=reliopt.Axis(label="Temperature", unit="°C"),
                y=reliopt.Axis(label="Mean life", unit="h", log=True),
            )
        ]
