"""Which variables and uncertain inputs drive each metric, over the whole design space."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from reliopt.analysis._digits import count
from reliopt.analysis._sobol import Floats, Indices, indices, is_constant
from reliopt.errors import InputError, RunError, gist, warn
from reliopt.evaluation import evaluate_points
from reliopt.outline import REASON, WARNINGS, Column, Evaluations, Outline, Status, point_keys
from reliopt.runs import Progress
from reliopt.study import Study, overridden

_FEWEST_ROWS, _ROWS_WHEN_FREE, _MOST_ROWS = 16, 2**14, 2**20
_DESIGNS_WHEN_FREE = 400_000
_SECONDS_BETWEEN_NEWS = 0.5
_BATCH = 8192
_MOST_CELLS = 2**21
_WIDE = 0.3
"""The width of an interval that leaves the ranking of the variables in doubt."""


@dataclass(frozen=True)
class Sensitivity:
    """Sobol indices, with each variable uniform over its range or its values."""

    indices: dict[str, dict[str, Indices]]
    """By metric, then by variable."""
    evaluations: int
    """How many distinct designs were evaluated."""
    notes: list[str]
    """How infeasible designs were treated, and what else to know about the numbers."""


def sensitivity(
    study: Study, evaluations: int | None, seed: int | None, progress: Progress | None
) -> Sensitivity:
    from scipy.stats import qmc

    outline, search = study.outline, overridden(study.search, evaluations=evaluations, seed=seed)
    metrics = [metric.name for metric in outline.metrics if metric.kind != "text"]
    start = len(outline.variables)
    factors = {variable.name: [index] for index, variable in enumerate(outline.variables)}
    factors |= {each.name: [start + column for column in each.columns] for each in outline.uncertain}
    if not factors or not metrics:
        lacking = "[metrics] that are numbers" if factors else "[variables] or [uncertain] inputs"
        raise InputError(f"{study.place}: sensitivity needs {lacking}, and the study has none")
    width = 1 + max(max(columns) for columns in factors.values())
    rows = _rows(outline, search.evaluations, is_given=evaluations is not None)
    unit = qmc.Sobol(2 * width, bits=53, rng=np.random.default_rng(search.seed)).random(rows)
    first, second = _points(outline, unit[:, :width]), _points(outline, unit[:, width:])

    sampler = _Sampler(study, search.seed, metrics, rows * (len(factors) + 2), progress)
    a, b = sampler.values(first), sampler.values(second)
    sampler.require_values()
    found: dict[str, dict[str, Indices]] = {name: {} for name in metrics}
    gaps = ~np.isfinite(np.vstack([a, b]))
    for factor, columns in factors.items():
        mixed = sampler.values(np.where(np.isin(np.arange(width), columns), second, first))
        for index, name in enumerate(metrics):
            found[name][factor] = indices(a[:, index], b[:, index], mixed[:, index])

    notes = sampler.notes()
    for index, name in enumerate(metrics):
        if name in sampler.textual:
            del found[name]
            continue
        notes += _remarks(name, np.append(a[:, index], b[:, index])[~gaps[:, index]], 2 * rows, found[name])
    if outline.uncertain:
        notes.append("The uncertain inputs are factors too, each with its own distribution.")
    if any(model.type.samples for model in study.graph.models):
        notes.append(f"A model samples: every design was evaluated on the one seed {search.seed}.")
    return Sensitivity(found, sampler.evaluated, notes)


def _rows(outline: Outline, budget: int, is_given: bool) -> int:
    """The size of each sample: a power of two, of which there are two more than there are variables."""
    samples = len(outline.variables) + len(outline.uncertain) + 2
    power = math.log2(budget / samples)
    rows: int = 2 ** (math.floor(power) if is_given else round(power))
    # More rows cost nothing if no model runs, or if the budget covers every design.
    if ((outline.size or math.inf) <= budget and not outline.uncertain) or not (outline.models or is_given):
        rows = max(rows, min(_ROWS_WHEN_FREE, 2 ** int(math.log2(_DESIGNS_WHEN_FREE / samples))))
    if rows < _FEWEST_ROWS:
        raise InputError(
            f"evaluations: found {budget}, but sensitivity to {count(samples - 2, 'variable')} needs "
            f"{_FEWEST_ROWS * samples}; give that or more with --evaluations"
        )
    return min(rows, _MOST_ROWS)


def _points(outline: Outline, unit: Floats) -> Floats:
    """From the unit cube, with the same chance for each value of a discrete variable.

    The columns after the variables' stay uniform: they are the design's own draw of the uncertain inputs.
    """
    coordinates = unit.copy()
    for index, variable in enumerate(outline.variables):
        if size := variable.size:
            coordinates[:, index] = np.minimum(np.floor(unit[:, index] * size), size - 1)
    return outline.locate(coordinates)


def _remarks(name: str, known: Floats, tried: int, found: dict[str, Indices]) -> list[str]:
    remarks = []
    intervals = [pair for each in found.values() for pair in (each.first_interval, each.total_interval)]
    if len(known) < tried:
        share = 100 * (1 - len(known) / tried)
        remarks.append(f"{name} has no finite value in {share:.3g} % of the space, which was left out.")
    if any(math.isnan(low) for low, _ in intervals):
        remarks.append(f"{name}: too few designs have a value to tell what drives it.")
    elif is_constant(known):
        remarks.append(f"{name} was the same in every design, so its indices are 0.")
    elif any(high - low > _WIDE for low, high in intervals):
        remarks.append(f"{name}: the intervals are wide; more --evaluations will narrow them.")
    return remarks


class _Sampler:
    """Evaluates each distinct design once, keeps its metrics, and counts how the evaluations ended."""

    def __init__(
        self, study: Study, seed: int, metrics: list[str], total: int, progress: Progress | None
    ) -> None:
        self._study, self._seed, self._metrics = study, seed, metrics
        self._progress, self._done, self._total = progress or (lambda *_: None), 0, total
        self._places: dict[bytes, int] = {}
        self._values = [np.empty((0, len(metrics)))]
        self._statuses = np.zeros(len(Status), dtype=int)
        self._outside = 0
        # A mean or a chance in the study takes every design through all the draws as well.
        reduces = any(formula.reduces for formula in study.graph.formulas)
        self._at_once = min(_BATCH, max(2, _MOST_CELLS // study.outline.draws)) if reduces else _BATCH
        self._reasons: dict[bool, str] = {}
        self._warned: set[str] = set()
        self.textual: set[str] = set()
        """The metrics that turned out to be text."""

    @property
    def evaluated(self) -> int:
        return len(self._places)

    def values(self, points: Floats) -> Floats:
        keys, fresh = point_keys(points), []
        for row, key in enumerate(keys):
            if key not in self._places:
                self._places[key] = len(self._places)
                fresh.append(row)
        self._done += len(points)
        waiting = points[fresh]
        while len(waiting):
            graph = self._study.graph
            designs, uniforms = np.hsplit(waiting[: self._at_once], [len(graph.variables)])
            done = evaluate_points(
                graph, designs, self._seed, 0, _SECONDS_BETWEEN_NEWS, graph.own_draws(uniforms, self._seed)
            )
            self._record(done)
            waiting = waiting[len(done) :]
            self._progress("Sampling", self._done - len(waiting), self._total)
        self._values = [np.vstack(self._values)]
        return self._values[0][[self._places[key] for key in keys]]

    def _record(self, done: Evaluations) -> None:
        self.textual.update(name for name in self._metrics if done.has_text(Column.metric(name)))
        values = np.full((len(done), len(self._metrics)), np.nan)
        for index, name in enumerate(self._metrics):
            if name not in self.textual:
                values[:, index] = done.numbers(Column.metric(name))
        self._values.append(np.where(done.failed[:, np.newaxis], np.nan, values))
        self._statuses += np.bincount(done.status, minlength=len(Status))
        breaks = (done.margins(self._study.outline) > 0).any(axis=1)
        self._outside += int((breaks & (done.status == Status.DONE)).sum())
        for failed, which in ((True, done.failed), (False, done.status == Status.INFEASIBLE)):
            if which.any():
                self._reasons.setdefault(failed, done.text(REASON)[which.argmax()])
        for text in dict.fromkeys(done.text(WARNINGS).tolist()):
            for message in (text or "").splitlines():
                if gist(message) not in self._warned:
                    self._warned.add(gist(message))
                    warn(message)

    def require_values(self) -> None:
        if not self._statuses[: Status.FAILED].any():
            raise (RunError if self._statuses[Status.FAILED] else InputError)(
                f"every design failed ({self.evaluated:,} tried). The first:\n  {self._reasons[True]}"
            )

    def notes(self) -> list[str]:
        notes, total = [], self.evaluated
        refused, failed = self._statuses[Status.INFEASIBLE], self._statuses[Status.FAILED :].sum()
        if self._outside:
            notes.append(
                f"{self._outside:,} of {total:,} designs are infeasible because they break a constraint. "
                "They are included: the indices describe the whole space, not its feasible part."
            )
        if refused:
            notes.append(
                f"{refused:,} of {total:,} designs are infeasible because a model says so "
                f"(first: {self._reasons[False]}). They are left out of each metric that needs that model."
            )
        if failed:
            notes.append(
                f"{failed:,} of {total:,} designs failed, and are left out (first: {self._reasons[True]})."
            )
        if refused or failed:
            notes.append("Sobol indices assume that every design has a value, so take these as a guide.")
        return notes or ["No design was infeasible, and none failed."]
