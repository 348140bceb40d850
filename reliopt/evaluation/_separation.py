"""Reading a formula as a monotone function of a sum of terms, from its operations and never from its values.

A product is a sum of logarithms, and the reliability of lives in series one of cumulative hazards.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from reliopt.formulas import FUNCTIONS, Formula, Frame, Operation, ask

_INCREASING = (
    "sqrt",
    "exp",
    "expm1",
    "log",
    "log10",
    "log1p",
    "normal_cdf",
    "floor",
    "ceil",
    "round",
    "min",
    "max",
)
_LOG_OF_ZERO = -1e4
"""Finite, so that sums keep their order, and so low that its exponential is 0 whatever is added."""

_Run = Callable[[Frame], Any]


@dataclass(frozen=True)
class Term:
    variables: frozenset[str]
    run: _Run
    """Gives NaN where the term has no place in the sum, as a negative factor has none."""


@dataclass(frozen=True)
class Link:
    """One step from the sum to the formula's value."""

    apply: Callable[[Any, Frame], Any]
    needs_positive: bool = False
    """Whether it is monotone only for what is not negative."""


@dataclass(frozen=True)
class Separated:
    terms: list[Term]
    links: list[Link]
    """From the outside in."""
    size: float = 0.0
    """Rounding in the formula hides differences in the sum that are as small as it makes in this."""

    def value(self, sums: Any, frame: Frame) -> Any:
        """The formula's value for some sums; NaN if it is not monotone between them."""
        for link in reversed(self.links):
            sums = (
                np.full(len(sums), np.nan)
                if link.needs_positive and (sums < 0).any()
                else link.apply(sums, frame)
            )
        return sums


def _one(frame: Frame) -> float:
    return 1.0


class Separator:
    def __init__(self, variables: Collection[str]) -> None:
        self._variables = frozenset(variables)

    def variables(self, formula: Formula) -> frozenset[str]:
        return formula.sources & self._variables

    def separated(self, formula: Formula) -> Separated:
        links = []
        while (inner := self._only_part(formula)) is not None:
            links.append(inner[0])
            formula = inner[1]
        name = formula.operation.name if formula.operation and len(self.variables(formula)) > 1 else ""
        if name == "unreliability" and (hazards := self._hazards(formula)):
            return Separated(hazards, [*links, Link(lambda sums, frame: -np.expm1(sums))])
        constants: list[_Run] = []
        if name in ("*", "reliability") and len(terms := self._logarithms(formula, _one, constants)) > 1:
            link = Link(lambda sums, frame: np.exp(sums) * math.prod(each(frame) for each in constants))
            return Separated(terms, [*links, link], size=1.0)
        return Separated(self.terms(formula), links)

    def whole(self, *formulas: Formula) -> Term:
        """A term that only joins the variables of some formulas."""
        return Term(frozenset[str]().union(*map(self.variables, formulas)), lambda frame: 0.0)

    def terms(self, formula: Formula, factor: _Run = _one) -> list[Term]:
        """Those whose sum is `factor` times the formula."""
        operation = formula.operation if len(self.variables(formula)) > 1 else None
        if operation and operation.name == "+":
            signed = zip(operation.parts, operation.signs, strict=True)
            return [term for part, sign in signed for term in self.terms(part, _times(factor, sign))]
        if operation and operation.name == "*" and (alone := self._alone(operation)) is not None:
            if operation.signs[alone] > 0:
                return self.terms(
                    operation.parts[alone], lambda frame: factor(frame) * _others(operation, alone, frame)
                )
        elif operation and operation.name == "log":
            return self._logarithms(operation.parts[0], factor)
        return [Term(self.variables(formula), lambda frame: factor(frame) * formula.run(frame))]

    def _logarithms(self, formula: Formula, factor: _Run, constants: list[_Run] | None = None) -> list[Term]:
        """Those whose sum is `factor` times the formula's logarithm.

        Signs and constant factors, which may be negative, go to `constants` if it is given.
        """
        operation, count = formula.operation, len(self.variables(formula))
        if constants is not None and not count:
            constants.append(lambda frame: np.power(formula.run(frame), factor(frame)))
            return []
        if constants is not None and operation and operation.signs == (-1,):
            constants.append(lambda frame: -1.0)
            return self._logarithms(operation.parts[0], factor, constants)
        operation = operation if count > 1 else None
        if operation and operation.name == "*":
            signed = zip(operation.parts, operation.signs, strict=True)
            return [
                term
                for part, sign in signed
                for term in self._logarithms(part, _times(factor, sign), constants)
            ]
        if operation and operation.name in ("**", "sqrt") and self._alone(operation) == 0:
            base, power = (
                operation.parts[0],
                operation.parts[1].run if operation.name == "**" else _times(_one, 0.5),
            )
            # An even power of one term may well have a negative base.
            if len(terms := self._logarithms(base, partial(_product, factor, power))) > 1:
                return terms
        if operation and operation.name == "exp":
            return self.terms(operation.parts[0], factor)
        if operation and operation.name == "reliability" and (hazards := self._hazards(formula)):
            return [Term(each.variables, partial(_product, factor, each.run)) for each in hazards]
        return [
            Term(
                self.variables(formula),
                lambda frame: factor(frame) * np.maximum(np.log(formula.run(frame)), _LOG_OF_ZERO),
            )
        ]

    def _hazards(self, question: Formula) -> list[Term]:
        """The logarithm of each reliability, if this asks about lives in series at one time for all
        designs.
        """
        assert question.operation is not None
        life, time = question.operation.parts
        return [] if self.variables(time) else self._in_series(life, time.run)

    def _in_series(self, life: Formula, time: _Run) -> list[Term]:
        operation = life.operation
        if operation and operation.name == "series":
            return [term for part in operation.parts for term in self._in_series(part, time)]
        if operation and operation.name == "rescaled":
            return self._in_series(operation.parts[0], _times(time, 1 / operation.parts[1].value()))

        def run(frame: Frame) -> Any:
            hazard = ask(lambda one, at: one.cumulative_hazard(at), [life.run(frame), time(frame)], frame)
            return np.maximum(-hazard, _LOG_OF_ZERO)

        return [Term(self.variables(life), run)]

    def _alone(self, operation: Operation) -> int | None:
        """Which part depends on the design, if only one does."""
        varying = [index for index, part in enumerate(operation.parts) if self.variables(part)]
        return varying[0] if len(varying) == 1 else None

    def _only_part(self, formula: Formula) -> tuple[Link, Formula] | None:
        """The part of which the formula is a monotone function, if it is."""
        operation = formula.operation
        if operation is None or len(self.variables(formula)) < 2 or (index := self._alone(operation)) is None:
            return None
        name, parts = operation.name, operation.parts
        if name == "+":
            link = Link(lambda sums, frame: operation.signs[index] * sums + _others(operation, index, frame))
        elif name == "*":
            divides = operation.signs[index] < 0
            link = Link(
                lambda sums, frame: _others(operation, index, frame) * (1 / sums if divides else sums),
                divides,
            )
        elif name == "**" or (name in _INCREASING and (index == 0 or name != "round")):
            function: Any = np.power if name == "**" else FUNCTIONS[name].apply

            def apply(sums: Any, frame: Frame) -> Any:
                return function(
                    *(sums if place == index else part.run(frame) for place, part in enumerate(parts))
                )

            link = Link(apply, needs_positive=name == "**" and index == 0)
        else:
            return None
        return link, parts[index]


def _product(one: _Run, other: _Run, frame: Frame) -> Any:
    return one(frame) * other(frame)


def _times(factor: _Run, number: float) -> _Run:
    return factor if number == 1 else lambda frame: number * factor(frame)


def _others(operation: Operation, index: int, frame: Frame) -> Any:
    """The sum or the product of all parts but one."""
    rest = [
        (part.run(frame), sign)
        for place, (part, sign) in enumerate(zip(operation.parts, operation.signs, strict=True))
        if place != index
    ]
    if operation.name == "+":
        return sum(sign * value for value, sign in rest)
    return math.prod(value if sign > 0 else np.divide(1.0, value) for value, sign in rest)
