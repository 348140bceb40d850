import math
import pickle
import re
import subprocess
import sys

import numpy as np
import pydantic
import pytest
from scipy import stats

from reliopt import InputError, RelioptWarning
from reliopt.life import (
    Life,
    bearing,
    exponential,
    fixed,
    k_of_n,
    lognormal,
    normal,
    parallel,
    series,
    standby,
    weibull,
)
from tests.life.helpers import Bare, Pareto, close

pytestmark = pytest.mark.filterwarnings("error")

BEARING_SCALE = 950 / (-math.log(0.9)) ** (2 / 3)
PEERS = [
    (weibull(3e4, 2.5), stats.weibull_min(2.5, scale=3e4)),
    (weibull(1e-9, 0.5), stats.weibull_min(0.5, scale=1e-9)),
    (weibull(1e12, 20), stats.weibull_min(20, scale=1e12)),
    (exponential(1e-3), stats.expon(scale=1e3)),
    (normal(1e4, 100), stats.norm(1e4, 100)),
    (lognormal(7, 0.4), stats.lognorm(0.4, scale=math.exp(7))),
    (lognormal(-3, 6), stats.lognorm(6, scale=math.exp(-3))),
    (bearing(1000), stats.weibull_min(1.5, loc=50, scale=BEARING_SCALE)),
]
WEAR = weibull(100, 2)
EVERY_KIND = [
    WEAR,
    weibull(math.inf, 0.5),
    exponential(0.01),
    exponential(0),
    normal(100, 10),
    lognormal(4, 1),
    fixed(100),
    fixed(math.inf),
    bearing(100),
    bearing(math.inf),
    series(WEAR, fixed(120)),
    parallel(WEAR, exponential(0.01)),
    k_of_n(2, 5, WEAR),
    standby(2, WEAR),
    standby(3, exponential(0.01)),
    standby(3, exponential(0)),
]


@pytest.mark.parametrize(("life", "peer"), PEERS)
def test_both_tails_agree_with_scipy(life, peer):
    tails = np.array([0.3, 1e-5, 1e-20, 1e-100, 1e-300])
    times = np.append(peer.ppf(tails), peer.isf(tails))
    times = times[times > peer.ppf(0) * (1 + 1e-5)]  # Just past a threshold, rounding the time decides.
    close(life.unreliability(times), peer.cdf(times), 1e-9)
    close(life.reliability(times), peer.sf(times), 1e-9)


@pytest.mark.parametrize("hide", [lambda life: life, Bare], ids=["closed form", "numerical"])
@pytest.mark.parametrize(("life", "peer"), PEERS)
def test_mean_quantiles_and_density_agree_with_scipy(life, peer, hide):
    life = hide(life)
    fractions = np.array([1e-30, 1e-3, 0.1, 0.5, 0.999])
    close(life.mttf(), peer.mean())
    close(life.b_life(fractions), peer.ppf(fractions))
    times = peer.ppf(fractions[1:])
    close(life.density(times), peer.pdf(times), 1e-6)
    close(life.failure_rate(times), peer.pdf(times) / peer.sf(times), 1e-6)


def test_a_bearing_follows_iso_281():
    close(bearing(1000).reliability([0, 50, 1000, 1950]), [1, 1, 0.9, 0.9 ** (2**1.5)])


def test_a_fixed_life_has_failed_at_its_time():
    assert fixed(5).reliability([4.999, 5, 6]).tolist() == [1, 0, 0]
    assert Bare(fixed(5)).b_life([0, 1e-9, 1]).tolist() == [5, 5, 5]
    close(Bare(fixed(5)).mttf(), 5)
    assert Bare(fixed(0)).mttf() == 0


def test_heavy_tails_have_the_right_mean_or_none():
    close(Pareto(1.2).mttf(), 5)
    assert Pareto(1).mttf() == Pareto(0.5).mttf() == math.inf


@pytest.mark.parametrize("life", [exponential(0), exponential(-0.0), Bare(exponential(0)), bearing(math.inf)])
def test_a_life_that_never_fails(life):
    assert life.reliability([0, 1e300, math.inf]).tolist() == [1, 1, 1]
    assert life.mttf() == life.b_life(0.1) == math.inf


@pytest.mark.parametrize("life", EVERY_KIND, ids=repr)
def test_numbers_give_floats_and_extremes_give_no_nan(life):
    for method in (life.cumulative_hazard, life.reliability, life.density, life.failure_rate, life.b_life):
        assert isinstance(method(0.5), float)
    assert isinstance(life.mttf(), float)
    assert isinstance(life.sample(np.random.default_rng(0)), float)
    times = [-1, 0, 1e-300, 1, 100, 1e300, math.inf]
    assert np.all(np.diff(life.reliability(times)) <= 0)
    assert np.all(life.density(times) >= 0)
    assert math.isnan(life.reliability(math.nan))


@pytest.mark.parametrize("life", [life for life in EVERY_KIND if life.mttf() < math.inf], ids=repr)
def test_samples_follow_the_distribution(life):
    drawn = life.sample(np.random.default_rng(1), (100, 200))
    times = life.b_life([0.1, 0.5, 0.9])
    assert [np.mean(drawn <= time) for time in times] == pytest.approx(life.unreliability(times), abs=0.015)


@pytest.mark.parametrize("life", EVERY_KIND, ids=repr)
def test_lives_are_values(life):
    copy = pickle.loads(pickle.dumps(life))
    assert copy == life
    assert hash(copy) == hash(life)
    assert sum(other == life for other in EVERY_KIND) == 1


def test_a_life_reads_as_its_formula():
    life = series(weibull(30000, 2.5), k_of_n(2.0, 3, exponential(1e-7)), standby(2, fixed(np.float64(4))))
    assert repr(life) == "series(weibull(30000, 2.5), k_of_n(2, 3, exponential(1e-07)), standby(2, fixed(4)))"


@pytest.mark.parametrize(
    ("make", "arguments", "message"),
    [
        (weibull, (-5, 2), "weibull: scale must be a number above 0, found -5"),
        (weibull, (5, math.nan), "shape must be a finite number above 0, found nan"),
        (weibull, (np.array([1, -2]), 2), "found -2"),
        (weibull, ("5", 2), "found '5'"),
        (weibull, (True, 2), "found True"),
        (weibull, (WEAR, 2), "found weibull(100, 2)"),
        (exponential, (-1e-3,), "rate must be a finite number, 0 or more, found -0.001"),
        (normal, (10, 0), "sigma"),
        (lognormal, (math.inf, 1), "mu"),
        (fixed, (-1,), "time"),
        (bearing, (0,), "l10"),
        (k_of_n, (4, 3, WEAR), "k = 4, n = 3"),
        (k_of_n, (2, np.array([3, 1]), WEAR), "k = 2, n = 1"),
        (k_of_n, (1, 2.5, WEAR), "n must be a whole number from 1 to 1,000,000, found 2.5"),
        (k_of_n, (1, 2, 0.9), "must be a life"),
        (standby, (0, WEAR), "found 0"),
        (standby, (10**400, WEAR), "n must be a whole number"),
        (series, (), "at least one life"),
        (parallel, (WEAR, 0.9), "argument 2 must be a life"),
        (WEAR.b_life, (10,), "fraction_failed must be a fraction from 0 to 1, found 10"),
    ],
)
def test_a_bad_parameter_is_named(make, arguments, message):
    with pytest.raises(InputError, match=re.escape(message)):
        make(*arguments)


def test_a_normal_life_warns_from_one_percent_below_zero():
    assert normal(100, 42).unreliability(0) < 0.01
    with pytest.warns(RelioptWarning, match="1.2% of its times below zero"):
        normal(100, 44)


def test_a_normal_life_cut_at_zero_is_the_truncated_normal():
    with pytest.warns(RelioptWarning):
        whole = normal(100, 80)
    life, peer = whole.cut_at_zero(), stats.truncnorm(-1.25, math.inf, 100, 80)
    close(life.mttf(), peer.mean())
    close(life.unreliability([1, 100, 500]), peer.cdf([1, 100, 500]))
    close(life.unreliability(1e-200), 1e-200 * peer.pdf(0))
    close(life.b_life([0.01, 0.9]), peer.ppf([0.01, 0.9]))
    for group in (series(whole, WEAR), parallel(whole, whole), k_of_n(1, 2, whole), standby(2, whole)):
        assert group.unreliability(0) > 0
        assert group.cut_at_zero().unreliability(0) == 0


def test_a_life_is_a_pydantic_type():
    class Part(pydantic.BaseModel):
        life: Life | None

    assert Part(life=WEAR).life is WEAR
    assert Part(life=WEAR).model_dump_json() == '{"life":"weibull(100, 2)"}'
    with pytest.raises(pydantic.ValidationError, match="found 5000, expected a life"):
        Part(life=5000)


def test_exponential_and_weibull_lives_need_no_scipy():
    script = (
        "import sys; from reliopt.life import *; renewal(exponential(0.1), 50); renewal(weibull(9, 2), 50);"
        "print('scipy' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", script]).strip() == b"False"


def test_a_batch_of_normal_lives_warns_as_its_first_doubtful_member_would():
    with pytest.warns(RelioptWarning, match="15.9% of its times below zero"):
        normal(np.array([50.0, 10, 1]), 10)
