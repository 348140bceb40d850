import numpy as np
import pytest

from reliopt import Dimension, RelioptWarning, RunError, Scores, SearchOver
from reliopt.search import BudgetedProblem
from tests.search.problems import grids

MIXED = [Dimension("width"), Dimension("part", 4, ordered=False)]


def recording(dimensions, budget):
    batches = []

    def score(points):
        batches.append(points.tolist())
        return Scores(points.sum(axis=1, keepdims=True), np.empty((len(points), 0)), np.zeros(len(points)))

    return BudgetedProblem(score, dimensions=dimensions, objective_count=1, budget=budget), batches


@pytest.mark.parametrize("dimensions", [MIXED, grids(2, 4), grids(10**12, 10**12)])
def test_each_design_is_scored_once_in_the_order_asked(dimensions):
    problem, batches = recording(dimensions, 7)
    first = problem.evaluate([[1, 3], [0, 1], [1, 3]])
    assert problem.unseen([[-0.0, 1], [1, 0], [1, 0]]).tolist() == [False, True, False]
    second = problem.evaluate(np.asfortranarray([[-0.0, 1], [1, 0]]))
    assert batches == [[[1, 3], [0, 1]], [[1, 0]]]
    assert first.objectives[:, 0].tolist() == [4, 1, 4]
    assert second.objectives[:, 0].tolist() == [1, 1]
    assert problem.evaluated == 3


def test_a_batch_is_scored_as_far_as_the_budget_goes():
    problem, batches = recording(grids(10), 3)
    problem.evaluate([[9]])
    with pytest.raises(SearchOver):
        problem.evaluate([[5], [9], [4], [3]])
    with pytest.raises(SearchOver):
        problem.evaluate([[0]])
    assert batches == [[[9]], [[5], [4]]]
    assert problem.front()[0].tolist() == [[4]]


def test_the_search_is_over_when_the_space_is_used_up():
    problem, _ = recording(grids(2), 100)
    problem.evaluate([[0], [1]])
    with pytest.raises(SearchOver):
        problem.evaluate([[0]])


@pytest.mark.parametrize("batch", [[[0.5, 1]], []])
def test_a_method_that_asks_for_nothing_new_is_ended(batch):
    problem, _ = recording(MIXED, 100)
    with pytest.warns(RelioptWarning, match="already tried"), pytest.raises(SearchOver):
        for _ in range(10_000):
            problem.evaluate(batch)


def test_guessing_may_take_its_time_over_the_last_design():
    problem, _ = recording(grids(600), 600)
    problem.evaluate(np.arange(599)[:, None])
    for _ in range(1500):
        problem.evaluate([[0]])
    problem.evaluate([[599]])
    assert problem.evaluated == 600


@pytest.mark.parametrize(
    ("points", "cause"),
    [
        ([[1.5, 0]], "1.5 as 'width'.*from 0 to 1"),
        ([[np.nan, 0]], "nan as 'width'"),
        ([[0, 0], [0, 4]], "4.0 as 'part' .row 1.*whole index from 0 to 3"),
        ([[0, 0.5]], "0.5 as 'part'"),
        ([[0, -1]], "-1.0 as 'part'"),
        ([0, 1], "a row for each design"),
        ([[0, 1, 2]], "2 columns"),
        ([[0, "B"]], "not rows of numbers"),
        ([[0, 1], [0]], "not rows of numbers"),
    ],
)
def test_an_invalid_design_is_refused_before_any_is_scored(points, cause):
    problem, batches = recording(MIXED, 10)
    with pytest.raises(RunError, match=cause):
        problem.evaluate(points)
    assert batches == []


def test_a_method_cannot_spoil_the_record():
    problem, _ = recording(MIXED, 10)
    points = np.array([[0.5, 1.0]])
    problem.evaluate(points).objectives[:] = -9
    points[:] = 0
    problem.front()[0][:] = 0
    designs, scores = problem.history()
    with pytest.raises(ValueError, match="read-only"):
        designs[0] = 0
    assert (designs.tolist(), scores.objectives.tolist()) == ([[0.5, 1]], [[1.5]])


def test_submitted_designs_count_at_once_and_are_known_only_when_asked_for():
    problem, batches = recording(MIXED, 7)
    problem.submit([[0, 1], [0, 2]])
    problem.evaluate([[1, 3]])
    assert (problem.evaluated, problem.history()[0].tolist()) == (3, [[1, 3]])
    assert problem.unseen([[0, 1], [0, 3]]).tolist() == [False, True]
    assert problem.evaluate([[0, 2], [1, 0]]).objectives[:, 0].tolist() == [2, 1]
    assert sorted(problem.history()[0].tolist()) == [[0, 1], [0, 2], [1, 0], [1, 3]]
    assert sum(map(len, batches)) == 4


def test_what_was_submitted_within_the_budget_is_scored_before_the_search_ends():
    problem, _ = recording(MIXED, 3)
    problem.submit([[0, 0], [0, 1]])
    with pytest.raises(SearchOver):
        problem.submit([[0, 2], [0, 3]])
    assert problem.history()[0].tolist() == [[0, 0], [0, 1], [0, 2]]
