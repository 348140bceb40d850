"""A model's outputs, as formulas, the store and `eval` read them."""

from __future__ import annotations

import dataclasses
import re
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from pydantic import BaseModel

from reliopt.errors import InputError, suggest
from reliopt.extension import AnyOutputs, ModelType, Slot, slots
from reliopt.formulas import Formula, Frame, Kind, each, numbers
from reliopt.life import Life

_KINDS = {float: Kind.REAL, int: Kind.WHOLE, bool: Kind.TRUTH, str: Kind.TEXT}
_MOST_MEMBERS = 200
"""A group with more members than this is data for a figure, and is not stored with each design."""


def beside_life(model: str) -> str:
    """The name under which a frame holds the outputs of a reliability model."""
    return f"{model}."


def output_formula(name: str, model: ModelType, path: tuple[str, ...]) -> Formula:
    """`name.output`, or a reliability model's name alone."""
    if model.returns is AnyOutputs and not path:
        path = ("value",)
    slot, label, source = Slot((model.returns,)), name, name
    if model.returns is Life and path:
        if model.life_outputs is None:
            raise InputError(
                f"'{name}' is a life, and has no output '{path[0]}'; write reliability({name}, t) or "
                f"mttf({name})"
            )
        slot, source = Slot((model.life_outputs,)), beside_life(name)
    if model.returns is not Life and not path:
        example = next(iter(slots(slot.group)), "OUTPUT") if slot.group else "OUTPUT"
        raise InputError(f"'{name}' is a model; name one of its outputs, as in {name}.{example}")
    for key in path:
        slot, label = _member_slot(slot, key, label), f"{label}.{key}"
    kinds = [
        Kind.LIFE if Slot((kind,)).subclass(Life) else _KINDS.get(kind, Kind.ANY)
        for kind in slot.alternatives
    ]
    kind = Kind.joined(kinds or [Kind.ANY])

    def run(frame: Frame) -> Any:
        if not path:
            return frame.values[name]
        values = each(lambda result: _member(result, path, name), [frame.values[source]], frame)
        return numbers(values) if kind.numeric else values

    return Formula(kind, run, frozenset({name}), unit=slot.unit or ("h" if kind is Kind.LIFE else None))


def _member_slot(slot: Slot, key: str, label: str) -> Slot:
    if slot.group is not None:
        fields = slots(slot.group)
        if key not in fields and slot.group.model_config.get("extra") != "allow":
            raise InputError(f"'{label}' has no output '{key[:80]}'; {suggest(key, fields)}")
        return fields.get(key, Slot())
    inner = slot.members or slot.items
    if inner is None and Any not in slot.alternatives:
        raise InputError(f"'{label}' is one value, and has no member '{key[:80]}'")
    return inner or Slot()


def _members(value: Any) -> Mapping[str, Any] | None:
    if isinstance(value, BaseModel):
        return dict(value)
    if isinstance(value, Mapping):
        return {str(key): member for key, member in value.items()}
    return None


def _member(value: Any, path: tuple[str, ...], label: str) -> Any:
    for key in path:
        if isinstance(value, BaseModel) and key in type(value).model_fields:
            value = getattr(value, key)
        else:
            is_list = isinstance(value, list | tuple)
            members = (
                {str(index): entry for index, entry in enumerate(value)} if is_list else _members(value) or {}
            )
            if key not in members:
                raise InputError(f"'{label}' has no member '{key}'; {suggest(key, members)}")
            value = members[key]
        label = f"{label}.{key}"
        if value is None:
            raise InputError(f"the model gives no '{label}' for these inputs")
    return value


def flattened(result: Any, name: str, depth: int = 2) -> Iterator[tuple[str, Any]]:
    """The numbers and texts among a result's outputs and their members, by their dotted names."""
    if isinstance(result, float | int | str | np.number | np.bool_):
        yield name, result
    elif isinstance(result, Life):
        yield name, describe_life(result)
    elif depth and (members := _members(result)) is not None and len(members) <= _MOST_MEMBERS:
        for key, member in members.items():
            yield from flattened(member, f"{name}.{key}", depth - 1)


def describe_life(life: Life) -> str:
    text = type(life).__name__ if type(life).__repr__ is object.__repr__ else repr(life)
    text = re.sub(r"\d+\.\d{8,}(e[-+]\d+)?", lambda number: f"{float(number[0]):.7g}", text)
    return text if len(text) <= 200 else text[:199] + "…"


def output_units(group: type[BaseModel], name: str) -> Iterator[tuple[str, str]]:
    for key, slot in slots(group).items():
        if slot.unit:
            yield f"{name}.{key}", slot.unit
        elif (inner := slot.group) is not None and inner is not group:
            yield from output_units(inner, f"{name}.{key}")


def plain(value: Any) -> Any:
    """A result as dicts, lists, numbers and text."""
    if isinstance(value, Life):
        return describe_life(value)
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        return {field.name: plain(getattr(value, field.name)) for field in dataclasses.fields(value)}
    if (members := _members(value)) is not None:
        hidden = type(value).model_fields if isinstance(value, BaseModel) else {}
        return {
            key: plain(entry) for key, entry in members.items() if not (key in hidden and hidden[key].exclude)
        }
    if isinstance(value, list | tuple):
        return [plain(entry) for entry in value]
    return value if value is None or isinstance(value, bool | int | float | str) else repr(value)
