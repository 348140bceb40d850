"""`reliopt report`."""

from __future__ import annotations

import click

from reliopt.cli._options import takes_question
from reliopt.cli._terminal import say


@click.command()
@click.argument("folder", metavar="RUN")
@takes_question
@click.option("--out", metavar="FILE.html", help="Where to write it.  [default: RUN/report.html]")
def command(
    folder: str, where: tuple[str, ...], lowest: str | None, highest: str | None, out: str | None
) -> None:
    """Write a run's report again, for the design that you pick.

    RUN is a run's folder. Neither the study nor its plugins are needed. The report leads with the design
    that `reliopt pick` gives for the same options; the knee by default.
    """
    from reliopt import api

    say(f"Wrote {api.write_report(folder, out, where=where, min=lowest, max=highest)}")
