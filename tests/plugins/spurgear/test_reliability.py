"""The six modes, against reference values and against the formulas written out for one load."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import norm

import reliopt
from reliopt.errors import gist
from reliopt_spurgear import NominalStress, PairReliability, _reliability
from tests.plugins.spurgear.helpers import PINION, STANDARDS, WHEEL, inputs, rate, warnings_of

ALPHA = math.radians(20)


@pytest.mark.parametrize(
    ("width", "reliability", "pinion_pitting", "wheel_pitting", "wheel_interior"),
    [(100, 0.8442, 0.8470, 0.99770, 0.99924), (115, 0.9312, 0.9318, 0.99947, 0.99987)],
)
def test_reference_values_by_gost(width, reliability, pinion_pitting, wheel_pitting, wheel_interior):
    result = rate(face_width=width, samples=100_000)
    assert result.reliability == pytest.approx(reliability, abs=0.002)
    assert result.modes["pinion_pitting"] == pytest.approx(pinion_pitting, abs=0.002)
    assert result.modes["wheel_pitting"] == pytest.approx(wheel_pitting, abs=5e-5)
    assert result.modes["wheel_interior"] == pytest.approx(wheel_interior, abs=2e-5)
    assert result.weakest_mode == "pinion_pitting"
    assert result.reliability == pytest.approx(math.prod(result.modes.values()))


def test_reference_value_by_iso():
    result = rate("iso", samples=100_000)
    assert result.reliability == pytest.approx(0.99805, abs=4 * result.reliability_se + 5e-6)
    assert result.reliability_se < 4e-5


def test_iso_scatters_default_to_the_usual_ones():
    assert rate("iso", contact_scatter=None, bending_scatter=None) == rate("iso")


def written_out(standard, torque, angle, hours, width, dynamic, sharing):
    """Each mode's stress and mean strength under one load, in the standards' own notation."""
    m, z, x, modulus, u = 10.5, (12, 53), (0.3, -0.3), 215000, 53 / 12
    teeth = [{"teeth": teeth, "shift": shift} for teeth, shift in zip(z, x, strict=True)]
    base = NominalStress(
        module=m, face_width=width, torque=torque, pinion=teeth[0], wheel=teeth[1], elastic_modulus=modulus
    ).evaluate()
    eps, rho = base.contact_ratio, base.curvature_radius
    force, gap, v = 2000 * torque / (m * z[0]), 1000 * angle * width, math.pi * m * z[1] * 15 / 60000
    if standard == "gost":
        c = 1 / (
            0.05139 + 0.1425 / z[0] + 0.186 / z[1] - 0.01 * x[0] - 0.1027 * x[0] / z[0] + 0.00455 * x[1]
            + 0.3762 * x[1] / z[1] + 0.00734 * x[0] ** 2 - 0.00054 * x[1] ** 2
        )  # fmt: skip
        k0 = 1 + 0.4 * width * gap * c * math.cos(ALPHA) / (force * dynamic * (4 - eps) / 3)
        k_h, r = 1 + (k0 - 1) * (1 - 20 / (7.7**2 * (v + 4) ** 0.25)), width * eps / (2 * m)
    else:
        c = (0.85 * 0.8 * 0.975 * (0.75 * eps + 0.25)) / (
            0.04723 + 0.15551 / z[0] + 0.25791 / z[1] - 0.00635 * x[0] - 0.11654 * x[0] / z[0]
            - 0.00193 * x[1] - 0.24188 * x[1] / z[1] + 0.00529 * x[0] ** 2 + 0.00182 * x[1] ** 2
        )  # fmt: skip
        q = (gap - min(0.15 * gap, 6)) * c * width / (2 * dynamic * force)
        k0 = k_h = 1 + q if q <= 1 else 2 * math.sqrt(q)
        r = max(width / (2.25 * m), 3)
    contact = base.contact_stress * math.sqrt(dynamic * k_h * sharing)
    root = force / (width * m) * dynamic * sharing * k0 ** (r * r / (1 + r + r * r))
    h = 1.52 * math.sqrt(force * dynamic * k_h * sharing * rho / (width * modulus))

    found = {}
    for i, (name, gear) in enumerate((("pinion", PINION), ("wheel", WHEEL))):
        n, hs, hc = 60 * 15 * hours * (u, 1)[i], gear["surface_hardness"], gear["core_hardness"]
        limits = 3.6 * hs / (1 + (hs / hc - 1) * ((h + 0.2) / 2) ** 2), hc * (0.8 * (2 / h) ** 2 + 2.8)
        found[f"{name}_interior"] = contact, 3.6 * hc if h > 2 else min(limits)
        if standard == "gost":
            n0 = min(30 * (0.94 * hs) ** 2.4, 1.2e8)
            z_n = min((n0 / n) ** (1 / 6), 1.8) if n <= n0 else max((n0 / n) ** (1 / 20), 0.75)
            found[f"{name}_pitting"] = contact, 23 * (55 + 5 * 5 / 102, 50 + 5 * 57 / 82)[i] * z_n
            y = 3.47 + (13.2 - 29.7 * x[i]) / z[i] + 0.092 * x[i] ** 2
            size = (1.082 - 0.172 * math.log10(m)) * (1.05 - 0.000125 * m * z[i])
            found[f"{name}_bending"] = root * y, 800 * np.clip((4e6 / n) ** (1 / 9), 1, 2.5) * size
            continue
        film = 1.04739 * (0.93 + 0.14 / math.sqrt(0.8 + 32 / v)) * ((rho / 10) ** (1 / 3)) ** 0.08
        z_nt = 1.6 ** (1 - along(n, 1e5, 5e7)) * 0.85 ** along(n, 5e7, 1e10)
        pitting = 1500 / (1 - 2.326 * 0.034) * z_nt * film ** along(n, 1e5, 5e7)
        found[f"{name}_pitting"] = contact * base.factors[("Z_B", "Z_D")[i]], pitting
        # Without the fatigue Y_δ, which is within 1% of 1 for these roots.
        enduring = (1.674 - 0.529 * 4**0.1) * (1.05 - 0.01 * m)
        static, part = 2.5 * (0.44 * base.factors[f"Y_S{i + 1}"] + 0.12), along(n, 1e3, 3e6)
        y_n = static ** (1 - part) * enduring**part * 0.85 ** along(n, 3e6, 1e10)
        bending = 2 * 460 / (1 - 2.326 * 0.06) * y_n
        found[f"{name}_bending"] = root * base.factors[f"Y_F{i + 1}"] * base.factors[f"Y_S{i + 1}"], bending
    return found


def along(cycles, start, end):
    return min(max(math.log(cycles / start) / math.log(end / start), 0), 1)


@pytest.mark.filterwarnings("ignore:a case of")
@pytest.mark.parametrize("standard", STANDARDS)
@pytest.mark.parametrize(
    ("torque", "angle", "hours", "width"),
    [(5000, 1e-4, 12000, 115), (7000, 2e-3, 0.1, 60), (2000, 8e-4, 200, 150), (9e4, 0, 1e8, 90)],
)
def test_one_load_gives_the_formulas_written_out(standard, torque, angle, hours, width):
    result = rate(
        standard,
        regime="constant",
        torque=torque,
        misalignment={"median": angle},
        service_life=hours,
        face_width=width,
        dynamic_factor=1.2,
        load_sharing=1.1,
        samples=2,
    )
    expected = written_out(standard, torque, angle + 1e-4, hours, width, 1.2, 1.1)
    for name, (stress, strength) in expected.items():
        found = result.distributions[name]
        tolerance = 0.01 if standard == "iso" and "bending" in name else 1e-5
        assert found.stress_mean == pytest.approx(stress, rel=1e-9), name
        assert found.strength_mean == pytest.approx(strength, rel=tolerance), name
        scatter = inputs(standard)["bending_scatter" if "bending" in name else "contact_scatter"]
        survival = norm.sf(stress, found.strength_mean, scatter * found.strength_mean)
        assert result.modes[name] == pytest.approx(survival, abs=1e-9), name
    assert result.joint_reliability == pytest.approx(result.reliability, abs=1e-12)
    assert result.reliability_se < 1e-7


def test_averaging_survival_agrees_with_drawing_strengths():
    rng = np.random.default_rng(1)
    nodes = (np.arange(200) + 0.5) / 200
    loads = [written_out("gost", 12000 * t, 2e-4 * t, 12000, 115, 1, 1) for t in nodes]
    survived = []
    for name in loads[0]:
        stress, strength = np.array([load[name] for load in loads]).T
        survived.append(
            stress < rng.normal(strength, (0.1 if "bending" in name else 0.08) * strength, (500, 200))
        )
    result = rate(regime="uniform", torque=6000, misalignment=None, samples=100_000)
    assert result.joint_reliability == pytest.approx(np.all(survived, axis=0).mean(), abs=0.005)
    assert result.reliability == pytest.approx(np.mean(survived, axis=(1, 2)).prod(), abs=0.007)
    assert result.joint_reliability > result.reliability + 0.05


@pytest.mark.parametrize("standard", STANDARDS)
def test_gathering_samples_in_bins_changes_next_to_nothing(standard, monkeypatch):
    binned = rate(standard, torque=4000, samples=20_000)
    monkeypatch.setattr(_reliability, "_BIN_BITS", 18)
    exact = rate(standard, torque=4000, samples=20_000)
    for name in ("unreliability", "joint_reliability", "reliability_se"):
        assert getattr(binned, name) == pytest.approx(getattr(exact, name), rel=1e-3, abs=0)


def test_the_standard_error_is_the_spread_between_seeds():
    results = [rate(seed=seed, torque=8000, samples=500) for seed in range(150)]
    spread = np.std([result.reliability for result in results], ddof=1)
    assert np.mean([result.reliability_se for result in results]) == pytest.approx(spread, rel=0.15)


def test_unreliability_keeps_its_digits_far_in_the_tail():
    result = rate("iso", torque=1000, regime="constant", misalignment=None, samples=2)
    tails = [norm.cdf(d.stress_mean, d.strength_mean, d.strength_std) for d in result.distributions.values()]
    assert result.reliability == 1
    assert 0 < result.unreliability == pytest.approx(sum(tails), rel=1e-6, abs=0)


def test_a_strength_without_scatter_holds_or_fails():
    sharp = {"regime": "constant", "misalignment": None, "contact_scatter": 0, "bending_scatter": 0}
    assert [rate(torque=torque, **sharp).reliability for torque in (3000, 12000)] == [1, 0]


def test_flank_and_root_have_each_their_own_roughness():
    def strengths(**changes):
        return {name: each.strength_mean for name, each in rate("iso", **changes).distributions.items()}

    smooth, rough_root = strengths(), strengths(pinion={"root_roughness": 16})
    fall = (1.674 - 0.529 * 17**0.1) / (1.674 - 0.529 * 4**0.1)
    assert rough_root == pytest.approx(smooth | {"pinion_bending": fall * smooth["pinion_bending"]})
    pinion, wheel = ({"flank_roughness": flank, "root_roughness": 3} for flank in (2, 4))
    assert strengths(roughness=None, pinion=pinion, wheel=wheel) == pytest.approx(smooth)


def test_a_mean_contact_limit_stands_in_for_the_hardness_rule():
    by_rule = 23 * (55 + 5 * 5 / 102)
    assert rate(pinion={"mean_contact_limit": by_rule}).reliability == pytest.approx(rate().reliability)
    assert rate(pinion={"mean_contact_limit": 1500}).reliability > 0.99


@settings(derandomize=True, deadline=None, max_examples=60)
@given(
    standard=st.sampled_from(STANDARDS),
    regime=st.sampled_from(["heavy", "uniform", "normal", "light", "very_light", "constant"]),
    torque=st.floats(2500, 7000),
    life=st.floats(0, 7).map(lambda power: 10**power),
    width=st.floats(70, 160),
    angle=st.floats(0, 5e-4),
    rise=st.floats(1.01, 2),
)
def test_reliability_falls_as_torque_or_service_life_rises(
    standard, regime, torque, life, width, angle, rise
):
    common = {"regime": regime, "face_width": width, "misalignment": {"median": angle, "log_std": 0.3}}
    base, loaded, older = (
        rate(standard, torque=torque * more, service_life=life * longer, samples=300, **common).unreliability
        for more, longer in ((1, 1), (rise, 1), (1, rise))
    )
    assert loaded > base or base == 1
    assert older >= base


def test_impossible_geometry_is_infeasible():
    with pytest.raises(reliopt.Infeasible, match="undercut"):
        rate(pinion={"shift": 0})


@pytest.mark.parametrize(
    ("standard", "changes", "message"),
    [
        ("gost", {"pinion": {"sigma_h_lim": 1500}}, "does not take pinion.sigma_h_lim"),
        ("gost", {"wheel": {"root_roughness": 10}}, "does not take wheel.root_roughness"),
        ("gost", {"viscosity": 320}, "does not take viscosity"),
        ("gost", {"contact_scatter": None}, "needs contact_scatter"),
        ("gost", {"wheel": {"mean_bending_limit": None}}, "needs wheel.mean_bending_limit"),
        ("iso", {"wheel": {"mean_bending_limit": 800}}, "does not take wheel.mean_bending_limit"),
        ("iso", {"pinion": {"mean_contact_limit": 1300}}, "does not take pinion.mean_contact_limit"),
        ("iso", {"roughness": None, "pinion": {"sigma_f_lim": None}}, "needs roughness, pinion.sigma_f_lim"),
        ("gost", {"regime": None}, "give both `torque` and `regime`"),
        ("gost", {"torque_samples": [{"torque": 1}]}, "leave those out"),
        ("gost", {"load_sharing": {"min": 1.3, "max": 1.1}}, r"min \(1.3\) is above max"),
        ("gost", {"load_sharing": True}, "valid number"),
        ("gost", {"load_sharing": 0.5}, "greater than or equal to 1"),
        ("gost", {"wheel": {"core_hardness": 600}}, "exceeds surface_hardness"),
    ],
)
def test_bad_input_is_refused_before_anything_is_evaluated(standard, changes, message):
    with pytest.raises(ValueError, match=message):
        PairReliability(**inputs(standard, **changes))


@pytest.mark.parametrize(
    ("standard", "changes", "message"),
    [
        ("gost", {"face_width": 170}, "up to 1.3"),
        (
            "gost",
            {"wheel": {"surface_hardness": 850}, "pinion": {"surface_hardness": 900}},
            "conversion to HRC",
        ),
        ("gost", {"pinion": {"total_case_depth": 0.6}}, "a case of 0.6 mm is thin"),
        ("gost", {"pinion": {"teeth": 60}}, "more teeth than the wheel"),
        ("iso", {"wheel": {"shift": 0.4}}, "mesh stiffness"),
        ("iso", {"roughness": 50}, "Y_R"),
    ],
)
def test_an_input_outside_a_formulas_range_gives_one_kind_of_warning(standard, changes, message):
    heard = warnings_of(standard, **changes)
    assert len({gist(text) for text in heard}) == 1
    assert message in heard[0]


@pytest.mark.parametrize("standard", STANDARDS)
def test_a_usual_pair_gives_no_warning(standard):
    assert warnings_of(standard) == []


@pytest.mark.parametrize("changes", [{}, {"regime": "constant", "misalignment": None}])
def test_each_mode_has_a_figure_of_two_densities(changes):
    model = PairReliability(**inputs(**changes))
    figures = model.figures(model.evaluate(np.random.default_rng(0)))
    assert len({figure.title for figure in figures}) == 6
    for figure in figures:
        assert [series.name for series in figure.series] == ["stress", "strength"]
        assert [np.trapezoid(s.y, s.x) for s in figure.series] == pytest.approx([1, 1], abs=0.02)
