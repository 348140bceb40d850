"""Likelihood-ratio bounds, the posterior's bounds and its draws, against closed forms and plain grids."""

import pickle

import numpy as np
import pytest
from pytest import approx
from scipy import stats
from scipy.stats import qmc

from reliopt_field._bound import lower_bound
from reliopt_field._families import EXPONENTIAL, FAMILIES, LOGNORMAL, WEIBULL
from reliopt_field._fitting import Fitted
from reliopt_field._sample import NoFit, Sample
from tests.plugins.field import oracle
from tests.plugins.field.helpers import ABERNETHY, sample

pytestmark = pytest.mark.filterwarnings("error")
DROP = stats.chi2.ppf(0.9, 1) / 2
SOBOL = qmc.Sobol(5, seed=0).random(2048)


def line_of(name, rows, bounds):
    fitted = Fitted(FAMILIES[name], oracle.as_sample(rows))
    return fitted, fitted.line(bounds, np.zeros(fitted.sample.stress_count))


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("weibull", "late entries"),
        ("lognormal", "single inspections"),
        *((name, "everything") for name in FAMILIES),
    ],
)
def test_at_a_likelihood_bound_the_profile_has_fallen_by_half_of_chi_squared(name, kind):
    rows = oracle.invented(kind)
    fitted, line = line_of(name, rows, "likelihood")
    location, log_spread, coefficient = oracle.parameters_of(line)
    floor = approx(fitted.log_likelihood - DROP, abs=1e-5)

    def with_b10(b10, log_spread, coefficient):
        standard = oracle.b_life(name, 0.1, 0.0, log_spread)
        location = (b10 - standard) / 1000 if name == "normal" else np.log(b10 / standard)
        return oracle.log_likelihood(name, rows, location, log_spread, coefficient)

    _, low, high = line.b_life(0.1, 0.9)
    assert oracle.highest(lambda *rest: with_b10(low, *rest), [log_spread, coefficient]) == floor
    assert oracle.highest(lambda *rest: with_b10(high, *rest), [log_spread, coefficient]) == floor
    assert line.reliability(low, 0.9).low == approx(0.9)
    if line.coefficients:
        held = line.stress_effects(0.9)[0].low
        assert (
            oracle.highest(
                lambda *rest: oracle.log_likelihood(name, rows, *rest, held), [location, log_spread]
            )
            == floor
        )
    if name == "weibull":
        held = -np.log(line.parameters(0.9)["shape"].high)
        assert (
            oracle.highest(
                lambda a, c: oracle.log_likelihood(name, rows, a, held, c), [location, coefficient]
            )
            == floor
        )


def test_a_likelihood_bound_that_the_records_leave_open_is_infinite():
    rows = np.array([[0, 100, 0, 0, 2], [100, np.inf, 0, 0, 8], [0, 200, 0, 0, 3], [200, np.inf, 0, 0, 7]])
    found = line_of("weibull", rows, "likelihood")[1].parameters(0.9)
    assert (found["shape"].low, found["scale"].high) == (0, np.inf)


def test_the_contour_is_level_and_its_extremes_are_the_bounds():
    rows = oracle.invented("intervals", size=12)
    fitted, line = line_of("weibull", rows, "likelihood")
    levels, slopes = line.profile.contour(np.sqrt(2 * DROP)).T
    spreads = line.spread / slopes
    heights = oracle.log_likelihood("weibull", rows, line.location - levels * spreads, np.log(spreads))
    assert heights == approx(fitted.log_likelihood - DROP, abs=1e-6)
    assert [1 / spreads.max(), 1 / spreads.min()] == approx(line.parameters(0.9)["shape"][1:], rel=1e-3)


@pytest.mark.parametrize("records", ["20 90", "120 250 310 470 600"])
@pytest.mark.parametrize("confidence", [0.8, 0.998])
def test_bayes_bounds_of_a_complete_lognormal_sample_are_the_exact_classical_ones(records, confidence):
    logs, tails = np.log(sample(records).times), np.array([1 - confidence, 1 + confidence]) / 2
    size, mean, deviation = len(logs), logs.mean(), logs.std(ddof=1)
    line, error = Fitted(LOGNORMAL, sample(records)).line("bayes"), deviation / np.sqrt(size)
    found = line.parameters(confidence)
    assert stats.t.cdf((np.array(found["mu"][1:]) - mean) / error, size - 1) == approx(tails, rel=5e-3)
    assert stats.chi2.sf((size - 1) * (deviation / np.array(found["sigma"][1:])) ** 2, size - 1) == approx(
        tails, rel=5e-3
    )
    b10 = np.array(
        [line.location + line.spread * line.life_bound(stats.norm.ppf(0.1), z) for z in stats.norm.ppf(tails)]
    )
    assert stats.nct.cdf((b10 - mean) / error, size - 1, stats.norm.ppf(0.1) * np.sqrt(size)) == approx(
        tails, rel=5e-3
    )


@pytest.mark.parametrize("count", [1, 2, 3])
def test_bayes_bounds_with_stresses_are_those_of_least_squares(count):
    rng = np.random.default_rng(count)
    levels = rng.integers(1, 5, (12, count)) * 1.0
    logs, design = rng.normal(8 - levels.sum(axis=1), 0.5), np.column_stack([np.ones(12), levels])
    solution, squares, *_ = np.linalg.lstsq(design, logs)
    freedom = 11 - count
    errors = np.sqrt(np.diag(np.linalg.inv(design.T @ design)) * squares / freedom)
    records = Sample.of(np.exp(logs), np.ones(12, dtype=bool), np.ones(12), stresses=levels)
    line = Fitted(LOGNORMAL, records).line("bayes", np.zeros(count))
    found = np.array([line.parameters(0.9)["mu"], *line.stress_effects(0.9)])
    assert (
        approx(np.tile([0.5, 0.05, 0.95], (count + 1, 1)), abs=2e-3)
        == stats.t.cdf((found.T - solution) / errors, freedom).T
    )


def test_with_a_known_shape_the_posterior_is_a_gamma_far_into_its_tails():
    records, chances = sample("450 200+ 700+ 900+"), np.array([1e-8, 1e-3, 0.5, 0.999, 1 - 1e-8])
    for fitted, shape in ((Fitted(WEIBULL, records, shape=2.0), 2), (Fitted(EXPONENTIAL, records), 1)):
        lives = fitted.bayes.lives(np.tile(chances[:, None], 5), np.empty(0))
        exposures = [life.cumulative_hazard(1.0) * (records.times**shape).sum() for life in lives]
        assert exposures == approx(stats.gamma.ppf(chances, 1), rel=0.02)


@pytest.mark.parametrize(
    ("name", "kind"),
    [*(("weibull", kind) for kind in oracle.KINDS), ("lognormal", "late entries"), ("normal", "everything")],
)
def test_draws_and_bounds_agree_with_a_plain_grid(name, kind):
    rows = oracle.invented(kind, size=24)
    fitted, line = line_of(name, rows, "bayes")
    lives = fitted.bayes.lives(SOBOL, np.zeros(fitted.sample.stress_count))
    # The grid is at the middle of the stresses, where the parameters are nearly independent.
    middle = fitted.parameters.condition.sum()
    centre = oracle.parameters_of(fitted.line("fisher", fitted.parameters.condition))
    reaches = [0.25 if name == "normal" else 0.9, 1.3, 0.5] if middle else [1.5, 1.8]
    steps = np.sinh(np.linspace(-2, 2, 23 if middle else 81)) / np.sinh(2)
    grid = np.meshgrid(*(value + reach * steps for value, reach in zip(centre, reaches, strict=False)))
    logs = oracle.log_likelihood(name, rows - [0, 0, 0, middle, 0], *grid)
    weights = np.exp(logs - logs.max()) * np.prod(np.meshgrid(*[np.gradient(steps)] * len(grid)), axis=0)
    weights /= weights.sum()
    life, given = oracle.distribution(name, *grid, stress=-middle)
    for time in (400.0, 900.0):
        expected = (life.sf(time, *given) * weights).sum()
        assert np.mean([drawn.reliability(time) for drawn in lives]) == approx(expected, abs=1e-3)
    _, low, high = line.b_life(0.1, 0.9)
    b10 = np.array([drawn.b_life(0.1) for drawn in lives])
    assert [np.mean(b10 < low), np.mean(b10 < high)] == approx([0.05, 0.95], abs=5e-3)


def test_a_draw_depends_on_its_own_row_alone_and_moves_smoothly_with_it():
    bayes = Fitted(WEIBULL, oracle.as_sample(oracle.invented("everything"))).bayes

    def drawn(rows):
        return np.log([(life.scale, life.shape) for life in bayes.lives(rows, np.zeros(1))])

    assert drawn(SOBOL[5:6]) == approx(drawn(SOBOL[:64])[5:6], rel=1e-12)
    path = drawn(stats.norm.cdf(np.linspace(-3, 3, 301))[:, None] * np.ones(5))
    assert (np.diff(path[:, 1]) > 0).all()
    assert np.abs(np.diff(path, 2, axis=0)).max() < 0.05 * np.abs(np.diff(path, axis=0)).max()


@pytest.mark.parametrize("name", FAMILIES)
def test_the_furthest_draws_from_two_failures_are_still_lives(name):
    corners = np.array([[a, b, 0.5, 0.5, 0.5] for a in (1e-300, 1 - 1e-16) for b in (1e-300, 1 - 1e-16)])
    for life in Fitted(FAMILIES[name], sample("20 90 100+")).bayes.lives(corners, np.empty(0)):
        assert 0 <= life.reliability(60.0) <= life.reliability(30.0) <= 1


@pytest.mark.parametrize(
    ("rows", "reason"),
    [
        ([[450, 450, 0, 0, 2], [900, np.inf, 0, 0, 1]], "two distinct failure times"),
        (
            [[0, 100, 0, 0, 2], [100, np.inf, 0, 0, 8], [0, 200, 0, 0, 3], [200, np.inf, 0, 0, 7]],
            "no finite total",
        ),
    ],
)
def test_records_that_give_no_posterior_say_why(rows, reason):
    with pytest.raises(NoFit, match=reason):
        line_of("weibull", np.array(rows), "bayes")


@pytest.mark.parametrize("bounds", ["likelihood", "bayes"])
def test_the_bound_as_a_life_is_the_bound_at_every_time(bounds):
    line = Fitted(WEIBULL, sample(ABERNETHY)).line(bounds)
    life = pickle.loads(pickle.dumps(lower_bound(line, 0.95)))
    for time in (0.01, 5.0, 40.0, 90.0, 150.0):
        assert life.cumulative_hazard(time) == approx(line.hazard(time, 0.9).high, rel=1e-3)
    assert life.b_life(0.1) == approx(line.b_life(0.1, 0.9).low, rel=1e-4)
    assert life.reliability([0, np.inf]).tolist() == [1, 0]
    assert life == lower_bound(line, 0.95)
