"""When a part fails under a duty cycle, compiled. All times here are running times."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from reliopt.simulation._draws import last_below, level_at_time, time_at_level
from reliopt.simulation._jit import inlined
from reliopt.simulation._records import LOWEST_LOG_HAZARD, NONE, Plant

# An age that is reached as a phase ends must not be rounded over the standstill that follows.
_JUST_UNDER = 1 - 1e-14


@inlined
def age_at(plant: Plant, cycle_index: Any, time: float) -> Any:
    """The age at `time` of a part that has run since 0: periodic, and linear within each phase."""
    if cycle_index == NONE:
        return time
    cycle = plant.cycles[cycle_index]
    periods = np.floor(time * (1 / cycle.period))
    offset = time - periods * cycle.period
    index = last_below(plant.phase_starts, cycle.first, cycle.size, offset)
    phase = plant.phases[index]
    spent = max(min(offset, phase.end) - phase.start, 0.0)
    return periods * cycle.gain + plant.phase_ages[index] + phase.rate * spent


@inlined
def time_at(plant: Plant, cycle_index: Any, age: float) -> Any:
    """The inverse of `age_at`: the first time at which `age` is reached."""
    if cycle_index == NONE:
        return age
    cycle = plant.cycles[cycle_index]
    periods = np.floor(age * (_JUST_UNDER / cycle.gain))
    if not periods < math.inf:
        return math.inf
    before = periods * cycle.gain
    index = last_below(plant.phase_ages, cycle.first, cycle.size, age * _JUST_UNDER - before)
    phase = plant.phases[index]
    offset = min(phase.start + (age - before - plant.phase_ages[index]) / phase.rate, phase.end)
    return periods * cycle.period + offset


@inlined
def step_through(plant: Plant, part: Any, until: float, keep: Any) -> Any:
    """Follow a part under proportional hazards from `part.since`, and return when it fails, if by `until`.

    When the factor changes, the part takes the virtual age at which the new regime has the same cumulative
    hazard. While that is 0, any age would do, and it keeps its own. `keep` stores its state at `until`.
    """
    kind = plant.kinds[part.kind]
    law, cycle = plant.laws[kind.life], plant.cycles[kind.ageing]
    age, level, log_rate = part.age, part.level, part.log_rate
    periods = np.floor(part.since / cycle.period)
    index = last_below(plant.phase_starts, cycle.first, cycle.size, part.since - periods * cycle.period)
    while periods * cycle.period + plant.phases[index].start < until:
        phase = plant.phases[index]
        start = max(periods * cycle.period + phase.start, part.since)
        hours = min(periods * cycle.period + phase.end, until) - start
        if hours > 0:
            new_rate = phase.log_rate + part.pace
            shifted = level + log_rate - new_rate
            if log_rate != new_rate and min(level, shifted) > LOWEST_LOG_HAZARD:
                age, level = time_at_level(plant, law, shifted), shifted
            log_rate = new_rate
            if age < math.inf:
                level = max(level, level_at_time(plant, law, age + hours))
                if level + log_rate >= part.left and not keep:
                    return start + min(max(time_at_level(plant, law, part.left - log_rate) - age, 0.0), hours)
                age += hours
        plant.state[0].work += 1
        index += np.uint64(1)
        if index == np.uint64(cycle.first + cycle.size):
            index, periods = np.uint64(cycle.first), periods + 1
    if keep:
        part.age, part.level, part.log_rate = age, level, log_rate
    return math.inf
