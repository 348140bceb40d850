"""`reliopt sweep`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from reliopt.cli._options import (
    assignments,
    json_option,
    quiet_plugins,
    report_option,
    seed_option,
    takes_question,
    takes_study,
)
from reliopt.cli._progress import progress_bar
from reliopt.cli._terminal import say, say_json, tell

if TYPE_CHECKING:
    from reliopt.study import Study


@click.command()
@takes_study
@click.argument("values", metavar="NAME=LOW:HIGH")
@takes_question
@click.option("--evaluations", type=int, metavar="N", help="The most designs to evaluate at each value.")
@seed_option
@click.option(
    "--workers", type=int, metavar="N", help="Worker processes; 0 for none.  [default: if they pay]"
)
@report_option
@json_option
def command(
    study: Study, values: str, lowest: str | None, highest: str | None, as_json: bool, **options: Any
) -> None:
    """Find where another design wins as a constant changes.

    NAME=a,b,c gives the values one by one. The study is run at each.
    """
    from reliopt import analysis, api
    from reliopt.analysis import show_column
    from reliopt.cli._layout import Column, paragraph, table

    [(name, text)] = assignments([values]).items()
    with quiet_plugins(), progress_bar() as progress:
        sweep = api.sweep(study, name, text, min=lowest, max=highest, progress=progress, **options)
    if as_json:
        say_json(sweep.as_json())
        for note in sweep.notes:
            tell(f"note: {note}")
        return
    outline, points = sweep.outline, sweep.points
    paragraph(study.title)
    say()
    for sentence in analysis.break_evens(sweep):
        paragraph(sentence)
    columns = [
        Column(
            outline.label(sweep.goal),
            show_column([each.goal for each in points]),
            outline.unit_of(sweep.goal),
        )
    ]
    for variable in outline.variables:
        if variable.name not in (name, sweep.goal):
            cells = show_column([each.row and each.row.get(variable.name) for each in points])
            columns.append(Column(outline.label(variable.name), cells, variable.unit, variable.numeric))
    table(Column(outline.label(name), show_column([each.value for each in points]), sweep.unit), columns)
    for note in sweep.notes:
        say()
        paragraph(note, "Note: ")
    if options["report"]:
        say(f"\nWrote {options['report']}")
