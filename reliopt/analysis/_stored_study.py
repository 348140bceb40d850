"""Working out again, from the study in run.db, what a run has not stored."""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from reliopt.errors import InputError, RelioptError, redirect_warnings
from reliopt.evaluation import draw_figures, evaluate_points
from reliopt.extension import Figure
from reliopt.outline import Evaluations, Role
from reliopt.store import Run
from reliopt.study import Source, Study

_LAST_DIGITS = 1e-6


def stored_study(run: Run) -> Study:
    """With no plugin file and no leave to run programs: nothing that run.db holds is ever run."""
    with redirect_warnings(lambda message: None):  # the run has them
        return Study(Source(run.study_file, "", run.files(), run.settings, draws=run.search.draws))


def check_unchanged(stored: Evaluations, now: Evaluations) -> None:
    for key in stored.columns:
        if key.role is Role.METRIC and not np.allclose(
            stored.numbers(key), now.numbers(key), _LAST_DIGITS, 0, True
        ):
            raise InputError(
                f"this version of reliopt, or of scipy, gives another {key.name} than the run has stored; "
                "run the study again, and decide on that run"
            )


def drawn_again(run: Run, index: int) -> list[tuple[str, Figure]]:
    """The models' pictures of one of a run's evaluations, by model.

    There are none unless the models are all reliopt's own, and still give the stored results.
    """
    if not any(run.pictures.values()):
        return []
    design = run.evaluations.take([index])
    with suppress(RelioptError), redirect_warnings(lambda message: None):
        study, seed = stored_study(run), run.search.seed
        if all(map(study.registry.is_bundled, run.outline.models.values())):
            check_unchanged(design, evaluate_points(study.graph, design.points, seed))
            return draw_figures(study.graph, design.points[0], seed)
    return []
