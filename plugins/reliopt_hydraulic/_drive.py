"""The model `hydraulic.drive`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Self

import numpy as np
from pydantic import Field, model_validator

import reliopt
from reliopt.simulation import Block, Part, System, simulate
from reliopt_hydraulic._datasheets import Datasheet, ElectricMotor, Motor, Phase, Pump
from reliopt_hydraulic._duty import Duty, Floats, mean_energy, work_out
from reliopt_hydraulic._zero_rows import warn_of_zero_rows


class OperatingPoint(reliopt.Outputs):
    """The state of the drive in one phase."""

    hours: float = reliopt.quantity("h", description="Length of the phase.")
    pressure: float = reliopt.quantity("bar", description="Pressure in the circuit.")
    motor_flow: float = reliopt.quantity("l/min", description="Flow through one hydraulic motor.")
    pump_flow: float = reliopt.quantity("l/min", description="Flow from one pump.")
    shaft_power: float = reliopt.quantity("kW", description="Power at the shaft of one electric motor.")
    drawn_power: float = reliopt.quantity("kW", description="Power that the whole drive draws.")
    electric_motor_stress: float = Field(description="Stress factor of the electric motors.")
    pump_stress: float = Field(description="Stress factor of the pumps.")
    motor_stress: float = Field(description="Stress factor of the hydraulic motors.")


class DriveResult(reliopt.AvailabilityOutputs):
    """Means over the trials, for the whole horizon."""

    electric_motor_failures: float = Field(description="Failures of all the electric motors.")
    pump_failures: float = Field(description="Failures of all the pumps.")
    motor_failures: float = Field(description="Failures of all the hydraulic motors.")
    energy: float = reliopt.quantity("kWh", description="Electric energy drawn.")
    phases: list[OperatingPoint] = Field(description="The operating point in each phase of the profile.")


class Drive(reliopt.Evaluator):
    """Availability, failures and energy of a hydraulic drive under a repeated duty cycle.

    Power units, each an electric motor and its pumps, feed hydraulic motors on one shaft. A design that
    passes a limit of a datasheet, or leaves one of its curves, is infeasible.
    """

    profile: list[Phase] = Field(min_length=1, description="The duty cycle, which repeats.")
    electric_motor: ElectricMotor = Field(description="Datasheet of the electric motors.")
    pump: Pump = Field(description="Datasheet of the pumps.")
    motor: Motor = Field(description="Datasheet of the hydraulic motors.")
    power_units: int = reliopt.quantity("", ge=1, le=500, description="Power units that run.")
    pumps_per_unit: int = reliopt.quantity(
        "", default=1, ge=1, le=50, description="Pumps on each electric motor."
    )
    motors: int = reliopt.quantity("", ge=1, le=1000, description="Hydraulic motors on the shaft.")
    spare_units: int = reliopt.quantity(
        "", default=0, ge=0, le=500, description="Further power units in cold standby."
    )
    horizon: float = reliopt.quantity("h", gt=0, le=1e9, description="Time that one trial covers.")
    trials: int = reliopt.quantity(
        "", default=1000, ge=1, le=100_000_000, description="Number of histories to simulate."
    )
    trust_zero_rows: bool = Field(
        default=False,
        description="Set it if an efficiency does fall straight to a table's row of zeros. Otherwise a run "
        "warns of a phase between that row and the next.",
    )

    @model_validator(mode="after")
    def _cycle_takes_time(self) -> Self:
        if not any(phase.hours for phase in self.profile):
            raise ValueError("every phase of the profile has 0 hours")
        return self

    def evaluate(self, rng: np.random.Generator) -> DriveResult:
        duty = work_out(
            self.profile,
            self.electric_motor,
            self.pump,
            self.motor,
            power_units=self.power_units,
            pumps_per_unit=self.pumps_per_unit,
            motors=self.motors,
        )
        if not self.trust_zero_rows:
            warn_of_zero_rows(duty, self.electric_motor, self.pump, self.motor)
        histories = simulate(self._system(duty), self.trials, rng)
        columns = {name: getattr(duty, name).tolist() for name in OperatingPoint.model_fields}
        return DriveResult.of(
            histories,
            electric_motor_failures=histories.failures["electric_motor"],
            pump_failures=histories.failures["pump"],
            motor_failures=histories.failures["motor"],
            energy=mean_energy(duty, self.horizon, histories.trial_downtimes),
            phases=[
                OperatingPoint(**{name: values[index] for name, values in columns.items()})
                for index in range(len(self.profile))
            ],
        )

    def _system(self, duty: Duty) -> System:
        power_units = Block(
            name="power units",
            parts=[
                _part("electric_motor", self.electric_motor, duty.electric_motor_stress),
                _part("pump", self.pump, duty.pump_stress, self.pumps_per_unit),
            ],
            count=self.power_units + self.spare_units,
            needed=self.power_units,
            standby="cold",
        )
        motors = Block(
            name="motors",
            parts=[_part("motor", self.motor, duty.motor_stress)],
            count=self.motors,
            needed=self.motors,
        )
        return System(blocks=[power_units, motors], horizon=self.horizon, phase_hours=duty.hours.tolist())

    def caveats(self, result: DriveResult) -> Sequence[str]:
        found = [
            "Components fail independently, and each is replaced by a new one at once: no repair waits for "
            "a crew or a part.",
            "Valves, hoses, filters and the oil never fail, and a standstill counts as available time.",
        ]
        if self.spare_units:
            found.append("A spare power unit does not age, and always starts.")
        if self.trust_zero_rows:
            found.append("Below a table's first measured row, an efficiency falls straight to zero.")
        return found

    def figures(self, result: DriveResult) -> Sequence[reliopt.Figure]:
        phases = [f"phase {number}" for number in range(1, len(result.phases) + 1)]
        stresses = {
            "electric motors": [point.electric_motor_stress for point in result.phases],
            "pumps": [point.pump_stress for point in result.phases],
            "hydraulic motors": [point.motor_stress for point in result.phases],
        }
        return [
            result.spread_figure(
                f"Downtime: mean {result.downtime:.4g} h, 95% within {result.downtime_p95:.4g} h."
            ),
            reliopt.Figure(
                title="Stress in each phase",
                series=[
                    reliopt.Series(kind="bars", name=name, x=phases, y=y) for name, y in stresses.items()
                ],
                y=reliopt.Axis(label="stress factor"),
            ),
        ]


def _part(name: str, sheet: Datasheet, stress: Floats, count: int = 1) -> Part:
    return Part(
        name=name,
        life=sheet.life,
        repair=list(sheet.repair.values()),
        count=count,
        stress=stress.tolist(),
        stress_model=sheet.stress_model,
    )
