"""One run, from its plan to the files in its folder."""

from typing import Any

from reliopt.runs._execute import Interrupted, execute
from reliopt.runs._plan import NoObjectives, Plan, plan
from reliopt.runs._scoring import Progress
from reliopt.study import Study

__all__ = ["Interrupted", "NoObjectives", "Plan", "Progress", "execute", "plan", "pymoo_problem"]


def pymoo_problem(study: Study, seed: int | None, mixed: bool) -> Any:
    """A study as a pymoo `Problem`. Only this call imports pymoo."""
    from reliopt.runs._pymoo_problem import StudyProblem

    return StudyProblem(study, seed, mixed)
