"""A wrong argument from Python is answered in words."""

import pytest

import reliopt
from reliopt import life

PUMP = life.weibull(100, 2)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: life.weibull(100), "missing a required argument: 'shape'"),
        (lambda: life.exponential(mean=5), "no argument 'mean'"),
        (lambda: life.weibull([1, 2], [1, 2, 3]), "differ in length"),
        (lambda: life.weibull([1, [2, 3]], 2), "scale must be a number"),
        (lambda: life.renewal(PUMP, [1, 2]), "expected one number"),
        (lambda: life.renewal(PUMP, 10, 5), "give the others by name"),
        (lambda: life.rescaled(5, 2), "life must be a life"),
        (lambda: life.rescaled(PUMP, 0), "factor must be"),
        (lambda: life.cost_rate(5, 1, 1, 1), "life must be a life"),
        (lambda: life.interference(PUMP, 5), "strength must be a life"),
        (lambda: PUMP.reliability("1 yr"), "found '1 yr'"),
        (lambda: PUMP.reliability(None), "found None"),
        (lambda: PUMP.sample(10), "default_rng"),
        (lambda: reliopt.curve(["speed"]), "the name of an axis"),
        (lambda: reliopt.curve("speed", "speed"), "one or two axes"),
        (lambda: reliopt.curve("speed", unit=3), "unit: found 3, expected text"),
        (lambda: reliopt.curve("speed", ge=2, le=1), "is above"),
        (lambda: reliopt.work_folder("here"), "too many"),
    ],
)
def test_a_wrong_argument_is_named(call, words):
    with pytest.raises(reliopt.InputError) as caught:
        call()
    assert words in str(caught.value)


def test_a_warning_may_be_an_exception():
    with pytest.warns(reliopt.RelioptWarning, match="too hot"):
        reliopt.warn(ValueError("too hot"))
