"""The life of a pair says at each time what the evaluator says for that service life."""

import pickle

import numpy as np
import pytest

from reliopt.life import exponential, series
from tests.plugins.spurgear.helpers import STANDARDS, life, life_model, rate

HOURS = [0, 1, 30, 700, 4000, 12000, 12578, 3e4, 1e5, 2e6, 1e10]


@pytest.mark.parametrize("standard", STANDARDS)
def test_life_agrees_with_the_evaluator_in_both_tails(standard):
    pair = life(standard, torque=6000)
    results = [rate(standard, torque=6000, service_life=hours) for hours in HOURS]
    assert pair.reliability(HOURS) == pytest.approx([result.reliability for result in results], abs=1e-4)
    assert pair.unreliability(HOURS) == pytest.approx([r.unreliability for r in results], rel=0.01, abs=0)


def test_reliability_never_rises_with_time():
    curve = life().reliability(np.append([-1, 0], np.geomspace(1e-6, 1e12, 2000)))
    assert curve[0] == 1
    assert np.all(np.diff(curve) <= 0)


def test_b_life_inverts_the_curve():
    pair = life()
    fractions = np.array([0.001, 0.1, 0.5, 0.99])
    assert pair.unreliability(pair.b_life(fractions)) == pytest.approx(fractions)


def test_some_pairs_fail_at_once_and_some_never():
    pair = life("iso", torque=6000)
    assert pair.b_life(pair.unreliability(0) / 2) == 0
    assert pair.b_life(1 - pair.reliability(np.inf) / 2) == np.inf
    assert pair.mttf() == np.inf


def test_samples_follow_the_curve():
    pair = life(torque=7000)
    times = pair.sample(np.random.default_rng(0), 50_000)
    assert [np.mean(times > hours) for hours in HOURS] == pytest.approx(pair.reliability(HOURS), abs=0.01)


def test_an_overloaded_pair_has_a_finite_mean_life():
    pair = life(regime="constant", torque=9000, samples=100)
    assert pair.mttf() == pytest.approx(pair.sample(np.random.default_rng(0), 50_000).mean(), rel=0.02)


def test_a_life_combines_with_others_and_survives_pickling():
    pair = life()
    assert pickle.loads(pickle.dumps(pair)) == pair
    both = series(pair, exponential(1e-5))
    assert both.reliability(12000) == pytest.approx(pair.reliability(12000) * np.exp(-0.12))


def test_the_figure_shows_the_curve():
    pair = life()
    (curve,) = life_model().figures(pair)[0].series
    assert [curve.y[0], curve.y[-1]] == pytest.approx(pair.reliability([0, np.inf]))
