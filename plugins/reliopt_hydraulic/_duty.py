"""Pressure, flow, power and stress in each phase of the duty cycle."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

import reliopt
from reliopt_hydraulic._datasheets import ElectricMotor, Motor, Phase, Pump

Floats: TypeAlias = NDArray[np.float64]
Mask: TypeAlias = NDArray[np.bool_]

_BAR_LITRES_A_MINUTE_IN_A_KW = 600
UNITS = {"speed": "rpm", "pressure": "bar", "flow": "l/min", "power": "kW"}
_ROUNDING = 1e-12
_TRIALS_AT_ONCE = 65_536


@dataclass(frozen=True)
class Duty:
    """A value for each phase. Flows, shaft power and stresses are those of one component."""

    hours: Floats
    speed: Floats
    pressure: Floats
    motor_flow: Floats
    pump_flow: Floats
    shaft_power: Floats
    drawn_power: Floats
    electric_motor_stress: Floats
    pump_stress: Floats
    motor_stress: Floats


def work_out(
    profile: Sequence[Phase],
    electric_motor: ElectricMotor,
    pump: Pump,
    motor: Motor,
    *,
    power_units: int,
    pumps_per_unit: int,
    motors: int,
) -> Duty:
    """Follow the load from the shaft back to the mains. Raises `Infeasible` at the first limit passed."""
    hours, speed, torque = np.abs([(phase.hours, phase.speed, phase.torque) for phase in profile]).T
    turning = (hours > 0) & (speed > 0)
    loaded = turning | ((hours > 0) & (torque > 0))

    _limit("motor", "speed", speed * loaded, motor.max_speed)
    loss = _read("motor", "pressure_loss", motor.pressure_loss, loaded, speed=speed)
    pressure = loaded * torque / motors / (motor.specific_torque * motor.mechanical_efficiency) + loss
    _limit("motor", "pressure", pressure, motor.max_pressure)
    _limit("pump", "pressure", pressure, pump.max_pressure)

    motor_flow = _needed_for(
        speed * motor.displacement * turning,
        "motor",
        "volumetric_efficiency",
        motor.volumetric_efficiency,
        speed=speed,
        pressure=pressure,
    )
    pump_flow = motor_flow * motors / (power_units * pumps_per_unit)
    _limit("pump", "flow", pump_flow, pump.max_flow)

    hydraulic_power = pumps_per_unit * pressure * pump_flow / _BAR_LITRES_A_MINUTE_IN_A_KW
    shaft_power = _needed_for(
        hydraulic_power, "pump", "efficiency", pump.efficiency, flow=pump_flow, pressure=pressure
    )
    _limit("electric motor", "power", shaft_power, electric_motor.max_power)
    drawn_power = _needed_for(
        power_units * shaft_power,
        "electric motor",
        "efficiency",
        electric_motor.efficiency,
        power=shaft_power,
    )

    if (holding := loaded & ~turning).any():
        reliopt.warn(
            f"phase {holding.argmax() + 1} holds a torque at no speed: leakage is not modelled, "
            "so it has no flow and draws no power"
        )
    return Duty(
        hours,
        speed,
        pressure,
        motor_flow,
        pump_flow,
        shaft_power,
        drawn_power,
        _read("electric motor", "stress", electric_motor.stress, loaded, power=shaft_power),
        _read("pump", "stress", pump.stress, loaded, flow=pump_flow, pressure=pressure),
        _read("motor", "stress", motor.stress, loaded, flow=motor_flow, pressure=pressure),
    )


def mean_energy(duty: Duty, horizon: float, downtimes: Floats) -> float:
    """The mean of the kWh drawn in each trial. The cycle waits while the drive is down."""
    times = np.cumsum(np.append(0.0, duty.hours))
    energies = np.cumsum(np.append(0.0, duty.hours * duty.drawn_power))
    total = 0.0
    for first in range(0, len(downtimes), _TRIALS_AT_ONCE):
        running = horizon - downtimes[first : first + _TRIALS_AT_ONCE]
        cycles = np.floor(running / times[-1])
        total += cycles.sum() * energies[-1] + np.interp(running - cycles * times[-1], times, energies).sum()
    return total / len(downtimes)


def _limit(component: str, quantity: str, values: Floats, limit: float) -> None:
    worst, unit = values.argmax(), UNITS[quantity]
    if values[worst] > limit * (1 + _ROUNDING):
        raise reliopt.Infeasible(
            f"phase {worst + 1}: {component} {quantity} is {values[worst]:.6g} {unit}, "
            f"above its max_{quantity} of {limit:g} {unit}",
            by=float(values[worst] / limit - 1),
        )


def _read(component: str, name: str, curve: reliopt.Curve, phases: Mask, **position: Floats) -> Floats:
    """A curve's value in these phases, and 0 in the others."""
    for axis, values in position.items():
        if (outside := phases & ~curve.covers(axis, values)).any():
            (low, high), unit = curve.span(axis), UNITS[axis]
            excess = np.where(outside, np.maximum(values - high, low - values), 0) / (high - low)
            worst = excess.argmax()
            raise reliopt.Infeasible(
                f"phase {worst + 1}: {component} {axis} is {values[worst]:.6g} {unit}, "
                f"outside its {name} curve, which runs from {low:g} to {high:g} {unit}",
                by=float(excess[worst]),
            )
    found = np.zeros(len(phases))
    try:
        if phases.any():
            found[phases] = curve(**{axis: values[phases] for axis, values in position.items()})
    except reliopt.InputError as error:
        raise reliopt.InputError(f"the {component}'s {name}: {error}") from error
    return found


def _needed_for(
    output: Floats, component: str, name: str, efficiency: reliopt.Curve, **position: Floats
) -> Floats:
    """What must go in for `output` to come out. Nothing is needed for nothing, whatever the efficiency."""
    working = output > 0
    share = _read(component, name, efficiency, working, **position)
    if (stalled := working & (share == 0)).any():
        phase = stalled.argmax()
        where = " and ".join(f"{axis} {values[phase]:.6g} {UNITS[axis]}" for axis, values in position.items())
        raise reliopt.Infeasible(f"phase {phase + 1}: the {component}'s {name} is 0 at {where}")
    needed: Floats = np.divide(output, share, out=np.zeros_like(output), where=working)
    return needed
