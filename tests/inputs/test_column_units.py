import pytest

from reliopt import InputError
from reliopt.inputs import parse_table
from tests.inputs.forms import text
from tests.inputs.heard import heard

pytestmark = pytest.mark.filterwarnings("error")


def table(*rows):
    return parse_table(text(rows, ";").encode(), "t.csv")


def column(header, *cells):
    return table(["key", header], *(["k", cell] for cell in cells))


@pytest.mark.parametrize(
    ("header", "cells", "unit", "numbers", "target", "converted"),
    [
        ("x (Years)", ["2"], "Years", [2], "h", [17520]),
        ("x (1000 h)", ["2"], "1000 h", [2], "h", [2000]),
        ("x [kh]", ["2", "500 h"], "kh", [2, 0.5], "h", [2000, 500]),
        ("x (x10^-6/h)", ["2"], "x10^-6/h", [2], "1/h", [2e-6]),
        ("x (FIT)", ["2000", "1 fpmh"], "FIT", [2000, 1000], "1/h", [2e-6, 1e-6]),
        ("x (1/h)", ["2.5×10⁻⁶", "3 x 10^-6"], "1/h", [2.5e-6, 3e-6], "FIT", [2500, 3000]),
        ("x (yr, at 40 °C)", ["2"], "yr", [2], "h", [17520]),
        ("x (L10; Mrev)", ["2"], "Mrev", [2], "rev", [2e6]),
        ("x (kN @ 50 rpm)", ["2"], "kN", [2], "N", [2000]),
        ("x", ["2 yr", "4380 h"], "yr", [2, 0.5], "h", [17520, 4380]),
        ("x (typical)", ["2 N-m", "3 daNm"], "N-m", [2, 30], "N*m", [2, 30]),
        ("x", ["5%", "2 ‰"], None, [0.05, 0.002], "", [0.05, 0.002]),
        ("x", ["5 €", "EUR 7"], "€", [5, 7], "", [5, 7]),
        ("x (PHP)", ["5"], "PHP", [5], "", [5]),
        ("x (units)", ["5"], "units", [5], "", [5]),
    ],
)
def test_numbers_are_in_the_unit_that_the_table_gives(header, cells, unit, numbers, target, converted):
    found = column(header, *cells)
    assert found.unit("x") == unit
    assert found.numbers("x") == pytest.approx(numbers)
    assert found.numbers("x", target) == pytest.approx(converted)


def test_rows_taken_from_a_table_keep_its_unit():
    taken = column("x", "2 yr", "4380 h").take([1])
    assert (taken.unit("x"), taken.numbers("x").tolist()) == ("yr", [0.5])


def test_a_bare_cell_among_cells_with_units_is_named():
    with pytest.raises(InputError, match=r"row 3.*'5' has no unit, but other cells are in yr"):
        column("x", "2 yr", "5").numbers("x")


@pytest.mark.parametrize(
    "header",
    ["Price (k€)", "Cost ('000)", "Cycles (millions)", "Price ($M)", "Net cost (K)", "Cycles (m)",
     "Rate (x10^-6)",
     "Life (106 h)", "Life x1000 (h)", "Speed (1000 rpm)", "Cost (EUR, thousands)", "Life (h, x1000)"],
)  # fmt: skip
def test_a_scale_that_is_not_multiplied_out_gets_a_warning(header):
    numbers, warning = heard(column(header, "5").numbers, header)
    assert numbers.tolist() == [5]
    assert f"column '{header}'" in warning
    assert "not multiplied out" in warning


@pytest.mark.parametrize(
    "header", ["Temperature (K)", "price_thousands", "Load (ISO 281)", "Price (2020 EUR)"]
)
def test_other_headers_get_none(header):
    assert column(header, "5").numbers(header).tolist() == [5]


def test_a_unit_with_two_meanings_names_its_column():
    assert "column 'x (ton)': 'ton' could mean" in heard(column("x (ton)", "1").numbers, "x", "kg")[1]
    with pytest.raises(InputError, match=r"column 'x \(gpm\)': 'gpm' could mean US.*imperial"):
        column("x (gpm)", "1").numbers("x", "l/min")


@pytest.mark.parametrize(("header", "cell"), [("x (EUR)", "$5"), ("x (k€)", "5 €")])
def test_a_cell_in_other_money_than_its_header_gets_a_warning(header, cell):
    assert "never converted" in heard(column(header, cell).numbers, "x")[1]


def test_a_row_of_units_may_repeat_the_headers_and_hold_labels():
    found = table(
        ["part", "Life (h)", "Mass", "Load (max)", "Price (EUR)", "Stock", "Wear", "Since"],
        ["Unit", "hours", "[Kg]", "daN", "€", "pcs", "shifts", "dd/mm/yyyy"],
        ["A", 1, 2, 3, 4, 5, 6, "2020-01-01"],
    )
    assert len(found) == 1
    assert list(map(found.unit, found.columns)) == [None, "h", "Kg", "daN", "EUR", "pcs", "shifts", None]
    assert found.numbers("load", "N").tolist() == [30]


def test_a_row_of_units_that_contradicts_a_header_is_refused_for_that():
    with pytest.raises(
        InputError, match=r"row 2, column 'Life \(h\)': this row of units says 'yr'.*says 'h'"
    ):
        table(["part", "Life (h)"], ["", "yr"], ["A", 1], ["B", 2])


def test_designations_are_not_taken_for_quantities():
    assert column("class", "2A", "3A").unit("class") is None
    with pytest.raises(InputError, match="put the unit in the header"):
        column("class", "2A", "3A").numbers("class")
    assert column("current (A)", "2A", "3A").numbers("current").tolist() == [2, 3]
