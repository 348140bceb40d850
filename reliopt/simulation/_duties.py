"""Which units run, wait or are out of service, compiled, and what that means for their block."""

from __future__ import annotations

from typing import Any

import numpy as np

from reliopt.simulation._jit import inlined
from reliopt.simulation._output import pass_on, set_flow
from reliopt.simulation._queues import join, leave, step_out
from reliopt.simulation._records import CALLED, OUT, RUNNING, WAITING, Plant


@inlined
def make_stale(plant: Plant, index: Any) -> None:
    """Before time goes on, the parts of this unit must be brought in line with its duty."""
    unit = plant.units[index]
    if not unit.stale:
        unit.stale = True
        join(plant.unit_queues[0], plant.stale_links, index)


@inlined
def put_in(plant: Plant, index: Any) -> None:
    """A unit that works joins its block: to run, or to wait in standby."""
    unit = plant.units[index]
    block = plant.blocks[unit.block]
    if block.working < block.runs:
        unit.duty = RUNNING
        if plant.full is not None:
            block.blind += unit.faults > 0
    else:
        unit.duty = WAITING
        join(plant.unit_queues[1 + unit.block], plant.unit_links, index)
    block.working += 1
    if unit.duty == RUNNING or (plant.full is not None and block.waiting_stress > 0):
        make_stale(plant, index)


@inlined
def take_out(plant: Plant, index: Any) -> None:
    """One more job keeps this unit out of service. If it was running, a standby unit is called."""
    unit = plant.units[index]
    unit.jobs += 1
    if unit.duty == OUT:
        return
    block, waiting = plant.blocks[unit.block], plant.unit_queues[1 + unit.block]
    if unit.duty == WAITING:
        step_out(waiting, plant.unit_links, index)
    else:
        if plant.full is not None:
            block.blind -= unit.faults > 0
        if block.working > block.runs:
            relief = leave(waiting, plant.unit_links)
            plant.units[relief].duty = CALLED
            block.blind += plant.units[relief].faults > 0
            make_stale(plant, relief)
    unit.duty = OUT
    block.working -= 1


@inlined
def count_faults(plant: Plant, unit: Any, change: int) -> None:
    """A unit has gained or lost a hidden fault."""
    was_sound = unit.faults == 0
    unit.faults += change
    if unit.duty >= CALLED and was_sound != (unit.faults == 0):
        plant.blocks[unit.block].blind += change


@inlined
def review(plant: Plant, index: Any) -> None:
    """The units of a block have changed: see what becomes of the block and of the system."""
    state, block = plant.state[0], plant.blocks[index]
    running = min(block.working, block.runs)
    works = block.working >= block.needed if plant.full is None else running >= block.needed + block.blind
    if works != block.works:
        block.works = works
        if works:
            block.downtime += state.time - block.down_since
        else:
            block.down_since = state.time
            if plant.nodes[state.top].slack >= 0:
                state.culprit = index
        pass_on(plant, index, works)
    if plant.full is None or not block.special:
        return
    seems_to_work = running >= block.needed
    if state.seen and seems_to_work != (plant.nodes[index + state.seen].slack >= 0):
        pass_on(plant, np.uint32(index + state.seen), seems_to_work)
    if len(plant.flows):
        set_flow(plant, index, (running - block.blind) * block.capacity if works else 0.0)
    if block.load_sharing > 0 and running > 0:
        stress = (block.count / running) ** block.load_sharing
        if stress != block.running_stress:
            block.running_stress = stress
            for other in range(block.first, block.first + block.count):
                if plant.units[np.uint32(other)].duty == RUNNING:
                    make_stale(plant, np.uint32(other))
