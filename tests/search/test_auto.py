"""`auto` against known answers, at a fraction of the default budget."""

import dataclasses

import numpy as np
import pytest

from reliopt import Dimension
from reliopt.search import convergence
from tests.search import problems
from tests.search.problems import Case, grids, reals

pytestmark = pytest.mark.filterwarnings("error")


def best(problem):
    return problem.front()[1].objectives.min()


def test_dynamic_programming_gives_the_published_answers():
    assert len(problems.true_fyffe_front()) == 144
    assert problems.true_fyffe_optimum(191) == pytest.approx(0.986399200433, abs=1e-12)


@pytest.mark.parametrize("hide_structure", [False, True])
def test_the_whole_front_of_a_redundancy_problem_is_found(hide_structure):
    case = problems.fyffe_front()
    problem = (dataclasses.replace(case, groups=()) if hide_structure else case).solve(budget=6000)
    assert problems.share_found(problems.true_fyffe_front(), problem.front()[1].objectives * [1, -1]) == 1


@pytest.mark.parametrize("max_weight", [191, 163])
def test_the_most_reliable_system_within_limits_is_found(max_weight):
    found = best(problems.fyffe_limits(max_weight).solve(budget=3000))
    assert -found == pytest.approx(problems.true_fyffe_optimum(max_weight), rel=1e-12)


def test_the_cheapest_system_that_meets_a_reliability_is_found():
    front = problems.fyffe_front()

    def function(x):
        cost, negated = front.function(x).T
        return cost, 1 + negated / 0.995

    truth = problems.true_fyffe_front()
    found = best(dataclasses.replace(front, function=function).solve(budget=3000))
    assert found == truth[truth[:, 1] >= 0.995, 0].min()


@pytest.mark.parametrize("name", ["series", "bridge"])
def test_real_variables_and_counts_are_refined_together(name):
    found = best(getattr(problems, name)().solve(budget=6000))
    assert 1 + found == pytest.approx(1 - problems.BEST_RELIABILITY[name], rel=1e-5)


@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
def test_a_smooth_optimum_on_a_limit_takes_few_evaluations_in_any_unit(unit):
    case = Case(reals(5), lambda x: (unit * (3 - x.sum(axis=1)), (x**2).sum(axis=1) - 1))
    assert best(case.solve("portfolio", budget=300)) == pytest.approx(unit * (3 - np.sqrt(5)), rel=1e-6)


def test_results_rounded_to_a_few_digits_still_give_a_slope():
    case = Case(reals(8), lambda x: np.round(5 + ((x - 0.3) ** 2 * np.arange(1, 9)).sum(axis=1), 5))
    assert best(case.solve("portfolio", budget=400)) < 5.001


def test_a_front_is_even_over_nine_orders_of_unreliability():
    def function(x):
        return np.column_stack([x[:, 0] ** 4 + (x[:, 1] - 0.5) ** 2, 10 ** (-9 * x[:, 0]) - 1])

    points = Case(reals(2), function).solve(budget=1500).front()[0]
    assert np.histogram(points[:, 0], bins=9, range=(0, 1))[0].min() >= 10
    assert np.median(np.abs(points[:, 1] - 0.5)) < 0.01


def test_a_front_of_three_objectives_lies_on_the_true_sphere():
    front = problems.from_pymoo("dtlz2").solve(budget=4000).front()[1].objectives
    assert np.median(np.linalg.norm(front, axis=1)) < 1.02
    assert (front.max(axis=0) > 0.99).all()


@pytest.mark.parametrize("groups", [(), ((0, 1), (1, 2), (2, 3), (0, 1, 2, 3)), ((0, 3), (1, 2))])
def test_long_catalogues_and_fine_grids_are_searched_whatever_the_groups(groups):
    prices = np.random.default_rng(0).permutation(300)

    def function(x):
        return 2 + prices[x[:, 0].astype(int)] + np.abs(x[:, 1:] - [123, 45_678, 2]).sum(axis=1) / 10

    case = Case([Dimension("part", 300, ordered=False), *grids(1000, 10**6, 4)], function, groups)
    assert best(case.solve(budget=4000)) == 2


def test_objectives_may_span_the_whole_range_of_floats():
    def function(x):
        return np.column_stack([np.exp(1400 * (x[:, 0] - 0.5)), np.exp(1400 * (x[:, 1] - 0.5))])

    problem = Case(reals(2), function).solve("portfolio", budget=400)
    assert problem.front()[0].tolist() == [[0, 0]]
    scores = problem.history()[1]
    assert convergence(scores.objectives, scores.violation == 0).progress[-1] == 1


@pytest.mark.parametrize("case", [problems.bridge(), problems.fyffe_front(), problems.from_pymoo("truss2d")])
def test_four_workers_are_kept_busy_though_some_designs_are_slow(case):
    assert problems.busy_share(case, "auto", 1000, seed=0) > 0.88


def test_the_designs_that_keep_workers_busy_do_not_lose_the_optimum():
    found = best(problems.series().solve(budget=6000, parallel=True))
    assert 1 + found == pytest.approx(1 - problems.BEST_RELIABILITY["series"], rel=1e-5)


def test_a_longer_run_evaluates_all_that_a_shorter_one_submitted():
    short, long = (
        problems.bridge().solve(budget=budget, parallel=True).history()[0] for budget in (601, 700)
    )
    assert len(short) == 601
    assert set(map(tuple, short)) < set(map(tuple, long))


def test_a_search_goes_on_from_the_designs_that_it_finds():
    case = problems.from_pymoo("zdt1")
    start = np.zeros((30, 30))
    start[:, 0] = np.linspace(0, 1, 30)
    front = case.solve("portfolio", budget=130, start=start).front()[0]
    assert len(front) > 45
    assert np.median(front[:, 1:]) == 0
