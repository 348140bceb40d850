"""The engine and the phase-by-phase simulator live the same histories."""

import warnings

import numpy as np
import pytest

from reliopt.errors import RelioptWarning
from reliopt.life import Life, bearing, exponential, fixed, lognormal, normal, weibull
from reliopt.simulation import Block, Part, System, simulate
from tests.simulation.helpers import block
from tests.simulation.plants import random_plant
from tests.simulation.slow import Trial


class LogLogistic(Life):
    """A stranger's life, with a long tail."""

    def cumulative_hazard(self, time):
        return np.log1p((np.asarray(time) / 90) ** 3)

    def time_at_hazard(self, hazard):
        return 90 * np.expm1(hazard) ** (1 / 3)


PROFILES = {
    "short phases": ([8, 16], [0.4, 1.7]),
    "a standstill": ([5, 0, 11, 8], [1.5, 9, 0, 0.6]),
    "a standstill first, then one factor": ([14, 10], [0, 2.5]),
    "phases longer than a life": ([450, 130, 300], [2, 0, 0.5]),
}
LIVES = {
    "weibull": weibull(120, 2.2),
    "early failures": weibull(150, 0.7),
    "exponential": exponential(0.01),
    "failure-free start": bearing(40),
    "a stranger's": LogLogistic(),
}


def assert_same_histories(*blocks, trials, seed=1, **options):
    assert_same(System(blocks=blocks, **options), trials, seed)


def assert_same(system, trials, seed):
    with warnings.catch_warnings(action="ignore", category=RelioptWarning):
        fast = simulate(system, trials, np.random.default_rng(seed))
    slow = [Trial(system, seed, number).counts for number in range(trials)]

    def mean(key):
        return pytest.approx(sum(counts[key] for counts in slow) / trials, abs=0.01)

    assert sum(fast.failures.values()) > 1
    assert fast.trial_downtimes == pytest.approx([counts["downtime"] for counts in slow], abs=0.01)
    assert fast.outages == mean("outages")
    assert fast.block_downtime == {name: mean(name) for name in fast.block_downtime}
    by_name = {
        "failures": fast.failures,
        "planned": fast.planned,
        "used": fast.parts_used,
        "waiting": fast.store_waiting,
        "outages": fast.block_outages,
        "begun": fast.downtime_begun,
    }
    for key, found in by_name.items():
        assert found == {name: mean((key, name)) for name in found}, key
    lost, demanded, cost = (
        np.array([counts[key] for counts in slow]) for key in ("lost", "demanded", "cost")
    )
    assert fast.production == pytest.approx(1 - lost.sum() / demanded.sum(), abs=1e-5)
    assert (fast.cost, fast.cost_std) == pytest.approx((cost.mean(), cost.std(ddof=1)), abs=0.01)


@pytest.mark.parametrize("model", ["accelerated", "proportional"])
@pytest.mark.parametrize("life", LIVES)
@pytest.mark.parametrize("profile", PROFILES)
def test_ageing_under_a_duty_cycle(model, life, profile):
    hours, stress = PROFILES[profile]
    # Both are repaired while the system runs on, so the downtime tells when each failed.
    pair = block("pair", LIVES[life], 60, count=2, stress=stress, stress_model=model)
    assert_same_histories(pair, horizon=1200, phase_hours=hours, trials=3)


@pytest.mark.parametrize("life", [lognormal(4.5, 0.4), normal(100, 8).cut_at_zero()])
def test_proportional_hazards_that_start_almost_at_zero(life):
    single = block("single", life, 7, stress=[0.2, 0, 3], stress_model="proportional")
    other = block("other", weibull(200, 1.5), 90)
    assert_same_histories(single, other, horizon=900, phase_hours=[3, 2, 4], stop_when_down=False, trials=3)


@pytest.mark.parametrize("model", ["accelerated", "proportional"])
@pytest.mark.parametrize("spare_units", [0, 1, 2])
def test_the_other_parts_of_a_stopped_unit_keep_their_age(model, spare_units):
    parts = [
        Part(name="motor", life=LogLogistic(), repair=fixed(25), stress=[1, 0, 0.3], stress_model=model),
        Part(name="pump", life=weibull(300, 3), repair=weibull(30, 2), count=2, stress=[0.5, 0, 2]),
    ]
    units = Block(name="units", parts=parts, count=2 + spare_units, needed=2, standby="cold")
    assert_same_histories(units, horizon=1200, phase_hours=[9, 6, 10], trials=3)


@pytest.mark.parametrize("seed", range(40))
def test_random_blocks_in_series(seed):
    rng = np.random.default_rng(seed)

    def any_block(name):
        count = int(rng.integers(1, 5))
        options = {
            "count": count,
            "needed": int(rng.integers(1, count + 1)),
            "standby": str(rng.choice(["active", "cold"])),
            "common_cause": rng.choice([0, 0.3]),
            "stress": [rng.uniform(0.3, 2), rng.choice([0, 0.5])],
            "stress_model": str(rng.choice(["accelerated", "proportional"])),
        }
        if rng.random() < 0.5:
            options |= {"spares": int(rng.integers(3)), "lead_time": weibull(60, 2)}
        if rng.random() < 0.5:
            options |= {"replace_at": rng.uniform(60, 200), "replace_time": weibull(5, 3)}
        return block(name, weibull(rng.uniform(100, 300), rng.uniform(0.8, 3)), exponential(0.05), **options)

    assert_same_histories(
        *map(any_block, "abc"),
        horizon=1500,
        phase_hours=[37, 21],
        crews=[None, 1, 2][seed % 3],
        stop_when_down=bool(seed % 2),
        trials=2,
        seed=seed,
    )


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"standby": "cold", "replace_at": 60, "replace_time": 2},
        {"test_interval": 50, "test_coverage": 0.7, "replace_at": 400, "common_cause": 0.2},
    ],
)
def test_lives_drawn_ahead_are_those_drawn_one_by_one(options):
    often = block("often", weibull(70, 1.7), 9, count=3, needed=2, **options)
    sometimes = block("sometimes", weibull(700, 0.8), 20)
    assert_same_histories(often, sometimes, horizon=3000, trials=3)


@pytest.mark.parametrize("seed", range(60))
def test_random_plants_with_every_rule(seed):
    assert_same(random_plant(seed, exact=False), 2, seed)


@pytest.mark.parametrize("model", ["accelerated", "proportional"])
@pytest.mark.parametrize(
    "options",
    [
        {"load_sharing": 1.3},
        {"standby": "warm", "standby_stress": 0.3},
        {"test_interval": 50, "test_coverage": 0.7, "replace_at": 400},
        {"restoration": 0.4},
        {"restoration": 0.6, "kijima": 1},
    ],
    ids=str,
)
def test_the_rules_hold_for_a_tabulated_life(model, options):
    assert_same_histories(
        block("a", LogLogistic(), 40, count=3, stress_model=model, **options), horizon=900, trials=3
    )
