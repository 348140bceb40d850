"""The formula language of study files. Formulas are parsed and checked, never handed to Python."""

from reliopt.formulas._batches import ask, coded, each, numbers
from reliopt.formulas._compiler import compile_formula, distribution, require, sides
from reliopt.formulas._formula import Extent, Formula, Lookup, Operation, extent_of, size_of_terms
from reliopt.formulas._functions import FUNCTIONS, REDUCTIONS, matches
from reliopt.formulas._life_forms import HIGHEST_MU, HIGHEST_RATE
from reliopt.formulas._life_units import in_hours, in_unit, only_hours_explain
from reliopt.formulas._measures import as_quantity, expressed
from reliopt.formulas._monomials import mind_ratios
from reliopt.formulas._parser import MAX_DEPTH, MAX_LENGTH, NAME, RESERVED, parse
from reliopt.formulas._reductions import FEWEST_IN_TAIL, reduced
from reliopt.formulas._rounding import ROUNDING, same, tied
from reliopt.formulas._syntax import COMPARISONS, Call, Chain, Literal, Node, Reference, Repeated, references
from reliopt.formulas._values import (
    Coded,
    DrawAxis,
    Frame,
    Kind,
    Mask,
    Rows,
    Value,
    distinct,
    flattened,
    item,
)

__all__ = [
    "COMPARISONS",
    "FEWEST_IN_TAIL",
    "FUNCTIONS",
    "HIGHEST_MU",
    "HIGHEST_RATE",
    "MAX_DEPTH",
    "MAX_LENGTH",
    "NAME",
    "REDUCTIONS",
    "RESERVED",
    "ROUNDING",
    "Call",
    "Chain",
    "Coded",
    "DrawAxis",
    "Extent",
    "Formula",
    "Frame",
    "Kind",
    "Literal",
    "Lookup",
    "Mask",
    "Node",
    "Operation",
    "Reference",
    "Repeated",
    "Rows",
    "Value",
    "as_quantity",
    "ask",
    "coded",
    "compile_formula",
    "distinct",
    "distribution",
    "each",
    "expressed",
    "extent_of",
    "flattened",
    "in_hours",
    "in_unit",
    "item",
    "matches",
    "mind_ratios",
    "numbers",
    "only_hours_explain",
    "parse",
    "reduced",
    "references",
    "require",
    "same",
    "sides",
    "size_of_terms",
    "tied",
]
