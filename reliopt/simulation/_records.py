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

# What a kind stands for: a part, its faults that no test finds, or a shock to one of those in every unit.
PLAIN, LATENT, SHOCK = range(3)

# A unit's duty. From CALLED on it counts as running. A block's shocks are the parts of an AMBIENT unit.
OUT, WAITING, CALLED, RUNNING, AMBIENT = range(5)

SLICES = 32
"""Of the horizon, in `Plant.outlasting`."""

MOST_LIVES_AHEAD = 16
"""For one part, in `Plant.lives`."""

TESTS = -(2**40)
"""Added to a block's number for its test in the calendar, where it comes first among its time's events."""

LOWEST_LOG_HAZARD = -700.0
"""Stands for a cumulative hazard of 0."""
HIGHEST_LOG_HAZARD = 18.0
"""Stands for certain failure, in a part that is repaired but not made new. No trial has so many failures."""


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
KIND = _record(  # a `Part` of the system; then its faults that no test finds, and its shocks
    role=_INDEX,
    life=_INDEX,  # laws
    repair=_INDEX,
    replace_time=_INDEX,
    ageing=_INDEX,  # cycles, or NONE for one hour each hour
    meter=_INDEX,
    store=_INDEX,  # or NONE
    stepped=np.bool_,  # its ageing has no inverse, and is followed phase by phase
    renews=np.bool_,  # a repair makes it new, with all its faults and its running hours
    kijima=np.uint8,
    exponent=float,  # a factor on its stress multiplies its pace of ageing by this power of itself
    most_age=float,  # that it can gain within the horizon; 0 if that is not known, or its age matters
    lives_an_hour=float,  # roughly, if it fails so often that its lives are drawn ahead; else 0
    restoration=float,
    replace_at=float,
    repair_cost=float,
    planned_cost=float,
    failures=np.int64,  # over all trials
    fitted=np.int64,  # spares, in repairs
    planned=np.int64,
)
STORE = _record(lead_time=_INDEX, spares=np.int64, stock=np.int64, waited=float)  # waited: over all trials
BLOCK = _record(
    first=_INDEX,  # its units
    count=_INDEX,
    needed=_INDEX,
    runs=_INDEX,  # how many units run when all work
    latent=_INDEX,  # from a part to its twin, the fault that no test finds; 0 without twins
    staggered=np.bool_,
    special=np.bool_,  # a change in it takes more than a count: it has tests, load sharing or a flow
    test_interval=float,  # 0 for failures that are seen at once
    capacity=float,
    common_cause=float,
    start_failure=float,
    waiting_stress=float,
    load_sharing=float,
    full_stress=float,  # of a running unit when all work, and now
    running_stress=float,
    working=_INDEX,  # units in service, whatever they hide
    blind=_INDEX,  # units on duty with a hidden fault
    works=np.bool_,
    down_since=float,
    downtime=float,  # over all trials
    outages=np.int64,  # those that it began
    outage_hours=float,
)
UNIT = _record(
    block=_INDEX,
    first=_INDEX,  # its parts
    size=_INDEX,
    duty=np.uint8,
    stale=np.bool_,  # it is in line to have its parts stopped, started or set to a new pace
    jobs=_INDEX,  # those that keep it out
    faults=_INDEX,  # hidden ones
    test_at=float,  # the test that is in the calendar
    stream=np.uint64,  # for its next start
)
PART = _record(
    kind=_INDEX,
    unit=_INDEX,
    position=_INDEX,  # in its unit; for a shock, that of the parts that it strikes
    ageing=np.bool_,
    hidden=np.bool_,  # it has failed, and nobody knows
    failed=np.bool_,
    requested=np.bool_,  # a job has been raised for it
    due=np.bool_,  # that job is to make it new
    first_life=_INDEX,  # its place in `lives`, and how many wait there
    lives_ahead=_INDEX,
    key=np.uint64,
    stream=np.uint64,  # the random state of this part, in this trial, since this renewal
    left=float,  # age until failure, as of `since`; if stepped, the log of the hazard that it fails at
    pace=float,  # on top of its cycle; if stepped, the log of the factor
    mark_time=float,  # a running time, and the reading of its ageing cycle then
    mark=float,
    since=float,  # running times
    fails_at=float,
    due_at=float,
    hours_left=float,  # until it is due, and the reading of its meter then
    due_mark=float,
    repaired_age=float,  # virtual ages: after its last repair, and at its next failure
    final_age=float,
    waiting_since=float,
    age=float,  # if stepped: its virtual age, the log of the baseline hazard there, and the log factor
    level=float,
    log_rate=float,
)
NODE = _record(  # a block, a gate or, if some failures are hidden, either of them as the operators see it
    first=_INDEX,  # the gates that it is a member of, in `parents`
    size=_INDEX,
    link=_INDEX,  # the next node whose change has to be passed on
    full=np.int32,
    slack=np.int32,  # members that work, less those needed
)
FLOW = _record(  # a block, or two flows that join
    left=_INDEX,
    right=_INDEX,
    parent=_INDEX,
    gate=_INDEX,  # a node that has to work, or NONE
    adds=np.bool_,  # or else it is the less of the two
    full=float,
    amount=float,
)
QUEUE = _record(head=_INDEX, tail=_INDEX)
EVENT = _record(time=float, what=np.int64)  # a part whose job ends, ~store for a delivery, or TESTS + block
STATE = _record(
    horizon=float,
    slices_an_hour=float,
    crews=np.int64,
    stop_when_down=np.bool_,
    metered=np.bool_,  # lost demand is more than the downtime, or has a price
    seed=np.uint64,
    top=_INDEX,  # nodes
    seen=_INDEX,  # from a node to the same as the operators see it
    first_culprit=_INDEX,  # the absent block that keeps the system down, if one does
    demand=_INDEX,  # a cycle, or NONE
    peak_demand=float,
    downtime_cost=float,
    discount=float,
    time=float,  # calendar
    running_time=float,
    free_crews=np.int64,
    blocks_down=_INDEX,  # a bit for each, with `verdicts`
    culprit=_INDEX,  # the block that last brought the system down
    pending=np.int64,  # events in the calendar
    renewals=np.int64,  # in this trial
    cost=float,
    lost=float,  # hours of a demand of 1
    demanded=float,  # while stopped
    work=np.int64,  # in this call
    with_downtime=np.int64,  # trials
    with_loss=np.int64,
)
MOMENTS = _record(  # over the trials so far: means, and sums of the squares and products of deviations
    cost=float,
    cost_squares=float,
    lost=float,
    lost_squares=float,
    demanded=float,
    demanded_squares=float,
    products=float,  # of lost and demanded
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
    outlasting: (
        Any  # for each kind and slice of the horizon, the least chance that a new part lasts to the end
    )
    lives: Any  # drawn ahead for the parts that fail often, each part's next one last
    stores: Any
    blocks: Any
    units: Any
    parts: Any
    nodes: Any
    parents: Any
    verdicts: Any  # for a few plain blocks, in place of the gates: the top's slack for each set that is down
    flows: Any  # empty without capacities
    wear: Any  # a tournament tree of each part's next event in running time
    calendar: Any  # a heap
    part_queues: Any  # waiting for a crew; then, for each store, waiting for a spare
    part_links: Any
    unit_queues: Any  # the stale units; then, for each block, those in standby
    unit_links: Any
    stale_links: Any
    state: Any  # one record
    moments: Any  # one record
    full: Any
    """True, or None for plain blocks. numba sees None in the type, and compiles a leaner kernel."""
