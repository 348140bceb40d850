"""Invented workbooks that are easy to misread, through the command."""

import xlsxwriter


def test_formulas_saved_with_a_placeholder_are_no_prices(cli, write, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "formula.xlsx") as book:
        sheet = book.add_worksheet()
        for index, row in enumerate(
            [["part", "net", "price", "life"], ["A", 100, "=B2*1.2", 1], ["B", 900, "=B3*1.2", 2]]
        ):
            sheet.write_row(index, 0, row)
    study = write("""
        [variables]
        p = { catalogue = "formula.xlsx" }
        [metrics]
        cost = "p.price"
        life = "p.life"
        [objectives]
        cost = "min"
        life = "max"
    """)
    result = cli("run", study)
    assert result.exit_code == 2
    assert "row 2, column 'price'" in result.stderr
    assert "no stored result" in result.stderr


def test_a_unit_in_a_number_format_reaches_a_model(cli, write, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "format.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["part", "life", "interest"])
        sheet.write(1, 0, "A")
        sheet.write(1, 1, 10, book.add_format({"num_format": '0" yr"'}))
        sheet.write(1, 2, 5, book.add_format({"num_format": '0"%"'}))
    study = """
        [variables]
        p = {{ catalogue = "format.xlsx" }}
        [models.u]
        use = "lcc.renewal"
        life = "=weibull(30000, 2.5)"
        price = 1000
        horizon = {}
        [metrics]
        cost = "u.mean"
        interest = "{}"
    """
    read, typed = (
        cli("eval", write(study.format(*values)), "p=A")
        for values in [('"=p.life"', "p.interest"), (87600, 0.05)]
    )
    assert (read.exit_code, read.stderr) == (0, "")
    assert read.stdout == typed.stdout


def test_a_study_pasted_with_its_fence_is_refused_for_that(cli, write):
    assert "remove the lines of backticks" in cli("check", write("```toml\n[constants]\na = 1\n```\n")).stderr
