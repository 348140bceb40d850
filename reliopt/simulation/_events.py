"""What can happen to a system, compiled: failures, tests, jobs and deliveries.

An event concerns one block, which the event loop reviews afterwards.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from reliopt.simulation import _draws as draws
from reliopt.simulation._duties import count_faults, make_stale, put_in, take_out
from reliopt.simulation._jit import inlined
from reliopt.simulation._output import pay
from reliopt.simulation._queues import join, leave, schedule, set_wear
from reliopt.simulation._records import CALLED, NONE, OUT, PLAIN, RUNNING, SHOCK, TESTS, WAITING, Plant
from reliopt.simulation._wear import count_hours, forget, make_new, pause, restore, resume

_SAME_TIME = 1 - 1e-14  # a failure at the instant of a test must not be rounded past it


@inlined
def _request(plant: Plant, index: Any, needs_spare: Any) -> None:
    """Raise a job for a part: it waits for a spare, and then for a crew."""
    state, part = plant.state[0], plant.parts[index]
    store_index = plant.kinds[part.kind].store
    part.requested = True
    line = 0
    if store_index != NONE and needs_spare:
        store = plant.stores[store_index]
        lead_time = draws.draw_job(plant, store.lead_time, part.stream + draws.FOR_ORDER)
        schedule(plant, state.time + lead_time, ~np.int64(store_index))
        if store.stock > 0:
            store.stock -= 1
        else:
            line, part.waiting_since = 1 + store_index, state.time
    join(plant.part_queues[line], plant.part_links, index)


@inlined
def _report(plant: Plant, index: Any) -> None:
    """A part is known to have failed. Its unit goes out of service, and its repair is called for."""
    part = plant.parts[index]
    kind = plant.kinds[part.kind]
    part.failed = True
    take_out(plant, part.unit)
    if (plant.full is None or kind.renews) and plant.units[part.unit].size == 1:
        forget(part)
        set_wear(plant, index, math.inf)
    else:
        make_stale(plant, part.unit)
    pay(plant, kind.repair_cost)
    needs_spare = plant.full is None or kind.restoration > 0
    kind.fitted += needs_spare or part.due
    if not part.requested:
        _request(plant, index, needs_spare)


@inlined
def _hide(plant: Plant, part: Any) -> None:
    """A part fails unseen. If a test can find that, its unit's next one goes into the calendar."""
    state, unit = plant.state[0], plant.units[part.unit]
    block = plant.blocks[unit.block]
    part.hidden = True
    count_faults(plant, unit, 1)
    make_stale(plant, part.unit)
    if plant.kinds[part.kind].role == PLAIN and unit.test_at == math.inf:
        shift = (part.unit - block.first) / block.count if block.staggered else 0.0
        number = np.ceil(state.time / block.test_interval * _SAME_TIME - shift)
        unit.test_at = max((number + shift) * block.test_interval, state.time)
        schedule(plant, unit.test_at, TESTS + np.int64(unit.block))


@inlined
def fail(plant: Plant, index: Any) -> None:
    """A part reaches its life, and by a common cause so may its like in other units. Or a shock comes."""
    state, culprit = plant.state[0], plant.parts[index]
    home = plant.units[culprit.unit]
    block = plant.blocks[home.block]
    first, count, least_duty = np.int64(culprit.unit), np.int64(1), WAITING
    if plant.full is not None and plant.kinds[culprit.kind].role == SHOCK:
        first, count = np.int64(block.first), np.int64(block.count)
        forget(culprit)
        culprit.stream += draws.STEP
        culprit.left = (
            -math.log(draws.uniform(culprit.stream)) * plant.laws[plant.kinds[culprit.kind].life].scale
        )
        make_stale(plant, culprit.unit)
        state.renewals += 1
    elif (
        block.common_cause > 0
        and home.duty == RUNNING
        and draws.uniform(culprit.stream + draws.FOR_COMMON_CAUSE) < block.common_cause
    ):
        first, count, least_duty = np.int64(block.first), np.int64(block.count), RUNNING
    for unit_index in range(first, first + count):
        unit = plant.units[np.uint32(unit_index)]
        if unit.duty < least_duty:
            continue
        for position in range(unit.size):
            member = np.uint32(unit.first + position)
            part = plant.parts[member]
            if (position == culprit.position or part.fails_at <= state.running_time) and not part.hidden:
                plant.kinds[part.kind].failures += 1
                if plant.full is not None and block.test_interval > 0:
                    _hide(plant, part)
                else:
                    _report(plant, member)


@inlined
def _inspect(plant: Plant, unit: Any) -> None:
    """Bring to light those hidden faults of a unit that can be found."""
    for position in range(unit.size):
        member = np.uint32(unit.first + position)
        part = plant.parts[member]
        if part.hidden and plant.kinds[part.kind].role == PLAIN:
            part.hidden = False
            count_faults(plant, unit, -1)
            _report(plant, member)


@inlined
def test(plant: Plant, block: Any) -> None:
    """Test those units of a block whose turn it is."""
    for index in range(block.first, block.first + block.count):
        unit = plant.units[np.uint32(index)]
        if unit.test_at <= plant.state[0].time:
            unit.test_at = math.inf
            _inspect(plant, unit)


@inlined
def fall_due(plant: Plant, unit: Any) -> None:
    """Call for the planned replacement of all the parts of a unit that have run their hours."""
    for position in range(unit.size):
        member = np.uint32(unit.first + position)
        part = plant.parts[member]
        if part.due_at <= plant.state[0].running_time:
            part.due, part.due_at = True, math.inf
            set_wear(plant, member, part.fails_at)
            _request(plant, member, np.bool_(True))


@inlined
def _fails_to_start(plant: Plant, unit: Any) -> Any:
    """Start a unit that was called. If that fails, its first part has failed, and it is inspected."""
    chance = plant.blocks[unit.block].start_failure
    unit.duty = RUNNING
    if plant.full is None or chance == 0:
        return False
    unit.stream += draws.STEP
    if draws.uniform(unit.stream) >= chance:
        return False
    part = plant.parts[unit.first]
    if not part.hidden:
        plant.kinds[part.kind].failures += 1
        part.hidden = True
        count_faults(plant, unit, 1)
    _inspect(plant, unit)
    return True


@inlined
def refresh(plant: Plant, unit: Any) -> Any:
    """Stop, start or change the pace of a stale unit's parts. Return whether it has failed to start."""
    block = plant.blocks[unit.block]
    failed = unit.duty == CALLED and _fails_to_start(plant, unit)
    unit.stale = False
    factor = 1.0
    if plant.full is None:
        factor = 1.0 if unit.duty == RUNNING else 0.0
    elif unit.duty == RUNNING:
        factor = block.running_stress
    elif unit.duty == WAITING:
        factor = block.waiting_stress
    elif unit.duty == OUT:
        factor = 0.0
    for position in range(unit.size):
        member = np.uint32(unit.first + position)
        part = plant.parts[member]
        if part.ageing or part.due_at < math.inf:
            pause(plant, part)
        if factor > 0 and (plant.full is None or not part.hidden):
            resume(plant, part, factor)
        if part.hours_left < math.inf and unit.duty == RUNNING and not part.due:
            count_hours(plant, part)
        set_wear(plant, member, min(part.fails_at, part.due_at))
    return failed


@inlined
def begin_job(plant: Plant, index: Any) -> Any:
    """A crew and a spare are there. Return whether the job is a planned one, which takes its unit out now."""
    state, part = plant.state[0], plant.parts[index]
    kind, unit = plant.kinds[part.kind], plant.units[part.unit]
    law, planned = kind.repair, not part.failed
    if planned:
        law = kind.replace_time
        kind.planned += 1
        pay(plant, kind.planned_cost)
        take_out(plant, part.unit)
    state.free_crews -= 1
    schedule(plant, state.time + draws.draw_job(plant, law, part.stream + draws.FOR_JOB), np.int64(index))
    if plant.full is not None and kind.restoration < 1 and not part.due:
        restore(plant, part, part.stream + draws.STEP)
        return planned
    if plant.full is None or part.due or kind.renews:
        part.hours_left = kind.replace_at
    twin = index + plant.blocks[unit.block].latent if part.due else index
    while True:
        if plant.full is not None and part.hidden:
            part.hidden = False
            count_faults(plant, unit, -1)
        forget(part)
        # Drawn before it is needed, so that the processor works it out alongside the next event.
        make_new(plant, part, part.stream + draws.STEP)
        if plant.full is None or twin == index:
            break
        index, part = twin, plant.parts[twin]
    if planned:
        make_stale(plant, part.unit)
    return planned


@inlined
def end_job(plant: Plant, part: Any) -> None:
    state, unit = plant.state[0], plant.units[part.unit]
    state.free_crews += 1
    state.renewals += 1
    part.failed = part.requested = part.due = False
    unit.jobs -= 1
    if unit.jobs == 0:
        put_in(plant, part.unit)


@inlined
def deliver(plant: Plant, store_index: int) -> None:
    store, waiting = plant.stores[store_index], plant.part_queues[1 + store_index]
    if waiting.head == NONE:
        store.stock += 1
    else:
        index = leave(waiting, plant.part_links)
        store.waited += plant.state[0].time - plant.parts[index].waiting_since
        join(plant.part_queues[0], plant.part_links, index)
