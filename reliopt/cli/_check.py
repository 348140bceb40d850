"""`reliopt check`."""

from __future__ import annotations

from decimal import Decimal
from typing import TYPE_CHECKING

import click

from reliopt.cli._options import takes_study
from reliopt.cli._terminal import say

if TYPE_CHECKING:
    from reliopt.study import Study


@click.command()
@takes_study
def command(study: Study) -> None:
    """List a study's errors, or say what a run would do."""
    from reliopt import api

    checked, outline = api.check(study), study.outline
    say(f"{study.title}: no errors found.\n")
    for variable in outline.variables:
        say(f"  {variable.name}: {variable.describe()}")
    if checked.size is None:
        say("Space: continuous, as a variable is real")
    else:
        count = f"{checked.size:,}" if checked.size < 10**15 else f"{Decimal(checked.size):.2e}"
        say(f"Space: {count} {'design' if checked.size == 1 else 'designs'}")
    if checked.method is None:
        say("Method: none, as there are no [objectives]; eval, sensitivity and --method sample need none")
    elif checked.method == "exhaustive":
        say("Method: exhaustive" if outline.samples else "Method: exhaustive, so the front will be exact")
    else:
        say(f"Method: {checked.method}, with at most {checked.evaluations:,} evaluations")
    if outline.samples:
        say(f"A model samples: the finalists are evaluated again on {study.search.replications} fresh seeds")
