"""Writing to the terminal. Results go to standard output, all else to standard error."""

from __future__ import annotations

import json
import math
import re
from typing import Any

import click

NO_FEASIBLE_DESIGN = 3


def printable(text: str) -> str:
    """Text with its control characters spelt out, so that a user's file cannot steer the terminal."""
    return re.sub(
        r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]", lambda c: ascii(c[0])[1:-1], text
    )


def say(text: str = "") -> None:
    click.echo(printable(text))


def tell(text: str) -> None:
    click.echo(printable(text), err=True)


def say_json(data: Any) -> None:
    """JSON has no NaN or infinity, so they become null."""
    click.echo(json.dumps(_finite(data), indent=2, allow_nan=False))


def _finite(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _finite(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(entry) for entry in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
