"""Plain functions as models."""

import dataclasses
import functools
import json
import math
from typing import Annotated, NamedTuple

import numpy as np
import pandas as pd
import pytest

import reliopt
from reliopt.life import Life, weibull


@dataclasses.dataclass
class Sizes:
    area: Annotated[float, reliopt.quantity("mm^2")]
    sides: np.ndarray


class Pair(NamedTuple):
    low: float
    high: float


def as_dict(x: float) -> dict[str, float]:
    return {"area": np.float64(x * x)}


def as_dataclass(x: float) -> Sizes:
    return Sizes(x * x, np.array([x, 2 * x]))


def as_pair(x: float) -> Pair:
    return Pair(x, 3 * x)


def as_number(x: float) -> Annotated[float, reliopt.quantity("h")]:
    return x * x


def as_life(x: float) -> Life:
    return weibull(x, 2)


def as_cost(x: float) -> reliopt.Cost:
    return reliopt.Cost(mean=3 * x, std=1)


def metric(function, formula, **inputs):
    use = reliopt.model(name="f")(function)
    study = {"models": {"m": {"use": use, **(inputs or {"x": 3})}}, "metrics": {"y": formula}}
    return reliopt.load_study(study).evaluate().metrics["y"]


@pytest.mark.parametrize("annotated", [True, False])
@pytest.mark.parametrize(
    ("function", "formula", "expected"),
    [
        (as_dict, "m.area", 9),
        (as_dataclass, "m.area + m.sides[1]", 15),
        (as_pair, "m.high", 9),
        (as_number, "m.value", 9),
        (as_life, "reliability(m, 6)", math.exp(-4)),
        (as_cost, "m.mean + m.std", 10),
    ],
)
def test_every_kind_of_result_is_read(function, formula, expected, annotated):
    assert metric(function if annotated else lambda x: function(x), formula) == pytest.approx(expected)


def test_parameters_have_units_defaults_and_any_name():
    def bar(
        side: Annotated[float, reliopt.quantity("mm", gt=0)],
        /,
        copy: int,
        length: float = reliopt.quantity("m", default=2),
        *,
        _factor=10,
        **rest,
    ):
        return side * copy * length * _factor + rest["more"]

    assert metric(bar, "m", side="2 cm", copy=3, more=1) == 20 * 3 * 2 * 10 + 1
    with pytest.raises(reliopt.InputError, match=r"models.m.side: .*greater than 0"):
        metric(bar, "m", side=-1, copy=3)
    assert metric(as_number, "to(m.value, 'min')") == 540
    assert metric(functools.partial(lambda x, k: k * x, k=4), "m") == 12
    assert reliopt.model(as_dict)(2) == {"area": 4}


def test_a_parameter_may_be_a_dataframe_or_an_array(write):
    def total(loads: pd.DataFrame, weights: np.ndarray) -> float:
        assert loads["part"].tolist() == ["007", "8"]
        loads["load"] *= weights  # its own copy
        return loads["load"].sum()

    frame = pd.DataFrame({"part": ["007", "8"], "load": [1.5, 2]})
    for loads in (frame, frame, write("part;load\n007;1,5\n8;2\n", "loads.csv")):
        assert metric(total, "m.value", loads=loads, weights=np.array([2, 10])) == 23


def test_a_function_with_rng_samples(tmp_path):
    @reliopt.model
    def noisy(x: float, rng) -> float:
        return x + rng.normal()

    study = {
        "variables": {"x": {"choices": [1, 5]}},
        "models": {"m": {"use": "noisy", "x": "=x"}},
        "metrics": {"y": "m.value"},
        "objectives": {"y": "min"},
    }
    run = reliopt.run(reliopt.load_study(study, models=[noisy]), tmp_path, report=False)
    assert run.front["x"].tolist() == [1] and run.front["y_se"][0] > 0
    with pytest.raises(AssertionError, match="no docstring"):
        reliopt.testing.check_model(noisy, x=1)
    noisy.__doc__ = "A noisy reading."
    reliopt.testing.check_model(noisy, x=1)


def wrong_kind(x) -> float:
    return {"area": x}


def starred(*x):
    return 1


@pytest.mark.parametrize(
    ("function", "cause"),
    [
        (lambda x: None, "it returned None, expected a dict"),
        (lambda x: (x, x), "it returned a tuple"),
        (lambda x: {"valeu": x}, "did you mean 'valeu'"),
        (wrong_kind, "does not fit its annotation"),
        (starred, r"cannot take \*args"),
        (lambda width: 1, "unknown input 'x'"),
        (lambda x: 1 / 0, r"ZeroDivisionError: division by zero \(test_functions.py, line"),
    ],
)
def test_a_slip_in_a_function_is_put_in_words(function, cause):
    with pytest.raises(reliopt.RelioptError, match=cause):
        metric(function, "m.value")


def test_a_decorated_function_in_a_plugin_needs_no_hook(cli, write):
    source = """
        from __future__ import annotations
        import reliopt

        @reliopt.model
        def beam(side: float, length: float = 1000) -> dict[str, float]:
            "Mass of a bar."
            return {"mass": 7.85e-6 * side**2 * length}
    """
    plugin = write(source, "acme.py")
    study = write('models.bar = { use = "acme.beam", side = 20 }\nmetrics.mass = "bar.mass"')
    result = cli("eval", study, "--plugin", plugin, "--json")
    assert json.loads(result.stdout)["metrics"] == {"mass": pytest.approx(3.14)}
    assert "Mass of a bar." in cli("models", "acme.beam", "--plugin", plugin).stdout
