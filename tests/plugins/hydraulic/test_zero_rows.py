"""Efficiencies that rest on a row of zeros, which explain the paper's count of electric motor failures."""

import tomllib

import pytest

from reliopt.errors import redirect_warnings
from tests.plugins.hydraulic.test_drive import STUDY, evaluate

PROFILE_A = [(8, 50, 6000), (8, 150, 3000), (8, 300, 2000)]
TABLE = tomllib.loads((STUDY / "pump-250.toml").read_text(encoding="utf-8"))["efficiency"]


def heard(*arguments, **changes):
    messages = []
    with redirect_warnings(messages.append):
        result = evaluate(*arguments, **changes)
    return result, [message for message in messages if "row of zeros" in message]


def test_profile_a_warns_of_the_pump_and_holding_its_efficiency_gives_the_papers_count():
    interpolated, messages = heard(PROFILE_A, trials=50_000)
    assert interpolated.electric_motor_failures == pytest.approx(1.73, abs=0.02)
    assert "phase 1: the pump's flow of 22.86 l/min" in messages[0]

    held = TABLE | {"values": [TABLE["values"][1], *TABLE["values"][1:]]}
    result, messages = heard(PROFILE_A, trials=50_000, pump={"efficiency": held})
    assert result.electric_motor_failures == pytest.approx(1.25, abs=0.02)
    assert ["electric motor's power" in text for text in messages] == [True]


@pytest.mark.parametrize(
    ("speed", "warns"), [(74.9, True), (75, False), (75.1, False), (200, False), (0, False)]
)
def test_only_a_point_below_the_first_measured_row_warns(speed, warns):
    one_to_one = {
        "motor": {"displacement": 1, "volumetric_efficiency": 1},
        "electric_motor": {"efficiency": 0.9},
    }
    _, messages = heard([(8, speed, 1000 if speed else 0)], power_units=2, **one_to_one)
    assert bool(messages) == warns


def test_a_column_of_zeros_warns_too():
    table = {"speed": [0, 400], "pressure": [0, 340, 350], "values": [[0, 0.95, 0.95], [0, 0.95, 0.95]]}
    (message,) = heard(motor={"volumetric_efficiency": table})[1]
    assert "the motor's pressure" in message


@pytest.mark.parametrize(
    "changes",
    [
        {"trust_zero_rows": True},
        {"pump": {"efficiency": lambda flow, pressure: flow / 250}, "electric_motor": {"efficiency": 0.9}},
    ],
)
def test_a_trusted_table_and_a_formula_do_not_warn(changes):
    assert heard([(8, 50, 3000)], **changes)[1] == []
