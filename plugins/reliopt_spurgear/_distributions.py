"""A mode's stress and strength, in few enough numbers to keep with every design, and their picture."""

from __future__ import annotations

import math

import numpy as np
from pydantic import Field

import reliopt
from reliopt_spurgear._modes import Mode

_BINS = 30


class StressAndStrength(reliopt.Outputs):
    stress_low: float = reliopt.quantity("MPa", description="Lower edge of the histogram.")
    stress_high: float = reliopt.quantity("MPa", description="Upper edge of the histogram.")
    stress_counts: list[int] = Field(description="Samples in each of its equal bins.")
    stress_mean: float = reliopt.quantity("MPa", description="Mean stress.")
    strength_mean: float = reliopt.quantity(
        "MPa", description="Mean strength at the end of the service life."
    )
    strength_std: float = reliopt.quantity("MPa", description="Standard deviation of that strength.")


def describe(mode: Mode, service_life: float) -> StressAndStrength:
    # The margins leave a stress that never varies some width to be drawn in.
    low, high = 0.99 * float(mode.stress.min()), 1.01 * float(mode.stress.max())
    bins = ((mode.stress - low) * (_BINS / (high - low))).astype(np.intp)
    strength = mode.strength_after(service_life)
    mean = float(mode.forces.mean(np.asarray(strength)))
    variance = float(mode.forces.mean(np.square(np.asarray(strength) - mean))) if np.ndim(strength) else 0
    return StressAndStrength(
        stress_low=low,
        stress_high=high,
        stress_counts=np.bincount(bins, mode.forces.counts, _BINS).astype(int).tolist(),
        stress_mean=float(mode.forces.mean(mode.stress)),
        strength_mean=mean,
        strength_std=math.sqrt(variance + mode.scatter**2 * (mean**2 + variance)),
    )


def draw(name: str, mode: StressAndStrength, reliability: float) -> reliopt.Figure:
    edges, width = np.linspace(mode.stress_low, mode.stress_high, len(mode.stress_counts) + 1, retstep=True)
    density = np.array(mode.stress_counts) / (sum(mode.stress_counts) * width)
    stress = reliopt.Series(
        kind="area",
        name="stress",
        x=[edges[0], *(edges[:-1] + width / 2), edges[-1]],
        y=[0, *density, 0],
    )
    scores = np.linspace(-4.5, 4.5, 61)
    bell = np.exp(-(scores**2) / 2)
    peak = 1 / (math.sqrt(math.tau) * mode.strength_std) if mode.strength_std else density.max()
    strength = reliopt.Series(
        kind="area",
        name="strength",
        x=(mode.strength_mean + mode.strength_std * scores).tolist(),
        y=(peak * bell).tolist(),
    )
    note = f"Reliability {reliability:.6f}." if reliability <= 0.999999 else "Reliability above 0.999999."
    if name.endswith("interior"):
        note += " This strength falls as the load rises; the curve has its mean and spread over all loads."
    return reliopt.Figure(
        title=f"{name.replace('_', ' ').capitalize()}: stress against strength",
        series=[stress, strength],
        x=reliopt.Axis(label="Root stress" if name.endswith("bending") else "Contact stress", unit="MPa"),
        y=reliopt.Axis(label="Probability density", unit="1/MPa"),
        note=note,
    )
