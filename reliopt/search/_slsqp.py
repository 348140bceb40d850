"""One run of SLSQP (Kraft, 1988) over the real variables of a design, with its gradients as batches."""

from __future__ import annotations

import contextlib
import warnings
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize, nnls

from reliopt.extension import Problem
from reliopt.search._scales import outputs
from reliopt.search._space import Floats, Mask

Measure = Callable[[Floats], Floats]
"""Makes columns of a batch of objectives. The largest column is what a descent minimises."""

_FIRST_STEP = 0.2
"""The objective is scaled so that the first step crosses about this share of the range."""
_PENALTY = 1e3
"""What a design without values scores, so that the line search backs away from it."""
_NARROW, _WIDE = 1e-7, 1e-3
"""Steps of finite differences. The wide one is for a model whose results are rounded or counted."""
_FEW = 8
"""With so few variables, a step that is likely to be taken is evaluated in one batch with its gradient."""
_SPARE_TRIALS, _TRIALS_PER_STEP = 8, 2.5
"""A line search that needs more trials than this is lost, in noise or at a kink."""
_ACTIVE_WITHIN = 0.01
"""A constraint is active when its limit is this near, as a share of the range of the variables."""
_NNLS_ITERATIONS = 1000


@dataclass(frozen=True)
class Descent:
    """Where a run ended: the best design that it met."""

    point: Floats
    violation: float
    value: float
    slope: float
    """How steeply the measure fell at the start, per unit of the real variables."""
    prices: Floats
    """For each constraint, what the measure would gain per unit that it was relaxed."""
    rigid: Mask
    """The constraints that no real variable changes."""


class _Abandoned(Exception):
    """Ends a run of SLSQP from within one of its calls."""


def descend(
    problem: Problem, start: Floats, real: Mask, measure: Measure, *, tolerance: float, iterations: int
) -> Descent | None:
    """None if there is no slope to follow, or the design breaks a limit that no real variable moves."""
    surface = _Surface(problem, start, real, measure)
    origin = start[real]
    values = surface.values(origin)
    if np.isnan(values).any():
        return None
    count = len(values) - problem.constraint_count
    surface.widen_if_flat(origin, count)
    slopes = np.linalg.norm(surface.gradients(origin), axis=1)
    rigid = slopes[count:] == 0
    if (values[count:][rigid] > 0).any() or not (slopes[:count].any() or (values[count:] > 0).any()):
        return None

    slope = float(slopes[:count].max()) or 1.0
    scales = np.concatenate([np.full(count, slope / _FIRST_STEP), np.where(rigid, 1, slopes[count:])])
    # SLSQP accepts a violation as large as its tolerance, so it is aimed that far inside the limits.
    offsets = np.concatenate([np.full(count, -values[:count].max() / scales[0]), ~rigid * 2 * tolerance])

    def scaled(x: Floats) -> Floats:
        found = surface.values(x) / scales + offsets
        return np.full(len(found), _PENALTY) if np.isnan(found).any() else found

    with contextlib.suppress(_Abandoned), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Values in x were outside bounds")
        options = {"ftol": tolerance, "maxiter": iterations}
        _minimise_largest(scaled, lambda x: surface.gradients(x) / scales[:, None], origin, count, options)
    return Descent(*surface.best, slope, surface.prices(count), rigid)


def _minimise_largest(
    values: Callable[[Floats], Floats],
    gradients: Callable[[Floats], Floats],
    origin: Floats,
    count: int,
    options: dict[str, float],
) -> None:
    """Minimise the largest of the first `count` values, with the rest held at or below 0."""
    rows, bounds = len(values(origin)), [(0.0, 1.0)] * len(origin)
    if count == 1:
        limits = {"type": "ineq", "fun": lambda x: -values(x)[1:], "jac": lambda x: -gradients(x)[1:]}
        minimize(
            lambda x: values(x)[0],
            origin,
            jac=lambda x: gradients(x)[0],
            bounds=bounds,
            constraints=[limits] if rows > 1 else [],
            method="SLSQP",
            options=options,
        )
        return
    # The largest of several is not smooth: minimise one more variable, which must stay above them.
    bounded = (np.arange(rows) < count).astype(np.float64)
    minimize(
        lambda x: x[-1],
        np.append(origin, 0.0),
        jac=lambda x: np.append(np.zeros(len(origin)), 1.0),
        bounds=[*bounds, (None, None)],
        constraints={
            "type": "ineq",
            "fun": lambda x: bounded * x[-1] - values(x[:-1]),
            "jac": lambda x: np.column_stack([-gradients(x[:-1]), bounded]),
        },
        method="SLSQP",
        options=options,
    )


class _Surface:
    """The measure's columns, then the constraints, as functions of the real variables alone."""

    def __init__(self, problem: Problem, start: Floats, real: Mask, measure: Measure) -> None:
        self._problem, self._start, self._real, self._measure = problem, start, real, measure
        self._values: dict[bytes, Floats] = {}
        self._gradients: dict[bytes, Floats] = {}
        self._step = _NARROW
        self._trials_this_step, self._expect_success = 0, False
        self._latest = start[real]
        self.best = (start, np.inf, np.inf)

    def values(self, x: Floats) -> Floats:
        key = x.tobytes()
        if key not in self._values:
            if np.isnan(x).any() or len(self._values) > _SPARE_TRIALS + _TRIALS_PER_STEP * len(
                self._gradients
            ):
                raise _Abandoned
            if self._expect_success and len(x) <= _FEW:
                self._evaluate(x, self._step)
            else:
                self._evaluate(x, None)
            self._expect_success = False
            self._trials_this_step += 1
        return self._values[key]

    def gradients(self, x: Floats) -> Floats:
        key = x.tobytes()
        if key not in self._gradients:
            self._evaluate(x, self._step)
        if self._trials_this_step:
            self._expect_success, self._trials_this_step = self._trials_this_step == 1, 0
            self._latest = x.copy()
        return self._gradients[key]

    def widen_if_flat(self, x: Floats, count: int) -> None:
        """Take the wide step from now on, if it sees slopes where the narrow one mostly sees none."""
        narrow = self.gradients(x)
        seen = np.count_nonzero(narrow[:count].any(axis=0))
        if 2 * seen <= len(x):
            self._evaluate(x, _WIDE)
            if np.count_nonzero(self.gradients(x)[:count].any(axis=0)) > seen:
                self._step = _WIDE
            else:
                self._gradients[x.tobytes()] = narrow

    def prices(self, count: int) -> Floats:
        """Lagrange multipliers: the weights with which the active constraints cancel the measure's slope."""
        x = self._latest
        gradients = self.gradients(x)[:, (x > _NARROW) & (x < 1 - _NARROW)]
        active = self.values(x)[count:] > -_ACTIVE_WITHIN * np.linalg.norm(gradients[count:], axis=1)
        prices = np.zeros(len(active))
        if active.any() and gradients.size:
            prices[active] = nnls(gradients[count:][active].T, -gradients[0], maxiter=_NNLS_ITERATIONS)[0]
        return prices

    def _evaluate(self, x: Floats, step: float | None) -> None:
        """Find the values at `x` and, given a step, their gradients."""
        steps = np.empty(0) if step is None else np.where(x + step <= 1, step, -step)
        points = np.repeat(self._start[None], 1 + len(steps), axis=0)
        points[:, self._real] = x.clip(0, 1)
        points[1 + np.arange(len(steps)), np.flatnonzero(self._real)[: len(steps)]] += steps
        scores = self._problem.evaluate(points)
        values, count = outputs(scores), self._problem.objective_count
        measured = self._measure(values[:, :count])
        values = np.concatenate([measured, values[:, count:]], axis=1)

        self._values[x.tobytes()] = values[0]
        if (scores.violation[0], measured[0].max()) < self.best[1:]:
            self.best = (points[0], float(scores.violation[0]), float(measured[0].max()))
        if step is not None:
            slopes = (values[1:] - values[0]).T / steps
            self._gradients[x.tobytes()] = np.ascontiguousarray(np.where(np.isfinite(slopes), slopes, 0.0))
