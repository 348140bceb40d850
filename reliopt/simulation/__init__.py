"""The simulator of repairable systems: describe a `System`, then `simulate` it. Times are in hours."""

from reliopt.simulation._histories import Histories
from reliopt.simulation._simulate import simulate
from reliopt.simulation._system import Block, Part, System

__all__ = ["Block", "Histories", "Part", "System", "simulate"]
