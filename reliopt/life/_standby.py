"""Cold standby: the life is the sum of the units' lives."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from reliopt.arguments import worded
from reliopt.life._base import Formula, Life, elementwise
from reliopt.life._combinations import require_life
from reliopt.life._convolution import repeated
from reliopt.life._distributions import Bearing, Fixed, Lognormal, Normal, Weibull
from reliopt.life._numerics import Floats, hazard_from_tails
from reliopt.life._parameters import COUNT

_MOST_UNITS_TO_DRAW = 64


@dataclass(frozen=True)
class _Erlang(Life):
    """The sum of `count` exponential lives of mean 1."""

    count: Any

    @elementwise
    def cumulative_hazard(self, time: Floats) -> Any:
        from scipy.special import gammainc, gammaincc

        time = np.maximum(time, 0)
        return hazard_from_tails(gammainc(self.count, time), gammaincc(self.count, time))

    @elementwise
    def time_at_hazard(self, hazard: Floats) -> Any:
        from scipy.special import gammainccinv, gammaincinv

        early = gammaincinv(self.count, -np.expm1(-hazard))
        return np.where(hazard < 0.5, early, gammainccinv(self.count, np.exp(-hazard)))

    def corners(self) -> tuple[float, ...]:
        return ()


@dataclass(frozen=True, eq=False)
class _ByIdentity(Life):
    """A life that cannot be hashed, made fit to be the key of a cache."""

    life: Life

    def cumulative_hazard(self, time: ArrayLike) -> Any:
        return self.life.cumulative_hazard(time)


@dataclass(frozen=True, repr=False)
class Standby(Formula):
    """`n` like units, of which one runs while the rest wait cold. Switching never fails."""

    n: Any
    life: Life
    _function = "standby"
    _rules: ClassVar = {"n": COUNT}

    def __post_init__(self) -> None:
        super().__post_init__()
        require_life(self._function, "the second argument", self.life)
        if self._closed_form() is None:
            self._require_single("standby")

    def _closed_form(self) -> tuple[Any, Life] | None:
        life = self.life
        if isinstance(life, Fixed):
            return 1.0, Fixed(self.n * life.time)
        if isinstance(life, Normal):
            return 1.0, Normal(self.n * life.mu, np.sqrt(self.n) * life.sigma)
        form = life._as_weibull()
        if form is not None and np.all(form[1] == 1):
            return form[0] / form[1], _Erlang(self.n)
        return None

    @cached_property
    def _sum(self) -> tuple[Any, Life]:
        """A time scale and the life in units of it, so that designs of any scale share one convolution."""
        closed = self._closed_form()
        if closed is not None:
            return closed
        scale, unit = 1.0, self.life
        if (form := unit._as_weibull()) is not None:
            scale, unit = form[0], Weibull(1.0, form[1])
        elif isinstance(unit, Bearing):
            scale, unit = unit.l10, Bearing(1.0)
        elif isinstance(unit, Lognormal):
            scale, unit = unit.b_life(0.5), Lognormal(0.0, unit.sigma)
        try:
            hash(unit)
        except TypeError:
            unit = _ByIdentity(unit)
        return scale, repeated(unit, self.n)

    @elementwise
    def cumulative_hazard(self, time: Floats) -> Any:
        scale, total = self._sum
        return np.where(scale == np.inf, 0.0, total.cumulative_hazard(time / scale))

    @elementwise
    def time_at_hazard(self, hazard: Floats) -> Any:
        scale, total = self._sum
        return np.where(scale == np.inf, np.inf, scale * total.time_at_hazard(hazard))

    def mttf(self) -> Any:
        return self.n * self.life.mttf()

    def sample(self, rng: np.random.Generator, size: int | tuple[int, ...] | None = None) -> Any:
        if np.ndim(self.n) or self.n > _MOST_UNITS_TO_DRAW:
            return super().sample(rng, size)
        return sum(self.life.sample(rng, size) for _ in range(self.n))

    def cut_at_zero(self) -> Life:
        return replace(self, life=self.life.cut_at_zero())

    def corners(self) -> tuple[float, ...]:
        scale, total = self._sum
        return tuple(scale * corner for corner in total.corners()) if scale < np.inf else ()

    def _is_batch(self) -> bool:
        return super()._is_batch() or self.life._is_batch()


@worded
def standby(n: ArrayLike, life: Life) -> Life:
    """`n` independent units in all: one runs, and the others wait cold to take over in turn."""
    group = Standby(n, life)
    return life if np.ndim(group.n) == 0 and group.n == 1 else group
