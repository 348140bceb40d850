"""The algorithms that `pymoo:NAME` names, with pymoo's defaults."""

from __future__ import annotations

import copy
import importlib
from typing import Any

import numpy as np
from pymoo.core.repair import Repair

from reliopt.extension import Problem
from reliopt.search._space import Floats
from reliopt.search.evolution._population import POPULATION, reference_directions
from reliopt.search.pymoo._driver import run_algorithm
from reliopt.search.pymoo.adapter import Adapter

_CLASSES = {
    "nsga2": "moo.nsga2.NSGA2",
    "nsga3": "moo.nsga3.NSGA3",
    "unsga3": "moo.unsga3.UNSGA3",
    "smsemoa": "moo.sms.SMSEMOA",
    # The form that breeds a generation at a time, and so can fill workers.
    "moead": "moo.moead.ParallelMOEAD",
    "rvea": "moo.rvea.RVEA",
    "ctaea": "moo.ctaea.CTAEA",
    "spea2": "moo.spea2.SPEA2",
    "ga": "soo.nonconvex.ga.GA",
    "de": "soo.nonconvex.de.DE",
    "pso": "soo.nonconvex.pso.PSO",
    "cmaes": "soo.nonconvex.cmaes.CMAES",
}
_WITH_DIRECTIONS = ("nsga3", "unsga3", "moead", "rvea", "ctaea")
_ONE_MEMBER_A_DIRECTION = ("moead", "ctaea")
_MATING_ROUNDS = 10
"""How often to breed again in place of duplicates. pymoo's 100 takes seconds once a population is alike."""
_CONTINUOUS = ("de", "pso", "cmaes")
"""These move by differences or velocities, which rounding would stop: only what is evaluated is rounded."""


class _Snap(Repair):  # type: ignore[misc]
    """Lets pymoo see that two children are the same design."""

    def _do(self, problem: Adapter, designs: Floats, **_: Any) -> Floats:
        return problem.snapped(designs)


def run_named(name: str, problem: Problem, rng: np.random.Generator) -> None:
    module, _, class_name = _CLASSES[name].rpartition(".")
    algorithm = getattr(importlib.import_module(f"pymoo.algorithms.{module}"), class_name)

    def build() -> Any:
        options: dict[str, Any] = {}
        if name in _WITH_DIRECTIONS:
            size = problem.population or POPULATION
            options["ref_dirs"] = reference_directions(problem.objective_count, size)
        if name not in _ONE_MEMBER_A_DIRECTION and (problem.population or name not in _CONTINUOUS):
            options["pop_size"] = problem.population or POPULATION
        if name not in _CONTINUOUS:
            options["repair"] = _Snap()
        # Default operators are shared between pymoo's algorithms, and some remember the last run.
        built = copy.deepcopy(algorithm(**options))
        if name not in _CONTINUOUS:
            built.mating.n_max_iterations = _MATING_ROUNDS
        return built

    # pymoo's CMA-ES scores all infeasible designs alike, and so could not find the feasible ones.
    run_algorithm(build, f"method 'pymoo:{name}'", problem, rng, constraints=name != "cmaes")
