"""The ways to write a single life: its named forms, its unit, and the slips that its arguments show."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from reliopt import life, units
from reliopt.errors import InputError, nearest, warn
from reliopt.formulas import _batches as batches
from reliopt.formulas._formula import Formula, derived, extent_of, scaled
from reliopt.formulas._life_units import only_hours_explain
from reliopt.formulas._measures import aligned, expressed
from reliopt.formulas._monomials import mind_conversion, multiplied
from reliopt.formulas._values import Kind

# Past these, a life written without names is nearly always a slip.
HIGHEST_RATE = 20.0
"""A mean of three minutes."""
HIGHEST_MU = 19.0
"""A median of 20,000 years."""
_HIGHEST_SHAPE, _LOWEST_SCALE = 20.0, 10.0
_ABSURD_SHAPE = 100.0


def _positive(function: str, **given: Any) -> None:
    for name, value in given.items():
        if not np.all(np.greater(value, 0)):
            raise InputError(f"{function}: {name} must be a number above 0, found {np.min(value):g}")


def _weibull_of_mean(mean: Any, shape: Any) -> life.Life:
    _positive("weibull", mean=mean)
    return life.weibull(mean / life.weibull(1.0, shape).mttf(), shape)


def _weibull_of_b10(b10: Any, shape: Any) -> life.Life:
    _positive("weibull", b10=b10)
    return life.weibull(b10 / life.weibull(1.0, shape).b_life(0.1), shape)


def _exponential_of_mean(mean: Any) -> life.Life:
    _positive("exponential", mean=mean)
    return life.exponential(1 / mean)


def _lognormal_of_median(median: Any, sigma: Any) -> life.Life:
    _positive("lognormal", median=median)
    return life.lognormal(np.log(median), sigma)


def _lognormal_of_moments(mean: Any, std: Any) -> life.Life:
    _positive("lognormal", mean=mean, std=std)
    variance = np.log1p(np.square(std / mean))
    return life.lognormal(np.log(mean) - variance / 2, np.sqrt(variance))


def _not_negative(kind: Callable[..., life.Life]) -> Callable[..., life.Life]:
    def make(low: Any, *rest: Any) -> life.Life:
        if np.any(np.less(low, 0)):
            raise InputError(
                f"{kind.__name__.lower()}: a life has no negative times, found low = {np.min(low):g}"
            )
        return kind(low, *rest)

    return make


@dataclass(frozen=True)
class Form:
    """One set of arguments of a life."""

    parameters: tuple[str, ...]
    make: Callable[..., life.Life]
    times: int = 1
    """How many of the first parameters are in the life's unit, or for a rate in its reciprocal."""
    unrestricted: Callable[..., life.Life] | None = None
    """What makes it as the distribution of any quantity, which may be negative."""


FORMS = {
    "weibull": [
        Form(("scale", "shape"), life.weibull),
        Form(("mean", "shape"), _weibull_of_mean),
        Form(("b10", "shape"), _weibull_of_b10),
    ],
    "exponential": [Form(("rate",), life.exponential), Form(("mean",), _exponential_of_mean)],
    "lognormal": [
        Form(("mu", "sigma"), life.lognormal, times=0),
        Form(("median", "sigma"), _lognormal_of_median),
        Form(("mean", "std"), _lognormal_of_moments, times=2),
    ],
    "normal": [Form(("mean", "std"), life.normal, 2, life.Gaussian)],
    "fixed": [Form(("time",), life.fixed)],
    "uniform": [Form(("low", "high"), _not_negative(life.Uniform), 2, life.Uniform)],
    "triangular": [Form(("low", "mode", "high"), _not_negative(life.Triangular), 3, life.Triangular)],
}
"""The first form of each is the one that arguments without names have."""
_SYNONYMS = {"eta": "scale", "beta": "shape", "mtbf": "mean", "mttf": "mean", "mttr": "mean"}
_NORMAL_SYNONYMS = {"mu": "mean", "sigma": "std"}


def choose_form(function: str, count: int, names: Sequence[str]) -> tuple[Form, list[int]]:
    """The form that `count` arguments have, the last of them named, and which argument each parameter is."""
    forms, synonyms = FORMS[function], _SYNONYMS | (_NORMAL_SYNONYMS if function == "normal" else {})
    given = [
        *forms[0].parameters[: count - len(names)],
        *(synonyms.get(name.lower(), name.lower()) for name in names),
    ]
    for form in forms:
        if len(given) == count and sorted(given) == sorted(form.parameters):
            return form, [given.index(parameter) for parameter in form.parameters]
    if not names:
        noun = "argument" if count == 1 else "arguments"
        raise InputError(f"{function}({', '.join(forms[0].parameters)}) cannot take {count} {noun}")
    known = {parameter for form in forms for parameter in form.parameters}
    unknown = [name for name, meant in zip(names, given[-len(names) :], strict=True) if meant not in known]
    cause = f"{function} cannot take {', '.join(given)} together"
    if unknown:
        meant = nearest(unknown[0], known)
        cause = f"{function} has no argument '{unknown[0][:60]}'" + (
            f" (did you mean '{meant}'?)" if meant else ""
        )
    usage = " or ".join(f"{function}({', '.join(f'{name}=…' for name in form.parameters)})" for form in forms)
    raise InputError(f"{cause}; write {usage}")


def single_life(function: str, form: Form, parts: list[Formula], *, is_named: bool, is_time: bool) -> Formula:
    """`is_time` is false for the distribution of an uncertain input, a stress or a strength."""
    first = form.parameters[0]
    if first == "mu" and parts[0].operation and parts[0].operation.name == "log":
        form, parts = FORMS[function][1], [parts[0].operation.parts[0], parts[1]]
        if parts[0].unit is None and not parts[0].monomials:
            is_named = True
    is_rate = first == "rate"
    is_slip = _tell_slip(function, form, parts, is_named)
    times, known = aligned(_with_bare_hours(parts[: form.times]))
    plain = [part if is_slip else expressed(part, "") for part in parts[form.times :]]
    unit = known.get("unit")
    if unit and (is_slip or not units.is_physical(unit)):
        unit = unit if units.currency(unit) else None
    elif unit and is_rate:
        unit = units.reciprocal(unit)
    elif not unit and is_time:
        for part in times:
            mind_conversion(part, "1/h" if is_rate else "h")
    if form.times:
        scales = [1 / rate for rate in times[0].extent if rate] if is_rate else list(times[0].extent)
        scales += times[-1].extent if form.unrestricted else ()
    else:
        scales = [math.exp(mu) for mu in plain[0].extent if mu < math.log(np.finfo(float).max)]
    is_other_measure = bool(unit) and units.hours_in(unit or "") is None
    make = form.unrestricted if form.unrestricted and (is_other_measure or not is_time) else form.make
    parts = [*times, *plain]
    return derived(
        parts,
        Kind.LIFE,
        lambda frame: batches.life(make, [part.run(frame) for part in parts], frame),
        unit=unit,
        is_stated=known.get("is_stated", False),
        monomials=multiplied(times[:1], [-1 if is_rate else 1]) if not unit else (),
        extent=extent_of(scales),
        name=f"the life of {known['name']}" if unit else f"the {function} life",
    )


def _with_bare_hours(times: Sequence[Formula]) -> list[Formula]:
    """A standard deviation of 500 beside a mean of 5 years is in hours."""
    measured = next((part for part in times if part.unit), None)
    if measured is None or not measured.unit:
        return list(times)
    return [
        scaled(part, 1 / (units.hours_in(measured.unit) or 1), unit=measured.unit)
        if part.unit is None and only_hours_explain(part, measured)
        else part
        for part in times
    ]


def _tell_slip(function: str, form: Form, parts: Sequence[Formula], is_named: bool) -> bool:
    """Warn of arguments that cannot be what was meant. True if their units are then best ignored."""
    given = dict(zip(form.parameters, parts, strict=True))
    typed = {
        name: f"{part.extent[0]:g}" if len(part.extent) == 1 and part.name == "a value" else part.name
        for name, part in given.items()
    }
    typed = {name: "…" if text == "a value" else text for name, text in typed.items()}
    is_time = {name: bool(part.unit and units.hours_in(part.unit)) for name, part in given.items()}
    first = parts[0]
    if "rate" in given:
        by_unit, by_size = (
            is_time["rate"],
            not (first.unit or first.monomials) and _reach(first) > HIGHEST_RATE,
        )
        message = (
            f"exponential takes a failure rate, and {typed['rate']} looks like a mean life; write "
            f"exponential(mean={typed['rate']})"
        )
    elif "mu" in given:
        by_unit, by_size = is_time["mu"], _reach(first) > HIGHEST_MU
        message = (
            f"lognormal takes the mean of ln t, and {typed['mu']} looks like a time; "
            f"write lognormal(median={typed['mu']}, sigma={typed['sigma']})"
        )
    elif first.unit and not is_time[form.parameters[0]] and _is_failure_rate(first.unit):
        by_unit, by_size = True, False
        message = (
            f"{function} takes a time, and {first.name} is a rate in {first.unit}; write "
            f"exponential(rate={first.name})"
        )
    elif "scale" in given:
        scale, shape = max(first.extent, default=math.inf), _reach(given["shape"])
        by_unit = is_time["shape"]
        by_size = (shape > _HIGHEST_SHAPE and scale <= _LOWEST_SCALE) or shape > max(_ABSURD_SHAPE, scale)
        message = (
            "weibull takes the scale and then the shape, and these look swapped; "
            f"write weibull(scale={typed['shape']}, shape={typed['scale']})"
        )
    else:
        return False
    if by_unit and is_named:
        raise InputError(message)
    if by_unit or (by_size and not is_named):
        warn(message + ("" if by_unit else f", or name the arguments as they are ({form.parameters[0]}=…)"))
    return by_unit


def _is_failure_rate(unit: str) -> bool:
    """Not a speed or a frequency, which may well have a distribution."""
    per_hour = units.factor(unit, "1/h")
    return per_hour is not None and per_hour <= 1


def _reach(part: Formula) -> float:
    """A value that some design surely has: arithmetic overstates an extent."""
    return (min if part.operation else max)(part.extent, default=-math.inf)


def as_distribution(part: Formula) -> Formula:
    """A number, as the distribution that has no spread."""
    return replace(
        single_life("fixed", FORMS["fixed"][0], [part], is_named=True, is_time=False), name=part.name
    )
