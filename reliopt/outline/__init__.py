"""A study as plain data: variables, objectives, limits, and the columns of its results."""

from reliopt.outline._columns import DISTANCE, ORDER, REASON, WARNINGS, Column, Role
from reliopt.outline._data import Floats, Scalar
from reliopt.outline._limit import Limit
from reliopt.outline._outline import Metric, Outline
from reliopt.outline._results import LARGEST_VIOLATION, Evaluations, Status, point_keys
from reliopt.outline._search import MAX_EVALUATIONS, Search
from reliopt.outline._variable import Variable, is_label

__all__ = [
    "DISTANCE",
    "LARGEST_VIOLATION",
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
    "Search",
    "Status",
    "Variable",
    "is_label",
    "point_keys",
]
