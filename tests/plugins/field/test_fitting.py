import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import optimize, stats

from reliopt_field._curves import observed_rates, observed_shares
from reliopt_field._families import FAMILIES, WEIBULL
from reliopt_field._fitting import best_of, fit_all, fit_line
from reliopt_field._sample import Sample
from tests.plugins.field.helpers import ABERNETHY, HEAVILY_SUSPENDED, NIST, sample

pytestmark = pytest.mark.filterwarnings("error")

# Each as scipy has it, from the parameters on the scale on which bounds are taken.
DISTRIBUTIONS = {
    "weibull": lambda scale, shape: stats.weibull_min(math.exp(shape), scale=math.exp(scale)),
    "lognormal": lambda mu, sigma: stats.lognorm(math.exp(sigma), scale=math.exp(mu)),
    "normal": lambda mu, sigma: stats.norm(mu, math.exp(sigma)),
    "exponential": lambda rate: stats.expon(scale=math.exp(-rate)),
}
RECORDS = st.lists(
    st.tuples(st.integers(1, 10**6), st.booleans(), st.integers(1, 40)), min_size=1, max_size=12
)
METHODS = st.sampled_from(["mle", "rry", "rrx"])
seeded = settings(derandomize=True, deadline=None, max_examples=80)


def values(line):
    return {name: found.value for name, found in line.parameters(0.9).items()}


@pytest.mark.parametrize(
    ("records", "scale", "shape", "b10"),
    [
        (NIST, (606.527558, 432.249332, 851.072868), (1.72079726, 1.06481218, 2.7809066), 93.4247026),
        (ABERNETHY, (87.9562918, 68.9222383, 112.246924), (3.01701856, 1.61270527, 5.64418136), 24.5288939),
    ],
)
def test_published_sets_give_their_weibull_fit_and_bounds(records, scale, shape, b10):
    line = fit_line(WEIBULL, sample(records))
    assert line.parameters(0.9) == {"scale": approx(scale, rel=1e-8), "shape": approx(shape, rel=1e-8)}
    assert line.b_life(0.1, 0.9).low == approx(b10, rel=1e-8)


@pytest.mark.parametrize(
    ("records", "method", "scale", "shape"),
    [
        (NIST, "rry", 667.336364, 1.45751892),
        (NIST, "rrx", 601.95989, 1.62596277),
        (ABERNETHY, "rry", 96.8893988, 1.92941816),
        (ABERNETHY, "rrx", 94.9979429, 2.02425856),
    ],
)
def test_published_sets_give_their_rank_regression(records, method, scale, shape):
    assert values(fit_line(WEIBULL, sample(records), method)) == approx({"scale": scale, "shape": shape})


@pytest.mark.parametrize("name", FAMILIES)
def test_fit_and_bounds_agree_with_numerical_derivatives_of_scipys_likelihood(name):
    data = sample(ABERNETHY)
    fit = fit_all(data, "mle")[0][name]
    found = {key: np.array(v) if key == "mu" else np.log(v) for key, v in fit.line.parameters(0.9).items()}
    point = np.array([value[0] for value in found.values()])

    def log_likelihood(at):
        life = DISTRIBUTIONS[name](*at)
        return life.logpdf(data.exact.times).sum() + life.logsf(data.suspended.times).sum()

    def gradient(function, at=point):
        return np.array([(function(at + h) - function(at - h)) / 2e-3 for h in 1e-3 * np.eye(len(at))])

    covariance = np.linalg.inv(-gradient(lambda at: gradient(log_likelihood, at)))

    def with_bounds(function):
        slope = gradient(lambda at: function(DISTRIBUTIONS[name](*at)))
        margin = 1.6448536 * math.sqrt(slope @ covariance @ slope)
        return approx(function(DISTRIBUTIONS[name](*point)) + np.array([0, -margin, margin]), rel=1e-4)

    assert fit.fitted.log_likelihood == approx(log_likelihood(point))
    assert gradient(log_likelihood) == approx(0, abs=1e-4)
    margins = [value[2] - value[0] for value in found.values()]
    assert margins == approx(1.6448536 * np.sqrt(np.diag(covariance)), rel=1e-4)
    assert np.log(fit.line.hazard(40.0, 0.9)) == with_bounds(lambda life: math.log(-life.logsf(40)))
    on_scale = np.array if name == "normal" else np.log
    assert on_scale(fit.line.b_life(0.1, 0.9)) == with_bounds(lambda life: on_scale(life.ppf(0.1)))
    life, count = DISTRIBUTIONS[name](*point), len(point)
    times, fractions = data.ranks
    assert fit.fitted.r == approx(stats.pearsonr(1 - fractions, life.sf(times))[0])
    assert fit.mean_failure_rate == approx(np.mean(life.pdf(times) / life.sf(times)))
    assert fit.fitted.aicc == approx(-2 * fit.fitted.log_likelihood + 2 * count * 8 / (8 - count - 1))


def test_regression_recovers_points_that_lie_on_the_line():
    fractions = (np.arange(1, 8) - 0.3) / 7.4
    for name, point in {"lognormal": (5, 0.3), "normal": (90, 2), "exponential": (-4,)}.items():
        data = sample(" ".join(map(str, DISTRIBUTIONS[name](*point).ppf(fractions))))
        for method in ("rry", "rrx"):
            fits = fit_all(data, method)[0]
            assert fits[name].line.life.unreliability(data.exact.times) == approx(fractions)
            assert best_of(fits, method) == name


@seeded
@given(st.lists(st.tuples(st.integers(1, 5), st.booleans()), min_size=1, max_size=15))
def test_ranks_are_those_of_johnsons_rule_applied_unit_by_unit(records):
    rank, count, expected = 0, len(records), []
    for place, (_, failed) in enumerate(sorted(records, key=lambda unit: (unit[0], not unit[1]))):
        if failed:
            rank += (count + 1 - rank) / (1 + count - place)
            expected.append((rank - 0.3) / (count + 0.4))
    assert sample(" ".join(f"{t}{'' if f else '+'}" for t, f in records)).ranks[1] == approx(expected)


@seeded
@given(RECORDS, METHODS, st.sampled_from([1e-9, 1 / 3600, 24.0, 8760.0, 1e12]))
def test_a_change_of_time_unit_changes_no_shape(records, method, factor):
    times, failed, counts = (np.array(column) for column in zip(*records, strict=True))
    first, second = (fit_all(Sample.of(times * f, failed, counts * 1.0), method)[0] for f in (1.0, factor))
    assert first.keys() == second.keys()
    for name, fit in first.items():
        scaled = second[name].line
        assert scaled.spread == approx(fit.line.spread * (factor if name == "normal" else 1), rel=1e-6)
        assert scaled.slope_variance == approx(fit.line.slope_variance, rel=1e-6)
        assert scaled.score(times * factor) == approx(fit.line.score(times), rel=1e-6, abs=1e-6)


@seeded
@given(RECORDS, METHODS)
def test_a_count_equals_repeating_the_row(records, method):
    times, failed, counts = (np.array(column) for column in zip(*records, strict=True))
    counted = fit_all(Sample.of(times * 1.0, failed, counts * 1.0), method)
    repeated = fit_all(
        Sample.of(times.repeat(counts) * 1.0, failed.repeat(counts), np.ones(counts.sum())), method
    )
    assert counted[1] == repeated[1]

    def numbers(fit):
        bounds = np.ravel(list(fit.line.parameters(0.9).values()))
        return [*bounds, fit.fitted.log_likelihood, fit.fitted.aicc, fit.fitted.r, fit.mean_failure_rate]

    for name, fit in counted[0].items():
        assert numbers(fit) == approx(numbers(repeated[0][name]), rel=1e-6, nan_ok=True)


def test_likelihoods_are_maximised_for_records_of_any_spread_and_suspension():
    rng = np.random.default_rng(1)
    for _ in range(150):
        size = rng.integers(2, 8)
        times = np.sort(np.exp(rng.normal(0, 10 ** rng.uniform(-5, 1), size)))
        failed = np.append(True, rng.random(size - 1) < 0.4)
        fits, refusals = fit_all(
            Sample.of(times, failed, np.round(10 ** rng.uniform(0, np.where(failed, 1, 9)))), "mle"
        )
        assert all("overflow" in reason for reason in refusals.values())
        if "weibull" in fits:
            assert fits["weibull"].fitted.log_likelihood >= fits["exponential"].fitted.log_likelihood - 1e-6


def test_many_records_give_the_root_of_the_profile_equation():
    rng = np.random.default_rng(2)
    times, failed = rng.weibull(0.7, 30_000), rng.random(30_000) < 0.6
    logs = np.log(times)
    shape = optimize.brentq(
        lambda b: np.average(logs, weights=times**b) - 1 / b - logs[failed].mean(), 0.1, 9
    )
    scale = ((times**shape).sum() / failed.sum()) ** (1 / shape)
    line = fit_line(WEIBULL, Sample.of(times, failed, np.ones(30_000)))
    assert values(line) == approx({"scale": scale, "shape": shape}, rel=1e-10)


def test_bounds_far_past_the_data_are_wide():
    line = fit_line(WEIBULL, sample(HEAVILY_SUSPENDED))
    assert line.reliability(600.0, 0.9) == approx((0.78851, 0.000138, 0.99367), abs=5e-6)


def test_observed_rates_and_shares_allow_for_suspensions():
    data, edges = sample("5 8+ 15 20+"), np.array([0.0, 10, 20])
    assert observed_rates(data, edges) == approx([1 / 33, 1 / 15])
    assert observed_shares(data, edges, None) == approx([1 / 4, 3 / 8])
