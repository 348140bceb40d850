"""The event loop, compiled. It steps from one failure, test, repair or delivery to the next."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from reliopt.simulation import _draws as draws
from reliopt.simulation import _events as events
from reliopt.simulation._ageing import age_at
from reliopt.simulation._duties import make_stale, put_in, review
from reliopt.simulation._jit import entry_point, inlined, source_digest
from reliopt.simulation._output import meter
from reliopt.simulation._queues import leave, next_to_wear, take_scheduled
from reliopt.simulation._records import AMBIENT, NONE, TESTS, Plant
from reliopt.simulation._system import MAX_RENEWALS
from reliopt.simulation._wear import forget, make_new

_WORK_IN_ONE_CALL = 500_000  # some hundredths of a second, after which Python may see a Ctrl-C
_AFTER_EVERYTHING = np.iinfo(np.int64).max


@inlined
def _reset(plant: Plant, trial: int) -> None:
    state = plant.state[0]
    state.time = state.running_time = state.cost = state.lost = state.demanded = 0.0
    state.free_crews = state.crews
    state.pending = state.renewals = state.blocks_down = 0
    for index in range(len(plant.wear)):
        plant.wear[index] = _AFTER_EVERYTHING
    for queue in plant.part_queues:
        queue.head = NONE
    for queue in plant.unit_queues:
        queue.head = NONE
    for store in plant.stores:
        store.stock = store.spares
    for node in plant.nodes:
        node.slack = node.full
    for flow in plant.flows:
        flow.amount = flow.full
    offset = draws.scramble(state.seed + np.uint64(trial) * draws.STEP)
    for part in plant.parts:
        part.lives_ahead = 0
        make_new(plant, part, part.key + offset)
        forget(part)
        part.failed = part.hidden = part.requested = part.due = False
        part.mark_time = part.mark = 0.0
        part.hours_left = plant.kinds[part.kind].replace_at
    for block in plant.blocks:
        block.working = block.blind = 0
        block.works, block.down_since, block.running_stress = block.count > 0, 0.0, block.full_stress
    for index in range(len(plant.units)):
        unit = plant.units[index]
        unit.stale, unit.jobs = False, 0
        if plant.full is not None:
            unit.faults, unit.test_at = 0, math.inf
            unit.stream = plant.parts[unit.first].stream + draws.FOR_START
        if unit.duty == AMBIENT:
            make_stale(plant, np.uint32(index))
        else:
            put_in(plant, np.uint32(index))
    state.culprit = state.first_culprit


@inlined
def _settle(plant: Plant, changed: Any) -> None:
    """After an event in the block `changed`: bring the units in line, and give free crews their jobs."""
    while True:
        if changed != NONE:
            review(plant, changed)
            changed = np.uint32(NONE)
        if plant.unit_queues[0].head != NONE:
            unit = plant.units[leave(plant.unit_queues[0], plant.stale_links)]
            if events.refresh(plant, unit):
                changed = unit.block
        elif plant.part_queues[0].head != NONE and plant.state[0].free_crews > 0:
            index = leave(plant.part_queues[0], plant.part_links)
            if events.begin_job(plant, index):
                changed = plant.units[plant.parts[index].unit].block
        else:
            return


@inlined
def _happen(plant: Plant, what: Any) -> Any:
    """Carry out an event of the calendar, and return the block that it has changed."""
    if what >= 0:
        part = plant.parts[np.uint32(what)]
        events.end_job(plant, part)
        return plant.units[part.unit].block
    if plant.full is None or what > TESTS // 2:
        events.deliver(plant, ~what)
        return np.uint32(NONE)
    events.test(plant, plant.blocks[np.uint32(what - TESTS)])
    return np.uint32(what - TESTS)


@inlined
def _run_trial(plant: Plant) -> float:
    """The downtime of one trial, or NaN if it would never end."""
    state = plant.state[0]
    top, seen_top = plant.nodes[state.top], plant.nodes[state.top + state.seen]
    downtime, lag, was_down = 0.0, 0.0, False  # lag: how far running time is behind the calendar
    changed = blamed = np.uint32(NONE)
    while state.renewals <= MAX_RENEWALS:
        _settle(plant, changed)
        down = top.slack < 0
        stopped = state.stop_when_down and (down if plant.full is None else seen_top.slack < 0)
        index = next_to_wear(plant)
        part = plant.parts[index]
        worn_at = min(part.fails_at, part.due_at)
        if worn_at <= state.running_time:  # parts that reach their lives together fail together
            wear_time = state.time
        else:
            wear_time = math.inf if stopped else max(worn_at + lag, state.time)
        job_time = plant.calendar[0].time if state.pending else math.inf
        time = min(wear_time, job_time, state.horizon)
        if time > state.time:
            if down:
                downtime += time - state.time
                if not was_down:
                    blamed = state.culprit
                    plant.blocks[blamed].outages += 1
                plant.blocks[blamed].outage_hours += time - state.time
            if plant.full is not None and state.metered:
                meter(plant, time - state.time, down, stopped)
            if stopped:
                lag += time - state.time
            else:
                state.running_time = max(min(time - lag, worn_at), state.running_time)
            state.time, was_down = time, down
        if time >= state.horizon:
            return downtime
        if job_time <= wear_time:
            changed = _happen(plant, take_scheduled(plant))
            continue
        state.running_time = max(worn_at, state.running_time)
        unit = plant.units[part.unit]
        changed = unit.block
        if part.fails_at <= part.due_at:
            events.fail(plant, index)
        else:
            events.fall_due(plant, unit)
    return math.nan


@inlined
def _close(plant: Plant, trial: int, downtime: float) -> None:
    """Cut off at the horizon whatever is still going on, and add the trial to the moments."""
    state = plant.state[0]
    for block in plant.blocks:
        if not block.works:
            block.downtime += state.time - block.down_since
    for index in range(len(plant.stores)):
        waiting = plant.part_queues[1 + index]
        while waiting.head != NONE:
            part = plant.parts[leave(waiting, plant.part_links)]
            plant.stores[index].waited += state.time - part.waiting_since
    lost, demanded = downtime, state.horizon
    if plant.full is not None and state.metered:
        lost, demanded = state.lost, state.demanded + age_at(plant, state.demand, state.running_time)
    state.with_downtime += downtime > 0
    state.with_loss += lost > 0
    moments, weight = plant.moments[0], 1 / (trial + 1)  # Welford's update
    dearer, more_lost, more_demanded = (
        state.cost - moments.cost,
        lost - moments.lost,
        demanded - moments.demanded,
    )
    moments.cost += weight * dearer
    moments.lost += weight * more_lost
    moments.demanded += weight * more_demanded
    moments.cost_squares += (1 - weight) * dearer**2
    moments.lost_squares += (1 - weight) * more_lost**2
    moments.demanded_squares += (1 - weight) * more_demanded**2
    moments.products += (1 - weight) * more_lost * more_demanded


def compile_kernel(example: Plant) -> Callable[[Plant, Any, int], int]:
    """A function that runs some trials from `first` on, stores their downtimes, and returns the next one."""
    digest = source_digest()

    def run_trials(plant: Plant, downtimes: Any, first: int) -> int:
        _ = digest  # numba keys its cache by what a function encloses
        state = plant.state[0]
        state.work = 0
        for trial in range(first, len(downtimes)):
            _reset(plant, trial)
            downtime = _run_trial(plant)
            downtimes[trial] = state.horizon if downtime > state.horizon else downtime
            _close(plant, trial, downtimes[trial])
            state.work += state.renewals + len(plant.parts)
            if state.work > _WORK_IN_ONE_CALL:
                return trial + 1
        return len(downtimes)

    return entry_point(run_trials, example, np.zeros(1), 0)
