import random
import subprocess
import sys

import pytest

from reliopt import InputError, read_table
from reliopt.inputs import _reader, parse_table
from tests.inputs.forms import FORMS
from tests.inputs.heard import heard

pytestmark = pytest.mark.filterwarnings("error")

ROWS = [
    ["part", "maker", "rating", "price"],
    ["007", "Подшипник, ЗАО", 1234.5, 12],
    ["6205", 'The "Best"; Ltd', 14000, 1250],
    ["1E3", "Ротор", 0.125, 1234567],
]


def table(text, **options):
    return parse_table(text.encode(), "t.csv", **options)


def cells(text, **options):
    found = table(text, **options)
    return {header: found.text(header) for header in found.columns}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_cells(form, tmp_path):
    (tmp_path / form).write_bytes(FORMS[form](ROWS))
    found, warnings = heard(read_table, tmp_path / form)
    assert len(found.columns) == 4
    assert found.text("part") == ["007", "6205", "1E3"]
    assert found.text("maker") == [row[1] for row in ROWS[1:]]
    assert found.numbers("rating").tolist() == [1234.5, 14000, 0.125]
    assert found.numbers("price").tolist() == [12, 1250, 1234567]
    assert bool(warnings) == (form in ("cp1251.csv", "later-sheet.xlsx"))


@pytest.mark.parametrize(
    ("form", "row"),
    [
        ("plain.csv", 3),
        ("sep-line.csv", 4),
        ("title.csv", 6),
        ("title.xlsx", 9),
        ("title.xls", 9),
        ("title.ods", 9),
    ],
)
def test_a_word_among_numbers_is_named_with_the_row_that_the_user_sees(form, row):
    rows = [*ROWS[:2], ["6205", "", "ask", 1], ROWS[3]]
    with pytest.raises(InputError, match=f"row {row}, column 'rating': found 'ask', expected a number"):
        parse_table(FORMS[form](rows), form).numbers("rating")


def test_rows_are_counted_through_cells_of_several_lines_and_many_chunks():
    found = table('note,x\n"one\ntwo",1\n\n' + "a,2\n" * 40_000 + "b,3")
    assert [found.place(index) for index in (0, 1, 40_001)] == [f"t.csv, row {n}" for n in (2, 5, 40_005)]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("time\n1,5\n2,25\n", {"time": ["1,5", "2,25"]}),
        ("Times, fleet A\ntime\n1,5\n2\n", {"time": ["1,5", "2"]}),
        ("Pump failures\n\ntime\n10\n20\n", {"time": ["10", "20"]}),
        ("Наработка, ч\n120,5\n130,2\n", {"Наработка, ч": ["120,5", "130,2"]}),
        ("time, count\n120,5\n130,2\n", {"time": ["120", "130"], "count": ["5", "2"]}),
        ("time\nn/a\n20\n30\n", {"time": ["n/a", "20", "30"]}),
        ("10\n20\n", {"column 1": ["10", "20"]}),
        ("10\nten\n20\n", {"column 1": ["10", "ten", "20"]}),
        ("10,5\n20\n", {"column 1": ["10,5", "20"]}),
        ("a,b,note\n1,2,x; y\n3,4,z; w\n", {"a": ["1", "3"], "b": ["2", "4"], "note": ["x; y", "z; w"]}),
        ("a;b\n1,5;2,5\n", {"a": ["1,5"], "b": ["2,5"]}),
        ("Prices,2024\npart,price\nA,1\n", {"part": ["A"], "price": ["1"]}),
        ("Rev,3\nYear,2024\na,b,c\n1,2,3\n4,5,6\n", {"a": ["1", "4"], "b": ["2", "5"], "c": ["3", "6"]}),
        ("Bearing list, rev B\npart,price\nA,1\n", {"part": ["A"], "price": ["1"]}),
        ("part,price\nA,ask\nB,2\nC,3\n", {"part": ["A", "B", "C"], "price": ["ask", "2", "3"]}),
        ("part,price\nA,ask\n\nB,ask\nC,3\n", {"part": ["A", "B", "C"], "price": ["ask", "ask", "3"]}),
        ("part,price\n\nA,ask\nB,2\n", {"part": ["A", "B"], "price": ["ask", "2"]}),
        ("part,50,100\nA,1,2\n", {"part": ["A"], "50": ["1"], "100": ["2"]}),
        ("Blocks\nname;life\npump;weibull(9, 2)\n", {"name": ["pump"], "life": ["weibull(9, 2)"]}),
        (",a,b\n0,1,2\n1,3,4\n", {"a": ["1", "3"], "b": ["2", "4"]}),
        ("a,b,c\n1,2\n3,4,5\n", {"a": ["1", "3"], "b": ["2", "4"], "c": ["", "5"]}),
        ("a,b\n1,2,\n3,4,\n", {"a": ["1", "3"], "b": ["2", "4"]}),
        ('pipe,x\n3/4" steel,1\n', {"pipe": ['3/4" steel'], "x": ["1"]}),
        ("part,load,price\n,[kN],EUR\nA,1,2\n", {"part": ["A"], "load (kN)": ["1"], "price (EUR)": ["2"]}),
        ("a,b\n", {"a": [], "b": []}),
        ("cafe\u0301,x\ncafe\u0301,1\n", {"café": ["café"], "x": ["1"]}),
    ],
)
def test_the_header_and_the_separator_are_found(text, expected):
    assert cells(text) == expected


def test_expected_names_tell_a_header_from_a_title():
    assert cells("Pumps\ntime\n10\n", expect=["time"]) == {"time": ["10"]}


def test_the_separator_can_be_named():
    assert cells("a b\n1   2\n", separator=" ") == cells("a\tb\n1\t2\n", separator="tab") == cells("a,b\n1,2")


@pytest.mark.parametrize(
    ("text", "rows", "warning"),
    [
        ("part,price\nA,1\nB,2\nTotal,3\n", 2, "row 4: left out"),
        ("part;price\nA;1,5\nB;2\nИтого:;3,5\n", 2, "row 4: left out"),
        ("oil,price\nShell,1\nMobil,2\nTotal,4\n", 3, "row 4: 'Total' is read like any other row"),
        ("time\n10\n20\n35\n40\n105\n", 5, "row 6: this is the sum of the rows above"),
        ("time,\n10,failed\n20,running\n", 2, "row 2: the column that has 'failed' has no header"),
    ],
)
def test_what_may_not_belong_to_the_table_is_pointed_out(text, rows, warning):
    found, warnings = heard(table, text)
    assert len(found) == rows
    assert warning in warnings


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("", {}, "the table is empty"),
        (" \n,,\n", {}, "the table is empty"),
        ("part,price\nA,1\nB,1,5\n", {}, "row 3: it has 3 cells, but the header in row 1 has 2"),
        ("part,price\nA,1,5\nB,2,5\n", {}, "row 2: it has 3 cells, but the header in row 1 has 2"),
        ("part,price,note\nA,1,\nB,1,250,\n", {}, "row 3: it has 4 cells"),
        ('part,price\nA,1\n"B,2\nC,3\n', {}, "row 3: a quotation mark"),
        ("<html><table>", {}, "this is HTML or XML"),
        ("a\n1\n", {"decimal": ";"}, "expected '.' or ','"),
        ("a\n1\n", {"separator": "ab"}, "expected one sign"),
        ("a\n1\n", {"sheet": "One"}, "this is a text file"),
        ("a\n1\n", {"encoding": "klingon"}, "not a known encoding"),
        ("a\n1\n", {"encoding": "base64"}, "not a known encoding"),
        ("," * 20_000 + "a", {}, "the limit is 16,384"),
        ("a,b\n" + "1,2\n" * 5000 + "," * 10_000, {}, "the limit is 30,000,000 cells"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_file_that_cannot_be_read_names_the_cause(text, options, message):
    with pytest.raises(InputError, match=message):
        table(text, **options)


def test_a_missing_file_a_folder_and_a_huge_file_are_refused(tmp_path, monkeypatch):
    with pytest.raises(InputError, match=r"absent\.csv: there is no such file"):
        read_table(tmp_path / "absent.csv")
    with pytest.raises(InputError, match="this is a folder"):
        read_table(tmp_path)
    monkeypatch.setattr(_reader, "MAX_FILE_BYTES", 10)
    (tmp_path / "big.csv").write_bytes(b"1\n" * 6)
    with pytest.raises(InputError, match="larger than the limit"):
        read_table(tmp_path / "big.csv")


def damaged(content, rng):
    content = bytearray(content)
    for _ in range(rng.choice([1, 2, 5, 20])):
        place = rng.randrange(len(content) + 1)
        patch = rng.choice([b"", rng.randbytes(1), rng.randbytes(4), b'"', b"\n", b",", b";", b"\0", b"e999"])
        content[place : place + rng.choice([0, len(patch), len(patch), 30])] = patch
    return bytes(content[: rng.choice([None, None, None, rng.randrange(len(content) + 1)])])


@pytest.mark.parametrize("form", FORMS)
def test_a_damaged_file_gives_a_table_or_an_input_error(form):
    def read_all(content):
        found = parse_table(content, form)
        return [len(found.numbers(header, allow_empty=True)) == len(found) for header in found.columns[2:]]

    rng, content = random.Random(form), FORMS[form](ROWS)
    for _ in range(40):
        try:
            assert all(heard(read_all, damaged(content, rng))[0])
        except InputError as error:
            assert str(error).startswith(form)


def test_a_plain_file_loads_no_heavy_library():
    script = (
        "import sys; from reliopt.inputs import parse_table;"
        "parse_table(b'part,time (h)\\nA,1.5\\nB,2\\n', 't').numbers('time', 'h');"
        "assert not {'pandas', 'pint', 'charset_normalizer', 'python_calamine'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


@pytest.mark.parametrize("header", ["torque,hours", "unit,hours", "Vehicle, km", "stage,cycles", "b,h"])
def test_a_name_that_is_also_a_unit_heads_a_column_of_its_own(header):
    found = table(f"{header}\n900,10\n640,1500")
    assert found.numbers(found.columns[1]).tolist() == [10, 1500]


@pytest.mark.parametrize(
    "text", ["Time, hours\n12,5\n7,25", "Run, hours\n12,5\n7,25\n3", "Наработка, ч\n12,5\n7,25"]
)
def test_a_unit_after_a_comma_leaves_one_column(text):
    [header] = table(text).columns
    assert table(text).numbers(header).tolist()[:2] == [12.5, 7.25]
