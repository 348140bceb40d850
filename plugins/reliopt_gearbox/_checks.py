"""Checks that the tables of a gearbox share."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Collection, Iterable
from typing import Annotated

from pydantic import BeforeValidator, Field

from reliopt.errors import suggest

_ROUNDING = 0.005  # eight shares typed to three decimals may miss their sum by 0.004


def _without_rounding_error(share: object) -> object:
    """A remainder such as 1 - 0.8 - 0.2 comes out a hair below zero."""
    return 0.0 if isinstance(share, float) and -1e-12 < share < 0 else share


Share = Annotated[float, Field(ge=0), BeforeValidator(_without_rounding_error)]


def fractions(shares: Collection[float], what: str) -> list[float]:
    """Shares that add up to 1 or to 100, as fractions."""
    total = math.fsum(shares)
    if min(abs(total - 1), abs(total / 100 - 1)) > _ROUNDING:
        raise ValueError(f"{what} add up to {total:g}; they must add up to 1, or to 100 as percentages")
    return [share / total for share in shares]


def require_distinct(names: Iterable[str], where: str) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise ValueError(f"{where}: '{name}' is listed {count} times")


def require_known(name: str, known: Collection[str], kind: str, where: str) -> None:
    if name not in known:
        raise ValueError(f"{where}: there is no {kind} '{name}'; {suggest(name, known)}")


def require_band(stress_10: float, stress_90: float, where: str = "") -> None:
    if stress_10 >= stress_90:
        raise ValueError(
            f"{where}stress_10 ({stress_10:g}) must be below stress_90 ({stress_90:g}): "
            "the higher the stress, the more gears fail"
        )
