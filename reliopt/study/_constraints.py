"""Constraints, as the two sides of each of their comparisons."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise

from reliopt.errors import InputError, warn
from reliopt.evaluation import Comparison, Uncertainty, shown
from reliopt.formulas import COMPARISONS, FEWEST_IN_TAIL, Chain, Formula, Kind, compile_formula, sides
from reliopt.outline import MAX_DRAWS, Limit
from reliopt.study import _schema as schema
from reliopt.study._declarations import Declaration
from reliopt.study._namespace import Namespace
from reliopt.units import as_shown


def read_constraint(declaration: Declaration, namespace: Namespace) -> tuple[list[Comparison], str]:
    """Its comparisons, and its label."""
    name, text, label = declaration.name, declaration.value, ""
    if isinstance(text, dict):
        declared = schema.checked(schema.Constraint, text, declaration.place, namespace.problems)
        text, label = declared.formula, declaration.label(declared.label)
    if not isinstance(text, str):
        raise InputError(
            f'found {shown(text)}, expected a comparison in quotation marks, such as "mass <= 40"'
        )
    tree = namespace.parse(text)
    if not (isinstance(tree, Chain) and tree.operators[0] in COMPARISONS):
        compile_formula(tree, namespace.lookup)
        raise InputError("a constraint is one comparison: 'a <= b', 'a >= b' or 'a <= x <= b'")
    comparisons = []
    for operator, operands in zip(tree.operators, pairwise(tree.operands), strict=True):
        left, right = sides(operator, *operands, namespace.lookup)
        if left.varies or right.varies:
            raise InputError(_say_which(text.strip().removeprefix("="), operator, left, right))
        textual = not (left.kind.numeric and right.kind.numeric)
        if textual:
            left = compile_formula(Chain((operator,), operands), namespace.lookup)
            operator, right = "==", Formula.of(1)
        elif operator in ("==", "!=") and Kind.REAL in (left.kind, right.kind):
            raise InputError(
                f"'{operator}' is for whole numbers and text, since real numbers are hardly ever equal; "
                "give a range (a <= x <= b), or derive one variable from the others in a metric"
            )
        sizes = [abs(side.value()) for side in (left, right) if not side.sources]
        scale = next((size for size in sizes if 0 < size < math.inf), 1.0)
        units = {side.unit for side in (left, right) if side.unit}
        limit = Limit(
            name=name,
            formula=text.removeprefix("="),
            operator=operator,
            scale=scale,
            unit=as_shown(units.pop()) if len(units) == 1 else "",
            textual=textual,
            is_uncertain=left.reduces or right.reduces,
        )
        comparisons.append(Comparison(limit, left, right, limit_on_chance(left, right) is not None))
    return comparisons, label


def limit_on_chance(left: Formula, right: Formula) -> float | None:
    """The constant with which a chance is compared, if that is what these sides are."""
    for side, other in ((left, right), (right, left)):
        if side.operation and side.operation.name == "chance" and side.reduces and not other.sources:
            return float(other.value())
    return None


def _say_which(text: str, operator: str, left: Formula, right: Formula) -> str:
    if not left.varies:
        left, right, operator = right, left, operator.translate(str.maketrans("<>", "><"))
    name = "x" if left.name == "a value" else left.name
    limit = right.name if right.name != "a value" else "limit" if right.sources else f"{right.value():g}"
    share = 0.95 if "<" in operator else 0.05
    return (
        "this has another value in each draw of the uncertain inputs, so say which is meant: "
        f'"mean({name}) {operator} {limit}", "quantile({name}, {share}) {operator} {limit}" '
        f'or "chance({" ".join(text.split())}) >= 0.99"'
    )


def mind_draws(comparisons: Sequence[Comparison], uncertainty: Uncertainty | None) -> None:
    """Warn of a limit on a chance that is too small for the draws to show."""
    for comparison in comparisons if uncertainty and uncertainty.is_sampled else ():
        limit = limit_on_chance(comparison.left, comparison.right)
        tail = None if limit is None else min(limit, 1 - limit)
        if uncertainty and tail is not None and tail * uncertainty.count < FEWEST_IN_TAIL * (1 - 1e-9):
            needed = 2 ** math.ceil(math.log2(FEWEST_IN_TAIL / tail)) if tail > 0 else math.inf
            more = f"set draws = {needed} in [search], or " if needed <= MAX_DRAWS else ""
            warn(
                f"a chance of {tail:.3g} rests on fewer than ten of the {uncertainty.count:,} draws; "
                f"{more}use interference(), which needs none"
            )
