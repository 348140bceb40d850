"""What the user should know before relying on a fit: warnings to act on, and notes."""

from __future__ import annotations

from reliopt.life import Life
from reliopt_field._fitting import Fitted
from reliopt_field._options import Bounds, Options
from reliopt_field._sample import Sample

_FEW_FAILURES = 5
# docs/plugins/field.md has how often Fisher's bounds hold, by the number of failures.
_FEW_FOR_FISHER = 20
_FAR_PAST = 2.0
_NEGATIVE_SHARE = 0.01


def few_failures(fitted: Fitted, bounds: Bounds, options: Options) -> list[str]:
    count = fitted.sample.failures
    if fitted.shape is not None or not 0 < count < _FEW_FAILURES:
        return []
    failures = "one failure" if count == 1 else f"{count} failures"
    rough = "" if bounds == "bayes" else ", and its bounds are only rough"
    return [
        f"the fit rests on only {failures}: its shape is barely known{rough}; if such parts have a known "
        f"Weibull shape, give it as {options.name('shape')}"
    ]


def negative_times(normal: Life) -> list[str]:
    share = float(normal.unreliability(0.0))
    if share <= _NEGATIVE_SHARE:
        return []
    return [f"the normal fit puts {share:.1%} of lives below zero; simulation and renewal cut it at zero"]


def far_past(what: str, time: float, sample: Sample, unit: str) -> list[str]:
    if time <= _FAR_PAST * sample.longest:
        return []
    where = f"{sample.longest:.6g} {unit}"
    return [
        f"{what} lies far past the data, which end at {where}: it is an extrapolation that rests on the "
        "choice of distribution"
    ]


def rough_bounds(fitted: Fitted, bounds: Bounds, options: Options) -> list[str]:
    """A note for Fisher's bounds on few failures."""
    if bounds != "fisher" or fitted.is_weibayes or fitted.sample.failures >= _FEW_FOR_FISHER:
        return []
    better = {"bounds": "bayes"} if fitted.method == "mle" else {"method": "mle", "bounds": "bayes"}
    return [
        f"With fewer than {_FEW_FOR_FISHER} failures, Fisher's bounds are only rough. "
        f"For bounds that hold as often as they claim, use {options.spell(**better)}."
    ]


def assumed_failure(fitted: Fitted) -> list[str]:
    """A note for Weibayes on no failures."""
    if fitted.sample.failures:
        return []
    return ["With no failure, one is assumed: the scale is then a 63% lower bound, and no estimate."]
