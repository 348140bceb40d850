"""The table of a duty cycle: the hours of each phase, its demand, and the blocks' stress factors."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import reliopt
from reliopt.errors import suggest

_MOST_DEMAND = 10


class Profile(NamedTuple):
    hours: list[float] | None
    stress: dict[str, list[float]]
    """For each block that has a column."""
    demand: list[float] | None


def read_profile(profile: reliopt.Table, names: Sequence[str]) -> Profile:
    """`demand` is the demand, unless a block has that name."""
    hours_column = profile.require("hours")
    columns = {name: header for name in names if (header := profile.find(name)) is not None}
    if hours_column in columns.values():
        raise reliopt.InputError("a block cannot be called 'hours', which is a column of the profile")
    demand = profile.find("demand")
    if demand in columns.values() or (demand is not None and not any(map(_is_number, profile.text(demand)))):
        demand = None
    known = {hours_column, demand, profile.find("phase"), *columns.values()}
    for header in profile.columns:
        # A misspelt column would leave its block at a factor of 1 unseen. Columns of text are notes.
        if header not in known and any(_is_number(cell) for cell in profile.text(header)):
            raise reliopt.InputError(
                f"{profile.name}: the column '{header}' names no block; {suggest(header, [*names, 'demand'])}"
            )
    hours = _not_negative(profile, hours_column, "h")
    if not any(hours):
        raise reliopt.InputError(f"{profile.name}: the profile needs a phase of more than 0 hours")
    stress = {name: _not_negative(profile, header, "") for name, header in columns.items()}
    return Profile(
        hours, stress, None if demand is None else _not_negative(profile, demand, "", _MOST_DEMAND)
    )


def _is_number(cell: str) -> bool:
    return cell.lstrip("+-.,")[:1].isdigit() and not any(letter.isalpha() for letter in cell.replace("e", ""))


def _not_negative(profile: reliopt.Table, header: str, unit: str, most: float = math.inf) -> list[float]:
    values: list[float] = profile.numbers(header, unit).tolist()
    for index, value in enumerate(values):
        if value < 0:
            raise reliopt.InputError(
                f"{profile.place(index)}, column '{header}': found {value:g}, expected a number of at least 0"
            )
        if value > most:
            raise reliopt.InputError(
                f"{profile.place(index)}, column '{header}': found {value:g}, expected a share of the usual "
                f"demand, such as 0.8, and at most {most:g}"
            )
    return values
