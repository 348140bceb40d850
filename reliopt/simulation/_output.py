"""What the system delivers, compiled: whether it works, what it carries, and what demand goes unmet.

A change in a block goes up through the gates only as far as it changes them, and through a balanced tree of
flows. So its cost does not grow with the number of blocks beside it.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from reliopt.simulation._draws import last_below
from reliopt.simulation._jit import inlined
from reliopt.simulation._records import NONE, Plant

_ROUNDING = 1e-12  # three units of a third each meet the demand


@inlined
def pass_on(plant: Plant, index: Any, works: Any) -> None:
    """A block's node has begun or ceased to work. All that follows goes the same way, so none turns twice."""
    step, turned = (1, 0) if works else (-1, -1)
    state = plant.state[0]
    if len(plant.verdicts):
        state.blocks_down ^= np.uint32(1) << index
        plant.nodes[state.top].slack = plant.verdicts[state.blocks_down]
        return
    node = plant.nodes[index]
    node.slack, pending = turned, np.uint32(NONE)
    while True:
        for place in range(node.first, node.first + node.size):
            gate_index = plant.parents[np.uint32(place)]
            gate = plant.nodes[gate_index]
            gate.slack += step
            if gate.size and gate.slack == turned:
                gate.link, pending = pending, gate_index
        if pending == NONE:
            return
        node = plant.nodes[pending]
        pending = node.link


@inlined
def set_flow(plant: Plant, index: Any, amount: float) -> None:
    """A block carries `amount` from now on. The gates have been told."""
    flow = plant.flows[index]
    flow.amount = amount
    while flow.parent != NONE:
        flow = plant.flows[flow.parent]
        left, right = plant.flows[flow.left].amount, plant.flows[flow.right].amount
        flow.amount = left + right if flow.adds else min(left, right)
        if flow.gate != NONE and plant.nodes[flow.gate].slack < 0:
            flow.amount = 0.0


@inlined
def pay(plant: Plant, price: float) -> None:
    if plant.full is not None and price > 0:
        state = plant.state[0]
        state.cost += price * math.exp(-state.discount * state.time)


@inlined
def _worth(discount: float, start: float, hours: float) -> float:
    """The present value of 1 an hour."""
    if discount == 0:
        return hours
    return math.exp(-discount * start) * -math.expm1(-discount * hours) / discount


@inlined
def meter(plant: Plant, hours: float, down: Any, stopped: Any) -> None:
    """Note the demand that goes unmet in the next `hours`, in which nothing happens, and its cost."""
    state = plant.state[0]
    supply = 0.0 if down else math.inf
    if len(plant.flows):
        supply = plant.flows[len(plant.flows) - 1].amount
    enough = supply * (1 + _ROUNDING)
    if enough >= state.peak_demand:
        return
    demand = 1.0
    if state.demand != NONE:
        cycle = plant.cycles[state.demand]
        # A system that stops just as a phase ends waits in the next one.
        now = state.running_time + (_ROUNDING * max(state.running_time, cycle.period) if stopped else 0.0)
        offset = max(now - np.floor(now / cycle.period) * cycle.period, 0.0)
        if not stopped:
            _meter_phases(plant, cycle, offset, hours, supply)
            return
        phase = plant.phases[last_below(plant.phase_starts, cycle.first, cycle.size, offset)]
        demand = phase.rate if phase.start <= offset < phase.end else 0.0
    if stopped:
        state.demanded += demand * hours
    state.lost += (demand - supply) * hours
    if state.downtime_cost > 0:
        state.cost += state.downtime_cost * (demand - supply) * _worth(state.discount, state.time, hours)


@inlined
def _meter_phases(plant: Plant, cycle: Any, offset: float, hours: float, supply: float) -> None:
    """Go through the rest of this cycle, then all whole cycles as one, and then the start of the last."""
    state = plant.state[0]
    origin = state.time - offset  # of the cycle, in the calendar
    left = offset + hours
    while left > 0:
        end = min(left, cycle.period)
        repeats = np.floor(left / cycle.period) if offset == 0 and left > cycle.period else 1.0
        fading = _worth(state.discount, 0.0, repeats * cycle.period) / _worth(
            state.discount, 0.0, cycle.period
        )
        index = last_below(plant.phase_starts, cycle.first, cycle.size, offset)
        while index < np.uint64(cycle.first + cycle.size) and plant.phases[index].start < end:
            phase = plant.phases[index]
            start = max(phase.start, offset)
            length, short = min(phase.end, end) - start, phase.rate - supply
            if length > 0 and short > _ROUNDING * supply:
                state.lost += repeats * short * length
                state.cost += (
                    state.downtime_cost * fading * short * _worth(state.discount, origin + start, length)
                )
            index += np.uint64(1)
            state.work += 1
        origin, left, offset = origin + repeats * cycle.period, left - repeats * cycle.period, 0.0
