"""Miner's rule: the rating and its life under spectra, and the warnings of the paper's method."""

import math
import pickle
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq
from scipy.stats import norm

import reliopt
from reliopt.errors import redirect_warnings
from reliopt_spurgear import PairRating, PairReliability
from reliopt_spurgear._fatigue import FatigueCurve
from reliopt_spurgear._miner import Wear
from tests.plugins.spurgear import helpers
from tests.plugins.spurgear.pairs import (
    CASE_HARDENED,
    FAST,
    OVERLOADED,
    both,
    changed,
    heard,
    rated_life,
    rating,
)

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

CASE = {"surface_hardness": 700, "core_hardness": 320, "total_case_depth": 2}
VARYING = changed(FAST, helix_angle=15, torque=None, application_factor=None, pinion_speed=1500)

# Table C.2 of ISO 6336-6:2019, as gfsReboucas/Drivetrain has it. Its stresses are divided by its S, 1.275.
ANNEX_STRESSES = """1842.4 1838.4 1838.4 1835.3 1831.4 1827.5 1824.3 1820.4 1816.5 1813.3 1809.4 1801.6 1798.4
1790.6 1783.5 1775.7 1764.7 1756.9 1745.1 1734.1 1718.4 1706.7 1691.0 1671.4 1654.9 1634.5 1610.2 1585.1
1559.2 1533.3 1502.7 1466.7 1429.8 1400.0 1366.3 1327.8 1288.6 1249.4 1203.1 1150.6 1096.5 1033.7"""
ANNEX_CYCLES = """2203 1285 825.9 1285 2570 1285 825.9 1744 2570 3028 2203 2203 1744 2386 4772 4313 5690 8076
6057 14960 16520 7617 18350 19460 9544 21840 23220 18350 18900 27260 29000 30650 32300 25150 26250 37080
39370 41210 42950 27810 16150 1101"""


def test_the_safety_factor_of_iso_6336_6_annex_c():
    stresses, cycles = (np.array(text.split(), dtype=float) for text in (ANNEX_STRESSES, ANNEX_CYCLES))
    wear = Wear.of([FatigueCurve((1e5, 5e7, 1e10), (2331.2, 1457, 1238.45))], [stresses], [cycles])
    assert wear.safeties(1) == pytest.approx([1.275], abs=5e-4)
    assert wear.damages(1) == pytest.approx([0.0392706], rel=1e-3)


def test_rare_overloads_as_worked_out_apart():
    result = rating(OVERLOADED)
    expected = {
        "contact_stress": [2474.66, 2423.55],
        "root_stress": [1622.65, 1734.45],
        "contact_safety": [0.909361, 1.03662],
        "bending_safety": [0.802828, 0.885106],
        "static_contact_safety": [0.969829, 0.990282],
        "static_bending_safety": [1.52156, 1.39578],
    }
    for name, values in expected.items():
        assert both(getattr(result, name)) == pytest.approx(values, rel=1e-5), name
    assert list(result.damage.values()) == pytest.approx([3.59771, 6.55237, 0.615942, 2.91193], rel=1e-4)
    assert list(result.modes.values()) == pytest.approx([0.35, 0.12, 0.98, 0.68], abs=0.005)
    assert result.reliability == pytest.approx(math.prod(result.modes.values()))
    assert (result.weakest_mode, result.least_contact_safety) == ("pinion_bending", pytest.approx(0.909361))


def test_a_peak_past_the_static_strength_decides_however_rare_and_warns():
    rare = {"spectrum": [{"torque": 3500, "hours": 12_000}, {"torque": 22_000, "hours": 0.01}]}
    result = rating(OVERLOADED, **rare)
    assert result.contact_safety["pinion"] > 1.3
    assert result.least_contact_safety == pytest.approx(0.969829)
    assert result.modes["wheel_pitting"] == pytest.approx(norm.cdf((1 - 0.920916 / 0.990282) / 0.034))
    assert "passes its static strength" in heard(OVERLOADED, **rare)[0]


def test_the_interior_is_judged_at_the_peak_as_the_papers_method_judges_one_load():
    spectrum = [{"torque": 3500, "share": 0.999}, {"torque": 14_000, "share": 0.001}]
    inputs = changed(OVERLOADED, gears=CASE, spectrum=None, pinion_speed=None, face_load_factor=None)
    del inputs["transverse_load_factor"]
    held = PairReliability(
        **inputs, standard="iso", torque=14_000, regime="constant", wheel_speed=15, samples=2
    )
    expected = held.evaluate(np.random.default_rng(0)).modes["wheel_interior"]
    assert 0.1 < expected < 0.999
    assert rating(OVERLOADED, gears=CASE, spectrum=spectrum).modes["wheel_interior"] == pytest.approx(
        expected
    )


@pytest.mark.parametrize("hours", [0, 1e-3, 1, 300, 1e4, 1e7])
def test_a_spectrum_of_one_bin_is_a_constant_torque_and_meets_the_strength_curve(hours):
    constant = rating(VARYING, torque=400, service_life=hours)
    for spectrum in ([{"torque": 400, "share": 1}], [{"torque": 400, "hours": 8}], [{"torque": 400}] * 40):
        found = rating(VARYING, spectrum=spectrum, service_life=hours)
        for name, value in constant:
            assert getattr(found, name) == (value if name == "weakest_mode" else pytest.approx(value)), name
    reference = 1500 * math.prod(constant.factors[name] for name in ("Z_L", "Z_v", "Z_R"))
    curve = FatigueCurve((1e5, 5e7, 1e10, 2e12), (2400, reference, 0.85 * reference, 0.85**2 * reference))
    strength = curve.at(hours * 90_000)
    assert constant.contact_safety["pinion"] == pytest.approx(strength / constant.contact_stress["pinion"])


BINS = st.tuples(st.floats(5, 900), st.floats(0, 4).map(lambda power: 10**power), st.floats(100, 5000))


@settings(derandomize=True, deadline=None, max_examples=40)
@given(st.lists(BINS, min_size=2, max_size=6))
def test_the_safety_factor_is_where_the_bins_rated_one_by_one_do_a_damage_of_1(bins):
    bins = [*bins, (100, 10, 1000)]  # more cycles than the curve's static point
    alone = [
        (rating(VARYING, torque=torque, pinion_speed=speed), 20 * hours * speed)
        for torque, hours, speed in bins
    ]

    def damage(factor):
        total = 0
        for result, cycles in alone:
            knee = 1500 * math.prod(result.factors[name] for name in ("Z_L", "Z_v", "Z_R"))
            stress = factor * result.contact_stress["wheel"]
            power = (
                math.log(500) / math.log(2400 / knee) if stress > knee else math.log(200) / -math.log(0.85)
            )
            total += cycles / 5e7 * (stress / knee) ** power
        return total

    spectrum = [{"torque": torque, "hours": hours, "speed": speed} for torque, hours, speed in bins]
    result = rating(VARYING, spectrum=spectrum, service_life=None, pinion_speed=None)
    assert result.contact_safety["wheel"] == pytest.approx(brentq(lambda s: damage(s) - 1, 0.1, 20), rel=1e-8)
    assert result.damage["wheel_pitting"] == pytest.approx(damage(1))


def test_idling_and_holding_take_time_but_no_cycles_and_a_held_torque_counts_statically():
    running = rating(VARYING, torque=300, service_life=500)
    rows = [(300, 25, 1500), (0, 50, 1500), (900, 25, 0)]
    spectrum = [{"torque": torque, "share": share, "speed": speed} for torque, share, speed in rows]
    result = rating(VARYING, spectrum=spectrum, pinion_speed=None)
    assert result.bending_safety == pytest.approx(running.bending_safety)
    assert result.contact_safety == pytest.approx(running.contact_safety)
    held = rating(VARYING, torque=900, dynamic_factor=1)
    assert result.static_contact_safety == pytest.approx(held.static_contact_safety)


def test_gathering_a_long_record_into_bins_changes_next_to_nothing(monkeypatch):
    torques = np.random.default_rng(0).gamma(8, 30, 20_000)
    binned = rating(VARYING, spectrum=[{"torque": torque} for torque in torques])
    monkeypatch.setattr("reliopt.machinery._spectrum.MOST_BINS", len(torques))
    exact = rating(VARYING, spectrum=[{"Torque": torque} for torque in torques])
    assert binned.contact_safety != exact.contact_safety
    for name in ("contact_safety", "bending_safety", "contact_stress"):
        assert getattr(binned, name) == pytest.approx(getattr(exact, name), rel=1e-5)


def test_light_bins_warn_only_if_they_do_the_damage():
    def spectrum(share):
        return [
            {"torque": 100, "share": share},
            {"torque": 85, "share": 0.5 - share},
            {"torque": 0.01, "share": 0.5},
        ]

    assert heard(VARYING, spectrum=spectrum(0.4), pinion_speed=4000) == []
    assert "N/mm" in heard(VARYING, spectrum=spectrum(1e-6), pinion_speed=4000)[0]


def test_the_figures_set_the_cumulative_spectrum_against_the_curves():
    result = rating(OVERLOADED)
    flanks, roots = PairRating(**OVERLOADED).figures(result)
    steps, _, curve = flanks.series
    cycles = 60 * 12_000 * 15 * 97 / 22
    assert steps.x[1:] == pytest.approx([0.005 * cycles, 0.005 * cycles, cycles])
    assert steps.y == pytest.approx([2474.66, 2474.66, 987.049, 987.049], rel=1e-5)
    assert (curve.x[1:], curve.y[:2]) == ([1e5, 5e7, 1e10], [2400, 2400])
    assert curve.y[3] == pytest.approx(0.85 * curve.y[2])
    assert "pinion 0.803" in roots.note
    assert [series.name for series in roots.series][2:] == ["pinion: strength", "wheel: strength"]


HOURS = [0, 1, 30, 700, 4000, 12_000, 1e5, 2e6, 1e10]
RECORD = [{"torque": torque} for torque in np.random.default_rng(0).uniform(0, 600, 300)]


@pytest.mark.parametrize(
    "pair",
    [
        OVERLOADED,
        changed(OVERLOADED, gears=CASE, face_width=130),
        changed(OVERLOADED, face_width=40),
        changed(OVERLOADED, contact_scatter=0.3, bending_scatter=0.4),
        changed(VARYING, torque=250),
        changed(VARYING, spectrum=RECORD),
    ],
)
def test_the_rated_life_says_at_each_time_what_the_rating_says(pair):
    life, results = rated_life(pair), [rating(pair, service_life=hours) for hours in HOURS]
    assert life.reliability(HOURS) == pytest.approx([result.reliability for result in results], abs=3e-4)
    assert life.unreliability(HOURS) == pytest.approx(
        [r.unreliability for r in results], rel=0.005, abs=1e-290
    )


def test_without_scatter_the_pair_lasts_until_its_damage_is_1():
    sharp = changed(FAST, contact_scatter=0, bending_scatter=0)
    hours = 2000 / max(rating(sharp).damage.values())
    assert rated_life(sharp).b_life([0.01, 0.99]) == pytest.approx([hours, hours])
    assert [rating(sharp, service_life=hours * part).reliability for part in (0.99, 1.01)] == [1, 0]


def test_a_rated_life_feeds_a_renewal_and_survives_pickling():
    life = rated_life(changed(FAST, torque=450))
    assert pickle.loads(pickle.dumps(life)) == life
    times = life.sample(np.random.default_rng(0), (40_000, 25))
    horizon = 2 * life.b_life(0.5)
    sampled = (times.cumsum(axis=1) < horizon).sum(axis=1).mean()
    assert reliopt.life.renewal(life, horizon).failures == pytest.approx(sampled, rel=0.02)


PAPERS = {
    "standard": "iso",
    "module": 6,
    "face_width": 90,
    "pinion": {**CASE_HARDENED, **CASE, "teeth": 22, "shift": 0.3, "total_case_depth": 4},
    "wheel": {**CASE_HARDENED, **CASE, "teeth": 97, "total_case_depth": 4},
    "torque_samples": [{"torque": 3500}] * 199 + [{"torque": 19_000}],
    "wheel_speed": 15,
    "service_life": 12_000,
    "viscosity": 320,
    "samples": 2000,
}


def papers_warnings(**changes):
    messages = []
    with redirect_warnings(messages.append):
        PairReliability(**changed(PAPERS, **changes)).evaluate(np.random.default_rng(0))
    return messages


def test_the_papers_method_warns_of_overloads_with_the_reliability_that_the_rating_gives():
    (warning,) = papers_warnings()
    gears = {"pinion": PAPERS["pinion"], "wheel": PAPERS["wheel"]}
    expected = rating(OVERLOADED, **gears, spectrum=PAPERS["torque_samples"]).reliability
    assert float(re.search(r"Miner's rule gives ([\d.]+)", warning)[1]) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(
    "changes",
    [
        {"steady_torque": True},
        {"face_width": 170},
        {"torque_samples": [{"torque": torque} for torque in np.linspace(7900, 8100, 50)]},
        {"torque_samples": None, "torque": 8000, "regime": "constant"},
    ],
)
def test_it_does_not_warn_where_the_two_agree_or_the_torque_is_said_to_be_steady(changes):
    assert papers_warnings(**changes) == []


def test_a_regime_with_a_long_tail_warns_too_by_gost_and_as_a_life():
    changes = {"regime": "very_light", "torque": 3000, "steady_torque": False}
    assert any("Miner's rule" in text for text in helpers.warnings_of(**changes))
    with pytest.warns(reliopt.RelioptWarning, match="Miner's rule"):
        helpers.life(**changes)


def test_a_dynamic_factor_that_was_left_out_warns_at_speed():
    gears = {"pinion": {"teeth": 30, "shift": 0}, "wheel": {"teeth": 90}}
    fast = {
        **gears,
        "module": 2,
        "face_width": 30,
        "torque_samples": None,
        "torque": 400,
        "regime": "constant",
    }
    (warning,) = papers_warnings(**fast, wheel_speed=2000)
    assert "1.166 for accuracy class 6" in warning
    assert papers_warnings(**fast, wheel_speed=2000, dynamic_factor=1) == []
    assert papers_warnings(**fast, wheel_speed=200) == []
