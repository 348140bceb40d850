"""A shaft's torque spectrum, from a table of levels or from a measured record."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from reliopt.errors import InputError, warn
from reliopt.inputs import Table
from reliopt.machinery._shares import fractions

Floats: TypeAlias = NDArray[np.float64]

MOST_BINS = 2048
"""A longer spectrum is gathered into at most so many bins."""
_NARROWEST_BIN = 1e-4  # of its torque
_DAMAGING_RANGE = 0.25  # of ln torque below the peak; bins widen beyond it, where damage is slight
_SPEED_BIN = 32  # times as wide as a bin of torque: damage goes with speed, but with a high power of torque
_NEGLIGIBLE = 1e-3  # of the highest torque or speed; all below it share a bin
_HIGHEST_TORQUE, _HIGHEST_SPEED, _LONGEST_TIME = 1e10, 1e6, 1e12
_SHORT_RECORD = 30
# Headers that weigh the rows. Passing over one would turn a spectrum into a record, with all rows alike.
_UNREAD_WEIGHTS = (
    *("shares", "time share", "share of time", "percent", "percentage", "%", "fraction", "weight"),
    *("probability", "count", "cycles", "load cycles", "revolutions", "duration", "hour", "hrs"),
)


@dataclass(frozen=True, eq=False)
class TorqueSpectrum:
    """Bins in rising order of torque. Idling is left out, so the shares may add up to less than 1."""

    torques: Floats
    """In N·m, all above zero."""
    shares: Floats
    """Of the running time."""
    speeds: Floats | None = None
    """In rpm, if the table has them."""
    hours: float | None = None
    """The table's total, if it is in hours."""
    doubts: tuple[str, ...] = ()

    @classmethod
    def constant(cls, torque: float) -> TorqueSpectrum:
        return cls(np.array([float(torque)]), np.ones(1))

    @classmethod
    def of(cls, torques: Floats, shares: Floats, speeds: Floats | None = None) -> TorqueSpectrum:
        """Rows in any order. Equal ones are merged, and near ones too if there are more than `MOST_BINS`."""
        loaded = (torques > 0) & (shares > 0)
        torques, shares = torques[loaded], shares[loaded]
        paces = np.ones(len(torques)) if speeds is None else speeds[loaded]
        bins = _bins(torques, paces)
        # Means over the turns keep the cycles exact, and leave the damage an error of second order.
        turns = shares * np.where(paces > 0, paces, 1)
        by_bin = np.bincount(bins, shares).astype(float)
        means = np.bincount(bins, turns * torques) / np.bincount(bins, turns)
        mean_speeds = np.bincount(bins, shares * paces) / by_bin
        order = np.argsort(means, kind="stable")
        return cls(means[order], by_bin[order], None if speeds is None else mean_speeds[order])

    def speeds_or(self, speed: float | None, name: str) -> Floats:
        """Each bin's speed: `speed`, the model's input `name`, if it is given, and else the table's.

        This also gives the table's warnings, which a cached reading would give only once.
        """
        for doubt in self.doubts:
            warn(doubt)
        if speed is None:
            assert self.speeds is not None
            return self.speeds
        if self.speeds is not None and not np.allclose(self.speeds, speed):
            warn(f"the spectrum's column 'speed' is not used, since `{name}` is given; leave one of them out")
        return np.full(len(self.torques), float(speed))


def _bins(torques: Floats, speeds: Floats) -> NDArray[np.intp]:
    """Each row's bin. The highest torque is never blended with a lower one, nor a standstill with turning."""
    distinct, bins = np.unique(torques + 1j * speeds, return_inverse=True)
    below_top = [
        -np.log(np.maximum(values / (values.max() or 1), _NEGLIGIBLE)) for values in (torques, speeds)
    ]
    width = _NARROWEST_BIN
    while len(distinct) > MOST_BINS:
        by_torque = np.ceil(np.log1p(below_top[0] / _DAMAGING_RANGE) * (_DAMAGING_RANGE / width))
        by_speed = np.where(speeds > 0, np.ceil(below_top[1] / (_SPEED_BIN * width)) + 1, 0)
        distinct, bins = np.unique(by_torque * (by_speed.max() + 1) + by_speed, return_inverse=True)
        width *= math.sqrt(2)
    return bins


@lru_cache(maxsize=16)
def read_spectrum(table: Table) -> TorqueSpectrum:
    """A table of `torque` with `share` or `hours`, or with neither for a record at equal steps of time.

    It may have a column `speed`. Each table is read once, however many designs use it.
    """
    torques = _column(table, "torque", "N*m", _HIGHEST_TORQUE)
    speeds = _column(table, "speed", "rpm", _HIGHEST_SPEED) if table.find("speed") else None
    hours, doubts = None, []
    if table.find("share") and table.find("hours"):
        raise InputError(f"{table.name}: it has both `share` and `hours`; keep one of them")
    if table.find("share"):
        shares = np.array(
            fractions(_column(table, "share", "", math.inf).tolist(), f"{table.name}: the shares")
        )
    elif table.find("hours"):
        times = _column(table, "hours", "h", _LONGEST_TIME)
        hours = math.fsum(times)
        shares = times / (hours or 1)
        steps = np.diff(times)
        if len(times) >= _SHORT_RECORD and steps[0] > 0 and np.allclose(steps, steps[0], rtol=0.05):
            doubts.append(
                f"{table.name}: `hours` rises in equal steps, like a clock, but is read as the time at each "
                "torque; for a record, rename that column"
            )
    else:
        shares = np.full(len(table), 1 / max(len(table), 1))
        if unread := next(filter(None, map(table.find, _UNREAD_WEIGHTS)), None):
            raise InputError(
                f"{table.name}: the column '{unread}' is not read; give the time at each torque under "
                "`share` or `hours`, or remove that column if every row lasts as long"
            )
        if 1 < len(table) < _SHORT_RECORD:
            doubts.append(
                f"{table.name} has no column `share` or `hours`, so each of its {len(table)} torques is "
                "taken to last as long; add one of them"
            )
    if not np.any((torques > 0) & (shares > 0) & (True if speeds is None else speeds > 0)):
        raise InputError(f"{table.name}: no time is spent turning under a torque above zero")
    return replace(TorqueSpectrum.of(torques, shares, speeds), hours=hours, doubts=tuple(doubts))


def _column(table: Table, name: str, unit: str, highest: float) -> Floats:
    values = table.numbers(name, unit)
    if len(wrong := np.flatnonzero((values < 0) | (values > highest))):
        value = values[wrong[0]]
        rule = "must not be negative" if value < 0 else f"may be at most {highest:g} {unit}"
        if name == "torque" and value < 0:
            rule += "; a reversed torque loads the other flanks, so give each direction a table of its own"
        raise InputError(f"{table.place(int(wrong[0]))}: `{name}` is {value:g}, but {rule}")
    return values
