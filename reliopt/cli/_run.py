"""`reliopt run`."""

from __future__ import annotations

import signal
from contextlib import suppress
from typing import TYPE_CHECKING, Any

import click

from reliopt.cli._main import INTERRUPTED
from reliopt.cli._options import quiet_plugins, seed_option, takes_study
from reliopt.cli._progress import progress_bar
from reliopt.cli._terminal import NO_FEASIBLE_DESIGN, tell

if TYPE_CHECKING:
    from reliopt.study import Study


@click.command()
@takes_study
@click.option("--out", metavar="DIR", help="The run's folder.  [default: runs/<study>-<fingerprint>]")
@click.option(
    "--method",
    metavar="M",
    help="auto, surrogate, exhaustive, sample, nsga2, nsga3, ga, pymoo:NAME, or a plugin's.",
)
@click.option("--evaluations", type=int, metavar="N", help="The most designs to evaluate.")
@click.option("--time-limit", metavar="SECONDS", help="Stop searching after this long; '2 h' works too.")
@seed_option
@click.option(
    "--workers", type=int, metavar="N", help="Worker processes; 0 for none.  [default: if they pay]"
)
@click.option("--scheduler", metavar="ADDRESS", help="Evaluate on this Dask cluster.")
@click.option("--retry-failed", is_flag=True, help="Evaluate the designs that failed again.")
@click.option("--no-report", is_flag=True, help="Do not write report.html.")
def command(study: Study, no_report: bool, **options: Any) -> None:
    """Search a study and print its front.

    STUDY is a study file or its folder. The same command again resumes an unfinished run.
    """
    from reliopt import api
    from reliopt.cli._summary import print_run
    from reliopt.workers import handling_interrupts

    # A batch system ends a job with SIGTERM, and the front so far is as welcome then.
    with handling_interrupts(signal.SIGTERM):
        try:
            with quiet_plugins(), progress_bar() as progress:
                run = api.run(study, report=not no_report, progress=progress, **options)
            print_run(run)
        except KeyboardInterrupt as interruption:
            with suppress(KeyboardInterrupt):
                if isinstance(interruption, api.Interrupted):
                    print_run(interruption.run)
            tell("Interrupted. What was finished is stored: run the same command again to resume.")
            raise SystemExit(INTERRUPTED) from None
    if not run.summary["front_size"]:
        raise SystemExit(NO_FEASIBLE_DESIGN)
