"""What every method must do, whatever the problem. `surrogate` and pymoo's have their own, shorter, runs."""

import itertools
import subprocess
import sys
import tracemalloc
import warnings

import numpy as np
import pytest

from reliopt import Dimension, InputError
from reliopt.search import non_dominated
from tests.search.problems import Case, grids, reals

pytestmark = pytest.mark.filterwarnings("error")

MIXED = [*reals(2), *grids(9, 1, 500), Dimension("part", 5, ordered=False)]
SEARCHES = [
    ("portfolio", 1),
    ("portfolio", 2),
    ("portfolio", 3),
    ("ga", 1),
    ("nsga2", 2),
    ("nsga3", 3),
    ("sample", 2),
]
each_search = pytest.mark.parametrize(("method", "count"), SEARCHES)


def distances(points, count):
    return np.column_stack([((points - target) ** 2).sum(axis=1) for target in range(count)])


def every_point(*sizes):
    return np.array(list(itertools.product(*map(range, sizes))), dtype=float)


def as_set(points):
    return set(map(tuple, points))


@each_search
def test_a_longer_run_begins_as_a_shorter_one_even_when_violations_tie(method, count):
    case = Case(MIXED, lambda x: (distances(x, count), np.where(x[:, 0] < 0.8, 1.0, -1.0)))
    short, long, other = (
        case.solve(method, budget=budget, seed=seed).history()[0]
        for budget, seed in [(333, 1), (450, 1), (50, 2)]
    )
    assert (len(short), len(long), len(as_set(long))) == (333, 450, 450)
    assert short.tobytes() == long[:333].tobytes()
    assert other.tobytes() != long[:50].tobytes()


@each_search
@pytest.mark.parametrize("sizes", [(), (1, 1), (3, 4), (7, 6, 5)])
def test_a_small_space_ends_with_its_exact_front(method, count, sizes):
    everything = every_point(*sizes)
    problem = Case(grids(*sizes), lambda x: distances(x, count)).solve(method, budget=1000)
    assert problem.evaluated == len(everything)
    assert as_set(problem.front()[0]) == as_set(everything[non_dominated(distances(everything, count))])


@pytest.mark.parametrize(("method", "count"), SEARCHES[:-1])
def test_the_only_feasible_design_is_found(method, count):
    case = Case(grids(9, 9, 9, 9), lambda x: (distances(x, count), np.abs(x - [7, 2, 8, 4]).sum(axis=1)))
    assert case.solve(method, budget=700, population=20).front()[0].tolist() == [[7, 2, 8, 4]]


@each_search
@pytest.mark.parametrize("value", [0.0, -1.0, -np.inf, 1e308])
def test_with_a_constant_objective_every_design_ties(method, count, value):
    problem = Case(MIXED, lambda x: np.full((len(x), count), value)).solve(method, budget=220)
    assert len(problem.front()[0]) == 220


@each_search
def test_the_budget_is_spent_when_every_design_fails(method, count):
    problem = Case(MIXED, lambda x: np.full((len(x), count), np.nan)).solve(method, budget=220)
    assert (problem.evaluated, len(problem.front()[0])) == (220, 0)


@each_search
def test_the_best_design_may_lie_at_the_edge_of_those_that_fail(method, count):
    def function(x):
        return np.column_stack([np.sqrt(x[:, 0] - 0.6) ** 2 + x[:, 1]] * count)

    points, scores = Case([*reals(1), *grids(3)], function).solve(method, budget=500).front()
    assert points.tolist() == [pytest.approx([0.6, 0], abs=0.01)]
    assert np.isfinite(scores.objectives).all()


@pytest.mark.parametrize(
    ("method", "count"), [("portfolio", 4), ("nsga3", 4), ("nsga3", 1), ("nsga2", 1), ("ga", 1)]
)
def test_a_population_of_two_is_enough_to_run(method, count, capsys):
    assert Case(MIXED, lambda x: distances(x, count)).solve(method, budget=80, population=2).evaluated == 80
    assert capsys.readouterr().out == ""


@each_search
@pytest.mark.parametrize("known", [1, 60])
def test_designs_evaluated_before_the_search_count_and_stay(method, count, known):
    case = Case(MIXED, lambda x: distances(x, count))
    start = case.solve("sample", budget=known, seed=9).history()[0]
    points = case.solve(method, budget=200, start=start).history()[0]
    assert len(as_set(points)) == 200
    assert points[:known].tolist() == start.tolist()


def test_a_space_one_larger_than_the_budget_uses_all_of_it():
    assert Case(grids(8, 8, 8), lambda x: distances(x, 2)).solve(budget=511).evaluated == 511


@pytest.mark.parametrize(("method", "count"), [("ga", 1), ("nsga2", 2), ("nsga3", 3)])
def test_evolution_does_far_better_than_sampling(method, count):
    def function(x):
        return distances(x[:, :1], count) + ((x[:, 1:] - 0.3) ** 2).sum(axis=1, keepdims=True)

    def miss(name):
        front = Case(reals(10), function).solve(name, budget=1000, population=20).front()[0]
        return ((front[:, 1:] - 0.3) ** 2).sum(axis=1).min()

    assert miss(method) < miss("sample") / 5


def test_nsga3_leaves_warnings_on():
    before = list(warnings.filters)
    Case(reals(3), lambda x: distances(x, 3)).solve("nsga3", budget=250)
    assert warnings.filters == before


def test_a_sample_fills_every_cell_of_a_grid_once():
    points = Case(reals(2), lambda x: x[:, :0]).solve("sample", budget=256).history()[0]
    assert len(as_set(np.floor(points * 16))) == 256


@pytest.mark.parametrize("sizes", [(10, 10, 10, 10), (2,) * 13, (3, 64, 5, 7), (1, 997, 2)])
def test_enumeration_is_complete_and_spread_out_from_its_start(sizes):
    points = Case(grids(*sizes), lambda x: x[:, :0]).solve("exhaustive", budget=10_000).history()[0]
    assert as_set(points) == as_set(every_point(*sizes))
    assert ((points[:200] + 0.5) / sizes).mean(axis=0) == pytest.approx(0.5, abs=0.05)


@pytest.mark.parametrize(
    ("method", "dimensions", "cause"),
    [
        ("exhaustive", MIXED, "give 'x0', 'x1' a step"),
        ("exhaustive", grids(100, 50), "--evaluations 5000"),
        ("exhaustive", grids(10**9, 10**9), "narrow the variables"),
        ("ga", MIXED, "one objective and the study has 2"),
    ],
)
def test_a_method_refuses_what_it_cannot_do(method, dimensions, cause):
    with pytest.raises(InputError, match=cause):
        Case(dimensions, lambda x: distances(x, 2)).solve(method, budget=100)


def test_enumerating_loads_neither_pymoo_nor_scipy():
    script = """
import sys, numpy, reliopt, reliopt.search as search
score = lambda x: reliopt.Scores(x, x[:, :0], numpy.zeros(len(x)))
dimensions = [reliopt.Dimension("a", 3), reliopt.Dimension("b", 3)]
problem = search.BudgetedProblem(score, dimensions=dimensions, objective_count=2, budget=9)
search.reliopt_search_methods()["auto"]().search(problem, numpy.random.default_rng(0))
print(len(problem.front()[0]), "pymoo" in sys.modules, "scipy" in sys.modules)
"""
    assert subprocess.check_output([sys.executable, "-c", script]).split() == [b"1", b"False", b"False"]


def test_the_largest_population_with_three_objectives_fits_in_little_memory():
    tracemalloc.start()
    try:
        Case(reals(3), lambda x: distances(x, 3)).solve("nsga3", budget=20_001, population=10_000)
        assert tracemalloc.get_traced_memory()[1] < 500e6
    finally:
        tracemalloc.stop()
