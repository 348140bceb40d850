"""The four kinds of variable, from their tables in a study file."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from reliopt.errors import InputError
from reliopt.evaluation import shown
from reliopt.formulas import (
    Formula,
    Kind,
    as_quantity,
    expressed,
    extent_of,
)
from reliopt.life import Life
from reliopt.outline import Variable
from reliopt.study import _schema as schema
from reliopt.study._catalogues import read_catalogue
from reliopt.study._declarations import Declaration
from reliopt.study._defined_variable import DefinedVariable
from reliopt.study._designs import NamedValues, any_number
from reliopt.study._limits import MAX_GRID_VALUES
from reliopt.study._namespace import Namespace, is_formula
from reliopt.study._table_columns import known_of
from reliopt.units import factor


def read_variable(declaration: Declaration, namespace: Namespace, named: NamedValues) -> DefinedVariable:
    """One variable, narrowed to one value if --set gives one. `named` are its values in the named designs."""
    table = declaration.value
    if not isinstance(table, dict):
        raise InputError(
            f"found {shown(table)}, expected "
            "{ min = …, max = … }, { choices = […] } or { catalogue = … }"
        )
    readers: dict[Any, Callable[..., DefinedVariable]] = {
        schema.Range: _range,
        schema.Choices: _choices,
        schema.Catalogue: read_catalogue,
    }
    shape = schema.likeliest(list(readers), table)
    declared = schema.checked(shape, table, declaration.place, namespace.problems)
    defined = readers[shape](declaration, declared, namespace, named)
    return replace(
        defined, variable=defined.variable.model_copy(update={"label": declaration.label(declared.label)})
    )


def _range(
    declaration: Declaration, declared: schema.Range, namespace: Namespace, named: NamedValues
) -> DefinedVariable:
    bounds = {key: _bound(key, getattr(declared, key), namespace) for key in ("min", "max", "step")}
    unit = declared.unit or next((each.unit for each in bounds.values() if each.unit and each.is_stated), "")
    low, high, step = (_number(key, bound, unit) for key, bound in bounds.items())
    if low > high:
        raise InputError(f"min ({low:.15g}) is above max ({high:.15g}): the bounds are reversed")
    if declared.step is not None and declared.log:
        raise InputError(
            "log = true is for a real variable; for a few values on a log scale, list them as choices"
        )
    if declared.step is not None and step <= 0:
        raise InputError(f"found step = {step:.15g}, expected a step above 0")
    if declared.log and low <= 0:
        raise InputError(f"a log scale needs min above 0, found {low:.15g}")
    if step and (high - low) / step >= MAX_GRID_VALUES:
        raise InputError(f"the grid has more than {MAX_GRID_VALUES:,} values; leave out step to make it real")
    name = declaration.name
    variable = Variable(
        name=name, kind="grid" if step else "real", low=low, high=high, step=step, log=declared.log, unit=unit
    )
    kind = Kind.WHOLE if variable.whole else Kind.REAL
    if declaration.setting is not None:
        only = variable.values(np.array([declaration.pinned(variable)], dtype=float)).tolist()
        variable = Variable(name=name, kind="choices", options=only, unit=unit)
    elif low == high and not step:
        variable = Variable(name=name, kind="choices", options=[low], unit=unit)
    variable, entries = named.placed(variable, any_number)
    known = {"unit": unit or None, "is_stated": True, "extent": extent_of([low, min(low + step, high), high])}
    return DefinedVariable(variable, kind, known=known, entries=entries)


def _bound(key: str, value: Any, namespace: Namespace) -> Formula:
    if isinstance(value, str) and not is_formula(value):
        # Quotation marks do no harm, but 1.500 may have been meant for fifteen hundred.
        with suppress(ValueError):
            value = value if re.fullmatch(r"\s*[-+]?[1-9]\d{0,2}\.\d{3}\s*", value) else float(value)
    formula = namespace.given(0.0 if value is None else value, "")
    formula = as_quantity(formula) or formula
    if not formula.kind.numeric or not math.isfinite(formula.value()):
        raise InputError(f"{key}: found {shown(formula.value())}, expected a finite number")
    return formula


def _number(key: str, bound: Formula, unit: str) -> float:
    if not unit or (bound.implied is None and (bound.unit or unit) == unit):
        return float((expressed(bound, unit) if unit else bound).value())
    converted = expressed(bound, unit).value()
    if key == "step" and bound.unit:
        # A step is a difference, whatever the zero of its scale.
        converted = bound.value() * (factor(bound.unit, unit) or 1)
    return float(f"{converted:.15g}")


def listed(
    typed: Sequence[Any], unit: str, namespace: Namespace, folder: str
) -> tuple[list[Any], Kind, dict[str, Any]]:
    """The values of a list, their kind, and what is known of them. With a `unit`, "2 yr" is a number."""
    formulas = [namespace.given(each, folder) for each in typed]
    is_measured = unit or any(each.unit for each in formulas)
    numbers = [as_quantity(each) or each for each in formulas] if is_measured else formulas
    if all(each.kind.numeric for each in numbers):
        unit = unit or next((each.unit for each in numbers if each.unit), "")
        formulas = [replace(expressed(each, unit), is_stated=True) for each in numbers] if unit else numbers
        formulas = [
            each.holding(float(f"{each.value():.15g}"))
            if each.kind is Kind.REAL and (was.unit not in (None, unit) or was.implied is not None)
            else each
            for each, was in zip(formulas, numbers, strict=True)
        ]
    elif unit:
        raise InputError("a unit is for numbers, and not every value here is one")
    kind = Kind.joined([each.kind for each in formulas])
    return [each.value() for each in formulas], kind, known_of(formulas) if kind is not Kind.ANY else {}


def _choices(
    declaration: Declaration, declared: schema.Choices, namespace: Namespace, named: NamedValues
) -> DefinedVariable:
    values, kind, known = listed(declared.choices, declared.unit, namespace, declaration.place.folder)
    # A life goes by the formula that was typed for it.
    options = [
        str(typed).removeprefix("=")
        if isinstance(value, Life)
        else str(value)
        if isinstance(value, str)
        else value
        for value, typed in zip(values, declared.choices, strict=True)
    ]
    seen: set[Any] = set()
    for option in options:
        if option != option:
            raise InputError("a choice is not a number")
        if option in seen:
            raise InputError(f"the choice {shown(option)} is listed twice")
        seen.add(option)
    unit = (known["unit"] or "") if kind.numeric else ""
    variable = every = Variable(name=declaration.name, kind="choices", options=options, unit=unit)
    if declaration.setting is not None:
        variable = every.model_copy(update={"options": [options[int(declaration.pinned(every))]]})
    variable, entries = named.placed(
        variable, any_number if kind.numeric else lambda value: options[int(every.position(value))]
    )
    objects = (
        [values[options.index(option)] for option in variable.every_option]
        if variable is not every
        else values
    )
    return DefinedVariable(variable, kind, None if kind.numeric else objects, known=known, entries=entries)
