"""`reliopt models`."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator
from typing import TYPE_CHECKING

import click

from reliopt.cli._options import plugin_option, quiet_plugins
from reliopt.cli._terminal import say

if TYPE_CHECKING:
    from reliopt.extension import Entry, ModelType


@click.command()
@click.argument("name", required=False)
@plugin_option
@click.option("--markdown", is_flag=True, help="Print the whole reference as Markdown.")
def command(name: str | None, plugins: tuple[str, ...], markdown: bool) -> None:
    """List the models, or show one's inputs and outputs.

    NAME is a model, such as lcc.renewal, or a plugin. Any other word lists the models that mention it.
    """
    from reliopt import api

    with quiet_plugins():
        models = api.models(name, plugins=plugins)
    if markdown:
        say(f"# Model reference: {name}\n" if name else "# Model reference\n")
        say(
            "Made from the models' own declarations by `reliopt models "
            f"{f'{name} ' if name else ''}--markdown`."
        )
        say("A field of a group, or a column of a table, is listed as `input.field`.")
        say("\n".join(line for model in models.values() for line in _markdown(model)))
    elif any(name in (key, key.rpartition(".")[0]) for key in models):
        say("\n\n".join("\n".join(_page(model)) for model in models.values()))
    else:
        width = max(map(len, models), default=0) + 2
        for model in models.values():
            summary = " ".join(model.description.partition("\n\n")[0].split()) or model.kind
            say(
                textwrap.fill(
                    summary, 80, initial_indent=model.name.ljust(width), subsequent_indent=" " * width
                )
            )
        say("\nFor inputs, units, defaults and outputs: reliopt models NAME")


def _kind(model: ModelType) -> str:
    traits = {"samples": model.samples, "needs --allow-commands": model.model.runs_commands}
    return ", ".join([model.kind, *(trait for trait, holds in traits.items() if holds)])


def _outputs(model: ModelType) -> tuple[list[Entry], str]:
    """The declared outputs, and a sentence on any others."""
    from reliopt.extension import Outputs, entries

    if not issubclass(model.returns, Outputs):
        beside = list(entries(model.life_outputs)) if model.life_outputs else []
        return beside, "It gives a life: use its name in reliability(), mttf(), or as an input."
    is_open = model.returns.model_config.get("extra") == "allow"
    return list(entries(model.returns)), "It may give outputs of any name." if is_open else ""


def _page(model: ModelType) -> Iterator[str]:
    from reliopt.extension import entries

    def lines(entry: Entry, facts: str) -> Iterator[str]:
        label = f"{entry.name} [{entry.unit}]" if entry.unit else entry.name
        yield textwrap.fill(f"{label}: {facts}", 80, initial_indent="  ", subsequent_indent="    ")
        yield from textwrap.wrap(entry.description, 80, initial_indent=" " * 6, subsequent_indent=" " * 6)

    yield f"{model.name} ({_kind(model)})"
    for paragraph in model.description.split("\n\n"):
        yield "\n" + textwrap.fill(" ".join(paragraph.split()), 80)
    yield "\nInputs"
    for entry in entries(model.model):
        default = entry.default if entry.default in ("required", "optional") else f"default {entry.default}"
        yield from lines(entry, f"{entry.takes}; {default}")
    yield "\nOutputs"
    outputs, others = _outputs(model)
    for entry in outputs:
        yield from lines(entry, entry.takes)
    if others:
        yield f"  {others}"


def _markdown(model: ModelType) -> Iterator[str]:
    from reliopt.extension import entries

    def row(*cells: str) -> str:
        return "| " + " | ".join(cell.replace("|", r"\|").replace("*", r"\*") for cell in cells) + " |"

    yield f"\n## {model.name}\n\n*{_kind(model).capitalize()}.* {model.description}\n"
    yield "| input | takes | unit | default | meaning |\n|---|---|---|---|---|"
    for entry in entries(model.model):
        yield row(f"`{entry.name}`", entry.takes, entry.unit, entry.default, entry.description)
    outputs, others = _outputs(model)
    if outputs:
        yield "\n| output | gives | unit | meaning |\n|---|---|---|---|"
    for entry in outputs:
        yield row(f"`{entry.name}`", entry.takes, entry.unit, entry.description)
    if others:
        yield f"\n{others}"
