"""Bearings under a gearbox's duty, against ISO 281 by hand."""

import math

import pytest

from reliopt_gearbox import Bearings
from tests.plugins.gearbox.helpers import listening, rows

# The input shaft turns 4e7 times in low and 9e7 times in top.
DUTY = {
    "gears": rows(name=["low", "top"], ratio=[4, 1]),
    "routes": [{"name": "road", "low": 0.1, "top": 0.9}],
    "distance": 1e5,
    "revolutions_per_km": 1000,
}
LOADS = rows(
    bearing=["input", "input", "output", "output"],
    gear=["low", "top"] * 2,
    load=[10, 2, 20, 0],
    speed_ratio=[1, 1, 0.25, 1],
)


def model(ratings=(50, 60), **changes):
    bearings = rows(name=["input", "output"], kind=["ball", "roller"], rating=ratings)
    return Bearings(**{"duty": DUTY, "bearings": bearings, "loads": LOADS, **changes})


def test_equivalent_loads_are_weighted_by_revolutions():
    result = model().evaluate()
    assert result.revolutions == pytest.approx({"input": 1.3e8, "output": 1e8})
    ball, roller = ((4 * 10**3 + 9 * 2**3) / 13) ** (1 / 3), 20 * 0.1**0.3
    assert result.equivalent_loads == pytest.approx({"input": ball, "output": roller})
    assert result.required_ratings == pytest.approx(
        {"input": ball * 130 ** (1 / 3), "output": roller * 100**0.3}
    )
    assert result.l10_distances["input"] == pytest.approx((50 / ball) ** 3 / 130 * 1e5)


@pytest.mark.parametrize(("reliability", "life_factor"), [(0.95, 0.64), (0.99, 0.25), (0.999, 0.093)])
def test_required_ratings_follow_the_standards_life_factors(reliability, life_factor):
    ratings = [model(bearing_reliability=r).evaluate().required_ratings["input"] for r in (0.9, reliability)]
    assert (ratings[0] / ratings[1]) ** 3 == pytest.approx(life_factor, rel=0.01)


def test_the_required_ratings_give_the_required_reliability():
    required = model((None, None), bearing_reliability=0.98).evaluate()
    assert (required.reliability, required.life) == (None, None)
    result = model(tuple(required.required_ratings.values()), average_speed=50).evaluate()
    assert result.reliabilities == pytest.approx({"input": 0.98, "output": 0.98})
    assert result.reliability == pytest.approx(0.98**2)
    assert result.life.reliability(1e5 / 50) == pytest.approx(0.98**2)


def test_a_torque_spectrum_and_a_load_factor_scale_the_load():
    base = model().evaluate().equivalent_loads["input"]
    varying = model(loads=[row | {"spectrum": "uniform"} for row in LOADS], load_factor=1.5).evaluate()
    assert varying.equivalent_loads["input"] == pytest.approx(1.5 * base * 0.25 ** (1 / 3), rel=1e-3)


def test_a_bearing_without_load_never_fails():
    result = model(loads=[row | {"load": 0} for row in LOADS], average_speed=50).evaluate()
    assert (result.reliability, result.life.reliability(1e9)) == (1, 1)
    assert result.l10_distances["input"] == math.inf


def test_the_figure_sets_chosen_ratings_beside_required_ones():
    bearings = model((50, None))
    required, chosen = bearings.figures(bearings.evaluate())[0].series
    assert (list(required.x), list(chosen.y)) == (["input", "output"], [50])


@pytest.mark.parametrize(
    ("changes", "message"),
    [({"ratings": (10, 60)}, "static rating"), ({"bearing_reliability": 0.5}, "covers")],
)
def test_leaving_the_standards_range_gives_a_warning(changes, message):
    with listening() as heard:
        model(**changes).evaluate()
    assert message in heard[0]


@pytest.mark.parametrize(
    ("loads", "message"),
    [
        (LOADS[:-1], "bearing 'output' has no row for gear top"),
        ([*LOADS, LOADS[0]], "'input' in gear 'low' is listed 2 times"),
        ([*LOADS, LOADS[0] | {"gear": "tpo"}], "no gear 'tpo'"),
        ([*LOADS, LOADS[0] | {"bearing": "pilot"}], "no bearing 'pilot'"),
    ],
)
def test_bad_loads_are_refused(loads, message):
    with pytest.raises(ValueError, match=message):
        model(loads=loads)
