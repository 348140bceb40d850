"""Lives of several independent units that all run at once."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import reduce
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from reliopt.arguments import worded
from reliopt.errors import InputError
from reliopt.life._base import Formula, Life, elementwise
from reliopt.life._distributions import Weibull
from reliopt.life._numerics import Floats, hazard_from_tails, log_complement
from reliopt.life._parameters import COUNT


def require_life(function: str, name: str, value: object) -> None:
    if not isinstance(value, Life):
        raise InputError(
            f"{function}: {name} must be a life, such as weibull(30000, 2.5), found {value!r:.60}"
        )


def _at_least(count: Any, trials: Any, chance: Any) -> Any:
    """The upper tail of the binomial distribution."""
    from scipy.special import betainc, betaln

    count, trials, chance = np.broadcast_arrays(count, trials, chance)
    tail = np.array(betainc(count, trials - count + 1, chance))
    # betainc loses digits when chance^count underflows, though the tail does not: add up the terms instead.
    deep = (chance > 0) & (chance**count < 1e-280) & (tail < 1e-100)
    if deep.any():
        count, spare, chance = count[deep], (trials - count)[deep], chance[deep]
        term, total, index = np.ones(len(chance)), np.ones(len(chance)), 0
        while term.max() > 1e-17:
            term *= (spare - index) / (count + 1 + index) * chance / (1 - chance)
            total += term
            index += 1
        first = count * np.log(chance) + spare * np.log1p(-chance) - betaln(count, spare + 1) - np.log(count)
        tail[deep] = np.exp(first) * total
    return tail


@dataclass(frozen=True, repr=False)
class _Group(Formula):
    lives: tuple[Life, ...]

    def __post_init__(self) -> None:
        object.__setattr__(self, "lives", tuple(self.lives))
        if not self.lives:
            raise InputError(f"{self._function}: needs at least one life")
        for place, life in enumerate(self.lives, 1):
            require_life(self._function, f"argument {place}", life)

    def cut_at_zero(self) -> Life:
        return replace(self, lives=tuple(life.cut_at_zero() for life in self.lives))

    def corners(self) -> tuple[float, ...]:
        return tuple({corner for life in self.lives for corner in life.corners()})

    def _is_batch(self) -> bool:
        return any(life._is_batch() for life in self.lives)


@dataclass(frozen=True, repr=False)
class Series(_Group):
    """Fails with the first of `lives`."""

    _function = "series"

    @elementwise
    def cumulative_hazard(self, time: Floats) -> Any:
        return sum(life.cumulative_hazard(time) for life in self.lives)

    @elementwise
    def failure_rate(self, time: Floats) -> Any:
        return sum(life.failure_rate(time) for life in self.lives)

    @elementwise
    def time_at_hazard(self, hazard: Floats) -> Any:
        form = self._as_weibull()
        return Life.time_at_hazard(self, hazard) if form is None else Weibull(*form).time_at_hazard(hazard)

    def mttf(self) -> Any:
        form = self._as_weibull()
        return super().mttf() if form is None else Weibull(*form).mttf()

    def sample(self, rng: np.random.Generator, size: int | tuple[int, ...] | None = None) -> Any:
        return reduce(np.minimum, (life.sample(rng, size) for life in self.lives))

    def _as_weibull(self) -> tuple[Any, Any] | None:
        forms = [form for life in self.lives if (form := life._as_weibull()) is not None]
        if len(forms) < len(self.lives) or any(np.any(shape != forms[0][1]) for _, shape in forms):
            return None
        shape = reduce(np.maximum, (shape for _, shape in forms))
        least = reduce(np.minimum, (scale for scale, _ in forms))
        with np.errstate(all="ignore"):
            share = sum(np.fmin(np.divide(least, scale), 1) ** shape for scale, _ in forms)
            return least * share ** (-1 / shape), shape


@dataclass(frozen=True, repr=False)
class Parallel(_Group):
    """Fails with the last of `lives`."""

    _function = "parallel"

    @elementwise
    def cumulative_hazard(self, time: Floats) -> Any:
        log_failed = sum(log_complement(life.cumulative_hazard(time)) for life in self.lives)
        return -log_complement(0.0 - log_failed)

    def sample(self, rng: np.random.Generator, size: int | tuple[int, ...] | None = None) -> Any:
        return reduce(np.maximum, (life.sample(rng, size) for life in self.lives))


@dataclass(frozen=True, repr=False)
class KOfN(Formula):
    """Works while `k` of `n` like units do."""

    k: Any
    n: Any
    life: Life
    _function = "k_of_n"
    _rules: ClassVar = {"k": COUNT, "n": COUNT}

    def __post_init__(self) -> None:
        super().__post_init__()
        require_life(self._function, "the third argument", self.life)
        k, n = np.broadcast_arrays(self.k, self.n)
        if np.any(k > n):
            raise InputError(
                f"k_of_n: k must not exceed n, found k = {k[k > n][0]:.0f}, n = {n[k > n][0]:.0f}"
            )

    @elementwise
    def cumulative_hazard(self, time: Floats) -> Any:
        hazard = self.life.cumulative_hazard(time)
        fatal = self.n - self.k + 1
        failed = _at_least(fatal, self.n, -np.expm1(-hazard))
        working = _at_least(self.k, self.n, np.exp(-hazard))
        return hazard_from_tails(failed, working)

    def mttf(self) -> Any:
        from scipy.special import digamma

        form = self.life._as_weibull()
        if form is None or np.any(form[1] != 1):
            return super().mttf()
        return form[0] / form[1] * (digamma(self.n + 1) - digamma(self.k))

    def sample(self, rng: np.random.Generator, size: int | tuple[int, ...] | None = None) -> Any:
        # The reliability of one unit at the fatal failure follows Beta(k, n - k + 1), a ratio of gammas.
        odds = rng.standard_gamma(self.n - self.k + 1, size) / rng.standard_gamma(self.k, size)
        return self.life.time_at_hazard(np.log1p(odds))

    def cut_at_zero(self) -> Life:
        return replace(self, life=self.life.cut_at_zero())

    def corners(self) -> tuple[float, ...]:
        return self.life.corners()

    def _is_batch(self) -> bool:
        return super()._is_batch() or self.life._is_batch()


@worded
def series(*lives: Life) -> Life:
    """Independent units, all of which must work."""
    group = Series(lives)
    return lives[0] if len(lives) == 1 else group


@worded
def parallel(*lives: Life) -> Life:
    """Independent units that all run, one of which must work."""
    group = Parallel(lives)
    return lives[0] if len(lives) == 1 else group


@worded
def k_of_n(k: ArrayLike, n: ArrayLike, life: Life) -> KOfN:
    """`n` independent units that all run, `k` of which must work."""
    return KOfN(k, n, life)
