"""From a `System` to the arrays of the kernel."""

from __future__ import annotations

import hashlib
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reliopt.errors import InputError
from reliopt.life import Exponential, Fixed, Life, Lognormal, Normal, Weibull
from reliopt.simulation import _records as records
from reliopt.simulation._records import NONE, Plant
from reliopt.simulation._system import Part, System
from reliopt.simulation._tabulate import tabulate

# The logarithms of the least and greatest hazard that a 53-bit random number can draw, with room to spare.
_DRAWN_LEVELS = (-40.0, 4.0)
# Tables start at this share of the longest time that matters, where it is lost in rounding.
_SHORTEST_SHARE = 1e-16
# Under proportional hazards, a mild phase can raise the virtual age far beyond the horizon.
_OLDEST_VIRTUAL_AGE = 1e12
_MOST_STEPPED_PHASES = 2e7


def lay_out(system: System, seed: int) -> Plant:
    """The arrays for `system`, with no trial run."""
    tables = _Tables(system)
    kinds = _array(records.KIND, [tables.kind(part) for part in system.parts])
    _limit_stepping(system, kinds)
    blocks, units, parts = _structure(system)
    # A part has one job at a time, and as many orders are open as the stock is short.
    events = 2 * len(parts) + sum(part.spares or 0 for part in system.parts)
    state = {
        "horizon": system.horizon,
        "crews": min(system.crews or len(parts), len(parts)),
        "stop_when_down": system.stop_when_down,
        "seed": seed,
    }
    return Plant(
        laws=_array(records.LAW, tables.laws),
        log_times=np.concatenate(tables.log_times),
        log_hazards=np.concatenate(tables.log_hazards),
        cycles=_array(records.CYCLE, tables.cycles),
        phases=np.concatenate(tables.phases),
        phase_starts=np.concatenate([phases["start"] for phases in tables.phases]),
        phase_ages=np.concatenate(tables.phase_ages),
        kinds=kinds,
        blocks=blocks,
        units=units,
        parts=parts,
        wear=np.zeros(2 << (len(parts) - 1).bit_length(), np.int64),
        calendar=np.zeros(events, records.EVENT),
        part_queues=np.zeros(1 + len(kinds), records.QUEUE),
        part_links=np.zeros(len(parts), np.uint32),
        unit_queues=np.zeros(1 + len(blocks), records.QUEUE),
        unit_links=np.zeros(len(units), np.uint32),
        state=_array(records.STATE, [state]),
    )


def _array(dtype: np.dtype[np.void], rows: Sequence[dict[str, Any]]) -> NDArray[np.void]:
    return np.array([tuple(row.get(name, 0) for name in dtype.names or ()) for row in rows], dtype)


def _structure(system: System) -> tuple[NDArray[np.void], ...]:
    blocks: list[dict[str, Any]] = []
    units: list[dict[str, Any]] = []
    parts: list[dict[str, Any]] = []
    kind_of = {part.name: index for index, part in enumerate(system.parts)}
    for block in system.blocks:
        members = [
            {"kind": kind_of[part.name], "key": _key(part.name, unit, copy)}
            for unit in range(block.count)
            for part in block.parts
            for copy in range(part.count)
        ]
        count, needed, size = block.count, block.needed, block.parts_per_unit
        if count == needed and system.stop_when_down and not block.common_cause:
            # Any failure stops all ageing, so each part can be a unit, which has no others to stop.
            count, needed, size = len(members), len(members), 1
        blocks.append(
            {
                "first": len(units),
                "count": count,
                "needed": needed,
                "runs": needed if block.standby == "cold" else count,
                "parts_per_unit": size,
                "common_cause": block.common_cause,
            }
        )
        for first in range(0, len(members), size):
            units.append({"block": len(blocks) - 1, "first": len(parts)})
            parts += [member | {"unit": len(units) - 1} for member in members[first : first + size]]
    return _array(records.BLOCK, blocks), _array(records.UNIT, units), _array(records.PART, parts)


def _key(name: str, unit: int, copy: int) -> int:
    """Where a part's random numbers start. It depends on nothing else in the system."""
    identity = f"{unit} {copy} {name}".encode(errors="surrogatepass")
    return int.from_bytes(hashlib.blake2b(identity, digest_size=8).digest(), "little")


def _limit_stepping(system: System, kinds: NDArray[np.void]) -> None:
    counts = [block.count * part.count for block in system.blocks for part in block.parts]
    if system.phase_hours is None or not kinds["stepped"].any():
        return
    steps = system.horizon / sum(system.phase_hours) * len(system.phase_hours) * (kinds["stepped"] @ counts)
    if steps > _MOST_STEPPED_PHASES:
        raise InputError(
            f"{system.parts[kinds['stepped'].argmax()].name}: proportional hazards with a life other than "
            f"Weibull are followed phase by phase, here {steps:.2g} steps in each trial (at most "
            f"{_MOST_STEPPED_PHASES:.0g}); use longer phases, a Weibull life or the accelerated model"
        )


class _Tables:
    """Collects the laws and the duty cycles that the kinds of part refer to by index."""

    def __init__(self, system: System) -> None:
        self._horizon = system.horizon
        self._hours = np.asarray([1.0] if system.phase_hours is None else system.phase_hours, dtype=float)
        self.laws: list[dict[str, Any]] = []
        self.log_times: list[NDArray[np.float64]] = [np.zeros(0)]
        self.log_hazards: list[NDArray[np.float64]] = [np.zeros(0)]
        self.cycles: list[dict[str, Any]] = []
        self.phases: list[NDArray[np.void]] = [np.zeros(0, records.PHASE)]
        self.phase_ages: list[NDArray[np.float64]] = [np.zeros(0)]

    def kind(self, part: Part) -> dict[str, Any]:
        stress = np.ones_like(self._hours) if part.stress is None else np.asarray(part.stress, dtype=float)
        stress = np.where(self._hours > 0, stress, 0.0)
        planned = part.replace_at < math.inf and stress.any()
        try:
            return self._ageing(part, stress) | {
                "repair": self._job(part.tasks),
                "replace_time": self._job([part.replace_time]),
                "lead_time": self._job([part.lead_time]),
                "meter": self._cycle(np.sign(stress)) if planned else NONE,
                "replace_at": part.replace_at if planned else math.inf,
                "spares": -1 if part.spares is None else part.spares,
            }
        except InputError as error:
            raise InputError(f"{part.name}: {error}") from error

    def _ageing(self, part: Part, stress: NDArray[np.float64]) -> dict[str, Any]:
        if not stress.any():
            return {"life": self._add({"form": records.FIXED, "scale": math.inf}), "ageing": NONE}
        life, rates, highest = part.life, stress, float(stress.max())
        if part.stress_model == "proportional":
            shape = _weibull_shape(life)
            if shape is not None:
                with np.errstate(over="ignore"):
                    rates = np.minimum(stress ** (1 / shape), 1e150)
            elif (lowest := float(stress[stress > 0].min())) < highest:
                levels = (records.LOWEST_LOG_HAZARD, _DRAWN_LEVELS[1] - math.log(lowest))
                law = self._table(life, self._horizon * _OLDEST_VIRTUAL_AGE, levels)
                return {"life": self._add(law), "ageing": self._cycle(stress), "stepped": True}
            else:
                law = self._table(life, self._horizon, _DRAWN_LEVELS, math.log(highest))
                return {"life": self._add(law), "ageing": self._cycle(np.sign(stress))}
        law = self._law(life, self._horizon * float(rates.max()))
        return {"life": self._add(law), "ageing": self._cycle(rates)}

    def _job(self, tasks: Sequence[Life]) -> int:
        laws = [self._law(task, self._horizon) for task in tasks]
        certain = sum(law["scale"] for law in laws if law["form"] == records.FIXED)
        first = len(self.laws)
        self.laws += [law | {"more": True} for law in laws if law["form"] != records.FIXED]
        self.laws.append({"form": records.FIXED, "scale": certain})
        return first

    def _add(self, law: dict[str, Any]) -> int:
        self.laws.append(law)
        return len(self.laws) - 1

    def _law(self, life: Life, longest: float) -> dict[str, Any]:
        # A subclass may have changed the distribution, so only these very types have closed forms.
        if type(life) is Fixed:
            return {"form": records.FIXED, "scale": float(life.time)}
        if type(life) is Exponential:
            return {"form": records.EXPONENTIAL, "scale": float(life.mttf())}
        if type(life) is Weibull and life.scale < math.inf:
            return {"form": records.WEIBULL, "scale": float(life.scale), "spread": 1 / float(life.shape)}
        if type(life) is Lognormal:
            return {"form": records.LOGNORMAL, "scale": float(life.mu), "spread": float(life.sigma)}
        if type(life) is Normal:
            return {"form": records.NORMAL, "scale": float(life.mu), "spread": float(life.sigma)}
        return self._table(life, longest, _DRAWN_LEVELS)

    def _table(
        self, life: Life, longest: float, levels: tuple[float, float], log_factor: float = 0.0
    ) -> dict[str, Any]:
        times = (min(longest, self._horizon) * _SHORTEST_SHARE, 2 * longest)
        levels = (levels[0] - log_factor, levels[1] - log_factor)
        log_times, log_hazards = tabulate(life.cut_at_zero(), times, levels)
        first = sum(map(len, self.log_times))
        self.log_times.append(log_times)
        self.log_hazards.append(log_hazards + log_factor)
        return {"form": records.TABULATED, "first": first, "size": len(log_times)}

    def _cycle(self, rates: NDArray[np.float64]) -> int:
        if np.all(rates[self._hours > 0] == 1):
            return NONE
        ends = np.cumsum(self._hours)
        gains = rates * self._hours
        kept = gains > 0
        phases = np.zeros(np.count_nonzero(kept), records.PHASE)
        phases["start"], phases["end"] = np.append(0.0, ends[:-1])[kept], ends[kept]
        phases["rate"], phases["log_rate"] = rates[kept], np.log(rates[kept])
        ages = np.cumsum(np.append(0.0, gains[kept]))
        first = sum(map(len, self.phases))
        self.cycles.append({"period": ends[-1], "gain": ages[-1], "first": first, "size": len(phases)})
        self.phases.append(phases)
        self.phase_ages.append(ages[:-1])
        return len(self.cycles) - 1


def _weibull_shape(life: Life) -> float | None:
    """The shape, for a life whose hazard times f is the hazard of ageing f^(1/shape) times as fast."""
    if type(life) is Weibull:
        return float(life.shape)
    return 1.0 if type(life) is Exponential else None
