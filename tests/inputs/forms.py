"""One table, saved in every way that people save tables."""

import csv
import io
import zipfile

TITLE = [["Выгрузка, rev. 3"], ["Exported:", "2024-03-01"], []]


def text(rows, separator=",", number=str, end="\n", **options):
    out = io.StringIO()
    writer = csv.writer(out, delimiter=separator, lineterminator=end, **options)
    writer.writerows([[cell if isinstance(cell, str) else number(cell) for cell in row] for row in rows])
    return out.getvalue()


def grouped(thousands, decimal):
    return lambda value: f"{value:,}".translate(str.maketrans({",": thousands, ".": decimal}))


def xlsx(rows, **other_sheets):
    import xlsxwriter

    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        for name, cells in {**other_sheets, "Data": rows}.items():
            sheet = book.add_worksheet(name)
            for index, row in enumerate(cells):
                sheet.write_row(index, 0, row)
    return out.getvalue()


def xls(rows):
    import xlwt

    book = xlwt.Workbook()
    sheet = book.add_sheet("Data")
    for index, row in enumerate(rows):
        for column, cell in enumerate(row):
            sheet.write(index, column, cell)
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()


def ods(rows):
    from odf.opendocument import OpenDocumentSpreadsheet
    from odf.table import Table, TableCell, TableRow
    from odf.text import P

    book, sheet = OpenDocumentSpreadsheet(), Table(name="Data")
    for row in rows:
        line = TableRow()
        for value in row or [""]:
            kind = (
                {"valuetype": "string"} if isinstance(value, str) else {"valuetype": "float", "value": value}
            )
            cell = TableCell(**kind) if value != "" else TableCell()
            cell.addElement(P(text=str(value)))
            line.addElement(cell)
        sheet.addElement(line)
    book.spreadsheet.addElement(sheet)
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()


def ods_with(header, xml):
    """An ods file with a header and then the rows in `xml`, for what only LibreOffice itself writes."""
    out = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(ods([header]))) as source, zipfile.ZipFile(out, "w") as target:
        for name in source.namelist():
            target.writestr(
                name, source.read(name).replace(b"</table:table>", f"{xml}</table:table>".encode())
            )
    return out.getvalue()


def spaced(rows):
    return [[], *(line for row in rows for line in (["", row[0], "", *row[1:], ""], [""] * (len(row) + 3)))]


def shouted(rows):
    """Headers in capitals among stray spaces. The case of a unit is its meaning, and stays."""
    parts = [header.partition("(") for header in rows[0]]
    return [[f"  {name.upper()} {bracket}{unit} " for name, bracket, unit in parts], *rows[1:]]


def as_text(rows, number):
    return [[cell if isinstance(cell, str) else number(cell) for cell in row] for row in rows]


COMMA = grouped("", ",")
# Each gives the content of a file. A number with both marks, such as 1,234.5, must be among the rows.
FORMS = {
    "plain.csv": lambda rows: text(rows).encode(),
    "mark.csv": lambda rows: text(rows, end="\r\n").encode("utf-8-sig"),
    "old-mac.csv": lambda rows: text(rows, end="\r").encode(),
    "no-last-line-end.csv": lambda rows: text(rows).strip().encode(),
    "fenced.csv": lambda rows: f"```csv\n{text(rows)}```\n".encode(),
    "tabs.tsv": lambda rows: text(rows, "\t").encode(),
    "semicolons.csv": lambda rows: text(rows, ";").encode(),
    "quoted.csv": lambda rows: text(rows, quoting=csv.QUOTE_ALL).encode(),
    "spaces.csv": lambda rows: text(rows, quoting=csv.QUOTE_ALL).replace('","', '" , "').encode(),
    "utf-16.txt": lambda rows: text(rows, "\t", end="\r\n").encode("utf-16"),
    "utf-16-be.csv": lambda rows: ("\ufeff" + text(rows)).encode("utf-16-be"),
    "utf-16-unmarked.csv": lambda rows: text(rows).encode("utf-16-le"),
    "cp1251.csv": lambda rows: text(TITLE + rows, ";", COMMA, "\r\n").encode("cp1251"),
    "sep-line.csv": lambda rows: ("sep=;\r\n" + text(rows, ";", COMMA)).encode("utf-8-sig"),
    "sep-line-bars.csv": lambda rows: ("sep=|\n" + text(rows, "|")).encode(),
    "decimal-comma.csv": lambda rows: text(rows, ";", COMMA).encode(),
    "decimal-comma-quoted.csv": lambda rows: text(rows, ",", COMMA).encode(),
    "thousands-commas.csv": lambda rows: text(rows, ",", grouped(",", ".")).encode(),
    "thousands-points.csv": lambda rows: text(rows, ";", grouped(".", ",")).encode(),
    "thousands-spaces.csv": lambda rows: text(rows, ";", grouped("\u00a0", ",")).encode(),
    "thousands-apostrophes.tsv": lambda rows: text(rows, "\t", grouped("'", ".")).encode(),
    "exponents.csv": lambda rows: text(rows, ";", lambda value: f"{value:.12E}".replace(".", ",")).encode(),
    "title.csv": lambda rows: text(TITLE + rows).encode(),
    "title-unquoted.csv": lambda rows: ("Parts, prices, and so on\n" + text(rows, ";", COMMA)).encode(),
    "empty-rows-and-columns.csv": lambda rows: text(spaced(rows)).encode(),
    "header-case.csv": lambda rows: text(shouted(rows)).encode(),
    "plain.xlsx": xlsx,
    "title.xlsx": lambda rows: xlsx(TITLE + spaced(rows)),
    "later-sheet.xlsx": lambda rows: xlsx(rows, Empty=[], Notes=[["Read this first"]]),
    "numbers-as-text.xlsx": lambda rows: xlsx(as_text(rows, COMMA)),
    "workbook-misnamed.csv": xlsx,
    "text-misnamed.xls": lambda rows: text(rows, "\t").encode(),
    "plain.xls": xls,
    "title.xls": lambda rows: xls(TITLE + spaced(rows)),
    "plain.ods": ods,
    "title.ods": lambda rows: ods(TITLE + spaced(rows)),
}
