"""Describing a loaded study as plain data: its outline, which is stored with its results."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from reliopt.evaluation import Computed, Fixed, FormulaStep, Graph, output_units, plain
from reliopt.extension import Outputs
from reliopt.formulas import Kind
from reliopt.outline import Column, Metric, Outline

_METRIC_KINDS: dict[Kind, Any] = {
    Kind.REAL: "real",
    Kind.WHOLE: "whole",
    Kind.TRUTH: "truth",
    Kind.ANY: "any",
}
_MOST_FIXED_INPUTS = 1000


def outline_of(graph: Graph, sections: Mapping[str, Any], warnings: list[str]) -> Outline:
    named = {step.name: step.definition for step in graph.steps if isinstance(step, FormulaStep)}
    constants = {name: named[name].value() for name in sections["constants"] if not named[name].sources}
    metrics = [
        Metric(
            name=name,
            formula=str(text),
            kind=_METRIC_KINDS.get(named[name].kind, "text"),
            unit=named[name].unit or "",
            sampled=graph.samples(named[name]),
        )
        for name, text in sections["metrics"].items()
    ]
    fixed: dict[str, Any] = {}
    units: dict[str, str] = {}
    for model in graph.models:
        for name, part in model.inputs.named(model.name):
            if isinstance(part, Fixed) and len(fixed) < _MOST_FIXED_INPUTS:
                fixed[name] = part.value
            if isinstance(part, Fixed | Computed) and part.unit:
                units[str(Column.input(name))] = part.unit
        if issubclass(model.type.returns, Outputs):
            for name, unit in output_units(model.type.returns, model.name):
                units[str(Column.output(name))] = unit
    return Outline(
        title=sections["title"],
        variables=[each.variable for each in graph.variables],
        metrics=metrics,
        objectives=sections["objectives"],
        limits=[comparison.limit for comparison in graph.comparisons],
        constants=_scalars(constants),
        models={model.name: model.type.name for model in graph.models},
        fixed_inputs=_scalars(fixed),
        units=units,
        samples=any(model.type.samples for model in graph.models),
        warnings=warnings,
    )


def _scalars(values: Mapping[str, Any]) -> dict[str, Any]:
    """Those that can be shown in a line."""
    return {name: plain(value) for name, value in values.items() if Kind.of(value) is not Kind.ANY}
