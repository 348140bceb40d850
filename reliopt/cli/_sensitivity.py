"""`reliopt sensitivity`."""

from __future__ import annotations

import math
from dataclasses import asdict
from typing import TYPE_CHECKING

import click

from reliopt.cli._options import json_option, quiet_plugins, seed_option, takes_study
from reliopt.cli._progress import progress_bar
from reliopt.cli._terminal import say, say_json, tell

if TYPE_CHECKING:
    from reliopt.study import Study


@click.command()
@takes_study
@click.option("--evaluations", type=int, metavar="N", help="The most designs to evaluate.")
@seed_option
@json_option
def command(study: Study, evaluations: int | None, seed: int | None, as_json: bool) -> None:
    """Show which variables drive each metric.

    Gives first-order and total Sobol indices, over the whole range of every variable.
    """
    from reliopt import api
    from reliopt.cli._layout import Column, paragraph, table

    with quiet_plugins(), progress_bar() as progress:
        result = api.sensitivity(study, evaluations=evaluations, seed=seed, progress=progress)
    if as_json:
        say_json(asdict(result)["indices"])
        for note in result.notes:
            tell(note)
        return
    paragraph(study.title)
    say()
    paragraph(
        f"Sobol indices from {result.evaluations:,} designs, with 95 % intervals: the share of a metric's "
        "variance that a variable causes by itself (first) and together with others (total)."
    )
    label = study.outline.label
    for metric, found in result.indices.items():
        ranked = sorted(found.items(), key=lambda pair: -pair[1].total)
        table(
            Column(label(metric), [f"  {label(name)}" for name, _ in ranked], right=False),
            [
                Column("first", [_cell(each.first, each.first_interval) for _, each in ranked], right=False),
                Column("total", [_cell(each.total, each.total_interval) for _, each in ranked], right=False),
            ],
        )
    say()
    for note in result.notes:
        paragraph(note)


def _cell(index: float, interval: tuple[float, float]) -> str:
    return "-" if math.isnan(index) else f"{index:.3f} ({interval[0]:.3f}-{interval[1]:.3f})"
