"""One run, from a plan to the files in its folder."""

from __future__ import annotations

import os
from collections.abc import Mapping
from contextlib import closing, suppress
from pathlib import Path

import numpy as np

from reliopt._version import __version__
from reliopt.errors import InputError, RunError, warn
from reliopt.extension import SearchOver, working_in
from reliopt.runs._executors import Executor, InProcess, LocalWorkers, Points, WhenWorthIt
from reliopt.runs._folder import REPORT_FILE, claim, default_folder
from reliopt.runs._journal import Journal
from reliopt.runs._ledger import Ledger, Progress
from reliopt.runs._plan import Plan
from reliopt.runs._processes import one_numeric_thread
from reliopt.runs._run import Run
from reliopt.runs._store import Store
from reliopt.runs._worker import Job
from reliopt.study import Evaluations, Status, point_keys

MAX_WORKERS = 1024
WORK_FOLDER = "work"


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
    if workers is not None and not 0 <= workers <= MAX_WORKERS:
        raise InputError(f"workers: found {workers}, expected a number from 0 to {MAX_WORKERS}")
    folder = default_folder(plan.study.name, plan.identity) if out is None else Path(out)
    with (
        closing(_executor(plan, folder, workers, scheduler)) as executor,
        claim(folder, plan.identity) as store,
        one_numeric_thread(),
        working_in(folder.resolve() / WORK_FOLDER),
    ):
        session = _Session(plan, store, executor, progress or (lambda *_: None))
        try:
            run = session.complete(retry_failed)
        except KeyboardInterrupt:
            executor.close()
            if store.is_new:
                raise
            store.write({"state": "interrupted"})
            run = Run(store)
            session.publish(run)
            raise Interrupted(run) from None
    _raise_if_all_failed(run)
    return run


def _executor(plan: Plan, folder: Path, workers: int | None, scheduler: str | None) -> Executor:
    study, seed = plan.study, plan.search.seed
    work = None if scheduler else str(folder.resolve() / WORK_FOLDER)
    job = Job(study.source, seed, {"reliopt": __version__, **study.plugins()}, work)
    if scheduler is not None:
        from reliopt.runs._cluster import Cluster

        return Cluster(job, scheduler)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    # Formulas take less time than their designs would to travel.
    if workers == 0 or not study.outline.models or (workers is None and cores == 1):
        return InProcess(study, seed)
    if workers is None:
        budget = plan.search.evaluations
        return WhenWorthIt(study, job, cores, min(budget, study.outline.size or budget))
    return LocalWorkers(job, workers)


class _Session:
    def __init__(self, plan: Plan, store: Store, executor: Executor, progress: Progress) -> None:
        self._plan, self._store, self._executor, self._progress = plan, store, executor, progress
        self._outline = plan.study.outline
        self._journal = Journal(store, self._outline)

    def complete(self, retry_failed: bool) -> Run:
        # Everything stored is read, and so checked, before anything is written.
        stored = {0: Evaluations.join([], self._outline)}
        if not self._store.is_new:
            stored = self._store.evaluations(self._outline)
            self._store.files()
        self._begin()
        with self._journal:
            if retry_failed:
                stored = self._retry(stored)
            state = self._search(stored.pop(0))
            if state != "every design failed":
                self._confirm()
        self._store.write({"state": state})
        run = Run(self._store)
        self.publish(run)
        self._draw(run)
        return run

    def _begin(self) -> None:
        study = self._plan.study
        facts = {
            "identity": self._plan.identity,
            "outline": self._outline.model_dump(),
            "search": self._plan.search.model_dump(),
            "state": "running",
            "study": study.record(),
            "versions": self._plan.versions(),
        }
        files = study.source.files
        self._store.write(
            facts, files if self._store.is_new else {study.source.file: files[study.source.file]}
        )

    def _retry(self, stored: Mapping[int, Evaluations]) -> dict[int, Evaluations]:
        self._plan.study.forget()
        for replicate, evaluations in stored.items():
            failed = evaluations.take(evaluations.failed)
            count = 0
            for rows, done in self._executor.evaluate(failed.points, replicate, lambda: False):
                done.columns["order"] = failed.numbers("order")[rows.start : rows.stop]
                self._journal.add(done, replicate, retry=True)
                count += len(done)
                self._progress("Retrying", count, len(failed))
        self._journal.flush()
        return self._store.evaluations(self._outline)

    def _search(self, stored: Evaluations) -> str:
        plan = self._plan
        ledger = Ledger(self._outline, plan.search, stored, self._executor, self._journal, self._progress)
        del stored
        with suppress(SearchOver):
            plan.method.search(plan.problem(ledger.score), np.random.default_rng(plan.search.seed))
        return ledger.stopped or "finished"

    def _confirm(self) -> None:
        """Evaluate the finalists on fresh seeds."""
        while self._outline.samples:
            self._journal.flush()
            run = Run(self._store)
            if run.finalists is None or run.confirmed:
                return
            points = run.evaluations.points[run.finalists.waiting]
            missing = {
                seed: _without(points, run.replicate(seed)) for seed in range(1, run.search.replications + 1)
            }
            count, total = 0, sum(map(len, missing.values()))
            for replicate, designs in missing.items():
                for _, done in self._executor.evaluate(designs, replicate, lambda: False):
                    self._journal.add(done, replicate)
                    count += len(done)
                    self._progress("Confirming", count, total)

    def publish(self, run: Run) -> None:
        run.write_results()
        with suppress(OSError):  # an earlier report would contradict the new front
            (run.folder / REPORT_FILE).unlink()
        with suppress(OSError):
            (run.folder / WORK_FOLDER).rmdir()
        for message in run.summary["warnings"]:
            if message not in self._outline.warnings:
                warn(message)

    def _draw(self, run: Run) -> None:
        """Store the models' pictures of the landmarks, so that a report needs no plugin."""
        for position in dict.fromkeys(run.landmarks.values()):
            point = run.front_values.points[position]
            if (key := point.tobytes().hex()) not in run.pictures:
                drawn = self._plan.study.figures(point, self._plan.search.seed)
                run.pictures[key] = [(model, figure.model_dump()) for model, figure in drawn]
        self._store.write({"figures": run.pictures})


def _without(points: Points, evaluations: Evaluations) -> Points:
    known = set(evaluations.keys())
    return points[[key not in known for key in point_keys(points)]]


def _raise_if_all_failed(run: Run) -> None:
    evaluations = run.evaluations
    if len(evaluations) and evaluations.failed.all():
        design = {name: column[0] for name, column in evaluations.take([0]).table(run.outline).items()}
        first = ", ".join(f"{variable.name}={design[variable.name]}" for variable in run.outline.variables)
        kind = InputError if (evaluations.status == Status.REFUSED).all() else RunError
        early = ", so the run was stopped early" * (run.state == "every design failed")
        raise kind(
            f"every design failed ({len(evaluations):,} tried){early}. "
            f"The first{f', with {first}' * bool(first)}:\n"
            f"  {evaluations.text('reason')[0]}\n"
            f"If the cause lies outside the study, mend it and add --retry-failed. The run is in {run.folder}"
        )
