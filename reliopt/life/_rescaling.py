"""The same life in another unit. A bundled life stays of its kind, so its closed forms still apply."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from reliopt.arguments import worded
from reliopt.life._base import Life
from reliopt.life._bounded import Gaussian, Triangular, Uniform
from reliopt.life._combinations import KOfN, Parallel, Series, require_life
from reliopt.life._distributions import Bearing, Exponential, Fixed, Lognormal, Normal, Weibull
from reliopt.life._parameters import POSITIVE_FINITE
from reliopt.life._standby import Standby

_TIMES: dict[type, tuple[str, ...]] = {
    Weibull: ("scale",),
    Normal: ("mu", "sigma"),
    Gaussian: ("mu", "sigma"),
    Fixed: ("time",),
    Bearing: ("l10",),
    Uniform: ("low", "high"),
    Triangular: ("low", "mode", "high"),
}
"""The parameters that are times."""


@dataclass(frozen=True)
class _Rescaled(Life):
    life: Life
    factor: float

    def cumulative_hazard(self, time: ArrayLike) -> Any:
        return self.life.cumulative_hazard(np.divide(time, self.factor))

    def time_at_hazard(self, hazard: ArrayLike) -> Any:
        return self.factor * self.life.time_at_hazard(hazard)

    def mttf(self) -> Any:
        return self.factor * self.life.mttf()

    def corners(self) -> tuple[float, ...]:
        return tuple(self.factor * corner for corner in self.life.corners())

    def cut_at_zero(self) -> Life:
        return _Rescaled(self.life.cut_at_zero(), self.factor)


@worded
def rescaled(life: Any, factor: float) -> Any:
    """A life whose times are `factor` times as long."""
    require_life("rescaled", "life", life)
    factor = POSITIVE_FINITE.check("rescaled", "factor", factor)
    kind = type(life)
    if kind in _TIMES:
        return replace(life, **{name: getattr(life, name) * factor for name in _TIMES[kind]})
    if kind is Exponential:
        return Exponential(life.rate / factor)
    if kind is Lognormal:
        return Lognormal(life.mu + math.log(factor), life.sigma)
    if kind in (Series, Parallel):
        return kind(tuple(rescaled(part, factor) for part in life.lives))
    if kind in (KOfN, Standby):
        return replace(life, life=rescaled(life.life, factor))
    return _Rescaled(life, factor)
