import json
import math

import numpy as np
import pytest

import reliopt
from tests.analysis.studies import BEAMS, PLUGIN, RIGS

ISHIGAMI = """
    [variables]
    x1 = { min = "=-pi", max = "=pi" }
    x2 = { min = "=-pi", max = "=pi" }
    x3 = { min = "=-pi", max = "=pi" }
    [metrics]
    y = "sin(x1) + 7 * sin(x2)**2 + 0.1 * x3**4 * sin(x1)"
"""
_V1, _V2, _V13 = (1 + 0.1 * math.pi**4 / 5) ** 2 / 2, 49 / 8, 0.08 * math.pi**8 / 225
FIRST = np.array([_V1, _V2, 0]) / (_V1 + _V2 + _V13)
TOTAL = np.array([_V1 + _V13, _V2, _V13]) / (_V1 + _V2 + _V13)


def test_the_ishigami_function(write, cli):
    found = json.loads(cli("sensitivity", write(ISHIGAMI), "--json").stdout)["y"]
    assert [each["first"] for each in found.values()] == pytest.approx(FIRST, abs=0.01)
    assert [each["total"] for each in found.values()] == pytest.approx(TOTAL, abs=0.01)


def test_the_intervals_hold_the_true_indices_and_the_budget_is_kept(write):
    study, held = reliopt.load_study(write(ISHIGAMI)), []
    for seed in range(10):
        result = reliopt.sensitivity(study, evaluations=2000, seed=seed)
        assert result.evaluations <= 2000
        for each, first, total in zip(result.indices["y"].values(), FIRST, TOTAL, strict=True):
            for (low, high), truth in ((each.first_interval, first), (each.total_interval, total)):
                assert high - low < 0.5
                held.append(low <= truth <= high)
    assert np.mean(held) >= 0.95


def test_discrete_variables_agree_with_an_analysis_of_variance(write):
    result = reliopt.sensitivity(write(BEAMS))
    cost = np.outer(np.arange(1, 7), [10, 30])
    for axis, name in enumerate(["size", "metal"]):
        found = result.indices["cost"][name]
        assert found.first == pytest.approx(cost.mean(axis=1 - axis).var() / cost.var(), abs=0.005)
        assert found.total == pytest.approx(cost.var(axis=axis).mean() / cost.var(), abs=0.005)
    assert result.evaluations == 12
    assert (
        "2 of 12 designs are infeasible because they break a constraint. They are included" in result.notes[0]
    )


@pytest.mark.filterwarnings("ignore::reliopt.RelioptWarning")
def test_missing_values_constants_tiny_values_and_text(write):
    study = """
        [variables]
        a = { min = 0, max = 1 }
        b = { min = 1, max = 100, log = true }
        c = { min = 0, max = 1 }
        [metrics]
        patchy = "a + log10(b) + 0 * sqrt(c - 0.5)"
        tiny = "1e-200 * a"
        level = "3"
        never = "sqrt(-1 - a)"
        word = "'big' if a > 0.5 else 'small'"
    """
    result = reliopt.sensitivity(write(study))
    totals = {name: [each.total for each in found.values()] for name, found in result.indices.items()}
    assert list(totals) == ["patchy", "tiny", "level", "never"]
    assert totals["patchy"] == pytest.approx([0.2, 0.8, 0], abs=0.01)
    assert totals["tiny"] == pytest.approx([1, 0, 0], abs=0.01)
    assert totals["level"] == [0, 0, 0]
    assert np.isnan(totals["never"]).all()
    assert "patchy has no finite value in 50 % of the space, which was left out." in result.notes


def test_it_says_how_it_treated_designs_without_a_value(write, cli):
    write(PLUGIN, "acme.py")
    result = cli("sensitivity", write(RIGS), "--plugin", "acme.py")
    said = " ".join(result.stdout.split())
    assert "2 of 16 designs are infeasible because a model says so" in said
    assert "2 of 16 designs failed, and are left out" in said
    assert max(map(len, result.stdout.splitlines())) <= 80


def test_one_variable_causes_everything(write):
    result = reliopt.sensitivity(write('[variables]\nx = { min = 0, max = 1 }\n[metrics]\ny = "x**2"'))
    assert result.indices["y"]["x"].first == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize(
    ("study", "options", "message"),
    [('[metrics]\ny = "1"', [], "needs [variables]"), (ISHIGAMI, ["--evaluations", 20], "needs 80")],
)
def test_what_cannot_be_analysed_is_refused(write, cli, study, options, message):
    result = cli("sensitivity", write(study), *options)
    assert result.exit_code == 2
    assert message in result.stderr
