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
from reliopt.formulas._values import Kind, as_number


def _divide(top: Any, bottom: Any) -> Any:
    # The sign of an infinite quotient would hang on the sign of a zero, so there is no answer.
    quotient = np.divide(top, bottom)
    return quotient if np.all(bottom) else np.where(bottom == 0, np.nan, quotient)


def _power(base: Any, exponent: Any) -> Any:
    power = np.power(base, exponent)
    return power if np.all(base) else np.where((base == 0) & (exponent < 0), np.nan, power)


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


def compare(operator: str, left: Any, right: Any) -> Any:
    """1 or 0; NaN where either side is, so that an unknown value never picks a branch."""
    return np.where(np.isnan(left) | np.isnan(right), np.nan, _ORDER[operator](left, right))


def matches(left: object, right: object) -> bool:
    """Equality of text and numbers: the key `6209` matches the number 6209, but `007` is not 7."""
    if isinstance(left, str) == isinstance(right, str):
        return left == right
    text, number = (left, right) if isinstance(left, str) else (right, left)
    is_plain_number = re.fullmatch(r"-?(0|[1-9][0-9]*)(\.[0-9]+)?", str(text)) is not None
    return is_plain_number and float(str(text)) == as_number(number)


@dataclass(frozen=True)
class Function:
    """A function that formulas may call."""

    apply: Callable[..., Any]
    parameters: tuple[str, ...]
    """Their names. `life` takes a life, a last `…` repeats the one before, and `?` marks an option."""
    gives: Kind | None = Kind.REAL
    """None for a function that keeps whole numbers whole."""

    def takes(self, count: int) -> list[Kind] | None:
        """The kinds of `count` arguments, or None if that is the wrong number."""
        names = list(self.parameters)
        if names[-1] == "…":
            names[-1:] = names[-2:-1] * (count - len(names) + 1)
        elif names[-1].endswith("?") and count < len(names):
            names.pop()
        return [Kind.LIFE if name == "life" else Kind.REAL for name in names] if len(names) == count else None


FUNCTIONS = {
    **{
        name: Function(getattr(np, name), ("x",))
        for name in ("sqrt", "exp", "log", "log10", "log1p", "expm1", "sin", "cos", "tan")
    },
    "abs": Function(np.abs, ("x",), None),
    "floor": Function(np.floor, ("x",), Kind.WHOLE),
    "ceil": Function(np.ceil, ("x",), Kind.WHOLE),
    "round": Function(_round, ("x", "digits?"), Kind.WHOLE),
    "min": Function(_over_all(np.minimum), ("x", "…"), None),
    "max": Function(_over_all(np.maximum), ("x", "…"), None),
    "sum": Function(_over_all(np.add), ("x", "…"), None),
    "prod": Function(_over_all(np.multiply), ("x", "…"), None),
    "weibull": Function(life.weibull, ("scale", "shape"), Kind.LIFE),
    "exponential": Function(life.exponential, ("rate",), Kind.LIFE),
    "normal": Function(life.normal, ("mu", "sigma"), Kind.LIFE),
    "lognormal": Function(life.lognormal, ("mu", "sigma"), Kind.LIFE),
    "fixed": Function(life.fixed, ("time",), Kind.LIFE),
    "series": Function(life.series, ("life", "…"), Kind.LIFE),
    "parallel": Function(life.parallel, ("life", "…"), Kind.LIFE),
    "k_of_n": Function(life.k_of_n, ("k", "n", "life"), Kind.LIFE),
    "standby": Function(life.standby, ("n", "life"), Kind.LIFE),
    "reliability": Function(lambda unit, time: unit.reliability(time), ("life", "t")),
    "unreliability": Function(lambda unit, time: unit.unreliability(time), ("life", "t")),
    "mttf": Function(lambda unit: unit.mttf(), ("life",)),
    "b_life": Function(lambda unit, fraction: unit.b_life(fraction), ("life", "fraction_failed")),
}
