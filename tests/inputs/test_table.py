import math
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import reliopt
from reliopt import InputError, Table
from reliopt.inputs import parse_table
from tests.inputs.forms import grouped, text
from tests.inputs.heard import heard

pytestmark = pytest.mark.filterwarnings("error")


def table(content, **options):
    return parse_table(content.encode(), "t.csv", **options)


def column(*cells, header="x", separator=";", **options):
    return table(text([["key", header], *(["k", cell] for cell in cells)], separator), **options)


@pytest.mark.parametrize("name", ["Lead Time (days)", "lead time", "LEAD_TIME", " lead  time [days]"])
def test_a_name_finds_its_header(name):
    found = column("1", header="Lead Time (days)")
    assert (found.find(name), found.unit(name)) == ("Lead Time (days)", "days")


def test_names_that_are_missing_or_mean_two_columns_are_errors():
    found = table("C,c,torque (kN*m),t (h),t (yr),y,y\n1,2,3,4,5,6,7\n")
    assert (found.find("speed"), found.text("c"), found.text("T [yr]")) == (None, ["2"], ["5"])
    with pytest.raises(InputError, match=r"no column 'torqe'; did you mean 'torque \(kN\*m\)'"):
        found.require("torqe")
    for name in "ty":
        with pytest.raises(InputError, match=f"'{name}' could mean"):
            found.find(name)


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1,234", "2,5"], [1.234, 2.5]),
        (["1,234", "1,000.5"], [1234, 1000.5]),
        (["1.234", "2,5"], [1234, 2.5]),
        (["1.234", "0.125"], [1.234, 0.125]),
        (["1,234", "1234,567"], [1.234, 1234.567]),
        (["1,234", "1,234,567"], [1234, 1234567]),
        (["1 234", "12,34,567", "−3", "+.5", "5.", "１２"], [1234, 1234567, -3, 0.5, 5, 12]),
        (["1,234e3"], [1234]),
        (["$1,200.50", "-$3"], [1200.5, -3]),
        (["1 200,5 €", "5%"], [1200.5, 0.05]),
    ],
)
def test_numbers_are_read_as_their_column_shows(cells, expected):
    assert column(*cells).numbers("x").tolist() == expected


@pytest.mark.parametrize(
    ("cell", "separator"), [("1,234", ";"), ("1,234", ","), ("1.234", ";"), ("1.234", "\t")]
)
def test_a_number_with_two_readings_must_be_settled(cell, separator):
    with pytest.raises(InputError, match=r"row 3, .* two ways.*decimal = \",\".*--decimal"):
        column("7", cell, separator=separator).numbers("x")
    readings = [column(cell, separator=separator, decimal=mark).numbers("x")[0] for mark in ".,"]
    assert readings == ([1234, 1.234] if "," in cell else [1.234, 1234])


def test_other_columns_of_numbers_settle_the_mark_but_keys_and_dates_do_not():
    assert table("x;y\n1,234;2,5\n").numbers("x").tolist() == [1.234]
    assert table("x,y\n1.234,5\n").numbers("x").tolist() == [1.234]
    for content in ["x;y\n1,234;01.02.2024\n", "x;y\n1,234;1.5\n5;A\n", "x;y;z\n1,234;1.5;2,5\n"]:
        with pytest.raises(InputError, match="two ways"):
            table(content).numbers("x")


def test_a_single_column_takes_a_point_for_the_decimal_mark_and_says_so():
    values, warning = heard(table("x\n1.234\n").numbers, "x")
    assert values.tolist() == [1.234]
    assert "two ways" in warning


def test_rows_taken_from_a_table_keep_its_decimal_mark_and_their_places():
    taken = column("2,5", "1.234").take([1])
    assert (taken.numbers("x").tolist(), taken.place(0)) == ([1234], "t.csv, row 3")
    assert column("word", "2").take(np.array([False, True])).numbers("x").tolist() == [2]
    assert len(taken.take([]).numbers("x")) == 0


@settings(derandomize=True, deadline=None, max_examples=150)
@given(
    st.lists(st.builds(round, st.floats(-1e7, 1e7), st.integers(0, 4)), min_size=1, max_size=4),
    st.sampled_from([("", "."), ("", ","), (",", "."), (".", ","), (" ", ","), ("'", ".")]),
    st.booleans(),
)
def test_a_column_is_read_rightly_or_refused(values, marks, whole):
    values = [round(value) for value in values] if whole else values
    cells = [grouped(*marks)(value) for value in values]
    try:
        assert heard(lambda: column(*cells).numbers("x"))[0].tolist() == values
    except InputError as error:
        assert "two ways" in str(error)
        assert heard(lambda: column(*cells, decimal=marks[1]).numbers("x"))[0].tolist() == values


@pytest.mark.parametrize(
    "cell",
    [
        "nan",
        "inf",
        "1_000",
        "0x10",
        "1e999",
        "1-2",
        "1.2.3",
        "12 34",
        "10²",
        "=1+1",
        "2024-03-01",
        "5 apples",
        "-",
    ],
)
def test_what_is_no_finite_number_is_an_error_with_its_row(cell):
    with pytest.raises(InputError, match=r"t\.csv, row 3, column 'x'"):
        column("1", cell, "2").numbers("x")


@pytest.mark.parametrize(
    ("cells", "options", "message"),
    [
        (["1.5", "2,5", "3.5"], {}, "row 3, .* same decimal mark"),
        (["1.5"], {"decimal": ","}, "row 2, .* with ',' as its decimal mark"),
        (["$5", "5 €"], {}, "row 3, .* one currency"),
        (["1", ""], {}, "row 3, .* the cell is empty"),
    ],
)
def test_a_column_that_contradicts_itself_is_refused(cells, options, message):
    with pytest.raises(InputError, match=message):
        column(*cells, **options).numbers("x")


def test_empty_cells_may_be_allowed():
    assert math.isnan(column("1", "").numbers("x", allow_empty=True)[1])


@pytest.mark.parametrize(
    ("header", "cells", "unit", "expected"),
    [
        ("x (kN)", ["1,5"], "N", [1500]),
        ("x [kN]", ["1,5", "500 N"], None, [1.5, 0.5]),
        ("x (days)", ["2", "10 yr", "1,5 h"], "h", [48, 87600, 1.5]),
        ("x （kN）", ["2"], "N", [2000]),
        ("x, (сут)", ["2"], "h", [48]),
        ("x", ["2", "10 yr"], "h", [2, 87600]),
        ("x (°F)", ["212"], "degC", [100]),
        ("x (%)", ["5", "7%"], "", [0.05, 0.07]),
        ("x (EUR)", ["5"], "", [5]),
        ("x (pcs)", ["5"], "", [5]),
    ],
)
def test_units_are_converted(header, cells, unit, expected):
    assert column(*cells, header=header).numbers("x", unit) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("header", "cell"), [("x (kg)", "1"), ("x (shifts)", "1"), ("x", "1 kg"), ("x", "$1")]
)
def test_a_wrong_or_unknown_unit_is_refused(header, cell):
    with pytest.raises(InputError, match="column 'x"):
        column(cell, header=header).numbers("x", "h")


def test_a_header_in_thousands_is_pointed_out():
    assert "not multiplied" in heard(column("5", header="x (kEUR)").numbers, "x", "")[1]


def test_rows_make_a_table_whose_numbers_are_never_in_doubt():
    found = Table.from_rows([{"a": 1.234, "b": "007"}, {"a": np.int64(2), "c": True}], "rows")
    assert found.numbers("a").tolist() == [1.234, 2]
    assert (found.text("b"), found.text("c"), found.place(1)) == (["007", ""], ["", "true"], "rows, row 2")
    with pytest.raises(InputError, match="row 1, column 'a': found"):
        Table.from_rows([{"a": [1]}])


def test_a_table_is_a_field_and_is_hashed_by_content():
    class Holder(reliopt.Inputs):
        data: Table

    first, second = Holder(data=[{"a": 1}]), Holder(data=Table.from_rows([{"a": 1}], "other"))
    assert (
        len({first, second, Holder(data=pickle.loads(pickle.dumps(first.data))), Holder(data=[{"a": 2}])})
        == 2
    )
    assert column("1,234", decimal=".") != column("1,234", decimal=",")
    with pytest.raises(ValueError, match="expected a table or a list of rows"):
        Holder(data=3)
