"""The spectrum against the strength curves: the picture by which gear engineers judge a variable load."""

from __future__ import annotations

import numpy as np

import reliopt
from reliopt_spurgear._fatigue import FatigueCurve
from reliopt_spurgear._geometry import GEAR_NAMES
from reliopt_spurgear._rated.loading import FatigueMode, Loading

_MOST_STEPS = 100  # that a spectrum is drawn with
_LOWEST_DRAWN = 0.3  # of the peak stress: the bins below it would squeeze the curves together


def spectrum_figures(loading: Loading, hours: float) -> list[reliopt.Figure]:
    if not hours:
        return []
    return [
        _figure("flanks", "Contact stress", "S_H", "pitting", loading, hours),
        _figure("roots", "Root stress", "S_F", "bending", loading, hours),
    ]


def _figure(part: str, stress: str, symbol: str, kind: str, loading: Loading, hours: float) -> reliopt.Figure:
    modes = {name: loading.modes[f"{name}_{kind}"] for name in GEAR_NAMES}
    fatigue = loading.by_mode(loading.wear.safeties(hours))
    static = loading.by_mode(loading.wear.static_safeties)
    steps = {name: _steps(mode, hours) for name, mode in modes.items()}
    cycles = [each for name, mode in modes.items() for each in (*steps[name][0], *mode.strength.cycles)]
    span = min(cycles) / 10, max(cycles)
    spectra = [
        reliopt.Series(name=f"{name}: spectrum", x=[span[0], *x], y=[y[0], *y])
        for name, (x, y) in steps.items()
    ]
    curves = [_strength(f"{name}: strength", mode, span) for name, mode in modes.items()]
    if (curves[0].x, curves[0].y) == (curves[1].x, curves[1].y):
        curves = [curves[0].model_copy(update={"name": "strength of both"})]
    verdicts = [
        f"{name} {fatigue[f'{name}_{kind}']:.3f} (static {static[f'{name}_{kind}']:.3f})" for name in modes
    ]
    return reliopt.Figure(
        title=f"Spectrum against the strength curves of the {part}",
        series=[*spectra, *curves],
        x=reliopt.Axis(label="Load cycles at or above the stress", log=True),
        y=reliopt.Axis(label=stress, unit="MPa", log=True),
        note=f"{symbol} by Miner's rule: {', '.join(verdicts)}. The curves are for 1% failures. The steps' "
        "damage adds up, so a spectrum can wear a gear out without touching its curve.",
    )


def _steps(mode: FatigueMode, hours: float) -> tuple[list[float], list[float]]:
    """The corners of the cumulative spectrum, from the end of its highest step."""
    turning = np.flatnonzero(mode.cycles_an_hour)
    order = turning[np.argsort(-mode.stresses[turning], kind="stable")]
    stresses, cycles = mode.stresses[order], hours * np.cumsum(mode.cycles_an_hour[order])
    # Near steps are drawn as one, at the highest of them.
    level = np.floor(np.log(stresses / stresses[0]) / np.log(_LOWEST_DRAWN) * _MOST_STEPS)
    starts = np.unique(level, return_index=True)[1]
    ends = np.append(starts[1:], len(level)) - 1
    drawn = min(int(np.count_nonzero(level[starts] < _MOST_STEPS)) + 1, len(starts))
    x, y = np.repeat(cycles[ends[:drawn]], 2)[:-1], np.repeat(stresses[starts[:drawn]], 2)[1:]
    return x.tolist(), y.tolist()


def _strength(name: str, mode: FatigueMode, span: tuple[float, float]) -> reliopt.Series:
    """The curve at the speed of the highest torque: flat before its static point, and sloping to the end."""
    curve = FatigueCurve(
        mode.strength.cycles, tuple(float(np.ravel(each)[-1]) for each in mode.strength.values)
    )
    last = curve.values[-1] * (curve.cycles[-1] / span[1]) ** (1 / curve.last_slope)
    x, y = [span[0], *curve.cycles[:-1], span[1]], [curve.values[0], *curve.values[:-1], last]
    return reliopt.Series(kind="dashed", name=name, x=x, y=y)
