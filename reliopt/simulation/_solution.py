"""Solving a system exactly, and what that returns."""

from __future__ import annotations

from dataclasses import dataclass

from reliopt.simulation._system import System


@dataclass(frozen=True)
class Solution:
    """A system's means. Counts and hours are for the whole horizon, and are named as in `Histories`."""

    horizon: float
    downtime: float
    lost_production: float
    """The demand that is not met, over the demand."""
    cost: float
    failures: dict[str, float]
    parts_used: dict[str, float]
    store_waiting: dict[str, float]
    block_downtime: dict[str, float]
    block_outages: dict[str, float]
    critical_downtime: dict[str, float]
    """Hours in which the system is down, and would be up if this block were."""
    birnbaum: dict[str, float]
    """The availability with a block always up, less that with it always down; for independent blocks."""
    states: int
    """Of all its Markov chains together."""

    @property
    def unavailability(self) -> float:
        return self.downtime / self.horizon

    @property
    def availability(self) -> float:
        return 1 - self.unavailability

    @property
    def production(self) -> float:
        return 1 - self.lost_production

    @property
    def outages(self) -> float:
        return sum(self.block_outages.values())

    @property
    def criticality(self) -> dict[str, float]:
        """The share of the downtime that an independent block alone could end."""
        return {name: self.critical_downtime[name] / (self.downtime or 1.0) for name in self.birnbaum}


def solve(system: System, *, long_run: bool = False) -> Solution:
    """The means over the horizon from all new, without sampling.

    With `long_run`, they are those of a time as long as the horizon, long after the start, and the cost is
    not discounted. A system that has no exact solution here is an InputError, which says what is in the way.
    """
    from reliopt.simulation._exact import _solve

    return _solve.solve(system, long_run)


def require_solvable(system: System, *, long_run: bool = False) -> None:
    """Raise at once what `solve` would, short of the size of a chain."""
    from reliopt.simulation._exact import _solve

    _solve.require_solvable(system, long_run)
