"""Any life as a table for the kernel: straight lines on Weibull paper, ln H against ln t."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from reliopt.errors import InputError, warn
from reliopt.life import Life

_HAZARD_TOLERANCE = 1e-6  # relative
_TIME_TOLERANCE = 1e-10  # relative: how closely a step is located
_ROUNDING = 1e-14  # of a hazard that was computed from a reliability
_LARGEST_RISE = 1 / 16  # so that no bend can hide between the points that are tested
_FIRST_KNOTS = 128
_MOST_KNOTS = 500_000


def tabulate(
    life: Life, times: tuple[float, float], levels: tuple[float, float]
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Knots (ln t, ln H) from the first of `times` to the second, with ln H clipped to `levels`.

    Every interval is halved until the line through its ends meets the life at its middle. Among steps that
    can happen by chance, so the interval that it came from must have been close too.
    """
    log_times = np.linspace(math.log(times[0]), math.log(times[1]), _FIRST_KNOTS)
    log_hazards = _log_hazard(life, log_times, levels)
    found = [np.stack([log_times, log_hazards])]
    left, right = found[0][:, :-1], found[0][:, 1:]
    suspect = np.ones(left.shape[1], dtype=bool)
    while left.size:
        centre = (left[0] + right[0]) / 2
        middle = np.stack([centre, _log_hazard(life, centre, levels)])
        error = np.abs(middle[1] - (left[1] + right[1]) / 2)
        allowed = _HAZARD_TOLERANCE + np.minimum(_ROUNDING * np.exp(-middle[1]), 0.01)
        steep = (right[1] - left[1] > _LARGEST_RISE) & (right[1] > math.log(_HAZARD_TOLERANCE))
        split = ((error > allowed) | steep | suspect) & (right[0] - left[0] > _TIME_TOLERANCE)
        found.append(middle[:, split])
        if split.any() and sum(knots.shape[1] for knots in found) > _MOST_KNOTS:
            hazard = np.exp(middle[1])
            warn(
                f"the life {life!r:.80} is too rough to tabulate fully: the simulation follows its "
                f"reliability to within about {np.max((error * hazard * np.exp(-hazard))[split]):.1g}"
            )
            break
        suspect = np.tile((error > 6 * allowed)[split], 2)
        left = np.hstack([left[:, split], middle[:, split]])
        right = np.hstack([middle[:, split], right[:, split]])
    knots = np.hstack(found)
    log_times, log_hazards = knots[:, np.argsort(knots[0])]
    rising = np.maximum.accumulate(log_hazards)
    regained = np.exp(-np.exp(log_hazards)) - np.exp(-np.exp(rising))
    if regained.max() > 1e-3:
        time = math.exp(log_times[regained.argmax()])
        raise InputError(f"the reliability of the life {life!r:.80} rises with time before {time:.4g} h")
    return log_times, rising


def _log_hazard(
    life: Life, log_times: NDArray[np.float64], levels: tuple[float, float]
) -> NDArray[np.float64]:
    times = np.exp(log_times)
    with np.errstate(all="ignore"):
        hazards = np.broadcast_to(np.asarray(life.cumulative_hazard(times), dtype=float), times.shape)
        wrong = ~(hazards > -_HAZARD_TOLERANCE)
        if wrong.any():
            raise InputError(
                f"the life {life!r:.80} has a cumulative hazard of {hazards[wrong][0]:g} "
                f"at {times[wrong][0]:.4g} h, expected 0 or more"
            )
        return np.asarray(np.clip(np.log(np.maximum(hazards, 0)), *levels))
