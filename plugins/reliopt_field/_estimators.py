"""The parameters of a distribution, by the estimator that suits the records, or why there are none."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from reliopt_field._families import EXPONENTIAL, LOGNORMAL, Family
from reliopt_field._likelihood import BLOCK, LEVEL, SLOPE, Likelihood, Parameters
from reliopt_field._newton import climb
from reliopt_field._options import Method
from reliopt_field._right_censored import NO_CONVERGENCE, STRIDE, most_likely, regress
from reliopt_field._sample import NO_STRESS, SAME_TIME, NoFit, Sample

METHODS = {
    "mle": "maximum likelihood",
    "rry": "rank regression of probability on time",
    "rrx": "rank regression of time on probability",
}
# A slope this far from that of the records' own scatter is on its way to 0 or to infinity.
_FLATTEST, _STEEPEST = 1e-4, 1e9
# A standard error of so many spreads means that the likelihood is flat along a ridge.
_WIDEST_ERROR = 1e3
# With many failures Newton's step is nearly exact, and one this short leaves an error of its square.
_LAST_STEP = 1e-4
_COLLINEAR = 1e-6


def estimate(family: Family, sample: Sample, method: Method, shape: float | None = None) -> Parameters:
    """With stresses, the location and the spread are those at the mean stress of the failures."""
    spread = 1.0 if family is EXPONENTIAL else None if shape is None else 1 / shape
    if not sample.failures and (shape is None or sample.stress_count or not sample.units):
        raise NoFit("there are no failures, and suspensions alone only put a floor under the life")
    if method != "mle":
        if not sample.is_right_censored:
            raise NoFit("rank regression takes no intervals, late entries or stresses; use the method mle")
        return _plain(family, *regress(family, sample, method))
    if spread is not None and not (sample.intervals or sample.stress_count):
        return _plain(family, _known_spread(sample, spread), spread)
    _require_maximum(sample, has_spread=spread is None)
    if sample.is_right_censored:
        return _plain(family, *most_likely(family, sample))
    return _maximise(family, sample, spread)


def _plain(family: Family, location: float, spread: float) -> Parameters:
    return Parameters(family, location, spread, NO_STRESS, NO_STRESS)


def _known_spread(sample: Sample, spread: float) -> float:
    """Weibayes: scale^shape = Σ age^shape / failures, with one failure assumed where there is none."""
    longest, entries = sample.longest, sample.entries
    exposure = (sample.times / longest) ** (1 / spread) @ sample.counts
    before_entry = (entries.times / longest) ** (1 / spread) @ entries.counts
    if before_entry >= exposure * SAME_TIME:
        raise NoFit("no unit was watched for any time after its entry")
    return math.log(longest) + spread * math.log((exposure - before_entry) / max(sample.failures, 1))


def _require_maximum(sample: Sample, *, has_spread: bool) -> None:
    """Refuse the records whose likelihood plainly rises for ever, or along a ridge."""
    if len(sample.failed_by) and sample.failed_by.units == sample.units:
        raise NoFit("every unit had failed by its first inspection, which only puts a ceiling over the life")
    if sample.stress_count:
        levels = sample.failed.stresses - sample.failed.stresses[0]
        spans = np.abs(levels).max(axis=0)
        if not spans.all():
            raise NoFit("the effect of a stress needs failures at two or more of its levels")
        if np.linalg.matrix_rank(levels / spans, tol=_COLLINEAR) < sample.stress_count:
            raise NoFit(
                "the stresses of the failures rise and fall together, so their effects cannot be told apart"
            )
    elif has_spread and not sample.intervals:
        if sample.exact.times.min() >= sample.longest * SAME_TIME:
            raise NoFit("the likelihood has no maximum, because no failure is earlier than the longest time")
    elif has_spread:
        seen_working = [sample.exact.times, sample.suspended.times, sample.between.lower]
        latest = max(times.max(initial=0.0) for times in seen_working if times is not None)
        earliest = min(
            ages.times.min(initial=np.inf) for ages in (sample.exact, sample.failed_by, sample.between)
        )
        if earliest >= latest * SAME_TIME:
            raise NoFit(
                "the likelihood has no maximum, because all units could have one and the same life: "
                "none was seen working after the first was found failed"
            )


def _maximise(family: Family, sample: Sample, spread: float | None) -> Parameters:
    likelihood = Likelihood(sample, _start(family, sample, spread), fixed_spread=spread is not None)
    is_large = _has_many_failures(sample)
    last_step = _LAST_STEP if is_large else 0.0
    top, is_summit = climb(likelihood, likelihood.height(likelihood.origin), likelihood.free, last_step)
    if is_summit and _FLATTEST < top.point[SLOPE] < _STEEPEST:
        information = -likelihood.free.T @ top.hessian @ likelihood.free
        if np.linalg.eigvalsh(information)[0] > (_WIDEST_ERROR * max(1.0, top.point[SLOPE])) ** -2:
            found = likelihood.parameters(top.point)
            return replace(found, information=likelihood.information(top) if is_large else None)
    if top.point[SLOPE] > 1 / _FLATTEST:
        cause = "the failures can be fitted with no scatter at all"
    elif len(sample.entries) and top.point[LEVEL] > 0:
        cause = "the failure rate of these late entries falls too fast with age for this distribution"
    elif top.point[SLOPE] <= _FLATTEST:
        cause = "the share of units found failed does not rise with age"
    elif sample.stress_count or sample.intervals:
        cause = "many different lives explain these records equally well"
    else:
        raise NoFit(NO_CONVERGENCE)
    raise NoFit(f"the likelihood has no maximum, because {cause}")


def _has_many_failures(sample: Sample) -> bool:
    return len(sample.exact) + len(sample.failed_by) + len(sample.between) > BLOCK


def _longest(sample: Sample) -> float:
    return max(float(ages.times.max(initial=0.0)) for ages in sample.kinds)


def _start(family: Family, sample: Sample, spread: float | None) -> Parameters:
    """Parameters under which no record is so unlikely that its term overflows."""
    if _has_many_failures(sample) and not len(sample.entries):
        try:
            rough = _maximise(family, few := sample.thinned(STRIDE), spread)
            if _longest(few) * 2 > _longest(sample) and not sample.stress_count:
                return rough
        except NoFit:
            pass
    failed = sample.failed
    condition = (
        np.average(failed.stresses, axis=0, weights=failed.counts) if sample.stress_count else NO_STRESS
    )
    coefficients = np.zeros(sample.stress_count)
    if sample.stress_count and not family.is_logarithmic:
        coefficients = _maximise(LOGNORMAL, sample, None).coefficients
    moved = sample.moved(coefficients, condition)
    x, last = family.to_x(moved.failed.times), float(family.to_x(moved.longest))
    if spread is None:
        spread = (last - float(x.min())) / 2 or 1.0
        return Parameters(
            family, float(np.average(x, weights=failed.counts)), spread, coefficients, condition
        )
    exposure = float((moved.times / moved.longest) ** (1 / spread) @ moved.counts)
    return Parameters(
        family, last + spread * math.log(exposure / sample.failures), spread, coefficients, condition
    )
