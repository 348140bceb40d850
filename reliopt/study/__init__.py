"""Study files: their schema, the design space and the evaluation graph."""

from reliopt.study._cells import is_label
from reliopt.study._evaluations import Evaluations, Status, point_keys
from reliopt.study._limits import MAX_EVALUATIONS
from reliopt.study._outline import Limit, Metric, Outline, Variable
from reliopt.study._schema import Search, json_schema
from reliopt.study._study import STUDY_FILE, Evaluation, Source, Study, load_study

__all__ = [
    "MAX_EVALUATIONS",
    "STUDY_FILE",
    "Evaluation",
    "Evaluations",
    "Limit",
    "Metric",
    "Outline",
    "Search",
    "Source",
    "Status",
    "Study",
    "Variable",
    "is_label",
    "json_schema",
    "load_study",
    "point_keys",
]
