"""The life of one part, compiled: its fate is drawn, and it ages while its unit lets it."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from reliopt.simulation import _draws as draws
from reliopt.simulation._ageing import age_at, step_through, time_at
from reliopt.simulation._jit import inlined
from reliopt.simulation._records import LOWEST_LOG_HAZARD, MOST_LIVES_AHEAD, SLICES, Plant


@inlined
def _life_drawn_ahead(plant: Plant, part: Any) -> Any:
    """The life for the part's stream. When none is left, about as many are drawn as the trial still needs."""
    if not part.lives_ahead:
        state, kind = plant.state[0], plant.kinds[part.kind]
        wanted = max(state.horizon - state.running_time, 0.0) * kind.lives_an_hour + 1
        part.lives_ahead = np.uint32(min(wanted, MOST_LIVES_AHEAD))
        room = plant.lives[part.first_life :]
        draws.draw_weibulls(plant.laws[kind.life], part.stream, room, part.lives_ahead)
    part.lives_ahead -= 1
    return plant.lives[part.first_life + part.lives_ahead]


@inlined
def make_new(plant: Plant, part: Any, stream: Any) -> None:
    """Draw the fate of a new part, which does not age yet."""
    kind = plant.kinds[part.kind]
    part.stream = stream
    if kind.stepped:
        part.left = math.log(-math.log(draws.uniform(stream)))
        part.age, part.level, part.log_rate = 0.0, LOWEST_LOG_HAZARD, 0.0
        return
    if kind.lives_an_hour > 0:
        part.left = _life_drawn_ahead(plant, part)
    else:
        # Many a part outlasts the trial. Its random number shows that, with no need for logarithms.
        state = plant.state[0]
        slice_now = min(np.uint32(state.running_time * state.slices_an_hour), np.uint32(SLICES - 1))
        if draws.uniform(stream) < plant.outlasting[np.uint32(part.kind * SLICES + slice_now)]:
            part.left = math.inf
        else:
            part.left = draws.draw(plant, plant.laws[kind.life], stream)
    if plant.full is not None:
        part.repaired_age, part.final_age = 0.0, part.left


@inlined
def restore(plant: Plant, part: Any, stream: Any) -> None:
    """Draw the fate of a part whose repair takes away only some of its age (Kijima, 1989)."""
    kind = plant.kinds[part.kind]
    part.stream = stream
    age = part.final_age - part.left if part.final_age < math.inf else 0.0
    kept = part.repaired_age if kind.kijima == 1 else 0.0
    part.repaired_age = kept + (1 - kind.restoration) * max(age - kept, 0.0)
    part.final_age = draws.draw_beyond(plant, plant.laws[kind.life], part.repaired_age, stream)
    part.left = part.final_age - part.repaired_age


@inlined
def forget(part: Any) -> None:
    """Stop a part whose age no longer matters."""
    part.ageing = False
    part.fails_at = part.due_at = math.inf


@inlined
def pause(plant: Plant, part: Any) -> None:
    """Stop a part, and note how far it has aged and how long it has run."""
    kind, now = plant.kinds[part.kind], plant.state[0].running_time
    if part.ageing:
        if kind.stepped:
            step_through(plant, part, now, np.bool_(True))
        else:
            part.left = max(part.mark - age_at(plant, kind.ageing, now), 0.0) * part.pace
    if part.due_at < math.inf:
        part.hours_left = max(part.due_mark - age_at(plant, kind.meter, now), 0.0)
    forget(part)


@inlined
def resume(plant: Plant, part: Any, factor: float) -> None:
    """Let a part age from now on, with its stress times `factor`."""
    state, kind = plant.state[0], plant.kinds[part.kind]
    now = part.since = state.running_time
    part.ageing = True
    if kind.stepped:
        part.pace = math.log(factor)
        part.fails_at = step_through(plant, part, state.horizon, np.bool_(False))
        return
    part.pace, left = 1.0, part.left
    if plant.full is not None and factor != 1:
        part.pace = min(max(factor**kind.exponent, 1e-150), 1e150)
        left /= part.pace
    # If the last failure stopped the system, the cycle is where that failure left it.
    part.mark = (part.mark if part.mark_time == now else age_at(plant, kind.ageing, now)) + left
    part.fails_at = part.mark_time = max(time_at(plant, kind.ageing, part.mark), now)


@inlined
def count_hours(plant: Plant, part: Any) -> None:
    """Let a part's running hours count towards its planned replacement."""
    meter, now = plant.kinds[part.kind].meter, plant.state[0].running_time
    part.due_mark = age_at(plant, meter, now) + part.hours_left
    part.due_at = max(time_at(plant, meter, part.due_mark), now)
