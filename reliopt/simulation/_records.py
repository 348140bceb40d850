"""The flat arrays that the compiled kernel reads and writes.

Two clocks run in a trial. Repairs and deliveries follow the calendar. Ageing and the duty cycle follow
*running time*, which stands still while the system is stopped.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

# Indices are unsigned, which spares the compiled code its test for counting from the end.
NONE = 2**32 - 1
_INDEX = np.uint32

FIXED, EXPONENTIAL, WEIBULL, LOGNORMAL, NORMAL, TABULATED = range(6)

LOWEST_LOG_HAZARD = -700.0
"""Stands for a cumulative hazard of 0."""


def _record(**fields: type) -> np.dtype[np.void]:
    return np.dtype(list(fields.items()), align=True)


LAW = _record(  # the distribution of one time
    form=_INDEX,
    more=np.bool_,  # the next law is a further task of the same job
    scale=float,  # or the mean of a normal time
    spread=float,  # sigma, or 1 / shape
    first=_INDEX,  # its knots, if tabulated
    size=_INDEX,
)
CYCLE = _record(period=float, gain=float, first=_INDEX, size=_INDEX)  # gain: the age that a period adds
PHASE = _record(start=float, end=float, rate=float, log_rate=float)  # phases at rate 0 are left out
KIND = _record(  # a `Part` of the system
    life=_INDEX,  # laws
    repair=_INDEX,
    replace_time=_INDEX,
    lead_time=_INDEX,
    ageing=_INDEX,  # cycles, or NONE for one hour each hour
    meter=_INDEX,
    stepped=np.bool_,  # its ageing has no inverse, and is followed phase by phase
    replace_at=float,
    spares=np.int64,  # -1 for no limit
    stock=np.int64,
    failures=np.int64,  # over all trials
    planned=np.int64,
)
BLOCK = _record(
    first=_INDEX,  # its units
    count=_INDEX,
    needed=_INDEX,
    runs=_INDEX,  # how many units run when all work
    parts_per_unit=_INDEX,
    common_cause=float,
    working=_INDEX,
    down_since=float,
    downtime=float,  # over all trials
)
UNIT = _record(block=_INDEX, first=_INDEX, running=np.bool_, jobs=_INDEX)  # jobs: those that keep it out
PART = _record(
    kind=_INDEX,
    unit=_INDEX,
    key=np.uint64,
    stream=np.uint64,  # the random state of this part, in this trial, since this renewal
    failed=np.bool_,
    requested=np.bool_,  # a job has been raised for it
    left=float,  # age until failure, as of `since`; if stepped, the log of the hazard that it fails at
    mark_time=float,  # a running time, and the reading of its ageing cycle then
    mark=float,
    since=float,  # running times
    fails_at=float,
    due_at=float,
    age=float,  # if stepped: its virtual age, the log of the baseline hazard there, and the log factor
    level=float,
    log_rate=float,
)
QUEUE = _record(head=_INDEX, tail=_INDEX)
EVENT = _record(time=float, what=np.int64)  # a part whose job ends, or ~kind for a delivery
STATE = _record(
    horizon=float,
    crews=np.int64,
    stop_when_down=np.bool_,
    seed=np.uint64,
    time=float,  # calendar
    running_time=float,
    free_crews=np.int64,
    blocks_down=np.int64,
    pending=np.int64,  # events in the calendar
    renewals=np.int64,  # in this trial
    work=np.int64,  # in this call
    outages=np.int64,  # over all trials
)


class Plant(NamedTuple):
    """A system and its state during a trial."""

    laws: Any
    log_times: Any  # the knots of tabulated laws
    log_hazards: Any
    cycles: Any
    phases: Any
    phase_starts: Any  # beside `phases`: running time, and the age gained so far in the cycle
    phase_ages: Any
    kinds: Any
    blocks: Any
    units: Any
    parts: Any
    wear: Any  # a tournament tree of each part's next event in running time
    calendar: Any  # a heap
    part_queues: Any  # waiting for a crew; then, for each kind, waiting for a spare
    part_links: Any
    unit_queues: Any  # about to start; then, for each block, in cold standby
    unit_links: Any
    state: Any  # one record
