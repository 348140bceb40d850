import numpy as np
import pytest

import reliopt

PARTS = "part,bore,Cr (kN),maker\n007,40,10.5,A\n6205,45,14,B\n6205-2RS,50,15,A\n"


def designs(study, tmp_path):
    return reliopt.run(study, tmp_path / "out", method="sample", evaluations=64, report=False).front


def test_a_grid_holds_the_values_that_were_meant(load, tmp_path):
    study = load("[variables]\nx = { min = 0.1, max = 0.7, step = 0.1 }\nn = { min = 1, max = 6, step = 2 }")
    table = designs(study, tmp_path)
    assert sorted(set(table.x)) == [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7]
    assert sorted(set(table.n)) == [1, 3, 5]
    assert table.n.dtype == np.int64


def test_a_log_scale_spreads_over_the_decades(load, tmp_path):
    table = designs(load("[variables]\nx = { min = 1, max = 1e4, log = true }"), tmp_path)
    assert np.histogram(np.log10(table.x), bins=4, range=(0, 4))[0].tolist() == pytest.approx([16] * 4, abs=2)


@pytest.mark.parametrize(("choice", "kind"), [(3, "int"), (2.5, "float"), ("3a", "str"), (True, "bool")])
def test_choices_keep_their_types(load, choice, kind):
    study = load("""
        [variables]
        c = { choices = [3, 2.5, "3a", true] }
        [models.m]
        use = "kit.echo"
        anything = "=c"
    """)
    result = study.evaluate(c=choice)
    assert result.models["m"]["kind"] == type(result.design["c"]).__name__ == kind


def test_a_key_is_text_that_its_number_matches(load, write):
    write(PARTS, "parts.csv")
    study = load("""
        [variables]
        b = { catalogue = "parts.csv", key = "part" }
        [metrics]
        by_number = "b == 6205"
        by_text = "b == '6205'"
        key = "b"
        rating = "b['Cr (kN)'] + b.cr"
    """)
    assert study.evaluate(b=6205).metrics == {"by_number": True, "by_text": True, "key": "6205", "rating": 28}
    assert study.evaluate(b="007").metrics == {
        "by_number": False,
        "by_text": False,
        "key": "007",
        "rating": 21,
    }
    with pytest.raises(reliopt.InputError, match="'7' is not one of its values"):
        study.evaluate(b=7)


def test_where_reads_columns_and_constants(load, write):
    write(PARTS, "parts.csv")
    text = """
        [variables]
        b = { catalogue = "parts.csv", key = "part", where = "bore >= least and maker == 'A'" }
        [constants]
        least = 45
    """
    assert load(text).outline.variables[0].options == ["6205-2RS"]
    assert load(text, set={"least": "40"}).outline.variables[0].options == ["007", "6205-2RS"]


def test_set_holds_a_variable_at_one_value(load, write):
    write(PARTS, "parts.csv")
    text = """
        [variables]
        b = { catalogue = "parts.csv" }
        n = { min = 1, max = "=2 * 2", step = 1 }
        x = { min = 0, max = 1 }
        [metrics]
        y = "b.bore * n + x"
    """
    study = load(text, set={"b": "6205", "x": "0.25"})
    assert study.outline.size == 4
    assert study.evaluate(n=2).metrics["y"] == 90.25


def test_a_design_outside_the_space_is_refused_whole(load):
    study = load(
        "[variables]\nn = { min = 1, max = 4, step = 1 }\nx = { min = 0, max = 1 }\nz = { choices = [1, 2] }"
    )
    with pytest.raises(reliopt.InputError) as caught:
        study.evaluate(n=2.5, x=3)
    assert [problem.split(": ")[1] for problem in caught.value.problems] == [
        f"variables.{name}" for name in "nxz"
    ]


def test_comparing_with_a_value_that_never_occurs_warns(load):
    with pytest.warns(reliopt.RelioptWarning, match="did you mean 'H'"):
        load("[variables]\ng = { choices = ['F', 'H'] }\n[metrics]\nextra = \"10 if g == 'h' else 0\"")
