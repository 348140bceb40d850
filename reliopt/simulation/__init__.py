"""Repairable systems: describe a `System`, then `simulate` it or `solve` it exactly. Times are in hours."""

from reliopt.simulation._diagram import Diagram
from reliopt.simulation._histories import Histories
from reliopt.simulation._simulate import simulate
from reliopt.simulation._solution import Solution, require_solvable, solve
from reliopt.simulation._structure import Gate, Structure, StructureError
from reliopt.simulation._system import Block, Part, Store, System

__all__ = [
    "Block",
    "Diagram",
    "Gate",
    "Histories",
    "Part",
    "Solution",
    "Store",
    "Structure",
    "StructureError",
    "System",
    "require_solvable",
    "simulate",
    "solve",
]
