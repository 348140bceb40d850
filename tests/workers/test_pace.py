"""Designs go through a study in groups that grow wherever a group saves time."""

import numpy as np
import pytest

import reliopt
from reliopt.workers._executor import Pace
from tests.runs.bench import REAL, RIG

FORMULAS = "[variables]\nx = { min = 0, max = 1 }\n[objectives]\nx = 'min'"


def groups(pace, designs, cost, most=np.inf):
    """The size of each group that is asked for. No more than `most` of a group are done."""
    asked = []
    while designs > 0:
        asked.append(pace.size)
        done = min(pace.size, most)
        pace.learn(pace.size, done, cost(done))
        designs -= done
    return asked


@pytest.mark.parametrize("fixed", [0.001, 0.06, 0.095, 0.11, 3])
def test_groups_grow_however_much_one_pass_through_the_formulas_costs(load, fixed):
    assert len(groups(Pace(load(FORMULAS)), 20_000, lambda done: fixed + 1e-6 * done)) < 20


def test_so_they_do_beside_a_quick_model_and_a_slow_model_stays_alone(bench):
    bench.write(trim=REAL)
    study = reliopt.load_study(bench.study, plugins=[RIG])
    assert len(groups(Pace(study), 20_000, lambda done: 0.15 + 1e-5 * done)) < 500
    slow = groups(Pace(study), 2000, lambda done: 5.0 * done, most=1)
    assert max(slow) == 2 and slow.count(2) < 6
