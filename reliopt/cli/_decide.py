"""`reliopt decide`."""

from __future__ import annotations

import click

from reliopt.cli._options import json_option, report_option, takes_question
from reliopt.cli._terminal import say, say_json, tell

_DESIGNS_SHOWN = 12


@click.command()
@click.argument("folder", metavar="RUN")
@takes_question
@report_option
@json_option
def command(
    folder: str,
    where: tuple[str, ...],
    lowest: str | None,
    highest: str | None,
    report: str | None,
    as_json: bool,
) -> None:
    """Choose under doubt, and say what is worth finding out.

    RUN is the folder of a run with uncertain inputs. Only its run.db is needed.
    """
    from reliopt import analysis, api
    from reliopt.analysis import show_column
    from reliopt.cli._layout import Column, listing, paragraph, table

    run = api.open_run(folder)
    decision, outline = api.decide(run, where, min=lowest, max=highest, report=report), run.outline
    if as_json:
        say_json(decision.as_json())
        for note in decision.notes:
            tell(f"note: {note}")
        return
    paragraph(run.title)
    say()
    paragraph(" ".join(analysis.verdict(outline, decision)))
    shown, unit = decision.candidates[:_DESIGNS_SHOWN], outline.unit_of(decision.goal)
    varied = [each for each in outline.variables if len({one.row[each.name] for one in shown}) > 1]
    columns = [
        *(
            Column(
                outline.label(each.name),
                show_column([one.row[each.name] for one in shown]),
                each.unit,
                each.numeric,
            )
            for each in varied
        ),
        Column("expected", show_column([each.expected for each in shown]), unit),
        Column("chance best", [analysis.percent(each.chance_best) for each in shown]),
        Column("regret", [analysis.rounded(each.regret) for each in shown], unit),
    ]
    table(Column("#", [str(place + 1) for place in range(len(shown))]), columns)
    if len(shown) < len(decision.candidates):
        say(f"--json has all {len(decision.candidates)} designs.")
    say()
    say("The most that it is worth to know exactly:")
    names = {name: "everything" if name == "all" else outline.label(name) for name in decision.information}
    listing(
        [
            (names[name], analysis.worth_in_words(outline, decision, worth))
            for name, worth in decision.information.items()
        ]
    )
    for note in decision.notes:
        say()
        paragraph(note, "Note: ")
    if report:
        say(f"\nWrote {report}")
