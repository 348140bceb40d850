"""Duty, allocation, capacity, and reliability at a given torque."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reliopt_gearbox import Allocation, AllowableStress, Capacity, Reliability
from tests.plugins.gearbox.helpers import (
    NAMES,
    ROUTES,
    TORQUE_RATIOS,
    duty,
    gearbox,
    in_order,
    known_pairs,
    listening,
    pairs,
    route_rows,
    rows,
)

OTHERS = rows(name=["coupling", "bearing", "seal", "shift"], count=[3, 5, 2, 1])
METHODS = ("miner", "levels")
pytestmark = pytest.mark.filterwarnings("ignore:the method 'levels'")


def capacity(**changes):
    return Capacity(**gearbox(**changes)).evaluate()


def reliability(input_torque, **changes):
    return Reliability(**gearbox(input_torque=input_torque, **changes)).evaluate()


def test_reference_stresses_and_capacities():
    with listening() as heard:
        result = capacity(method="levels")
    assert in_order(result.stresses) == pytest.approx([1362, 1785, 1652, 1430, 1163, 1163, 1872], abs=0.5)
    assert in_order(result.capacities) == pytest.approx([1091, 488, 608, 729, 564, 749, 759], abs=0.5)
    assert (result.limiting_pair, result.capacity) == ("1", result.capacities["1"])
    assert len(heard) == 1


def test_the_papers_pinion_torques_follow_from_its_input_torques():
    known = [row | {"torque_ratio": ratio} for row, ratio in zip(known_pairs(), TORQUE_RATIOS, strict=True)]
    result = Capacity(pairs=known).evaluate()
    assert in_order(result.pinion_torques) == pytest.approx(
        [1000, 1200, 1100, 1367, 950, 600, 1250], rel=0.002
    )
    assert (result.limiting_pair, result.capacity, result.mass) == ("4", 659, None)


def test_cycles_follow_from_distance_and_ratios():
    cycles = capacity(duty=duty(mix={"mountain": 1})).cycles
    assert cycles["1"] == pytest.approx(1e6 * 0.02 * 1592 * 6.7 / 1.608)
    assert cycles["5"] == pytest.approx(1e6 * 0.12 * 1592)
    turns = 0.02 * 6.7 + 0.1 * 3.9 + 0.25 * 2.3 + 0.3 * 1.441 + 0.12 * 0.727 + 0.002 * 6.3
    assert cycles["0"] == pytest.approx(1e6 * 1592 * turns)


@pytest.mark.parametrize("method", METHODS)
def test_more_mountain_driving_lowers_the_capacity_of_the_low_gears(method):
    results = [
        capacity(method=method, duty=duty(mix={"mountain": part, "highway": 100 - part}))
        for part in (10, 50, 90)
    ]
    for name in ("1", "2", "3"):
        assert results[0].capacities[name] > results[1].capacities[name] > results[2].capacities[name]


def test_a_remainder_a_hair_below_zero_is_a_share_of_zero():
    mix = {"mountain": 0.8, "flat": 0.2}
    assert capacity(duty=duty(mix=mix | {"highway": 1 - 0.8 - 0.2})) == capacity(duty=duty(mix=mix))


def test_only_the_shape_of_a_measured_record_counts():
    peaks = {
        "1": 4824,
        "2": 4630,
        "3": 1987,
        "4": 820,
        "5": 710,
        "R": 4900,
    }  # the paper's, on the output shaft
    records = {
        name: {"torque_samples": rows(torque=[peak, peak / 2, peak / 2, 0])} for name, peak in peaks.items()
    }
    shapes = {name: {"spectrum": rows(torque=[2, 1, 0], share=[25, 50, 25])} for name in peaks}
    table = pairs({name: {"spectrum": name} for name in peaks})
    measured, tabled = (capacity(pairs=table, spectra=spectra).capacities for spectra in (records, shapes))
    assert measured == pytest.approx(tabled)


def test_a_gear_that_is_never_used_is_rated_for_its_static_strength():
    forward = {"only": (10, 10, 20, 20, 20, 20, None)}
    result = capacity(duty=duty(routes=route_rows(forward), mix=None), pair_reliability=0.9)
    assert result.stresses["R"] == pytest.approx(1.6 * 1300)


def single_stage(**changes):
    return {
        "pairs": [{"name": "final", "width": 40, "ratio": 3, "torque_ratio": 1, "spectrum": "constant"}],
        "duty": duty(
            gears=[{"name": "on", "ratio": 3, "pairs": "final"}], routes=[{"name": "all", "on": 1}], mix=None
        ),
        "centre_distance": 100,
        "pair_reliability": 0.9,
        **changes,
    }


def test_another_layout_against_the_formula_by_hand():
    result = capacity(**single_stage())
    assert result.capacity == pytest.approx(1300**2 * 50**2 * 40 * 3 / (2000 * 1.3 * 360**2 * 4))
    assert result.mass == pytest.approx(7850 * math.pi / 4 * (0.05**2 + 0.15**2) * 0.04)


@pytest.mark.parametrize("method", METHODS)
def test_a_pair_behind_a_splitter_sees_both_torques(method):
    split = duty(
        gears=rows(name=["high", "low"], ratio=[3, 6], pairs=["final", "final"]),
        routes=[{"name": "all", "high": 0.9, "low": 0.1}],
        mix=None,
        distance=1e4,
    )
    doubled = [{"pair": "final", "gear": "low", "torque_ratio": 2}]
    result = capacity(**single_stage(duty=split, torque_ratios=doubled, method=method))
    expected = AllowableStress(
        spectrum=rows(torque=[1, 2], share=[0.9, 0.1]),
        cycles=1e4 * 1592 * 3,
        reliability=0.9,
        stress_10=1300,
        stress_90=1650,
        method=method,
    ).evaluate()
    assert result.stresses["final"] == pytest.approx(expected.stress)
    assert result.pinion_torques["final"] == pytest.approx(2 * result.capacity)


def test_a_pair_may_have_its_own_steel_spectrum_and_width():
    base = capacity()
    changed = capacity(
        pairs=pairs({"1": {"stress_10": 1430, "stress_90": 1815}, "2": {"spectrum": "measured"}}),
        spectra={"measured": {"torque_samples": [{"torque": 4630}]}},
        widths={"3": 62},
    )
    assert changed.capacities["1"] == pytest.approx(1.21 * base.capacities["1"])
    assert changed.capacities["2"] == capacity(pairs=pairs({"2": {"spectrum": "constant"}})).capacities["2"]
    assert changed.capacities["3"] == pytest.approx(2 * base.capacities["3"])
    assert changed.capacities["0"] == base.capacities["0"]


def test_eighteen_elements_share_equally():
    result = capacity(pair_reliability=None, reliability=0.9, elements=OTHERS)
    assert list(result.allocated.values()) == pytest.approx([0.9 ** (1 / 18)] * 11)


def test_seven_pairs_at_099_make_0932():
    result = Allocation(elements=[{"name": "pair", "count": 7, "reliability": 0.99}]).evaluate()
    assert result.reliability == pytest.approx(0.932, abs=5e-4)


def test_weights_share_what_own_reliabilities_leave():
    elements = [{"name": "a", "weight": 3}, {"name": "b", "count": 2}, {"name": "c", "reliability": 0.95}]
    result = Allocation(elements=elements, reliability=0.9).evaluate()
    assert result.allocated == pytest.approx({"a": (0.9 / 0.95) ** 0.6, "b": (0.9 / 0.95) ** 0.2, "c": 0.95})
    assert result.reliability == pytest.approx(0.9)


@pytest.mark.parametrize("method", METHODS)
def test_reliability_at_a_pairs_capacity_is_the_one_asked_for(method):
    for name, torque in capacity(method=method).capacities.items():
        assert reliability(torque, method=method).reliabilities[name] == pytest.approx(0.99, abs=1e-10)


def test_a_known_capacity_stands_for_the_geometry_in_reverse_too():
    rated = capacity().capacities
    known = pairs({name: {"capacity": rated[name], "ratio": None} for name in NAMES})
    found = reliability(450, pairs=known, centre_distance=None, widths={"1": 50})
    assert found.reliabilities == pytest.approx(reliability(450, widths={"1": 50}).reliabilities)


def test_the_other_elements_count_with_their_share():
    result = reliability(300, pair_reliability=None, reliability=0.9, elements=OTHERS)
    assert result.gear_reliability == pytest.approx(math.prod(result.reliabilities.values()))
    assert result.reliability == pytest.approx(result.gear_reliability * 0.9 ** (11 / 18))
    assert result.limiting_pair == "1"


@settings(derandomize=True, deadline=None, max_examples=30)
@given(st.sampled_from(METHODS), st.floats(150, 500), st.floats(1e4, 1e6), st.floats(1.01, 1.5))
def test_reliability_falls_as_torque_or_distance_rises(method, torque, distance, rise):
    base, loaded, older = (
        reliability(torque * more, method=method, duty=duty(distance=distance * further)).reliability
        for more, further in ((1, 1), (rise, 1), (1, rise))
    )
    assert loaded < base
    assert older <= base


def test_figures_show_every_pair():
    model = Capacity(**gearbox())
    result = model.evaluate()
    bars, line = model.figures(result)[0].series
    assert dict(zip(bars.x, bars.y, strict=True)) == result.capacities
    assert set(line.y) == {result.capacity}
    reverse = Reliability(**gearbox(input_torque=400))
    assert tuple(reverse.figures(reverse.evaluate())[0].series[0].x) == NAMES


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"duty": duty(mix={"mountian": 1})}, "no route 'mountian'; did you mean 'mountain'"),
        ({"duty": duty(mix={"flat": 0.5, "highway": 0.4})}, "shares in mix add up to 0.9"),
        ({"duty": duty(mix={"flat": 1.1, "highway": -0.1})}, "greater than or equal to 0"),
        ({"duty": duty(mix=None)}, "give `mix`"),
        ({"duty": duty(routes=route_rows(ROUTES | {"flat": (10,) * 7}))}, "row 2: .*'flat' add up to 70"),
        ({"duty": duty(routes=route_rows(ROUTES | {"flat": (-5, 105, 0, 0, 0, 0, 0)}))}, "gear 'I' has -5"),
        ({"duty": duty(routes=[{"name": "flat", "I": 1}])}, "no column 'II'"),
        ({"duty": duty(routes=route_rows(ROUTES) * 2)}, "'mountain' is listed 2 times"),
        ({"duty": None}, "pair '0' cannot be rated without duty"),
        ({"stress_10": 1700}, r"stress_10 \(1700\) must be below stress_90"),
        ({"pairs": pairs({"3": {"stress_90": 1200}})}, "pair '3': stress_10"),
        ({"pairs": pairs()[:-1]}, "gear 'R' .*no pair 'R'"),
        ({"pairs": [*pairs(), pairs()[0] | {"name": "X"}]}, "pair 'X' is not among the `pairs` of any gear"),
        ({"pairs": [*pairs(), pairs()[0]]}, "'0' is listed 2 times"),
        ({"pairs": pairs({"2": {"spectrum": "hevy"}})}, "did you mean 'heavy'"),
        ({"pairs": pairs({"2": {"ratio": None}})}, "pair '2' cannot be rated without ratio"),
        ({"pairs": pairs({"2": {"width": None}})}, "pair '2' cannot be rated without width"),
        ({"pairs": pairs({"2": {"width": None, "capacity": 700}})}, "not the width at which it holds"),
        ({"centre_distance": None}, "without centre_distance"),
        ({"widths": {"7": 30}}, "widths: there is no pair '7'"),
        ({"torque_ratios": [{"pair": "1", "gear": "II", "torque_ratio": 2}]}, "no loaded pair '1'"),
        ({"pair_reliability": None}, "give `reliability` or `pair_reliability`"),
        ({"elements": OTHERS}, "the element 'coupling' has none of its own"),
        ({"reliability": 0.95}, "have 0.932065 together, so the whole cannot reach 0.95"),
    ],
)
def test_bad_input_is_refused_before_anything_is_evaluated(changes, message):
    with pytest.raises(ValueError, match=message):
        Capacity(**gearbox(**changes))
