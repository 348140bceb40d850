"""`reliopt export`."""

from __future__ import annotations

import click

from reliopt.cli._terminal import say


@click.command()
@click.argument("folder", metavar="RUN")
@click.argument("file", metavar="FILE")
def command(folder: str, file: str) -> None:
    """Write every evaluated design to a CSV or Excel file.

    RUN is a run's folder. FILE ends in .csv or .xlsx.
    """
    from reliopt import api
    from reliopt.analysis import count

    run = api.open_run(folder)
    say(f"Wrote {count(len(run.evaluations), 'design')} to {api.export(run, file)}")
