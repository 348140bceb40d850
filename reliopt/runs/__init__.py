"""The runner, its store and its executors."""

from reliopt.runs._folder import REPORT_FILE
from reliopt.runs._interrupts import handling_interrupts
from reliopt.runs._ledger import Progress
from reliopt.runs._plan import NoObjectives, Plan, plan
from reliopt.runs._run import Run, knee, open_run
from reliopt.runs._runner import Interrupted, execute
from reliopt.runs._writing import replacing, write_csv

__all__ = [
    "REPORT_FILE",
    "Interrupted",
    "NoObjectives",
    "Plan",
    "Progress",
    "Run",
    "execute",
    "handling_interrupts",
    "knee",
    "open_run",
    "plan",
    "replacing",
    "write_csv",
]
