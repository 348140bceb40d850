"""A model's inputs as a tree, from which each design's inputs are built.

The loader makes the tree once. Only its `Computed` leaves differ between designs.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from reliopt.errors import InputError
from reliopt.evaluation._places import Keys, Place
from reliopt.formulas import Coded, Formula, Frame, Value, item
from reliopt.inputs import Table

Values = dict["Computed", Value]


@dataclass(eq=False)
class Part:
    """An input, or a part of one."""

    place: Place

    def leaves(self) -> Iterator[Computed]:
        """Every formula in it that differs between designs."""
        yield from ()

    def collect(self, frame: Frame, values: Values) -> None:
        """Run its formulas on a batch."""
        for leaf in self.leaves():
            leaf.collect(frame, values)

    def build(self, values: Values, row: int, key: list[Any]) -> Any:
        """One design's value. What tells it from another design's is added to `key`."""
        raise NotImplementedError

    def locate(self, keys: Keys, values: Values, row: int) -> Part:
        """The part that pydantic means by `keys`."""
        return self

    def named(self, name: str) -> Iterator[tuple[str, Part]]:
        """The parts that have a dotted name."""
        yield name, self


@dataclass(eq=False)
class Fixed(Part):
    """The same for every design."""

    value: Any
    unit: str | None = field(default=None, kw_only=True)

    def build(self, values: Values, row: int, key: list[Any]) -> Any:
        return self.value


@dataclass(eq=False)
class Unknown(Part):
    """A stand-in for an input that is broken, so that the others can still be checked."""

    def build(self, values: Values, row: int, key: list[Any]) -> Any:
        return None


@dataclass(eq=False)
class TableRows(Fixed):
    """The rows of a table file that holds no formula."""

    table: Table

    def locate(self, keys: Keys, values: Values, row: int) -> Part:
        if not keys or not isinstance(keys[0], int):
            return self
        return Fixed(Place(self.table.place(keys[0]), keys=keys[1:2]), None)


@dataclass(eq=False)
class Computed(Part):
    """A formula."""

    formula: Formula
    unit: str | None = None

    def leaves(self) -> Iterator[Computed]:
        yield self

    def collect(self, frame: Frame, values: Values) -> None:
        values[self] = self.formula.run(frame)

    def build(self, values: Values, row: int, key: list[Any]) -> Any:
        if self not in values:
            return None
        value = item(values[self], row, self.formula.kind)
        key.append(value)
        return str(value) if isinstance(value, str) else value


@dataclass(eq=False)
class Branch(Part):
    """A table of keys, or a list."""

    children: Mapping[Any, Part]
    is_list: bool = False
    built: Any = None
    """The finished value, if nothing in it differs between designs."""

    def leaves(self) -> Iterator[Computed]:
        for child in self._varying():
            yield from child.leaves()

    def collect(self, frame: Frame, values: Values) -> None:
        for child in self._varying():
            child.collect(frame, values)

    def _varying(self) -> Sequence[Part]:
        return () if self.built is not None else list(self.children.values())

    def build(self, values: Values, row: int, key: list[Any]) -> Any:
        if self.built is not None:
            return self.built
        built = {name: child.build(values, row, key) for name, child in self.children.items()}
        return list(built.values()) if self.is_list else built

    def locate(self, keys: Keys, values: Values, row: int) -> Part:
        # Among the keys, pydantic also names the members of a union that it tried.
        for depth, key in enumerate(keys):
            if key in self.children:
                return self.children[key].locate(keys[depth + 1 :], values, row)
        return self

    def named(self, name: str) -> Iterator[tuple[str, Part]]:
        for key, child in self.children.items():
            yield from child.named(f"{name}.{key + 1 if self.is_list else key}")


@dataclass(eq=False)
class Picked(Part):
    """One of several files, all loaded beforehand, whose path a formula gives."""

    path: Computed
    files: Mapping[tuple[str, str | None], Part]

    @staticmethod
    def identity(path: str) -> tuple[str, str | None]:
        return str(path), getattr(path, "folder", None)

    def leaves(self) -> Iterator[Computed]:
        yield self.path
        for part in self.files.values():
            yield from part.leaves()

    def collect(self, frame: Frame, values: Values) -> None:
        self.path.collect(frame, values)
        paths = values[self.path]
        assert isinstance(paths, Coded)
        for identity, part in self.files.items():
            if next(part.leaves(), None) is not None:
                chosen = np.array([self.identity(path) == identity for path in paths.values])[paths.index]
                part.collect(frame.only(chosen), values)

    def _chosen(self, values: Values, row: int) -> Part:
        return self.files[self.identity(item(values[self.path], row))] if self.path in values else self.path

    def build(self, values: Values, row: int, key: list[Any]) -> Any:
        chosen = self._chosen(values, row)
        key.append(chosen)
        return chosen.build(values, row, key)

    def locate(self, keys: Keys, values: Values, row: int) -> Part:
        return self._chosen(values, row).locate(keys, values, row)

    def named(self, name: str) -> Iterator[tuple[str, Part]]:
        yield name, self.path


@dataclass(eq=False)
class CurveFormula(Part):
    """A formula in a curve's axes, and perhaps in the study's names: the model gets it as a function."""

    formula: Formula
    outer: Mapping[str, Computed] = field(default_factory=dict)

    def leaves(self) -> Iterator[Computed]:
        yield from self.outer.values()

    def build(self, values: Values, row: int, key: list[Any]) -> Any:
        given = {name: Formula.of(leaf.build(values, row, key)) for name, leaf in self.outer.items()}

        def curve(**axes: Any) -> Any:
            arrays = np.broadcast_arrays(*(np.asarray(axis, dtype=float) for axis in axes.values()))
            frame = Frame(np.ones(arrays[0].size, dtype=bool))
            frame.values.update({name: formula.run(frame) for name, formula in given.items()})
            frame.values.update({name: array.flatten() for name, array in zip(axes, arrays, strict=True)})
            with np.errstate(all="ignore"):
                result = np.broadcast_to(self.formula.run(frame), arrays[0].size)
            if frame.faults:
                raise InputError(f"{self.place}: {next(iter(frame.faults.values()))}")
            return result.reshape(arrays[0].shape).copy()

        return curve
