"""Calls of functions, each from its checked arguments to a checked formula."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from reliopt import units
from reliopt.errors import InputError
from reliopt.formulas import _batches as batches
from reliopt.formulas._formula import Formula, Operation, derived, extent_of, scaled
from reliopt.formulas._functions import FUNCTIONS, REDUCTIONS
from reliopt.formulas._life_forms import as_distribution
from reliopt.formulas._life_units import at_time, in_unit, together
from reliopt.formulas._measures import aligned, as_quantity, expressed
from reliopt.formulas._monomials import mind_exponent, multiplied
from reliopt.formulas._operators import arithmetic, extent_through, keeping_whole
from reliopt.formulas._reductions import reduction
from reliopt.formulas._values import Kind

_ANGULAR = ("sin", "cos", "tan")


def call(name: str, parts: list[Formula]) -> Formula:
    """Any function but a single life."""
    function = FUNCTIONS[name]
    if name in REDUCTIONS:
        return reduction(name, [parts[0], *(expressed(part, "") for part in parts[1:])])
    if name in ("sum", "prod"):
        return arithmetic(["+" if name == "sum" else "*"] * (len(parts) - 1), parts)
    if name == "to":
        return _to(*parts)
    assert function.apply is not None
    if function.gives is Kind.LIFE:
        return _combination(name, function.apply, parts)
    if name == "interference" or parts[0].kind is Kind.LIFE:
        return _question(name, function.apply, parts)
    return _of_numbers(name, function.apply, parts)


def _to(value: Formula, unit: Formula) -> Formula:
    if unit.kind is not Kind.TEXT or unit.sources:
        raise InputError('to(value, unit) takes the unit in quotation marks, as in to(pump.life, "h")')
    value, target = as_quantity(value) or value, str(unit.value()).strip()
    if value.unit is None and value.implied is not None:
        line = units.linear(value.implied, target)
        value = value if line is None else scaled(value, *line, unit=target or "1")
    if value.unit is None:
        raise InputError(
            f"to(…) has nothing to convert, as {value.name} has no unit. Arithmetic gives a bare number, so "
            "convert its parts; or give the value a `unit`"
        )
    if units.linear(value.unit, target) is None:
        unknown = "" if units.is_unit(target) else f", and '{target[:60]}' is not a known unit"
        raise InputError(
            f"to(…): '{units.as_shown(value.unit)}' cannot be converted to {target[:60]}{unknown}"
        )
    return replace(
        in_unit(value, target) if value.kind is Kind.LIFE else expressed(value, target), is_stated=True
    )


def _of_numbers(name: str, apply: Callable[..., Any], parts: list[Formula]) -> Formula:
    known: dict[str, Any] = {}
    if name in ("min", "max", "abs"):
        parts, known = aligned(parts)
    elif name in ("sqrt", "floor", "ceil", "round"):
        known["monomials"] = multiplied(parts[:1], [0.5 if name == "sqrt" else 1])
    elif name in _ANGULAR and parts[0].unit and units.factor(parts[0].unit, "rad"):
        parts = [expressed(parts[0], "rad")]
    elif name == "exp":
        mind_exponent(parts[0])
    elif name in ("log", "log10"):
        known["size"] = 1.0
    elif name == "normal_quantile":
        parts = [expressed(parts[0], "")]
    extent = () if name in _ANGULAR else extent_through(apply, parts[0].extent)
    for part in parts[1:] if name != "round" else ():
        extent = extent_through(apply, extent, part.extent)
    kind = Kind.REAL if name == "round" and len(parts) == 2 else FUNCTIONS[name].gives or keeping_whole(parts)
    return derived(
        parts,
        kind,
        lambda frame: apply(*(part.run(frame) for part in parts)),
        extent=extent,
        operation=Operation(name, tuple(parts)),
        **known,
    )


def _combination(name: str, apply: Callable[..., Any], parts: list[Formula]) -> Formula:
    lives = together([part for part in parts if part.kind is Kind.LIFE])
    parts = [*(part for part in parts if part.kind is not Kind.LIFE), *lives]
    return derived(
        parts,
        Kind.LIFE,
        lambda frame: batches.life(apply, [part.run(frame) for part in parts], frame),
        unit=lives[0].unit,
        is_stated=any(life.is_stated for life in lives),
        extent=extent_of(scale for life in lives for scale in life.extent),
        operation=Operation(name, tuple(parts)),
        name=f"the {name} life",
    )


def _question(name: str, apply: Callable[..., Any], parts: list[Formula]) -> Formula:
    asked, known = parts[0], dict[str, Any](implied=None if name == "cost_rate" else "")
    unit = "h"
    if name == "interference":
        parts = together([part if part.kind is Kind.LIFE else as_distribution(part) for part in parts])
    elif name in ("mttf", "b_life"):
        parts = [asked, *(expressed(part, "") for part in parts[1:])]
        known = {
            "unit": asked.unit,
            "implied": "h",
            "is_stated": asked.is_stated,
            "extent": asked.extent,
            "name": f"{name}(…)",
        }
    else:
        time, unit = at_time(asked, parts[1])
        parts = [asked, time, *aligned(parts[2:])[0]]
    answer = derived(
        parts,
        Kind.REAL,
        lambda frame: batches.ask(apply, [part.run(frame) for part in parts], frame),
        operation=Operation(name, tuple(parts)),
        **known,
    )
    return scaled(answer, 1 / (units.hours_in(unit) or 1), unit=None) if name == "cost_rate" else answer
