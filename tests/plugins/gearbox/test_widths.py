"""Harmonisation and sizing."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import reliopt
from reliopt_gearbox import Capacity, Harmonise, Reliability, Size
from tests.plugins.gearbox.helpers import (
    BUILT_CAPACITIES,
    BUILT_WIDTHS,
    NAMES,
    gearbox,
    in_order,
    known_pairs,
    pairs,
)

pytestmark = pytest.mark.filterwarnings("ignore:the method 'levels'")


def test_reference_widths_for_750():
    result = Harmonise(pairs=known_pairs(), input_torque=750).evaluate()
    exact = [26.25, 44.24, 35.14, 27.39, 31.30, 29.55, 55.09]
    assert in_order(result.exact_widths) == pytest.approx(exact, abs=0.005)
    assert in_order(result.widths) == [26.5, 44.5, 35.5, 27.5, 31.5, 30, 55.5]
    assert result.built_capacity == 659


@pytest.mark.parametrize(
    ("torque", "papers"), [(750, [26, 44, 35, 27, 31, 29, 55]), (850, [30, 50, 39, 31, 35, 33, 62])]
)
def test_widths_are_within_a_millimetre_of_the_papers(torque, papers):
    result = Harmonise(pairs=known_pairs(), input_torque=torque).evaluate()
    assert in_order(result.exact_widths) == pytest.approx(papers, abs=1)


def test_a_width_that_is_just_enough_is_not_rounded_further():
    for name, width, torque in zip(NAMES, BUILT_WIDTHS, BUILT_CAPACITIES, strict=True):
        assert Harmonise(pairs=known_pairs(), input_torque=torque).evaluate().widths[name] == width


@settings(derandomize=True, deadline=None, max_examples=40)
@given(
    box=st.sampled_from([gearbox(), gearbox(method="levels"), {"pairs": known_pairs()}]),
    torque=st.floats(150, 3000) | st.integers(15, 300).map(lambda tens: 10 * tens),
    step=st.sampled_from([0.1, 0.25, 0.5, 1, 2]),
)
def test_a_harmonised_gearbox_carries_the_torque_and_no_narrower_one_does(box, torque, step):
    result = Harmonise(**box, input_torque=torque, width_step=step).evaluate()
    assert Capacity(**box, widths=result.widths).evaluate().capacity == result.capacity >= torque
    for name, width in result.widths.items():
        assert width / step == pytest.approx(round(width / step))
        narrower = result.widths | {name: round(width - step, 9)}
        assert Capacity(**box, widths=narrower).evaluate().capacity < torque


def test_at_its_exact_widths_every_pair_has_the_reliability_asked_for():
    widths = Harmonise(**gearbox(input_torque=600)).evaluate().exact_widths
    result = Reliability(**gearbox(input_torque=600, widths=widths)).evaluate()
    assert result.reliability == pytest.approx(0.99**7)


def test_harmonising_for_the_built_capacity_saves_mass():
    built = Capacity(**gearbox()).evaluate()
    model = Harmonise(**gearbox(input_torque=built.capacity))
    result = model.evaluate()
    assert result.mass < result.built_mass == built.mass
    before, after, _ = model.figures(result)[0].series
    assert (list(before.y), list(after.y)) == (in_order(built.capacities), in_order(result.capacities))


def unsized(**changes):
    return gearbox(pairs=pairs({name: {"width": None} for name in NAMES}), input_torque=750, **changes)


def test_sizing_at_a_centre_distance_needs_no_built_widths():
    harmonised = Harmonise(**gearbox(input_torque=750)).evaluate()
    assert Size(**unsized()).evaluate().widths == harmonised.widths
    doubled = Size(**unsized(centre_distance=250)).evaluate()
    assert [4 * width for width in in_order(doubled.exact_widths)] == pytest.approx(
        in_order(harmonised.exact_widths)
    )


def test_sizing_by_width_ratio_finds_the_least_centre_distance():
    model = Size(**unsized(centre_distance=None, width_ratio=0.8))
    result = model.evaluate()

    def widest(sized):
        return max(sized.exact_widths[name] / sized.diameters[name] for name in NAMES)

    assert (
        widest(result) <= 0.8 < widest(Size(**unsized(centre_distance=result.centre_distance - 1)).evaluate())
    )
    assert result.capacity >= 750
    assert set(model.figures(result)[0].series[1].y) == {750}
    for pair in pairs():
        stress, u = result.stresses[pair["name"]], pair["ratio"]
        cube = 2000 * 1.3 * 360**2 * 750 * pair["torque_ratio"] * (u + 1) / (stress**2 * 0.8 * u)
        assert result.required_diameters[pair["name"]] == pytest.approx(cube ** (1 / 3))


def test_a_hopeless_centre_distance_is_infeasible():
    with pytest.raises(reliopt.Infeasible, match="at any width"):
        Size(**unsized(centre_distance=0.01)).evaluate()


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        (unsized(width_ratio=0.8), "either `centre_distance` or `width_ratio`"),
        (unsized(centre_distance=None), "either `centre_distance` or `width_ratio`"),
        ({"pairs": known_pairs(), "centre_distance": 100, "input_torque": 750}, "use gearbox.harmonise"),
    ],
)
def test_bad_input_is_refused(inputs, message):
    with pytest.raises(ValueError, match=message):
        Size(**inputs)
