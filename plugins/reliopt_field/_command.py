"""`reliopt fit`."""

from __future__ import annotations

import json
import math
from pathlib import Path

import click

import reliopt
from reliopt.inputs import parse_quantity
from reliopt_field._analysis import Questions, analyse
from reliopt_field._estimators import METHODS, Method
from reliopt_field._records import TIME_NAMES, Columns, read_records
from reliopt_field._summary import as_text


@click.command()
@click.argument("file", type=click.Path(path_type=Path, readable=False))
@click.option(
    "--method",
    type=click.Choice(list(METHODS), case_sensitive=False),
    default="mle",
    show_default=True,
    help="Maximum likelihood, or rank regression on y or on x.",
)
@click.option("--confidence", default=0.9, show_default=True, help="Level of the two-sided bounds.")
@click.option("--gamma", default=90.0, show_default=True, help="Percent still working at the life to report.")
@click.option(
    "--at", multiple=True, metavar="HOURS", help="Give the reliability at this time; may be repeated."
)
@click.option("--by", metavar="COLUMN", help="Fit each group in this column, and all together.")
@click.option(
    "--mode", metavar="COLUMN", help="Fit each cause in this column, with the others as suspensions."
)
@click.option("--time", metavar="COLUMN", help="The column of times, if not 'time'.")
@click.option("--status", metavar="COLUMN", help="The column that says failed or suspended, if not 'status'.")
@click.option("--count", metavar="COLUMN", help="The column with the number of units, if not 'count'.")
@click.option("--sheet", metavar="NAME", help="The sheet of a workbook.")
@click.option(
    "--decimal", metavar="MARK", help="The decimal mark, '.' or ',', where the file leaves it open."
)
@click.option("--encoding", metavar="NAME", help="The encoding of a text file, such as cp1251.")
@click.option("--separator", metavar="SIGN", help="What parts the cells of a text file, such as ';' or tab.")
@click.option(
    "--report", type=click.Path(path_type=Path), metavar="FILE.html", help="Write a report with plots."
)
@click.option("--json", "as_json", is_flag=True, help="Print the results as JSON.")
def fit(
    file: Path,
    method: Method,
    confidence: float,
    gamma: float,
    at: tuple[str, ...],
    by: str | None,
    mode: str | None,
    time: str | None,
    status: str | None,
    count: str | None,
    sheet: str | None,
    decimal: str | None,
    encoding: str | None,
    separator: str | None,
    report: Path | None,
    as_json: bool,
) -> None:
    """Fit life distributions to failure records.

    FILE is a CSV file or a workbook with a column 'time', and optionally 'status' (failed or
    suspended) and 'count'. Weibull, lognormal, normal and exponential lives are fitted and compared.
    """
    if not 0 < confidence < 1:
        raise reliopt.InputError(
            f"--confidence: found {confidence:g}, expected a fraction such as 0.9 for 90%"
        )
    if not 1 <= gamma < 100:
        raise reliopt.InputError(
            f"--gamma: found {gamma:g}, expected a percentage from 1 to below 100, such as 90"
        )
    if report is not None and report.suffix.lower() not in (".html", ".htm"):
        raise reliopt.InputError(f"--report: found '{report}', expected a name that ends in .html")
    expect = TIME_NAMES if time is None else [time]
    table = reliopt.read_table(
        file, sheet=sheet, decimal=decimal, encoding=encoding, separator=separator, expect=expect
    )
    if report is not None and report.resolve() == file.resolve():
        raise reliopt.InputError(f"--report: '{report}' would replace the records themselves")
    records = read_records(table, Columns(time, status, count, by, mode))
    source = table.name
    del table
    questions = Questions(method, confidence, gamma, tuple(_time(text, records.unit) for text in at))
    analysis = analyse(source, records, questions)
    click.echo(json.dumps(analysis.as_json(), indent=2) if as_json else as_text(analysis))
    for warning in analysis.warnings:
        reliopt.warn(warning)
    if report is not None:
        from reliopt_field._page import write_report

        write_report(report, file.name, analysis)
        click.echo(f"Report: {report}", err=True)


def _time(text: str, unit: str) -> float:
    try:
        time = parse_quantity(text, unit)
    except reliopt.InputError:
        time = math.nan
    if not 0 < time < 1e100:
        raise reliopt.InputError(
            f"--at: found '{text[:60]}', expected a time above 0, such as 500 or '500 {unit}'"
        )
    return time
