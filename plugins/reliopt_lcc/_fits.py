"""Least-squares curves of price against reliability. Every fit is on the price itself, not its logarithm."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

COEFFICIENTS = {
    "quadratic": ("a1", "a2", "a3"),
    "linear": ("a1", "a2"),
    "aggarwal": ("k", "f"),
    "misra": ("a", "b"),
}

# Both rival forms are amplitude·exp(growth·u), each with a u of its own.
_EXPONENTS: dict[str, Callable[[Any], Any]] = {
    "aggarwal": lambda reliability: np.log(np.tan(np.pi * reliability / 2)),
    "misra": lambda reliability: 1 / (1 - reliability),
}


@dataclass(frozen=True)
class Fit:
    coefficients: tuple[float, ...]
    price: Callable[[Any], Any]
    r_squared: float


@lru_cache(maxsize=64)
def fit(form: str, points: tuple[tuple[float, float], ...]) -> Fit:
    """The curve of this `form` through `points`, each a reliability and a price."""
    reliabilities, prices = np.array(points).T
    if form in _EXPONENTS:
        coefficients, price = _fit_exponential(_EXPONENTS[form], reliabilities, prices)
    else:
        coefficients, price = _fit_polynomial(len(COEFFICIENTS[form]) - 1, reliabilities, prices)
    unexplained = np.sum((prices - price(reliabilities)) ** 2)
    r_squared = 1 - unexplained / np.sum((prices - prices.mean()) ** 2) if np.ptp(prices) else 1.0
    return Fit(tuple(map(float, coefficients)), price, float(r_squared))


def _fit_polynomial(degree: int, reliabilities: Any, prices: Any) -> tuple[Any, Callable[[Any], Any]]:
    coefficients = np.polynomial.polynomial.polyfit(np.log1p(-reliabilities), prices, degree)
    return coefficients, lambda reliability: np.polynomial.polynomial.polyval(
        np.log1p(-reliability), coefficients
    )


def _fit_exponential(
    exponent: Callable[[Any], Any], reliabilities: Any, prices: Any
) -> tuple[Any, Callable[[Any], Any]]:
    """Each growth has its best amplitude in closed form. Scanning growths avoids a merely local best."""
    from scipy.optimize import minimize_scalar

    positions = exponent(reliabilities)

    def project(growth: float) -> tuple[float, float]:
        """The sum of squared errors, and the logarithm of the amplitude."""
        peak = np.max(growth * positions)
        shape = np.exp(growth * positions - peak)
        amplitude = shape @ prices / (shape @ shape)
        return np.sum((prices - amplitude * shape) ** 2), np.log(amplitude) - peak

    sizes = np.geomspace(1e-4 / np.ptp(positions), 50 / np.diff(np.unique(positions)).min(), 400)
    growths = np.concatenate([-sizes[::-1], [0], sizes])
    best = int(np.argmin([project(growth)[0] for growth in growths]))
    low, high = growths[max(best - 1, 0)], growths[min(best + 1, len(growths) - 1)]
    growth = minimize_scalar(
        lambda growth: project(growth)[0], bounds=(low, high), options={"xatol": 1e-10 * (high - low)}
    ).x
    log_amplitude = project(growth)[1]

    def price(reliability: Any) -> Any:
        with np.errstate(over="ignore"):
            return np.exp(log_amplitude + growth * exponent(reliability))

    with np.errstate(over="ignore"):
        return (np.exp(log_amplitude), growth), price
