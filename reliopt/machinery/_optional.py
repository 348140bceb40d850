"""Inputs that may be left out, in models whose checks ask which ones were given."""

from __future__ import annotations

from typing import Any

from pydantic import BeforeValidator

from reliopt.inputs import quantity


def optional(unit: str, description: str, **limits: Any) -> Any:
    """Declare a quantity that is None if it is left out, but that cannot be given as None.

    While a study is checked, None stands in for another model's output. Refusing it keeps a check across
    fields from taking that input for a missing one.
    """
    info = quantity(unit, default=None, description=description, **limits)
    info.metadata.append(BeforeValidator(_refuse_none))
    return info


def _refuse_none(value: Any) -> Any:
    if value is None:
        raise ValueError("found None, expected a number; to give none, leave the input out")
    return value
