"""The description of a repairable system, and its checks."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Literal

import numpy as np

from reliopt.errors import InputError
from reliopt.life import Life, fixed

MAX_PARTS = 100_000
MAX_SPARES = 100_000
MAX_RENEWALS = 5_000_000
"""A trial that renews more parts than this is taken never to end."""

_NO_TIME = fixed(0.0)


@dataclass(frozen=True, kw_only=True)
class Part:
    """A kind of part, which is replaced by a new one when it fails."""

    name: str
    """Unique in the system. It keys the results and the part's random numbers."""
    life: Life
    repair: Life | Sequence[Life]
    """The time of a repair, or the times of tasks that are done one after another."""
    count: int = 1
    """How many each unit holds."""
    stress: Sequence[float] | None = None
    """The stress factor in each phase of the system's profile; 1 throughout by default."""
    stress_model: Literal["accelerated", "proportional"] = "accelerated"
    """Whether the factor multiplies the pace of ageing or the hazard."""
    spares: int | None = None
    """The stock at the start; each part that is needed is reordered. By default stock never runs out."""
    lead_time: Life = _NO_TIME
    replace_at: float = math.inf
    """Running hours until planned replacement, for a part that is a whole unit."""
    replace_time: Life = _NO_TIME

    def __post_init__(self) -> None:
        _require_whole(self.name, "count", self.count, 1, MAX_PARTS)
        if self.spares is not None:
            _require_whole(self.name, "spares", self.spares, 0, MAX_SPARES)
        _require_choice(self.name, "stress_model", self.stress_model, ("accelerated", "proportional"))
        if not self.replace_at > 0:
            raise InputError(f"{self.name}: replace_at is {self.replace_at:g} h, expected more than 0")
        if self.stress is not None and not _finite_and_not_negative(self.stress):
            raise InputError(f"{self.name}: a stress factor must be a finite number of at least 0")
        for time in (self.life, *self.tasks, self.lead_time, self.replace_time):
            if not isinstance(time, Life):
                raise InputError(f"{self.name}: found {time!r:.60}, expected a life, such as fixed(8)")

    @property
    def tasks(self) -> Sequence[Life]:
        """The tasks of a repair."""
        return self.repair if isinstance(self.repair, Sequence) else (self.repair,)


@dataclass(frozen=True, kw_only=True)
class Block:
    """`count` like units, of which `needed` must work. A unit works while all its parts do."""

    name: str
    parts: Sequence[Part]
    count: int = 1
    needed: int = 1
    standby: Literal["active", "cold"] = "active"
    """Whether the units beyond `needed` run and age, or wait."""
    common_cause: float = 0.0
    """The chance that a failure takes the same part of every other running unit with it."""

    def __post_init__(self) -> None:
        _require_whole(self.name, "count", self.count, 1, MAX_PARTS)
        _require_whole(self.name, "needed", self.needed, 1, MAX_PARTS)
        _require_choice(self.name, "standby", self.standby, ("active", "cold"))
        if self.needed > self.count:
            raise InputError(f"{self.name}: needed is {self.needed}, above its count of {self.count}")
        if not 0 <= self.common_cause <= 1:
            raise InputError(f"{self.name}: common_cause is {self.common_cause:g}, expected 0 to 1")
        if not self.parts:
            raise InputError(f"{self.name}: a block needs at least one part")
        if self.parts_per_unit > 1 and any(part.replace_at < math.inf for part in self.parts):
            raise InputError(f"{self.name}: replace_at needs units of one part each")

    @property
    def parts_per_unit(self) -> int:
        """How many parts make up one unit."""
        return sum(part.count for part in self.parts)


@dataclass(frozen=True, kw_only=True)
class System:
    """Blocks in series, all new at the start, over `horizon` hours."""

    blocks: Sequence[Block]
    horizon: float
    phase_hours: Sequence[float] | None = None
    """The length of each phase of the duty cycle, which repeats."""
    crews: int | None = None
    """How many jobs can be done at once; any number by default."""
    stop_when_down: bool = True
    """Whether ageing and the duty cycle wait while the system is down."""

    def __post_init__(self) -> None:
        if not self.blocks:
            raise InputError("a system needs at least one block")
        if not 0 < self.horizon < math.inf:
            raise InputError(f"horizon is {self.horizon:g} h, expected a finite time above 0")
        if self.crews is not None:
            _require_whole("the system", "crews", self.crews, 1, math.inf)
        hours = self.phase_hours
        if hours is not None and not (_finite_and_not_negative(hours) and 0 < sum(hours) < math.inf):
            raise InputError("the phases of a profile need hours of at least 0, and a total above 0")
        size = sum(block.count * block.parts_per_unit for block in self.blocks)
        if size > MAX_PARTS:
            raise InputError(f"the system has {size:,} parts; at most {MAX_PARTS:,} can be simulated")
        _require_unique("blocks", (block.name for block in self.blocks))
        _require_unique("parts", (part.name for part in self.parts))
        for part in self.parts:
            if part.stress is not None and (hours is None or len(part.stress) != len(hours)):
                raise InputError(f"{part.name}: stress needs one factor for each of the system's phase_hours")

    @property
    def parts(self) -> list[Part]:
        """Every kind of part, block by block."""
        return [part for block in self.blocks for part in block.parts]


def _finite_and_not_negative(values: Sequence[float]) -> bool:
    array = np.asarray(values, dtype=float)
    return array.ndim == 1 and bool(np.all((array >= 0) & (array < math.inf)))


def _require_whole(owner: str, name: str, value: object, low: int, high: float) -> None:
    if not isinstance(value, Integral) or not low <= int(value) <= high:
        allowed = f"from {low} to {high:,}" if high < math.inf else f"of at least {low}"
        raise InputError(f"{owner}: {name} is {value!r}, expected a whole number {allowed}")


def _require_choice(owner: str, name: str, value: str, choices: tuple[str, str]) -> None:
    if value not in choices:
        raise InputError(f"{owner}: {name} is {value!r}, expected '{choices[0]}' or '{choices[1]}'")


def _require_unique(what: str, names: Iterable[str]) -> None:
    name, uses = Counter(names).most_common(1)[0]
    if uses > 1:
        raise InputError(f"{uses} {what} are called '{name}'; each needs a name of its own")
