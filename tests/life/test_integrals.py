"""Age replacement, interference and the estimates' distributions, against scipy and closed forms."""

import math

import numpy as np
import pytest
from scipy import integrate, stats

from reliopt import InputError, life

LIVES = [
    life.weibull(5000, 2.5),
    life.exponential(1e-4),
    life.lognormal(8, 0.7),
    life.normal(5000, 1200),
    life.bearing(3000),
    life.parallel(life.weibull(3000, 2), life.Triangular(500, 1000, 9000)),
    life.standby(2, life.exponential(1e-3)),
    life.Uniform(1000, 6000),
]


@pytest.mark.parametrize("unit", LIVES, ids=repr)
def test_the_cost_rate_is_its_definition(unit):
    unit = unit.cut_at_zero()
    for age in (10.0, 2400.0, 8000.0):
        between = integrate.quad(unit.reliability, 0, age, epsrel=1e-11, limit=200)[0]
        expected = (1000 * unit.reliability(age) + 8000 * unit.unreliability(age)) / between
        assert life.cost_rate(unit, age, 1000, 8000) == pytest.approx(expected, rel=1e-7)
    assert life.cost_rate(unit, math.inf, 1000, 8000) == pytest.approx(8000 / unit.mttf(), rel=1e-9)


@pytest.mark.parametrize("unit", LIVES, ids=repr)
def test_a_rescaled_life_is_the_same_at_rescaled_times(unit):
    times = np.array([100.0, 2000.0, 5500.0])
    assert life.rescaled(unit, 1 / 8760).reliability(times / 8760) == pytest.approx(unit.reliability(times))


@pytest.mark.parametrize("ratio", [0.5, 3, 100, 1e5])
def test_interference_keeps_its_digits(ratio):
    # For Weibull distributions of one shape, the chance is 1 / (1 + ratio^shape).
    assert life.interference(life.weibull(1, 4), life.weibull(ratio, 4)) == pytest.approx(
        1 / (1 + ratio**4), rel=1e-9, abs=0
    )


@pytest.mark.parametrize("margin", [0, 2, 8, 12])
def test_interference_by_quadrature_meets_the_normal_closed_form(margin):
    stress, strength = life.Gaussian(-5, 3), life.Gaussian(-5 + 5 * margin, 4)
    expected = stats.norm.sf(margin)
    assert life.interference(stress, strength) == pytest.approx(expected, rel=1e-12, abs=0)
    assert life.interference(stress, life.Parallel((strength,))) == pytest.approx(expected, rel=1e-9, abs=0)


def test_interference_of_bounded_distributions():
    assert life.interference(life.Uniform(0, 2), life.Uniform(1, 3)) == pytest.approx(1 / 8, rel=1e-9)
    assert life.interference(life.Uniform(0, 2), life.Uniform(2, 3)) == 0
    assert life.interference(life.Uniform(0, 2), life.fixed(1.5)) == pytest.approx(0.25)


@pytest.mark.parametrize("mode", [-1, 0.5, 3])
def test_a_triangular_distribution_is_scipys(mode):
    ours, theirs = life.Triangular(-1, mode, 3), stats.triang((mode + 1) / 4, -1, 4)
    values, shares = np.linspace(-2, 4, 25), np.linspace(0, 1, 21)
    assert ours.unreliability(values) == pytest.approx(theirs.cdf(values))
    assert ours.b_life(shares) == pytest.approx(theirs.ppf(shares))


def test_a_life_that_nearly_always_fails_at_once_has_no_renewal():
    class Dud(life.Life):
        def cumulative_hazard(self, time):
            return 25 + np.maximum(time, 0) / 1000

    with pytest.raises(InputError, match="fails at once"):
        life.renewal(Dud(), 8760)
