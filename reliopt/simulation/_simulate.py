"""Running the trials."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reliopt.errors import InputError, warn
from reliopt.life import Life
from reliopt.simulation._histories import FEWEST_TRIALS_WITH_DOWNTIME, Histories
from reliopt.simulation._layout import lay_out
from reliopt.simulation._records import Plant
from reliopt.simulation._system import MAX_RENEWALS, System

# On the way to a precision: the first round, the fewest trials with downtime whose spread is trusted, and the
# least and greatest growth from one round to the next.
_FIRST_ROUND = 200
_FEWEST_FOR_A_PRECISION = 30
_GROWTH = (1.2, 4.0)
_LONG_JOB = 0.99
"""The quantile of the time of a job or a delivery that is taken for a long one."""

_KERNELS: dict[bool | None, Callable[[Plant, Any, int], int]] = {}


def simulate(
    system: System, trials: int, rng: np.random.Generator, *, precision: float | None = None
) -> Histories:
    """Simulate `trials` histories of `system`, or as few as give the downtime to a relative `precision`.

    One number is drawn from `rng`. With it, each part has a stream of its own in each trial, keyed by its
    name and the number of its unit, so that two systems share the luck of the parts that they share.
    """
    if trials < 1:
        raise InputError(f"trials is {trials}, expected at least 1")
    if precision is not None and not 0 < precision < 1:
        raise InputError(f"precision is {precision:g}, expected more than 0 and less than 1")
    run = _Run(system, trials, int(rng.integers(2**64, dtype=np.uint64)))
    run.extend(trials if precision is None else min(_FIRST_ROUND, trials))
    while precision is not None and run.done < trials and (growth := (run.error() / precision) ** 2) > 1:
        run.extend(min(math.ceil(run.done * min(max(growth, _GROWTH[0]), _GROWTH[1])), trials))
    seen = run.with_downtime
    # A plant with capacities is judged by its production, which it may well lose without ever being down.
    if max(seen, run.with_loss) < min(run.done, FEWEST_TRIALS_WITH_DOWNTIME):
        warn(
            f"only {seen} of {run.done} trials had any downtime, too few to estimate it or its standard "
            "error; if that downtime matters, raise `trials`, or use system.exact, which does not sample"
        )
    elif precision is not None and run.error() > precision:
        warn(
            f"{trials} trials do not give the downtime to the precision of {precision:g}; raise `trials`, or "
            "use system.exact, which does not sample"
        )
    return run.histories()


class _Run:
    """The trials so far. Only their downtimes are kept one by one."""

    def __init__(self, system: System, trials: int, seed: int) -> None:
        self._system = system
        self._plant, self._names = lay_out(system, seed)
        self.downtimes = np.empty(trials)
        self.done = 0

    def extend(self, trials: int) -> None:
        """Go on until there are `trials` in all."""
        kinds, kernel = self._plant.kinds, _kernel(self._plant)
        while self.done < trials:
            renewed = kinds["failures"] + kinds["planned"]
            self.done = kernel(self._plant, self.downtimes[:trials], self.done)
            if math.isnan(self.downtimes[self.done - 1]):
                name = self._names[(kinds["failures"] + kinds["planned"] - renewed).argmax()]
                raise _endless(self._system, name)

    @property
    def with_downtime(self) -> int:
        return int(self._plant.state["with_downtime"][0])

    @property
    def with_loss(self) -> int:
        """The trials that lost any of the demand."""
        return int(self._plant.state["with_loss"][0])

    def error(self) -> float:
        """The relative standard error of the downtime; infinite while too few trials have had any."""
        downtimes = self.downtimes[: self.done]
        if self.with_downtime < _FEWEST_FOR_A_PRECISION:
            return math.inf
        return float(downtimes.std(ddof=1) / downtimes.mean()) / math.sqrt(self.done)

    def histories(self) -> Histories:
        system, plant, trials = self._system, self._plant, self.done
        blocks, stores = [block.name for block in system.blocks], [store.name for store in system.all_stores]
        cost, cost_squares, lost, lost_squares, demanded, demanded_squares, products = plant.moments[
            0
        ].tolist()
        shortfall = min(max(lost / demanded, 0.0), 1.0) if demanded else 0.0
        # The error of a ratio of two means.
        squares = max(lost_squares - 2 * shortfall * products + shortfall**2 * demanded_squares, 0.0)
        freedom = trials - 1 or math.nan
        planned = self._means(self._names, plant.kinds["planned"])
        fitted = self._means(self._names, plant.kinds["fitted"])
        downtimes = self.downtimes if trials == len(self.downtimes) else self.downtimes[:trials].copy()
        return Histories(
            horizon=system.horizon,
            trial_downtimes=downtimes,
            outages=int(plant.blocks["outages"].sum()) / trials,
            failures=self._means(self._names, plant.kinds["failures"]),
            planned=planned,
            block_downtime=self._means(blocks, plant.blocks["downtime"]),
            block_outages=self._means(blocks, plant.blocks["outages"]),
            downtime_begun=self._means(blocks, plant.blocks["outage_hours"]),
            parts_used={name: fitted[name] + planned[name] for name in planned},
            store_waiting=self._means(stores, plant.stores["waited"]),
            production=1 - shortfall,
            production_se=math.sqrt(squares / freedom / trials) / (demanded or 1.0),
            cost=cost,
            cost_std=math.sqrt(max(cost_squares, 0.0) / freedom),
            longest_outage=_longest_outage(system)
            if self.with_downtime < FEWEST_TRIALS_WITH_DOWNTIME
            else math.inf,
        )

    def _means(self, names: Sequence[str], totals: NDArray[Any]) -> dict[str, float]:
        sums = dict.fromkeys(names, 0.0)
        for name, total in zip(names, totals.tolist(), strict=True):
            sums[name] += total
        return {name: total / self.done for name, total in sums.items()}


def _kernel(plant: Plant) -> Callable[[Plant, Any, int], int]:
    from reliopt.simulation._kernel import compile_kernel

    if plant.full not in _KERNELS:
        _KERNELS[plant.full] = compile_kernel(plant)
    return _KERNELS[plant.full]


def _longest_outage(system: System) -> float:
    """The time to recover if every part failed just after a test, with no stock, and every job were long."""

    def long(times: Iterable[Life]) -> float:
        return sum(float(time.cut_at_zero().b_life(_LONG_JOB)) for time in times)

    if any(block.test_coverage < 1 for block in system.blocks):
        return system.horizon
    jobs = [
        (max(long(part.tasks), long([part.replace_time])), block.count * part.count)
        for block in system.blocks
        for part in block.parts
    ]
    queue = sum(time * number for time, number in jobs if number) / system.crews if system.crews else 0.0
    return (
        max(block.test_interval or 0.0 for block in system.blocks)
        + max((long([store.lead_time]) for store in system.all_stores), default=0.0)
        + max(queue, *(time for time, _ in jobs))
    )


def _endless(system: System, name: str) -> InputError:
    part = next(part for part in system.parts if part.name == name)
    planned = f" or replace_at, {part.replace_at:g} h," if part.replace_at < math.inf else ""
    worn = f" with a restoration of {part.restoration:g}" if part.restoration < 1 else ""
    return InputError(
        f"{part.name}: its life, {part.life!r:.80},{planned} is so short{worn} that a trial of "
        f"{system.horizon:g} h would never end (over {MAX_RENEWALS:,} replacements); times are in hours"
    )
