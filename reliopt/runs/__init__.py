"""One run, from its plan to the files in its folder."""

from reliopt.runs._execute import Interrupted, execute
from reliopt.runs._plan import NoObjectives, Plan, plan
from reliopt.runs._rebuild import study_of
from reliopt.runs._scoring import Progress

__all__ = ["Interrupted", "NoObjectives", "Plan", "Progress", "execute", "plan", "study_of"]
