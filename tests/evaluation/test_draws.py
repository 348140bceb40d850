"""Uncertain inputs, against closed forms."""

import math

import numpy as np
import pytest
from scipy import stats

import reliopt
from reliopt.evaluation import evaluate_points
from reliopt.outline import Column

INPUTS = """
[uncertain]
u = "=uniform(2, 6)"
t = "=triangular(500, 1000, 4000)"
z = "=normal(-1, 2)"
w = '=weibull(scale="2 yr", shape=2)'
duty = { values = [0.6, 0.8, 1.0], weights = [1, 2, 1] }
kind = { values = ["wet", "dry"] }
[search]
draws = 4096
"""
DRAWING = '''
from typing import ClassVar
import reliopt

class Told(reliopt.Outputs):
    failures: int

class Guess(reliopt.ReliabilityModel):
    """A rate that is known only to lie between 0 and twice its value."""

    rate: float
    uncertain: bool = False
    uncertain_parameters: ClassVar[int] = 2

    def evaluate(self):
        return reliopt.life.exponential(self.rate)

    def evaluate_draws(self, quantiles):
        return [reliopt.life.exponential(2 * self.rate * row[0]) for row in quantiles]

    def outputs(self, life) -> Told:
        return Told(failures=3)

    def caveats(self, life):
        return [f"The rate {self.rate} is a guess."]

@reliopt.hookimpl
def reliopt_models():
    return {"guess": Guess}
'''


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("u * t", 4 * 5500 / 3),
        ("z", -1),
        ("std(z)", 2),
        ("std(u)", 4 / math.sqrt(12)),
        ("quantile(u, 0.9)", 5.6),
        ("quantile(t, 0.5)", stats.triang(1 / 7, 500, 3500).ppf(0.5)),
        ("chance(z > 0)", stats.norm.sf(0.5)),
        ("chance(u > 3 and kind == 'wet')", 0.375),
        ("to(w, 'month')", 24 * math.gamma(1.5)),
        ("duty**2", 0.66),
        ("mean(u)**2 - mean(u**2)", -4 / 3),
        ("mean(u) if u > 5 else 0", 1),
        ("reliability(exponential(mean=u if kind == 'wet' else 1e30), 1e-3) < 1", 0.5),
        ("reliability(exponential(u), 0.5)", (math.exp(-1) - math.exp(-3)) / 2),
    ],
)
@pytest.mark.filterwarnings("error")
def test_means_quantiles_and_chances(load, formula, expected):
    assert load(f'{INPUTS}[metrics]\ny = "{formula}"').evaluate().metrics["y"] == pytest.approx(
        expected, rel=2e-3
    )


def test_a_metric_stays_a_value_for_each_draw_in_what_reads_it(load):
    study = load(f'{INPUTS}[metrics]\na = "2 * u"\nb = "a**2"')
    assert study.evaluate().metrics == pytest.approx({"a": 8, "b": 64 + 16 / 3}, rel=1e-5)
    assert study.evaluate(u=3).metrics == {"a": 6, "b": 36}


def test_few_combinations_are_enumerated_and_the_front_is_exact(load, tmp_path):
    study = load("""
        [uncertain]
        a = { values = [1, 2, 9], weights = [0.7, 0.2, 0.1] }
        b = { values = ["6 month", "1 yr"], unit = "month" }
        [variables]
        x = { choices = [1, 2] }
        [metrics]
        y = "x * a * b"
        spread = "std(b)"
        ninety = "quantile(a, 0.9)"
        rare = "chance(y > 100)"
        [objectives]
        y = "min"
        """)
    run = reliopt.run(study, tmp_path / "out")
    assert run.front.to_dict("records") == [
        pytest.approx({"x": 1, "y": 18, "spread": 3, "ninety": 2, "rare": 0.05})
    ]
    assert run.summary["exact"] and not run.summary["warnings"]


def test_a_model_is_called_only_as_often_as_the_draws_change_its_inputs(load, cli, tmp_path):
    text = (
        "[uncertain]\nu = '=uniform(1, 2)'\nv = { values = [1, 2, 3] }\n[variables]\nx = { choices = [1, "
        "10] }\n"
    )
    for name, length in {"none": "x", "few": "x * v", "all": "x * u"}.items():
        text += f"[models.{name}]\nuse = 'kit.echo'\nlength = '={length}'\nlog = '{tmp_path / name}'\n"
    study = load(text + "[metrics]\ny = 'none.length + few.length + all.length'\n[search]\ndraws = 64")
    done = evaluate_points(study.graph, np.array([[0.0], [1.0]]), 0)
    assert done.numbers(Column.metric("y")) == pytest.approx([4.5, 45], rel=1e-2)
    calls = {name: len((tmp_path / name).read_bytes().splitlines()) // 2 for name in ("none", "few", "all")}
    assert calls == reliopt.check(study).calls == {"none": 1, "few": 3, "all": 64}
    assert "all: 64 calls" in cli("check", ".", "--plugin", "kit.py").stdout


@pytest.mark.parametrize(
    ("rest", "words"),
    [
        ('[metrics]\ny = "mttf(exponential(z))"', r"rate must be .* \(in the draw with u=\d.*z=-"),
        (
            '[metrics]\ny = "sqrt(z)"\n[objectives]\ny = "min"',
            r"not a number .* \(in the draw with u=\d.*z=-",
        ),
        ('[constraints]\nc = "chance(log(z) > 0) <= 0.5"', r"not a number .* \(in the draw with u=\d.*z=-"),
        (
            '[constraints]\nc = "u <= 5"',
            r'"mean\(u\) <= 5", "quantile\(u, 0.95\) <= 5" or "chance\(u <= 5\) >= 0.99"',
        ),
        ('[metrics]\ny = "chance(u)"', "takes a comparison"),
        ('[metrics]\ny = "quantile(u, 95)"', "from 0 to 1"),
        ('[uncertain.x]\nformula = "uniform(0, u)"', "only constants"),
        ("[uncertain.x]\nvalues = [1, 2]\nweights = [1]", "as many weights"),
        ('[uncertain.x]\nformula = "triangular(1, 5, 3)"', "in that order"),
        ('[uncertain.x]\nformula = "3"', "goes under .constants."),
    ],
)
def test_what_goes_wrong_is_told_with_its_draw_or_its_remedy(load, rest, words):
    with pytest.raises(reliopt.RelioptError, match=words):
        load(INPUTS + rest).evaluate()


def test_a_design_that_cannot_work_in_one_draw_is_infeasible(load):
    study = load(
        f'{INPUTS}[variables]\nx = {{ min = 0, max = 1e6 }}\n[models.m]\nuse = "kit.squares"\nx = "=x * '
        '(duty - 0.6) + 1 - x"'
    )
    assert study.evaluate(x=0).feasible
    [reason] = study.evaluate(x=1).reasons
    assert "m: zero (in the draw with" in reason and "duty=0.6" in reason


@pytest.mark.parametrize(
    ("rest", "words"),
    [
        ('[constraints]\nc = "chance(z > 4) <= 0.001"', "draws = 16384"),
        ('[metrics]\ny = "chance(z > 6)"', "fewer than ten draws"),
        ('[metrics]\ny = "quantile(z, 0.999)"', "fewer than ten draws"),
        ('[metrics]\ny = "exp(2 * z)"', "a few draws dominate"),
    ],
)
def test_too_few_draws_are_warned_of(load, rest, words):
    with pytest.warns(reliopt.RelioptWarning, match=words):
        load(INPUTS + rest).evaluate()


@pytest.mark.parametrize(
    ("rate", "expected"),
    [("x", (1 - math.exp(-2)) / 2), ("x * k", 0.25 * (1.5 - math.exp(-2) - math.exp(-4) / 2))],
)
def test_a_strangers_model_draws_its_own_parameters(write, rate, expected):
    text = (
        "[uncertain]\nk = { values = [1, 2] }\n[variables]\nx = { choices = [1, 3] }\n[metrics]\nr = "
        "'reliability(m, 1)'\nf = 'm.failures'\n"
    )
    text += f"[models.m]\nuse = 'own.guess'\nrate = '={rate}'\nuncertain = true"
    study = reliopt.load_study(write(text), plugins=[write(DRAWING, "own.py")])
    assert study.evaluate(x=1).metrics == pytest.approx({"r": expected, "f": 3}, rel=5e-3)
    assert (
        evaluate_points(study.graph, np.zeros((1, 1)), 0)
        .text(Column.parse("caveats"))[0]
        .startswith("m: The rate ")
    )


MIXED = """
[uncertain]
u = "=lognormal(0, 0.3)"
v = { values = [1, 2, 4] }
[variables]
x = { min = 1, max = 12, step = 1 }
[models.noise]
use = "kit.noise"
level = "=v"
[metrics]
cost = "x * u + noise.value + quantile(u * x, 0.8)"
risk = "unreliability(k_of_n(1, x, weibull(u * v, 2)), 2) + 1 / (1 + std(u * x))"
[objectives]
cost = "min"
risk = "min"
[search]
draws = 64
replications = 3
"""


def test_a_result_depends_on_neither_its_batch_nor_its_worker_nor_a_resume(load, tmp_path):
    study, points = load(MIXED), np.arange(12.0)[:, np.newaxis]
    together = evaluate_points(study.graph, points, 0).table(study.outline)
    for row in (0, 7):
        alone = evaluate_points(study.graph, points[[row]], 0).table(study.outline)
        assert [alone[name][0] for name in ("cost", "risk")] == [
            together[name][row] for name in ("cost", "risk")
        ]
    for folder, options in [
        ("a", {"workers": 0}),
        ("b", {"workers": 0, "time_limit": 1e-9}),
        ("b", {"workers": 2}),
    ]:
        reliopt.run(study, tmp_path / folder, draws=128, report=False, **options)
    assert (tmp_path / "a/front.csv").read_bytes() == (tmp_path / "b/front.csv").read_bytes()
    assert b"cost_se" in (tmp_path / "a/front.csv").read_bytes()


def test_standard_errors_cover_the_true_mean_as_often_as_they_should(load, tmp_path):
    study = load("""
        [uncertain]
        a = "=uniform(0, 1)"
        b = "=normal(0, 1)"
        c = "=triangular(0, 0, 1)"
        [metrics]
        smooth = "a * exp(b / 2) + c"
        step = "chance(b > normal_quantile(a * c))"
        [search]
        draws = 128
        """)
    truth, inside = {"smooth": math.exp(1 / 8) / 2 + 1 / 3, "step": 5 / 6}, []
    for seed in range(100):
        row = reliopt.run(study, tmp_path / str(seed), seed=seed, report=False).front_columns
        inside += [abs(row[name][0] - true) / row[f"{name}_se"][0] for name, true in truth.items()]
    for level in (0.68, 0.95):
        covered = np.mean(np.array(inside) < stats.t(9).ppf((1 + level) / 2))
        assert covered == pytest.approx(level, abs=3 * math.sqrt(level * (1 - level) / len(inside)))


def test_sensitivity_takes_uncertain_names_as_factors(load):
    study = load(
        '[uncertain]\nz = "=normal(0, 1)"\n[variables]\nx = { min = 0, max = 6 }\n[metrics]\ny = "x + '
        'z"\nm = "x + mean(z)"'
    )
    found = reliopt.sensitivity(study, evaluations=8192).indices
    assert [found["y"]["x"].first, found["y"]["z"].total, found["m"]["z"].total] == pytest.approx(
        [0.75, 0.25, 0], abs=0.01
    )
