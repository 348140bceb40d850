"""Random times, compiled.

The generator is SplitMix64 (Steele, Lea and Flood, 2014), whose n-th number is a hash of n. So the draws
for a given part, trial and renewal are the same whatever else the system holds, and whatever happened before.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from reliopt.simulation._jit import inlined
from reliopt.simulation._records import (
    EXPONENTIAL,
    FIXED,
    HIGHEST_LOG_HAZARD,
    LOGNORMAL,
    NORMAL,
    WEIBULL,
    Plant,
)

STEP = np.uint64(0x9E3779B97F4A7C15)

# Added to a part's stream, to give each use its own numbers: the first digits of pi, e, root 2 and root 3.
FOR_JOB = np.uint64(0x243F6A8885A308D3)
FOR_ORDER = np.uint64(0xB7E151628AED2A6B)
FOR_COMMON_CAUSE = np.uint64(0x6A09E667F3BCC909)
FOR_START = np.uint64(0xBB67AE8584CAA73B)


@inlined
def scramble(state: Any) -> Any:
    state = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    state = (state ^ (state >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return state ^ (state >> np.uint64(31))


@inlined
def uniform(state: Any) -> Any:
    """A number strictly between 0 and 1."""
    return np.int64((scramble(state) >> np.uint64(11)) | np.uint64(1)) * 2.0**-53


@inlined
def last_below(values: Any, first: Any, size: Any, value: float) -> Any:
    """The index of the last of these sorted values that is below `value`, or else `first`."""
    index, remaining = np.uint64(first), np.uint64(size)
    while remaining > np.uint64(1):
        half = remaining >> np.uint64(1)
        index += half * np.uint64(values[index + half] < value)
        remaining -= half
    return index


@inlined
def _interpolate(known: Any, wanted: Any, law: Any, value: float) -> Any:
    index = last_below(known, law.first, law.size - 1, value)
    after = index + np.uint64(1)
    share = (value - known[index]) / (known[after] - known[index])
    return wanted[index] + share * (wanted[after] - wanted[index])


@inlined
def time_at_level(plant: Plant, law: Any, level: float) -> float:
    """The first time at which the log of a tabulated law's cumulative hazard reaches `level`."""
    if level <= plant.log_hazards[law.first]:
        return 0.0
    if level > plant.log_hazards[law.first + law.size - 1]:
        return math.inf
    return math.exp(_interpolate(plant.log_hazards, plant.log_times, law, level))


@inlined
def level_at_time(plant: Plant, law: Any, time: float) -> Any:
    """The log of a tabulated law's cumulative hazard."""
    log_time = min(max(math.log(time), plant.log_times[law.first]), plant.log_times[law.first + law.size - 1])
    return _interpolate(plant.log_times, plant.log_hazards, law, log_time)


@inlined
def draw(plant: Plant, law: Any, state: Any) -> Any:
    """One time from `law`."""
    if law.form == FIXED:
        return law.scale
    hazard = -math.log(uniform(state))
    if law.form == WEIBULL:
        return law.scale * math.exp(math.log(hazard) * law.spread)
    if law.form == EXPONENTIAL:
        return law.scale * hazard
    if law.form != NORMAL and law.form != LOGNORMAL:
        return time_at_level(plant, law, math.log(hazard))
    while True:  # Box and Muller; a negative normal time is drawn again
        state = scramble(state)
        value = law.scale + law.spread * math.sqrt(2 * hazard) * math.cos(2 * math.pi * uniform(state))
        if law.form == LOGNORMAL:
            return math.exp(value)
        if value >= 0:
            return value
        state += STEP
        hazard = -math.log(uniform(state))


@inlined
def draw_weibulls(law: Any, state: Any, times: Any, number: Any) -> None:
    """What `draw` gives for `state` and the states after it, last first.

    Each stage is done for them all in turn, so that the processor can overlap their logarithms.
    """
    for place in range(np.uint64(number)):
        times[place] = -math.log(uniform(state + (np.uint64(number - 1) - place) * STEP))
    for place in range(np.uint64(number)):
        times[place] = math.log(times[place]) * law.spread
    for place in range(np.uint64(number)):
        times[place] = law.scale * math.exp(times[place])


@inlined
def draw_beyond(plant: Plant, law: Any, age: float, state: Any) -> Any:
    """The age at failure of a part that has lasted to `age`. The law is not normal or lognormal."""
    if law.form == FIXED:
        return max(law.scale, age)
    hazard = -math.log(uniform(state))
    if law.form == EXPONENTIAL:
        return age + law.scale * hazard
    if law.form == WEIBULL:
        return max(law.scale * ((age / law.scale) ** (1 / law.spread) + hazard) ** law.spread, age)
    level = level_at_time(plant, law, age)
    if level >= HIGHEST_LOG_HAZARD:
        return age
    return max(time_at_level(plant, law, math.log(math.exp(level) + hazard)), age)


@inlined
def draw_job(plant: Plant, first: Any, state: Any) -> Any:
    """The sum of the tasks whose laws begin at `first`. The last of them is fixed."""
    total, index = 0.0, np.uint64(first)
    while plant.laws[index].more:
        total += draw(plant, plant.laws[index], state)
        state += FOR_JOB
        index += np.uint64(1)
    return total + plant.laws[index].scale
