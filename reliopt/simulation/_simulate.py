"""Running the trials."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from reliopt.errors import InputError, warn
from reliopt.life import fixed
from reliopt.simulation._histories import Histories
from reliopt.simulation._layout import lay_out
from reliopt.simulation._records import Plant
from reliopt.simulation._system import MAX_RENEWALS, Block, Part, System

_FEWEST_TRIALS_WITH_DOWNTIME = 10


def simulate(system: System, trials: int, rng: np.random.Generator) -> Histories:
    """Simulate `trials` histories of `system`.

    One number is drawn from `rng`. With it, each part has a stream of its own in each trial, keyed by its
    name and the number of its unit, so that two systems share the luck of the parts that they share.
    """
    if trials < 1:
        raise InputError(f"trials is {trials}, expected at least 1")
    plant = lay_out(system, int(rng.integers(2**64, dtype=np.uint64)))
    downtimes = np.empty(trials)
    done = 0
    while done < trials:
        renewed = plant.kinds["failures"] + plant.kinds["planned"]
        done = _kernel()(plant, downtimes, done)
        if math.isnan(downtimes[done - 1]):
            raise _endless(system, plant.kinds["failures"] + plant.kinds["planned"] - renewed)
    np.minimum(downtimes, system.horizon, out=downtimes)
    seen = np.count_nonzero(downtimes)
    if seen < min(trials, _FEWEST_TRIALS_WITH_DOWNTIME):
        warn(
            f"only {seen} of {trials} trials had any downtime, too few to estimate it or its standard "
            "error; raise `trials` if that downtime matters"
        )
    parts, blocks = [part.name for part in system.parts], [block.name for block in system.blocks]
    return Histories(
        horizon=system.horizon,
        trial_downtimes=downtimes,
        outages=int(plant.state["outages"][0]) / trials,
        failures=dict(zip(parts, (plant.kinds["failures"] / trials).tolist(), strict=True)),
        planned=dict(zip(parts, (plant.kinds["planned"] / trials).tolist(), strict=True)),
        block_downtime=dict(zip(blocks, (plant.blocks["downtime"] / trials).tolist(), strict=True)),
    )


@cache
def _kernel() -> Callable[[Plant, Any, int], int]:
    from reliopt.simulation._kernel import compile_kernel

    part = Part(name="any", life=fixed(1), repair=fixed(1))
    return compile_kernel(lay_out(System(blocks=[Block(name="any", parts=[part])], horizon=1), 0))


def _endless(system: System, renewals: Any) -> InputError:
    part = system.parts[renewals.argmax()]
    planned = f" or replace_at, {part.replace_at:g} h," if part.replace_at < math.inf else ""
    return InputError(
        f"{part.name}: its life, {part.life!r:.80},{planned} is so short that a trial of "
        f"{system.horizon:g} h would never end (over {MAX_RENEWALS:,} replacements); times are in hours"
    )
