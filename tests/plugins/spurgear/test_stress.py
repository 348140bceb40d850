"""The nominal rating and the geometry, against the FZG type C pair."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import reliopt
from reliopt.errors import redirect_warnings
from reliopt_spurgear import NominalStress, _gost
from reliopt_spurgear._geometry import inverse_involute, involute


def nominal(pinion, wheel, **changes):
    gears = [{"teeth": teeth, "shift": shift} for teeth, shift in (pinion, wheel)]
    inputs = {"module": 4.5, "face_width": 14, "torque": 200, **changes}
    return NominalStress(pinion=gears[0], wheel=gears[1], **inputs).evaluate()


@pytest.mark.parametrize(
    ("name", "printed"),
    [
        ("centre_distance", "91.500"),
        ("contact_ratio", "1.4624"),
        ("pitch_pressure", "1347.3"),
        ("contact_stress", "1239.1"),
        ("pinion_root_stress", "275.7"),
        ("wheel_root_stress", "267.6"),
        ("Z_H", "2.342"),
        ("Z_B", "1.0702"),
        ("Y_F1", "1.689"),
        ("Y_F2", "1.583"),
        ("Y_S1", "1.851"),
        ("Y_S2", "1.917"),
    ],
)
def test_fzg_type_c_pair_to_every_printed_digit(name, printed):
    result = nominal((16, 0.1817), (24, 0.1715), root_radius=0.375)
    value = {**result.model_dump(), **result.factors}[name]
    assert value == pytest.approx(float(printed), abs=0.5 * 10 ** -len(printed.split(".")[1]))


def test_curvature_radius_of_the_papers_teeth():
    assert nominal((12, 0.3), (53, -0.3), module=10.5).curvature_radius == pytest.approx(17.569, abs=5e-4)


def test_tip_thickness_tends_to_that_of_the_rack():
    rack = math.pi / 2 - 2 * math.tan(math.radians(20))
    assert nominal((10_000, 0), (10_000, 0), module=1).tip_thickness == pytest.approx(rack, rel=2e-3)


def test_mass_is_that_of_two_solid_discs():
    volume = math.pi / 4 * (0.09**2 + 0.18**2) * 0.014
    assert nominal((20, 0), (40, 0)).mass == pytest.approx(7850 * volume)


@pytest.mark.parametrize(
    ("vickers", "rockwell"), [(302, 30), (513, 50), (646, 57.5), (832, 65), (900, 65), (259, 25)]
)
def test_hardness_conversion_errs_on_the_soft_side_outside_its_table(vickers, rockwell):
    assert _gost.rockwell(vickers) == pytest.approx(rockwell)


@pytest.mark.parametrize("degrees", [0.5, 14.5, 20, 45, 85])
def test_inverse_involute(degrees):
    angle = math.radians(degrees)
    assert inverse_involute(involute(angle)) == pytest.approx(angle, rel=1e-10)


@pytest.mark.parametrize(
    ("pinion", "wheel", "reason"),
    [
        ((12, 0), (53, 0), "pinion is undercut: 12 teeth need a shift of at least 0.299"),
        ((20, 0), (25, -0.6), "wheel is undercut"),
        ((12, 1), (53, 0), "pinion's teeth are pointed"),
        ((18, 0), (80, -1.2), "interference: the wheel's tips"),
        ((30, 1.2), (40, 1.2), "into the roots"),
        ((100, -0.8), (200, -0.8), "contact ratio is 2.[0-9]+; it must be from 1 to 2"),
        ((60, -2), (60, -2), "too thin to mesh"),
        ((100, -4.5), (200, 0), "inside the base circle"),
    ],
)
def test_impossible_geometry_is_infeasible_with_its_reason(pinion, wheel, reason):
    with pytest.raises(reliopt.Infeasible, match=reason) as raised:
        nominal(pinion, wheel)
    assert 0 < raised.value.by < math.inf


def test_the_excess_shrinks_toward_a_sound_design():
    excesses = []
    for teeth in (8, 12, 16):
        with pytest.raises(reliopt.Infeasible) as raised:
            nominal((teeth, 0), (53, 0))
        excesses.append(raised.value.by)
    assert excesses[0] > excesses[1] > excesses[2]


GEARS = st.tuples(st.integers(1, 400), st.floats(-5, 5) | st.floats(-1, 1.5))


@settings(derandomize=True, deadline=None, max_examples=300)
@given(GEARS, GEARS, st.floats(0.01, 0.47))
def test_any_teeth_are_either_rated_or_infeasible(pinion, wheel, root_radius):
    try:
        with redirect_warnings(lambda _: None):
            result = nominal(pinion, wheel, root_radius=root_radius)
    except reliopt.Infeasible as infeasible:
        assert 0 <= infeasible.by < math.inf
    else:
        assert 1 <= result.contact_ratio <= 2
        assert all(0 < factor < 200 for factor in result.factors.values())
