"""Fits of intervals, late entries and stresses, against a likelihood written with scipy."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from reliopt_field._families import FAMILIES, WEIBULL
from reliopt_field._fitting import Fitted, fit_all
from reliopt_field._likelihood import Likelihood
from reliopt_field._positions import positions
from reliopt_field._sample import NoFit, Sample
from tests.plugins.field import oracle
from tests.plugins.field.helpers import NIST, sample

pytestmark = pytest.mark.filterwarnings("error")
INF = np.inf


def table(*rows):
    """From rows of (lower, upper[, count[, entry[, stress]]])."""
    lower, upper, count, entry, stress = np.array(
        [(*row, *(1, 0, 0)[len(row) - 2 :]) for row in rows], dtype=float
    ).T
    return oracle.as_sample(np.column_stack([lower, upper, entry, stress, count]))


@pytest.mark.parametrize("kind", oracle.KINDS)
@pytest.mark.parametrize("name", FAMILIES)
def test_the_fit_is_the_maximum_and_fishers_bounds_are_its_curvature(name, kind):
    rows = oracle.invented(kind)
    fitted = Fitted(FAMILIES[name], oracle.as_sample(rows))
    line = fitted.line("fisher", np.zeros(fitted.sample.stress_count))
    point, moves = (
        oracle.parameters_of(line),
        1e-4 * np.eye(3)[[True, name != "exponential", rows[:, 3].any()]],
    )

    def gradient(function, at):
        return np.array([(function(at + move) - function(at - move)) / 2e-4 for move in moves])

    def height(at):
        return oracle.log_likelihood(name, rows, *at)

    assert fitted.log_likelihood == approx(height(point), rel=1e-12)
    covariance = np.linalg.inv(-gradient(lambda at: gradient(height, at), point))
    assert covariance @ gradient(height, point) == approx(0, abs=1e-6)
    on_scale = np.array if name == "normal" else np.log
    slope = gradient(lambda at: on_scale(oracle.b_life(name, 0.1, *at)), point)
    value, _, high = on_scale(line.b_life(0.1, 0.9))
    assert high - value == approx(1.6448536 * np.sqrt(slope @ covariance @ slope), rel=1e-4)
    for effect in line.stress_effects(0.9):
        assert effect.high - effect.value == approx(1.6448536 * np.sqrt(covariance[-1, -1]), rel=1e-4)


@pytest.mark.parametrize("name", FAMILIES)
def test_a_very_narrow_interval_is_an_exact_failure(name):
    exact = sample(NIST)
    failed = np.arange(len(exact.times)) < len(exact.exact)
    narrow = Sample.of(exact.times, failed, exact.counts, exact.times * (1 - 1e-8))
    assert narrow.intervals == 10
    first, second = (Fitted(FAMILIES[name], each).line().b_life(0.1, 0.9) for each in (exact, narrow))
    assert second == approx(first, rel=1e-5)


@pytest.mark.parametrize("factor", [1e-9, 1e12])
def test_a_change_of_time_unit_changes_no_shape_or_coefficient(factor):
    rows = oracle.invented("everything")
    first, second = (
        fit_all(oracle.as_sample(rows * [f, f, f, 1, 1]), "mle", condition=np.zeros(1))[0]
        for f in (1, factor)
    )
    assert list(first) == list(second) == list(FAMILIES)
    for name, fit in first.items():
        assert second[name].line.coefficients == approx(fit.line.coefficients)
        assert np.divide(second[name].line.b_life(0.1, 0.9), factor) == approx(fit.line.b_life(0.1, 0.9))


def test_many_records_give_the_same_fit_as_their_counts_and_a_pooled_likelihood_keeps_its_shape():
    rows = oracle.invented("intervals", size=9000)
    repeated = rows.repeat(rows[:, 4].astype(int), axis=0)
    repeated[:, 4] = 1
    counted, spelled_out = (Fitted(WEIBULL, oracle.as_sample(each)) for each in (rows, repeated))
    assert spelled_out.line().b_life(0.1, 0.9) == approx(counted.line().b_life(0.1, 0.9))
    whole = Likelihood(counted.sample, counted.parameters, fixed_spread=False)
    pooled, away = whole.pooled(), np.array([0.03, 1.02])
    assert sum(len(terms.counts) for terms in pooled.terms) < 1000
    drops = [each.height(whole.origin).value - each.height(away).value for each in (whole, pooled)]
    assert drops[0] > 3
    assert drops[1] == approx(drops[0], rel=1e-3)


@pytest.mark.parametrize(
    ("records", "reason"),
    [
        ([(0, 100), (0, 200)], "every unit had failed by its first inspection"),
        ([(0, 100, 4), (100, INF, 46)], "one and the same life"),
        ([(100, 300), (200, 400), (150, INF)], "one and the same life"),
        ([(0, 100, 8), (100, INF, 2), (0, 200, 2), (200, INF, 8)], "does not rise with age"),
        ([(11, 11, 1, 10), (12, 12, 1, 10), (9000, INF, 3, 10)], "falls too fast with age"),
        ([(5, 5, 1, 0, 2), (9, 9, 1, 0, 2), (20, INF, 5, 0, 1)], "failures at two or more of its levels"),
        ([(5, 5, 1, 0, 2), (50, 50, 1, 0, 1)], "no scatter at all"),
    ],
)
def test_records_that_cannot_determine_a_fit_say_why(records, reason):
    with pytest.raises(NoFit, match=reason):
        Fitted(WEIBULL, table(*records))


def test_stresses_that_move_together_are_refused():
    levels = np.array([[1.0, 2], [1, 2], [2, 4], [3, 6]])
    with pytest.raises(NoFit, match="cannot be told apart"):
        Fitted(
            WEIBULL, Sample.of(np.array([9.0, 7, 4, 1]), np.ones(4, dtype=bool), np.ones(4), stresses=levels)
        )


def test_one_inspection_gives_the_scale_for_a_known_shape():
    line = Fitted(WEIBULL, table((0, 100, 4), (100, INF, 46)), shape=2.0).line()
    assert line.life.reliability(100) == approx(46 / 50)


@pytest.mark.parametrize("failures", [0, 1, 4])
def test_weibayes_has_nelsons_bounds(failures):
    records = table((900, 900, failures), (1200, INF, 6), (1500, INF, 3, 400))
    total = failures * 900**2.5 + 6 * 1200**2.5 + 3 * (1500**2.5 - 400**2.5)
    line = Fitted(WEIBULL, records, shape=2.5).line()
    scale = line.parameters(0.8)["scale"]
    assert scale.value == approx((total / max(failures, 1)) ** 0.4)
    assert scale.low == approx((2 * total / stats.chi2.ppf(0.9, 2 * failures + 2)) ** 0.4)
    assert scale.high == approx((2 * total / stats.chi2.ppf(0.1, 2 * failures)) ** 0.4 if failures else INF)
    assert line.reliability(700.0, 0.8).low == approx(np.exp(-((700 / scale.low) ** 2.5)))


def test_late_entries_are_plotted_by_kaplan_and_meiers_product():
    rows = oracle.invented("late entries")
    lower, upper, entry, _, counts = rows.T
    times = np.unique(upper[upper < INF])
    hazards = [counts[upper == time].sum() / counts[(entry < time) & (lower >= time)].sum() for time in times]
    expected = 1 - np.cumprod(1 - np.array(hazards))
    found = positions(oracle.as_sample(rows), None)
    assert found.times == approx(times[expected < 1])
    assert found.fractions == approx(expected[expected < 1])


def test_turnbulls_estimate_for_single_inspections_pools_the_shares_that_fall():
    shares = {100: (1, 10), 200: (5, 10), 300: (6, 20), 400: (8, 10)}
    rows = [row for age, (bad, size) in shares.items() for row in ((0, age, bad), (age, INF, size - bad))]
    found = positions(table(*rows), None)
    assert found.times.tolist() == [100, 200, 400]
    assert found.fractions == approx([0.1, 11 / 30, 0.8], abs=1e-5)


def test_turnbulls_estimate_of_many_overlapping_intervals_follows_the_true_life():
    rng, true = np.random.default_rng(0), stats.weibull_min(2)
    lives, phases = true.rvs(20_000, random_state=rng), rng.uniform(0, 0.3, 20_000)
    upper = np.ceil((lives - phases) / 0.3) * 0.3 + phases
    found = positions(Sample.of(upper, upper > 0, np.ones(20_000), np.maximum(upper - 0.3, 0)), None)
    assert len(found.times) > 20
    assert found.fractions == approx(true.cdf(found.times), abs=0.03)
