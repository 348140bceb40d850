"""What the user should know before relying on a fit."""

from __future__ import annotations

from reliopt.life import Life
from reliopt_field._sample import Sample

_FEW_FAILURES = 5
_FAR_PAST = 2.0
_NEGATIVE_SHARE = 0.01


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def few_failures(sample: Sample) -> list[str]:
    if not 0 < sample.failures < _FEW_FAILURES:
        return []
    failures = "one failure" if sample.failures == 1 else f"{sample.failures} failures"
    return [f"the fit rests on only {failures}: its shape is barely known, and its bounds are only rough"]


def negative_times(normal: Life) -> list[str]:
    share = float(normal.unreliability(0.0))
    if share <= _NEGATIVE_SHARE:
        return []
    return [f"the normal fit puts {share:.1%} of lives below zero; simulation and renewal cut it at zero"]


def far_past(what: str, time: float, sample: Sample, unit: str) -> list[str]:
    if time <= _FAR_PAST * sample.longest:
        return []
    return [
        f"{what} lies far past the data, which end at {sample.longest:.6g} {unit}: it is an extrapolation "
        "that rests on the choice of distribution"
    ]
