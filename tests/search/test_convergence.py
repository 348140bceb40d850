import numpy as np
import pytest

from reliopt.search import convergence


def record(values):
    return convergence(np.column_stack([values]), np.ones(len(values), dtype=bool))


@pytest.mark.parametrize("count", [2, 3, 5])
def test_a_front_found_early_has_settled(count):
    front = np.random.default_rng(0).dirichlet(np.ones(count), 100)
    result = record(np.concatenate([front, np.tile(front + 0.1, (9, 1))]))
    assert result.evaluations == list(range(25, 1001, 25))
    assert result.front_size == [25, 50, 75, *[100] * 37]
    assert 0 < result.progress[0] < result.progress[2] < result.progress[3] == result.progress[-1] == 1
    assert not result.still_improving


@pytest.mark.parametrize("one", [1, 100])
def test_late_gains_where_reliability_crowds_toward_one_are_seen(one):
    cost = np.arange(1.0, 51)
    front = np.column_stack([cost, -one * (1 - 10 ** (-cost / 5))])
    # The last fifteen designs differ by less than a ten-millionth of the range of reliability.
    assert record(np.concatenate([front[:35], np.tile([60, 0], (200, 1)), front[35:]])).still_improving
    assert record(-one * np.array([0.5, *[0.999990] * 98, 0.999991])).still_improving


def test_one_objective_shows_its_share_of_the_improvement():
    result = record(np.array([50.0, 60, 30, 10, *[20] * 5, 9.99999]))
    assert result.progress[:4] == pytest.approx([0, 0, 0.5, 1], abs=1e-5)
    assert not result.still_improving
    assert record(np.array([50.0, 60, 30, 10, *[20] * 5, 9.9])).still_improving


def test_closing_in_on_zero_is_not_improving_for_ever():
    assert not record(5 * 0.5 ** np.arange(100.0)).still_improving


@pytest.mark.parametrize("count", [1, 2])
def test_a_first_feasible_design_at_the_very_end_is_still_improving(count):
    result = convergence(np.full((10, count), 3.0), np.arange(10) == 9)
    assert result.progress == result.front_size == [0] * 9 + [1]
    assert result.still_improving


@pytest.mark.parametrize(
    ("values", "feasible"),
    [
        (np.empty((0, 2)), []),
        (np.empty((5, 0)), [True] * 5),
        (np.full((5, 2), np.inf), [False] * 5),
        (np.zeros((5, 2)), [True] * 5),
        ([[3.0]], [True]),
        ([[1, -np.inf], [0, 2], *[[np.nan, 0]] * 8], [True] * 10),
        ([[-np.inf], *[[np.inf]] * 9], [True] * 10),
    ],
)
def test_runs_with_nothing_to_improve(values, feasible):
    result = convergence(values, feasible)
    assert np.isfinite(result.progress).all()
    assert not result.still_improving
