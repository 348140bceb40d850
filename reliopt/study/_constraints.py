"""Constraints, as the two sides of each of their comparisons."""

from __future__ import annotations

import math
from itertools import pairwise
from typing import Any

from reliopt.errors import InputError
from reliopt.evaluation import Comparison, shown
from reliopt.formulas import COMPARISONS, Chain, Formula, Kind, compile_formula, sides
from reliopt.outline import Limit
from reliopt.study._namespace import Namespace


def read_constraint(name: str, text: Any, namespace: Namespace) -> list[Comparison]:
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
        limit = Limit(
            name=name, formula=text.removeprefix("="), operator=operator, scale=scale, textual=textual
        )
        comparisons.append(Comparison(limit, left, right))
    return comparisons
