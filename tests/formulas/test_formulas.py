"""Formulas against Python's own arithmetic, and against closed forms for lives."""

import ast
import math

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from reliopt import InputError
from reliopt.formulas import MAX_DEPTH, Formula, Frame, Kind, compile_formula, parse

SEEDED = settings(derandomize=True, deadline=None, max_examples=400, database=None)


def run(text, **columns):
    """The formula's value for each design, and the faults."""

    def lookup(reference, want):
        if reference.name not in columns:
            raise InputError(f"unknown name {reference.name}")
        return Formula(Kind.REAL, lambda frame: frame.values[reference.name], frozenset({reference.name}))

    size = max(map(len, columns.values()), default=1)
    frame = Frame(np.ones(size, bool), {name: np.array(column, float) for name, column in columns.items()})
    with np.errstate(all="ignore"):
        return np.broadcast_to(compile_formula(parse(text), lookup).run(frame), size).tolist(), frame.faults


def value(text):
    return run(text)[0][0]


def _grow(inner):
    binary = st.sampled_from(["+", "-", "*", "/", "**", "<", "<=", ">", ">=", "==", "!=", "and", "or"])
    return st.one_of(
        st.builds("{} {} {}".format, inner, binary, inner),
        st.builds("({})".format, inner),
        st.builds("-{}".format, inner),
        st.builds("(not {})".format, inner),
        st.builds("({} if ({}) else {})".format, inner, inner, inner),
        st.builds("{}({})".format, st.sampled_from(["abs", "sqrt", "floor", "ceil", "round"]), inner),
        st.builds("{}({}, {})".format, st.sampled_from(["min", "max", "sum", "prod"]), inner, inner),
    )


EXPRESSIONS = st.recursive(
    st.sampled_from(["x", "y", "0.0", "1.0", "2.0", "0.5", "3.0", "2.5e0"]), _grow, max_leaves=8
)
PYTHON = {
    **{
        name: lambda x, f=f: float(f(x))
        for name, f in {"floor": math.floor, "ceil": math.ceil, "round": round}.items()
    },
    "sqrt": math.sqrt,
    "sum": lambda a, b: a + b,
    "prod": lambda a, b: a * b,
}


class _RealPowers(ast.NodeTransformer):
    """Python's ** turns complex where math.pow raises."""

    def visit_BinOp(self, node):
        self.generic_visit(node)
        is_power = isinstance(node.op, ast.Pow)
        return ast.Call(ast.Name("pow", ast.Load()), [node.left, node.right], []) if is_power else node


def by_python(text, **names):
    tree = ast.fix_missing_locations(_RealPowers().visit(ast.parse(text, mode="eval")))
    return eval(compile(tree, "formula", "eval"), {**PYTHON, "pow": math.pow, **names})


@SEEDED
@given(EXPRESSIONS, st.lists(st.tuples(st.integers(-8, 8), st.integers(-8, 8)), min_size=1, max_size=4))
def test_formulas_agree_with_python(text, pairs):
    xs, ys = ([number / 2 for number in column] for column in zip(*pairs, strict=True))
    compared = 0
    for x, y, ours in zip(xs, ys, run(text, x=xs, y=ys)[0], strict=True):
        try:
            expected = by_python(text, x=x, y=y)
        except (ArithmeticError, ValueError, TypeError):
            continue
        assert ours == pytest.approx(float(expected), rel=1e-12, abs=1e-12), (text, x, y)
        compared += 1
    assume(compared)


@pytest.mark.parametrize("name", ["sqrt", "exp", "log", "log10", "log1p", "expm1", "sin", "cos", "tan"])
def test_functions_are_those_of_the_math_module(name):
    xs = [1e-12, 0.3, 1.0, 7.5]
    assert run(f"{name}(x)", x=xs)[0] == pytest.approx([getattr(math, name)(x) for x in xs], rel=1e-14)


@pytest.mark.parametrize(
    "text",
    [
        "-2**2",
        "2**3**2",
        "2**-1",
        "2**-1**2",
        "10**30",
        "7 - 2 - 1",
        "8 / 4 / 2",
        "1 < 2 < 2",
        "not 1 == 2",
        "1 if 0 else 2 if 1 else 3",
        "round(2.675, 2)",
        "round(2.5)",
        "1_000 + .5 + 5. + 1e3",
        "max(1, 2, 3,)",
    ],
)
def test_precedence_and_rounding_are_pythons(text):
    assert value(text) == pytest.approx(float(eval(text)), rel=1e-15)


@pytest.mark.parametrize(
    "text", ["1 / 0", "0**-1", "1 if sqrt(-1) > 0 else 2", "min(1, log(-1))", "not sqrt(-1)", "sqrt(-1) or 1"]
)
def test_what_is_undefined_never_turns_into_a_number(text):
    assert math.isnan(value(text))


def test_the_branch_not_taken_does_no_harm():
    values, faults = run("mttf(exponential(1 / x)) if x > 0 else -1", x=[-2, 0, 4])
    assert values == pytest.approx([-1, -1, 4])
    assert not faults


def test_an_impossible_life_costs_only_its_own_design():
    values, faults = run("reliability(weibull(x, 2), 100)", x=[100, -5, 200])
    assert [values[0], values[2]] == pytest.approx([math.exp(-1), math.exp(-0.25)])
    assert list(faults) == [1]
    assert "scale" in faults[1]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "unreliability(parallel(exponential(1e-100 * x), exponential(1e-100)), 1e-50)",
            lambda x: 1e-300 * x,
        ),
        ("reliability(series(exponential(x), exponential(1)), 1)", lambda x: math.exp(-x - 1)),
        ("reliability(k_of_n(1, x, exponential(1)), 1)", lambda x: 1 - (1 - math.exp(-1)) ** x),
        ("mttf(standby(x, exponential(0.01)))", lambda x: 100 * x),
        ("mttf(k_of_n(1, x, exponential(1)))", lambda x: sum(1 / n for n in range(1, x + 1))),
        ("mttf(lognormal(x, 0.5))", lambda x: math.exp(x + 0.125)),
        ("b_life(weibull(1000, x), 0.1)", lambda x: 1000 * (-math.log(0.9)) ** (1 / x)),
        ("reliability(normal(100, 10), 100) + reliability(fixed(x), 1.5)", lambda x: 0.5 + (x > 1.5)),
        ("mttf(fixed(5) if x > 1 else exponential(0.5))", lambda x: 5 if x > 1 else 2),
    ],
)
def test_lives_meet_their_closed_forms(text, expected):
    assert run(text, x=[1, 2, 3, 2])[0] == pytest.approx([expected(x) for x in (1, 2, 3, 2)], rel=1e-6, abs=0)


def test_a_long_sum_is_not_deep_and_python_keywords_are_names():
    assert run(" + ".join(["lambda"] * 5000), **{"lambda": [2]})[0] == [10_000]
    assert value("abs(" * (MAX_DEPTH - 1) + "1" + ")" * (MAX_DEPTH - 1)) == 1


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("2^3", "write ** for a power"),
        ("0,5 * 2", "decimal point"),
        ("sqrt(1, 2)", "sqrt(x) cannot take 2 arguments"),
        ("max()", "cannot take 0 arguments"),
        ("weibul(1, 2)", "did you mean 'weibull'"),
        ("weibull(scale=1, 2)", "has a name"),
        ("weibull(scal=1, shape=2)", "did you mean 'scale'"),
        ("weibull(scale=1, mean=2)", "weibull(b10=…, shape=…)"),
        ("2 yr", 'as "2 yr"'),
        ("weibull(1, 2) * 2", "reliability(life, t)"),
        ("mttf(3)", "a life is needed"),
        ("'a' + 1", "is text"),
        ("(1 + 2", "')' should follow"),
        ("2 3", "expected an operator"),
        ("", "empty"),
        ("(" * 5000 + "1" + ")" * 5000, "nested more than"),
        ("-" * 5000 + "1", "nested more than"),
        ("2**" * 5000 + "1", "nested more than"),
        ("1 if 1 else " * 5000 + "1", "nested more than"),
        ("1+" * 60_000 + "1", "the limit is"),
    ],
    ids=lambda text: text[:20],
)
def test_errors_name_the_cause(text, message):
    with pytest.raises(InputError) as caught:
        value(text)
    assert message in str(caught.value)


PIECES = [*"()[].,'\"+-*/^<>=%!\\\n\0é١", "**", "==", "x", "1", "1e999", " if ", " else ", " not ", " and "]
PIECES += ["weibull(", "mttf(", "round(", "k_of_n(", "'a'", "9" * 400]


@SEEDED
@given(st.lists(st.sampled_from(PIECES), max_size=12).map("".join))
def test_damaged_formulas_give_only_clear_errors(text):
    try:
        compile_formula(parse(text), lambda reference, want: Formula.of(2.0)).value()
    except InputError as error:
        assert len(str(error)) > 10
