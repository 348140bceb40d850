"""The number and the cost of replacements, when each failed unit is replaced at once by a new one."""

from __future__ import annotations

import math

import numpy as np

from reliopt.arguments import worded
from reliopt.errors import InputError, warn
from reliopt.life import _parameters as rules
from reliopt.life._base import Life
from reliopt.life._combinations import require_life
from reliopt.life._cycle import Costs, Cycle, Renewal
from reliopt.life._lattice import solve
from reliopt.life._limits import long_run, poisson

# A replacement this close to the horizon falls on it, whatever rounding has done to either.
_ON_THE_HORIZON = 1e-12
_TOLERANCE = 3e-4
_PROMISED = 1e-3
_NEGLIGIBLE_DEVIATION = 1e-5  # As a share of the mean.
_FEWEST_POINTS = 96
_MOST_POINTS = 1 << 17
_LONG_RUN_CYCLES = 10_000
_FEWEST_SURVIVORS = 1e-6
"""A life of which fewer than this outlast the first instant needs a million units for one that runs."""


@worded
def renewal(
    life: Life,
    horizon: float,
    *,
    failure_cost: float = 1.0,
    replace_at: float | None = None,
    planned_cost: float = 1.0,
    discount_per_hour: float = 0.0,
) -> Renewal:
    """Solve the renewal equation for one unit over `horizon` hours, to 0.1%.

    A unit is replaced when it fails, or else at the age `replace_at`. A payment at time t is worth
    exp(-discount_per_hour·t). A replacement that falls on the horizon is not bought.
    """
    require_life("renewal", "life", life)
    life._require_single("renewal")
    horizon = rules.NOT_NEGATIVE_FINITE.check("renewal", "horizon", horizon)
    age = math.inf if replace_at is None else rules.POSITIVE.check("renewal", "replace_at", replace_at)
    costs = Costs(
        rules.NOT_NEGATIVE_FINITE.check("renewal", "failure_cost", failure_cost),
        rules.NOT_NEGATIVE_FINITE.check("renewal", "planned_cost", planned_cost),
        rules.NOT_NEGATIVE_FINITE.check("renewal", "discount_per_hour", discount_per_hour),
    )
    if any(
        isinstance(each, np.ndarray) for each in (horizon, age, costs.failure, costs.planned, costs.discount)
    ):
        raise InputError("renewal: found a list, expected one number for each of its times and costs")
    if horizon == 0:
        return Renewal(0.0, 0.0, 0.0, 0.0, 0.0)
    life = life.cut_at_zero()
    form = life._as_weibull()
    if form is not None and form[1] == 1 and age >= horizon:
        return poisson(1 / float(form[0]), horizon, costs)
    if life.reliability(1e-15 * horizon) < _FEWEST_SURVIVORS:
        raise InputError(f"renewal: {life!r:.80} fails at once, so it would be replaced without end")
    cycle = Cycle(life, horizon * (1 - _ON_THE_HORIZON), age)
    if cycle.count > _LONG_RUN_CYCLES:
        return long_run(cycle, costs)
    return _refine(cycle, costs)


def _first_points(cycle: Cycle) -> int:
    points = max(_FEWEST_POINTS, cycle.count)
    if cycle.keeps_time():
        # Two coarse lattices would both smooth the waves away, and agree on a wrong answer. Each moved
        # cycle damps a wave by about 0.02·(2π·step/length)^4.
        moved = cycle.count * (cycle.atoms[0].otherwise if cycle.atoms else 1)
        points = max(points, min(cycle.count * math.tau * (0.2 * moved) ** 0.25, _MOST_POINTS))
    if cycle.atoms:
        # Whole steps to the atom, so that twice the points is always a finer lattice.
        atoms_in_horizon = cycle.horizon / cycle.atoms[0].time
        points = atoms_in_horizon * math.ceil(max(2, points / atoms_in_horizon))
    return math.floor(points)


def _refine(cycle: Cycle, costs: Costs) -> Renewal:
    """Halve the lattice's step until the answer stands still."""
    points = _first_points(cycle)
    # With several atoms the error falls only as fast as the step, and unevenly.
    tolerance = _TOLERANCE / 6 if len(cycle.atoms) > 1 else _TOLERANCE
    fine = solve(cycle, costs, points)
    while True:
        points *= 2
        coarse, fine = fine, solve(cycle, costs, points)
        floor = _NEGLIGIBLE_DEVIATION / _PROMISED * fine.mean * np.array([0, 0, 0, 1, 1])
        change = float(np.max(np.abs(np.subtract(fine, coarse)) / np.maximum(fine, floor + 1e-300)))
        if change <= tolerance:
            return fine
        if points >= _MOST_POINTS:
            if change > _PROMISED:
                warn(f"the renewal equation reached only {change:.1%} for this life and horizon, not 0.1%")
            return fine
