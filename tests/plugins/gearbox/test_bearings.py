"""Bearings under a gearbox's duty, against ISO 281 by hand."""

import math

import pytest

import reliopt_motor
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


@pytest.mark.filterwarnings("ignore:.*if just large enough")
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


CATALOGUE = {"rating": 55.3, "static_rating": 31.5, "f0": 13, "fatigue_limit": 1.34, "mean_diameter": 72.5}
OIL = {"viscosity": 20, "cleanliness": 0.5}
THRUST = [LOADS[0] | {"axial_load": 4}, LOADS[1] | {"axial_load": 1}]


def oiled(own=(), **changes):
    inputs = {"duty": DUTY, "loads": THRUST, "average_speed": 50, **changes}
    row = {"name": "input", **CATALOGUE, **dict(own)}
    return Bearings(bearings=[{key: value for key, value in row.items() if value}], **inputs)


@pytest.mark.parametrize("bearings", [oiled(**OIL), oiled(OIL), oiled(OIL, viscosity=5)])
def test_axial_loads_and_a_iso_are_those_of_one_bearing_under_the_same_duty(bearings):
    speed = 1.3e8 / 2000 / 60
    duty = rows(share=[4 / 13, 9 / 13], load=[10, 2], axial_load=[4, 1], speed=[speed, speed])
    alone = reliopt_motor.Bearing(**CATALOGUE, **OIL, duty=duty).evaluate()
    assert bearings.evaluate().life.b_life(0.1) == pytest.approx(alone.b_life(0.1))


def test_the_required_rating_counts_a_iso():
    required = oiled(**OIL, bearing_reliability=0.99).evaluate().required_ratings["input"]
    assert oiled({"rating": required}, **OIL).evaluate().reliability == pytest.approx(0.99)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"viscosity": 20}, "bearing 'input': a_ISO needs cleanliness"),
        ({**OIL, "average_speed": None}, "give average_speed"),
        ({**OIL, "own": {"f0": None}}, "bearing 'input': an axial load needs f0"),
    ],
)
def test_missing_catalogue_data_is_named_with_its_bearing(changes, message):
    with pytest.raises(ValueError, match=message):
        oiled(**changes)


@pytest.mark.parametrize(
    ("loads", "message"),
    [((26, 2), "bearing 'input' carries 26 kN"), ((10, 0.3), "'input' carries only 0.3 kN")],
)
def test_each_gear_is_held_to_the_range_of_loads_though_the_equivalent_load_is_within_it(loads, message):
    changed = [row | {"load": load} for row, load in zip(LOADS, loads, strict=False)]
    with listening() as heard:
        model(loads=[*changed, *LOADS[2:]]).evaluate()
    assert len(heard) == 1
    assert message in heard[0]
