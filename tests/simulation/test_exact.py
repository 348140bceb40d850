"""`solve` against the simulator, closed forms and plain linear algebra."""

import math
import warnings
from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate, stats

from reliopt.errors import InputError, RelioptWarning
from reliopt.life import exponential, fixed, lognormal, weibull
from reliopt.simulation import Block, Part, Store, System, simulate, solve
from reliopt.simulation._exact import _chain, _markov, _stationary
from tests.simulation.helpers import block
from tests.simulation.plants import random_plant

BATCHES = 40


def unit(name, mttf, mttr, **options):
    return block(name, exponential(1 / mttf), exponential(1 / mttr), **options)


def system(*blocks, horizon=8760, stop_when_down=False, **options):
    return System(blocks=blocks, horizon=horizon, stop_when_down=stop_when_down, **options)


def close(expected, tolerance=1e-7):
    return pytest.approx(expected, rel=tolerance, abs=0)


def means(found):
    flat = {name: getattr(found, name) for name in ("downtime", "outages", "production", "cost")}
    for name in ("failures", "parts_used", "store_waiting", "block_downtime", "block_outages"):
        flat |= {(name, key): value for key, value in getattr(found, name).items()}
    return flat


def assert_agrees_with_the_simulator(plant, trials=300):
    with warnings.catch_warnings(action="ignore", category=RelioptWarning):
        batches = [means(simulate(plant, trials, np.random.default_rng(seed))) for seed in range(BATCHES)]
    for key, exact in means(solve(plant)).items():
        values = [batch[key] for batch in batches]
        # Hundreds of means are compared, and the errors are themselves estimates. The last term is for what
        # is too rare to have been seen.
        allowed = 5 * np.std(values, ddof=1) / math.sqrt(BATCHES) + 1e-9 + 2e-3 * (max(values) == 0)
        assert np.mean(values) == pytest.approx(exact, abs=allowed), key


@pytest.mark.parametrize("seed", range(13, 53))
def test_random_plants_agree_with_the_simulator(seed):
    assert_agrees_with_the_simulator(random_plant(seed, exact=True))


@pytest.mark.parametrize("seed", range(13, 33))
def test_the_long_run_is_what_a_long_horizon_adds(seed):
    plant = random_plant(seed, exact=True)
    blocks = [replace(each, test_coverage=1.0) for each in plant.blocks]
    plant = replace(plant, blocks=blocks, discount_per_hour=0.0, horizon=5400)
    short, long = means(solve(plant)), means(solve(replace(plant, horizon=2 * plant.horizon)))
    added = {key: long[key] - short[key] for key in short} | {
        "production": 2 * long["production"] - short["production"]
    }
    assert means(solve(plant, long_run=True)) == pytest.approx(added, rel=1e-5, abs=1e-7)


def test_a_shared_store_ties_only_its_own_blocks():
    pooled = [unit(name, 200, 20, count=2, store="pool", capacity=0.6) for name in "ab"]
    train = [Part(name=name, life=exponential(0.002), repair=[fixed(5), lognormal(2, 1)]) for name in "xy"]
    others = [block("c", weibull(300, 3), 30, capacity=0.5, repair_cost=4), Block(name="d", parts=train)]
    options = {
        "stores": [Store(name="pool", spares=1, lead_time=exponential(0.02))],
        "discount_per_hour": 1e-3,
    }
    plant = system(*pooled, *others, horizon=900, structure="series(a, parallel(b, c), d)", **options)
    assert list(solve(plant).birnbaum) == ["c", "d"]
    assert_agrees_with_the_simulator(plant, 1000)


@pytest.mark.parametrize(
    ("life", "repair", "options"),
    [
        (weibull(400, 0.5), fixed(30), {}),
        (weibull(100, 15), fixed(0.01), {}),
        (fixed(130), lognormal(3, 0.4), {}),
        (lognormal(5, 0.3), fixed(20), {"stress": [2.5]}),
        (lognormal(5, 0.3), fixed(20), {"stress": [2.5], "stress_model": "proportional"}),
    ],
)
def test_the_renewal_equation_takes_any_life(life, repair, options):
    other = unit("b", 500, 40, test_interval=250)
    plant = system(block("a", life, repair, **options), other, horizon=1000, phase_hours=[1])
    assert_agrees_with_the_simulator(plant, 1000)


def test_the_renewal_equation_meets_a_closed_form():
    # Two tasks keep the repair from being taken for exponential, and the second is too short to count.
    repair = [exponential(1 / 8), fixed(1e-9)]
    found = solve(system(block("a", exponential(1e-4), repair, count=3), horizon=87_600))
    expected = solve(system(unit("a", 1e4, 8, count=3), horizon=87_600))
    assert (found.downtime, found.outages) == close((expected.downtime, expected.outages), 1e-5)


def test_clockwork():
    found = solve(system(block("a", 90, 10), horizon=950))
    assert (found.downtime, found.outages) == close((90, 9), 1e-4)


def test_a_train_with_any_lives_in_the_long_run():
    parts = [
        Part(name="a", life=weibull(900, 2), repair=fixed(30), count=2),
        Part(name="b", life=fixed(500), repair=lognormal(3, 1)),
    ]
    odds = 2 * 30 / (900 * math.gamma(1.5)) + math.exp(3.5) / 500
    found = solve(system(Block(name="trains", parts=parts, count=2)), long_run=True)
    assert found.unavailability == close((odds / (1 + odds)) ** 2)


def test_staggered_tests():
    def both_failed(time):
        return math.expm1(-1e-4 * time) * math.expm1(-1e-4 * (time + 500))

    pair = block("pair", exponential(1e-4), 0, count=2, test_interval=1000, test_staggered=True)
    assert solve(system(pair), long_run=True).unavailability == close(
        integrate.quad(both_failed, 0, 500)[0] / 500
    )


def test_importance_keeps_its_digits_beside_a_weak_block():
    sturdy = [unit(name, 1e9, 1) for name in "abc"]
    plant = system(*sturdy, unit("weak", 9, 1), structure="series(parallel(a, b, c), weak)")
    assert solve(plant, long_run=True).birnbaum["a"] == close(0.9 / (1e9 + 1) ** 2)


def test_ten_thousand_independent_units():
    found = solve(system(unit("a", 99, 1, count=10_000, needed=9800)), long_run=True)
    assert (found.unavailability, found.states) == (close(stats.binom.sf(200, 10_000, 0.01)), 0)


@pytest.mark.parametrize(("mttf", "needed"), [(1e5, 2990), (1e3, 100)])
def test_a_long_chain_whether_or_not_all_new_is_likely(mttf, needed):
    logarithms = np.cumsum(np.log(np.append(1, np.arange(3000, 0, -1) * 8 / mttf)))
    chances = np.exp(logarithms - logarithms.max())
    found = solve(system(unit("a", mttf, 8, count=3000, needed=needed), crews=1), long_run=True)
    assert found.unavailability == close(chances[3001 - needed :].sum() / chances.sum())


@pytest.mark.parametrize("test_interval", [None, 200])
@pytest.mark.parametrize("long_run", [False, True])
def test_the_methods_for_large_chains_agree_with_those_for_small(monkeypatch, long_run, test_interval):
    blocks = [unit(name, 300 * n, 10 * n, count=2, repair_cost=n) for n, name in enumerate("ab", 1)]
    plant = system(
        *blocks,
        unit("c", 900, 5, count=2, test_interval=test_interval),
        crews=1,
        horizon=1500,
        discount_per_hour=1e-3,
    )
    dense = means(solve(plant, long_run=long_run))
    monkeypatch.setattr(_markov, "_MOST_DENSE_STATES", 0)
    monkeypatch.setattr(_stationary, "_SMALL", 30)
    assert means(solve(plant, long_run=long_run)) == close(dense)
    monkeypatch.setattr(_stationary, "_MEDIUM", 0)
    monkeypatch.setattr(_stationary, "_LARGE", 0)
    monkeypatch.setattr(_markov, "_SOME_WORK", 0)
    assert means(solve(plant, long_run=long_run)) == close(dense)


WORN = block("pump", weibull(1000, 2), exponential(0.1), count=2)


@pytest.mark.parametrize(
    ("plant", "long_run", "message"),
    [
        (
            system(WORN, crews=1),
            True,
            r"pump: its life, weibull.* crews.*exponential\(1 / 886.227\).*leave out crews",
        ),
        (system(WORN, stop_when_down=True), True, "set stop_when_down = false"),
        (system(block("a", exponential(1), 8, count=2, standby="cold")), True, "its repair, fixed.* standby"),
        (system(unit("a", 9, 1, spares=1, lead_time=5)), True, "its lead_time"),
        (system(unit("a", 9, 1, replace_at=5)), False, "replace_at"),
        (system(block("a", weibull(9, 2), 1, restoration=0.5)), False, "restoration"),
        (system(unit("a", 9, 1, stress=[1, 2]), phase_hours=[1, 1]), False, "profile"),
        (system(unit("a", 9, 1, test_interval=5, test_coverage=0.9)), True, "test_coverage.*give a horizon"),
        (system(unit("a", 9, 1, test_interval=0.01)), False, "more than 20,000 tests"),
        (
            system(unit("a", 9, 1, test_interval=1), unit("b", 9, 1, test_interval=math.pi)),
            True,
            "test_interval",
        ),
        (system(block("a", 90, 10, count=2)), True, "stays in step"),
        (system(block("a", 90, lognormal(2, 1), count=2)), False, "stays in step"),
        (system(Block(name="t", parts=[replace(WORN.parts[0], count=2)])), False, "several parts"),
        (system(*(unit(name, 9, 1) for name in "abcdef"), crews=1), True, "more than 1,000 states.*crews"),
    ],
)
def test_what_cannot_be_solved_is_refused_with_both_ways_out(monkeypatch, plant, long_run, message):
    monkeypatch.setattr(_chain, "MAX_STATES", 1000)
    with pytest.raises(InputError, match=message) as raised:
        solve(plant, long_run=long_run)
    assert "For an exact answer" in str(raised.value)
    assert "system.availability" in str(raised.value)
