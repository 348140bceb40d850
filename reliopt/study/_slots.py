"""What a model's input takes, judged by its declared type."""

from __future__ import annotations

from typing import Any

from pydantic import BaseModel

from reliopt.extension import Slot
from reliopt.formulas import Kind
from reliopt.inputs import File, Table
from reliopt.life import Life


def takes_table(slot: Slot) -> bool:
    return bool(slot.subclass(Table) or (slot.items and slot.items.group))


def is_path(value: Any, slot: Slot) -> bool:
    takes_text = slot.subclass(str) or value in [choice for choice in slot.choices if isinstance(choice, str)]
    takes_file = takes_table(slot) or slot.subclass(File) or slot.group or slot.axes is not None
    takes_quantity = slot.unit is not None and isinstance(value, str) and value.strip()[:1].isdigit()
    return isinstance(value, str) and bool(takes_file) and not takes_text and not takes_quantity


def is_resolved(slot: Slot) -> bool:
    """Whether a cell for this slot is more than its own text."""
    return bool(slot.subclass(Life)) or is_path("", slot)


def only_group(slot: Slot) -> type[BaseModel] | None:
    groups = [kind for kind in slot.alternatives if Slot((kind,)).group or Slot((kind,)).members]
    return slot.group if len(groups) == 1 else None


def is_numeric(slot: Slot) -> bool:
    kinds = [kind for kind in slot.alternatives if kind in (int, float)]
    numbered = bool(slot.choices) and not any(isinstance(choice, str) for choice in slot.choices)
    return bool(kinds or numbered) and str not in slot.alternatives


def wanted(slot: Slot) -> Kind | None:
    if slot.subclass(Life):
        return Kind.LIFE
    if is_numeric(slot):
        return Kind.REAL
    return Kind.TEXT if slot.alternatives == (str,) or slot.choices or is_path("", slot) else None
