"""The stages of a run: retrying, searching, confirming the finalists, and writing the results."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress

import numpy as np

from reliopt.errors import warn
from reliopt.evaluation import draw_figures, plain
from reliopt.extension import folders_named
from reliopt.outline import ORDER, REASON, Evaluations
from reliopt.runs import _finalists as finalists
from reliopt.runs._identity import plugin_sources, quotation
from reliopt.runs._never_replacing import never_replacing
from reliopt.runs._plan import Plan
from reliopt.runs._recorder import Recorder
from reliopt.runs._replay import run_search
from reliopt.runs._scoring import ALL_FAILED, Progress
from reliopt.store import WORK_FOLDER, Finalists, Locked, Run, Store, averaged, packed, unpacked
from reliopt.workers import Executor, Work, check_interrupt, uninterrupted

_LAST_WAIT = 0.5
"""Seconds for which a run that is breaking off waits for another program to let go of run.db."""


class Stages:
    """One command's work on a run, which may be new or under way."""

    def __init__(self, plan: Plan, store: Store, progress: Progress) -> None:
        self._plan, self._store, self._progress = plan, store, progress
        self._outline = outline = plan.study.outline
        self._recorder = Recorder(store, outline)
        self._state: str | None = None
        """How the search ended, once it and its finalists are complete."""
        self.was_killed = False
        self._earlier_method = plan.search.method
        stored = self._read_back = 0
        if not store.is_new:
            # Everything stored is read, and so checked, before anything is written.
            earlier = Run(store)
            store.files()
            self.was_killed, stored = earlier.state == "running", len(earlier.evaluations)
            self._read_back, self._earlier_method = stored, earlier.search.method
        budget = plan.search.evaluations
        self.designs_left = min(budget, outline.size or budget) - stored
        if stored > budget:
            warn(
                f"the folder holds {stored:,} evaluations, more than the budget of {budget:,}; "
                "the result is that of them all"
            )

    def evaluate(self, executor: Executor, retry_failed: bool) -> None:
        self._begin()
        with self._recorder:
            if retry_failed:
                self._retry(executor)
            self._evaluate_outsiders(executor, retry_failed)
            is_proven = "subsystems" in (self._store.facts().get("proof") or {})
            state = self._search(executor) if self.designs_left > 0 and not is_proven else "finished"
            can_choose = self._outline.objectives or not self._outline.variables
            if self._outline.samples and can_choose and state != ALL_FAILED:
                self._confirm(executor)
        check_interrupt()
        self._state = state

    def finish(self) -> Run:
        self._store.write({"state": self._state})
        run = self._publish()
        self._draw(run)
        if found := never_replacing(self._plan.study.graph, run):
            run.never_replacing |= found
            self._store.write({"never_replacing": run.never_replacing})
        return run

    def break_off(self) -> Run:
        """Write the front so far."""
        self._plan.study.graph.forget()  # what a model made of the interrupt is no result
        self._store.patience = _LAST_WAIT
        with suppress(Locked):  # it then reads as a run that was killed, and resumes as one
            if self._store.is_new:
                self._begin()
            self._store.write({"state": self._state or "interrupted"})
        return self._publish()

    def _begin(self) -> None:
        study = self._plan.study
        facts = {
            "identity": self._plan.identity,
            "outline": self._outline.model_dump(),
            "search": self._plan.search.model_dump(),
            "state": "running",
            "study": quotation(study),
            "versions": self._makers(),
        }
        if study.graph.keeps_draws and (draws := study.graph.draws(self._plan.search.seed)):
            facts["draws"] = {"uniforms": draws.uniforms.tolist(), "weights": plain(draws.weights)}
        # Of the files, only the study's own can have changed: its comments, and its budget.
        files, own = study.source.files, study.source.file
        with uninterrupted():
            self._store.write(
                facts, {**(files if self._store.is_new else {own: files[own]}), **plugin_sources(study)}
            )

    def _makers(self) -> dict[str, str]:
        """The versions that began the run. Others are noted beside them, once they add to it."""
        now = self._plan.versions()
        if not self._read_back:
            return now
        facts = self._store.facts()
        first: dict[str, str] = facts["versions"]
        later = facts.get("later_versions", [])
        if now != (later[-1]["versions"] if later else first):
            entry = {"after_evaluations": self._read_back, "versions": now}
            self._store.write_with_next_batch({"later_versions": [*later, entry]})
        return first

    def _retry(self, executor: Executor) -> None:
        self._plan.study.graph.forget()
        stored = self._store.evaluations(self._outline)
        failed = {replicate: each.take(each.failed) for replicate, each in stored.items()}
        if any(map(len, failed.values())):
            self._store.write({"finalists": None})
            self._read_back -= len(failed[0])
            self._evaluate_again(executor, failed, "Retrying", retry=True)
            self._recorder.flush()
            outdated = _work_folders(stored) - _work_folders(self._store.evaluations(self._outline))
            executor.remove_folders(outdated)

    def _search(self, executor: Executor) -> str:
        return run_search(
            self._plan, self._store, executor, self._recorder, self._progress, self._earlier_method
        )

    def _evaluate_outsiders(self, executor: Executor, retry_failed: bool) -> None:
        """The named designs that lie outside the space, on the search's seed and on every fresh one."""
        outline, stored = self._outline, unpacked(self._store.facts().get("designs"))
        outside = [point for point in outline.designs.values() if not outline.holds(point)]
        if not outside or (
            stored and not (retry_failed and any(each.failed.any() for each in stored.values()))
        ):
            return
        numbers = np.arange(1 + (self._plan.search.replications if outline.samples else 0))
        work = Work(np.tile(outside, (len(numbers), 1)), np.repeat(numbers, len(outside)))
        done = Evaluations.join(
            [part for _, part in sorted(executor.evaluate(work), key=lambda each: each[0].start)]
        )
        self._store.write(
            {"designs": packed({int(each): done.take(work.replicates == each) for each in numbers})}
        )

    def _confirm(self, executor: Executor) -> None:
        self._recorder.flush()
        outline, stored = self._outline, self._store.evaluations(self._outline)
        search, numbers = stored[0], range(1, self._plan.search.replications + 1)
        seeds = {number: stored.get(number, search.take(slice(0))) for number in numbers}

        def confirm(rows: finalists.Rows) -> Finalists:
            designs = search.take(rows)
            missing = {number: _without(designs, seeds[number]) for number in numbers}
            for number, parts in self._evaluate_again(executor, missing, "Confirming").items():
                seeds[number] = Evaluations.join([seeds[number], *parts], outline)
            return averaged(outline, search, rows, list(seeds.values()))

        rows = finalists.choose(outline, search.scores(outline), confirm)
        for point in outline.designs.values():
            named = np.flatnonzero((search.points == point).all(axis=1))
            rows = confirm(np.append(rows, np.setdiff1d(named, rows))).rows
        self._recorder.flush()
        self._store.write({"finalists": {"among": len(search), "rows": rows.tolist()}})

    def _evaluate_again(
        self, executor: Executor, designs: Mapping[int, Evaluations], doing: str, retry: bool = False
    ) -> dict[int, list[Evaluations]]:
        """Evaluate designs of the search, given by replicate. All seeds go at once, to fill the workers."""
        points = np.concatenate([each.points for each in designs.values()])
        order = np.concatenate([each.numbers(ORDER) for each in designs.values()])
        replicates = np.repeat(list(designs), [len(each) for each in designs.values()])
        results: dict[int, list[Evaluations]] = {}
        count = 0
        self._progress(doing, count, len(points))
        for rows, done in executor.evaluate(Work(points, replicates)):
            replicate, done.columns[ORDER] = int(replicates[rows.start]), order[rows]
            self._recorder.add(done, replicate, retry)
            results.setdefault(replicate, []).append(done)
            count += len(done)
            self._progress(doing, count, len(points))
        return results

    def _publish(self) -> Run:
        run = Run(self._store)
        run.read_back = self._read_back
        run.write_results()
        with suppress(OSError):
            (run.folder / WORK_FOLDER).rmdir()
        for message in run.summary["warnings"]:
            if message not in self._outline.warnings:
                warn(message)
        return run

    def _draw(self, run: Run) -> None:
        """Store the models' pictures of the landmarks, so that a report needs no plugin."""
        positions = dict.fromkeys(run.landmarks.values())
        for count, position in enumerate(positions):
            point = run.front_values.points[position]
            if (key := point.tobytes().hex()) not in run.pictures:
                self._progress("Drawing", count, len(positions))
                drawn = draw_figures(self._plan.study.graph, point, self._plan.search.seed)
                check_interrupt()
                run.pictures[key] = [(model, figure.model_dump()) for model, figure in drawn]
                if drawn:
                    self._store.write({"figures": run.pictures})


def _work_folders(stored: Mapping[int, Evaluations]) -> set[str]:
    return folders_named(reason for each in stored.values() for reason in each.text(REASON)[each.failed])


def _without(designs: Evaluations, done: Evaluations) -> Evaluations:
    known = set(done.keys())
    return designs.take(np.array([key not in known for key in designs.keys()], dtype=bool))  # noqa: SIM118
