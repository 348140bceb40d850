"""Regimes, deflection, load sharing, and torque restored from a record."""

import numpy as np
import pytest
from scipy import stats

from reliopt_spurgear import PairReliability
from reliopt_spurgear._density import KernelDensity, bandwidth
from reliopt_spurgear._loads import Deflection, draw_regime
from tests.plugins.spurgear.helpers import inputs, rate, record, warnings_of


@pytest.mark.parametrize(
    ("regime", "shape"),
    [
        ("heavy", stats.beta(6, 2)),
        ("uniform", stats.uniform()),
        ("normal", stats.truncnorm(-0.5 / 0.19, np.inf, 0.5, 0.19)),
        ("light", stats.beta(2.2, 3)),
        ("very_light", stats.beta(1.8, 4)),
    ],
)
def test_a_regime_has_its_shape_and_a_mean_of_one(regime, shape):
    draws = draw_regime(regime, np.random.default_rng(0), 200_000)
    assert draws.min() > 0
    assert draws.mean() == pytest.approx(1, abs=3 * draws.std() / np.sqrt(len(draws)))
    assert stats.kstest(draws[:20_000] * shape.mean(), shape.cdf).pvalue > 0.01


def test_deflection_passes_through_nominal_and_double_torque():
    assert Deflection(nominal=1e-4, double=3e-4).at(np.array([0, 1, 2])) == pytest.approx([0, 1e-4, 3e-4])


def test_a_deflection_that_turns_back_never_eases_the_load():
    turning = rate(misalignment=None, deflection={"nominal": 0, "double": 1e-3}, regime="light", torque=3000)
    straight = rate(misalignment=None, deflection=None, regime="light", torque=3000)
    assert turning.reliability < straight.reliability
    low = [result.distributions["pinion_bending"].stress_low for result in (turning, straight)]
    assert low[0] > low[1]


def test_a_range_of_load_sharing_averages_its_values():
    steady = {"regime": "constant", "misalignment": None}
    values = 1 + 0.4 * (np.arange(40) + 0.5) / 40
    expected = np.mean([rate(load_sharing=value, samples=2, **steady).joint_reliability for value in values])
    result = rate(load_sharing={"min": 1, "max": 1.4}, samples=20_000, **steady)
    assert result.joint_reliability == pytest.approx(expected, abs=4 * result.reliability_se)


def test_drawing_load_sharing_leaves_the_other_draws_alone():
    assert rate(load_sharing={"min": 1.1, "max": 1.1}, samples=25_000) == rate(
        load_sharing=1.1, samples=25_000
    )


@pytest.mark.parametrize("rows", [500, 20_000])
def test_a_kernel_density_of_beta_draws_gives_the_heavy_result(rows):
    torques = np.random.default_rng(rows).beta(6, 2, rows) * 5000 / 0.75
    heavy, measured = rate(samples=100_000), rate(samples=100_000, **record(torques))
    # The record is itself a sample of `rows` loads.
    error = heavy.reliability_se * np.sqrt(2 + 100_000 / rows)
    assert measured.reliability == pytest.approx(heavy.reliability, abs=3 * error)


def test_the_bandwidth_of_normal_data_is_the_known_optimum():
    values = np.random.default_rng(0).normal(50, 2, 5000)
    assert bandwidth(values) == pytest.approx(1.06 * 2 * 5000**-0.2, rel=0.1)


def test_two_peaks_stay_apart():
    rng = np.random.default_rng(0)
    values = np.concatenate([rng.normal(1000, 30, 150), rng.normal(3000, 30, 50)])
    draws = KernelDensity(values, bandwidth(values)).draw(rng, 50_000)
    assert not np.any((draws > 1300) & (draws < 2700))
    assert np.mean(draws > 2000) == pytest.approx(0.25, abs=0.01)
    assert draws[draws > 2000].std() == pytest.approx(30, rel=0.3)


def test_the_density_stays_above_zero():
    rng = np.random.default_rng(0)
    values = rng.exponential(1, 100)
    draws = KernelDensity(values, bandwidth(values)).draw(rng, 50_000)
    assert draws.min() > 0
    assert draws.mean() == pytest.approx(values.mean(), rel=0.05)


def test_a_record_of_one_torque_is_the_constant_regime():
    assert rate(**record([5000] * 40)).reliability == pytest.approx(rate(regime="constant").reliability)


def test_idle_rows_survive():
    steady = {"misalignment": None, "deflection": None, "samples": 20_000}
    loaded = rate(regime="constant", torque=9000, **steady).joint_reliability
    halved = rate(**record([0, 9000] * 50), **steady).joint_reliability
    assert halved == pytest.approx((1 + loaded) / 2, abs=0.01)


def test_a_records_unit_is_converted():
    torques = np.linspace(3000, 6000, 40)
    in_kilo = {**record([]), "torque_samples": [{"Torque (kN*m)": torque / 1000} for torque in torques]}
    assert rate(**in_kilo).reliability == pytest.approx(rate(**record(torques)).reliability)


def test_a_short_record_gives_a_warning():
    assert "only 3 rows" in warnings_of(**record([4000, 5000, 6000]))[0]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([{"torque": 100}, {"torque": -5}], "row 2: the torque is -5"),
        ([{"torque": 0}], "no torque is above zero"),
        ([{"torqe": 100}], "no column 'torque'"),
    ],
)
def test_a_bad_record_is_refused(rows, message):
    with pytest.raises(ValueError, match=message):
        PairReliability(**inputs(torque=None, regime=None, torque_samples=rows))
