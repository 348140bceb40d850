"""The laws of time and the duty cycles of a system, as tables for the kernel."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from reliopt.errors import InputError
from reliopt.life import Exponential, Fixed, Life, Lognormal, Normal, Weibull
from reliopt.simulation import _records as records
from reliopt.simulation._records import NONE
from reliopt.simulation._system import Block, Part, System, constant_rate
from reliopt.simulation._tabulate import tabulate

# The logarithms of the least and greatest hazard that a 53-bit random number can draw, with room to spare.
_DRAWN_LEVELS = (-40.0, 4.0)
# Tables start at this share of the longest time that matters, where it is lost in rounding.
_SHORTEST_SHARE = 1e-16
# Under proportional hazards, a mild phase can raise the virtual age far beyond the horizon.
_OLDEST_VIRTUAL_AGE = 1e12


class Tables:
    """Collects the laws and the duty cycles that the kinds of part refer to by index."""

    def __init__(self, system: System) -> None:
        hours = [system.horizon] if system.phase_hours is None else system.phase_hours
        self._horizon = system.horizon
        self._hours = np.asarray(hours, dtype=float)
        self.laws: list[dict[str, Any]] = []
        self.log_times: list[NDArray[np.float64]] = [np.zeros(0)]
        self.log_hazards: list[NDArray[np.float64]] = [np.zeros(0)]
        self.cycles: list[dict[str, Any]] = []
        self.phases: list[NDArray[np.void]] = [np.zeros(0, records.PHASE)]
        self.phase_ages: list[NDArray[np.float64]] = [np.zeros(0)]

    def kind(self, block: Block, part: Part, share: float, store: int | None) -> dict[str, Any]:
        """A part, of whose hazard `share` gives failures of its own that can be found."""
        stress = self._stress(part)
        planned = part.replace_at < math.inf and stress.any()
        return self._ageing(block, part, share, part.restoration < 1) | {
            "role": records.PLAIN,
            "repair": self.job(part.tasks),
            "replace_time": self.job([part.replace_time]),
            "meter": self.cycle(np.sign(stress)) if planned else NONE,
            "replace_at": part.replace_at if planned else math.inf,
            "store": NONE if store is None else store,
            "renews": part.restoration == 1 and block.test_coverage == 1,
            "restoration": part.restoration,
            "kijima": part.kijima,
            "repair_cost": part.repair_cost,
            "planned_cost": part.planned_cost,
        }

    def hazard(self, block: Block, part: Part, share: float, role: int) -> dict[str, Any]:
        """A share of a part's hazard that raises no job of its own: a latent fault, or a shock."""
        return self._ageing(block, part, share, False) | {"role": role, "replace_at": math.inf}

    def _stress(self, part: Part) -> NDArray[np.float64]:
        stress = np.ones_like(self._hours) if part.stress is None else np.asarray(part.stress, dtype=float)
        return np.where(self._hours > 0, stress, 0.0)

    def _ageing(self, block: Block, part: Part, share: float, imperfect: bool) -> dict[str, Any]:
        stress = self._stress(part)
        if not stress.any() or not share:
            return {"life": self._add({"form": records.FIXED, "scale": math.inf}), "ageing": NONE}
        life, rates, exponent = _share_of(part.life, share), stress, 1.0
        factors = [1.0, block.waiting_stress or 1.0, max(block.count, 1) ** block.load_sharing]
        lowest, highest = float(stress[stress > 0].min()) * min(factors), float(stress.max()) * max(factors)
        levels = (_DRAWN_LEVELS[0], records.HIGHEST_LOG_HAZARD + 1) if imperfect else _DRAWN_LEVELS
        if part.stress_model == "proportional":
            shape = _weibull_shape(life)
            if shape is not None:
                exponent = 1 / shape
                with np.errstate(over="ignore"):
                    rates = np.minimum(stress**exponent, 1e150)
            elif lowest == highest:
                law = self._table(life, self._horizon, levels, math.log(highest))
                return {"life": self._add(law), "ageing": self.cycle(np.sign(stress))}
            elif imperfect:
                raise InputError(
                    "a restoration below 1, under proportional hazards whose factor changes, needs a "
                    "Weibull life; or use the accelerated model"
                )
            else:
                levels = (records.LOWEST_LOG_HAZARD, _DRAWN_LEVELS[1] - math.log(lowest))
                law = self._table(life, self._horizon * _OLDEST_VIRTUAL_AGE, levels)
                return {"life": self._add(law), "ageing": self._phases(stress), "stepped": True}
        longest = self._horizon * float(rates.max()) * max(factors)
        most_age = 0.0 if imperfect or max(factors) > 1 else longest
        if imperfect and type(life) in (Normal, Lognormal):
            law = self._table(life, longest, levels)
        else:
            law = self._law(life, longest, levels)
        return {
            "life": self._add(law),
            "ageing": self.cycle(rates),
            "exponent": exponent,
            "most_age": most_age,
        }

    def job(self, tasks: Sequence[Life]) -> int:
        """The first law of a job's tasks."""
        laws = [self._law(task, self._horizon) for task in tasks]
        certain = sum(law["scale"] for law in laws if law["form"] == records.FIXED)
        first = len(self.laws)
        self.laws += [law | {"more": True} for law in laws if law["form"] != records.FIXED]
        self.laws.append({"form": records.FIXED, "scale": certain})
        return first

    def _add(self, law: dict[str, Any]) -> int:
        self.laws.append(law)
        return len(self.laws) - 1

    def _law(self, life: Life, longest: float, levels: tuple[float, float] = _DRAWN_LEVELS) -> dict[str, Any]:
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
        return self._table(life, longest, levels)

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

    def cycle(self, rates: NDArray[np.float64]) -> int:
        """The cycle with a rate for each phase, or NONE if that is 1 throughout."""
        return NONE if np.all(rates[self._hours > 0] == 1) else self._phases(rates)

    def _phases(self, rates: NDArray[np.float64]) -> int:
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


@dataclass(frozen=True)
class _Share(Life):
    """The time until a kind of fault that has `share` of a life's hazard."""

    life: Life
    share: float

    def cumulative_hazard(self, time: ArrayLike, /) -> Any:
        return self.share * self.life.cumulative_hazard(time)


def _share_of(life: Life, share: float) -> Life:
    if share == 1 or type(life) is Fixed:
        return life
    if (rate := constant_rate(life)) is not None:
        return Exponential(rate * share)
    if type(life) is Weibull:
        return Weibull(life.scale / max(share ** (1 / life.shape), 1e-150), life.shape)
    return _Share(life.cut_at_zero(), share)
