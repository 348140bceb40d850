"""What a plugin implements, and how plugins are found. Plugins import these names from `reliopt`."""

from reliopt.extension._figures import Axis, Figure, Series
from reliopt.extension._hooks import hookimpl
from reliopt.extension._models import Cost, CostModel, Evaluator, Infeasible, Model, Outputs, ReliabilityModel
from reliopt.extension._search import Dimension, Problem, Scores, SearchMethod, SearchOver
from reliopt.extension._workspace import work_folder, working_in

__all__ = [
    "Axis",
    "Cost",
    "CostModel",
    "Dimension",
    "Evaluator",
    "Figure",
    "Infeasible",
    "Model",
    "Outputs",
    "Problem",
    "ReliabilityModel",
    "Scores",
    "SearchMethod",
    "SearchOver",
    "Series",
    "hookimpl",
    "work_folder",
    "working_in",
]
