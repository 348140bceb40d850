"""Exponential systems agree with their Markov chains."""

import itertools

import numpy as np
import pytest
from scipy.linalg import expm

from reliopt.life import exponential
from tests.simulation.helpers import block, run, within_error


def chain_availability(start, moves, is_up, horizon):
    """The mean share of the horizon spent in up states. `moves(state)` yields (next state, rate)."""
    states, rates = [start], {}
    for state in states:
        for target, rate in moves(state):
            if rate > 0:
                states += [] if target in states else [target]
                rates[state, target] = rates.get((state, target), 0) + rate
    matrix = np.zeros((len(states) + 1,) * 2)
    for (state, target), rate in rates.items():
        matrix[states.index(state), states.index(target)] += rate
        matrix[states.index(state), states.index(state)] -= rate
    matrix[:-1, -1] = [is_up(state) for state in states]  # the last column integrates the time up
    return expm(matrix * horizon)[0, -1] / horizon


@pytest.mark.parametrize(
    ("standby", "crews", "stop", "common_cause"),
    list(itertools.product(["active", "cold"], [None, 1, 2], [True, False], [0, 0.25])),
)
def test_two_of_four(standby, crews, stop, common_cause):
    def moves(failed):
        running = min(4 - failed, 2 if standby == "cold" else 4) * (failed <= 2 or not stop)
        yield failed + 1, running / 100 * (1 - common_cause)
        yield failed + running, running / 100 * common_cause
        yield failed - 1, min(failed, crews or 4) / 40

    options = {"count": 4, "needed": 2, "standby": standby, "common_cause": common_cause}
    units = block("units", exponential(1 / 100), exponential(1 / 40), **options)
    found = run(units, horizon=600, crews=crews, stop_when_down=stop, trials=10_000)
    expected = chain_availability(0, moves, lambda failed: failed <= 2, 600)
    assert found.availability == within_error(expected, found.availability_se)


@pytest.mark.parametrize("spares", [0, 1, 3])
def test_a_stock_that_is_reordered(spares):
    def moves(state):
        failed, ordered = state
        waiting = max(ordered - spares, 0)
        yield (failed + 1, ordered + 1), (2 - failed) / 100
        yield (failed - 1, ordered), (failed - waiting) / 10
        yield (failed, ordered - 1), ordered / 150

    options = {"count": 2, "spares": spares, "lead_time": exponential(1 / 150)}
    found = run(
        block("pair", exponential(1 / 100), exponential(1 / 10), **options), horizon=900, trials=20_000
    )
    expected = chain_availability((0, 0), moves, lambda state: state[0] < 2, 900)
    assert found.availability == within_error(expected, found.availability_se)


def test_one_crew_serves_two_blocks_in_turn():
    lives, repairs = {"a": 100, "b": 60}, {"a": 50, "b": 5}

    def moves(line):
        for name in lives.keys() - set(line):
            yield (*line, name), 1 / lives[name]
        if line:
            yield line[1:], 1 / repairs[line[0]]

    blocks = [block(name, exponential(1 / lives[name]), exponential(1 / repairs[name])) for name in lives]
    found = run(*blocks, horizon=500, crews=1, stop_when_down=False, trials=40_000)
    assert found.availability == within_error(
        chain_availability((), moves, lambda line: not line, 500), found.availability_se
    )
