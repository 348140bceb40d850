"""A separable study as independent subsystems, and what each option of each adds to every objective and
limit.

The variables that meet in a term make one subsystem. `search/_proven.py` then chooses an option for each.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from reliopt.errors import redirect_warnings
from reliopt.evaluation._batch import Batch
from reliopt.evaluation._graph import Comparison, FormulaStep, Graph
from reliopt.evaluation._model_step import ModelStep
from reliopt.evaluation._separation import Separated, Separator, Term
from reliopt.formulas import Formula, Frame, Kind, Mask, same, size_of_terms
from reliopt.outline import REASON, Floats, Outline

MAX_OPTIONS = 100_000
"""Of one subsystem."""
MAX_ALL_OPTIONS = 1_000_000
_HALVINGS = 200
_NAMES_SHOWN = 4


class NotSeparable(Exception):
    """Its message says what stands in the way of a proof."""


@dataclass(frozen=True)
class Options:
    """Sums that are to be least: first the objectives, then those that may not pass `limits`."""

    points: list[Floats]
    """For each subsystem, a row for each option that can work, with a column for each of its variables."""
    effects: list[Floats]
    """What each of those adds to each sum."""
    limits: Floats
    sizes: Floats
    """For each sum, the size below which its differences are only rounding."""


class Subsystems:
    """Raises `NotSeparable` for a study that is not. Only `options` evaluates anything."""

    def __init__(self, graph: Graph, outline: Outline, budget: int) -> None:
        self._graph, self._outline = graph, outline
        _require_plain(graph, outline)
        self._index = {variable.name: index for index, variable in enumerate(outline.variables)}
        self._separator = Separator(self._index)
        try:
            self._objectives = [
                self._separator.separated(self._formula_of(name)) for name in outline.objectives
            ]
            limits = [self._separated(comparison) for comparison in graph.comparisons]
        except RecursionError:
            raise NotSeparable("its formulas are nested too deeply to be read") from None
        names = [*outline.objectives, *(comparison.limit.name for comparison in graph.comparisons)]
        terms = [
            (name, term)
            for name, each in zip(names, [*self._objectives, *limits], strict=True)
            for term in each.terms
        ]
        self.members = self._joined([term for _, term in terms])
        """The variables of each subsystem."""
        self._owner = {
            outline.variables[i].name: place for place, own in enumerate(self.members) for i in own
        }
        self._limits = [
            (each, own, self._homes(own)) for each, own in zip(graph.comparisons, limits, strict=True)
        ]
        self._check_size(terms, budget)

    @property
    def calls_models(self) -> bool:
        return any(self._home(model.sources) is not None for model in self._graph.models)

    def _formula_of(self, name: str) -> Formula:
        step = next((step for step in self._graph.steps if step.name == name), None)
        if isinstance(step, FormulaStep):
            return step.definition
        return Formula(Kind.REAL, lambda frame: frame.values[name], frozenset({name}))

    def _separated(self, comparison: Comparison) -> Separated:
        separator, left, right = self._separator, comparison.left, comparison.right
        if comparison.limit.textual or comparison.limit.operator == "!=":
            return Separated([separator.whole(left, right)], [])
        if separator.variables(left) and separator.variables(right):
            return Separated([*separator.terms(left), *separator.terms(right, lambda frame: -1.0)], [])
        return separator.separated(left if separator.variables(left) else right)

    def _joined(self, terms: Sequence[Term]) -> list[list[int]]:
        groups = {index: {index} for index in self._index.values()}
        for term in terms:
            group = set[int]().union(*(groups[self._index[name]] for name in term.variables))
            groups |= dict.fromkeys(group, group)
        return [sorted(group) for index, group in groups.items() if index == min(group)]

    def _homes(self, separated: Separated) -> set[int]:
        return {self._owner[name] for term in separated.terms for name in term.variables}

    def _home(self, sources: frozenset[str]) -> int | None:
        """The one subsystem that something depends on: -1 for none, and None for several."""
        homes = {self._owner[name] for name in sources if name in self._owner}
        return None if len(homes) > 1 else min(homes, default=-1)

    def _sizes(self, place: int) -> list[int]:
        return [self._outline.variables[index].size or 1 for index in self.members[place]]

    def _check_size(self, terms: Sequence[tuple[str, Term]], budget: int) -> None:
        counts = [math.prod(self._sizes(place)) for place in range(len(self.members))]
        largest = counts.index(max(counts))
        if sum(count > 1 for count in counts) < 2 or counts[largest] > MAX_OPTIONS:
            joined = [self._outline.variables[index].name for index in self.members[largest]]
            if len(joined) == 1:
                raise NotSeparable(f"{joined[0]} alone has {counts[largest]:,} values")
            own = [(name, term) for name, term in terms if term.variables & set(joined)]
            culprit = max(own, key=lambda pair: len(pair[1].variables))[0]
            more = f" and {len(joined) - _NAMES_SHOWN} more" if len(joined) > _NAMES_SHOWN else ""
            raise NotSeparable(
                f"{culprit} is not a sum, a product or a series of terms that share no variable "
                f"({', '.join(joined[:_NAMES_SHOWN])}{more} act together)"
            )
        if sum(counts) > MAX_ALL_OPTIONS:
            raise NotSeparable(
                f"its subsystems have {sum(counts):,} options; the limit is {MAX_ALL_OPTIONS:,}"
            )
        homes = {self._home(model.sources) for model in self._graph.models} - {None, -1}
        if (calls := sum(counts[home or 0] for home in homes)) > budget:
            raise NotSeparable(f"its models have {calls:,} options to evaluate, more than the budget")

    def options(self, seed: int) -> Options:
        shared = [(comparison, separated) for comparison, separated, homes in self._limits if len(homes) > 1]
        quantities = [*self._objectives, *(separated for _, separated in shared)]
        terms: list[list[tuple[int, Term]]] = [[] for _ in self.members]
        for column, quantity in enumerate(quantities):
            for term in quantity.terms:
                terms[max(self._home(term.variables) or 0, 0)].append((column, term))
        homes = [self._home(step.sources) for step in self._graph.steps]
        points, effects = [], []
        with np.errstate(all="ignore"), redirect_warnings(lambda message: None):
            for place in range(len(self.members)):
                steps = [
                    step for step, home in zip(self._graph.steps, homes, strict=True) if home in (place, -1)
                ]
                own, frame = self._evaluate(place, steps, seed)
                table = np.zeros((len(frame.active), len(quantities)))
                for column, term in terms[place]:
                    table[:, column] += term.run(frame)
                if frame.faults or not np.isfinite(table[frame.active]).all():
                    cause = next(
                        iter(frame.faults.values()), "a term is not a number, or a factor is negative"
                    )
                    raise NotSeparable(f"for an option of {self._name(place)}, {cause}")
                works = self._meeting_own_limits(place, frame)[: len(own)]
                if not works.any():
                    raise NotSeparable(f"no option of {self._name(place)} is feasible")
                points.append(own[works])
                effects.append(table[: len(own)][works])
            constants = Batch(self._graph, np.zeros((2, len(self._index))), seed)
            constants.run(step for step, home in zip(self._graph.steps, homes, strict=True) if home == -1)
            return self._oriented(points, effects, shared, constants.frame)

    def _name(self, place: int) -> str:
        return " and ".join(
            self._outline.variables[index].name for index in self.members[place][:_NAMES_SHOWN]
        )

    def _evaluate(
        self, place: int, steps: Sequence[FormulaStep | ModelStep], seed: int
    ) -> tuple[Floats, Frame]:
        own = np.indices(self._sizes(place), dtype=float).reshape(len(self.members[place]), -1).T
        points = np.zeros((len(own), len(self._index)))
        points[:, self.members[place]] = own
        batch = Batch(self._graph, points, seed)
        done = batch.run(steps)
        if done.failed.any():
            raise NotSeparable(f"an option of {self._name(place)} fails: {done.text(REASON)[done.failed][0]}")
        return own, batch.frame

    def _meeting_own_limits(self, place: int, frame: Frame) -> Mask:
        works = frame.active.copy()
        for comparison, _, homes in self._limits:
            if homes == {place} or (not homes and place == 0):
                left, right = comparison.left.run(frame), comparison.right.run(frame)
                left = np.where(
                    same(left, right, size_of_terms([comparison.left, comparison.right], frame)), right, left
                )
                margin = comparison.limit.margin(left, right)
                if (np.isnan(margin) & frame.active).any():
                    raise NotSeparable(
                        f"for an option of {self._name(place)}, {comparison.limit.name} is not a number"
                    )
                works &= margin <= 0
        return works

    def _oriented(
        self,
        points: list[Floats],
        effects: list[Floats],
        shared: Sequence[tuple[Comparison, Separated]],
        frame: Frame,
    ) -> Options:
        """Turn each sum so that less is better, and find the sum at which each limit is reached."""
        ends = np.array(
            [
                np.sum([each.min(axis=0) for each in effects], axis=0),
                np.sum([each.max(axis=0) for each in effects], axis=0),
            ]
        )
        cancelling = np.sum([np.abs(each).max(axis=0) for each in effects], axis=0)
        is_mixed = np.any([(each < 0).any(axis=0) for each in effects], axis=0) & np.any(
            [(each > 0).any(axis=0) for each in effects], axis=0
        )
        quantities = [*self._objectives, *(separated for _, separated in shared)]
        sizes = np.maximum([each.size for each in quantities], np.where(is_mixed, cancelling, 0))
        columns, signs, limits = [], [], []
        for column, (name, goal) in enumerate(self._outline.objectives.items()):
            low, high = _finite(name, quantities[column].value(ends[:, column], frame))
            columns.append(column)
            signs.append(np.sign(high - low) * (1 if goal == "min" else -1))
        for column, (comparison, separated) in enumerate(shared, len(self._objectives)):
            for operator in (
                ("<=", ">=") if comparison.limit.operator == "==" else (comparison.limit.operator,)
            ):
                is_met = partial(self._is_met, comparison, operator, separated, sizes[column], frame)
                if (edge := _edge(is_met, *ends[:, column])) is not None:
                    columns.append(column)
                    signs.append(edge[0])
                    limits.append(edge[0] * edge[1])
        return Options(
            points, [each[:, columns] * signs for each in effects], np.array(limits), sizes[columns]
        )

    def _is_met(
        self,
        comparison: Comparison,
        operator: str,
        separated: Separated,
        size: float,
        frame: Frame,
        total: float,
    ) -> bool:
        value = separated.value(np.full(2, total), frame)
        varying = [bool(self._separator.variables(side)) for side in (comparison.left, comparison.right)]
        if all(varying):
            left, right = np.where(same(value, 0.0, size), 0.0, value), np.zeros(2)
        else:
            left, right = (
                (value, comparison.right.run(frame)) if varying[0] else (comparison.left.run(frame), value)
            )
        margin = comparison.limit.model_copy(update={"operator": operator}).margin(left, right)[0]
        if np.isnan(margin):
            raise NotSeparable(f"{comparison.limit.name} is not monotone, or not a number, for some designs")
        return bool(margin <= 0)


def _require_plain(graph: Graph, outline: Outline) -> None:
    for variable in outline.variables:
        if variable.size is None:
            raise NotSeparable(f"{variable.name} is a real variable; give it a step")
    if graph.uncertainty:
        raise NotSeparable("it has uncertain inputs")
    for model in graph.models:
        if model.type.samples or model.type.model.runs_commands:
            raise NotSeparable(
                f"the model {model.name} {'samples' if model.type.samples else 'runs a program'}"
            )


def _finite(name: str, ends: Floats) -> Floats:
    if not np.isfinite(ends).all():
        raise NotSeparable(f"{name} is not monotone, or not finite, for some designs")
    return ends


def _edge(is_met: Callable[[float], bool], low: float, high: float) -> tuple[float, float] | None:
    """1 and the greatest sum that meets a limit, or -1 and the least; None if every sum does."""
    at_low, at_high = is_met(low), is_met(high)
    if at_low == at_high:
        return None if at_low else (1.0, -math.inf)
    inside, outside = (low, high) if at_low else (high, low)
    for _ in range(_HALVINGS):
        if (middle := (inside + outside) / 2) in (inside, outside):
            break
        inside, outside = (middle, outside) if is_met(middle) else (inside, middle)
    return (1.0 if at_low else -1.0), inside
