"""Syntax tree to a function of a batch, with every name and kind checked on the way."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np

from reliopt.errors import InputError, suggest, warn
from reliopt.formulas import _batches as batches
from reliopt.formulas._functions import ARITHMETIC, FUNCTIONS, compare, matches
from reliopt.formulas._parser import MAX_DEPTH
from reliopt.formulas._syntax import COMPARISONS, Call, Chain, Conditional, Literal, Node, Prefix, Reference
from reliopt.formulas._values import Coded, Frame, Kind, LifeCall, Mask, Value, constant, item, varying

MAX_LIVES = 10_000


@dataclass(frozen=True, eq=False)
class Formula:
    """A checked formula, or a part of one."""

    kind: Kind
    run: Callable[[Frame], Any]
    """Gives a `Value`. Call it with numpy's floating-point warnings off."""
    sources: frozenset[str] = frozenset()
    """The variables and models on which it depends, however indirectly."""
    groups: frozenset[frozenset[str]] = frozenset()
    """The sources of each of its parts."""
    unit: str | None = None
    """Its unit, if it is no more than a cell or an output that has one."""
    options: Sequence[Any] | None = None
    """Every text that it can give, where that is known."""
    objection: str | None = None
    """Why it is no number, if one might have expected it to be."""
    nesting: tuple[int, int] = (0, 0)
    """Of a life: how deep its combinations go and how many lives they hold, through every name."""

    @staticmethod
    def of(value: object) -> Formula:
        """A value that all designs share."""
        shared = constant(value)
        return Formula(Kind.of(value), lambda _: shared, options=[value] if isinstance(value, str) else None)

    def value(self) -> Any:
        """The one value of a formula that has no sources."""
        frame = Frame(np.ones(1, dtype=bool))
        with np.errstate(all="ignore"):
            result = self.run(frame)
        if frame.faults:
            raise InputError(frame.faults[0])
        return item(result, 0, self.kind)


Lookup: TypeAlias = Callable[[Reference, Kind | None], Formula]
"""Gives what a name stands for, or raises InputError. The kind is the one wanted, if any is."""


def compile_formula(node: Node, lookup: Lookup, want: Kind | None = None) -> Formula:
    """Check a tree and make it runnable. `want` is a hint to `lookup`; `require` enforces a kind."""
    match node:
        case Literal():
            return Formula.of(node.value)
        case Reference():
            return lookup(node, want)
        case Call():
            return _call(node, lookup)
        case Prefix():
            return _prefix(node.operator, require(node.operands[0], lookup, Kind.REAL))
        case Conditional():
            test = require(node.operands[0], lookup, Kind.REAL)
            return _choice(test, *(compile_formula(part, lookup, want) for part in node.operands[1:]))
        case Chain() if node.operators[0] in COMPARISONS:
            links = zip(node.operators, pairwise(node.operands), strict=True)
            return _logic("and", [_comparison(sign, *sides(sign, *pair, lookup)) for sign, pair in links])
        case Chain():
            parts = [require(part, lookup, Kind.REAL) for part in node.operands]
            if node.operators[0] in ARITHMETIC:
                return _arithmetic(node.operators, parts)
            return _logic(node.operators[0], parts)


def require(node: Node, lookup: Lookup, want: Kind) -> Formula:
    """Compile a tree that must give a number (`Kind.REAL`) or a life."""
    formula = compile_formula(node, lookup, want)
    if formula.kind is want or (want.numeric and formula.kind.numeric):
        return formula
    label = f"'{'.'.join((node.name, *node.path))}'" if isinstance(node, Reference) else "a value"
    if formula.kind is Kind.ANY:
        return _checked(formula, want, label)
    advice = {
        (Kind.LIFE, Kind.REAL): "ask it a question, such as reliability(life, t) or mttf(life)",
        (Kind.REAL, Kind.LIFE): "write, say, exponential(rate) or fixed(time)",
        (Kind.WHOLE, Kind.LIFE): "write, say, exponential(rate) or fixed(time)",
    }.get((formula.kind, want), formula.objection)
    raise InputError(
        f"{label} is {formula.kind.value}, where {want.value} is needed" + (f": {advice}" if advice else "")
    )


def sides(operator: str, left: Node, right: Node, lookup: Lookup) -> tuple[Formula, Formula]:
    """Compile the two sides of a comparison."""
    if operator not in ("==", "!="):
        return require(left, lookup, Kind.REAL), require(right, lookup, Kind.REAL)
    pair = compile_formula(left, lookup), compile_formula(right, lookup)
    if any(side.kind is Kind.LIFE for side in pair):
        raise InputError("lives cannot be compared; compare their reliability(life, t) or mttf(life)")
    for side, other in zip(pair, (right, left), strict=True):
        options = side.options if side.sources else None
        if options and isinstance(other, Literal) and not any(matches(x, other.value) for x in options):
            advice = suggest(str(other.value), map(str, options))
            warn(f"a formula compares with '{other.value}', which never occurs; {advice}")
    return pair


def _from(parts: Sequence[Formula], kind: Kind, run: Callable[[Frame], Any]) -> Formula:
    sources = frozenset[str]().union(*(part.sources for part in parts))
    groups = frozenset({sources}).union(*(part.groups for part in parts))
    if kind is not Kind.LIFE:
        return Formula(kind, run, sources, groups)
    depth, count = 1 + max(part.nesting[0] for part in parts), 1 + sum(part.nesting[1] for part in parts)
    if depth > MAX_DEPTH or count > MAX_LIVES:
        raise InputError(
            f"this life combines more than {MAX_LIVES:,} others, or nests them more than {MAX_DEPTH} deep; "
            "give series or parallel many arguments at once, and use k_of_n for like units"
        )
    return Formula(kind, run, sources, groups, nesting=(depth, count))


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

    return replace(formula, kind=want, run=run)


def _keeping_whole(parts: Sequence[Formula]) -> Kind:
    return Kind.REAL if any(part.kind is Kind.REAL for part in parts) else Kind.WHOLE


def _prefix(operator: str, part: Formula) -> Formula:
    if operator == "not":
        return _from([part], Kind.TRUTH, lambda frame: compare("==", part.run(frame), 0.0))
    sign = -1.0 if operator == "-" else 1.0
    return _from([part], _keeping_whole([part]), lambda frame: sign * part.run(frame))


def _arithmetic(operators: Sequence[str], parts: Sequence[Formula]) -> Formula:
    steps = [(ARITHMETIC[operator], part.run) for operator, part in zip(operators, parts[1:], strict=True)]

    def run(frame: Frame) -> Any:
        value = parts[0].run(frame)
        for apply, operand in steps:
            value = apply(value, operand(frame))
        return value

    return _from(parts, Kind.REAL if "/" in operators else _keeping_whole(parts), run)


def _comparison(operator: str, left: Formula, right: Formula) -> Formula:
    def run(frame: Frame) -> Any:
        values = left.run(frame), right.run(frame)
        if left.kind.numeric and right.kind.numeric:
            return compare(operator, *values)
        return compare(operator, batches.numbers(batches.each(matches, values, frame)), 1.0)

    return _from([left, right], Kind.TRUTH, run)


def _only(designs: Mask, frame: Frame) -> Frame:
    return Frame(frame.active & designs, frame.values, frame.faults)


def _logic(operator: str, parts: Sequence[Formula]) -> Formula:
    """`and` and `or`, which look at a later operand only for the designs that are still undecided."""

    def run(frame: Frame) -> Any:
        value = parts[0].run(frame)
        for part in parts[1:]:
            undecided = (np.abs(value) > 0) if operator == "and" else np.equal(value, 0)
            value = np.where(undecided, part.run(_only(undecided, frame)), value)
        return value

    return _from(parts, Kind.joined([part.kind for part in parts]), run)


def _choice(test: Formula, first: Formula, second: Formula) -> Formula:
    kind = Kind.joined([first.kind, second.kind])

    def run(frame: Frame) -> Any:
        outcome = test.run(frame)
        yes, no = np.abs(outcome) > 0, np.equal(outcome, 0)
        branches = (first, _only(yes, frame)), (second, _only(no, frame))
        if kind.numeric:
            one, other = (part.run(subset) for part, subset in branches)
            return np.where(yes, one, np.where(no, other, np.nan))
        frame.fault(np.isnan(outcome), "the test of an 'if' is not a number")
        return batches.merge(yes, *(batches.coded(part.run(at), at, part.kind) for part, at in branches))

    options = [*first.options, *second.options] if first.options and second.options else None
    unit = first.unit if first.unit == second.unit else None
    return replace(_from([test, first, second], kind, run), options=options, unit=unit)


def _call(node: Call, lookup: Lookup) -> Formula:
    name = node.function
    if name not in FUNCTIONS:
        advice = "did you mean 'log'?" if name == "ln" else suggest(name, FUNCTIONS)
        raise InputError(f"unknown function '{name[:60]}'; {advice}")
    function = FUNCTIONS[name]
    kinds = function.takes(len(node.operands))
    if kinds is None:
        usage = f"{name}({', '.join(function.parameters)})"
        noun = "argument" if len(node.operands) == 1 else "arguments"
        raise InputError(f"{usage} cannot take {len(node.operands)} {noun}")
    parts = [require(part, lookup, kind) for part, kind in zip(node.operands, kinds, strict=True)]

    def run(frame: Frame) -> Value:
        values = [part.run(frame) for part in parts]
        if function.gives is Kind.LIFE:
            return _life(LifeCall(function.apply, tuple(values)), frame)
        if kinds[0] is Kind.LIFE:
            return batches.ask(function.apply, values[0], values[1:], frame)  # type: ignore[no-any-return]
        return function.apply(*values)  # type: ignore[no-any-return]

    rounds_to_digits = name == "round" and len(parts) == 2
    return _from(parts, Kind.REAL if rounds_to_digits else function.gives or _keeping_whole(parts), run)


def _life(recipe: LifeCall, frame: Frame) -> Value:
    """Make a life at once if all designs share it."""
    if next(varying(recipe), None) is not None:
        return recipe
    return Coded(batches.coded(recipe, frame, Kind.LIFE).values[:1])
