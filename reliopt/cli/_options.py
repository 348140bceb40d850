"""The arguments and options that several commands share."""

from __future__ import annotations

import functools
import gc
import importlib
import sys
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager, redirect_stdout
from typing import Any

import click

from reliopt.errors import InputError

plugin_option = click.option(
    "--plugin", "plugins", metavar="FILE.py", multiple=True, help="Load a plugin from a Python file."
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON.")
report_option = click.option("--report", metavar="FILE.html", help="Also write a page to send on.")
seed_option = click.option("--seed", type=int, metavar="N", help="In place of the study's seed.")


def assignments(pairs: Iterable[str]) -> dict[str, str]:
    values: dict[str, str] = {}
    for pair in pairs:
        name, equals, value = (part.strip() for part in pair.partition("="))
        if not (name and equals):
            raise InputError(f"found '{pair}', expected NAME=VALUE")
        if values.setdefault(name, value) != value:
            raise InputError(f"'{name}' is given twice, as {values[name]} and as {value}")
    return values


def takes_question(command: Callable[..., None]) -> Callable[..., None]:
    """Add --where, --min and --max; the command gets them as `where`, `lowest` and `highest`."""

    @click.option("--where", metavar="FORMULA", multiple=True, help='A limit, such as "reliability >= 0.99".')
    @click.option("--min", "lowest", metavar="NAME", multiple=True, help="Take the design lowest in this.")
    @click.option("--max", "highest", metavar="NAME", multiple=True, help="Take the design highest in this.")
    @functools.wraps(command)
    def ask(lowest: tuple[str, ...], highest: tuple[str, ...], **rest: Any) -> None:
        if len(lowest + highest) > 1:
            raise InputError("give one --min or --max; set a limit on the others with --where")
        command(lowest=next(iter(lowest), None), highest=next(iter(highest), None), **rest)

    return ask


def quiet_plugins() -> AbstractContextManager[Any]:
    """What a plugin prints is no result, and must not end up in ours."""
    return redirect_stdout(sys.stderr)


@functools.cache
def _import_the_core() -> None:
    """Modules last as long as the process. Keeping the garbage collector off them saves a tenth of a second.

    This comes before any plugin is loaded, whose objects must still be finalised at the end.
    """
    was_collecting = gc.isenabled()
    gc.disable()
    try:
        importlib.import_module("reliopt.api")
        gc.freeze()
    finally:
        if was_collecting:
            gc.enable()


def takes_study(command: Callable[..., None]) -> Callable[..., None]:
    """Add STUDY and the options for loading it; the command gets the loaded study as `study`."""

    @click.argument("path", metavar="STUDY")
    @click.option(
        "--set", "settings", metavar="NAME=VALUE", multiple=True, help="Change a constant, or fix a variable."
    )
    @plugin_option
    @click.option("--allow-commands", is_flag=True, help="Let the study run external programs.")
    @functools.wraps(command)
    def load(
        path: str, settings: tuple[str, ...], plugins: tuple[str, ...], allow_commands: bool, **rest: Any
    ) -> None:
        _import_the_core()
        from reliopt.study import load_study

        with quiet_plugins():
            study = load_study(
                path, set=assignments(settings), plugins=plugins, allow_commands=allow_commands
            )
        command(study=study, **rest)

    return load
