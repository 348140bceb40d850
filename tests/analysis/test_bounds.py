"""Where a better design may lie outside the study, and fronts that have no knee."""

import math

import pytest

import reliopt
from reliopt import analysis

SEAL = {
    "constants": {"shape": 0.8},
    "variables": {"age": {"min": 1000, "max": 8000, "step": 1000, "unit": "h", "label": "Replace at"}},
    "metrics": {"cost": "1000 * cost_rate(weibull(10000, shape), age, 100, 1000)"},
    "objectives": {"cost": "min"},
}


def run_of(study, tmp_path, **options):
    reliopt.run(study, tmp_path / "run", report=False, workers=0, **options)
    return reliopt.open_run(tmp_path / "run")


def remarks(run):
    found = analysis.remarks(run, int(run.front_rows[run.landmarks["knee"]]))
    return {remark.text: remark.is_flag for remark in found}


def change(run, objective="cost"):
    [outcomes] = run.never_replacing.values()
    return outcomes["age"]["changes"][objective]


@pytest.mark.parametrize(("shape", "words", "is_flag"), [(0.8, "is cheaper than", True), (3, "pays", False)])
def test_never_replacing_costs_a_failure_for_each_mean_life(tmp_path, shape, words, is_flag):
    run = run_of(SEAL, tmp_path, set={"shape": shape})
    never = 1000 * 1000 / (10000 * math.gamma(1 + 1 / shape))
    assert run.front_columns["cost"][0] + change(run) == pytest.approx(never)
    [(text, flag)] = remarks(run).items()
    assert text.startswith("Never replacing") and words in text and flag == is_flag


def test_never_replacing_is_found_in_a_models_input_whatever_the_variable_is_called(tmp_path):
    upkeep = {"use": "lcc.renewal", "life": "=exponential(1e-4)", "price": 100, "horizon": 50000}
    study = {
        "variables": {"age": {"min": 1, "max": 3, "step": 1}},
        "models": {"upkeep": upkeep | {"replace_at": "=8760 * age"}},
        "metrics": {"cost": "upkeep.mean"},
        "objectives": {"cost": "min"},
    }
    run = run_of(study, tmp_path)
    assert run.front_columns["cost"][0] + change(run) == pytest.approx(100 + 100 * 5, rel=1e-4)


@pytest.mark.parametrize(
    "cost",
    [
        "1000 / age",
        "cost_rate(weibull(10000, shape), min(age, 9000), 100, 1000)",
        "cost_rate(weibull(age, shape), age, 100, 1000)",
    ],
    ids=["only named so", "capped", "also sets the life"],
)
def test_nothing_is_said_of_never_replacing_unless_an_infinite_value_means_that(tmp_path, cost):
    [text] = remarks(run_of(SEAL | {"metrics": {"cost": cost}}, tmp_path))
    assert text.startswith("Replace at = 8,000 h sits on its upper bound, so the optimum may lie beyond it.")


def test_never_replacing_is_not_offered_if_it_breaks_a_constraint(tmp_path):
    study = SEAL | {"constraints": {"safe": "unreliability(weibull(10000, shape), age) <= 0.4"}}
    assert remarks(run_of(study, tmp_path)) == {
        "Never replacing would break safe, so the planned replacement (Replace at 4,000 h) is needed.": False
    }


def test_only_variables_that_stay_on_a_bound_with_something_beyond_are_flagged(tmp_path):
    study = {
        "variables": {
            "size": {"min": 1, "max": 4, "step": 1},
            "module": {"choices": [3, 2, 2.5]},
            "wall": {"min": 2, "max": 3, "step": 0.5},
            "spares": {"min": 0, "max": 1, "step": 1},
            "painted": {"choices": [0, 1]},
        },
        "metrics": {"cost": "size**2 + wall + spares - painted - module"},
        "objectives": {"cost": "min", "size": "max"},
    }
    upper, lower = remarks(run_of(study, tmp_path))
    assert upper.startswith("module = 3 sits on its upper bound across the front")
    assert lower.startswith("wall = 2 sits on its lower bound across the front")


@pytest.mark.parametrize(
    ("metrics", "scale", "shape"),
    [
        ({"gain": "3 * x"}, "linear", "straight"),
        ({"gain": "3 * x", "more": "-x"}, "linear", "straight"),
        ({"gain": "x**3"}, "linear", "hollow"),
        ({"gain": "1 - 0.5**x"}, "linear", "bent"),
        ({"gain": "1 - 0.5**x"}, "nines", "straight"),
        ({"gain": "min(x, 2)"}, "linear", "two ends"),
    ],
)
def test_only_a_front_that_bends_on_its_scales_has_a_knee(tmp_path, metrics, scale, shape):
    study = {
        "variables": {"x": {"min": 1, "max": 9, "step": 1}},
        "metrics": metrics,
        "objectives": {"x": "min"} | {name: {"goal": "max", "scale": scale} for name in metrics},
    }
    run = run_of(study, tmp_path)
    assert analysis.shape(run) == shape
    assert ("no knee" in analysis.knee_in_words(run)) == (shape != "bent")
    assert any("knee" in names for names in analysis.landmarks(run).values()) == (shape == "bent")
