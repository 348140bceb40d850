"""Adding trials until a precision is reached, and the bound on a downtime that was not seen."""

import numpy as np
import pytest

from reliopt.errors import RelioptWarning
from reliopt.life import exponential
from reliopt.simulation import System, simulate, solve
from tests.simulation.helpers import block, run

PAIR = block("pair", exponential(1 / 2000), exponential(1 / 20), count=2)
PLANT = System(blocks=[PAIR], horizon=1000)


def test_trials_are_added_until_the_precision_is_reached_and_not_many_more():
    found = simulate(PLANT, 10**6, np.random.default_rng(0), precision=0.05)
    assert 0.035 < found.availability_se / found.unavailability <= 0.05
    same = simulate(PLANT, len(found.trial_downtimes), np.random.default_rng(0))
    assert (found.downtime, found.failures) == (same.downtime, same.failures)


def test_trials_are_the_limit():
    with pytest.warns(RelioptWarning, match="5000 trials do not give the downtime to the precision of 0.01"):
        found = simulate(PLANT, 5000, np.random.default_rng(0), precision=0.01)
    assert len(found.trial_downtimes) == 5000


@pytest.mark.parametrize("trials", [30, 300, 10_000])
def test_the_bound_holds_however_few_outages_were_seen(trials):
    bounds = np.array(
        [run(PAIR, horizon=1000, trials=trials, seed=seed).downtime_bound for seed in range(60)]
    )
    exact = solve(PLANT).downtime
    assert (bounds > exact).mean() >= 0.85
    assert np.median(bounds) < exact * (1.5 + 10_000 / trials)
