import itertools
import math
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import brentq

from reliopt.study import load_study

STUDIES = Path(__file__).parents[3] / "studies"
MISSION = 1e6 / 1200 / 60
WINDING_RATES = {
    "B": 1e-3 * math.exp(0.073 * 20),
    "F": 1e-3 * math.exp(-0.078 * 5),
    "H": 1e-3 * math.exp(-0.085 * 30),
}


def test_the_motor_studys_front_and_reference_designs():
    study = load_study(STUDIES / "motor")
    designs = {
        (insulation, bearing): study.evaluate(insulation=insulation, bearing=bearing).metrics
        for insulation, bearing in itertools.product("BFH", range(6205, 6215))
    }
    front = {
        name
        for name, one in designs.items()
        if not any(
            other["cost"] < one["cost"] and other["reliability"] > one["reliability"]
            for other in designs.values()
        )
    }
    bearings = {"B": (6207, 6208, 6210), "F": range(6207, 6214), "H": (6212, 6213, 6214)}
    assert front == {(insulation, part) for insulation, parts in bearings.items() for part in parts}
    for name, cost, cost_std, reliability in [
        (("B", 6207), 2624.412, 588.745, 0.689232),
        (("F", 6209), 2666.645, 246.243, 0.868638),
        (("H", 6214), 2955.777, 87.759, 0.996919),
    ]:
        assert (designs[name]["cost"], designs[name]["cost_std"]) == pytest.approx((cost, cost_std), abs=5e-4)
        assert designs[name]["reliability"] == pytest.approx(reliability, abs=5e-7)


@pytest.mark.parametrize(
    ("classes", "bracket", "expected", "last_digit"),
    [("BF", (0.7, 0.93), 0.799, 1e-3), ("FH", (0.98, 0.9895), 0.9890, 1e-4)],
)
def test_where_the_cheapest_insulation_class_changes(classes, bracket, expected, last_digit):
    study = load_study(STUDIES / "motor-crossover")

    def cost(insulation, reliability):
        bearing = math.sqrt(reliability / math.exp(-WINDING_RATES[insulation] * MISSION))
        return study.evaluate(insulation=insulation, bearing_unreliability=1 - bearing).metrics["cost"]

    crossover = brentq(lambda level: cost(classes[0], level) - cost(classes[1], level), *bracket, xtol=1e-7)
    assert crossover == pytest.approx(expected, abs=last_digit / 2)


def test_in_service_planned_replacement_pays_for_small_bearings_and_always_cuts_downtime():
    study = load_study(STUDIES / "motor-service")
    ages = (7300, 21900, 87600)
    small, large = (
        [study.evaluate(insulation="F", bearing=bearing, replace_at=age).metrics for age in ages]
        for bearing in (6210, 6214)
    )
    assert np.argmin([design["cost"] for design in small]) == 1
    assert np.argmin([design["cost"] for design in large]) == 2
    assert np.all(np.diff([design["downtime"] for design in large]) > 0)
    assert large[2]["bearing_changes"] == 0
