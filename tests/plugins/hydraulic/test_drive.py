import math
import tomllib
from pathlib import Path

import numpy as np
import pytest
from pydantic import ValidationError

import reliopt
from reliopt.life import exponential, fixed, weibull
from reliopt_hydraulic import Drive
from tests.simulation.helpers import within_error

STUDY = Path(__file__).parents[3] / "studies" / "hydraulic"
SHEETS = {
    "electric_motor": ("electric-motor-160.toml", weibull(90_000, 1.1)),
    "pump": ("pump-250.toml", weibull(37_000, 1.25)),
    "motor": ("motor-628.toml", weibull(68_000, 1.4)),
}
PROFILE_B = [(8, 240, 6200), (16, 360, 6200)]
TRIALS = 200_000


def drive(profile=PROFILE_B, **changes):
    inputs = {"power_units": 3, "motors": 2, "horizon": 87_600, "trials": 200}
    inputs["profile"] = [dict(zip(("hours", "speed", "torque"), phase, strict=True)) for phase in profile]
    for name, (file, life) in SHEETS.items():
        sheet = tomllib.loads((STUDY / file).read_text(encoding="utf-8"))
        inputs[name] = sheet | {"life": life} | changes.pop(name, {})
    return Drive(**inputs | changes)


def evaluate(*arguments, **changes):
    return drive(*arguments, **changes).evaluate(np.random.default_rng(0))


def test_the_first_phase_of_profile_b():
    point = evaluate().phases[0]
    found = (point.pressure, point.motor_flow, point.pump_flow, point.shaft_power, point.drawn_power)
    assert found == pytest.approx((326.19, 158.65, 105.77, 74.93, 233.09), abs=0.005)


@pytest.mark.filterwarnings("ignore:.*row of zeros")
@pytest.mark.parametrize(
    ("profile", "failures", "downtime", "deviation", "p95", "gigawatt_hours"),
    [
        ("profile-a.csv", (1.734, 3.036, 1.385), 28.42, 11.3, 48, 13.241),
        ("profile-b.csv", (2.447, 7.340, 3.096), 61.47, 15.6, 88, 26.285),
    ],
)
def test_the_papers_drive_matches_the_renewal_equation(
    profile, failures, downtime, deviation, p95, gigawatt_hours
):
    study = reliopt.load_study(STUDY)
    found = study.evaluate(power_units=3, motors=2, profile=profile, trials=TRIALS).models["drive"]
    for name, expected in zip(SHEETS, failures, strict=True):
        # Parts that wear fail more regularly than a Poisson process, whose variance is its mean.
        assert found[f"{name}_failures"] == within_error(expected, math.sqrt(expected / TRIALS), 5e-4)
    error = found["availability_se"] * 87_600
    assert found["downtime"] == within_error(downtime, error, 0.005)
    assert error * math.sqrt(TRIALS) == within_error(deviation, error, 0.05)
    assert found["downtime_p95"] == p95
    # The reference takes the mean power for the last, unfinished cycle: up to 600 kWh.
    assert found["energy"] == within_error(gigawatt_hours * 1e6, error * 334, 500 + 600)


def test_signs_are_ignored():
    assert evaluate([(8, -240, 6200), (16, 360, -6200)]) == evaluate()


@pytest.mark.parametrize("text", ["628 cm^3", "628 cc/rev", "0.628 l / revolution"])
def test_displacement_is_read_as_datasheets_write_it(text):
    assert drive(motor={"displacement": text}).motor.displacement == pytest.approx(0.628)


def test_a_standstill_neither_ages_nor_draws_power():
    # These curves would give a stress at rest, and would not reach down to it.
    sheets = {name: {"stress": 1} for name in SHEETS}
    sheets["motor"]["pressure_loss"] = {"speed": [100, 400], "values": [2, 20]}
    sheets["pump"] |= {"life": fixed(100), "repair": 2}
    sheets["motor"]["life"] = sheets["electric_motor"]["life"] = fixed(1e9)
    found = evaluate([(10, 240, 6200), (30, 0, 0)], horizon=4020, **sheets)
    assert (found.pump_failures, found.downtime) == (30, 20)
    assert found.energy == pytest.approx(1000 * found.phases[0].drawn_power)
    assert set(found.phases[1].model_dump(exclude={"hours"}).values()) == {0}


def test_energy_follows_the_phases_and_waits_during_a_repair():
    sheets = {name: {"life": fixed(1e9)} for name in SHEETS}
    sheets["motor"] = {"life": fixed(20), "stress": 1, "repair": {"remove": 2, "fit": "180 min"}}
    found = evaluate(horizon=39, **sheets)
    first, second = (point.drawn_power for point in found.phases)
    assert found.energy == pytest.approx((8 + 8) * first + (16 + 2) * second)


def test_holding_a_torque_draws_no_power_and_warns():
    with pytest.warns(reliopt.RelioptWarning, match="phase 2 holds a torque at no speed"):
        point = evaluate([(8, 240, 6200), (8, 0, 3880)]).phases[1]
    assert (point.pressure, point.pump_flow, point.drawn_power) == (pytest.approx(200), 0, 0)


@pytest.mark.filterwarnings("ignore:.*row of zeros")
def test_two_pumps_on_one_electric_motor_share_the_flow_and_add_their_power():
    single, double = evaluate(power_units=6).phases[0], evaluate(pumps_per_unit=2).phases[0]
    assert double.pump_flow == pytest.approx(single.pump_flow)
    assert double.shaft_power == pytest.approx(2 * single.shaft_power)


def test_a_spare_unit_leaves_little_but_the_motors_downtime():
    plain, spared = evaluate(trials=5000), evaluate(trials=5000, spare_units=1)
    assert spared.phases == plain.phases
    assert spared.motor_failures == pytest.approx(plain.motor_failures, abs=0.005)
    assert spared.downtime == pytest.approx(8 * spared.motor_failures, abs=0.02)


def test_a_spare_unit_agrees_with_the_cold_standby_formula():
    failing = {"life": exponential(1 / 200), "repair": exponential(1 / 20), "stress": 1}
    found = evaluate(
        [(8, 100, 3000)],
        electric_motor=failing,
        pump=failing,
        motor={"life": fixed(1e9)},
        power_units=1,
        spare_units=1,
        horizon=500_000,
        trials=50,
    )
    load = 2 / 200 * 20
    expected = (1 + load) / (1 + load + load**2 / 2)
    assert found.availability == within_error(expected, found.availability_se)


def test_proportional_hazards_scale_a_weibull_life_by_a_root_of_the_factor():
    hazards = evaluate(pump={"stress_model": "proportional", "stress": 2})
    assert hazards.downtime == pytest.approx(evaluate(pump={"stress": 2 ** (1 / 1.25)}).downtime)


@pytest.mark.parametrize(
    ("changes", "reason", "by"),
    [
        ({"motors": 1}, "phase 2: motor pressure is 654.375 bar, above its max_pressure of 350 bar", 0.87),
        ({"power_units": 1}, "phase 2: pump flow is 481.021 l/min, above its max_flow of 250", 0.924),
        ({"motor": {"max_speed": 300}}, "phase 2: motor speed is 360 rpm, above its max_speed of 300", 0.2),
        ({"pump": {"max_pressure": 330}}, "phase 2: pump pressure is 334.788 bar", 0.0145),
        ({"electric_motor": {"max_power": 100}}, "phase 2: electric motor power is 107.16 kW", 0.0716),
        (
            {"motor": {"pressure_loss": {"speed": [300, 400], "values": [0, 1]}}},
            "phase 1: motor speed is 240 rpm, outside its pressure_loss curve, which runs from 300 to 400",
            0.6,
        ),
        ({"pump": {"efficiency": 0}}, "phase 1: the pump's efficiency is 0 at flow 105.768 l/min", 1),
    ],
)
def test_a_drive_past_a_limit_is_infeasible(changes, reason, by):
    with pytest.raises(reliopt.Infeasible, match=reason) as caught:
        evaluate(**changes)
    assert caught.value.by == pytest.approx(by, rel=0.01)


def test_a_formula_that_leaves_its_range_is_named():
    with pytest.raises(
        reliopt.InputError, match=r"the pump's efficiency: the curve gives 1\.05.* at flow 105"
    ):
        evaluate(pump={"efficiency": lambda flow, pressure: flow / 100})


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"profile": [(-8, 240, 6200)]}, "hours"),
        ({"profile": [(0, 240, 6200)]}, "every phase of the profile has 0 hours"),
        ({"pump": {"repair": {"circuit": -2}}}, "pump.repair.circuit"),
        ({"horizon": -1}, "horizon"),
    ],
)
def test_bad_times_are_refused(changes, message):
    with pytest.raises(ValidationError, match=message):
        drive(**changes)


def test_the_report_gets_the_histogram():
    result = evaluate()
    (bars,) = drive().figures(result)[0].series
    assert np.dot(bars.x, bars.y) == pytest.approx(result.availability, abs=5 / 87_600)
