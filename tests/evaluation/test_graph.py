"""Batches on their way through formulas, models and constraints."""

import math
import random

import numpy as np
import pytest

import reliopt
from reliopt.evaluation import evaluate_points
from reliopt.outline import Column, Evaluations, Status


def test_names_come_in_any_order_and_chains_may_be_long(load):
    lines = [f'm{index} = "m{index - 1} + 1"' for index in range(1, 3000)]
    random.Random(0).shuffle(lines)
    study = load("[metrics]\n" + "\n".join(lines) + '\nm0 = "x"\n[variables]\nx = { min = 0, max = 1 }')
    assert study.evaluate(x=0.5).metrics["m2999"] == 2999.5


def test_a_model_is_evaluated_once_for_each_distinct_set_of_inputs(load, tmp_path):
    log = tmp_path / "calls.txt"
    study = load(f"""
        [variables]
        a = {{ min = 1, max = 3, step = 1 }}
        b = {{ min = 1, max = 3, step = 1 }}
        other = {{ min = 1, max = 500, step = 1 }}
        [models.m]
        use = "kit.echo"
        length = "=a + b"
        life = "=weibull(a + b, 2)"
        log = '{log}'
        [metrics]
        y = "m.length * other"
        [objectives]
        y = "min"
    """)
    assert reliopt.run(study, tmp_path / "out", report=False).summary["evaluations"] == 4500
    assert sorted(map(float, log.read_text(encoding="utf-8").split())) == [2, 3, 4, 5, 6]


MIXED = """
    [variables]
    x = { min = 0, max = 2e6 }
    [models.m]
    use = "kit.echo"
    length = "=x"
    [metrics]
    price = "2 * x"
    y = "sqrt(m.length - 5)"
    [objectives]
    y = "min"
    [constraints]
    window = "6 <= x <= 100"
"""


def test_each_way_to_go_wrong_costs_only_its_design(load):
    study = load(MIXED)
    done = evaluate_points(study.graph, np.array([[9], [0], [13], [4], [1.5e6], [105]], dtype=float), seed=0)
    assert done.status.tolist() == [0, Status.REFUSED, Status.FAILED, Status.FAILED, Status.INFEASIBLE, 0]
    reasons = [" | ".join(done.reasons(study.outline, row)) for row in range(6)]
    assert reasons[0] == ""
    assert reasons[1] == "m.length: found 0.0, expected greater than 0"
    assert reasons[2].startswith("m: ZeroDivisionError: unlucky (kit.py, line ")
    assert reasons[3].startswith("the objective y is not a number")
    assert reasons[4].startswith("m: too long | window")
    assert reasons[5] == "window: 6 <= x <= 100 is not met (105 against 100)"
    violation = done.scores(study.outline).violation
    assert violation.tolist() == pytest.approx([0, math.inf, math.inf, math.inf, 0.5 + 14_999, 0.05])


def test_an_infeasible_design_keeps_the_metrics_that_need_no_model(load):
    result = load(MIXED).evaluate(x=1.5e6)
    assert not result.feasible
    assert result.metrics["price"] == 3e6
    assert math.isnan(result.metrics["y"])


def test_a_design_that_fails_raises(load):
    with pytest.raises(reliopt.RunError, match="unlucky"):
        load(MIXED).evaluate(x=13)
    with pytest.raises(reliopt.InputError, match="greater than 0"):
        load(MIXED).evaluate(x=0)


def test_a_result_does_not_depend_on_the_batch_that_it_is_in(load):
    study = load("""
        [variables]
        x = { min = -1, max = 20 }
        n = { choices = [0.5, 2, -1, 3] }
        [models.m]
        use = "kit.echo"
        length = "=ceil(x) + 1"
        [metrics]
        a = "abs(x)**n + exp(x) * log(2 + x) + m.length"
        b = "reliability(parallel(weibull(x, abs(n)), exponential(0.1)), 3)"
        c = "'long' if x > 10 else 'short'"
    """)
    rng = np.random.default_rng(0)
    points = np.column_stack([rng.uniform(-1, 20, 200), rng.integers(0, 4, 200)])
    whole = evaluate_points(study.graph, points, 0)
    singly = Evaluations.join(
        [evaluate_points(study.graph, point[np.newaxis], 0) for point in points], study.outline
    )
    assert set(whole.status) == {Status.DONE, Status.FAILED, Status.REFUSED}
    for name, column in whole.table(study.outline).items():
        np.testing.assert_array_equal(singly.table(study.outline)[name], column)


def test_a_batch_cut_short_gives_its_first_designs(load):
    study = load(MIXED)
    done = evaluate_points(study.graph, np.arange(20.0, 30.0)[:, np.newaxis], 0, seconds=-1)
    assert done.numbers(Column.metric("y")).tolist() == [math.sqrt(15)]


def test_a_batch_method_is_used_and_one_that_raises_gives_way(load):
    study = load("""
        [variables]
        x = { min = 0, max = 20 }
        [models.m]
        use = "kit.squares"
        x = "=x"
    """)
    done = evaluate_points(study.graph, np.array([[0.0], [2], [3]]), 0)
    assert done.status.tolist() == [Status.INFEASIBLE, 0, 0]
    assert done.numbers(Column.output("m.value"))[1:].tolist() == [-4, -9]
    assert evaluate_points(study.graph, np.array([[13.0], [5]]), 0).numbers(
        Column.output("m.value")
    ).tolist() == [169, 25]


def test_a_generator_depends_on_the_seed_and_the_models_name_alone(load):
    study = load("""
        [variables]
        x = { min = 0, max = 1 }
        [models.a]
        use = "kit.noise"
        level = "=x"
        [models.b]
        use = "kit.noise"
    """)
    first, other_design = study.evaluate(x=0).models, study.evaluate(x=1).models
    assert first == other_design
    assert first["a"] != first["b"]
    assert first["a"] != study.evaluate(x=0, seed=1).models["a"]


@pytest.mark.parametrize(
    ("constraint", "feasible"),
    [
        ("n == 2", [2]),
        ("n * 2 != 4", [1, 3]),
        ("n < 3", [1, 2]),
        ("3 >= n >= 2", [2, 3]),
        ("('odd' if n != 2 else 'even') == 'odd'", [1, 3]),
        ("n <= inf", [1, 2, 3]),
        ("1e-300 * n <= 2e-300", [1, 2]),
    ],
)
def test_constraints_admit_what_they_say(load, constraint, feasible):
    study = load(f'[variables]\nn = {{ min = 1, max = 3, step = 1 }}\n[constraints]\nc = "{constraint}"')
    assert [n for n in (1, 2, 3) if study.evaluate(n=n).feasible] == feasible


def test_an_unknown_member_of_a_group_fails_with_the_nearest(load):
    study = load("""
        [models.m]
        use = "kit.echo"
        rows = [{ name = "pump", load = 1 }]
        [metrics]
        y = "m.by_name['pmup']"
    """)
    with pytest.raises(reliopt.InputError, match="did you mean 'pump'"):
        study.evaluate()


def test_groups_are_the_variables_that_meet(load):
    variables = "".join(f"{name} = {{ min = 0, max = 1 }}\n" for name in "abcd")
    assert load(f'[variables]\n{variables}[metrics]\ny = "a * c + b**d"').graph.groups() == (
        (0, 2),
        (1, 3),
        (0, 1, 2, 3),
    )


def test_a_metric_without_a_value_is_not_left_empty_in_silence(load):
    study = load('[variables]\nx = { min = 0, max = 1 }\n[metrics]\nratio = "1 / x"')
    with pytest.warns(reliopt.RelioptWarning, match="the metric ratio is left empty"):
        assert study.evaluate(x=0).feasible


def test_undeclared_outputs_make_columns_of_the_kind_that_they_turn_out_to_be(load, tmp_path):
    study = load("""
        [variables]
        x = { choices = [1e-3, 2, 3] }
        [models.m]
        use = "kit.program"
        x = "=x"
        [metrics]
        stress = "m.stress"
        verdict = "m.verdict"
    """)
    run = reliopt.run(study, tmp_path / "out", method="sample", report=False)
    assert [metric.kind for metric in run.outline.metrics] == ["real", "text"]
    assert run.front.stress.dtype == float
    assert run.front.verdict.tolist() == ["fine", "fine", "bent"]
    assert study.evaluate(x="1e-3").metrics == {"stress": 0.01, "verdict": "fine"}


@pytest.mark.parametrize("rate", ["x", "1"])
@pytest.mark.parametrize(("other", "count"), [("exponential(1)", 1500), ("l{}", 60)])
def test_a_life_that_grows_without_bound_through_names_is_refused(load, rate, other, count):
    lines = "".join(f'l{index + 1} = "=series(l{index}, {other.format(index)})"\n' for index in range(count))
    with pytest.raises(reliopt.InputError, match="combines more than 10,000") as caught:
        load(f'[variables]\nx = {{ min = 1, max = 2 }}\n[constants]\nl0 = "=exponential({rate})"\n{lines}')
    assert len(caught.value.problems) == 1
