"""The expected value of perfect information: on everything (EVPI), and on one input alone (EVPPI).

Each design's expected loss given one input is a regression on that input's uniform numbers (Strong, Oakley
and Brennan, 2014), so no second loop of draws is needed. For an input with a list of values it is exact.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from reliopt.analysis._draw_table import DrawTable
from reliopt.analysis._questions import Floats
from reliopt.outline import Uncertain

_MOST_KNOTS = 48
_CURVED_PARAMETERS = 3
"""A model's first parameters enter the regression with powers and products; the others in a straight line."""
_DRAWS_PER_TERM = 25
_HIGHEST_DEGREE = 5


def information(losses: Floats, table: DrawTable, inputs: Sequence[Uncertain]) -> dict[str, float]:
    """`losses` has a row for each draw and a column for each design, less that of the chosen one."""
    chances = table.chances
    everything = max(0.0, -float(chances @ losses.min(axis=1)))
    worth = {}
    for each in inputs:
        uniforms = table.uniforms[:, each.columns]
        if len(inputs) == 1:
            expected = losses
        elif each.chances:
            expected = _means_by_value(
                losses, np.searchsorted(np.cumsum(each.chances)[:-1], uniforms[:, 0], "right"), chances
            )
        else:
            basis = _hats(uniforms[:, 0]) if len(each.columns) == 1 else _polynomials(uniforms)
            expected = basis @ np.linalg.lstsq(basis, losses, rcond=None)[0]
        worth[each.name if each.name != "all" else "all_"] = min(
            max(0.0, -float(chances @ expected.min(axis=1))), everything
        )
    return {"all": everything, **dict(sorted(worth.items(), key=lambda pair: -pair[1]))}


def _means_by_value(losses: Floats, picked: Any, chances: Floats) -> Floats:
    groups = np.unique(picked, return_inverse=True)[1]
    sums = np.zeros((groups.max() + 1, losses.shape[1]))
    np.add.at(sums, groups, losses * chances[:, np.newaxis])
    return np.asarray((sums / np.bincount(groups, chances)[:, np.newaxis])[groups])


def _hats(uniforms: Floats) -> Floats:
    """Straight pieces, which are shorter toward the tails."""
    count = int(np.clip(len(uniforms) ** (1 / 3), 2, _MOST_KNOTS))
    knots = (1 - np.cos(np.linspace(0, np.pi, count))) / 2
    return np.column_stack([np.interp(uniforms, knots, row) for row in np.eye(count)])


def _polynomials(uniforms: Floats) -> Floats:
    from scipy.special import ndtri

    scores = ndtri(uniforms)
    curved = scores[:, :_CURVED_PARAMETERS]
    fitting = (
        d
        for d in range(_HIGHEST_DEGREE, 1, -1)
        if math.comb(curved.shape[1] + d, d) * _DRAWS_PER_TERM <= len(scores)
    )
    degree = next(fitting, 1)
    powers = (
        each for each in itertools.product(range(degree + 1), repeat=curved.shape[1]) if sum(each) <= degree
    )
    return np.column_stack(
        [*((curved**each).prod(axis=1) for each in powers), scores[:, _CURVED_PARAMETERS:]]
    )
