"""`reliopt pick`."""

from __future__ import annotations

import click

from reliopt.cli._options import json_option
from reliopt.cli._terminal import say, say_json, tell
from reliopt.errors import InputError


@click.command()
@click.argument("folder", metavar="RUN")
@click.option("--where", metavar="FORMULA", multiple=True, help='A limit, such as "reliability >= 0.99".')
@click.option("--min", "lowest", metavar="NAME", multiple=True, help="Take the design lowest in this.")
@click.option("--max", "highest", metavar="NAME", multiple=True, help="Take the design highest in this.")
@json_option
def command(
    folder: str, where: tuple[str, ...], lowest: tuple[str, ...], highest: tuple[str, ...], as_json: bool
) -> None:
    """Choose one design from a run; the knee by default.

    RUN is a run's folder. Every feasible design in it is searched, not only the front.
    """
    from reliopt import api
    from reliopt.cli._layout import paragraph
    from reliopt.cli._summary import print_design

    if len(lowest + highest) > 1:
        raise InputError("give one --min or --max; set a limit on the others with --where")
    run = api.open_run(folder)
    chosen = api.pick(run, where, min=next(iter(lowest), None), max=next(iter(highest), None))
    if as_json:
        say_json(chosen.row)
        for note in chosen.notes:
            tell(f"warning: {note}")
        return
    goals = [*(f"lowest {name}" for name in lowest), *(f"highest {name}" for name in highest)]
    goal = goals[0] if goals else "knee" if len(run.outline.objectives) > 1 else "best"
    pool = (
        "only feasible design"
        if chosen.candidates == 1
        else f"{goal} of the {chosen.candidates:,} feasible designs"
    )
    limits = f" with {' and '.join(where)}" if where else ""
    paragraph(run.title)
    say()
    paragraph(f"The {pool}{limits}:")
    say()
    print_design(run.outline, chosen.row)
    if run.outline.objectives:
        say()
        say(f"It is #{chosen.position} on the front." if chosen.position else "It is not on the front.")
    for note in chosen.notes:
        paragraph(note, "Warning: ")
