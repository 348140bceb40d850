"""One run, from a plan to the files in its folder."""

from __future__ import annotations

import os
from contextlib import ExitStack, closing, suppress
from dataclasses import replace
from pathlib import Path

from reliopt.errors import InputError, MachineError, RelioptError, RunError
from reliopt.extension import core_version, working_in
from reliopt.outline import REASON, Status
from reliopt.runs import _earlier as earlier
from reliopt.runs._identity import given_models, plugin_versions
from reliopt.runs._plan import Plan
from reliopt.runs._scoring import ALL_FAILED, Progress
from reliopt.runs._stages import Stages
from reliopt.store import WORK_FOLDER, Locked, Run, claim, default_folder
from reliopt.workers import (
    Cluster,
    Executor,
    InProcess,
    Job,
    LocalWorkers,
    WhenWorthIt,
    accept_interrupt,
    check_interrupt,
    handling_interrupts,
    one_numeric_thread,
)

MAX_WORKERS = 1024
_NO_FAULT_OF_A_DESIGN = (
    "That is no fault of a design, so the run was stopped. What was finished is stored: "
    "mend it, and run the same command again."
)


class Interrupted(KeyboardInterrupt):
    """Ctrl-C stopped a run. `run` holds its front so far, which is also in its folder."""

    def __init__(self, run: Run) -> None:
        self.run = run


def execute(
    plan: Plan,
    out: str | os.PathLike[str] | None = None,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    retry_failed: bool = False,
    progress: Progress | None = None,
) -> Run:
    """Search, or go on with the search that the folder holds, and write front.csv and summary.json."""
    if workers is not None and scheduler is not None:
        raise InputError("give --workers or --scheduler, not both: a cluster has its own workers")
    if workers is not None and workers not in range(MAX_WORKERS + 1):
        raise InputError(f"workers: found {workers!r}, expected a whole number from 0 to {MAX_WORKERS}")
    if out == "":
        raise InputError("--out: the name of the folder is empty")
    study = plan.study
    folder = default_folder(study.name, plan.identity) if out is None else Path(out)
    given = given_models(study)
    job = Job(replace(study.source, models=given), plan.search.seed, plugin_versions(study), core_version())
    progress = progress or (lambda *_: None)
    with given.at_work(), handling_interrupts(), ExitStack() as stack:
        executor: Executor | None = None
        # The cluster comes first, so that one which is absent or refused leaves the folder as it is.
        if scheduler is not None:
            executor = stack.enter_context(closing(Cluster(study, job, scheduler)))
        store = stack.enter_context(claim(folder))
        store.on_wait = check_interrupt
        needs_check = earlier.needs_check(store, plan)
        if out is None and store.is_new:
            earlier.tell_of_older_run(folder, plan)
        work = folder.resolve() / WORK_FOLDER
        stack.enter_context(one_numeric_thread())
        stack.enter_context(working_in(work))
        stages = Stages(plan, store, progress)
        if executor is None:
            here = _on_this_machine(plan, replace(job, work=str(work)), workers, stages)
            executor = stack.enter_context(closing(here))
        if needs_check:
            earlier.check(store, plan, executor, progress)
        run = _see_through(stages, executor, retry_failed)
        run.was_checked = needs_check
    _raise_if_all_failed(run)
    return run


def _on_this_machine(plan: Plan, job: Job, workers: int | None, stages: Stages) -> Executor:
    study = plan.study
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    here = InProcess(study, job.seed)
    # Formulas take less time than their designs would to travel.
    if workers == 0 or not study.outline.models:
        return here
    if not workers and not job.source.models.can_travel():
        return here
    # A model may be what killed the last run, and would then kill every later one at the same design.
    if workers or stages.was_killed:
        return LocalWorkers(study, job, int(workers or cores))
    if cores == 1:
        return here
    return WhenWorthIt(here, lambda: LocalWorkers(study, job, cores), stages.designs_left)


def _see_through(stages: Stages, executor: Executor, retry_failed: bool) -> Run:
    try:
        with closing(executor):
            stages.evaluate(executor, retry_failed)
        return stages.finish()
    except BaseException as error:
        # An interrupt may arrive as another error, such as that of an import which it cut short.
        if accept_interrupt() or isinstance(error, KeyboardInterrupt):
            with suppress(Locked):
                raise Interrupted(stages.break_off()) from None
            raise KeyboardInterrupt from None
        with suppress(RelioptError):  # the first trouble is the one to tell of
            stages.break_off()
        if isinstance(error, MachineError):
            kind = type(error) if isinstance(error, InputError) else MachineError
            raise kind(f"{error}\n{_NO_FAULT_OF_A_DESIGN}") from error
        raise


def _raise_if_all_failed(run: Run) -> None:
    evaluations = run.evaluations
    if not len(evaluations) or not evaluations.failed.all():
        return
    design = evaluations.take([0]).table(run.outline)
    first = ", ".join(f"{variable.name}={design[variable.name][0]}" for variable in run.outline.variables)
    stopped = advice = ""
    if run.state == ALL_FAILED:
        stopped = ", so the run was stopped early"
        advice = "If other designs may work, run the same command again to try more. "
    raise (InputError if (evaluations.status == Status.REFUSED).all() else RunError)(
        f"every design failed ({len(evaluations):,} tried){stopped}. "
        f"The first{f', with {first}' if first else ''}:\n"
        f"  {evaluations.text(REASON)[0]}\n"
        f"If the cause lies outside the study, mend it and add --retry-failed. {advice}"
        f"The run is in {run.folder}"
    )
