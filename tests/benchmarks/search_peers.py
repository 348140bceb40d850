"""Plain pymoo and plain Optuna, with their defaults, for search.py. Each returns all that it evaluated."""

import warnings
from dataclasses import astuple

import numpy as np
import optuna
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.nsga3 import NSGA3
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.problem import Problem
from pymoo.core.repair import Repair
from pymoo.optimize import minimize
from pymoo.util.ref_dirs import get_reference_directions

from reliopt import Scores

LARGEST = 1e30
"""What Optuna is told of a design without values."""

optuna.logging.set_verbosity(optuna.logging.ERROR)


def _feasible_objectives(log, budget):
    objectives = np.concatenate([scores.objectives for scores in log])[:budget]
    return objectives[np.concatenate([scores.violation for scores in log])[:budget] == 0]


def with_pymoo(case, budget, seed, *, nsga3=False):
    """GA or NSGA-II on arrays, with a population of 100 and whole numbers rounded."""
    shape, log = case.problem(budget), []
    whole = np.array([each.size is not None for each in case.dimensions])
    upper = np.array([each.size - 1 if each.size else 1 for each in case.dimensions])

    class Rounding(Repair):
        def _do(self, problem, points, **_):
            return np.where(whole, np.round(points), points)

    class Vectorised(Problem):
        def _evaluate(self, points, out, **_):
            log.append(case.scores(points))
            out["F"], out["G"] = log[-1].objectives, log[-1].constraints

    problem = Vectorised(
        n_var=len(whole),
        n_obj=shape.objective_count,
        n_ieq_constr=shape.constraint_count,
        xl=-0.499 * whole,
        xu=upper + 0.499 * whole,
    )
    options = {"repair": Rounding()} if whole.any() else {}
    if nsga3:
        algorithm = NSGA3(get_reference_directions("das-dennis", shape.objective_count, n_partitions=12))
    else:
        algorithm = (GA if shape.objective_count == 1 else NSGA2)(**options)
    with warnings.catch_warnings():
        minimize(problem, algorithm, ("n_eval", budget), seed=seed)
    return _feasible_objectives(log, budget)


def with_optuna(case, budget, seed):
    return _feasible_objectives([optuna_history(case, budget, seed)], budget)


def optuna_history(case, budget, seed):
    """TPE, its default, up to 1,000 trials. Past that TPE is too slow, and this uses its NSGA-II."""
    log = []

    def suggest(trial, dimension):
        if dimension.size is None:
            return trial.suggest_float(dimension.name, 0, 1)
        if dimension.ordered:
            return trial.suggest_int(dimension.name, 0, dimension.size - 1)
        return trial.suggest_categorical(dimension.name, range(dimension.size))

    def objective(trial):
        log.append(case.scores(np.array([[suggest(trial, each) for each in case.dimensions]], dtype=float)))
        for index, value in enumerate(log[-1].constraints[0].clip(-LARGEST, LARGEST)):
            trial.set_constraint(str(index), value)
        return log[-1].objectives[0].clip(-LARGEST, LARGEST).tolist()

    sampler = optuna.samplers.TPESampler if budget <= 1000 else optuna.samplers.NSGAIISampler
    directions = ["minimize"] * case.problem(budget).objective_count
    optuna.create_study(directions=directions, sampler=sampler(seed=seed)).optimize(objective, budget)
    return Scores(*map(np.concatenate, zip(*map(astuple, log), strict=True)))
