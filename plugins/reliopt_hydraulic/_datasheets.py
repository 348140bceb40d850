"""The duty cycle and the datasheets of a drive's components."""

from __future__ import annotations

import re
from typing import Any, Literal

from pydantic import Field, field_validator

import reliopt
from reliopt.life import Life


class Phase(reliopt.Inputs):
    """One phase of the duty cycle."""

    hours: float = reliopt.quantity("h", ge=0, le=1e9, description="Length of the phase.")
    speed: float = reliopt.quantity("rpm", description="Speed of the shaft; its sign is ignored.")
    torque: float = reliopt.quantity("N*m", description="Torque of the whole drive; its sign is ignored.")


class Datasheet(reliopt.Inputs):
    """What every component's datasheet holds."""

    life: Life = Field(description="Life at a stress factor of 1.")
    stress_model: Literal["accelerated", "proportional"] = Field(
        default="accelerated",
        description="Whether the stress factor multiplies the pace of ageing or the hazard.",
    )
    repair: dict[str, reliopt.Duration] = Field(
        min_length=1, description="Time of each task of a replacement, in hours or as a life; they add up."
    )

    @field_validator("repair", mode="before")
    @classmethod
    def _one_time_is_one_task(cls, value: Any) -> Any:
        return value if isinstance(value, dict) else {"repair": value}


def _curve_of_flow_and_pressure(**options: Any) -> Any:
    return reliopt.curve("flow", "pressure", axis_units=("l/min", "bar"), ge=0, **options)


class ElectricMotor(Datasheet):
    """The electric motor of a power unit."""

    max_power: float = reliopt.quantity("kW", gt=0, description="Highest power at the shaft.")
    efficiency: reliopt.Curve = reliopt.curve(
        "power", axis_units=("kW",), ge=0, le=1, description="Efficiency by shaft `power` (kW)."
    )
    stress: reliopt.Curve = reliopt.curve(
        "power", axis_units=("kW",), ge=0, description="Stress factor by shaft `power` (kW)."
    )


class Pump(Datasheet):
    """A pump of a power unit."""

    max_pressure: float = reliopt.quantity("bar", gt=0, description="Highest pressure.")
    max_flow: float = reliopt.quantity("l/min", gt=0, description="Highest flow.")
    efficiency: reliopt.Curve = _curve_of_flow_and_pressure(
        le=1, description="Overall efficiency by `flow` (l/min) and `pressure` (bar)."
    )
    stress: reliopt.Curve = _curve_of_flow_and_pressure(
        description="Stress factor by `flow` (l/min) and `pressure` (bar)."
    )


class Motor(Datasheet):
    """A hydraulic motor."""

    max_pressure: float = reliopt.quantity("bar", gt=0, description="Highest pressure.")
    max_speed: float = reliopt.quantity("rpm", gt=0, description="Highest speed.")
    displacement: float = reliopt.quantity("l", gt=0, description="Volume swept in one revolution.")
    specific_torque: float = reliopt.quantity("N*m/bar", gt=0, description="Ideal torque for each bar.")
    mechanical_efficiency: float = reliopt.quantity(
        "", gt=0, le=1, description="Share of the ideal torque that reaches the shaft."
    )
    pressure_loss: reliopt.Curve = reliopt.curve(
        "speed", unit="bar", axis_units=("rpm",), ge=0, description="Pressure loss by `speed` (rpm)."
    )
    volumetric_efficiency: reliopt.Curve = reliopt.curve(
        "speed",
        "pressure",
        axis_units=("rpm", "bar"),
        ge=0,
        le=1,
        description="Volumetric efficiency by `speed` (rpm) and `pressure` (bar).",
    )
    stress: reliopt.Curve = _curve_of_flow_and_pressure(
        description="Stress factor by the motor's `flow` (l/min) and `pressure` (bar)."
    )

    @field_validator("displacement", mode="before")
    @classmethod
    def _for_one_revolution(cls, value: Any) -> Any:
        """Datasheets write 'cm^3/rev', which as a unit would be a volume for each angle."""
        return re.sub(r"/\s*(?:r|rev|revolution|turn|об)\s*$", "", value) if isinstance(value, str) else value
