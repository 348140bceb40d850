"""`reliopt schema`."""

import click

from reliopt.cli._terminal import say_json


@click.command()
def command() -> None:
    """Print the JSON Schema of study files, for an editor."""
    from reliopt.study import json_schema

    say_json(json_schema())
