"""A model's inputs and outputs in words, for `reliopt models` and the manual alike."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from reliopt.extension._description import Slot, slots
from reliopt.inputs import File, Table
from reliopt.life import Life

_WORDS = {
    float: "number",
    int: "whole number",
    bool: "true or false",
    str: "text",
    Table: "table",
    File: "file",
}
_BOUNDS = {"gt": ">", "ge": ">=", "lt": "<", "le": "<="}


@dataclass(frozen=True)
class Entry:
    """One input or output. The fields of a group, and the columns of a table, follow it as `name.field`."""

    name: str
    takes: str
    unit: str
    default: str
    """'required', 'optional', or the value as a study would give it."""
    description: str


def entries(group: type[BaseModel], prefix: str = "", above: tuple[type, ...] = ()) -> Iterator[Entry]:
    for (name, slot), info in zip(slots(group).items(), group.model_fields.values(), strict=True):
        limits = [
            f"{sign} {getattr(mark, key):,.12g}"
            for mark in info.metadata
            for key, sign in _BOUNDS.items()
            if isinstance(getattr(mark, key, None), int | float)
        ]
        takes = " ".join([_takes(slot), " and ".join(limits)]).strip()
        yield Entry(prefix + name, takes, slot.unit or "", _default(info), info.description or "")
        inner = slot.group or (slot.items or slot.members or Slot()).group
        if inner is not None and inner not in (*above, group):
            yield from entries(inner, f"{prefix}{name}.", (*above, group))


def _takes(slot: Slot) -> str:
    if slot.axes is not None:
        return f"curve of {' and '.join(slot.axes)}"
    words = [_literal(choice) for choice in slot.choices]
    for kind in slot.alternatives:
        one = Slot((kind,))
        if one.subclass(Life):
            words.append("hours or life" if slot.unit else "life")
        elif one.items:
            words.append("table" if one.items.group else f"list of {_takes(one.items)}")
        elif one.members:
            words.append(f"{_takes(one.members)} by name")
        elif not one.choices:
            words.append("group" if one.group else _WORDS.get(kind, "anything" if kind is Any else "object"))
    return " or ".join(dict.fromkeys(words))


def _literal(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return (
        f'"{value}"'
        if isinstance(value, str)
        else f"{value:.12g}"
        if isinstance(value, float)
        else str(value)
    )


def _default(info: FieldInfo) -> str:
    if info.is_required():
        return "required"
    return _literal(info.default) if isinstance(info.default, bool | int | float | str | Life) else "optional"
