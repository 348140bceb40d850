"""Times follow their lives, whatever the life, and each part keeps its own luck."""

import numpy as np
import pytest
from scipy import stats

from reliopt import life as lives
from reliopt.errors import InputError, RelioptWarning
from reliopt.life import Life, Weibull, exponential, fixed, lognormal, weibull
from reliopt.simulation import System, simulate
from reliopt.simulation._tabulate import tabulate
from tests.simulation.helpers import block, run, within_error


class Given(Life):
    """A stranger's life, which knows only its reliability."""

    def __init__(self, reliability):
        self._reliability = reliability

    def cumulative_hazard(self, time):
        with np.errstate(divide="ignore"):
            return -np.log(self._reliability(np.asarray(time)))


class Delayed(Weibull):
    def cumulative_hazard(self, time):
        return super().cumulative_hazard(np.asarray(time) - 40)


HORIZON = 1000
LIVES = {
    "weibull": weibull(100, 0.6),
    "exponential": exponential(0.01),
    "lognormal": lognormal(4, 1.2),
    "normal": lives.Normal(30, 40),
    "bearing": lives.bearing(50),
    "combination": lives.parallel(lives.series(weibull(90, 3), fixed(100)), lives.Normal(60, 40)),
    "standby": lives.standby(2, weibull(60, 2)),
    "subclass": Delayed(100, 2),
    "steps": Given(lambda time: np.maximum(1 - np.floor(time / 7) / 50, 0)),
    "some never fail": Given(lambda time: 0.3 + 0.7 * np.exp(-time / 50)),
    "some dead on arrival": Given(lambda time: 0.8 * np.exp(-time / 50)),
    "uniform, after a gap": Given(lambda time: np.clip(2 - time / 200, 0, 1)),
}


def assert_follows(times, life):
    probes = np.linspace(0.123, HORIZON - 1, 400)
    found = np.searchsorted(np.sort(times), probes) / len(times)
    worst = np.abs(found - life.cut_at_zero().unreliability(probes)).max()
    assert worst < stats.kstwobign.isf(1e-4) / np.sqrt(len(times))


@pytest.mark.parametrize("name", LIVES)
def test_any_life_is_a_time_to_failure(name):
    found = run(block("a", LIVES[name], 1e9), horizon=HORIZON, trials=100_000)
    assert_follows(HORIZON - found.trial_downtimes, LIVES[name])


@pytest.mark.parametrize("name", LIVES)
def test_any_life_is_a_repair_time(name):
    found = run(block("a", HORIZON, LIVES[name]), horizon=2 * HORIZON, trials=100_000)
    assert_follows(found.trial_downtimes, LIVES[name])


@pytest.mark.parametrize("name", LIVES)
def test_a_table_holds_its_life_to_a_millionth(name):
    life = LIVES[name].cut_at_zero()
    log_times, log_hazards = tabulate(life, (1e-13, HORIZON), (-40, 4))
    times = np.exp(np.random.default_rng(0).uniform(-3, np.log(HORIZON), 5000))
    found = np.exp(-np.exp(np.interp(np.log(times), log_times, log_hazards)))
    assert found == pytest.approx(life.reliability(times), abs=1e-6)
    assert len(log_times) < 30_000


def test_a_life_too_rough_for_a_table_is_not_passed_over():
    staircase = Given(lambda time: np.maximum(1 - np.floor(time * 100) / 1e5, 0))
    with pytest.warns(RelioptWarning, match="too rough to tabulate"):
        run(block("a", staircase, 1), horizon=HORIZON)


@pytest.mark.parametrize(
    ("reliability", "message"),
    [
        (lambda time: np.where(time > 50, np.nan, 1), "cumulative hazard of nan"),
        (lambda time: 1 + time, "expected 0 or more"),
        (lambda time: np.where(time > 50, 0.9, 0.5), "rises with time"),
    ],
)
def test_what_is_no_life_is_refused(reliability, message):
    with pytest.raises(InputError, match=f"a: .*{message}"):
        run(block("a", Given(reliability), 1), horizon=HORIZON)


def test_the_tasks_of_a_repair_are_independent_and_add_up():
    tasks = [exponential(0.1), fixed(5), exponential(0.1), exponential(0.1)]
    found = run(block("a", HORIZON, tasks), horizon=2 * HORIZON, trials=50_000)
    assert stats.kstest(found.trial_downtimes, stats.gamma(3, loc=5, scale=10).cdf).pvalue > 1e-4


PUMPS = {"life": weibull(300, 1.5), "repair": lognormal(2, 0.5)}


def test_another_block_does_not_reshuffle_the_draws():
    alone = run(block("pumps", **PUMPS), horizon=5000, trials=50, stop_when_down=False)
    fans = block("fans", weibull(100, 2), 3, count=3)
    joined = run(fans, block("pumps", **PUMPS), horizon=5000, trials=50, stop_when_down=False)
    assert joined.failures["pumps"] == alone.failures["pumps"]
    assert joined.block_downtime["pumps"] == pytest.approx(alone.downtime, rel=1e-12)


def test_one_more_unit_never_adds_downtime_to_a_trial():
    fewer, more = (
        run(block("pumps", **PUMPS, count=count, needed=2), horizon=5000, trials=500, stop_when_down=False)
        for count in (3, 4)
    )
    assert np.all(more.trial_downtimes <= fewer.trial_downtimes + 1e-9)
    assert 0 < more.downtime < fewer.downtime


def test_a_trial_depends_on_the_seed_and_not_on_how_many_follow():
    few, many, other = (
        run(block("pumps", **PUMPS), horizon=5000, trials=trials, seed=seed).trial_downtimes
        for trials, seed in ((40_000, 1), (70_000, 1), (40_000, 2))
    )
    assert np.array_equal(few, many[: len(few)])
    assert np.corrcoef(few, other)[0, 1] == within_error(0, len(few) ** -0.5)
    assert np.corrcoef(few[1:], few[:-1])[0, 1] == within_error(0, len(few) ** -0.5)


def test_the_standard_error_is_the_scatter_between_seeds():
    runs = [run(block("pumps", **PUMPS), horizon=2000, trials=100, seed=seed) for seed in range(400)]
    scatter = np.std([found.availability for found in runs], ddof=1)
    assert np.mean([found.availability_se for found in runs]) == within_error(scatter, scatter / np.sqrt(800))


def test_downtime_too_rare_to_measure_is_warned_of():
    system = System(blocks=[block("pumps", **PUMPS, count=6)], horizon=500)
    with pytest.warns(RelioptWarning, match="only 0 of 100 trials had any downtime"):
        simulate(system, 100, np.random.default_rng(0))


@pytest.mark.parametrize("repair", [4, 0.1, lognormal(1, 1), 1e9])
def test_the_histogram_holds_every_trial_around_the_mean(repair):
    found = run(block("a", weibull(300, 1.5), repair), horizon=5000, trials=2000)
    middles, shares = np.array(found.histogram()).T
    assert shares.sum() == pytest.approx(1)
    assert np.all(np.diff(middles) > 0) and middles[0] >= 0 and middles[-1] <= 1
    assert middles @ shares == pytest.approx(found.availability, abs=0.51 * np.diff(middles).max())
