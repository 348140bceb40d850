"""`reliopt pick`."""

from __future__ import annotations

import click

from reliopt.cli._options import json_option, takes_question
from reliopt.cli._terminal import say, say_json, tell


@click.command()
@click.argument("folder", metavar="RUN")
@takes_question
@json_option
def command(
    folder: str, where: tuple[str, ...], lowest: str | None, highest: str | None, as_json: bool
) -> None:
    """Choose one design from a run; the knee by default.

    RUN is a run's folder. Every feasible design in it is searched, not only the front.
    """
    from reliopt import analysis, api
    from reliopt.cli._layout import paragraph
    from reliopt.cli._summary import print_design

    run = api.open_run(folder)
    chosen = api.pick(run, where, min=lowest, max=highest)
    if as_json:
        say_json(chosen.row)
        for note in chosen.notes:
            tell(f"warning: {note}")
        return
    paragraph(run.title)
    say()
    question = analysis.Question(where, lowest, highest)
    paragraph(f"The {analysis.picked_in_words(run.outline, question, chosen.candidates)}:")
    say()
    print_design(run.outline, chosen.row)
    if run.outline.objectives:
        say()
        say(f"It is #{chosen.position} on the front." if chosen.position else "It is not on the front.")
    if (
        not question
        and len(run.outline.objectives) > 1
        and len(run.front_rows) > 1
        and analysis.shape(run) != "bent"
    ):
        paragraph(analysis.knee_in_words(run))
    for note in chosen.notes:
        paragraph(note, "Warning: ")
