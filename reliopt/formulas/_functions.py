"""The operators and functions of formulas, on whole batches."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np

from reliopt import life
from reliopt.formulas._life_forms import FORMS
from reliopt.formulas._rounding import ROUNDING, same
from reliopt.formulas._values import Kind, as_number


def _divide(top: Any, bottom: Any) -> Any:
    # The sign of an infinite quotient would hang on the sign of a zero, so there is no answer.
    quotient = np.divide(top, bottom)
    return quotient if np.asarray(bottom).all() else np.where(bottom == 0, np.nan, quotient)


def _power(base: Any, exponent: Any) -> Any:
    power = np.power(base, exponent)
    if (isinstance(exponent, float) and exponent >= 0) or np.asarray(base).all():
        return power
    return np.where((base == 0) & (exponent < 0), np.nan, power)


def _round_one(number: float, digits: float) -> float:
    return round(float(number), int(digits)) if abs(digits) < 300 and digits == int(digits) else math.nan


def _round(number: Any, digits: Any = None) -> Any:
    # numpy scales by a power of ten first, and so rounds some numbers the wrong way.
    return np.rint(number) if digits is None else np.vectorize(_round_one, otypes=[float])(number, digits)


def _over_all(pairwise: Callable[[Any, Any], Any]) -> Callable[..., Any]:
    return lambda *numbers: reduce(pairwise, numbers)


ARITHMETIC: dict[str, Callable[[Any, Any], Any]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": _divide,
    "**": _power,
}
_ORDER = {
    "<": np.less,
    "<=": np.less_equal,
    ">": np.greater,
    ">=": np.greater_equal,
    "==": np.equal,
    "!=": np.not_equal,
}


def compare(operator: str, left: Any, right: Any, size: Any = 0.0) -> Any:
    """1 or 0, with sides that differ by rounding taken as equal; `size` is as for `same`.

    NaN where either side is, so that an unknown value never picks a branch.
    """
    with np.errstate(invalid="ignore"):
        excess = np.asarray(left - right)
    outcome = _ORDER[operator](excess, 0).astype(float)
    # Few values are close, so the others are spared the careful test.
    reach = 2 * ROUNDING * max(_largest(right), _largest(size))
    close = ~(np.abs(excess) > reach)
    if close.any():
        left, right, size = (
            np.broadcast_to(each, np.broadcast_shapes(close.shape, np.shape(size)))
            for each in (left, right, size)
        )
        outcome, close = np.array(np.broadcast_to(outcome, left.shape)), np.broadcast_to(close, left.shape)
        left, right = left[close], right[close]
        held = np.where(same(left, right, size[close]), "=" in operator and operator != "!=", outcome[close])
        outcome[close] = np.where(np.isnan(left) | np.isnan(right), np.nan, held)
    return outcome


def _largest(values: Any) -> float:
    return max(
        float(np.fmax.reduce(values, axis=None, initial=0.0)),
        -float(np.fmin.reduce(values, axis=None, initial=0.0)),
    )


def _normal_cdf(score: Any) -> Any:
    from scipy.special import ndtr

    return ndtr(score)


def _normal_quantile(chance: Any) -> Any:
    from scipy.special import ndtri

    return ndtri(chance)


def matches(left: object, right: object) -> bool:
    """Equality of text and numbers: the key `6209` matches the number 6209, but `007` is not 7."""
    if isinstance(left, str) == isinstance(right, str):
        return left == right
    text, number = (left, right) if isinstance(left, str) else (right, left)
    is_plain_number = re.fullmatch(r"-?(0|[1-9][0-9]*)(\.[0-9]+)?", str(text)) is not None
    return is_plain_number and float(str(text)) == as_number(number)


@dataclass(frozen=True)
class Function:
    """A function that formulas may call. The single lives are in `FORMS`."""

    apply: Callable[..., Any] | None
    """None for one that the compiler deals with."""
    parameters: tuple[str, ...]
    """Their names. `life` takes a life, a last `…` repeats the one before, and `?` marks an option."""
    gives: Kind | None = Kind.REAL
    """None for a function that keeps whole numbers whole."""

    def names(self, count: int) -> list[str] | None:
        """The names of `count` arguments, or None if that is the wrong number."""
        names = list(self.parameters)
        if names[-1] == "…":
            names[-1:] = names[-2:-1] * (count - len(names) + 1)
        elif names[-1].endswith("?") and count < len(names):
            names.pop()
        return [name.removesuffix("?") for name in names] if len(names) == count else None


FUNCTIONS = {
    **{
        name: Function(getattr(np, name), ("x",))
        for name in ("sqrt", "exp", "log", "log10", "log1p", "expm1", "sin", "cos", "tan")
    },
    "normal_cdf": Function(_normal_cdf, ("z",)),
    "normal_quantile": Function(_normal_quantile, ("p",)),
    "abs": Function(np.abs, ("x",), None),
    "floor": Function(np.floor, ("x",), Kind.WHOLE),
    "ceil": Function(np.ceil, ("x",), Kind.WHOLE),
    "round": Function(_round, ("x", "digits?"), Kind.WHOLE),
    "min": Function(_over_all(np.minimum), ("x", "…"), None),
    "max": Function(_over_all(np.maximum), ("x", "…"), None),
    "sum": Function(None, ("x", "…"), None),
    "prod": Function(None, ("x", "…"), None),
    "to": Function(None, ("value", "unit")),
    **{name: Function(None, forms[0].parameters, Kind.LIFE) for name, forms in FORMS.items()},
    "series": Function(life.series, ("life", "…"), Kind.LIFE),
    "parallel": Function(life.parallel, ("life", "…"), Kind.LIFE),
    "k_of_n": Function(life.k_of_n, ("k", "n", "life"), Kind.LIFE),
    "standby": Function(life.standby, ("n", "life"), Kind.LIFE),
    "reliability": Function(lambda unit, time: unit.reliability(time), ("life", "t")),
    "unreliability": Function(lambda unit, time: unit.unreliability(time), ("life", "t")),
    "mttf": Function(lambda unit: unit.mttf(), ("life",)),
    "b_life": Function(lambda unit, fraction: unit.b_life(fraction), ("life", "fraction_failed")),
    "cost_rate": Function(life.cost_rate, ("life", "replace_at", "planned_cost", "failure_cost")),
    "interference": Function(life.interference, ("stress", "strength")),
    "mean": Function(None, ("x",)),
    "std": Function(None, ("x",)),
    "quantile": Function(None, ("x", "p")),
    "chance": Function(None, ("test",)),
}
REDUCTIONS = ("mean", "std", "quantile", "chance")
