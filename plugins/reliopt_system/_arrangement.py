"""What the models that take a `structure` share."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from pydantic import Field, ValidationError

from reliopt.simulation import StructureError

GROUPS: Any = Field(
    default={}, description="Structures with names, for use in `structure` and in each other."
)


def refusal(error: Exception, *keys: str | int) -> ValidationError:
    """For a validator of a whole model to raise, so that the user is shown the place of the input `keys`."""
    return ValidationError.from_exception_data(
        "inputs", [{"type": "value_error", "loc": keys, "input": None, "ctx": {"error": error}}]
    )


@contextmanager
def placing_mistakes() -> Iterator[None]:
    """Lay a mistake in a structure at the key that holds it."""
    try:
        yield
    except StructureError as error:
        keys = ("structure",) if error.group is None else ("groups", error.group)
        raise refusal(error, *keys) from None
