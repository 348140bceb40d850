import datetime
import io
import random
import zipfile

import openpyxl
import pytest
import xlsxwriter
import xlwt

from reliopt import InputError
from reliopt.inputs import _archive, parse_table
from tests.inputs.forms import ods, ods_with, xlsx
from tests.inputs.heard import heard

pytestmark = pytest.mark.filterwarnings("error")


def saved(book):
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()


def sheet_with(value, number_format=None, header="x"):
    book = openpyxl.Workbook()
    book.active.append(["key", header, "y"])
    book.active.append(["a", value, 1])
    book.active["B2"].number_format = number_format or book.active["B2"].number_format
    return parse_table(saved(book), "t.xlsx")


def test_the_sheet_is_named_or_else_chosen_aloud():
    content = xlsx([["x"], [2]], First=[["x"], [1]])
    first, warning = heard(parse_table, content, "t.xlsx")
    assert first.text("x") == ["1"]
    assert "read the sheet 'First', not 'Data'" in warning
    assert "--sheet Data" in warning
    assert parse_table(content, "t.xlsx", sheet="data").place(0) == "t.xlsx, sheet 'Data', row 2"
    with pytest.raises(InputError, match="no sheet 'Dta'; did you mean 'Data'"):
        parse_table(content, "t.xlsx", sheet="Dta")


def test_a_hidden_sheet_is_passed_over():
    book = openpyxl.load_workbook(io.BytesIO(xlsx([["x"], [2]], Old=[["x"], [1]])))
    book["Old"].sheet_state, book.active = "hidden", 1
    assert parse_table(saved(book), "t.xlsx").text("x") == ["2"]


def test_a_stored_number_is_never_in_doubt_and_a_whole_one_has_no_point():
    found = parse_table(xlsx([["key", "x"], [6205, 1.234]]), "t.xlsx", decimal=",")
    assert (found.text("key"), found.numbers("x").tolist()) == (["6205"], [1.234])


@pytest.mark.parametrize(
    ("value", "message"),
    [
        ("#N/A", "found '#N/A'"),
        ("=1+1", "no stored result"),
        (datetime.date(2024, 5, 1), "taken it for a date"),
        (True, "found 'true'"),
    ],
)
def test_a_cell_with_no_number_is_not_taken_for_empty(value, message):
    with pytest.raises(InputError, match=f"row 2, column 'x': .*{message}"):
        sheet_with(value).numbers("x", allow_empty=True)


def test_number_formats_that_change_the_meaning_are_kept():
    assert sheet_with(7, "000").text("x") == ["007"]
    assert sheet_with(7, "000").numbers("x").tolist() == [7]
    assert sheet_with(datetime.timedelta(hours=100.5), "[h]:mm").numbers("x", "h") == pytest.approx([100.5])
    for header in ("x", "x (%)"):
        assert sheet_with(0.12345, "0.0%", header).numbers("x", "") == pytest.approx([0.12345])
    assert sheet_with(5, '0"%"', "x (%)").numbers("x", "") == pytest.approx([0.05])


def test_what_follows_a_percent_sign_in_a_format_is_kept():
    rate = sheet_with(0.005, '0.0%"/1000 h"')
    assert rate.numbers("x", "1/h") == pytest.approx([5e-6])
    assert rate.numbers("x").tolist() == [0.005]
    assert sheet_with(0.005, '0.0%"/1000 h"', "x (%/1000 h)").numbers("x") == pytest.approx([0.5])
    assert sheet_with(0.05, '0%" off"', "x (%)").numbers("x", "") == pytest.approx([0.05])
    cell = 'office:value-type="percentage" office:value="0.05"><text:p>5% per year</text:p>'
    row = f"<table:table-row><table:table-cell {cell}</table:table-cell></table:table-row>"
    assert parse_table(ods_with(["x"], row), "t.ods").numbers("x", "1/yr") == pytest.approx([0.05])


def test_errors_and_formats_of_libreoffice_are_kept():
    cells = {
        'office:value-type="string" office:string-value="" calcext:value-type="error"': "#DIV/0!",
        'office:value-type="percentage" office:value="0.05"': "5,0 %",
        'office:value-type="float" office:value="7"': "007",
    }
    row = "".join(
        f"<table:table-cell {key}><text:p>{text}</text:p></table:table-cell>" for key, text in cells.items()
    )
    found = parse_table(ods_with(["a", "b (%)", "c"], f"<table:table-row>{row}</table:table-row>"), "t.ods")
    assert (found.text("a"), found.text("c")) == (["#DIV/0!"], ["007"])
    assert found.numbers("b", "") == pytest.approx([0.05])


@pytest.mark.parametrize(
    ("code", "unit", "target", "expected"),
    [
        ('0" yr"', "yr", "h", 1500 * 8760),
        (r"#,##0.0\ \k\N;[Red]\-#,##0.0\ \k\N", "kN", "N", 1.5e6),
        ('General" N·m"', "N·m", "N*m", 1500),
        ('0.0," kN"', "10^-3 kN", "N", 1500),
        ('[>=1000]0.0," kW";0" W"', "10^-3 kW", "kW", 1.5),
        ('0.0E+00" /yr"', "/yr", "1/h", 1500 / 8760),
        ('0"%"', None, "", 15),
        ("#,##0.00\\ [$€-407]", "€", "", 1500),
        ('_("$"* #,##0_);_("$"* \\(#,##0\\)', "$", "", 1500),
        ('0" pcs"', "pcs", "", 1500),
        ('0,"K"', None, "h", 1500),
        ('"M"0', None, "h", 1500),
        ("#,##0.00_);(#,##0.00)", None, "h", 1500),
    ],
)
def test_a_unit_in_a_number_format_is_the_cells_unit(code, unit, target, expected):
    found = sheet_with(1500, code)
    assert (found.unit("x"), found.text("x")) == (unit, ["1500"])
    assert found.numbers("x", target) == pytest.approx([expected])
    assert found.numbers("x").tolist() == [15 if "%" in code else 1500]


def test_a_format_is_converted_to_the_header_and_is_part_of_the_content():
    assert sheet_with(2, '0" yr"', "x (h)").numbers("x").tolist() == [17520]
    assert sheet_with(2, '0" yr"') != sheet_with(2, '0" h"')
    with pytest.raises(InputError, match="its format shows the unit 'kg'"):
        sheet_with(2, '0" kg"', "x (h)").numbers("x")
    assert sheet_with(datetime.date(2024, 5, 1), 'd" of "mmmm yyyy').text("x") == ["2024-05-01"]


def test_a_format_that_cannot_be_followed_gets_a_warning():
    assert "shows 'shifts'" in heard(sheet_with(2, '0" shifts"').numbers, "x", "h")[1]
    assert "not multiplied out" in heard(sheet_with(2, '0" k€"').numbers, "x")[1]
    book = openpyxl.load_workbook(io.BytesIO(xlsx([["x"], [1], [2]])))
    book.active["A2"].number_format = '0" yr"'
    assert (
        "row 3, column 'x': the format of other" in heard(parse_table(saved(book), "t").numbers, "x", "h")[1]
    )


def test_a_placeholder_for_a_formulas_result_is_no_value():
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        sheet, years = book.add_worksheet(), book.add_format({"num_format": '0" yr"'})
        sheet.write_row(0, 0, ["n", "zero", "empty", "formatted", "given"])
        for row in (1, 2):
            sheet.write_row(row, 0, [row, "=A2*2"])
            sheet.write_formula(row, 2, "=A2*2", None, "")
            sheet.write_formula(row, 3, "=A2*2", years)
            sheet.write_formula(row, 4, f"=A{row + 1}-1", None, row - 1)
    found = parse_table(out.getvalue(), "t.xlsx")
    for name in ("zero", "empty", "formatted"):
        with pytest.raises(InputError, match=f"row 2, column '{name}'.*no stored result"):
            found.numbers(name, allow_empty=True)
    assert "no stored result" in heard(found.text, "zero")[1]
    assert found.numbers("given").tolist() == [0, 1]

    calculated = io.BytesIO()
    with zipfile.ZipFile(out) as source, zipfile.ZipFile(calculated, "w") as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(b' fullCalcOnLoad="1"', b""))
    assert parse_table(calculated.getvalue(), "t.xlsx").numbers("zero").tolist() == [0, 0]


def test_units_and_placeholders_in_ods():
    cell = (
        '<table:table-cell office:value-type="float" office:value="{}"><text:p>{}</text:p></table:table-cell>'
    )
    row = cell.format(10, "10,0<text:s/>yr") + cell.format(1500, "1.5 kN") + cell.format(1500, "1,500.00")
    row += '<table:table-cell table:formula="of:=[.A2]" office:value-type="float" office:value="0"/>'
    row += '<table:table-cell table:formula="of:=[.A2]"/>'
    found = parse_table(ods_with(list("abcde"), f"<table:table-row>{row}</table:table-row>"), "t.ods")
    assert [found.numbers(name, unit)[0] for name, unit in zip("abc", "hNN", strict=True)] == [
        87600,
        1500,
        1500,
    ]
    for name in "de":
        with pytest.raises(InputError, match="no stored result"):
            found.numbers(name, allow_empty=True)


@pytest.mark.parametrize(("top", "left"), [(0, 0), (3, 2)])
def test_errors_formats_and_placeholders_of_xls_are_kept(top, left):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Data")
    for column, cell in enumerate(["share (%)", "life", "key", "formula", "error"]):
        sheet.write(top, left + column, cell)
    for column, (value, code) in enumerate([(0.05, "0%"), (10, '0" yr"'), (7, "000")]):
        sheet.write(top + 1, left + column, value, xlwt.easyxf(num_format_str=code))
    sheet.write(top + 1, left + 3, xlwt.Formula("1+1"))
    sheet.row(top + 1).set_cell_error(left + 4, "#N/A!")
    found = parse_table(saved(book), "t.xls")
    assert (found.numbers("share")[0], found.numbers("life", "h")[0]) == (5, 87600)
    assert (found.text("key"), found.text("error")) == (["007"], ["#N/A"])
    with pytest.raises(InputError, match=f"row {top + 2}.*no stored result"):
        found.numbers("formula", allow_empty=True)


def test_cells_merged_downwards_are_pointed_out():
    book = openpyxl.load_workbook(io.BytesIO(xlsx([["part", "x"], ["a", 1], ["", 2]])))
    book.active.merge_cells("A2:A3")
    assert "row 2: cells are merged" in heard(parse_table, saved(book), "t.xlsx")[1]


def test_a_sheet_that_spans_too_many_cells_is_refused_before_it_is_loaded():
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["CA1000000"] = 1
    repeated = (
        '<table:table-row table:number-rows-repeated="1000000"><table:table-cell office:value-type="float" '
        'office:value="1" table:number-columns-repeated="79"/></table:table-row>'
    )
    for content in (saved(book), ods_with(["a"], repeated)):
        with pytest.raises(InputError, match="79 columns, and the limit is 30,000,000 cells"):
            parse_table(content, "t")


def test_formatting_of_empty_cells_does_not_count_towards_the_limit():
    book = openpyxl.Workbook()
    book.active["A1"], book.active["A2"] = "a", 1
    book.active["XFD1048576"].number_format = "0%"
    assert len(parse_table(saved(book), "t")) == 1
    blank = '<table:table-cell table:number-columns-repeated="16384"/>'
    rows = f'<table:table-row table:number-rows-repeated="1048575">{blank}</table:table-row>'
    assert parse_table(ods_with(["a"], rows), "t").columns == ("a",)


def test_a_workbook_that_unpacks_to_too_much_is_refused(monkeypatch):
    monkeypatch.setattr(_archive, "MAX_UNPACKED_BYTES", 1000)
    with pytest.raises(InputError, match="unpacks to"):
        parse_table(xlsx([["a"]]), "t.xlsx")


@pytest.mark.parametrize(("save", "part"), [(xlsx, "xl/worksheets/sheet1.xml"), (ods, "content.xml")])
def test_damage_inside_a_sound_archive_gives_a_table_or_an_input_error(save, part):
    with zipfile.ZipFile(io.BytesIO(save([["a", "b"], ["x", 1.5], ["y", 2]]))) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    rng, refused = random.Random(part), 0
    for _ in range(150):
        xml, out = bytearray(parts[part]), io.BytesIO()
        for _ in range(3):
            place = rng.randrange(len(xml) - 600, len(xml))
            xml[place : place + rng.randrange(3)] = rng.choice(
                [b"", b"9", b"99999", b"<", b'"', b"Z", b"\xff"]
            )
        with zipfile.ZipFile(out, "w") as archive:
            for name, content in (parts | {part: bytes(xml)}).items():
                archive.writestr(name, content)
        try:
            heard(parse_table, out.getvalue(), "t")
        except InputError:
            refused += 1
    assert 0 < refused < 150
