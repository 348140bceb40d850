"""Predicting the effect of several changes at once by adding up their separate effects.

Costs and weights add as they stand, and the reliabilities of subsystems in series add as logarithms, so
each output gets the scale on which it adds up best. Choosing one change for each block is then a
multiple-choice knapsack problem, solved here by dynamic programming over a bounded number of states.
"""

from __future__ import annotations

import numpy as np

from reliopt.search._archive import non_dominated
from reliopt.search._scales import HUGE
from reliopt.search._space import Floats, Indices

# Besides the plain scale, sign × ln(sign × (value - origin)): products of the value, or of its complement.
_LOG_SCALES = ((1, 0), (-1, 0), (1, -1), (-1, 1))
_LOG_HANDICAP = 1.5
"""A log scale has to be clearly better, since some values have no place on it."""
_ROUNDING = 1e-9
# Partial sums are ranked at so many random weightings of the objectives, which favour the front's ends.
_WEIGHTINGS = 16
_CONCENTRATION = 0.5
# A Lagrange multiplier starts here, and its logarithm moves by steps that shrink from round to round.
_FIRST_PRICE = 0.1
_PRICE_STEPS = np.geomspace(1.0, 0.02, 60)
_SUMS_PER_STATE = 3
"""Past two columns the test of dominance is slow, so only this many sums for each state reach it."""
_GRAIN = 2.0**-40
"""Effects are rounded to this share of their range, so that sums which should tie do."""


def _on_every_scale(values: Floats) -> Floats:
    with np.errstate(all="ignore"):
        scaled = np.stack(
            [values, *(sign * np.log(sign * (values - origin)) for sign, origin in _LOG_SCALES)]
        )
    return np.where(np.isfinite(scaled), scaled, np.nan)


def rescale(values: Floats, scales: Indices) -> Floats:
    """Each column on its own scale; NaN where it has no value there."""
    return np.asarray(_on_every_scale(values)[scales, :, np.arange(len(scales))].T)


def best_scales(
    singles: Floats, members: Indices, joint: Floats, objective_count: int
) -> tuple[Indices, Floats]:
    """For each output the scale on which effects add up best, and the relative error of each trial on it.

    Row 0 of `singles` is the base design. Each row of `joint` makes all the changes in a row of `members`.
    """
    scaled = _on_every_scale(singles)
    effects = (scaled - scaled[:, :1])[:, members]
    misses = np.abs(_on_every_scale(joint) - scaled[:, :1] - effects.sum(axis=2))
    # The miss is part of the divisor for the sake of changes that do nothing except together.
    errors = np.nan_to_num(misses / (np.abs(effects).sum(axis=2) + misses + 1 / HUGE), nan=1.0)
    typical = np.sort(errors, axis=1)[:, len(joint) // 2] + _ROUNDING
    # A constraint needs a scale on which its limit, 0, has a place.
    limits = _on_every_scale(np.zeros(singles.shape[1] - objective_count))
    typical[:, objective_count:][np.isnan(limits)] = np.inf
    typical[1:] *= _LOG_HANDICAP
    scales = typical.argmin(axis=0)
    return scales, errors[scales, :, np.arange(len(scales))].T


def best_combinations(
    effects: list[Floats], room: Floats, states: int, rng: np.random.Generator
) -> tuple[Indices, Floats]:
    """The most promising ways to take one row from each of `effects`, and their summed objectives.

    The last columns are constraints, whose sums may not pass `room`. The answer is exact unless there are
    more than `states` partial sums worth keeping.
    """
    count = effects[0].shape[1] - len(room)
    spans = np.sum([np.ptp(options, axis=0) for options in effects], axis=0)
    spans[spans == 0] = 1
    effects = [np.round(options / spans / _GRAIN) * _GRAIN for options in effects]
    room = room / spans[count:] + _GRAIN * len(effects)
    binding = np.sum([options[:, count:].max(axis=0) for options in effects], axis=0) > room
    effects = [options[:, [*[True] * count, *binding]] for options in effects]
    room = room[binding]

    prices = _prices(effects, room, rng)
    least = np.array([options[:, count:].min(axis=0) for options in effects])
    still_to_come = least.sum(axis=0) - least.cumsum(axis=0)
    sums = np.zeros((1, effects[0].shape[1]))
    choices = np.zeros((1, 0), dtype=np.intp)
    for options, unavoidable in zip(effects, still_to_come, strict=True):
        useful = np.flatnonzero(non_dominated(options))
        sums = (sums[:, None] + options[useful]).reshape(-1, sums.shape[1])
        kept = np.flatnonzero((sums[:, count:] + unavoidable <= room).all(axis=1))
        if sums.shape[1] > 2:
            kept = kept[_cheapest(sums[kept], prices, _SUMS_PER_STATE * states)]
        kept = kept[non_dominated(sums[kept])]
        kept = kept[_cheapest(sums[kept], prices, states)]
        choices = np.column_stack([choices[kept // len(useful)], useful[kept % len(useful)]])
        sums = sums[kept]
    return choices, sums[:, :count] * spans[:count]


def _prices(effects: list[Floats], room: Floats, rng: np.random.Generator) -> Floats:
    """Rows of weights for the objectives, each followed by the Lagrange multipliers that go with it."""
    count = effects[0].shape[1] - len(room)
    weights = np.ones((1, 1)) if count == 1 else rng.dirichlet(np.full(count, _CONCENTRATION), _WEIGHTINGS)
    # Each multiplier rises while the cheapest options break its limit, and falls while they do not.
    prices = np.column_stack([weights, np.full((len(weights), len(room)), _FIRST_PRICE)])
    if not len(room):
        return prices
    longest = max(len(options) for options in effects)
    table = np.stack([np.resize(options, (longest, options.shape[1])) for options in effects])
    blocks = np.arange(len(table))[:, None]
    for step in _PRICE_STEPS:
        used = table[blocks, (table @ prices.T).argmin(axis=1), count:].sum(axis=0)
        prices[:, count:] *= np.exp(step * np.sign(used - room))
    return prices


def _cheapest(sums: Floats, prices: Floats, limit: int) -> Indices:
    """Up to `limit` rows: those that come nearest to being the cheapest at some row of `prices`."""
    if len(sums) <= limit:
        return np.arange(len(sums))
    costs = prices @ sums.T
    regret = (costs - costs.min(axis=1, keepdims=True)).min(axis=0)
    return np.flatnonzero(regret <= np.partition(regret, limit - 1)[limit - 1])[:limit]
