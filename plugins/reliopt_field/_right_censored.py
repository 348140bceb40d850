"""Estimators for failures at known ages and suspensions: quick likelihood solvers, and rank regression.

Each gives the location and the spread. `_estimators` has checked that they exist.
"""

from __future__ import annotations

import math

import numpy as np

from reliopt_field._families import EXPONENTIAL, WEIBULL, Family, normal_rate
from reliopt_field._likelihood import BLOCK
from reliopt_field._newton import MOST_STEPS
from reliopt_field._sample import SAME_TIME, Floats, NoFit, Sample

STRIDE = 31
"""Of very many records, one in so many gives the start."""
NO_CONVERGENCE = "the search for the likelihood's maximum did not converge"
# Newton's method doubles the digits at each step, so the step that is this small ends exact.
_LAST_STEP = 1e-8


def most_likely(family: Family, sample: Sample) -> tuple[float, float]:
    """For a family with two parameters."""
    return _weibull(sample) if family is WEIBULL else _gaussian(family, sample)


def _weibull(sample: Sample) -> tuple[float, float]:
    """Solve the profile equation, which rises with the shape, by Newton's method inside a bracket."""
    logs = sample.times / sample.longest
    np.log(logs, out=logs)
    mean_log = float(logs[: len(sample.exact)] @ sample.exact.counts) / sample.failures
    # At the lower end the last two terms of the equation cancel, and its first is never positive.
    low, high = -1 / mean_log, math.inf
    few = _few(sample)
    shape = low if few is None else max(low, 1 / _weibull(few)[1])
    for _ in range(MOST_STEPS):
        total, mean, mean_square = _tilted_moments(logs, sample.counts, shape)
        excess = mean - mean_log - 1 / shape
        step = -excess / (mean_square - mean**2 + shape**-2)
        if abs(step) <= _LAST_STEP * shape:
            shape += step
            log_total = math.log(total / sample.failures) + mean * step
            return math.log(sample.longest) + log_total / shape, 1 / shape
        low, high = (shape, high) if excess < 0 else (low, shape)
        shape = shape + step if low < shape + step < high else math.sqrt(low * high)
    raise NoFit(NO_CONVERGENCE)


def _few(sample: Sample) -> Sample | None:
    """Some of very many records, whose fit is a start that halves the passes over them all."""
    if len(sample.exact) < BLOCK:
        return None
    few = sample.thinned(STRIDE)
    return few if few.exact.times.min() < few.longest * SAME_TIME else None


def _tilted_moments(logs: Floats, counts: Floats, shape: float) -> tuple[float, float, float]:
    """The sum of the weights count·t^shape, and under them the mean and the mean square of `logs`."""
    total = first = second = 0.0
    for start in range(0, len(logs), BLOCK):
        block = logs[start : start + BLOCK]
        weights = np.exp(shape * block)
        weights *= counts[start : start + BLOCK]
        total += float(weights.sum())
        first += float(weights @ block)
        weights *= block
        second += float(weights @ block)
    return total, first / total, second / total


def _gaussian(family: Family, sample: Sample) -> tuple[float, float]:
    """Newton's method on score = slope·x + level, in which the log-likelihood is concave."""
    from scipy.special import log_ndtr

    failures, counts = sample.failures, sample.suspended.counts
    failed = family.to_x(sample.exact.times)
    centre = float(failed @ sample.exact.counts) / failures
    width = float(family.to_x(sample.longest) - failed.min())
    squares = float(((failed - centre) / width) ** 2 @ sample.exact.counts)
    x = (family.to_x(sample.suspended.times) - centre) / width

    def log_likelihood(level: float, slope: float) -> float:
        of_failures = failures * (math.log(slope) - level**2 / 2) - slope**2 * squares / 2
        return of_failures + float(log_ndtr(-(slope * x + level)) @ counts)

    point = np.array([0.0, 1.0])
    if (few := _few(sample)) is not None:
        location, spread = _gaussian(family, few)
        point = np.array([centre - location, width]) / spread
    height = log_likelihood(*point)
    for _ in range(MOST_STEPS):
        level, slope = point
        scores = slope * x + level
        rates = normal_rate(scores)
        pull, bend = counts * rates, counts * np.clip(rates * (rates - scores), 0, 1)
        gradient = [-failures * level - pull.sum(), failures / slope - slope * squares - pull @ x]
        cross = bend @ x
        information = [[failures + bend.sum(), cross], [cross, failures / slope**2 + squares + bend @ x**2]]
        step = np.linalg.solve(information, gradient)
        if abs(step[0]) <= _LAST_STEP and abs(step[1]) <= _LAST_STEP * slope:
            level, slope = point + step
            return float(centre - width * level / slope), float(width / slope)
        floor = height - 1e-10 * (1 + abs(height))
        while slope + step[1] <= 0 or (height := log_likelihood(*(point + step))) < floor:
            step /= 2
        point = point + step
    raise NoFit(NO_CONVERGENCE)


def regress(family: Family, sample: Sample, method: str) -> tuple[float, float]:
    times, fractions = sample.ranks
    if times[0] >= times[-1] * SAME_TIME:
        raise NoFit("rank regression needs failures at two or more different times")
    if family is EXPONENTIAL:
        # Its line, H = rate·t, passes through the origin.
        hazards = -np.log1p(-fractions)
        mean_life = (
            times @ times / (times @ hazards) if method == "rry" else times @ hazards / (hazards @ hazards)
        )
        return math.log(mean_life), 1.0
    x, scores = family.to_x(times), family.scores.at_fraction(fractions)
    dx, dz = x - x.mean(), scores - scores.mean()
    spread = dx @ dx / (dx @ dz) if method == "rry" else dx @ dz / (dz @ dz)
    return float(x.mean() - spread * scores.mean()), float(spread)
