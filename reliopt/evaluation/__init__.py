"""Taking a batch of designs through a study's graph of formulas and models."""

from reliopt.evaluation._batch import Batch, evaluate_points
from reliopt.evaluation._draws import Draws, UncertainInput, Uncertainty, sobol_draws
from reliopt.evaluation._figures import draw_figures
from reliopt.evaluation._graph import Comparison, FormulaStep, Graph, GraphVariable
from reliopt.evaluation._input_tree import (
    Branch,
    Computed,
    CurveFormula,
    Fixed,
    Part,
    Picked,
    TableRows,
    Unknown,
    Values,
)
from reliopt.evaluation._model_step import ModelStep
from reliopt.evaluation._outputs import output_units, plain
from reliopt.evaluation._places import Keys, Place, cause, dotted, shown
from reliopt.evaluation._run_to_failure import replacement_ages, run_to_failure
from reliopt.evaluation._subsystems import NotSeparable, Subsystems

__all__ = [
    "Batch",
    "Branch",
    "Comparison",
    "Computed",
    "CurveFormula",
    "Draws",
    "Fixed",
    "FormulaStep",
    "Graph",
    "GraphVariable",
    "Keys",
    "ModelStep",
    "NotSeparable",
    "Part",
    "Picked",
    "Place",
    "Subsystems",
    "TableRows",
    "UncertainInput",
    "Uncertainty",
    "Unknown",
    "Values",
    "cause",
    "dotted",
    "draw_figures",
    "evaluate_points",
    "output_units",
    "plain",
    "replacement_ages",
    "run_to_failure",
    "shown",
    "sobol_draws",
]
