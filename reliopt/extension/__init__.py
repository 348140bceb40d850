"""What a plugin implements, and how plugins are found. Plugins import these names from `reliopt`."""

from reliopt.extension._availability import AvailabilityOutputs
from reliopt.extension._description import ModelType, Slot, slots
from reliopt.extension._figures import Axis, Figure, Series
from reliopt.extension._hooks import hookimpl
from reliopt.extension._models import Cost, CostModel, Evaluator, Infeasible, Model, Outputs, ReliabilityModel
from reliopt.extension._reference import Entry, entries
from reliopt.extension._registry import DISTRIBUTION, Plugin, PluginFile, Registry
from reliopt.extension._search import Dimension, Problem, Scores, SearchMethod, SearchOver
from reliopt.extension._workspace import work_folder, working_in

__all__ = [
    "DISTRIBUTION",
    "AvailabilityOutputs",
    "Axis",
    "Cost",
    "CostModel",
    "Dimension",
    "Entry",
    "Evaluator",
    "Figure",
    "Infeasible",
    "Model",
    "ModelType",
    "Outputs",
    "Plugin",
    "PluginFile",
    "Problem",
    "Registry",
    "ReliabilityModel",
    "Scores",
    "SearchMethod",
    "SearchOver",
    "Series",
    "Slot",
    "entries",
    "hookimpl",
    "slots",
    "work_folder",
    "working_in",
]
