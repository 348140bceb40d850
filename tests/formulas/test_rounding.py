"""Comparisons and fronts forgive rounding, and nothing more. Exact fractions are the judge."""

import itertools
from fractions import Fraction

import pytest

import reliopt


@pytest.mark.parametrize(
    ("comparison", "holds"),
    [
        ("0.1 + 0.2 <= 0.3", True),
        ("0.1 + 0.2 > 0.3", False),
        ("0.3 < 3 * 0.1", False),
        ("0.1 + 0.2 - 0.3 <= 0", True),
        ("100.3 - 100.2 >= 0.1", True),
        ("gap >= 0.1", True),
        ("1 - 0.999 <= 0.001", True),
        ("1 - 1.001e-11 >= 0.99999999999", False),
        ("1 - 1e-11 >= 0.99999999999", True),
        ("1.00001e-18 <= 1e-18", False),
        ("1e-300 <= 0", False),
        ("4000000000000001 <= 4000000000000000", False),
        ("1e300 >= inf", False),
        ("inf >= inf", True),
    ],
)
def test_a_constraint_a_formula_and_pick_agree(load, tmp_path, comparison, holds):
    start = (
        f'[variables]\nx = {{ choices = [1] }}\n[metrics]\ngap = "100.3 * x - 100.2"\ny = "{comparison}"\n'
    )
    result = load(f'{start}[constraints]\nc = "{comparison}"').evaluate()
    assert (result.metrics["y"], result.feasible) == (holds, holds)
    run = reliopt.run(load(f'{start}[objectives]\nx = "min"'), tmp_path / "out", report=False)
    if holds:
        assert reliopt.pick(run, comparison).candidates == 1
    else:
        with pytest.raises(reliopt.NoSuchDesign):
            reliopt.pick(run, comparison)


def test_designs_that_differ_only_by_rounding_tie(load, tmp_path):
    grid = "{ min = 0.1, max = 0.7, step = 0.1 }"
    study = load(f"""
        [variables]
        x = {grid}
        y = {grid}
        z = {grid}
        [metrics]
        cost = "x + y + z"
        gain = "0.3 * x + 0.3 * y + 0.1 * z"
        [objectives]
        cost = "min"
        gain = "max"
        """)
    exact = {
        design: (sum(design), Fraction(3 * design[0] + 3 * design[1] + design[2]))
        for design in itertools.product(range(1, 8), repeat=3)
    }
    best = {
        design
        for design, (cost, gain) in exact.items()
        if not any(c <= cost and g >= gain and (c, g) != (cost, gain) for c, g in exact.values())
    }
    front = reliopt.run(study, tmp_path / "out", report=False).front
    assert set(map(tuple, (10 * front[["x", "y", "z"]]).round().to_numpy().tolist())) == best
