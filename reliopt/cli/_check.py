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
    elif checked.proven:
        say(
            "Method: auto; the study is separable, so the front will be proven in "
            f"{checked.evaluations:,} evaluations"
        )
    else:
        say(f"Method: {checked.method}, with at most {checked.evaluations:,} evaluations")
    if checked.proven is None:
        say("The study is separable: the front will be proven, unless it is too large or an option fails")
    elif checked.obstacle:
        say(f"The front will be searched for, with no proof: {checked.obstacle}")
    for name, point in outline.designs.items():
        say(f"Named design: {name}, {'in' if outline.holds(point) else 'outside'} the space")
    if outline.uncertain:
        how = f"{outline.draws:,} draws" if outline.draws_sampled else f"all {outline.draws:,} combinations"
        say(f"Uncertain: each design is evaluated on {how} of")
        for each in outline.uncertain:
            say(f"  {each.name}: {each.description}")
        if checked.calls:
            say("Calls of each model for one design, at most:")
        for name, calls in checked.calls.items():
            say(f"  {name}: {calls:,} {'call' if calls == 1 else 'calls'}")
    if outline.draws_sampled:
        say(f"The finalists are evaluated again on {study.search.replications} fresh sets of draws")
    elif outline.samples:
        say(f"A model samples: the finalists are evaluated again on {study.search.replications} fresh seeds")
