"""The number and the cost of replacements, when each failed unit is replaced at once by a new one."""

from __future__ import annotations

import math

import numpy as np

from reliopt.errors import InputError, warn
from reliopt.life import _parameters as rules
from reliopt.life._base import Life
from reliopt.life._combinations import require_life
from reliopt.life._cycle import Costs, Cycle, Renewal
from reliopt.life._lattice import solve
from reliopt.life._numerics import Floats

# A replacement this close to the horizon falls on it, whatever rounding has done to either.
_ON_THE_HORIZON = 1e-12
_TOLERANCE = 3e-4
_PROMISED = 1e-3
_NEGLIGIBLE_DEVIATION = 1e-5  # As a share of the mean.
_FEWEST_POINTS = 96
_MOST_POINTS = 1 << 17
_LONG_RUN_CYCLES = 10_000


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
    if horizon == 0:
        return Renewal(0.0, 0.0, 0.0, 0.0, 0.0)
    life = life.cut_at_zero()
    form = life._as_weibull()
    if form is not None and form[1] == 1 and age >= horizon:
        return _poisson(1 / float(form[0]), horizon, costs)
    if life.reliability(1e-15 * horizon) < 1e-15:
        raise InputError(f"renewal: {life!r:.80} fails at once, so it would be replaced without end")
    cycle = Cycle(life, horizon * (1 - _ON_THE_HORIZON), age)
    if cycle.count > _LONG_RUN_CYCLES:
        return _long_run(cycle, costs)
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


def _discounted_hours(rate: float, horizon: float) -> float:
    return -math.expm1(-rate * horizon) / rate if rate * horizon > 0 else horizon


def _poisson(rate: float, horizon: float, costs: Costs) -> Renewal:
    """The closed form for a constant failure rate."""
    discount = costs.discount
    failures = rate * horizon
    mean = rate * _discounted_hours(discount, horizon)
    std = math.sqrt(rate * _discounted_hours(2 * discount, horizon))
    if failures == 0:
        bound = 0.0
    elif failures > 100 * _LONG_RUN_CYCLES:
        bound = _long_run_bound(1 / rate, 1 / rate, 1.0, 0.0, horizon, discount)
    else:
        count = np.arange(1, math.ceil(failures + 12 * math.sqrt(failures)) + 25.0)
        once, twice = (_erlang_worth(count, rate, each, horizon) for each in (discount, 2 * discount))
        bound = float(np.sqrt(np.maximum(twice - once**2, 0)).sum())
    return Renewal(failures, 0.0, costs.failure * mean, costs.failure * std, costs.failure * max(std, bound))


def _erlang_worth(count: Floats, rate: float, discount: float, horizon: float) -> Floats:
    """E[exp(-discount·S); S < horizon] for S the time of failure number `count` = 1, 2, …"""
    level = (rate + discount) * horizon
    # Beyond this level every one of `count` is reached, so a longer table would change nothing.
    level = min(level, 2.0 * len(count) + 100)
    events = np.arange(1, math.ceil(level + 12 * math.sqrt(level)) + len(count) + 25)
    logarithms = np.append(0.0, np.cumsum(np.log(level / events)))
    at_least = np.cumsum(np.exp(logarithms - logarithms.max())[::-1])[::-1]
    worth: Floats = (rate / (rate + discount)) ** count * at_least[1 : len(count) + 1] / at_least[0]
    return worth


def _long_run(cycle: Cycle, costs: Costs) -> Renewal:
    """The renewal-reward limit, whose error is about one cycle in the many that the horizon holds."""
    chances, horizon = cycle.chances, cycle.horizon
    prices = np.where(cycle.planned, costs.planned, costs.failure)
    length, price = float(chances @ cycle.times), float(chances @ prices)

    def scatter(values: Floats) -> float:
        return math.sqrt(max(0.0, float(chances @ values**2)))

    std = scatter(prices - price * cycle.times / length)
    std *= math.sqrt(_discounted_hours(2 * costs.discount, horizon) / length)
    bound = _long_run_bound(
        length, scatter(cycle.times - length), price, scatter(prices - price), horizon, costs.discount
    )
    return Renewal(
        float(chances @ (1 - cycle.planned)) * horizon / length,
        float(chances @ cycle.planned) * horizon / length,
        price * _discounted_hours(costs.discount, horizon) / length,
        std,
        max(std, bound),
    )


def _long_run_bound(
    length: float, length_std: float, price: float, price_std: float, horizon: float, discount: float
) -> float:
    """`std_bound` when the time of each replacement is as good as normal."""
    cycles = horizon / length
    edge = cycles + np.linspace(-9, 9, 200) * length_std / length * math.sqrt(cycles)
    count = np.union1d(np.geomspace(0.5, edge[0], 2000), edge)
    deviation = np.maximum(length_std * np.sqrt(count), 1e-12 * horizon)
    tilt = np.minimum(discount * deviation, 10)
    margin = (horizon - count * length) / deviation
    late, late_twice = (np.vectorize(math.erfc)((margin + n * tilt) / math.sqrt(2)) / 2 for n in (1, 2))
    timing = np.expm1(tilt**2) * (1 - late_twice) + np.maximum(late * (2 - late) - late_twice, 0)
    variance = price**2 * timing + price_std**2 * (1 - late_twice)
    worth = np.exp(-discount * length * count + np.minimum(tilt**2 / 2, 1))
    return float(np.trapezoid(worth * np.sqrt(variance), count))
