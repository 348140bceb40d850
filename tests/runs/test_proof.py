"""Proven fronts, against enumeration and against a plain dynamic program."""

from pathlib import Path

import numpy as np
import pytest

import reliopt

TESTS = Path(__file__).parents[1]
START = """
[sets]
s = { min = 1, max = COUNT }
[variables]
part = { for = "s", catalogue = "parts.csv", key = "choice" }
n = { for = "s", min = 1, max = MOST, step = 1 }
[metrics]
cost = "sum(part.cost * n for s)"
weight = "sum(part.weight * n for s)"
works = "prod(1 - (1 - part.r)**n for s)"
"""
METRICS = [
    "cost",
    "weight",
    "1.2 * cost + 7",
    "sqrt(cost + weight)",
    "-1 / cost",
    "-works",
    "1 - works",
    "-log(works)",
    "-100 * works**2",
    "-2 * sqrt(works) * prod(1 + n for s)**-1",
    "cost - 0.5 * weight + n[1]",
    "sum(m.size for s)",
    "unreliability(series(k_of_n(1, n, weibull(part.weight, 2)) for s), 0.7)",
    "-reliability(series(k_of_n(1, n, exponential(rate=1 - part.r)) for s), 2) * exp(-cost / 50)",
]
LIMITS = [
    '"weight <= {weight}"',
    '"{cost} >= cost"',
    '"works > {works}"',
    '"1 - works <= 1 - {works}"',
    '"n[1] <= n[2]"',
    '"sum(n for s) == 6"',
    '"{weight} / 2 <= weight <= {weight}"',
    '{{ for = "s", formula = "part.weight * n <= 7" }}',
    '"cost <= 1.5 * weight"',
    '"n[1] != n[3]"',
]
MODEL = (
    '[models.m]\nfor = "s"\nuse = "kit.echo"\nlength = "=4e5 * n"\nsheet = { size = "=part.cost * n**1.5" }\n'
)


def write_parts(write, rng, count, choices, costs):
    """Few distinct figures, so that designs tie, unless the costs are real."""
    rows = [
        (s, choice, rng.choice([0.8, 0.9, 0.95]), costs(), int(rng.integers(1, 4)))
        for s in range(1, count + 1)
        for choice in range(1, choices + 1)
    ]
    write("s,choice,r,cost,weight\n" + "\n".join(",".join(map(str, row)) for row in rows), "parts.csv")
    return rows


@pytest.mark.filterwarnings("ignore::reliopt.RelioptWarning")
@pytest.mark.parametrize("seed", range(40))
def test_a_proven_front_is_the_enumerated_one(load, write, tmp_path, seed):
    rng = np.random.default_rng(seed)
    write_parts(write, rng, 4, 2, lambda: rng.uniform(1, 4) if seed % 2 else rng.integers(11, 15) / 10)
    goals = rng.choice(METRICS, rng.integers(1, 4), replace=False)
    levels = {
        "weight": rng.integers(10, 22),
        "cost": rng.integers(90, 200) / 10,
        "works": rng.choice([0.7, 0.81, 0.9]),
    }
    text = START.replace("COUNT", "4").replace("MOST", "3")
    text += "".join(f'f{i} = "{goal}"\n' for i, goal in enumerate(goals)) + "[objectives]\n"
    text += (
        "".join(f'f{i} = "{rng.choice(["min", "min", "max"])}"\n' for i in range(len(goals)))
        + "[constraints]\n"
    )
    text += "".join(
        f"c{i} = {limit.format(**levels)}\n"
        for i, limit in enumerate(rng.choice(LIMITS, rng.integers(3), replace=False))
    )
    study = load(text + (MODEL if "m.size" in text or seed % 5 == 0 else ""))
    exact, proven = (
        reliopt.run(study, tmp_path / str(budget), evaluations=budget, report=False)
        for budget in (6**4, 6**4 - 1)
    )
    assert exact.summary["exact"] and proven.summary["proven"] and not proven.summary["exact"], proven.proof
    assert proven.front.equals(exact.front) or (proven.front.empty and exact.front.empty), text


@pytest.mark.parametrize("path", ["../studies/redundancy", "runs/redundancy-long.toml"])
def test_the_redundancy_front_is_proven_with_or_without_sets(tmp_path, path):
    checked, run = reliopt.check(TESTS / path), reliopt.run(TESTS / path, tmp_path, report=False)
    assert (
        checked.proven and run.summary["proven"] and checked.evaluations == run.summary["evaluations"] < 1000
    )
    assert run.front.cost.nunique() == 144


def test_the_published_optimum_under_two_limits_is_proven(tmp_path):
    run = reliopt.run(TESTS / "benchmarks/search_problems/fyffe-limits.toml", tmp_path, report=False)
    assert run.summary["proven"] and run.front.reliability.tolist() == pytest.approx(
        [0.986399200433], abs=1e-12
    )


def test_fifty_subsystems_give_the_front_of_a_plain_dynamic_program(load, write, tmp_path):
    rng = np.random.default_rng(50)
    rows = write_parts(write, rng, 50, 4, lambda: int(rng.integers(1, 10)))
    best = {0: 1.0}
    for s in range(1, 51):
        options = [
            (cost * n, 1 - (1 - r) ** n) for own, _, r, cost, _ in rows if own == s for n in range(1, 6)
        ]
        before, best = best, {}
        for spent, works in before.items():
            for cost, r in options:
                best[spent + cost] = max(best.get(spent + cost, 0), works * r)
    expected, record = {}, 0
    for cost in sorted(best):
        if best[cost] > record * (1 + 1e-13):
            expected[cost] = record = best[cost]
    study = load(
        START.replace("COUNT", "50").replace("MOST", "5") + '[objectives]\ncost = "min"\nworks = "max"'
    )
    run = reliopt.run(study, tmp_path / "out", evaluations=3000, report=False)
    assert run.summary["proven"] and not run.proof["every_tie"]
    assert dict(zip(run.front.cost, run.front.works, strict=True)) == pytest.approx(expected, rel=1e-12)


@pytest.mark.filterwarnings("ignore::reliopt.RelioptWarning")
@pytest.mark.parametrize(
    ("goal", "more", "words"),
    [
        ("cost + 100 * (1 - works)", "", "y is not a sum, a product or a series"),
        ("abs(cost - 15)", "", "act together"),
        ("(cost - 15)**2", "", "not monotone"),
        ("prod(n - 2 for s)", "", "a factor is negative"),
        ("sum(mttf(k_of_n(2, n, fixed(1))) for s)", "", "k must not exceed n"),
        ("cost", "[variables.x]\nmin = 0\nmax = 1", "x is a real variable"),
        ("cost", '[models.m]\nuse = "kit.noise"', "the model m samples"),
        ("cost", "[uncertain]\nu = { values = [1, 2] }", "uncertain inputs"),
    ],
)
def test_what_is_not_separable_is_searched_and_check_says_why(load, write, cli, tmp_path, goal, more, words):
    write_parts(write, np.random.default_rng(1), 4, 3, lambda: 2)
    study = load(
        START.replace("COUNT", "4").replace("MOST", "3")
        + f'y = "{goal}"\n[objectives]\ny = "min"\n[search]\nevaluations = 600\n{more}'
    )
    assert words in cli("check", ".", "--plugin", "kit.py").stdout
    summary = reliopt.run(study, tmp_path / "out", report=False).summary
    assert (summary["proven"], summary["evaluations"]) == (False, 600)


def test_a_model_across_subsystems_that_refuses_the_best_design_spoils_the_proof(load, write, tmp_path):
    write_parts(write, np.random.default_rng(1), 4, 3, lambda: 2)
    text = (
        START.replace("COUNT", "4").replace("MOST", "3")
        + '[objectives]\nworks = "max"\n[models.m]\nuse = "kit.squares"\nx = "=cost - 24"'
    )
    run = reliopt.run(load(text), tmp_path / "out", evaluations=600, report=False)
    assert not run.summary["proven"] and set(run.front.cost) == {22}
