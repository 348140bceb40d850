"""The event loop, compiled. It steps from one failure, repair or delivery to the next."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from reliopt.simulation import _draws as draws
from reliopt.simulation._ageing import age_at, step_through, time_at
from reliopt.simulation._jit import entry_point, inlined, source_digest
from reliopt.simulation._queues import join, leave, next_to_wear, schedule, set_wear, take_scheduled
from reliopt.simulation._records import LOWEST_LOG_HAZARD, NONE, Plant
from reliopt.simulation._system import MAX_RENEWALS

_WORK_IN_ONE_CALL = 500_000  # some hundredths of a second, after which Python may see a Ctrl-C
_AFTER_EVERYTHING = np.iinfo(np.int64).max


@inlined
def _draw_fate(plant: Plant, part: Any, stream: Any) -> None:
    """Make a part new."""
    kind = plant.kinds[part.kind]
    part.stream = stream
    if kind.stepped:
        part.left = math.log(-math.log(draws.uniform(stream)))
        part.age, part.level, part.log_rate = 0.0, LOWEST_LOG_HAZARD, 0.0
    else:
        part.left = draws.draw(plant, plant.laws[kind.life], stream)


@inlined
def _reset(plant: Plant, trial: int) -> None:
    state = plant.state[0]
    state.time = state.running_time = 0.0
    state.free_crews = state.crews
    state.blocks_down = state.pending = state.renewals = 0
    for index in range(len(plant.wear)):
        plant.wear[index] = _AFTER_EVERYTHING
    for queue in plant.part_queues:
        queue.head = NONE
    for queue in plant.unit_queues:
        queue.head = NONE
    for kind in plant.kinds:
        kind.stock = kind.spares
    offset = draws.scramble(state.seed + np.uint64(trial) * draws.STEP)
    for part in plant.parts:
        _draw_fate(plant, part, part.key + offset)
        part.failed = part.requested = False
        part.mark_time = part.mark = 0.0
        part.fails_at = part.due_at = math.inf
    for block in plant.blocks:
        block.working = 0
    for index in range(len(plant.units)):
        plant.units[index].running = False
        plant.units[index].jobs = 0
        _put_in(plant, np.uint32(index))


@inlined
def _put_in(plant: Plant, index: Any) -> None:
    """A unit that works joins its block: to start, or to wait in cold standby."""
    block_index = plant.units[index].block
    block = plant.blocks[block_index]
    join(plant.unit_queues[0 if block.working < block.runs else 1 + block_index], plant.unit_links, index)
    block.working += 1


@inlined
def _take_out(plant: Plant, unit: Any) -> None:
    """One more job keeps this unit out of service. If it was running, a standby unit takes over."""
    unit.jobs += 1
    if not unit.running:
        return
    unit.running = False
    state, block = plant.state[0], plant.blocks[unit.block]
    if block.working == block.needed:
        block.down_since = state.time
        state.blocks_down += 1
    if block.working > block.runs:
        relief = leave(plant.unit_queues[1 + unit.block], plant.unit_links)
        join(plant.unit_queues[0], plant.unit_links, relief)
    block.working -= 1


@inlined
def _start(plant: Plant, index: Any) -> None:
    """Let a part age from now on."""
    state, part = plant.state[0], plant.parts[index]
    kind = plant.kinds[part.kind]
    now = part.since = state.running_time
    if kind.stepped:
        part.fails_at = step_through(plant, part, state.horizon, np.bool_(False))
    else:
        # If the last failure stopped the system, the cycle is where that failure left it.
        part.mark = (part.mark if part.mark_time == now else age_at(plant, kind.ageing, now)) + part.left
        part.fails_at = part.mark_time = max(time_at(plant, kind.ageing, part.mark), now)
    if kind.replace_at < math.inf:  # such a part is a whole unit, so it starts only when new
        part.due_at = max(time_at(plant, kind.meter, age_at(plant, kind.meter, now) + kind.replace_at), now)
    set_wear(plant, index, min(part.fails_at, part.due_at))


@inlined
def _stop(plant: Plant, index: Any) -> None:
    part = plant.parts[index]
    part.fails_at = part.due_at = math.inf
    set_wear(plant, index, math.inf)


@inlined
def _keep_age(plant: Plant, part: Any) -> None:
    """Note how far a part has aged, because its unit stops."""
    kind, now = plant.kinds[part.kind], plant.state[0].running_time
    if kind.stepped:
        step_through(plant, part, now, np.bool_(True))
    else:
        part.left = max(part.mark - age_at(plant, kind.ageing, now), 0.0)


@inlined
def _request(plant: Plant, index: Any) -> None:
    """Raise a job for a part: it waits for a spare, and then for a crew."""
    state, part = plant.state[0], plant.parts[index]
    kind = plant.kinds[part.kind]
    part.requested = True
    line = 0
    if kind.spares >= 0:
        lead_time = draws.draw_job(plant, kind.lead_time, part.stream + draws.FOR_ORDER)
        schedule(plant, state.time + lead_time, ~np.int64(part.kind))
        if kind.stock > 0:
            kind.stock -= 1
        else:
            line = 1 + part.kind
    join(plant.part_queues[line], plant.part_links, index)


@inlined
def _fail(plant: Plant, index: Any) -> None:
    """A part fails. Its unit stops, and by a common cause so may the other running units of its block."""
    culprit = plant.parts[index]
    block = plant.blocks[plant.units[culprit.unit].block]
    position = index - plant.units[culprit.unit].first
    first, count = np.int64(culprit.unit), np.int64(1)
    if block.common_cause > 0 and draws.uniform(culprit.stream + draws.FOR_COMMON_CAUSE) < block.common_cause:
        first, count = np.int64(block.first), np.int64(block.count)
    for unit_index in range(first, first + count):
        unit = plant.units[np.uint32(unit_index)]
        if not unit.running:
            continue
        for offset in range(block.parts_per_unit):
            member = np.uint32(unit.first + offset)
            part = plant.parts[member]
            if offset == position or part.fails_at <= plant.state[0].running_time:
                part.failed = True
                plant.kinds[part.kind].failures += 1
                _take_out(plant, unit)
                if not part.requested:
                    _request(plant, member)
            else:
                _keep_age(plant, part)
            _stop(plant, member)


@inlined
def _begin_job(plant: Plant, index: Any) -> None:
    """A crew and a spare are there. A part that is only due has been running until now."""
    state, part = plant.state[0], plant.parts[index]
    kind = plant.kinds[part.kind]
    law = kind.repair
    if not part.failed:
        law = kind.replace_time
        kind.planned += 1
        _stop(plant, index)
        _take_out(plant, plant.units[part.unit])
    state.free_crews -= 1
    schedule(plant, state.time + draws.draw_job(plant, law, part.stream + draws.FOR_JOB), np.int64(index))
    # Drawn before it is needed, so that the processor works it out alongside the next event.
    _draw_fate(plant, part, part.stream + draws.STEP)


@inlined
def _end_job(plant: Plant, index: Any) -> None:
    state, part = plant.state[0], plant.parts[index]
    state.free_crews += 1
    state.renewals += 1
    part.failed = part.requested = False
    unit = plant.units[part.unit]
    unit.jobs -= 1
    if unit.jobs == 0:
        _put_in(plant, part.unit)
        block = plant.blocks[unit.block]
        if block.working == block.needed:
            block.downtime += state.time - block.down_since
            state.blocks_down -= 1


@inlined
def _deliver(plant: Plant, kind_index: int) -> None:
    waiting = plant.part_queues[1 + kind_index]
    if waiting.head == NONE:
        plant.kinds[kind_index].stock += 1
    else:
        join(plant.part_queues[0], plant.part_links, leave(waiting, plant.part_links))


@inlined
def _dispatch(plant: Plant) -> None:
    """Give free crews their jobs, and start the units that should run."""
    while plant.part_queues[0].head != NONE and plant.state[0].free_crews > 0:
        _begin_job(plant, leave(plant.part_queues[0], plant.part_links))
    while plant.unit_queues[0].head != NONE:
        unit = plant.units[leave(plant.unit_queues[0], plant.unit_links)]
        unit.running = True
        for offset in range(plant.blocks[unit.block].parts_per_unit):
            _start(plant, np.uint32(unit.first + offset))


@inlined
def _run_trial(plant: Plant) -> float:
    """The downtime of one trial, or NaN if it would never end."""
    state = plant.state[0]
    downtime, lag, was_down = 0.0, 0.0, False  # lag: how far running time is behind the calendar
    while state.renewals <= MAX_RENEWALS:
        _dispatch(plant)
        down = state.blocks_down > 0
        stopped = down and state.stop_when_down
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
                state.outages += not was_down
            if stopped:
                lag += time - state.time
            else:
                state.running_time = max(min(time - lag, worn_at), state.running_time)
            state.time, was_down = time, down
        if time >= state.horizon:
            return downtime
        if job_time <= wear_time:
            what = take_scheduled(plant)
            if what >= 0:
                _end_job(plant, np.uint32(what))
            else:
                _deliver(plant, ~what)
            continue
        state.running_time = max(worn_at, state.running_time)
        if part.fails_at <= part.due_at:
            _fail(plant, index)
        else:
            part.due_at = math.inf
            set_wear(plant, index, part.fails_at)
            _request(plant, index)
    return math.nan


def compile_kernel(example: Plant) -> Callable[[Plant, Any, int], int]:
    """A function that runs some trials from `first` on, stores their downtimes, and returns the next one."""
    digest = source_digest()

    def run_trials(plant: Plant, downtimes: Any, first: int) -> int:
        _ = digest  # numba keys its cache by what a function encloses
        state = plant.state[0]
        state.work = 0
        for trial in range(first, len(downtimes)):
            _reset(plant, trial)
            downtimes[trial] = _run_trial(plant)
            for block in plant.blocks:
                if block.working < block.needed:
                    block.downtime += state.time - block.down_since
            state.work += state.renewals + len(plant.parts)
            if state.work > _WORK_IN_ONE_CALL:
                return trial + 1
        return len(downtimes)

    return entry_point(run_trials, example, np.zeros(1), 0)
