import itertools
import math
import pickle
import random

import numpy as np
import pytest
from pydantic import ValidationError

import reliopt
from reliopt.life import Normal, exponential, fixed, k_of_n, parallel, series, standby, weibull
from reliopt_system import Network


def network(parts, paths):
    return Network(parts=parts, paths=[list(path) for path in paths]).evaluate()


def with_reliability(chance):
    return exponential(-math.log(chance))


def test_a_shared_supply_is_one_part():
    parts = {"a": with_reliability(0.9), "b": with_reliability(0.9), "s": with_reliability(0.95)}
    assert network(parts, ["as", "bs"]).reliability(1) == pytest.approx(0.9405)
    train = series(parts["a"], parts["s"])
    assert parallel(train, train).reliability(1) == pytest.approx(0.978975)


@pytest.mark.filterwarnings("ignore:these parts are in no path")
@pytest.mark.parametrize("seed", range(25))
def test_random_networks_agree_with_listing_every_state(seed):
    rng = random.Random(seed)
    chances = {name: rng.uniform(0.1, 0.99) for name in "abcdefgh"}
    paths = [rng.choices("abcdefgh", k=rng.randint(1, 5)) for _ in range(rng.randint(1, 9))]
    expected = 0
    for state in itertools.product([False, True], repeat=8):
        up = dict(zip(chances, state, strict=True))
        if any(all(up[name] for name in path) for path in paths):
            expected += math.prod(chance if up[name] else 1 - chance for name, chance in chances.items())
    life = network({name: with_reliability(chance) for name, chance in chances.items()}, paths)
    assert (life.reliability(1), life.unreliability(1)) == pytest.approx((expected, 1 - expected), rel=1e-11)


def test_both_tails_keep_their_digits():
    unit = exponential(-math.log1p(-1e-4))
    life = network(dict.fromkeys("abcde", unit), itertools.combinations("abcde", 2))
    for two_of_five in (life, k_of_n(2, 5, unit)):
        assert two_of_five.unreliability(1) == pytest.approx(4.9996e-16, rel=1e-9, abs=0)
        assert two_of_five.reliability(1e6) == pytest.approx(10 * unit.reliability(1e6) ** 2, rel=1e-9, abs=0)


def test_two_units_in_parallel_and_in_cold_standby():
    unit = exponential(1e-3)
    pair = network({"a": unit, "b": unit}, ["a", "b"])
    assert pair.reliability(1000) == pytest.approx(0.600424, abs=5e-7)
    assert pair.mttf() == pytest.approx(1500)
    assert standby(2, unit).reliability(1000) == pytest.approx(0.735759, abs=5e-7)


def test_thirty_parts_make_a_small_diagram_in_whatever_order_they_come():
    lives = {f"{stage}{unit}": weibull(1000 + 50 * stage, 2) for unit in "abcde" for stage in range(6)}
    stages = [[name for name in lives if name[0] == str(stage)] for stage in range(6)]
    paths = list(itertools.product(*stages))
    random.Random(0).shuffle(paths)
    life = network(lives, paths)
    expected = series(*(parallel(*(lives[name] for name in stage)) for stage in stages))
    times = np.array([[0, 10, 500], [1500, 4000, np.inf]])
    assert life.cumulative_hazard(times) == pytest.approx(expected.cumulative_hazard(times), rel=1e-10, abs=0)
    assert life.diagram.size == 32


def test_a_network_is_a_life_like_any_other():
    life = pickle.loads(pickle.dumps(network({"a": fixed(30), "b": Normal(10, 10)}, ["ab"])))
    expected = series(fixed(30), Normal(10, 10)).cut_at_zero()
    assert life.cut_at_zero().mttf() == pytest.approx(expected.mttf())
    assert life.cut_at_zero().b_life(0.1) == pytest.approx(expected.b_life(0.1))


@pytest.mark.parametrize(
    ("paths", "message"),
    [
        ([["pump"], ["pmup"]], "path 2 names 'pmup', not a part; did you mean 'pump'"),
        ([[]], "path 1 is empty"),
    ],
)
def test_a_faulty_path_is_named(paths, message):
    with pytest.raises(ValidationError, match=message):
        Network(parts={"pump": fixed(1)}, paths=paths)


def test_a_part_in_no_path_is_warned_of():
    with pytest.warns(reliopt.RelioptWarning, match="in no path, so they do not count: b"):
        network({"a": fixed(1), "b": fixed(1)}, ["a"])


def random_tree(rng, names, gates):
    """A fault tree whose gates share events and other gates, and each gate as (k, members)."""
    rules = {}
    for number in range(gates):
        members = rng.sample([*names, *rules], rng.randint(2, 4))
        rules[f"g{number}"] = rng.choice([1, 2, len(members)]), members
    return rules, {name: f"k_of_n({k}, {', '.join(members)})" for name, (k, members) in rules.items()}


@pytest.mark.filterwarnings("ignore:these parts are not in the structure")
@pytest.mark.parametrize("seed", range(25))
def test_random_fault_trees_agree_with_listing_every_state(seed):
    rng = random.Random(seed)
    risks = {name: 10 ** rng.uniform(-7, -0.3) for name in "abcdefgh"}
    rules, groups = random_tree(rng, risks, 12)
    expected = 0
    for state in itertools.product([False, True], repeat=8):
        up = dict(zip(risks, state, strict=True))
        for name, (k, members) in rules.items():
            up[name] = sum(up[member] for member in members) >= k
        expected += (not up["g11"]) * math.prod(
            1 - risk if up[name] else risk for name, risk in risks.items()
        )
    parts = {name: exponential(-math.log1p(-risk)) for name, risk in risks.items()}
    life = Network(parts=parts, structure="g11", groups=groups).evaluate()
    assert life.unreliability(1) == pytest.approx(expected, rel=1e-11, abs=0)


def test_groups_may_nest_deeper_than_python_recurses():
    groups = {f"g{n}": f"series(g{n + 1}, p{n})" for n in range(1500)} | {"g1500": "p1500"}
    parts = dict.fromkeys((f"p{n}" for n in range(1501)), exponential(1e-6))
    assert Network(parts=parts, structure="g0", groups=groups).evaluate().reliability(100) == pytest.approx(
        math.exp(-0.1501)
    )


@pytest.mark.parametrize("inputs", [{}, {"paths": [["a"]], "structure": "a"}])
def test_a_network_has_a_structure_or_paths(inputs):
    with pytest.raises(ValidationError, match="either a structure or paths"):
        Network(parts={"a": fixed(1)}, **inputs)
