"""Constants and metrics: a value or a formula, perhaps with a unit and a label."""

from __future__ import annotations

import math
import re
from contextlib import suppress
from dataclasses import replace
from typing import Any

from reliopt.errors import InputError, warn
from reliopt.evaluation import FormulaStep, shown
from reliopt.formulas import (
    Formula,
    Kind,
    Reference,
    as_quantity,
    compile_formula,
    expressed,
    in_unit,
    mind_ratios,
    require,
)
from reliopt.study import _schema as schema
from reliopt.study._declarations import Declaration
from reliopt.study._files import Text
from reliopt.study._namespace import Namespace, is_formula
from reliopt.units import is_physical, linear, split_quantity


def read_named(declaration: Declaration, namespace: Namespace, is_objective: bool = False) -> FormulaStep:
    value, is_metric = declaration.value, declaration.section == "metrics"
    needs_no_sign, unit, label = is_metric, "", ""
    if isinstance(value, dict):
        declared = schema.checked(schema.Described, value, declaration.place, namespace.problems)
        if (declared.formula is None) == (declared.value is None):
            raise InputError('give one of formula and value, as in { formula = "a + b", unit = "kg" }')
        needs_no_sign, unit, label = declared.value is None, declared.unit, declared.label
        value = declared.formula if needs_no_sign else declared.value
    if declaration.setting is not None:
        value, needs_no_sign = as_set(declaration, "=" if needs_no_sign else value, unit), False
    if not isinstance(value, bool | int | float | str):
        raise InputError(f"found {shown(value)}, expected a number, text or a formula")
    if isinstance(value, int) and abs(value) >= 2**63:
        raise InputError("the number is too large to be whole; write it with an exponent, as 1e20")
    if isinstance(value, str) and (needs_no_sign or is_formula(value)):
        formula = _compiled(value, namespace, needs_number=is_objective)
    else:
        formula = Formula.of(value)
    if unit:
        formula = _in(formula, unit)
    elif formula.kind.numeric and mind_ratios(formula):
        formula = replace(formula, monomials=())
    elif (
        is_metric
        and formula.kind.numeric
        and re.fullmatch(r"[\d.e+]+ h", formula.unit or "")
        and formula.operation
    ):
        warn(
            f"this is in units of {formula.unit}, since its life has the unit of its rate; "
            'write { formula = "…", unit = "h" }'
        )
    if not formula.sources:
        value = formula.value()
        if not is_metric and isinstance(value, float) and math.isnan(value):
            raise InputError("this is not a number")
        formula = formula.holding(Text.at(value, declaration.place.folder) if type(value) is str else value)
    return FormulaStep(declaration.name, formula, is_metric, declaration.label(label))


def _compiled(text: str, namespace: Namespace, needs_number: bool) -> Formula:
    try:
        tree = namespace.parse(text)
    except InputError:
        # "2 yr" is no formula, but it is clear what it means.
        if re.match(r"\s*[\d.]+ +[^\W\d]", text) and (quantity := as_quantity(Formula.of(text))):
            return quantity
        raise
    return (
        require(tree, namespace.lookup, Kind.REAL)
        if needs_number
        else compile_formula(tree, namespace.lookup)
    )


def _in(formula: Formula, unit: str) -> Formula:
    if formula.kind is Kind.LIFE:
        if formula.unit and linear(formula.unit, unit) is None:
            raise InputError(f"'{formula.unit}' cannot be converted to {unit}")
        return replace(in_unit(formula, unit), is_stated=True)
    if formula.kind is Kind.ANY:
        formula = require(Reference(formula.name), lambda reference, want: formula, Kind.REAL)
    formula = expressed(formula, unit)
    if not formula.kind.numeric:
        raise InputError(f"a unit is for numbers, and this is {formula.kind.value}")
    return replace(formula, is_stated=True)


def as_set(declaration: Declaration, original: Any, unit: str) -> Any:
    """A constant's new value. Text from a command line is a number if it reads as one and replaces one."""
    value = declaration.setting
    value = value.item() if hasattr(value, "item") else value
    is_text = isinstance(original, str) and not is_formula(original)
    quantity = split_quantity(original) if is_text and " " in original else None
    if isinstance(value, str) and (quantity or not is_text):
        if value in ("true", "false"):
            return value == "true"
        with suppress(ValueError):
            value = int(value) if re.fullmatch(r"\s*[-+]?[\d_]{1,15}\s*", value) else float(value)
    if (
        quantity
        and not unit
        and not isinstance(value, str)
        and quantity[1] != "h"
        and is_physical(quantity[1])
    ):
        warn(
            f"the study gives this in {quantity[1]}, and {value} has no unit, so it is not converted; "
            f'write "{declaration.name}={value} {quantity[1]}" if that is what you mean'
        )
    return value
