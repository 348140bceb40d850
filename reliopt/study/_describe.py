"""Describing a loaded study as plain data: its outline, which is stored with its results."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from reliopt.evaluation import Computed, Fixed, FormulaStep, Graph, ModelStep, output_units, plain
from reliopt.formulas import Kind
from reliopt.life import Life
from reliopt.outline import Column, Metric, Outline
from reliopt.study._declarations import Declaration
from reliopt.units import as_shown

_METRIC_KINDS: dict[Kind, Any] = {
    Kind.REAL: "real",
    Kind.WHOLE: "whole",
    Kind.TRUTH: "truth",
    Kind.ANY: "any",
}
_MOST_FIXED_INPUTS = 1000


def outline_of(graph: Graph, declared: Mapping[str, Sequence[Declaration]], **given: Any) -> Outline:
    """`declared` holds the constants, the uncertain inputs and the metrics; `given`, what the graph does
    not.
    """
    steps = {step.name: step for step in graph.steps if isinstance(step, FormulaStep)}
    held = (steps.get(each.name) for each in (*declared["constants"], *declared["uncertain"]))
    constants = [step for step in held if step and not step.sources]
    metrics = []
    for declaration in declared["metrics"]:
        step, typed = steps[declaration.name], declaration.value
        formula = step.definition
        metrics.append(
            Metric(
                name=step.name,
                formula=str(typed.get("formula", typed.get("value")) if isinstance(typed, dict) else typed),
                kind="real"
                if formula.varies and formula.kind.numeric
                else _METRIC_KINDS.get(formula.kind, "text"),
                unit=as_shown(formula.unit) if formula.is_stated or formula.kind is not Kind.LIFE else "",
                sampled=graph.samples(formula),
                label=step.label,
                varies=formula.varies,
                size=formula.size,
            )
        )
    fixed: dict[str, Any] = {}
    units: dict[str, str] = {}
    for model in graph.models:
        for name, part in model.inputs.named(model.name):
            if isinstance(part, Fixed) and len(fixed) < _MOST_FIXED_INPUTS:
                fixed[name] = part.value
            if isinstance(part, Fixed | Computed) and part.unit:
                units[str(Column.input(name))] = part.unit
        if (outputs := model.type.life_outputs or model.type.returns) is not Life:
            for name, unit in output_units(
                outputs,  # type: ignore[arg-type]
                model.name,
            ):
                units[str(Column.output(name))] = unit
    uncertainty = graph.uncertainty
    labelled: list[FormulaStep | ModelStep] = [*constants, *graph.models]
    given["labels"] |= {step.name: step.label for step in labelled if step.label}
    return Outline(
        variables=[each.variable for each in graph.variables],
        metrics=metrics,
        limits=[comparison.limit for comparison in graph.comparisons],
        constants=_scalars({step.name: step.definition.value() for step in constants}),
        constant_units={
            step.name: as_shown(step.definition.unit) for step in constants if step.definition.unit
        },
        models={model.name: model.type.name for model in graph.models},
        fixed_inputs=_scalars(fixed),
        units=units,
        samples=bool(graph.sampled),
        uncertain=[each.outline for each in uncertainty.inputs] if uncertainty else [],
        draws=uncertainty.count if uncertainty else 0,
        draws_sampled=bool(uncertainty and uncertainty.is_sampled),
        **given,
    )


def _scalars(values: Mapping[str, Any]) -> dict[str, Any]:
    """Those that can be shown in a line."""
    return {name: plain(value) for name, value in values.items() if Kind.of(value) is not Kind.ANY}
