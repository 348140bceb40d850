"""`reliopt eval`."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import click

from reliopt.cli._options import assignments, json_option, quiet_plugins, seed_option, takes_study
from reliopt.cli._terminal import NO_FEASIBLE_DESIGN, say, say_json

if TYPE_CHECKING:
    from reliopt.outline import Outline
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
        say(study.title)
        _own_section("Design", study.outline, result.design)
        _own_section("Metrics", study.outline, result.metrics)
        for model, outputs in result.models.items():
            rows = [
                (name, value, study.outline.unit(Column.output(f"{model}.{name}")))
                for name, value in _flat(outputs)
            ]
            _section(f"{study.outline.label(model)} ({study.outline.models[model]})", rows)
        say("\nFeasible." if result.feasible else "\nInfeasible:\n  " + "\n  ".join(result.reasons))
    if not result.feasible:
        raise SystemExit(NO_FEASIBLE_DESIGN)


def _flat(outputs: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in outputs.items():
        if isinstance(value, dict):
            yield from _flat(value, f"{prefix}{name}.")
        else:
            yield prefix + name, f"({len(value)} entries; see --json)" if isinstance(value, list) else value


def _own_section(heading: str, outline: Outline, values: Mapping[str, Any]) -> None:
    """Variables or metrics. Those that are repeated over a set have a table."""
    from reliopt.analysis import gather
    from reliopt.cli._summary import print_repeated

    singles, tables = gather(outline, values)
    rows = [(outline.label(name), values[name], outline.unit_of(name)) for name in singles]
    if not _section(heading, rows) and tables:
        say(f"\n{heading}")
    print_repeated(tables, {name: _text(value) for name, value in values.items()})


def _section(heading: str, rows: list[tuple[str, Any, str]]) -> bool:
    """Whether anything in it has a value, and so was printed."""
    rows = [row for row in rows if row[1] is not None and row[1] == row[1]]
    if rows:
        say(f"\n{heading}")
        width = max(len(name) for name, _, _ in rows)
        for name, value, unit in rows:
            say(f"  {name:<{width}}  {_text(value)} {unit}".rstrip())
    return bool(rows)


def _text(value: Any) -> str:
    return (
        "-"
        if value is None or value != value
        else f"{value:.10g}"
        if isinstance(value, float)
        else str(value)
    )
