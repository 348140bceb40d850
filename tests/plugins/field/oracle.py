"""Invented records of every kind, and their likelihood written the slow and obvious way with scipy.

A row is (lower, upper, entry, stress, count): equal ends are an exact failure, and an infinite upper end
is a suspension. Parameters are (location, ln spread, coefficient), at a stress of 0.
"""

import numpy as np
from scipy import optimize, stats

from reliopt_field._sample import Sample

KINDS = ["late entries", "intervals", "single inspections", "stresses", "everything"]


def invented(kind, size=40, seed=1):
    rng = np.random.default_rng(seed)
    stress = rng.integers(1, 4, size) * float(kind in ("stresses", "everything"))
    entered = rng.uniform(0, 0.5, size) * (rng.random(size) < 0.6) * (kind in ("late entries", "everything"))
    life, end, entry = (
        np.round(1000 * np.exp(-0.4 * stress) * (-np.log1p(-share)) ** (1 / 2.5), 1)
        for share in (rng.uniform(entered, 1), rng.uniform(entered, 1) ** 0.4, entered)
    )
    lower, upper = np.minimum(life, end), np.where(life <= end, life, np.inf)
    if kind in ("intervals", "everything"):
        inspected = (life <= end) & (rng.random(size) < 0.7)
        lower = np.where(inspected, np.maximum(life // 300 * 300, entry), lower)
        upper = np.where(inspected, life // 300 * 300 + 300, upper)
    if kind == "single inspections":
        end = rng.choice([400.0, 800, 1200], size)
        lower, upper = np.where(life <= end, 0, end), np.where(life <= end, end, np.inf)
    return np.column_stack([lower, upper, entry, stress, rng.integers(1, 4, size)])


def as_sample(rows):
    lower, upper, entry, stress, counts = rows.T
    failed = upper < np.inf
    stresses = stress[:, None] if stress.any() else None
    return Sample.of(np.where(failed, upper, lower), failed, counts, lower, entry, stresses)


def distribution(name, location, log_spread=0.0, coefficient=0.0, stress=0.0):
    factor, spread = np.exp(coefficient * stress), np.exp(log_spread)
    if name == "normal":
        return stats.norm, (1000 * location * factor, 1000 * spread * factor)
    if name == "lognormal":
        return stats.lognorm, (spread, 0, np.exp(location) * factor)
    return stats.weibull_min, (1 if name == "exponential" else 1 / spread, 0, np.exp(location) * factor)


def log_likelihood(name, rows, *parameters):
    """The parameters may be grids. A normal life's are in thousands of hours."""
    lower, upper, entry, stress, counts = rows.T
    life, given = distribution(name, *(np.asarray(each)[..., None] for each in parameters), stress=stress)
    with np.errstate(all="ignore"):
        before, after, entered = (
            np.where(time > 0, life.logsf(time, *given), 0) for time in (lower, upper, entry)
        )
        terms = np.where(
            lower == upper, life.logpdf(lower, *given), before + np.log(-np.expm1(after - before))
        )
        return np.nan_to_num((terms - entered) @ counts, nan=-np.inf, neginf=-np.inf)


def b_life(name, fraction, *parameters):
    life, given = distribution(name, *parameters)
    return life.ppf(fraction, *given)


def parameters_of(line):
    unit = 1000 if line.family.name == "normal" else 1
    return np.array([line.location / unit, np.log(line.spread / unit), *(line.coefficients or [0.0])])


def highest(function, start):
    return -optimize.minimize(lambda point: -function(*point), start, method="BFGS").fun
