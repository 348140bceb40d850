"""Named designs, in the space and outside it, against figures worked out by hand."""

import json

import pytest

import reliopt

STUDY = """
[variables]
n = { min = 1, max = 4, step = 1 }
grade = { catalogue = [
  { name = "old", price = 9, gain = 9 },
  { name = "a", price = 2, gain = 1 },
  { name = "b", price = 3, gain = 2 },
], where = "price < 5" }
[metrics]
cost = "n * grade.price"
gain = "n * grade.gain"
[objectives]
cost = "min"
gain = "max"
"""


def test_the_summary_says_what_beats_it_and_by_how_much(cli, write, tmp_path):
    write(STUDY + '[designs.today]\nn = 3\ngrade = "a"')
    shown = " ".join(cli("run", ".", "--out", "out").stdout.split())
    summary = json.loads((tmp_path / "out/summary.json").read_bytes())
    assert summary["designs"] == {"today": {"n": 3, "grade": "a", "cost": 6, "gain": 3}}
    facts = summary["comparisons"]["today"]
    assert (facts["beaten_by"], facts["dominated_by"], facts["others_equal"]["gain"]["gain"]) == (0, 1, 1)
    assert "No design beats it on every objective" in shown and "33.3%" in shown
    assert (summary["evaluations"], summary["exact"]) == (8, True)
    assert reliopt.open_run(tmp_path / "out").evaluations.points[0].tolist() == [2, 0]
    assert reliopt.pick(tmp_path / "out", "cost <= today.cost", max="gain").row["gain"] == 4


@pytest.mark.parametrize(
    ("n", "grade", "cost", "beaten_by"), [(2.5, "b", 7.5, 0), (7, "a", 14, 1), (1, "old", 9, 0)]
)
def test_one_outside_the_space_is_compared_but_is_no_candidate(
    cli, write, tmp_path, n, grade, cost, beaten_by
):
    plain = reliopt.run(write(STUDY), tmp_path / "plain", report=False)
    run = reliopt.run(write(STUDY + f'[designs.today]\nn = {n}\ngrade = "{grade}"'), tmp_path / "out")
    assert (tmp_path / "out/front.csv").read_bytes() == (tmp_path / "plain/front.csv").read_bytes()
    assert "designs" not in plain.summary and run.summary["exact"] and run.summary["evaluations"] == 8
    assert [run.summary["designs"]["today"][name] for name in ("n", "grade", "cost")] == [n, grade, cost]
    assert run.summary["comparisons"]["today"]["beaten_by"] == beaten_by
    assert reliopt.pick(run, "cost >= 0").candidates == 8
    assert json.loads(cli("eval", ".", "--design", "today", "--json").stdout)["metrics"]["cost"] == cost


def test_a_real_value_is_kept_to_its_last_digit_and_is_evaluated_once(bench):
    bench.write(
        trim="{ min = 0.1, max = 0.9, log = true }",
        search="[designs.today]\nsize = 3\ntrim = 0.37\n[designs.big]\nsize = 12\ntrim = 0.2",
    )
    for budget in (30, 40):
        run = bench.run(method="nsga2", evaluations=budget)
    assert bench.calls[:2] == [(12, 0.2), (3, 0.37)] and len(bench.calls) == len(set(bench.calls)) == 41
    assert run.summary["designs"]["today"]["trim"] == 0.37


@pytest.mark.parametrize("n", [1, 9])
def test_with_draws_it_has_means_over_fresh_ones(load, tmp_path, n):
    text = (
        '[uncertain]\nu = "=uniform(0, 2)"\n[variables]\nn = { min = 1, max = 3, step = 1 '
        '}\n[metrics]\ny = "n * u**2"\n'
    )
    row = reliopt.run(
        load(f'{text}[objectives]\ny = "max"\n[designs.today]\nn = {n}'), tmp_path / "out"
    ).summary["designs"]["today"]
    assert 0 < row["y_se"] < 1e-3 and row["y"] == pytest.approx(n * 4 / 3, abs=5 * row["y_se"])


@pytest.mark.parametrize(
    ("design", "words"),
    [
        ("[designs.today]\nn = 1", "lacks grade"),
        ('[designs.today]\nn = 1\ngrade = "olde"', "did you mean 'old'"),
        ('[designs.today]\nn = "many"\ngrade = "a"', "expected a number"),
        ('[designs.today]\nn = 1\ngrad = "a"', "did you mean 'grade'"),
        ('[designs.cost]\nn = 1\ngrade = "a"', "a name of its own"),
    ],
)
def test_a_slip_in_one_is_an_error(load, design, words):
    with pytest.raises(reliopt.InputError) as caught:
        load(STUDY + design)
    [problem] = caught.value.problems
    assert words in problem and "designs." in problem
