"""`[uncertain]`: inputs with a distribution, or with a list of values."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from reliopt.errors import InputError
from reliopt.evaluation import FormulaStep, ModelStep, UncertainInput, Uncertainty, shown
from reliopt.formulas import Coded, Formula, Kind, distribution, extent_of
from reliopt.outline import Floats, Uncertain
from reliopt.study import _schema as schema
from reliopt.study._declarations import Declaration
from reliopt.study._named_values import read_named
from reliopt.study._namespace import Namespace
from reliopt.study._variables import listed
from reliopt.units import linear

_FORMS = '"=uniform(low, high)", "=triangular(low, mode, high)", "=normal(mean, std)" or { values = […] }'
_VALUES_SHOWN = 8
_MOST_COLUMNS = 20_000
"""Sobol sequences have little more."""
_TYPICAL = (0.001, 0.999)
"""The quantiles that stand for the extent of a distribution."""


@dataclass(frozen=True)
class DefinedUncertain:
    outline: Uncertain
    """Without its columns, which are shared out once all are known."""
    quantile: Callable[[Floats], Any]
    definition: Formula

    def formula(self, path: tuple[str, ...], want: Kind | None, unit: str | None) -> Formula:
        if path:
            raise InputError(f"'{self.outline.name}' is one value, and has no member '{path[0]}'")
        return self.definition


def read_uncertain(declaration: Declaration, namespace: Namespace) -> DefinedUncertain | FormulaStep:
    """One that --set holds at a value is a constant."""
    name, table = declaration.name, declaration.value
    table = {"formula": table} if isinstance(table, str) else table
    if not isinstance(table, dict):
        raise InputError(
            f"found {shown(table)}, expected {_FORMS}; an input that is known goes under [constants]"
        )
    shapes: list[Any] = [schema.Distribution, schema.Values]
    declared = schema.checked(schema.likeliest(shapes, table), table, declaration.place, namespace.problems)
    read: Any = _listed if isinstance(declared, schema.Values) else _distributed
    quantile, known, outline = read(declared, namespace, declaration.place.folder)
    formula = Formula(run=lambda frame: frame.values[name], sources=frozenset({name}), varies=True, **known)
    if declaration.setting is not None:
        held = {
            "value": formula.options[0] if formula.options else 0,
            "unit": formula.unit or "",
            "label": declared.label,
        }
        return read_named(replace(declaration, section="constants", value=held), namespace)
    outline |= {
        "name": name,
        "label": declaration.label(declared.label),
        "unit": formula.unit or "",
        "columns": [],
    }
    return DefinedUncertain(Uncertain(**outline), quantile, formula)


def _distributed(declared: schema.Distribution, namespace: Namespace, folder: str) -> tuple[Any, Any, Any]:
    formula = distribution(namespace.parse(declared.formula), namespace.constant)
    if formula.kind is not Kind.LIFE:
        raise InputError(
            f"this is one number, expected {_FORMS}; an input that is known goes under [constants]"
        )
    life, unit = formula.value(), declared.unit or formula.unit
    line = linear(formula.unit, unit) if formula.unit and unit else (1.0, 0.0)
    if line is None:
        raise InputError(f"'{formula.unit}' cannot be converted to {unit}")

    def quantile(uniforms: Floats) -> Any:
        return np.broadcast_to(life.b_life(uniforms), uniforms.shape) * line[0] + line[1]

    known = {
        "kind": Kind.REAL,
        "unit": unit,
        "is_stated": True,
        "extent": extent_of(quantile(np.array(_TYPICAL)).tolist()),
    }
    return quantile, known, {"description": " ".join(declared.formula.lstrip().removeprefix("=").split())}


def _listed(declared: schema.Values, namespace: Namespace, folder: str) -> tuple[Any, Any, Any]:
    weights = np.array(declared.weights or [1.0] * len(declared.values))
    if len(weights) != len(declared.values) or not weights.any():
        raise InputError(
            f"it has {len(declared.values)} values, and needs as many weights, not all of them 0"
        )
    typed = [value for value, weight in zip(declared.values, weights, strict=True) if weight]
    chances = weights[weights > 0] / weights.max()
    chances /= chances.sum()
    values, kind, known = listed(typed, declared.unit, namespace, folder)

    def quantile(uniforms: Floats) -> Any:
        picked = np.searchsorted(chances.cumsum()[:-1], uniforms, side="right")
        return np.array(values, dtype=float)[picked] if kind.numeric else Coded(values, picked)

    known |= {"kind": kind, "options": values if kind is Kind.TEXT else None}
    shown_values = ", ".join(map(str, typed[:_VALUES_SHOWN])) + (", …" if len(typed) > _VALUES_SHOWN else "")
    return quantile, known, {"description": f"one of {shown_values}", "chances": chances.tolist()}


def uncertainty_of(declared: Sequence[Any], models: Sequence[ModelStep], draws: int) -> Uncertainty | None:
    """A name that --set holds keeps its column, so that the others keep their draws."""
    inputs = [
        UncertainInput(each.outline.model_copy(update={"columns": [column]}), each.quantile)
        for column, each in enumerate(declared)
        if isinstance(each, DefinedUncertain)
    ]
    taken = len(declared)
    for model in models:
        if model.is_uncertain:
            columns = list(range(taken, taken := taken + model.type.uncertain_parameters))
            inputs.append(
                UncertainInput(Uncertain(name=model.name, description=model.type.name, columns=columns))
            )
    if taken > _MOST_COLUMNS:
        raise InputError(
            f"the uncertain inputs and models have {taken:,} parameters; the limit is {_MOST_COLUMNS:,}"
        )
    return Uncertainty(inputs, draws) if inputs else None
