"""Designs in which no simulated trial had an outage. Their downtime is not 0, but below some bound."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from reliopt.analysis._designs import Designs
from reliopt.analysis._digits import count, show
from reliopt.outline import Column
from reliopt.store import Run

_MOST_NAMED = 6
_OF_OUTAGES = "availability|unavailability|downtime|downtime_p95|outages"
_OF_LOSSES = "production|cost"
"""These outputs are in doubt only if no trial lost any production either."""
_UNSEEN_COUNT = 3
"""A count that came out as 0 has a mean below this, at 95% confidence."""


class UnseenOutages:
    """Reads the outputs that every `AvailabilityOutputs` has. Designs go by their order in the search."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self._models = [
            model
            for model in run.outline.models
            if Column.output(f"{model}.trials_with_downtime") in run.evaluations.columns
        ]
        if self._models:
            self._designs = Designs(run, outsiders=True)

    def _output(self, model: str, name: str) -> NDArray[np.float64]:
        return self._designs.values.numbers(Column.output(f"{model}.{name}"))

    def _unseen(self, model: str) -> NDArray[np.bool_]:
        # A bound of 0 is that of a plant whose every job takes no time.
        can_be_down = self._output(model, "downtime_bound") > 0
        return np.asarray(np.logical_and(self._output(model, "trials_with_downtime") == 0, can_be_down))

    def _bound(self, model: str, output: str) -> NDArray[np.float64]:
        trials = self._output(model, "trials")
        of_one_seed = (
            _UNSEEN_COUNT / trials if output == "outages" else self._output(model, f"{output}_bound")
        )
        is_pooled = self._designs.confirmed & (trials >= _UNSEEN_COUNT)
        return of_one_seed / np.where(is_pooled, self._run.search.replications, 1)

    def texts(self, name: str, designs: NDArray[np.intp]) -> list[str | None]:
        """What to show for a metric in place of each design's value, if that is only a bound."""
        metric = next((metric for metric in self._run.outline.metrics if metric.name == name), None)
        model, _, output = metric.formula.lstrip("= ").strip().rpartition(".") if metric else ("", "", "")
        if metric is None or model not in self._models or output not in _OF_OUTAGES.split("|"):
            return [None] * len(designs)
        own_unit = self._run.outline.unit(Column.output(f"{model}.{output}"))
        if output == "downtime_p95" or (own_unit and metric.unit != own_unit):
            return [None] * len(designs)
        bounds = self._bound(model, "unavailability" if output == "availability" else output)[designs]
        return [
            None
            if not unseen
            else f"> {show(1 - _up(bound))}"
            if output == "availability"
            else f"< {_up(bound):g}"
            for unseen, bound in zip(self._unseen(model)[designs].tolist(), bounds.tolist(), strict=True)
        ]

    def cautions(self) -> Iterator[str]:
        """Which designs the run cannot tell apart, where its study asks about outages."""
        for model in self._models:
            lossless = ~(self._output(model, "production") < 1) & self._is_read(model, _OF_LOSSES)
            in_doubt = (
                self._unseen(model) & self._designs.feasible & (lossless | self._is_read(model, _OF_OUTAGES))
            )
            if not len(rows := np.flatnonzero(in_doubt)):
                continue
            bound = f"below {_up(float(self._bound(model, 'downtime')[rows].max())):g} h at 95% confidence"
            if len(rows) == 1:
                found = f"with {self._names(rows)}, so its downtime is only known to be {bound}."
            else:
                found = (
                    f"in {count(len(rows), 'design')}, so the run cannot tell them apart, and better ones "
                    f"may be missing from the front: {self._names(rows)}. Their downtime is {bound}."
                )
            advice = "Raise its trials"
            if self._run.outline.models[model] == "system.availability":
                advice = 'With use = "system.exact" nothing is sampled; or raise its trials'
            yield f"No trial of {model} had an outage {found} {advice}."

    def _is_read(self, model: str, outputs: str) -> bool:
        outline, name = self._run.outline, re.escape(model.partition("[")[0])
        formulas = [
            *(metric.formula for metric in outline.metrics),
            *(limit.formula for limit in outline.limits),
        ]
        return any(re.search(rf"\b{name}(\[.*?\])?\.({outputs})\b", formula) for formula in formulas)

    def _names(self, rows: NDArray[np.intp]) -> str:
        variables = [variable.name for variable in self._run.outline.variables]
        ordered = sorted(rows.tolist(), key=lambda row: self._designs.values.points[row].tolist())
        designs = map(self._designs.row, ordered[:_MOST_NAMED])
        names = [", ".join(f"{name}={show(design[name])}" for name in variables) for design in designs]
        more = f"; and {len(rows) - _MOST_NAMED:,} more" if len(rows) > _MOST_NAMED else ""
        return ("; ".join(names) or "this design") + more


def _up(bound: float) -> float:
    """Rounded up to two digits."""
    if not 0 < bound < math.inf:
        return bound
    digit = 10.0 ** (math.floor(math.log10(bound)) - 1)
    return math.ceil(bound / digit - 1e-9) * digit
