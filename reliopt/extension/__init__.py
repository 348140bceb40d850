"""What a plugin implements, and how plugins are found. Plugins import these names from `reliopt`."""

from reliopt.extension._availability import AvailabilityOutputs
from reliopt.extension._description import ModelType, Slot, slots
from reliopt.extension._faults import stop_at_machine_fault
from reliopt.extension._figures import Axis, Figure, Series
from reliopt.extension._functions import AnyOutputs, is_model, model, name_of
from reliopt.extension._given import GivenModels
from reliopt.extension._hooks import hookimpl
from reliopt.extension._importer import remove_unpacked
from reliopt.extension._models import Cost, CostModel, Evaluator, Infeasible, Model, Outputs, ReliabilityModel
from reliopt.extension._packages import core_version
from reliopt.extension._plugin_file import PluginFile
from reliopt.extension._reference import Entry, entries
from reliopt.extension._registry import DISTRIBUTION, WITH_IMPORTS, Plugin, Registry
from reliopt.extension._search import Dimension, Problem, Scores, SearchMethod, SearchOver
from reliopt.extension._workspace import folders_named, remove_folders, work_folder, working_in

__all__ = [
    "DISTRIBUTION",
    "WITH_IMPORTS",
    "AnyOutputs",
    "AvailabilityOutputs",
    "Axis",
    "Cost",
    "CostModel",
    "Dimension",
    "Entry",
    "Evaluator",
    "Figure",
    "GivenModels",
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
    "core_version",
    "entries",
    "folders_named",
    "hookimpl",
    "is_model",
    "model",
    "name_of",
    "remove_folders",
    "remove_unpacked",
    "slots",
    "stop_at_machine_fault",
    "work_folder",
    "working_in",
]
