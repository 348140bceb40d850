"""The formula language of study files. Formulas are parsed and checked, never handed to Python."""

from reliopt.formulas._batches import coded, each, numbers
from reliopt.formulas._compiler import Formula, Lookup, compile_formula, require, sides
from reliopt.formulas._functions import FUNCTIONS, matches
from reliopt.formulas._parser import MAX_DEPTH, MAX_LENGTH, NAME, RESERVED, parse
from reliopt.formulas._syntax import COMPARISONS, Chain, Literal, Node, Reference, references
from reliopt.formulas._values import Coded, Frame, Kind, Mask, Rows, Value, distinct, item

__all__ = [
    "COMPARISONS",
    "FUNCTIONS",
    "MAX_DEPTH",
    "MAX_LENGTH",
    "NAME",
    "RESERVED",
    "Chain",
    "Coded",
    "Formula",
    "Frame",
    "Kind",
    "Literal",
    "Lookup",
    "Mask",
    "Node",
    "Reference",
    "Rows",
    "Value",
    "coded",
    "compile_formula",
    "distinct",
    "each",
    "item",
    "matches",
    "numbers",
    "parse",
    "references",
    "require",
    "sides",
]
