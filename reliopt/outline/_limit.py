"""One comparison of a constraint, and how far a design is from meeting it."""

from __future__ import annotations

import numpy as np

from reliopt.formulas import same
from reliopt.outline._data import Data, Floats


class Limit(Data):
    """One comparison of a constraint; `a <= x <= b` makes two."""

    name: str
    formula: str
    operator: str
    scale: float = 1.0
    """What an excess is measured against: the size of the side that is constant."""
    unit: str = ""
    """Of both sides."""
    textual: bool = False
    """Whether it compares text; its left side is then 1 where it is met, and its right side is 1."""
    is_uncertain: bool = False
    """Whether it is on a mean, a chance or the like over the draws."""

    def margin(self, left: Floats, right: Floats) -> Floats:
        """How far it is broken, relative to its scale: met at or below 0, NaN where it is unknown."""
        with np.errstate(all="ignore"):
            excess = np.where(same(left, right), 0.0, left - right)
            if self.operator == "!=":
                return np.where(np.isnan(excess), np.nan, excess == 0)
            signed = np.abs(excess) if self.operator == "==" else excess if "<" in self.operator else -excess
            broken = signed >= 0 if self.operator in ("<", ">") else signed > 0
            return np.where(
                broken, np.maximum(signed / self.scale, np.finfo(float).tiny), signed / self.scale
            )

    def breach(self, left: float, right: float) -> str:
        """In words, for a design that breaks it."""
        digits = next((count for count in range(6, 17) if f"{left:.{count}g}" != f"{right:.{count}g}"), 6)
        sides = "" if self.textual else f" ({left:.{digits}g} against {right:.{digits}g})"
        return f"{self.name}: {' '.join(self.formula.split())} is not met{sides}"
