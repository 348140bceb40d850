"""spurgear.rating at one torque, against the standard's example and against other programs."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import reliopt
from reliopt.errors import gist, redirect_warnings
from reliopt_spurgear import NominalStress, PairRating
from reliopt_spurgear._iso import strength
from reliopt_spurgear._iso.stresses import Root
from tests.plugins.spurgear.pairs import FAST, TR30, UNIT_FACTORS, both, changed, heard, rating

THROUGH_HARDENED = {
    "steel": "through_hardened",
    "sigma_h_lim": 700,
    "sigma_f_lim": 300,
    "yield_strength": 700,
}


def assert_factors(result, tolerance, **expected):
    assert {name: result.factors[name] for name in expected} == pytest.approx(expected, rel=tolerance)


@pytest.mark.parametrize("edition", [2006, 2019])
def test_the_published_figures_of_iso_tr_6336_30_example_1(edition):
    result = rating(TR30, edition=edition)
    assert_factors(
        result, 1e-3, Z_eps=0.803, K_v=1.003, K_Halpha=1, K_Falpha=1, K_Fbeta=1.12803, Z_B=1, Z_D=1
    )
    assert_factors(
        result, 3e-4, c_th=17.85584, c_prime=12.37047, c_gamma_alpha=17.46485, c_gamma_beta=14.84512
    )
    assert_factors(result, 1e-5, Z_H=2.39533, Z_E=189.8117, Z_beta=1.01944, z_n1=18.905, z_n2=114.543)
    assert_factors(result, 1e-5, Z_L=1.04739, Z_v=0.96911, Z_R=0.96599, sigma_H0=1206.58207)
    assert both(result.contact_stress) == pytest.approx([1301.35343] * 2, rel=2e-4)
    assert both(result.contact_safety) == pytest.approx([1.02853, 1.08696], rel=2e-4)
    assert result.pitch_line_speed == pytest.approx(2.664, abs=5e-4)
    assert heard(TR30, edition=edition) == []


def test_the_estimated_misalignment_gives_the_examples_face_load_factor():
    assert rating(TR30, face_load_factor=None).factors["K_Hbeta"] == pytest.approx(1.16, abs=0.005)


@pytest.mark.parametrize(
    ("edition", "stresses", "safeties"),
    [(2006, [444.333, 433.913], [1.92846, 2.06096]), ("2019", [387.389, 378.305], [2.21193, 2.3639])],
)
def test_the_examples_roots_as_worked_out_apart(edition, stresses, safeties):
    result = rating(TR30, edition=edition)
    assert both(result.root_stress) == pytest.approx(stresses, rel=1e-4)
    assert both(result.bending_safety) == pytest.approx(safeties, rel=1e-4)


def test_a_pair_with_partial_overlap():
    """The figures of 2006 are also GEARpie's, whose Z_β is DIN's and was converted."""
    teeth = {"pinion": {"teeth": 21, "shift": 0.25}, "wheel": {"teeth": 58, "shift": -0.25}}
    pair = changed(FAST, **teeth, gears={"root_radius": 0.3}, module=3, helix_angle=12, torque=250)
    old, new = rating(pair, edition=2006), rating(pair)
    assert (old.centre_distance, old.contact_ratio, old.overlap_ratio) == pytest.approx(
        (121.147, 1.57995, 0.661803), rel=1e-5
    )
    assert_factors(
        old, 1e-5, Z_H=2.44973, Z_eps=0.831682, Z_B=1.00744, Z_D=1, sigma_H0=914.71, Y_beta=0.93382
    )
    assert_factors(old, 1e-5, Y_F1=1.27146, Y_F2=1.49067, Y_S1=2.21811, sigma_F01=227.164, sigma_F02=235.797)
    assert_factors(new, 1e-5, Z_B=1.07061, Z_D=1.06317, f_eps=0.860863, sigma_F01=208.959, sigma_F02=216.9)


@pytest.mark.parametrize(
    ("speed", "ratio", "factor"),
    [
        (6000, 0.419635, 1.18005),
        (14000, 0.979148, 2.09905),
        (19000, 1.32884, 1.57285),
        (24000, 1.67854, 1.06927),
    ],
)
@pytest.mark.parametrize("accuracy_class", [6, None])
def test_the_dynamic_factor_in_its_four_ranges_as_python_gearbox_has_it(speed, ratio, factor, accuracy_class):
    given = {"pitch_deviation": 10.27, "profile_deviation": 10.27, "accuracy_class": accuracy_class}
    assert_factors(rating(FAST, pinion_speed=speed, **given), 4e-4, N=ratio, K_v=factor, m_red=0.0109108)
    assert any("resonance" in text for text in heard(FAST, pinion_speed=speed, **given)) == (speed == 14000)


@pytest.mark.parametrize(
    ("grade", "pitch", "factor"), [(5, 5.98, 1.13954), (6, 8.457, 1.16601), (7, 11.96, 1.1948)]
)
def test_the_dynamic_factor_by_class(grade, pitch, factor):
    assert_factors(rating(FAST, accuracy_class=grade), 1e-4, f_pb=pitch, K_v=factor)


def test_a_light_load_softens_the_teeth_and_has_no_floor():
    result = rating(FAST, torque=27, pinion_speed=1000, mesh_misalignment=10)
    assert_factors(result, 1e-5, w=30, c_prime=10.4427, K_v=1.16632, K_Hbeta=2.59396, K_Fbeta=2.25455)
    assert_factors(result, 1e-5, K_Halpha=1.28662, K_Falpha=1.28662)


@pytest.mark.parametrize(("speed", "counted"), [(1000, 100), (2000, 80), (4000, 40)])
def test_a_soft_gear_runs_in_less_at_speed_and_the_pair_takes_the_mean(speed, counted):
    result = rating(FAST, wheel=THROUGH_HARDENED, pinion_speed=speed, mesh_misalignment=100, dynamic_factor=1)
    left = 100 - (6 + 320 * counted / 700) / 2
    excess = left * result.factors["c_gamma_beta"] / (2 * result.factors["w"])
    assert result.factors["K_Hbeta"] == pytest.approx(1 + excess if excess < 1 else 2 * math.sqrt(excess))


def test_the_transverse_factors_stop_where_one_pair_of_teeth_carries_all():
    result = rating(
        FAST, helix_angle=20, accuracy_class=11, torque=100, mesh_misalignment=0, dynamic_factor=1
    )
    total = result.contact_ratio + result.overlap_ratio
    assert_factors(result, 1e-9, K_Halpha=total, K_Falpha=total / (0.25 * result.contact_ratio + 0.75))


@pytest.mark.parametrize(
    ("steel", "module", "root", "roughness", "limit", "strengths"),
    [
        ("case_hardened", 4, (1.8, 1.6), 3, 460, [2097.6, 1681.3, 1347.62, 971.961, 906.02]),
        ("case_hardened", 12, (2.25, 2.9), 16, 460, [2553.0, 1850.89, 1341.88, 834.456, 777.844]),
        ("through_hardened", 8, (2.1, 2.3), 12, 314.5, [1635.22, 1635.22, 1097.8, 609.407, 568.063]),
        ("nitrided", 4, (1.9, 1.9), 6, 420, [1317.12, 1150.83, 1005.53, 823.79, 767.902]),
    ],
)
def test_root_strengths_which_din3990_has_too_up_to_3e6_cycles(
    steel, module, root, roughness, limit, strengths
):
    material = strength.Material(steel, 1500, limit, 3, roughness, yield_strength=700)
    curve = strength.bending_strength(material, strength.root_factors(material, Root(1, *root), module))
    assert curve.at([1e3, 1e4, 1e5, 3e6, 1e8]) == pytest.approx(strengths, rel=1e-5)


@pytest.mark.parametrize(
    ("gears", "static", "knee", "constant"),
    [
        (THROUGH_HARDENED, 1.6 * 700, 5e7, 0.83),
        ({"steel": "nitrided", "sigma_h_lim": 1025}, 1.3 * 1025, 2e6, 0.87),
    ],
)
def test_the_flank_curves_of_the_other_steels(gears, static, knee, constant):
    new, old = (rating(FAST, gears=gears, service_life=cycles / 360_000) for cycles in (10, knee))
    assert new.contact_safety["pinion"] * new.contact_stress["pinion"] == pytest.approx(static)
    assert old.factors["Z_L"] == pytest.approx(constant + 4 * (1 - constant) / 2.54**2)
    film = math.prod(old.factors[name] for name in ("Z_L", "Z_v", "Z_R"))
    assert old.contact_safety["pinion"] * old.contact_stress["pinion"] == pytest.approx(
        gears["sigma_h_lim"] * film
    )


def test_a_protuberance_thins_the_root():
    plain, undercut = (rating(FAST, pinion={"protuberance": depth}).root_stress for depth in (0, 0.04))
    assert undercut["wheel"] == plain["wheel"]
    # The chord of about 2.07 modules loses 0.08, and the stress goes with its square, less Y_S's part.
    assert undercut["pinion"] / plain["pinion"] == pytest.approx(1.06, abs=0.02)


def test_the_application_factor_is_a_higher_torque():
    shocks, heavier = rating(FAST, application_factor=1.25), rating(FAST, torque=500)
    for name in ("contact_safety", "bending_safety", "transverse_force"):
        assert getattr(shocks, name) == pytest.approx(getattr(heavier, name))


def test_the_forces_balance_the_torque_and_are_normal_to_the_flank():
    result = rating(TR30)
    assert result.tangential_force * 500 * 17 / 120 == pytest.approx(9000)
    normal = 127.352 / (math.cos(math.radians(20)) * math.cos(math.radians(15.8)))
    parts = result.tangential_force, result.radial_force, result.axial_force
    assert math.hypot(*parts) == pytest.approx(normal, rel=1e-5)
    assert result.transverse_force == pytest.approx(math.hypot(*parts[:2]))


@settings(derandomize=True, deadline=None, max_examples=100)
@given(
    st.integers(14, 60),
    st.integers(30, 200),
    st.floats(0, 0.6),
    st.floats(0.2, 0.47),
    st.sampled_from([2006, 2019]),
)
def test_a_helix_angle_of_0_gives_the_nominal_stresses(pinion, wheel, shift, radius, edition):
    teeth = {"pinion": {"teeth": pinion, "shift": shift + 0.25}, "wheel": {"teeth": wheel}}
    with redirect_warnings(lambda message: None):
        spur = NominalStress(module=2, face_width=30, torque=400, root_radius=radius, **teeth).evaluate()
    result = rating(FAST, **teeth, gears={"root_radius": radius}, edition=edition, **UNIT_FACTORS)
    assert_factors(result, 1e-12, sigma_H0=spur.contact_stress, **spur.factors)
    assert both(result.root_stress) == pytest.approx([spur.pinion_root_stress, spur.wheel_root_stress])
    assert both(result.contact_stress) == pytest.approx(
        [spur.contact_stress * spur.factors[z] for z in ("Z_B", "Z_D")]
    )
    for name in ("mass", "centre_distance", "contact_ratio", "tip_thickness"):
        assert getattr(result, name) == getattr(spur, name)


GEARS = st.fixed_dictionaries(
    {"teeth": st.integers(1, 200), "shift": st.floats(-0.3, 0.8) | st.floats(-5, 5)},
    optional={
        "dedendum": st.floats(0.5, 2),
        "root_radius": st.floats(0.01, 0.7),
        "protuberance": st.floats(0, 0.2),
        "tip_diameter": st.floats(1, 400),
    },
)


@pytest.mark.filterwarnings("error")
@settings(derandomize=True, deadline=None, max_examples=250)
@given(GEARS, GEARS, st.floats(0, 45), st.floats(10, 35), st.floats(-6, 10), st.floats(-6, 6))
def test_any_pair_is_either_rated_or_infeasible(pinion, wheel, helix, pressure, torque, speed):
    duty = {"torque": 10**torque, "pinion_speed": 10**speed}
    try:
        result = rating(FAST, pinion=pinion, wheel=wheel, helix_angle=helix, pressure_angle=pressure, **duty)
    except reliopt.Infeasible as infeasible:
        assert 0 <= infeasible.by < math.inf
    else:
        assert 0 <= result.reliability <= 1
        assert all(0 < each < math.inf for each in (*result.factors.values(), result.least_bending_safety))


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        (
            {"centre_distance": 119.9},
            "jam at a centre distance of 119.9 mm: with these shifts they need 120 mm",
        ),
        ({"centre_distance": 122.5}, "contact ratio is 0"),
        ({"pinion": {"tip_diameter": 68}}, "pointed: a tip_diameter of 68 mm"),
        ({"wheel": {"tip_diameter": 174}}, "no teeth"),
        ({"pinion": {"dedendum": 0.9}}, "into the roots"),
        ({"pinion": {"teeth": 11}, "helix_angle": 30}, "11 teeth need a shift of at least 0.047"),
    ],
)
def test_impossible_geometry_is_infeasible_with_its_reason(changes, reason):
    with pytest.raises(reliopt.Infeasible, match=reason):
        rating(FAST, **changes)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"application_factor": None}, "free of shocks"),
        ({"torque": 80}, "only 88.9 N/mm"),
        ({"helix_angle": 31}, "up to 30°"),
        ({"helix_angle": 25, "pressure_angle": 16}, "virtual contact ratio"),
        ({"centre_distance": 120.6}, "check the shifts"),
        ({"pinion": {"root_radius": 0.5}}, "room for 0.472"),
        ({"pinion": {"teeth": 18, "dedendum": 1.4}}, "undercuts the foot"),
        ({"wheel": {"shift": 0.2}}, "mesh stiffness"),
        ({"gears": {"root_roughness": 50}}, "Y_R"),
    ],
)
def test_leaving_the_standards_ground_gives_one_kind_of_warning(changes, message):
    messages = heard(FAST, **changes)
    assert len({gist(text) for text in messages}) == 1
    assert message in messages[0]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"accuracy_class": None}, "or else give dynamic_factor, face_load_factor, transverse_load_factor"),
        (
            {"accuracy_class": None, "dynamic_factor": 1.1, "mesh_misalignment": 9},
            "give transverse_load_factor out",
        ),
        ({"accuracy_class": None, "pitch_deviation": 8}, "need `accuracy_class`"),
        ({"face_load_factor": 1.2, "mesh_misalignment": 9}, "leave one of them out"),
        ({"torque": None}, "either `torque` or `spectrum`"),
        ({"spectrum": [{"torque": 1}]}, "either `torque` or `spectrum`"),
        ({"pinion_speed": None}, "give `pinion_speed`"),
        ({"service_life": None}, "give `service_life`"),
        ({"wheel": {"sigma_h_lim": 700}}, "say which `steel`"),
        ({"wheel": {"steel": "through_hardened"}}, "needs yield_strength"),
        ({"wheel": {"total_case_depth": 1}}, "needs surface_hardness and core_hardness"),
        ({"edition": 1996}, "2019 or 2006"),
    ],
)
def test_bad_input_is_refused_before_anything_is_evaluated(changes, message):
    with pytest.raises(ValueError, match=message):
        PairRating(**changed(FAST, **changes))


def test_the_caveats_tell_of_an_estimated_misalignment_only_if_it_is():
    def caveats(pair):
        return " ".join(PairRating(**pair).caveats(rating(pair)))

    assert "no certified rating" in caveats(TR30)
    assert ["midway" in caveats(pair) for pair in (FAST, TR30)] == [True, False]


def test_the_result_is_valid_though_it_is_built_without_validation():
    result = rating(TR30)
    assert type(result).model_validate(dict(result), strict=True) == result
