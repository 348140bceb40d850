import math
from fractions import Fraction

import numpy as np
import pytest
from scipy import integrate, special

from reliopt.life import (
    bearing,
    exponential,
    fixed,
    k_of_n,
    lognormal,
    normal,
    parallel,
    series,
    standby,
    weibull,
)
from tests.life.helpers import Bare, Gamma, close

pytestmark = pytest.mark.filterwarnings("error")

UNIT = exponential(1)


def test_published_values():
    assert k_of_n(2, 5, UNIT).unreliability(-math.log1p(-1e-4)) == pytest.approx(4.9996e-16, abs=1e-20)
    unit = exponential(1e-3)
    assert standby(2, unit).reliability(1000) == pytest.approx(0.735759, abs=5e-7)
    assert parallel(unit, unit).reliability(1000) == pytest.approx(0.600424, abs=5e-7)


def test_series_and_parallel_keep_both_tails():
    close(series(UNIT, exponential(2)).unreliability(1e-300), 3e-300)
    close(series(UNIT, exponential(2)).reliability(230), math.exp(-690))
    close(parallel(UNIT, UNIT, exponential(2)).unreliability(1e-100), 2e-300)
    close(parallel(UNIT, UNIT, exponential(2)).reliability(690), 2 * math.exp(-690))
    close(parallel(series(UNIT, UNIT), k_of_n(2, 3, UNIT)).unreliability(1e-100), 6e-300)


@pytest.mark.parametrize(("k", "n"), [(1, 1), (1, 3), (2, 5), (7, 8), (8, 8), (30, 60), (3, 150), (140, 150)])
def test_k_of_n_agrees_with_exact_fractions(k, n):
    for depth in (1, 30, 250, 290, 299):
        for time in (10 ** (-depth / (n - k + 1)) / 2, depth * math.log(10) / k):
            failed = Fraction(-math.expm1(-time)) if time < 1 else 1 - Fraction(math.exp(-time))
            bad, good, whole = failed.numerator, failed.denominator - failed.numerator, failed.denominator**n
            fails = sum(math.comb(n, up) * good**up * bad ** (n - up) for up in range(k))
            for found, count in (("unreliability", fails), ("reliability", whole - fails)):
                if count / whole > 1e-300:
                    close(getattr(k_of_n(k, n, UNIT), found)(time), count / whole, 1e-10)


@pytest.mark.parametrize("scale", [1e-12, 1, 1e15])
def test_means_hold_at_any_time_scale(scale):
    unit = exponential(1 / scale)
    close(parallel(unit, unit, unit).mttf(), scale * 11 / 6)
    close(k_of_n(2, 4, unit).mttf(), scale * 13 / 12)
    close(k_of_n(2, 4, Bare(unit)).mttf(), scale * 13 / 12)
    close(series(unit, fixed(scale)).mttf(), scale * -math.expm1(-1))
    close(parallel(unit, fixed(scale)).mttf(), scale * (1 + math.exp(-1)))
    close(parallel(unit, unit).b_life(1e-200), scale * 1e-100)
    close(series(weibull(scale, 3), weibull(scale / 2, 3)).mttf(), scale * 9 ** (-1 / 3) * math.gamma(4 / 3))


def test_parts_of_very_different_scales():
    close(parallel(exponential(1e9), exponential(1e-9)).mttf(), 1e9)
    close(series(UNIT, exponential(0)).mttf(), 1)
    assert parallel(UNIT, exponential(0)).mttf() == math.inf
    assert series(exponential(0), exponential(0)).mttf() == math.inf


def test_standby_has_closed_forms():
    close(standby(3, UNIT).unreliability(1e-99), 1e-297 / 6)
    close(standby(2, series(UNIT, UNIT)).reliability(340), 681 * math.exp(-680))
    close(standby(4, normal(100, 10)).unreliability(380), special.ndtr(-1))
    assert standby(3, fixed(2)).reliability([5.9, 6]).tolist() == [1, 0]


@pytest.mark.parametrize(("n", "unit", "shape"), [(2, Gamma(0.5), 0.5), (3, Bare(UNIT), 1)])
def test_convolution_keeps_both_tails(n, unit, shape):
    tails = np.array([0.5, 1e-3, 1e-30, 1e-150, 1e-300])
    life = standby(n, unit)
    close(life.unreliability(special.gammaincinv(n * shape, tails)), tails, 1e-6)
    close(life.reliability(special.gammainccinv(n * shape, tails)), tails, 1e-6)


@pytest.mark.parametrize(
    "unit", [weibull(500, 0.7), weibull(500, 8), lognormal(6, 1.5), bearing(200)], ids=repr
)
def test_two_in_standby_agree_with_quadrature(unit):
    for time in (100, 700, 1400):
        expected, _ = integrate.quad(
            lambda x, time=time: unit.density(x) * unit.unreliability(time - x),
            0,
            time,
            epsabs=0,
            epsrel=1e-7,
        )
        close(standby(2, unit).unreliability(time), expected, 1e-6)
    close(Bare(standby(2, unit)).mttf(), 2 * unit.mttf(), 1e-8)


@pytest.mark.parametrize("shape", [3, 20])
def test_convolution_finds_the_narrow_peak_of_a_steep_upper_tail(shape):
    for depth in (5, 50, 100, 150, 200, 400, 680):
        time = 2 * (depth / 2) ** (1 / shape)
        x = np.linspace(0, time, 20_001)
        expected = np.trapezoid(shape * x ** (shape - 1) * np.exp(-(x**shape) - (time - x) ** shape), x)
        close(standby(2, weibull(1, shape)).reliability(time), expected + math.exp(-(time**shape)), 1e-7)


def test_standby_of_a_life_with_a_step():
    life = standby(2, series(UNIT, fixed(1)))
    close(
        life.reliability([0.5, 1.5, 1.999]),
        [1.5 * math.exp(-0.5), 1.5 * math.exp(-1.5), 1.001 * math.exp(-1.999)],
        1e-8,
    )
    assert life.reliability(2) == 0


@pytest.mark.parametrize(
    ("unit", "mean"),
    [
        (Bare(fixed(3)), 6),
        (series(fixed(3), fixed(4)), 6),
        (parallel(UNIT, exponential(0)), math.inf),
        (Bare(fixed(0)), 0),
    ],
)
def test_standby_of_lives_without_scatter(unit, mean):
    close(Bare(standby(2, unit)).mttf(), mean)


@pytest.mark.parametrize(
    "make",
    [
        lambda x: weibull(x, x),
        lambda x: exponential(x - 1),
        lambda x: normal(9 + x, x),
        lambda x: lognormal(0, x),
        lambda x: fixed(x),
        lambda x: bearing(x),
        lambda x: series(exponential(x), UNIT),
        lambda x: series(weibull(x, 2), weibull(3, 2)),
        lambda x: standby(x, exponential(x)),
    ],
)
def test_closed_forms_broadcast_over_a_batch(make):
    values = np.array([1.0, 2, 3])
    for ask in (lambda life: life.reliability(1.5), lambda life: life.mttf(), lambda life: life.b_life(0.1)):
        close(ask(make(values)), [ask(make(value)) for value in values])


@pytest.mark.parametrize(
    "make",
    [
        lambda x: parallel(weibull(x, 2), UNIT),
        lambda x: k_of_n(x, 4, weibull(3, 2)),
        lambda x: series(weibull(1, x), UNIT),
    ],
)
def test_a_batch_without_a_closed_form_answers_only_for_times(make):
    values = np.array([1.0, 2, 3])
    batch = make(values)
    close(batch.unreliability(values), [make(value).unreliability(value) for value in values])
    for ask in (batch.mttf, lambda: batch.b_life(0.1), lambda: standby(2, batch)):
        with pytest.raises(TypeError, match="one design at a time"):
            ask()
