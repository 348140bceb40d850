"""A name of a study as it was written, before it is read: one for each member, if it has `for`."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from reliopt.errors import InputError
from reliopt.evaluation import Place
from reliopt.outline import Variable
from reliopt.study._sets import Member


@dataclass(frozen=True)
class Declaration:
    section: str
    name: str
    value: Any
    place: Place
    member: Member | None = None
    setting: Any = None
    """What --set gives it."""

    def label(self, typed: str) -> str:
        return f"{typed} ({self.member.text})" if typed and self.member else typed

    def pinned(self, variable: Variable) -> float:
        """The entry at which --set holds a variable."""
        try:
            return variable.position(self.setting)
        except InputError as error:
            raise InputError(f"it cannot be set to that: {error}") from None


def by_name(values: Mapping[str, Any], members: Callable[[str], Sequence[str] | None]) -> dict[str, Any]:
    """Values that a user gives, with one for each member of a repeated name.

    `members` lists those of a name. Its value may be one for all, a list in their order, or a table by
    member.
    """
    spread: dict[str, Any] = {}
    single: dict[str, Any] = {}
    for name, value in values.items():
        own = members(name)
        if not own:
            single[re.sub(r"""\[\s*(["']?)(.*?)\1\s*\]$""", r"[\2]", str(name))] = value
        elif isinstance(value, Mapping):
            spread |= {f"{name}[{member}]": each for member, each in value.items()}
        elif not isinstance(value, list | tuple):
            spread |= {f"{name}[{member}]": value for member in own}
        elif len(value) == len(own):
            spread |= {f"{name}[{member}]": each for member, each in zip(own, value, strict=True)}
        else:
            raise InputError(
                f"{name}: found {len(value)} values, expected one for each of its {len(own)} members"
            )
    return spread | single
