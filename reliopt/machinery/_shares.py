"""Shares of a duty, which users give as fractions or as percentages."""

from __future__ import annotations

import math
from collections.abc import Collection
from typing import Annotated

from pydantic import BeforeValidator, Field

from reliopt.errors import InputError

_ROUNDING = 0.005  # eight shares typed to three decimals may miss their sum by 0.004


def _without_rounding_error(share: object) -> object:
    """A remainder such as 1 - 0.8 - 0.2 comes out a hair below zero."""
    return 0.0 if isinstance(share, float) and -1e-12 < share < 0 else share


Share = Annotated[float, Field(ge=0), BeforeValidator(_without_rounding_error)]


def fractions(shares: Collection[float], what: str) -> list[float]:
    """Shares that add up to 1 or to 100, as fractions. `what` names them in the error."""
    total = math.fsum(shares)
    if min(abs(total - 1), abs(total / 100 - 1)) > _ROUNDING:
        raise InputError(f"{what} add up to {total:g}; they must add up to 1, or to 100 as percentages")
    return [share / total for share in shares]
