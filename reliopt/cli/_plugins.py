"""`reliopt plugins`."""

from __future__ import annotations

import textwrap

import click

from reliopt.cli._main import COMMANDS, plugin_commands, provider
from reliopt.cli._options import plugin_option, quiet_plugins
from reliopt.cli._terminal import say
from reliopt.errors import warn


@click.command()
@plugin_option
def command(plugins: tuple[str, ...]) -> None:
    """List the plugins, and what each supplies."""
    from reliopt import api

    with quiet_plugins():
        found = api.plugins(plugins)
    for plugin in found:
        say(f"{plugin.name} ({plugin.origin} {plugin.version})")
        for label, names in (
            ("cannot be used", [plugin.error] if plugin.error else []),
            ("models", [model.name for model in plugin.models.values()]),
            ("search methods", list(plugin.methods)),
        ):
            if names:
                say(
                    textwrap.fill(
                        ", ".join(names), 80, initial_indent=f"  {label}: ", subsequent_indent="    "
                    )
                )
    owners = dict.fromkeys(COMMANDS, "reliopt itself")
    for point in plugin_commands():
        if point.name in owners:
            warn(
                f"the command '{point.name}' of {provider(point)} is not used: "
                f"its name is already taken by {owners[point.name]}"
            )
        else:
            owners[point.name] = provider(point)
            say(f"command: reliopt {point.name} ({provider(point)})")
