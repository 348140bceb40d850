"""Questions to a life that take an integral: the cost of age replacement, and stress against strength."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from reliopt.arguments import worded
from reliopt.life import _parameters as rules
from reliopt.life._base import Life
from reliopt.life._combinations import require_life
from reliopt.life._distributions import Fixed, Lognormal, Normal
from reliopt.life._numerics import area_under, integrate

_HAZARD_EDGES = np.concatenate(
    [[0.0], 4.0 ** np.arange(-30, 1), np.arange(2.0, 48, 2), [64, 128, 256, 512, 700]]
)
"""The first panels of the stress's cumulative hazard: to where its tail underflows."""
_TOLERANCE = 1e-12
_NEGLIGIBLE_HAZARD = 1e-17


@worded
def cost_rate(life: Life, replace_at: ArrayLike, planned_cost: ArrayLike, failure_cost: ArrayLike) -> Any:
    """The long-run cost for each hour of replacing at an age or at failure (Barlow and Hunter, 1960).

    It is (planned · R + failure · F) / ∫R dt, up to that age. An infinite age is running to failure.
    """
    require_life("cost_rate", "life", life)
    age = rules.POSITIVE.check("cost_rate", "replace_at", replace_at)
    planned = rules.NOT_NEGATIVE_FINITE.check("cost_rate", "planned_cost", planned_cost)
    failure = rules.NOT_NEGATIVE_FINITE.check("cost_rate", "failure_cost", failure_cost)
    life = life.cut_at_zero()
    with np.errstate(all="ignore"):
        return (planned * life.reliability(age) + failure * life.unreliability(age)) / _mean_up_to(life, age)


def _mean_up_to(life: Life, age: Any) -> Any:
    """The mean time between replacements, ∫R dt from 0 to `age`."""
    from scipy.special import gammainc, ndtr

    if (form := life._as_weibull()) is not None:
        hazard = life.cumulative_hazard(age)
        return np.where(hazard < _NEGLIGIBLE_HAZARD, age, life.mttf() * gammainc(1 / form[1], hazard))
    if isinstance(life, Lognormal):
        score = (np.log(age) - life.mu) / life.sigma
        return life.mttf() * ndtr(score - life.sigma) + np.where(age < np.inf, age * ndtr(-score), 0.0)
    life._require_single("cost_rate")
    corners = life.corners()

    def area(end: float) -> float:
        ends = (end,) if end < np.inf else ()
        return area_under(lambda time: np.where(time < end, life.reliability(time), 0.0), (*corners, *ends))

    return np.vectorize(area, otypes=[float])(age)


@worded
def interference(stress: Life, strength: Life) -> Any:
    """The chance that `stress` exceeds `strength`, two independent distributions. Small chances keep their
    digits.
    """
    from scipy.special import ndtr

    require_life("interference", "stress", stress)
    require_life("interference", "strength", strength)
    if isinstance(strength, Fixed):
        return stress.reliability(strength.time)
    if isinstance(stress, Fixed):
        return strength.unreliability(stress.time)
    for kind in (Normal, Lognormal):
        if isinstance(stress, kind) and isinstance(strength, kind):
            return ndtr((stress.mu - strength.mu) / np.hypot(stress.sigma, strength.sigma))
    stress._require_single("interference")
    strength._require_single("interference")

    def sample(hazard: Any, owner: Any) -> tuple[Any, Any]:
        """Over the stress's cumulative hazard, in which its upper tail has room."""
        return strength.unreliability(stress.time_at_hazard(hazard)), -np.exp(-hazard)

    start, end = _HAZARD_EDGES[:-1], _HAZARD_EDGES[1:]
    return min(
        float(integrate(sample, start, end, np.zeros(len(start), np.intp), np.zeros(1), _TOLERANCE)[0]), 1.0
    )
