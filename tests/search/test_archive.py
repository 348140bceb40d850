import numpy as np
import pytest

from reliopt.search import non_dominated
from tests.search.problems import Case, grids


def by_comparing_every_pair(values):
    return np.array([not ((values <= row).all(axis=1) & (values < row).any(axis=1)).any() for row in values])


@pytest.mark.parametrize("count", range(7))
@pytest.mark.parametrize("levels", [[0, 1, 2, 3], [-np.inf, -0.0, 0, 1e308, np.inf]])
def test_dominance_keeps_ties_and_takes_infinities(count, levels):
    rng = np.random.default_rng(count)
    for size in (1, 2, 7, 150):
        values = rng.choice(levels, (size, count))
        assert non_dominated(values).tolist() == by_comparing_every_pair(values).tolist()


def test_nan_is_worse_than_any_number():
    assert non_dominated([[np.nan, 1], [np.inf, 1], [np.nan, np.nan]]).tolist() == [False, True, False]


def test_no_designs_have_no_front():
    assert non_dominated(np.empty((0, 2))).shape == (0,)


def test_the_front_is_that_of_every_feasible_design_so_far():
    rng = np.random.default_rng(0)
    values, limits = rng.integers(8, size=(400, 3)), rng.normal(size=400)
    case = Case(grids(400), lambda x: (values[x[:, 0].astype(int)], limits[x[:, 0].astype(int)]))
    problem = case.problem(400)
    for end in range(40, 401, 40):
        problem.evaluate(np.arange(end - 40, end)[:, None])
        feasible = np.flatnonzero(limits[:end] <= 0)
        expected = feasible[by_comparing_every_pair(values[feasible])]
        assert problem.front()[0][:, 0].tolist() == expected.tolist()
