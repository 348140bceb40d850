"""`reliopt report`."""

from __future__ import annotations

import click

from reliopt.cli._terminal import say


@click.command()
@click.argument("folder", metavar="RUN")
@click.option("--out", metavar="FILE.html", help="Where to write it.  [default: RUN/report.html]")
def command(folder: str, out: str | None) -> None:
    """Write a run's report again.

    RUN is a run's folder. Neither the study nor its plugins are needed.
    """
    from reliopt import api

    say(f"Wrote {api.write_report(folder, out)}")
