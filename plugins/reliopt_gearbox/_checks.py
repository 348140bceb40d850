"""Checks that the tables of a gearbox share."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable

from reliopt.errors import suggest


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
