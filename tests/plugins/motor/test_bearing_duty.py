"""motor.bearing with axial loads, a_ISO and duties, and where ISO 281 does not hold."""

import pytest

import reliopt
from reliopt.errors import redirect_warnings
from reliopt_motor import Bearing

pytestmark = pytest.mark.filterwarnings("error")

BASIC_6309 = {"rating": 55.3, "static_rating": 31.5, "f0": 13}
OILED_6309 = {**BASIC_6309, "fatigue_limit": 1.34, "mean_diameter": 72.5, "viscosity": 20, "cleanliness": 0.5}
NU208 = {"kind": "roller", "rating": 62, "fatigue_limit": 6.7, "mean_diameter": 60, "viscosity": 22}
DUTY = [
    {"share": 0.1, "load": 10, "axial_load": 4, "speed": 500},
    {"share": 0.6, "load": 5, "axial_load": 1, "speed": 1500},
    {"share": 0.3, "load": 2, "speed": 3000},
]


def l10(**inputs):
    return Bearing(**inputs).evaluate().b_life(0.1)


def test_the_basic_life_of_skfs_first_example():
    assert l10(rating=55.3, load=10, speed=3000) == pytest.approx(940, abs=0.5)


@pytest.mark.parametrize(
    ("inputs", "failed", "hours"),
    [
        ({**OILED_6309, "cleanliness": 0.8, "load": 10, "speed": 3000}, 0.1, 4529.16),
        (
            {"rating": 29.1, "static_rating": 17.8, "f0": 14, "load": 3.2, "axial_load": 1.8, "speed": 650},
            0.1,
            7473.64,
        ),
        ({**NU208, "cleanliness": 0.5, "load": 9, "speed": 1500}, 0.01, 2693.46),
        ({**BASIC_6309, "duty": DUTY}, 0.1, 14867.7),
        ({**OILED_6309, "duty": DUTY}, 0.1, 22045.6),
    ],
)
def test_lives_worked_out_apart(inputs, failed, hours):
    assert Bearing(**inputs).evaluate().b_life(failed) == pytest.approx(hours, rel=1e-5)


def test_the_life_curve_gives_iso_281s_table_of_a1():
    table = {0.95: 0.64, 0.96: 0.55, 0.97: 0.47, 0.98: 0.37, 0.99: 0.25, 0.999: 0.093, 0.9995: 0.077}
    life = Bearing(rating=10, load=1, speed=100).evaluate()
    assert {level: float(f"{life.b_life(1 - level) / life.b_life(0.1):.2g}") for level in table} == table


def test_a_duty_of_one_state_is_a_steady_load_and_standing_still_does_no_damage():
    state = {"load": 5, "axial_load": 2, "speed": 1500}
    steady = l10(**OILED_6309, **state)
    assert l10(**OILED_6309, duty=[{"share": 100, **state}]) == pytest.approx(steady)
    resting = [{"share": 0.25, **state}, {"share": 0.75, "load": 8, "speed": 0}]
    assert l10(**OILED_6309, duty=resting) == pytest.approx(4 * steady)


def test_loads_that_follow_a_torque_spectrum_are_the_duty_written_out():
    spectrum = [{"torque": 400, "share": 0.1, "speed": 1000}, {"torque": 100, "share": 0.9, "speed": 3000}]
    duty = [
        {"share": 0.1, "load": 8, "axial_load": 4, "speed": 500},
        {"share": 0.9, "load": 2, "axial_load": 1, "speed": 1500},
    ]
    following = l10(**OILED_6309, spectrum=spectrum, load=8, axial_load=4, speed_ratio=0.5)
    assert following == pytest.approx(l10(**OILED_6309, duty=duty))


def test_a_spectrum_may_pass_through_light_loads_without_a_warning():
    record = [{"torque": torque} for torque in range(101)]
    cubic_mean = (sum((torque / 100) ** 3 for torque in range(101)) / 101) ** (1 / 3)
    steady = l10(rating=50, load=8 * cubic_mean, speed=900)
    assert l10(rating=50, spectrum=record, load=8, speed=900) == pytest.approx(steady)


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        ({"rating": 56, "load": 112, "speed": 1480}, "2 times its rating"),
        ({"rating": 56, "load": 0.1, "speed": 1480}, "needs at least 0.56 kN"),
        ({"rating": 56, "load": 1, "speed": 1480, "kind": "roller"}, "needs at least 1.12 kN"),
        ({"rating": 14, "static_rating": 6, "load": 6.5, "speed": 100}, "more than its static rating"),
        ({**BASIC_6309, "load": 1, "axial_load": 17, "speed": 100}, "too high an axial load"),
        ({**OILED_6309, "load": 5, "speed": 20}, "too thin an oil film"),
        ({**BASIC_6309, "duty": [*DUTY, {"share": 1e-4, "load": 29, "speed": 10}]}, "0.524 times its rating"),
        ({**BASIC_6309, "duty": [*DUTY[:2], DUTY[2] | {"load": 0.2}]}, "may skid"),
    ],
)
def test_leaving_the_method_gives_one_warning(inputs, message):
    heard = []
    with redirect_warnings(heard.append):
        l10(**inputs)
    assert len(heard) == 1
    assert message in heard[0]


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        ({"speed": 100}, "`load` is missing"),
        ({"load": 1}, "`speed` is missing"),
        ({"load": 1, "spectrum": [{"torque": 1}]}, "`speed` is missing"),
        ({"load": 1, "axial_load": 1, "duty": DUTY}, "leave out load and axial_load"),
        ({"duty": DUTY[:2]}, "add up to 0.7"),
        ({"duty": DUTY, "f0": 13}, "an axial load needs static_rating,"),
        ({"load": 1, "speed": 1, "axial_load": 1, "kind": "roller"}, "takes no axial load"),
        (
            {"load": 1, "speed": 1, "viscosity": 20, "cleanliness": 0.5},
            "needs fatigue_limit, mean_diameter as",
        ),
    ],
)
def test_bad_input_is_refused(inputs, message):
    with pytest.raises(ValueError, match=message):
        Bearing(rating=50, **inputs)


def test_the_figure_and_the_caveats_say_whether_a_iso_counts():
    oiled, basic = Bearing(**OILED_6309, duty=DUTY), Bearing(**BASIC_6309, duty=DUTY)
    note = oiled.figures(oiled.evaluate())[0].note
    assert "11.18 kN" in note
    assert "a_ISO of 1.48" in note
    assert "a_ISO is 1" in basic.caveats(basic.evaluate())[1]


def test_a_load_may_be_another_models_output(write):
    study = write("""
        [models.pair]
        use = "spurgear.stress"
        module = 2
        face_width = 20
        torque = 100
        pinion = { teeth = 20 }
        wheel = { teeth = 30 }

        [models.bearing]
        use = "motor.bearing"
        rating = 50
        load = "=250 / pair.centre_distance"
        speed = 1000

        [metrics]
        l10 = "b_life(bearing, 0.1)"
    """)
    assert reliopt.load_study(study).evaluate().metrics["l10"] == pytest.approx(1e9 / 60_000)
