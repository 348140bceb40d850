"""Syntax tree to a function of a batch, with every name and kind checked on the way."""

from __future__ import annotations

from dataclasses import replace
from itertools import pairwise
from typing import Any

from reliopt.errors import InputError, suggest, warn
from reliopt.formulas import _batches as batches
from reliopt.formulas import _operators as operators
from reliopt.formulas._bare_numbers import mind_sides
from reliopt.formulas._calls import call
from reliopt.formulas._formula import Formula, Lookup
from reliopt.formulas._functions import ARITHMETIC, FUNCTIONS, matches
from reliopt.formulas._life_forms import FORMS, choose_form, single_life
from reliopt.formulas._measures import aligned, as_quantity
from reliopt.formulas._syntax import (
    COMPARISONS,
    Call,
    Chain,
    Conditional,
    Literal,
    Node,
    Prefix,
    Reference,
    Repeated,
)
from reliopt.formulas._values import Frame, Kind
from reliopt.units import split_quantity


def compile_formula(node: Node, lookup: Lookup, want: Kind | None = None) -> Formula:
    """Check a tree and make it runnable. `want` is a hint to `lookup`; `require` enforces a kind."""
    match node:
        case Literal():
            formula = Formula.of(node.value)
            return replace(formula, name=f'"{node.value[:60]}"') if isinstance(node.value, str) else formula
        case Reference():
            return replace(lookup(node, want), name=str(node))
        case Call():
            return _call(node, lookup)
        case Repeated():
            raise InputError(f"`for {node.set}` needs a set of that name, under [sets] in the study")
        case Prefix():
            return operators.prefix(node.operator, require(node.operands[0], lookup, Kind.REAL))
        case Conditional():
            test = require(node.operands[0], lookup, Kind.REAL)
            branches = [compile_formula(part, lookup, want) for part in node.operands[1:]]
            if want is Kind.REAL:
                branches = [as_quantity(branch) or branch for branch in branches]
            return operators.conditional(test, *branches)
        case Chain() if node.operators[0] in COMPARISONS:
            links = zip(node.operators, pairwise(node.operands), strict=True)
            tests = [operators.comparison(sign, *sides(sign, *pair, lookup)) for sign, pair in links]
            return operators.logic("and", tests)
        case Chain():
            parts = [require(part, lookup, Kind.REAL) for part in node.operands]
            if node.operators[0] in ARITHMETIC:
                return operators.arithmetic(node.operators, parts)
            return operators.logic(node.operators[0], parts)


def require(node: Node, lookup: Lookup, want: Kind) -> Formula:
    """Compile a tree that must give a number (`Kind.REAL`) or a life."""
    formula = compile_formula(node, lookup, want)
    if want.numeric:
        formula = as_quantity(formula) or formula
    if formula.kind is want or (want.numeric and formula.kind.numeric):
        return formula
    label = f"'{node}'" if isinstance(node, Reference) else "a value"
    if formula.kind is Kind.ANY:
        return _checked(formula, want, label)
    advice = {
        (Kind.LIFE, Kind.REAL): "ask it a question, such as reliability(life, t) or mttf(life)",
        (Kind.REAL, Kind.LIFE): "write, say, exponential(mean=…) or fixed(time)",
        (Kind.WHOLE, Kind.LIFE): "write, say, exponential(mean=…) or fixed(time)",
    }.get((formula.kind, want), formula.objection)
    odd = [
        text for text in formula.options or () if str(text)[:1].isdigit() and not split_quantity(str(text))
    ]
    if odd and want.numeric and not advice:
        advice = (
            f"found '{odd[0][:60]}'; a number takes a decimal point, and a unit must be one that is known"
        )
    cause = f"{label} is {formula.kind.value}, where {want.value} is needed"
    raise InputError(f"{cause}: {advice}" if advice else cause)


def distribution(node: Node, lookup: Lookup) -> Formula:
    """Compile the distribution of a quantity that need not be a time, and so may be negative."""
    if isinstance(node, Call) and node.function in FORMS:
        return _single_life(node, lookup, is_time=False)
    formula = compile_formula(node, lookup)
    return formula if formula.kind is Kind.LIFE else require(node, lookup, Kind.REAL)


def sides(operator: str, left: Node, right: Node, lookup: Lookup) -> tuple[Formula, Formula]:
    """Compile the two sides of a comparison, in one unit."""
    if operator not in ("==", "!="):
        pair = [require(left, lookup, Kind.REAL), require(right, lookup, Kind.REAL)]
    else:
        pair = [compile_formula(left, lookup), compile_formula(right, lookup)]
    if any(side.kind is Kind.LIFE for side in pair):
        raise InputError("lives cannot be compared; compare their reliability(life, t) or mttf(life)")
    if any(side.kind.numeric and side.unit for side in pair):
        pair = [as_quantity(side) or side for side in pair]
    if all(side.kind.numeric for side in pair):
        mind_sides(pair)
        pair = aligned(pair)[0]
    for side, other in zip(pair, (right, left), strict=True):
        options = side.options if side.sources else None
        if options and isinstance(other, Literal) and not any(matches(x, other.value) for x in options):
            advice = suggest(str(other.value), map(str, options))
            warn(f"a formula compares with '{other.value}', which never occurs; {advice}")
    return pair[0], pair[1]


def _checked(formula: Formula, want: Kind, label: str) -> Formula:
    """Check the kind of each design's value, where it cannot be known beforehand."""

    def check(value: object) -> object:
        kind = Kind.of(value)
        if not (kind.numeric if want.numeric else kind is want):
            raise InputError(f"{label} is {value!r:.60}, where {want.value} is needed")
        return value

    def run(frame: Frame) -> Any:
        checked = batches.each(check, [formula.run(frame)], frame)
        return batches.numbers(checked) if want.numeric else checked

    return replace(formula, kind=want, run=run, operation=None)


def _single_life(node: Call, lookup: Lookup, is_time: bool = True) -> Formula:
    form, order = choose_form(node.function, len(node.operands), node.names)
    parts = [require(node.operands[index], lookup, Kind.REAL) for index in order]
    return single_life(node.function, form, parts, is_named=bool(node.names), is_time=is_time)


def _call(node: Call, lookup: Lookup) -> Formula:
    name, count = node.function, len(node.operands)
    if name not in FUNCTIONS:
        advice = "did you mean 'log'?" if name == "ln" else suggest(name, FUNCTIONS)
        raise InputError(f"unknown function '{name[:60]}'; {advice}")
    if name in FORMS:
        return _single_life(node, lookup)
    function = FUNCTIONS[name]
    parameters, usage = function.names(count), f"{name}({', '.join(function.parameters)})"
    if parameters is None:
        raise InputError(f"{usage} cannot take {count} {'argument' if count == 1 else 'arguments'}")
    given = [*parameters[: count - len(node.names)], *node.names]
    if node.names and (sorted(given) != sorted(parameters) or "…" in function.parameters):
        raise InputError(f"{usage} cannot take {', '.join(f'{each}=' for each in node.names)}")
    operands = [node.operands[given.index(each)] for each in parameters] if node.names else node.operands
    parts = []
    for operand, parameter in zip(operands, parameters, strict=True):
        if name == "interference":
            parts.append(distribution(operand, lookup))
        elif name == "to":
            parts.append(compile_formula(operand, lookup))
        else:
            parts.append(require(operand, lookup, Kind.LIFE if parameter == "life" else Kind.REAL))
    return call(name, parts)
