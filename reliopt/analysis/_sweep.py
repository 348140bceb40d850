"""The best design as one constant changes, and the break-even points at which it gives way to another."""

from __future__ import annotations

import math
import re
import tempfile
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from reliopt.analysis._designs import Designs
from reliopt.analysis._pick import NoSuchDesign, pick
from reliopt.analysis._questions import Questions
from reliopt.errors import InputError, gist, redirect_warnings, warn
from reliopt.evaluation import plain
from reliopt.inputs import parse_quantity
from reliopt.outline import Outline, split_name
from reliopt.runs import Progress
from reliopt.store import Run
from reliopt.study import Study
from reliopt.units import split_quantity

POINTS = 21
"""Of a range. A design that is best only between two of them is found if they differ."""
MAX_VALUES = 200
_PRECISION = 0.0005
"""Of the range. A switch is put in the middle of an interval that is twice as wide at most."""
_MOST_RUNS = 600

Row = dict[str, Any]


@dataclass(frozen=True)
class SweepPoint:
    value: Any
    row: Row | None
    """As `pick` gives it; None if no design meets the limits."""
    goal: float | None


@dataclass(frozen=True)
class Switch:
    at: Any
    before: Row | None
    after: Row | None


@dataclass(frozen=True)
class Sweep:
    points: list[SweepPoint]
    switches: list[Switch]
    """Where a variable that is not real changes its value."""
    name: str
    unit: str
    goal: str
    sense: str
    where: list[str]
    outline: Outline
    notes: list[str]
    """What to know before relying on it."""

    def as_json(self) -> dict[str, Any]:
        return {
            "points": [{"value": point.value, "row": point.row} for point in self.points],
            "switches": [{"at": each.at, "from": each.before, "to": each.after} for each in self.switches],
        }


def sweep(
    study: Study,
    name: str,
    values: str | Sequence[Any],
    where: Sequence[str],
    lowest: str | None,
    highest: str | None,
    search: Callable[[Study, Path], Run],
    progress: Progress | None,
) -> Sweep:
    """`values` is 'LOW:HIGH', 'a,b,c' or a list. `search` runs a study in a folder."""
    if (lowest is None) == (highest is None):
        raise InputError("say what is to be least or greatest, with one of --min NAME and --max NAME")
    listed, unit, is_range = _read_values(study, name, values)
    is_numeric = not any(isinstance(value, str | bool) for value in listed)
    sweeper = _Sweeper(study, name, unit, where, lowest, highest, search)
    if is_numeric:
        sweeper.find_whether_whole(listed)
    if is_range:
        listed = _spaced(listed[0], listed[1], sweeper.is_whole)
    elif is_numeric:
        listed = sorted(set(listed))
    points = []
    for value in listed:
        points.append(sweeper.best(value))
        (progress or (lambda *_: None))("Sweeping", len(points), len(listed))
    switches = []
    for before, after in pairwise(points):
        if is_numeric:
            switches += sweeper.switches(before, after, 2 * _PRECISION * (listed[-1] - listed[0]))
        elif sweeper.choices(before) != sweeper.choices(after):
            switches.append(Switch(after.value, before.row, after.row))
    if sweeper.miss is not None and not any(point.row for point in points):
        raise NoSuchDesign(f"at no value of {name}: {sweeper.miss}")
    for message in sweeper.warnings.values():
        warn(message)
    goal, sense = (lowest, "min") if lowest is not None else (highest or "", "max")
    return Sweep(
        points, switches, name, unit, goal, sense, list(where), study.outline, list(sweeper.notes.values())
    )


def _read_values(study: Study, name: str, values: str | Sequence[Any]) -> tuple[list[Any], str, bool]:
    """The values, in the unit that the study gives the name unless they have one; and whether they are two
    ends.
    """
    outline, is_range = (
        study.outline,
        isinstance(values, str) and values.count(":") == 1 and "," not in values,
    )
    typed = re.split("[:]" if is_range else "[,]", values) if isinstance(values, str) else list(values)
    typed = [each.strip() if isinstance(each, str) else plain(each) for each in typed]
    if not 2 <= len(typed) <= MAX_VALUES or "" in typed:
        raise InputError(f"{name}: expected LOW:HIGH, or from 2 to {MAX_VALUES} values as a,b,c")
    own = outline.constants.get(name)
    quantities = [
        split_quantity(each) if isinstance(each, str) and " " in each else None for each in (*typed, own)
    ]
    unit = next((each[1] for each in quantities if each), outline.unit_of(name))
    is_text = isinstance(own, str) and not quantities[-1]
    is_text = is_text or any(each.name == name and not each.numeric for each in outline.variables)
    numbers = []
    for each, quantity in zip(typed, quantities, strict=False):
        with suppress(TypeError, ValueError):
            number = parse_quantity(each, unit) if quantity else float(each)
            numbers += [int(number) if number.is_integer() else number] if math.isfinite(number) else []
    if is_range and (is_text or len(numbers) < 2 or numbers[0] >= numbers[1]):
        raise InputError(
            f"{name}: found '{values}', expected two numbers LOW:HIGH, the lower first; or a list a,b,c"
        )
    return (typed, "", False) if is_text or len(numbers) < len(typed) else (numbers, unit, is_range)


def _spaced(low: float, high: float, is_whole: bool) -> list[Any]:
    values = [float(f"{value:.12g}") for value in np.linspace(low, high, POINTS).tolist()]
    return sorted({round(value) for value in values}) if is_whole else values


class _Sweeper:
    """Runs the study at one value after another."""

    def __init__(
        self,
        study: Study,
        name: str,
        unit: str,
        where: Sequence[str],
        lowest: str | None,
        highest: str | None,
        search: Callable[[Study, Path], Run],
    ) -> None:
        self._study, self._name, self._unit, self._search = study, name, unit, search
        self._question = where, lowest, highest
        self._runs, self.is_whole = 0, False
        self.notes: dict[str, str] = {}
        self.warnings: dict[str, str] = {}
        self.miss: NoSuchDesign | None = None

    def _at(self, value: Any) -> Study:
        # A constant that is text such as "2 yr" has its unit only in that text.
        is_bare = self._unit == self._study.outline.unit_of(self._name) and self._is_declared
        return self._study.with_settings(
            {self._name: value if is_bare or not self._unit else f"{value!r} {self._unit}"}
        )

    @property
    def _is_declared(self) -> bool:
        """Whether the study gives the name a unit of its own, which a bare number then has."""
        declared = self._study.document.get("constants", {}).get(split_name(self._name)[0], {"unit": ""})
        return isinstance(declared, dict) and "unit" in declared

    def find_whether_whole(self, values: Sequence[Any]) -> None:
        """A count is refused, or makes designs fail, unless it is whole."""
        if all(isinstance(value, int) for value in values):
            with redirect_warnings(lambda message: None):
                failed = []
                for value in (min(values) + 0.5, min(values)):
                    try:
                        with tempfile.TemporaryDirectory() as folder:
                            failed.append(self._search(self._at(value), Path(folder)).summary["failed"])
                    except InputError:
                        failed.append(math.inf)
                    if not failed[0]:
                        return
            self.is_whole = failed[0] > failed[1]

    def best(self, value: Any) -> SweepPoint:
        self._runs += 1
        where, lowest, highest = self._question
        with (
            redirect_warnings(lambda message: self._hear(self.warnings, message)),
            tempfile.TemporaryDirectory() as folder,
        ):
            try:
                run = self._search(self._at(value), Path(folder))
            except InputError as error:
                raise InputError(
                    *(
                        f"with {self._name}={value}: {each}".partition("\nIf the cause")[0]
                        for each in error.problems
                    )
                ) from None
            if not run.summary["proven"]:
                self._hear(
                    self.notes,
                    "The best design at each value comes from a search or a sample, so a switch may be "
                    "noise.",
                )
            try:
                chosen = pick(run, where, lowest, highest)
            except NoSuchDesign as miss:
                self.miss = miss
                return SweepPoint(value, None, None)
            goal = Questions(run, Designs(run)).numbers(lowest or highest or "")[chosen.index]
        for note in chosen.notes:
            self._hear(self.notes, note)
        return SweepPoint(value, chosen.row, float(goal))

    def _hear(self, heard: dict[str, str], message: str) -> None:
        heard.setdefault(gist(message), message)

    def choices(self, point: SweepPoint) -> list[Any] | None:
        variables = (
            each.name
            for each in self._study.outline.variables
            if each.kind != "real" and each.name != self._name
        )
        return point.row and [point.row.get(name) for name in variables]  # type: ignore[return-value]

    def switches(self, before: SweepPoint, after: SweepPoint, width: float) -> list[Switch]:
        """By halving, which also finds the designs that are best only in between."""
        if self.choices(before) == self.choices(after):
            return []
        middle = float(f"{(before.value + after.value) / 2:.12g}")
        if self.is_whole:
            if after.value - before.value == 1:
                return [Switch(after.value, before.row, after.row)]
            middle = int(middle)
        if self._runs >= _MOST_RUNS:
            self._hear(
                self.notes,
                f"The best design changes so often that after {_MOST_RUNS} runs the later switches were "
                "left rough.",
            )
        if after.value - before.value <= width or self._runs >= _MOST_RUNS:
            return [Switch(middle, before.row, after.row)]
        between = self.best(middle)
        return [*self.switches(before, between, width), *self.switches(between, after, width)]
