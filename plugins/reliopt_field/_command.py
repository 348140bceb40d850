"""`reliopt fit`."""

from __future__ import annotations

import json
import math
from collections.abc import Callable
from pathlib import Path
from typing import Any, get_args

import click

import reliopt
from reliopt.errors import suggest
from reliopt.inputs import parse_quantity
from reliopt_field._analysis import Questions, analyse
from reliopt_field._estimators import METHODS
from reliopt_field._families import FAMILIES
from reliopt_field._fitting import BOUNDS
from reliopt_field._options import Bounds, DateOrder, Law, Method, Options, check_fitting, quoted
from reliopt_field._records import read_records
from reliopt_field._stresses import read_condition
from reliopt_field._summary import as_text
from reliopt_field._vocabulary import TIME_NAMES

_READER_OPTIONS = ("sheet", "decimal", "encoding", "separator")
_Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]


def _column(name: str, text: str, **more: Any) -> _Decorator:
    return click.option(name, metavar="COLUMN", help=text, **more)


def _choice(name: str, choices: Any, text: str, **more: Any) -> _Decorator:
    return click.option(name, type=click.Choice(list(choices), case_sensitive=False), help=text, **more)


@click.command()
@click.argument("file", type=click.Path(path_type=Path, readable=False))
@_column("--time", "The ages, if not 'time'.")
@click.option("--time-unit", metavar="UNIT", help="Their unit, if the header gives none and it is not hours.")
@_column("--status", "What says failed or suspended, if not 'status'.")
@click.option(
    "--failed",
    multiple=True,
    metavar="VALUE",
    help="A status that is a failure; every other is a suspension. Repeatable.",
)
@click.option(
    "--ignore",
    multiple=True,
    metavar="VALUE",
    help="Leave out rows with this status, such as inspections in a log. Repeatable.",
)
@_column("--count", "The number of units in a row, if not 'count'.")
@_column("--entry", "The age at which each unit was first watched.")
@_column("--lower", "The last age seen working; the time is then the age found failed.")
@_column("--found", "How many of the count had failed by the time.")
@_column("--start", "A register: the date each unit began.")
@_column("--end", "A register: the date it was removed, or empty.")
@_column("--asset", "A log: what each record renews. Repeatable.", multiple=True)
@_column("--date", "A log: the date of each record.")
@click.option("--as-of", metavar="DATE", help="The day up to which the records are complete, or 'last'.")
@_choice("--dates", get_args(DateOrder), "The order of day and month, where the file leaves it open.")
@click.option("--hours-per-day", type=float, metavar="HOURS", help="Running hours in a day.  [default: 24]")
@click.option("--skip-missing", is_flag=True, help="Leave out rows with no age or status, and count them.")
@_column("--skip-column", "A column that is not what it looks like. Repeatable.", multiple=True)
@_column("--by", "Fit each group in this column, and all together.")
@_column("--mode", "Fit each cause in this column, with the others as suspensions.")
@click.option(
    "--stress",
    multiple=True,
    metavar="COLUMN=LAW",
    help="A stress of a test, by arrhenius, power or exponential. Repeatable.",
)
@click.option(
    "--condition",
    multiple=True,
    metavar="COLUMN=VALUE",
    help="The stress at which the life is wanted. Repeatable.",
)
@_choice("--distribution", FAMILIES, "Fit only this one. Repeatable.", multiple=True, metavar="NAME")
@click.option(
    "--shape", type=float, metavar="NUMBER", help="A known Weibull shape, for few failures or none."
)
@_choice(
    "--method",
    METHODS,
    "Maximum likelihood, or rank regression on y or on x.",
    default="mle",
    show_default=True,
)
@_choice("--bounds", BOUNDS, "How the bounds are found.", default="fisher", show_default=True)
@click.option("--confidence", default=0.9, show_default=True, help="Level of the two-sided bounds.")
@click.option("--gamma", default=90.0, show_default=True, help="Percent still working at the life to report.")
@click.option("--at", multiple=True, metavar="HOURS", help="Give the reliability at this time. Repeatable.")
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
    stress: tuple[str, ...],
    condition: tuple[str, ...],
    distribution: tuple[str, ...],
    shape: float | None,
    method: Method,
    bounds: Bounds,
    confidence: float,
    gamma: float,
    at: tuple[str, ...],
    report: Path | None,
    as_json: bool,
    **layout: Any,
) -> None:
    """Fit life distributions to failure records.

    FILE is a CSV file or a workbook: ages with their status, inspections, a register of units with dates,
    or a log of work orders. Try it without options first: it says which it needs. Weibull, lognormal,
    normal and exponential lives are fitted and compared.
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
    opening = {name: value for name in _READER_OPTIONS if (value := layout.pop(name)) is not None}
    command = " ".join(
        ["reliopt fit", quoted(str(file)), *(f"--{k} {quoted(v)}" for k, v in opening.items())]
    )
    options = Options(**layout, stress=_laws(stress), command=command)
    check_fitting(options, method, bounds, shape, distribution)
    expect = options.headers if options.time or options.is_dated else [*TIME_NAMES, *options.headers]
    table = reliopt.read_table(file, **opening, expect=expect)
    if report is not None and report.resolve() == file.resolve():
        raise reliopt.InputError(f"--report: '{report}' would replace the records themselves")
    records = read_records(table, options)
    del table
    records.require_fit(method, shape)
    wanted = distribution or (FAMILIES if shape is None else ["weibull"])
    questions = Questions(
        method,
        confidence,
        gamma,
        tuple(_time(text, records.unit) for text in at),
        bounds,
        shape,
        read_condition(records.stresses, _pairs("--condition", condition, "temp=85"), options),
        tuple(name for name in FAMILIES if name in wanted),
    )
    if report is None:
        analysis = analyse(records, questions)
    else:
        from reliopt_field._page import Illustrator, write_report

        analysis = analyse(records, questions, Illustrator(records, questions))
    click.echo(json.dumps(analysis.as_json(), indent=2) if as_json else as_text(analysis))
    for warning in analysis.warnings:
        reliopt.warn(warning)
    if report is not None:
        write_report(report, file.name, analysis)
        click.echo(f"Report: {report}", err=True)


def _pairs(option: str, texts: tuple[str, ...], example: str) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for text in texts:
        name, _, value = (part.strip() for part in text.rpartition("="))
        if not name or not value:
            raise reliopt.InputError(
                f"{option}: found '{text[:60]}', expected a column and its value, such as {example}"
            )
        if name in pairs:
            raise reliopt.InputError(f"{option}: '{name}' is given twice")
        pairs[name] = value
    return pairs


def _laws(texts: tuple[str, ...]) -> tuple[tuple[str, Any], ...]:
    laws = {name: law.casefold() for name, law in _pairs("--stress", texts, "temp=arrhenius").items()}
    for law in laws.values():
        if law not in get_args(Law):
            raise reliopt.InputError(f"--stress: there is no law '{law[:60]}'; {suggest(law, get_args(Law))}")
    return tuple(laws.items())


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
