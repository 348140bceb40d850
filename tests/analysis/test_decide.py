"""`decide` and `sweep`, against closed forms."""

import json
import math
import shutil
from pathlib import Path

import numpy as np
import pytest
from scipy import optimize, stats

import reliopt

# Hiring costs 10 + z, and buying 10.5. The overhead moves both alike.
HIRE = """
[uncertain]
z = "=normal(0, 1)"
overhead = "=uniform(50, 150)"
[variables]
way = { choices = ["hire", "buy", "build"] }
[metrics]
cost = "overhead + (10 + z if way == 'hire' else 10.5 if way == 'buy' else 30)"
gain = "-cost"
[objectives]
cost = "min"
"""
EVPI = stats.norm.pdf(0.5) - 0.5 * stats.norm.sf(0.5)
STRANGER = '[models.m]\nuse = "kit.echo"\n[search]\ndraws = 2048'


@pytest.mark.parametrize("more", ["", STRANGER], ids=["worked out again", "stored"])
@pytest.mark.parametrize("goal", [("--min", "cost"), ("--max", "gain")])
def test_chances_regrets_and_information_need_only_the_store(load, cli, tmp_path, more, goal):
    reliopt.run(load(HIRE + more), tmp_path / "out", report=False)
    (tmp_path / "away").mkdir()
    shutil.copy(tmp_path / "out/run.db", tmp_path / "away")
    for name in ("study.toml", "kit.py"):
        (tmp_path / name).unlink()
    found = json.loads(cli("decide", "away", *goal, "--json", "--report", "d.html").stdout)
    assert found["choice"] == json.loads(cli("pick", "away", *goal, "--json").stdout)
    columns = {
        key: [each[key] for each in found["candidates"]] for key in ("expected", "chance_best", "regret")
    }
    assert np.abs(columns["expected"]) == pytest.approx([110, 110.5, 130], abs=2e-3)
    assert columns["chance_best"] == pytest.approx([stats.norm.cdf(0.5), stats.norm.sf(0.5), 0], abs=2e-3)
    assert columns["regret"] == pytest.approx([EVPI, EVPI + 0.5, EVPI + 20], abs=2e-3)
    assert found["information"] == pytest.approx({"all": EVPI, "z": EVPI, "overhead": 0}, abs=4e-3)
    assert "Knowing z exactly would" in (tmp_path / "d.html").read_text(encoding="utf-8")


def test_information_on_one_of_two_inputs_that_both_matter(load, tmp_path):
    text = HIRE.replace("10 + z", "10 + 0.6 * z + 0.8 * y").replace(
        "[variables]", 'y = "=normal(0, 1)"\n[variables]'
    )
    found = reliopt.decide(reliopt.run(load(text), tmp_path / "out", report=False), min="cost").information
    alone = {
        name: s * stats.norm.pdf(0.5 / s) - 0.5 * stats.norm.sf(0.5 / s)
        for name, s in {"all": 1, "y": 0.8, "z": 0.6}.items()
    }
    assert found == pytest.approx(alone | {"overhead": 0}, abs=3e-3) and list(found) == [
        "all",
        "y",
        "z",
        "overhead",
    ]


def test_enumerated_inputs_give_exact_answers_and_limits_narrow_the_candidates(load, tmp_path):
    text = HIRE.replace('"=normal(0, 1)"', "{ values = [-1, 2], weights = [3, 1] }").replace(
        '"=uniform(50, 150)"', "{ values = [0, 8] }"
    )
    run = reliopt.run(load(text), tmp_path / "out", report=False)
    decision = reliopt.decide(run, min="cost")
    assert [(each.expected, each.chance_best, each.regret) for each in decision.candidates[:2]] == [
        (13.75, 0.75, 0.375),
        (14.5, 0.25, 1.125),
    ]
    assert decision.information == {"all": 0.375, "z": 0.375, "overhead": 0}
    assert reliopt.decide(run, "way != 'hire'", min="cost").information["all"] == 0
    with pytest.raises(reliopt.InputError, match="make this chance"):
        reliopt.pick(run, "chance(cost > 12) < 0.5")


def test_a_replacement_age_from_records_meets_a_posterior_on_a_grid(write, tmp_path):
    rng = np.random.default_rng(3)
    lives, ends = 4000 * rng.weibull(2.2, 16), rng.uniform(2000, 6000, 16)
    times, failed, ages = (
        np.minimum(lives, ends).round(),
        lives < ends,
        np.array([1000, 1500, 2000, 3000, 5000]),
    )
    write(
        "time,status\n" + "\n".join(f"{t},{'F' if f else 'S'}" for t, f in zip(times, failed, strict=True)),
        "r.csv",
    )
    text = (
        f"[variables]\nage = {{ choices = {ages.tolist()} }}\n[models.fit]\nuse = 'field.fit'\ndata = "
        "'r.csv'\ndistribution = 'weibull'\nuncertain = true\n"
    )
    run = reliopt.run(
        write(text + "[metrics]\ncost = 'cost_rate(fit, age, 1, 8)'\n[objectives]\ncost = 'min'"),
        tmp_path / "out",
        report=False,
    )
    decision = reliopt.decide(run, min="cost")

    scale, shape = (
        each.reshape(-1, 1) for each in np.meshgrid(np.geomspace(1500, 30000, 150), np.geomspace(0.4, 9, 150))
    )
    likelihood = np.where(
        failed, stats.weibull_min.logpdf(times, shape, 0, scale), -((times / scale) ** shape)
    ).sum(axis=1)
    weights = np.exp(likelihood - likelihood.max()) / np.exp(likelihood - likelihood.max()).sum()
    middles = np.arange(25, 5000, 50)
    between = (50 * np.exp(-((middles / scale) ** shape))).cumsum(axis=1)[:, ages // 50 - 1]
    costs = (8 - 7 * np.exp(-((ages / scale) ** shape))) / between
    by_age = sorted(decision.candidates, key=lambda each: each.row["age"])
    assert [each.expected for each in by_age] == pytest.approx(weights @ costs, rel=5e-3)
    assert [each.chance_best for each in by_age] == pytest.approx(
        np.bincount(costs.argmin(axis=1), weights, 5), abs=0.01
    )
    assert decision.information["fit"] == pytest.approx(
        (weights @ costs).min() - weights @ costs.min(axis=1), rel=0.03
    )


def test_a_crowd_of_like_candidates_does_not_hide_what_knowing_more_is_worth(load, tmp_path):
    text = (
        '[uncertain]\nz = "=normal(0, 1)"\n[variables]\nx = { min = -4, max = 4, step = 0.002 '
        '}\n[metrics]\nloss = "(x - z)**2"\n'
    )
    decision = reliopt.decide(
        reliopt.run(load(text + '[objectives]\nloss = "min"'), tmp_path / "out", report=False), min="loss"
    )
    assert len(decision.candidates) == 200 and decision.information["all"] < 0.3
    assert float(decision.notes[0].partition("about ")[2].partition(";")[0]) == pytest.approx(1, abs=0.01)


LINES = """
[constants]
p = 1
term = "1 yr"
units = 1
[variables]
way = { catalogue = [
  { name = "a", fixed = 0, slope = 3 },
  { name = "b", fixed = 4.1, slope = 2 },
  { name = "c", fixed = 8.3, slope = 1 },
] }
[models.m]
use = "lcc.renewal"
life = "=exponential(0)"
price = 1
quantity = "=units"
horizon = "=term"
[metrics]
cost = "way.fixed + way.slope * p * m.mean * to(term, 'yr')"
[objectives]
cost = "min"
"""


@pytest.mark.parametrize(
    ("values", "expected", "ways", "within"),
    [
        ("p=0:10", [4.1, 4.2], "abc", 0.01),
        ("p=1,7", [4.1, 4.2], "abc", 0.006),
        ("term=12 month:10 yr", [49.2, 50.4], "abc", 0.11),
        ("term=1:9", [4.1, 4.2], "abc", 0.008),
        ("units=1:30", [5], "ac", 0),
    ],
)
def test_break_even_points_are_where_the_lines_cross(cli, write, tmp_path, values, expected, ways, within):
    write(LINES)
    result = cli("sweep", ".", values, "--min", "cost", "--json", "--report", "s.html")
    switches = json.loads(result.stdout)["switches"]
    assert [each["at"] for each in switches] == pytest.approx(expected, abs=within) and not result.stderr
    assert switches[0]["from"]["way"] + "".join(each["to"]["way"] for each in switches) == ways
    assert not (tmp_path / "runs").exists() and "takes over from" in (tmp_path / "s.html").read_text(
        encoding="utf-8"
    )


def test_a_sweep_says_where_no_design_meets_the_limits(load):
    sweep = reliopt.sweep(load(LINES), "p", [1, 3], "cost <= 6", min="cost")
    assert [point.row and point.row["way"] for point in sweep.points] == ["a", None]
    assert (sweep.switches[0].at, sweep.switches[0].after) == (pytest.approx(2, abs=0.002), None)


def test_where_insulation_h_overtakes_f_in_the_motor_study():
    study = reliopt.load_study(Path(__file__).parents[2] / "studies" / "motor")
    [switch] = reliopt.sweep(study, "temperature", [155, 175], min="cost").switches
    mission, discount = 1e6 / 1200 / 60, 0.05 / 8760

    def cost(price, slope, limit, temperature):
        rate = 1e-3 * math.exp(slope * (temperature - limit))
        return price * (1 + rate * -math.expm1(-discount * mission) / discount)

    expected = optimize.brentq(
        lambda at: cost(2531.96, 0.078, 155, at) - cost(2657.48, 0.085, 180, at), 155, 175
    )
    assert (switch.before["insulation"], switch.after["insulation"], switch.at) == (
        "F",
        "H",
        pytest.approx(expected, abs=0.02),
    )


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["sweep", ".", "q=1:2", "--min", "cost"], "no constant or variable 'q'"),
        (["sweep", ".", "p=2:1", "--min", "cost"], "the lower first"),
        (["sweep", ".", "p=2", "--min", "cost"], "LOW:HIGH"),
        (["sweep", ".", "p=1:2"], "--min NAME"),
        (["sweep", ".", "p=1:2", "--min", "cots"], "did you mean 'cost'"),
        (["decide", "out", "--min", "cost"], "no uncertain inputs"),
    ],
)
def test_a_slip_is_told_in_words(cli, write, arguments, words):
    write(LINES)
    cli("run", ".", "--out", "out", "--no-report")
    result = cli(*arguments)
    assert result.exit_code == 2 and words in result.stderr
