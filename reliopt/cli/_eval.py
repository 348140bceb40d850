"""`reliopt eval`."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import click

from reliopt.cli._options import assignments, json_option, quiet_plugins, seed_option, takes_study
from reliopt.cli._terminal import NO_FEASIBLE_DESIGN, say, say_json

if TYPE_CHECKING:
    from reliopt.study import Study


@click.command()
@takes_study
@click.argument("values", metavar="[NAME=VALUE]...", nargs=-1)
@click.option("--design", metavar="NAME", help="Start from this named design.")
@seed_option
@json_option
def command(
    study: Study, values: tuple[str, ...], design: str | None, seed: int | None, as_json: bool
) -> None:
    """Evaluate one design.

    Give a value for each variable, and for any constant that is to change.
    """
    from reliopt.outline import Column

    with quiet_plugins():
        result = study.evaluate_design(assignments(values), seed, design)
    if as_json:
        say_json({key: value for key, value in asdict(result).items() if key != "reasons" or value})
    else:
        units = {metric.name: metric.unit for metric in study.outline.metrics}
        say(study.title)
        _section(
            "Design", [(name, value, study.outline.unit_of(name)) for name, value in result.design.items()]
        )
        _section("Metrics", [(name, value, units[name]) for name, value in result.metrics.items()])
        for model, outputs in result.models.items():
            rows = [
                (name, value, study.outline.unit(Column.output(f"{model}.{name}")))
                for name, value in _flat(outputs)
            ]
            _section(f"{model} ({study.outline.models[model]})", rows)
        say("\nFeasible." if result.feasible else "\nInfeasible:\n  " + "\n  ".join(result.reasons))
    if not result.feasible:
        raise SystemExit(NO_FEASIBLE_DESIGN)


def _flat(outputs: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in outputs.items():
        if isinstance(value, dict):
            yield from _flat(value, f"{prefix}{name}.")
        else:
            yield prefix + name, f"({len(value)} entries; see --json)" if isinstance(value, list) else value


def _section(heading: str, rows: list[tuple[str, Any, str]]) -> None:
    rows = [row for row in rows if row[1] is not None and row[1] == row[1]]  # only what has a value
    if rows:
        say(f"\n{heading}")
        width = max(len(name) for name, _, _ in rows)
        for name, value, unit in rows:
            say(
                f"  {name:<{width}}  {f'{value:.10g}' if isinstance(value, float) else value} {unit}".rstrip()
            )
