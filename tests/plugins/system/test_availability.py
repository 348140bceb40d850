import math

import numpy as np
import pytest
from pydantic import ValidationError

import reliopt
from reliopt.life import exponential, fixed, weibull
from reliopt_system import Availability
from tests.simulation.helpers import within_error


def evaluate(*blocks, **inputs):
    return Availability(blocks=list(blocks), **inputs).evaluate(np.random.default_rng(0))


def test_one_exponential_unit():
    unit = {"name": "unit", "life": exponential(1 / 100), "repair": exponential(1 / 10)}
    found = evaluate(unit, horizon=50, trials=500_000)
    assert found.availability == within_error(0.925552, found.availability_se)


@pytest.mark.parametrize(
    ("standby", "inputs", "expected"),
    [
        ("active", {}, 0.993572),
        ("active", {"crews": 1}, 0.987266),
        ("cold", {"crews": 1}, 0.991093),
        ("active", {"crews": 1, "stop_when_down": False}, 0.986646),
    ],
)
def test_two_of_three(standby, inputs, expected):
    units = {"name": "units", "life": exponential(1 / 1000), "repair": exponential(1 / 50)}
    found = evaluate(
        units | {"count": 3, "needed": 2, "standby": standby}, horizon=8760, trials=50_000, **inputs
    )
    assert found.availability == within_error(expected, found.availability_se)


def test_eight_weibull_units_in_series():
    rows = [("a", 3, 70_000, 1.1, 3), ("b", 3, 30_000, 1.25, 4), ("c", 2, 50_000, 1.4, 8)]
    blocks = (
        {"name": name, "count": count, "needed": count, "life": weibull(scale, shape), "repair": repair}
        for name, count, scale, shape, repair in rows
    )
    found = evaluate(*blocks, horizon="10 yr", trials=200_000, stop_when_down=False)
    assert found.downtime == within_error(73.36, found.availability_se * 87_600, 0.005)
    assert found.outages == within_error(15.88, math.sqrt(15.88 / 200_000), 0.005)


PUMP = {"name": "feed pump", "life": fixed(100), "repair": 10}
FAN = {"name": "fan", "life": fixed(1e6), "repair": 10, "replace_at": 70, "replace_time": 1}


def test_each_block_has_its_own_account():
    model = Availability(blocks=[PUMP, FAN], horizon=200, trials=2)
    found = model.evaluate(np.random.default_rng(0))
    assert (found.downtime, found.downtime_p95, found.outages, found.failures) == (12, 12, 3, 1)
    assert found.block_failures == {"feed pump": 1, "fan": 0}
    assert found.block_planned == {"feed pump": 0, "fan": 2}
    assert found.block_parts_used == {"feed pump": 1, "fan": 2}
    assert found.block_downtime == {"feed pump": 10, "fan": 2}
    assert found.outage_share == {"feed pump": 1 / 3, "fan": 2 / 3}
    _, by_block, histogram = (figure.series[0] for figure in model.figures(found))
    assert (histogram.x, histogram.y, list(by_block.y)) == ((0.94,), (1,), [10, 2])


def test_a_profile_stresses_the_block_that_it_names_and_waits_while_the_system_is_down():
    profile = [
        {"phase": 1, "Hours (min)": 3000, "Feed_Pump": 2, "note": "2nd shift"},
        {"phase": 2, "Hours (min)": 600, "Feed_Pump": 0, "note": "night"},
    ]
    # Each cycle is 50 h of running, a repair of 10 h, and then the whole night.
    found = evaluate(PUMP, FAN | {"replace_at": math.inf}, horizon=195, profile=profile)
    assert found.downtime == pytest.approx(10 + 10 + 5)


@pytest.mark.parametrize(
    ("change", "inputs", "message"),
    [
        ({"count": 2, "needed": 3}, {}, "'feed pump' has needed = 3, above its count of 2"),
        ({"repair": -1}, {}, "blocks.0.repair"),
        ({"replace_at": -1, "replace_time": 1}, {}, "blocks.0.replace_at"),
        ({"replace_at": math.nan, "replace_time": 1}, {}, "blocks.0.replace_at"),
        ({"replace_at": 50}, {}, "needs replace_time"),
        ({"spares": 1}, {}, "needs the lead_time"),
        ({"lead_time": 100}, {}, "needs spares"),
        ({"name": "fan"}, {}, "2 blocks are called 'fan'"),
        ({}, {"profile": [{"hours": 8, "feed pmup": 2}]}, "names no block; did you mean 'feed pump'"),
        ({}, {"profile": [{"hours": 8}, {"hours": -1}]}, "row 2, column 'hours': found -1"),
        ({}, {"profile": [{"hours": 8, "fan": -1}]}, "row 1, column 'fan': found -1"),
        ({}, {"profile": [{"hours": 8, "fan": 1}, {"hours": 8}]}, "row 2, column 'fan'"),
        ({}, {"profile": [{"hours": 0, "fan": 1}]}, "more than 0 hours"),
        ({}, {"profile": [{"fan": 1}]}, "no column 'hours'"),
    ],
)
def test_bad_input_is_refused_before_any_trial(change, inputs, message):
    with pytest.raises(ValidationError, match=message):
        Availability(blocks=[PUMP | change, FAN], horizon=100, **inputs)


def test_a_life_so_short_that_a_trial_would_never_end():
    with pytest.raises(reliopt.InputError, match=r"feed pump: .* would never end"):
        evaluate(PUMP | {"life": fixed(1e-9), "repair": 0}, horizon=8760)


def test_the_caveats_name_only_what_the_plant_takes_for_granted():
    pumps = {"name": "pumps", "life": exponential(1 / 900), "repair": 8, "count": 2, "standby": "cold"}
    said = " ".join(Availability(blocks=[pumps], horizon=100).caveats(None))
    for words in (
        "several units of 'pumps'",
        "always starts",
        "a crew or a spare",
        "as new",
        "plant is down",
    ):
        assert words in said
    wary = pumps | {
        "beta_factor": 0.1,
        "start_failure": 0.02,
        "spares": 1,
        "lead_time": 50,
        "restoration": 0.5,
    }
    assert Availability(blocks=[wary], horizon=100, crews=1, stop_when_down=False).caveats(None) == []
