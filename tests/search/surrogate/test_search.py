"""`surrogate` on problems with known answers, and on awkward ones."""

from pathlib import Path

import moocore
import numpy as np
import pytest
from scipy.spatial.distance import pdist

from reliopt import Dimension, Scores
from reliopt.search import non_dominated
from tests.search import problems
from tests.search.problems import Case, grids, reals
from tests.search.test_methods import MIXED, as_set, distances, every_point

pytestmark = pytest.mark.filterwarnings("error")

FILES = Path(__file__).parents[2] / "benchmarks" / "search_problems"


def solve(case, budget, **options):
    return case.solve("surrogate", budget=budget, **options)


def best(problem):
    return problem.front()[1].objectives.min()


def test_sixty_designs_give_most_of_the_hypervolume_of_a_welded_beam():
    front = solve(problems.from_study(FILES / "welded-beam.toml"), 60).front()[1].objectives
    ideal, nadir, volume = problems.BEST_FRONTS["welded-beam"]
    assert moocore.hypervolume((front - ideal) / np.subtract(nadir, ideal), ref=1.1) > 0.97 * volume


@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_an_optimum_on_a_limit_is_found_in_any_unit(unit):
    case = Case(reals(3), lambda x: (unit * (3 - x.sum(axis=1)), (x**2).sum(axis=1) - 1))
    assert best(solve(case, 40)) == pytest.approx(unit * (3 - np.sqrt(3)), rel=2e-3)


def test_an_optimum_where_many_limits_meet_is_found_to_five_digits():
    # The limits x[i] * x[i + 1] >= 0.09 round a ring hold the least sum at 0.3 each.
    case = Case(reals(7), lambda x: (x.sum(axis=1), 0.09 - x * np.roll(x, 1, axis=1)))
    longer = solve(case, 200)
    assert best(longer) == pytest.approx(2.1, rel=1e-5)
    assert (solve(case, 130).history()[0] == longer.history()[0][:130]).all()


@pytest.mark.parametrize(("noise", "probes"), [(0, True), (0.05, False)])
def test_no_gradient_is_taken_of_noise(noise, probes):
    rng = np.random.default_rng(0)
    case = Case(reals(3), lambda x: 1 + ((x - 0.3) ** 2).sum(axis=1) + rng.normal(0, noise, len(x)))
    assert (pdist(solve(case, 130).history()[0]).min() < 1e-6) == probes


@pytest.mark.parametrize("function", [lambda x: np.nan * x[:, 0], lambda x: (x[:, 0], 2 - x[:, 1])])
def test_a_long_search_in_which_nothing_is_feasible_spends_its_budget(function):
    assert solve(Case(reals(2), function), 125).evaluated == 125


def test_the_best_row_of_a_long_catalogue_is_found_from_its_columns():
    size, price, noise = np.random.default_rng(0).uniform(1, 10, (3, 2000))
    loss = (size - 6) ** 2 + price
    price[5] = np.nan
    amounts = tuple(map(tuple, [noise, size, price, np.ones(2000), np.full(2000, np.nan)]))
    case = Case([Dimension("part", 2000, False, amounts=amounts)], lambda x: loss[x[:, 0].astype(int)])
    assert best(solve(case, 40)) == loss.min()


def test_a_front_is_spread_over_the_decades_of_a_reliability_that_reaches_1():
    def function(x):
        return np.column_stack([x[:, 0] + (x[:, 1] - 0.5) ** 2, np.round(10 ** (-10 * x[:, 0]) - 1, 9)])

    points = solve(Case(reals(2), function), 60).front()[0]
    assert np.histogram(points[:, 0], bins=4, range=(0, 0.8))[0].min() >= 3


def test_the_edge_of_the_designs_that_fail_is_approached_from_within():
    problem = solve(Case(reals(2), lambda x: np.sqrt(x[:, 0] - 0.6) ** 2 + (x[:, 1] - 0.5) ** 2), 60)
    assert best(problem) < 0.02


def test_a_model_that_says_how_far_off_a_design_is_leads_to_the_few_that_work():
    class Refusing(Case):
        def scores(self, points):
            miss = np.maximum(np.linalg.norm(points - 0.7, axis=1) - 0.1, 0)
            return Scores(np.where(miss > 0, np.inf, points[:, 0])[:, None], points[:, :0], miss)

    assert best(solve(Refusing(reals(4), None), 60)) < 0.8


def test_noise_is_not_taken_for_shape():
    def function(x):
        noise = [np.random.default_rng(row.view(np.uint32)).normal(scale=0.05) for row in x]
        return ((x - 0.3) ** 2).sum(axis=1) + noise

    late = solve(Case(reals(3), function), 70).history()[0][-20:]
    assert np.median(((late - 0.3) ** 2).sum(axis=1)) < 0.03


def test_an_equality_of_whole_numbers_is_met():
    case = Case(grids(12, 12, 12), lambda x: ((x**2) @ [1, 2, 2], np.abs(x.sum(axis=1) - 16) / 16))
    assert best(solve(case, 60)) == 128


@pytest.mark.parametrize("count", [1, 5])
def test_a_longer_run_begins_as_a_shorter_one(count):
    case = Case(MIXED, lambda x: (distances(x, count), np.where(x[:, 0] < 0.8, 1.0, -1.0)))
    short, long = (solve(case, budget, seed=1).history()[0] for budget in (23, 30))
    assert (len(short), len(as_set(long))) == (23, 30)
    assert short.tobytes() == long[:23].tobytes()


def test_it_starts_from_the_designs_that_it_finds():
    case = Case(reals(4), lambda x: ((x - 0.3) ** 2).sum(axis=1))
    start = np.random.default_rng(0).random((30, 4))
    assert best(solve(case, 38, start=start)) < 1e-3


@pytest.mark.parametrize("count", [1, 2])
@pytest.mark.parametrize(
    "function",
    [
        lambda x: 0 * x,
        lambda x: np.nan * x,
        lambda x: np.where(x > 0.5, -np.inf, x),
        lambda x: np.where(x > 0.5, np.inf, x),
        lambda x: np.exp(1400 * (x - 0.5)),
        lambda x: 1e308 * (x - 0.5),
        lambda x: 1e15 + np.round(x),
        lambda x: -np.round(x),
        lambda x: (x, np.ones(len(x))),
        lambda x: (x, np.where(x[:, 0] > 0.5, np.inf, -np.inf)),
    ],
)
def test_the_budget_is_spent_whatever_the_values(function, count):
    assert solve(Case(MIXED, lambda x: function(x[:, :count])), 22).evaluated == 22


@pytest.mark.parametrize("budget", [1, 35, 36])
def test_a_small_space_is_used_up_to_its_last_design(budget):
    everything = every_point(6, 1, 6)
    problem = solve(Case(grids(6, 1, 6), lambda x: distances(x, 2)), budget)
    assert len(as_set(problem.history()[0])) == budget
    if budget > 1:
        assert as_set(problem.front()[0]) == as_set(everything[non_dominated(distances(everything, 2))])


def test_workers_have_designs_in_hand_while_one_is_slow():
    case = Case(reals(2), lambda x: distances(x, 2))
    assert problems.busy_share(case, "surrogate", 60, seed=0) > 0.55
