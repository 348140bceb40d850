"""Renewal processes that need no lattice: a constant failure rate, and very many cycles."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from reliopt.life._cycle import Costs, Cycle, Renewal
from reliopt.life._distributions import Exponential
from reliopt.life._numerics import Floats

_MOST_POISSON_TERMS = 100_000


def _discounted_hours(rate: float, hours: Any) -> Any:
    return -np.expm1(-rate * hours) / rate if rate > 1e-100 else hours


def poisson(rate: float, horizon: float, costs: Costs) -> Renewal:
    """The closed form for a constant failure rate."""
    discount = costs.discount
    failures = rate * horizon
    mean = rate * float(_discounted_hours(discount, horizon))
    std = math.sqrt(rate * _discounted_hours(2 * discount, horizon))
    if failures == 0:
        bound = 0.0
    elif failures > _MOST_POISSON_TERMS:
        bound = _long_run_bound(Cycle(Exponential(rate), horizon, math.inf), Costs(1.0, 0.0, discount))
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


def long_run(cycle: Cycle, costs: Costs) -> Renewal:
    """The renewal-reward limit, whose error is about one cycle in the many that the horizon holds."""

    def cycles(rate: float) -> float:
        length = cycle.chances @ _discounted_hours(rate, cycle.times)
        return float(_discounted_hours(rate, cycle.horizon) / length)

    paid, hours = cycle.payments(costs), _discounted_hours(costs.discount, cycle.times)
    price = float(cycle.chances @ paid)
    surprise = paid - price * hours / (cycle.chances @ hours)
    std = math.sqrt(max(0.0, float(cycle.chances @ surprise**2)) * cycles(2 * costs.discount))
    return Renewal(
        float(cycle.chances @ (1 - cycle.planned)) * cycles(0),
        float(cycle.chances @ cycle.planned) * cycles(0),
        price * cycles(costs.discount),
        std,
        max(std, _long_run_bound(cycle, costs)),
    )


def _long_run_bound(cycle: Cycle, costs: Costs) -> float:
    """`std_bound` when the time of each replacement near the horizon is as good as normal."""
    length = float(cycle.chances @ cycle.times)
    variation = math.sqrt(max(0.0, float(cycle.chances @ (cycle.times / length - 1) ** 2)))
    cycles = cycle.horizon / length
    edge = cycles + np.linspace(-9, 9, 200) * variation * math.sqrt(cycles)
    count = np.union1d(np.geomspace(1, edge[0], 3000), edge)
    deviation = np.maximum(variation * np.sqrt(count), 1e-12 * cycles)
    # Discounting favours early times, which shifts the normal distribution.
    margin, tilt = (cycles - count) / deviation, costs.discount * length * deviation
    late, late_twice = (np.vectorize(math.erfc)((margin + n * tilt) / math.sqrt(2)) / 2 for n in (1, 2))
    mean, scatter = cycle.endless_costs(costs, count - 1)
    each = mean * np.sqrt(scatter * (1 - late_twice) + np.maximum(late * (2 - late) - late_twice, 0))
    return float(np.trapezoid(each, count) + each[0] / 2)
