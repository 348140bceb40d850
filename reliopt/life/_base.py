"""What every life answers."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.float64]


class Life(ABC):
    """The distribution of a time to failure, in hours.

    A subclass gives `cumulative_hazard`, from which both tails follow without loss of digits.
    Methods that take times accept a number or an array, and answer in kind.
    """

    @abstractmethod
    def cumulative_hazard(self, time: ArrayLike) -> Any:
        """H(t) = -ln R(t)."""

    def reliability(self, time: ArrayLike) -> Any:
        """R(t), the chance of lasting beyond `time`."""
        return np.exp(-self.cumulative_hazard(time))

    def unreliability(self, time: ArrayLike) -> Any:
        """F(t), the chance of having failed by `time`."""
        return -np.expm1(-self.cumulative_hazard(time))
