"""A study as plain data: variables, objectives, limits, and the columns of its results."""

from reliopt.outline._columns import CAVEATS, DISTANCE, DOUBTS, ORDER, REASON, WARNINGS, Column, Role
from reliopt.outline._data import Floats, Scalar, split_name
from reliopt.outline._limit import Limit
from reliopt.outline._outline import Metric, Outline, Scale, Uncertain
from reliopt.outline._results import LARGEST_VIOLATION, Evaluations, Status, point_keys
from reliopt.outline._search import MAX_DRAWS, MAX_EVALUATIONS, Search
from reliopt.outline._variable import Variable, is_label

__all__ = [
    "CAVEATS",
    "DISTANCE",
    "DOUBTS",
    "LARGEST_VIOLATION",
    "MAX_DRAWS",
    "MAX_EVALUATIONS",
    "ORDER",
    "REASON",
    "WARNINGS",
    "Column",
    "Evaluations",
    "Floats",
    "Limit",
    "Metric",
    "Outline",
    "Role",
    "Scalar",
    "Scale",
    "Search",
    "Status",
    "Uncertain",
    "Variable",
    "is_label",
    "point_keys",
    "split_name",
]
