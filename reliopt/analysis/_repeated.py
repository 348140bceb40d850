"""Variables and metrics that are repeated over a set, gathered so that a design has one small table."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from reliopt.outline import Outline, split_name


@dataclass(frozen=True)
class Family:
    """One name of the study, with a value for each member of a set."""

    name: str
    label: str
    unit: str
    names: dict[str, str]
    """The name in the results, by member."""


def families(outline: Outline, names: Iterable[str]) -> list[Family]:
    """Those among `names`. Members that differ in their units are left as single names."""
    found: dict[str, dict[str, str]] = {}
    for name in names:
        family, member = split_name(name)
        if member is not None:
            found.setdefault(family, {})[member] = name
    gathered = []
    for family, own in found.items():
        member, name = next(iter(own.items()))
        label = outline.label(name)
        label = family if label == name else label.removesuffix(f" ({member})")
        if len(own) > 1 and len(set(map(outline.unit_of, own.values()))) == 1:
            gathered.append(Family(family, label, outline.unit_of(name), own))
    return gathered


def gather(outline: Outline, names: Iterable[str]) -> tuple[list[str], list[list[Family]]]:
    """The names that stand alone, and a table for each set: its families, which have the same members."""
    names = list(names)
    tables: dict[tuple[str, ...], list[Family]] = {}
    for family in families(outline, names):
        tables.setdefault(tuple(family.names), []).append(family)
    taken = {name for table in tables.values() for family in table for name in family.names.values()}
    return [name for name in names if name not in taken], list(tables.values())
