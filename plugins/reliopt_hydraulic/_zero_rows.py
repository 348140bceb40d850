"""Operating points whose efficiency rests on a table's row of zeros.

Tables often start with zeros at no flow, which nobody measured. Between that row and the next the efficiency
is proportional to the flow, so the power that goes in stays at the next row's, however little comes out.
"""

from __future__ import annotations

import math

import numpy as np

import reliopt
from reliopt_hydraulic._datasheets import ElectricMotor, Motor, Pump
from reliopt_hydraulic._duty import UNITS, Duty, Floats, Mask

_NUDGE = 1e-6  # past the point, so that one which lies on the first measured row does not count


def warn_of_zero_rows(duty: Duty, electric_motor: ElectricMotor, pump: Pump, motor: Motor) -> None:
    turning, working = duty.motor_flow > 0, duty.shaft_power > 0
    _check("pump", "efficiency", pump.efficiency, working, flow=duty.pump_flow, pressure=duty.pressure)
    _check("electric motor", "efficiency", electric_motor.efficiency, working, power=duty.shaft_power)
    volumetric = motor.volumetric_efficiency
    _check("motor", "volumetric_efficiency", volumetric, turning, speed=duty.speed, pressure=duty.pressure)


def _check(component: str, name: str, curve: reliopt.Curve, phases: Mask, **position: Floats) -> None:
    point = {axis: values[phases] for axis, values in position.items()}
    for axis, values in point.items():
        if len(found := np.flatnonzero(_leans_on_zero(curve, axis, point))):
            first = found[0]
            reliopt.warn(
                f"phase {np.flatnonzero(phases)[first] + 1}: the {component}'s {axis} of {values[first]:.4g} "
                f"{UNITS[axis]} lies between a row of zeros and the first measured row, so its {name} of "
                f"{curve(**point)[first]:.3g} is a guess, and likely low. Give the table a row there, or set "
                "trust_zero_rows = true"
            )
            return


def _leans_on_zero(curve: reliopt.Curve, axis: str, point: dict[str, Floats]) -> Mask:
    """Whether a table starts at zero along `axis`, and runs straight from there to beyond each point."""
    low, high = curve.span(axis)
    if math.isinf(low) or not len(point[axis]):
        return np.zeros(0, dtype=bool)
    reach = np.minimum((point[axis] - low) * (1 + _NUDGE), high - low)
    start, near_start, beyond = (curve(**point | {axis: low + part * reach}) for part in (0, 1 / 64, 1))
    return np.asarray((start == 0) & np.isclose(64 * near_start, beyond, rtol=1e-10, atol=0))
