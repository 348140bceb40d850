"""A study for pymoo's own `minimize`: evaluated in this process, with no store, budget or workers."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from reliopt.errors import InputError, warn
from reliopt.evaluation import evaluate_points
from reliopt.extension import Scores
from reliopt.outline import Evaluations, Floats
from reliopt.search.pymoo.adapter import Adapter
from reliopt.study import Study, overridden

if TYPE_CHECKING:
    import pandas as pd


class StudyProblem(Adapter):
    """What `reliopt.as_pymoo` gives. `names` are the columns of X, and `table` reads its rows."""

    def __init__(self, study: Study, seed: int | None, mixed: bool) -> None:
        outline = study.outline
        for section, found in (("variables", outline.variables), ("objectives", outline.objectives)):
            if not found:
                raise InputError(f"{study.place}: pymoo has nothing to search without [{section}]")
        self._study, self._seed = study, overridden(study.search, seed=seed).seed
        self._has_warned = False
        dimensions = [variable.dimension for variable in outline.variables]
        super().__init__(dimensions, len(outline.objectives), len(outline.limits), self._scores, mixed=mixed)

    def table(self, designs: Any) -> pd.DataFrame:
        """The variables and metrics of some rows of X, as in front.csv, and whether each is `feasible`."""
        import pandas as pd

        outline = self._study.outline
        # pymoo's result has None for X when nothing is feasible.
        results = self._results(np.empty((0, self.n_var)) if designs is None else self.coordinates(designs))
        columns = results.table(outline)
        columns.setdefault("feasible", results.scores(outline).violation == 0)
        return pd.DataFrame(columns)

    def _scores(self, coordinates: Floats) -> Scores:
        results = self._results(coordinates)
        if results.failed.any() and not self._has_warned:
            self._has_warned = True
            reason = results.reasons(self._study.outline, int(results.failed.argmax()))[0]
            warn(f"a design failed, and like any others that do is given the worst scores: {reason}")
        return results.scores(self._study.outline)

    def _results(self, coordinates: Floats) -> Evaluations:
        outline = self._study.outline
        if not len(coordinates):
            return Evaluations.join([], outline)
        return evaluate_points(self._study.graph, outline.locate(coordinates), self._seed)
