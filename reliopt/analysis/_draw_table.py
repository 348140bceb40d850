"""Each metric of some of a run's designs in every draw, from run.db alone.

A run whose models are dear, or not reliopt's own, has stored these. For any other they are worked out again
from the stored study, on more draws.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from reliopt.analysis._questions import Floats
from reliopt.analysis._stored_study import check_unchanged, stored_study
from reliopt.evaluation import evaluate_points
from reliopt.formulas import Rows
from reliopt.outline import Role, Status
from reliopt.store import Run

DECISION_DRAWS = 4096
"""The fewest on which a stored study is worked out again."""
_DRAWS_FOR_EACH_DESIGN = 1024
"""In its place, where an uncertain model must give its results anew for each design."""
_FRESH = 2**31
"""A replicate that no finalist has had."""


@dataclass(frozen=True)
class DrawTable:
    metrics: dict[str, Floats]
    """Those that vary: a row for each draw, and a column for each design. NaN where a design cannot work."""
    uniforms: Floats
    weights: Floats | None
    """None if the draws are a sample."""

    @property
    def chances(self) -> Floats:
        return np.full(len(self.uniforms), 1 / len(self.uniforms)) if self.weights is None else self.weights

    def quantile(self, metric: str, share: float) -> Floats:
        """Of each design."""
        return np.asarray(
            np.quantile(self.metrics[metric], share, axis=0, weights=self.chances, method="inverted_cdf")
        )


def draw_table(run: Run, rows: Rows) -> DrawTable:
    """`rows` say which of the run's evaluations."""
    designs, kept = run.evaluations.take(rows), run.kept_draws()
    if kept is None:
        graph = replace(stored_study(run).graph, keeps_draws=True)
        assert graph.uncertainty is not None
        check_unchanged(designs.take(slice(1)), evaluate_points(graph, designs.points[:1], run.search.seed))
        follows_design = any(model.is_uncertain and len(model.sources) > 1 for model in graph.models)
        count = max(run.outline.draws, _DRAWS_FOR_EACH_DESIGN if follows_design else DECISION_DRAWS)
        draws = graph.uncertainty.draws(run.search.seed, _FRESH, count)
        designs, kept = (
            evaluate_points(graph, designs.points, run.search.seed, draws=draws),
            (draws.uniforms, draws.weights),
        )
    works = designs.status == Status.DONE
    columns = ((key.name, column) for key, column in designs.columns.items() if key.role is Role.DRAWS)
    return DrawTable({name: np.where(works, column.T, np.nan) for name, column in columns}, *kept)
