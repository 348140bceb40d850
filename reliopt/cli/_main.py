"""The group of commands, ours and plugins', and how an error reaches the user."""

from __future__ import annotations

import importlib
import io
import sys
from functools import cache
from typing import TYPE_CHECKING, Any

import click

from reliopt._version import __version__
from reliopt.cli._terminal import tell
from reliopt.errors import InputError, RelioptError, RunError, explain, nearest, redirect_warnings

if TYPE_CHECKING:
    from importlib.metadata import EntryPoint

COMMANDS = (
    "run",
    "eval",
    "check",
    "pick",
    "decide",
    "sweep",
    "report",
    "export",
    "sensitivity",
    "models",
    "plugins",
    "new",
    "schema",
)
INTERRUPTED = 130
_MOST_PROBLEMS = 100


@cache
def plugin_commands() -> list[EntryPoint]:
    """The commands that plugins offer, ours first: of two with one name, the first has it."""
    from importlib import metadata

    points = metadata.entry_points(group="reliopt.commands")
    return sorted(points, key=lambda point: (provider(point) != "reliopt-design", point.name, point.value))


def provider(point: EntryPoint) -> str:
    return point.dist.name if point.dist else point.value


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(dict.fromkeys([*COMMANDS, *(point.name for point in plugin_commands())]))

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name in COMMANDS:
            command: click.Command = importlib.import_module(f"reliopt.cli._{cmd_name}").command
            return command
        point = next((point for point in plugin_commands() if point.name == cmd_name), None)
        if point is None:
            if not ctx.resilient_parsing and (meant := nearest(cmd_name, self.list_commands(ctx))):
                ctx.fail(f"No such command '{cmd_name}'. Did you mean '{meant}'?")
            return None
        try:
            command = point.load()
            if not isinstance(command, click.Command):
                raise TypeError(f"{point.value} is not a click command")
        except Exception as error:
            raise RunError(
                f"the command '{cmd_name}' of {provider(point)} cannot be used: {explain(error)}"
            ) from None
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        own = [(name, self.get_command(ctx, name)) for name in COMMANDS]
        with formatter.section("Commands"):
            formatter.write_dl([(name, command.get_short_help_str(64)) for name, command in own if command])
        # Listed by name alone, so that no plugin is imported.
        names = [name for name in self.list_commands(ctx) if name not in COMMANDS]
        if names:
            with formatter.section("Commands from plugins"):
                formatter.write_dl([(name, f"See 'reliopt {name} --help'.") for name in names])

    def invoke(self, ctx: click.Context) -> Any:
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(errors="replace")
        shown: set[str] = set()

        def show(message: str) -> None:
            if message not in shown:
                shown.add(message)
                tell(f"warning: {message}")

        try:
            with redirect_warnings(show):
                return super().invoke(ctx)
        except RelioptError as error:
            problems = error.problems if isinstance(error, InputError) else (str(error),)
            for problem in problems[:_MOST_PROBLEMS]:
                tell(f"error: {problem}")
            if len(problems) > _MOST_PROBLEMS:
                tell(f"and {len(problems) - _MOST_PROBLEMS:,} more errors")
            ctx.exit(error.exit_status)
        except KeyboardInterrupt:
            tell("Interrupted.")
            ctx.exit(INTERRUPTED)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="reliopt")
def main() -> None:
    """The best trade-offs between cost, reliability and availability, from a study file.

    Start with `reliopt new study my-study`, then `reliopt run my-study`.
    """
