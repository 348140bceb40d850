import math

import numpy as np
import pytest
from scipy import special

from reliopt import InputError, RelioptWarning
from reliopt.life import bearing, exponential, fixed, lognormal, normal, parallel, renewal, series, weibull
from tests.life.helpers import Bare, Gamma, close

pytestmark = pytest.mark.filterwarnings("error")


def gamma_renewal(shape, horizon, rate):
    """Failures, mean and `std_bound`, from the gamma distribution of each replacement's time."""
    shapes = shape * np.arange(1, 1.5 * horizon / shape + 200)
    count, once, twice = (
        (1 + r) ** -shapes * special.gammainc(shapes, (1 + r) * horizon) for r in (0, rate, 2 * rate)
    )
    return count.sum(), once.sum(), np.sqrt(np.maximum(twice - once**2, 0)).sum()


def sampled(life, horizon, age, rate, histories=100_000):
    """Failures, planned replacements and each history's cost, at 5 a failure and 1 a planned replacement."""
    rng = np.random.default_rng(5)
    clock, failures, planned, cost = np.zeros((4, histories))
    bound = 0.0
    while clock.min() < horizon:
        drawn = life.sample(rng, histories)
        clock += np.minimum(drawn, age)
        inside = clock < horizon * (1 - 1e-12)
        paid = inside * np.where(drawn <= age, 5, 1) * np.exp(-rate * clock)
        failures += inside & (drawn <= age)
        planned += inside & (drawn > age)
        cost += paid
        bound += paid.std()
    return failures, planned, cost, bound


@pytest.mark.parametrize("lives", [1e-3, 1.3, 10, 1000])
@pytest.mark.parametrize("shape", [0.2, 0.5, 3, 60])
def test_gamma_lives_agree_with_their_series(shape, lives):
    horizon = shape * lives
    found = renewal(Gamma(shape), horizon, discount_per_hour=0.5 / horizon)
    close([found.failures, found.mean, found.std_bound], gamma_renewal(shape, horizon, 0.5 / horizon), 1e-3)
    count = np.arange(1, 1.5 * lives + 200)
    reached = special.gammainc(shape * count, horizon)
    close(renewal(Gamma(shape), horizon).std, math.sqrt((2 * count - 1) @ reached - reached.sum() ** 2), 1e-3)


@pytest.mark.parametrize("lives", [1000, 30_000])
@pytest.mark.parametrize("shape", [0.5, 2.5, 20])
def test_long_horizons_reach_smiths_limits(shape, lives):
    first, second, third = (
        math.gamma(1 + power / shape) / math.gamma(1 + 1 / shape) ** power for power in (1, 2, 3)
    )
    life = weibull(1000, shape)
    found = renewal(life, lives * life.mttf())
    close(found.failures, lives + second / 2 - first, 3e-4)
    close(found.std**2, (second - 1) * lives + 5 * second**2 / 4 - 2 * third / 3 - second / 2, 1e-3)


def test_a_short_horizon_keeps_the_digits_of_a_rare_failure():
    found = renewal(weibull(1000, 20), 1)
    close([found.failures, found.std, found.std_bound], [1e-60, 1e-30, 1e-30], 1e-6)


def test_a_narrow_life_still_comes_in_waves_after_a_thousand():
    count = np.arange(1, 1100)
    reached = special.ndtr((1e5 - 100 * count) / np.sqrt(count))
    close(renewal(normal(100, 1), 1e5).std ** 2, (2 * count - 1) @ reached - reached.sum() ** 2, 2e-3)


@pytest.mark.parametrize("rate", [0, 1e-6, 0.05, 30])
@pytest.mark.parametrize("horizon", [1e-3, 4, 1000, 20_000])
def test_the_closed_form_agrees_with_the_numerical_solution(horizon, rate):
    rate *= 4 / horizon
    found = renewal(exponential(1), horizon, discount_per_hour=rate, failure_cost=7)
    close(found, renewal(Bare(exponential(1)), horizon, discount_per_hour=rate, failure_cost=7), 1e-3)
    close(found.std_bound, 7 * gamma_renewal(1, horizon, rate)[2], 1e-5)


@pytest.mark.parametrize("ages", [1, 1.5, 3, 3.001, 7, 1000])
def test_planned_replacement_of_an_exponential_life(ages):
    age, horizon = 0.1, 0.1 * ages
    runs = np.arange(1, math.ceil(ages))
    found = renewal(exponential(2), horizon, replace_at=age)
    close(found.failures, 2 * horizon, 3e-4)
    close(found.planned, np.sum(np.exp(-2 * age * runs) * (1 + 2 * (horizon - age * runs))), 3e-4)


@pytest.mark.parametrize("life", [fixed(87600 / 7), Bare(fixed(87600 / 7))])
def test_a_replacement_on_the_horizon_is_not_bought(life):
    found = renewal(life, 87600, discount_per_hour=1e-5)
    assert found == pytest.approx((6, 0, np.exp(-0.876 / 7 * np.arange(1, 7)).sum(), 0, 0), abs=1e-7)
    assert renewal(life, 87600.001).failures == pytest.approx(7)


def test_a_unit_that_fails_at_its_planned_age_has_failed():
    assert renewal(fixed(10), 35, replace_at=10)[:2] == pytest.approx((3, 0))
    assert renewal(fixed(10), 35, replace_at=5)[:2] == pytest.approx((0, 6))


def test_a_rare_failure_among_planned_replacements_shows_in_the_deviation():
    # Any one failure brings the tenth replacement inside the horizon, and adds its own cost to the nine.
    found = renewal(weibull(1, 20), 3, replace_at=0.3, failure_cost=5)
    close([found.failures, found.std], [10 * 0.3**20, 5 * math.sqrt(10 * 0.3**20)], 1e-3)


@pytest.mark.parametrize(
    ("life", "age"),
    [
        (weibull(10, 0.5), 5),
        (weibull(10, 20), 9),
        (lognormal(2, 1), 7.7),
        (bearing(3), 10),
        (series(weibull(15, 3), fixed(10)), math.inf),
        (parallel(fixed(10), exponential(0.1)), 15),
        (parallel(fixed(10), exponential(0.03)), 12.345678),
    ],
    ids=repr,
)
def test_agrees_with_sampled_histories(life, age):
    found = renewal(life, 30, replace_at=age, failure_cost=5, discount_per_hour=0.02)
    *histories, bound = sampled(life, 30, age, 0.02)
    for value, each in zip(found, histories, strict=False):
        assert value == pytest.approx(each.mean(), abs=4 * each.std() / math.sqrt(len(each)))
    close([found.std, found.std_bound], [histories[2].std(), bound], 0.015)


def test_a_normal_life_is_cut_at_zero():
    with pytest.warns(RelioptWarning):
        life = normal(10, 10)
    close(renewal(life, 1e5).failures, 1e5 / 12.876, 1e-3)


def test_extreme_counts_are_answered():
    assert renewal(exponential(0), 1e5) == renewal(bearing(1e7), 1e5) == renewal(fixed(1), 0) == (0,) * 5
    close(renewal(exponential(1e6), 1e6)[2:], [1e12, 1e6, 1.6146e6], 1e-3)
    close(renewal(exponential(1), 1e5, replace_at=1e-6)[:2], [1e5, 1e11], 1e-3)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"life": fixed(0)}, "fails at once"),
        ({"life": 5}, "must be a life"),
        ({"horizon": math.inf}, "horizon"),
        ({"replace_at": 0}, "replace_at"),
        ({"failure_cost": math.nan}, "failure_cost"),
    ],
)
def test_bad_input_is_named(changes, message):
    with pytest.raises(InputError, match=message):
        renewal(**{"life": fixed(1), "horizon": 10, **changes})
