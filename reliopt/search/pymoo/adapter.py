"""A study as a pymoo problem."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from pymoo.config import Config
from pymoo.core.problem import Problem as PymooProblem
from pymoo.core.variable import Choice, Integer, Real

from reliopt.errors import InputError
from reliopt.extension import Dimension, Scores
from reliopt.search._space import Floats, Space

# pymoo would print this to standard output, where results go.
Config.warnings["not_compiled"] = False

_PENALTY = 1e30
"""What a design without values scores, at least. pymoo would subtract infinity from itself."""
_FARTHEST = 1e100


class Adapter(PymooProblem):  # type: ignore[misc]
    """Objectives are minimised, and constraints are met at or below 0.

    A row of X has the value of each real variable and grid, and an index for each list or catalogue; each is
    moved to the nearest that the study allows. With `mixed`, it is a dict by name, of pymoo's mixed
    variables, and a grid too is an index.
    """

    def __init__(
        self,
        dimensions: Sequence[Dimension],
        objective_count: int,
        constraint_count: int,
        score: Callable[[Floats], Scores],
        *,
        mixed: bool = False,
    ) -> None:
        """With a `constraint_count` of 0, an infeasible design is worse than any other in every objective."""
        self.names = [each.name for each in dimensions]
        self._space, self._score, self._mixed = Space(dimensions), score, mixed
        has_values = [each.size is None or not mixed for each in dimensions]
        ends = [
            each.ends if each.ends and own else (0, upper)
            for each, own, upper in zip(dimensions, has_values, self._space.upper, strict=True)
        ]
        self._low, high = np.array(ends, dtype=np.float64).reshape(-1, 2).T
        # pymoo divides by the range, so a variable with one value is given some, to no effect.
        self._high = np.where(high > self._low, high, self._low + np.maximum(np.abs(self._low), 1))
        counts = {"n_obj": objective_count, "n_ieq_constr": constraint_count}
        if mixed:
            kinds = map(_mixed_variable, dimensions, self._low, self._high)
            super().__init__(vars=dict(zip(self.names, kinds, strict=True)), **counts)
        else:
            super().__init__(n_var=len(dimensions), xl=self._low.copy(), xu=self._high.copy(), **counts)

    def __deepcopy__(self, memo: dict[int, Any]) -> Adapter:
        """pymoo copies an algorithm with its problem to keep a history, and a study is not to be copied."""
        return self

    def coordinates(self, designs: Any) -> Floats:
        """The search's coordinates of the designs nearest to some rows of X, or to one."""
        if self._mixed:
            rows = [designs] if isinstance(designs, dict) else np.ravel(designs)
            designs = [[row[name] for name in self.names] for row in rows]
        values = np.atleast_2d(np.asarray(designs, dtype=np.float64))
        if values.ndim != 2 or values.shape[1] != len(self.names):
            raise InputError(
                f"found an array of shape {np.shape(designs)}, expected a column for each of "
                + ", ".join(self.names)
            )
        if np.isnan(values).any():
            raise InputError(f"found NaN as '{self.names[np.isnan(values).any(axis=0).argmax()]}'")
        return self._space.nearest((values - self._low) / (self._high - self._low) * self._space.upper)

    def snapped(self, designs: ArrayLike) -> Floats:
        """Rows of X with each variable but the real ones moved to the nearest value that it can take."""
        share = self.coordinates(designs) / np.maximum(self._space.upper, 1)
        return np.where(self._space.real, designs, self._low + share * (self._high - self._low))

    def _evaluate(self, designs: Any, out: dict[str, Any], *_: Any, **__: Any) -> None:
        scores = self._score(self.coordinates(designs))
        penalty = _PENALTY * (1 + np.log1p(np.minimum(scores.violation, _FARTHEST)))[:, None]
        broken = ~(scores.objectives < np.inf).all(axis=1, keepdims=True)
        refused = broken & (scores.violation > 0)[:, None]
        if self.n_ieq_constr:
            out["G"] = np.where(refused, penalty, scores.constraints.clip(-_PENALTY, _PENALTY))
        else:
            refused = (scores.violation > 0)[:, None]
        out["F"] = np.where(refused, penalty, scores.objectives.clip(-_PENALTY, _PENALTY))


def _mixed_variable(dimension: Dimension, low: float, high: float) -> Any:
    if dimension.size is None:
        return Real(bounds=(low, high))
    if dimension.ordered and dimension.size > 1:
        return Integer(bounds=(0, dimension.size - 1))
    return Choice(options=list(range(dimension.size)))
