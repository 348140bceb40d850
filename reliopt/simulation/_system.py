"""The description of a repairable system, which both `simulate` and `solve` read."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

from reliopt.errors import InputError, suggest
from reliopt.life import Exponential, Fixed, Life, Weibull, fixed
from reliopt.simulation import _checks as checks
from reliopt.simulation._structure import Structure

MAX_PARTS = 100_000
MAX_SPARES = 100_000
MAX_RENEWALS = 5_000_000
"""A trial that renews more parts than this is taken never to end."""
MAX_LOAD_SHARING = 20.0

_NO_TIME = fixed(0.0)


def constant_rate(life: Life) -> float | None:
    """The rate of an exponential time, in 1/h: infinite for no time at all, and None for any other life."""
    if type(life) is Exponential:
        return float(life.rate)
    if type(life) is Weibull and (life.shape == 1 or life.scale == math.inf):
        return 1 / float(life.scale)
    if type(life) is Fixed and life.time in (0, math.inf):
        return 0.0 if life.time else math.inf
    return None


@dataclass(frozen=True, kw_only=True)
class Store:
    """A stock of spares. Each part that is taken is reordered."""

    name: str
    spares: int
    """The stock at the start."""
    lead_time: Life

    def __post_init__(self) -> None:
        checks.require_whole(self.name, "spares", self.spares, 0, MAX_SPARES)
        checks.require_lives(self.name, [self.lead_time])


@dataclass(frozen=True, kw_only=True)
class Part:
    """A kind of part, which is repaired or replaced when it fails."""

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
    store: str | None = None
    """The name of one of the system's stores, in place of `spares` of its own."""
    replace_at: float = math.inf
    """Running hours from new until planned replacement."""
    replace_time: Life = _NO_TIME
    restoration: float = 1.0
    """The share of the virtual age that a repair takes away. At 0 it uses no spare."""
    kijima: Literal[1, 2] = 2
    """Whether that is a share of what the last spell added (1), or of all of it (2)."""
    repair_cost: float = 0.0
    planned_cost: float = 0.0

    def __post_init__(self) -> None:
        checks.require_whole(self.name, "count", self.count, 1, MAX_PARTS)
        if self.spares is not None:
            checks.require_whole(self.name, "spares", self.spares, 0, MAX_SPARES)
            if self.store is not None:
                raise InputError(f"{self.name}: it has both spares of its own and a store; keep one")
        checks.require_choice(self.name, "stress_model", self.stress_model, ("accelerated", "proportional"))
        checks.require_choice(self.name, "kijima", self.kijima, (1, 2))
        checks.require_within(self.name, "restoration", self.restoration, 1)
        checks.require_within(self.name, "repair_cost", self.repair_cost)
        checks.require_within(self.name, "planned_cost", self.planned_cost)
        if not self.replace_at > 0:
            raise InputError(f"{self.name}: replace_at is {self.replace_at:g} h, expected more than 0")
        if self.stress is not None and not checks.finite_and_not_negative(self.stress):
            raise InputError(f"{self.name}: a stress factor must be a finite number of at least 0")
        checks.require_lives(self.name, (self.life, *self.tasks, self.lead_time, self.replace_time))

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
    """With 0, the block is absent and never works."""
    needed: int = 1
    capacity: float | None = None
    """What one running unit carries, as a share of the demand; anything, by default."""
    standby: Literal["active", "cold", "warm"] = "active"
    """Whether the units beyond `needed` run, wait without ageing, or wait at `standby_stress`."""
    max_running: int | None = None
    """How many units run before the others wait, if that is more than `needed`."""
    standby_stress: float | None = None
    start_failure: float = 0.0
    """The chance that a waiting unit fails when called. It counts as a failure of its first part."""
    load_sharing: float = 0.0
    """With w units running, each has its stress factor times (count / w) to this power."""
    common_cause: float = 0.0
    """The chance that a failure takes the same part of every other running unit with it."""
    beta_factor: float = 0.0
    """The share of each part's constant rate that comes as a shock to all sound units (IEC 61508-6)."""
    test_interval: float | None = None
    """If given, failures are hidden until the next multiple of it in calendar time."""
    test_coverage: float = 1.0
    """The share of the hazard whose faults a test finds."""
    test_staggered: bool = False

    def __post_init__(self) -> None:
        checks.require_whole(self.name, "count", self.count, 0, MAX_PARTS)
        checks.require_whole(self.name, "needed", self.needed, 1, MAX_PARTS)
        checks.require_choice(self.name, "standby", self.standby, ("active", "cold", "warm"))
        if self.needed > self.count > 0:
            raise InputError(f"{self.name}: needed is {self.needed}, above its count of {self.count}")
        if self.max_running is not None:
            checks.require_whole(self.name, "max_running", self.max_running, self.needed, MAX_PARTS)
        for share in ("common_cause", "beta_factor", "start_failure", "test_coverage"):
            checks.require_within(self.name, share, getattr(self, share), 1)
        checks.require_within(self.name, "standby_stress", self.standby_stress or 0.0)
        if self.standby == "warm" and self.standby_stress is None:
            raise InputError(f"{self.name}: warm standby needs standby_stress, the factor of a waiting unit")
        checks.require_within(self.name, "load_sharing", self.load_sharing, MAX_LOAD_SHARING)
        checks.require_positive(self.name, "capacity", self.capacity)
        checks.require_positive(self.name, "test_interval", self.test_interval)
        if self.test_interval is None and self.test_coverage < 1:
            raise InputError(f"{self.name}: test_coverage needs a test_interval")
        if not self.parts:
            raise InputError(f"{self.name}: a block needs at least one part")
        for part in self.parts if self.beta_factor else ():
            if constant_rate(part.life) in (None, math.inf):
                raise InputError(
                    f"{part.name}: beta_factor needs an exponential life, not {part.life!r:.60}; "
                    "common_cause takes any life"
                )

    @property
    def parts_per_unit(self) -> int:
        """How many parts make up one unit."""
        return sum(part.count for part in self.parts)

    @property
    def runs(self) -> int:
        """How many units run when all work."""
        return self.count if self.standby == "active" else min(self.max_running or self.needed, self.count)

    @property
    def waiting_stress(self) -> float:
        """The stress factor of a unit that waits."""
        return (self.standby_stress or 0.0) if self.standby == "warm" else 0.0

    def carries(self, running: int) -> float:
        """The share of the demand that so many sound, running units can carry."""
        if running < self.needed:
            return 0.0
        return math.inf if self.capacity is None else running * self.capacity


@dataclass(frozen=True, kw_only=True)
class System:
    """Blocks, all new at the start, over `horizon` hours."""

    blocks: Sequence[Block]
    horizon: float
    structure: str | None = None
    """Such as 'series(supply, parallel(left, right))'; all blocks in series by default."""
    groups: Mapping[str, str] = field(default_factory=dict)
    """Structures with names, for use in `structure` and in each other."""
    stores: Sequence[Store] = ()
    phase_hours: Sequence[float] | None = None
    """The length of each phase of the duty cycle, which repeats."""
    demand: Sequence[float] | None = None
    """The demand in each phase; 1 throughout by default."""
    crews: int | None = None
    """How many jobs can be done at once; any number by default."""
    stop_when_down: bool = True
    """Whether ageing and the duty cycle wait while the system is known to be down."""
    downtime_cost: float = 0.0
    """The cost of an hour in which a demand of 1 is not met."""
    discount_per_hour: float = 0.0
    """A payment at time t is worth exp(-discount_per_hour·t)."""

    def __post_init__(self) -> None:
        if not self.blocks:
            raise InputError("a system needs at least one block")
        if not 0 < self.horizon < math.inf:
            raise InputError(f"horizon is {self.horizon:g} h, expected a finite time above 0")
        if self.crews is not None:
            checks.require_whole("the system", "crews", self.crews, 1, math.inf)
        checks.require_within("the system", "downtime_cost", self.downtime_cost)
        checks.require_within("the system", "discount_per_hour", self.discount_per_hour)
        size = sum(block.count * block.parts_per_unit for block in self.blocks)
        if size > MAX_PARTS:
            raise InputError(f"the system has {size:,} parts; at most {MAX_PARTS:,} can be simulated")
        checks.require_unique("blocks", (block.name for block in self.blocks))
        checks.require_unique("parts", (part.name for part in self.parts))
        checks.require_unique("stores", (store.name for store in self.all_stores))
        self._check_profile()
        shared = [store.name for store in self.stores]
        for part in self.parts:
            if part.store is not None and part.store not in shared:
                raise InputError(
                    f"{part.name}: there is no store '{part.store}'; {suggest(part.store, shared)}"
                )
        self.logic.require_all_names("block")
        if self.has_capacities:
            self.logic.require_each_name_once()

    def _check_profile(self) -> None:
        hours = self.phase_hours
        if hours is not None and not (checks.finite_and_not_negative(hours) and 0 < sum(hours) < math.inf):
            raise InputError("the phases of a profile need hours of at least 0, and a total above 0")
        for part in self.parts:
            if part.stress is not None and (hours is None or len(part.stress) != len(hours)):
                raise InputError(f"{part.name}: stress needs one factor for each of the system's phase_hours")
        if self.demand is None:
            return
        if hours is None or len(self.demand) != len(hours) or not checks.finite_and_not_negative(self.demand):
            raise InputError("demand needs a number of at least 0 for each of the system's phase_hours")
        if not any(length * demand for length, demand in zip(hours, self.demand, strict=True)):
            raise InputError("the demand is 0 in every phase")

    @property
    def parts(self) -> list[Part]:
        """Every kind of part, block by block."""
        return [part for block in self.blocks for part in block.parts]

    @cached_property
    def logic(self) -> Structure:
        """The structure as gates over the blocks."""
        return Structure.read(self.structure, self.groups, [block.name for block in self.blocks])

    @property
    def has_capacities(self) -> bool:
        return any(block.capacity is not None for block in self.blocks)

    @cached_property
    def all_stores(self) -> list[Store]:
        """The spares that parts keep for themselves, each under the part's name, and then the `stores`."""
        own = [
            Store(name=part.name, spares=part.spares, lead_time=part.lead_time)
            for part in self.parts
            if part.spares is not None
        ]
        return [*own, *self.stores]

    def store_of(self, part: Part) -> int | None:
        """Which of `all_stores` the part comes from, or None if one is always at hand."""
        name = part.store if part.spares is None else part.name
        return None if name is None else self._store_numbers[name]

    @cached_property
    def _store_numbers(self) -> dict[str, int]:
        return {store.name: index for index, store in enumerate(self.all_stores)}

    @property
    def missing_block(self) -> int | None:
        """If absent blocks keep the system down for good, the number of the one that settles it."""
        amounts = [1.0] * len(self.blocks)
        for number, block in enumerate(self.blocks):
            if not block.count:
                amounts[number] = 0.0
                if not self.logic.carries(amounts):
                    return number
        return None
