"""Where designs are evaluated: this process, a pool, a Dask cluster. Each gives the same results."""

from reliopt.workers._cluster import Cluster
from reliopt.workers._executor import Executor, Points, Work
from reliopt.workers._in_process import InProcess, WhenWorthIt
from reliopt.workers._interrupts import accept_interrupt, check_interrupt, handling_interrupts, uninterrupted
from reliopt.workers._pool import LocalWorkers
from reliopt.workers._processes import one_numeric_thread
from reliopt.workers._worker import Job

__all__ = [
    "Cluster",
    "Executor",
    "InProcess",
    "Job",
    "LocalWorkers",
    "Points",
    "WhenWorthIt",
    "Work",
    "accept_interrupt",
    "check_interrupt",
    "handling_interrupts",
    "one_numeric_thread",
    "uninterrupted",
]
