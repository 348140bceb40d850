"""Asking a pymoo algorithm for designs and telling it their scores, the same way in every replay."""

from __future__ import annotations

import copy
import random
import types
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import numpy as np
import pymoo.util
from pymoo.core.mixed import MixedVariableSampling
from pymoo.core.termination import NoTermination
from pymoo.termination.default import DefaultTermination
from pymoo.termination.max_gen import MaximumGenerationTermination

from reliopt.errors import InputError, RelioptError, RunError, explain
from reliopt.extension import Problem, Scores
from reliopt.search._space import Floats
from reliopt.search.pymoo.adapter import Adapter

_STALLED_STEPS, _STALLED_DESIGNS = 10, 200
"""An algorithm has converged once it has asked for nothing new in so many steps, and so many designs."""
_FRUITLESS_STARTS = 5
_FIRST_HORIZON = 50
_SEEDS = (1, 2**31)
"""The cma package takes a seed of 0 to mean the clock."""


class _Horizon(MaximumGenerationTermination):  # type: ignore[misc]
    """For RVEA, which plans by its last generation: one that doubles as it nears, whatever the budget."""

    def _update(self, algorithm: Any) -> float:
        if algorithm.n_gen >= self.n_max_gen:
            self.n_max_gen *= 2
        return 0.0


class _Sandbox:
    """Seeds what pymoo leaves to chance, and keeps its changes to the process from the study's models.

    pymoo 0.6.2 breaks some ties with a generator that it makes without a seed, cma uses numpy's global one,
    and NSGA-III turns off every warning.
    """

    def __init__(self, seed: int) -> None:
        own = np.random.default_rng(seed)
        generators = types.SimpleNamespace(
            default_rng=lambda given=None: own if given is None else np.random.default_rng(given)
        )
        self._numpy = types.SimpleNamespace(**{**vars(np), "random": generators})
        self._states = np.random.RandomState(seed).get_state(), random.Random(seed).getstate()
        self._stack = ExitStack()

    def __enter__(self) -> None:
        self._stack.enter_context(warnings.catch_warnings())
        self._stack.enter_context(np.errstate(all="ignore"))
        warnings.simplefilter("ignore")
        self._swap()
        self._stack.callback(self._swap)

    def __exit__(self, *exception: object) -> None:
        self._stack.close()

    @contextmanager
    def paused(self) -> Iterator[None]:
        self.__exit__()
        try:
            yield
        finally:
            self.__enter__()

    def _swap(self) -> None:
        states, self._states = self._states, (np.random.get_state(), random.getstate())  # noqa: NPY002
        np.random.set_state(states[0])  # noqa: NPY002
        random.setstate(states[1])
        pymoo.util.np, self._numpy = self._numpy, pymoo.util.np


def run_algorithm(
    build: Callable[[], Any],
    name: str,
    problem: Problem,
    rng: np.random.Generator,
    *,
    constraints: bool = True,
) -> None:
    """Run algorithms from `build`, a new one whenever the last has converged, until the search is over."""
    sandbox, fruitless = _Sandbox(int(rng.integers(*_SEEDS))), 0
    in_study = False

    def score(points: Floats) -> Scores:
        nonlocal in_study
        in_study = True
        with sandbox.paused():
            scores = problem.evaluate(points)
        in_study = False
        return scores

    while fruitless < _FRUITLESS_STARTS:
        before = problem.evaluated
        try:
            with sandbox:
                algorithm = build()
                has_own_end = _set_up(algorithm, problem, score, int(rng.integers(*_SEEDS)), constraints)
                _ask_and_tell(algorithm, problem)
        except Exception as error:
            if in_study:
                raise
            cause = error if isinstance(error, RelioptError) else explain(error)
            raise RunError(f"the {name} failed after {problem.evaluated:,} evaluations: {cause}") from error
        if has_own_end:
            return
        fruitless = 0 if problem.evaluated > before else fruitless + 1


def run_object(algorithm: Any, name: str, problem: Problem, rng: np.random.Generator) -> None:
    run_algorithm(lambda: copy.deepcopy(algorithm), name, problem, rng)


def try_object(algorithm: Any, name: str, problem: Problem) -> None:
    """Raise `InputError` if pymoo refuses to set the algorithm up for this problem."""
    try:
        with _Sandbox(_SEEDS[0]):
            _set_up(copy.deepcopy(algorithm), problem, problem.evaluate, _SEEDS[0], constraints=True)
    except Exception as error:
        raise InputError(f"the {name} cannot take this study: {error or type(error).__name__}") from None


def _set_up(
    algorithm: Any, problem: Problem, score: Callable[[Floats], Scores], seed: int, constraints: bool
) -> bool:
    """Say whether the algorithm was given a termination. Otherwise the budget alone ends it."""
    from pymoo.algorithms.moo.rvea import RVEA

    sampling = getattr(getattr(algorithm, "initialization", None), "sampling", None)
    count = problem.constraint_count if constraints else 0
    mixed = isinstance(sampling, MixedVariableSampling)
    adapter = Adapter(problem.dimensions, problem.objective_count, count, score, mixed=mixed)
    has_own_end = not isinstance(algorithm.termination, DefaultTermination | NoTermination | None)
    if not has_own_end:
        algorithm.termination = _Horizon(_FIRST_HORIZON) if isinstance(algorithm, RVEA) else NoTermination()
    algorithm.setup(adapter, seed=seed)
    return has_own_end


def _ask_and_tell(algorithm: Any, problem: Problem) -> None:
    steps = designs = 0
    while algorithm.has_next() and (steps < _STALLED_STEPS or designs < _STALLED_DESIGNS):
        evaluated, asked = problem.evaluated, algorithm.evaluator.n_eval
        # `next` is ask, evaluate and tell; some algorithms also evaluate within the first or the last.
        algorithm.next()
        if problem.evaluated > evaluated:
            steps = designs = 0
        else:
            steps, designs = steps + 1, designs + max(algorithm.evaluator.n_eval - asked, 1)
