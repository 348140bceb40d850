"""Running the search: replaying it against the store from its seed, and going on where the store ends.

A search may take another path than the stored one did: `auto` does when its budget is raised past that of
`surrogate`. It then starts again, with all stored designs in its history. The fact `inherited` says how many
places of the order those fill, so that a later replay starts from the same ones.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from reliopt.errors import warn
from reliopt.extension import Problem, SearchOver
from reliopt.outline import ORDER, Evaluations
from reliopt.runs._plan import Plan
from reliopt.runs._recorder import Recorder
from reliopt.runs._scoring import PathLeft, Progress, Scorer
from reliopt.store import Store
from reliopt.workers import Executor


def run_search(
    plan: Plan, store: Store, executor: Executor, recorder: Recorder, progress: Progress, earlier_method: str
) -> str:
    """Search to the end of the budget or the time, and give the state in which the search ended."""
    outline = plan.study.outline

    def read() -> Evaluations:
        recorder.flush()
        return store.evaluations(outline, as_searched=True)[0]

    def search(problem: Problem) -> None:
        if len(named := outline.named_coordinates()):
            problem.evaluate(named)
        if plan.proof is not None:
            outcome = plan.proof.carry_out(problem)
            recorder.flush()
            store.write({"proof": outcome})
            if "subsystems" in outcome:
                return
        plan.method.search(problem, np.random.default_rng(plan.search.seed))

    def search_from(inherited: int) -> str:
        stored = read()
        scorer = Scorer(outline, plan.search, stored, executor, recorder, progress, inherited)
        problem = plan.problem(scorer.score, scorer.submit)
        if inherited:
            stored = stored.take(stored.numbers(ORDER) < inherited)
            problem.inherit(outline.coordinates(stored.points), stored.scores(outline))
        del stored
        return _see_out(lambda: search(problem), scorer)

    try:
        return search_from(store.facts().get("inherited", 0))
    except PathLeft as left:
        place = left.place
    stored = read()
    covers_space = plan.search.evaluations >= (outline.size or math.inf) or bool(
        plan.proof and plan.proof.front
    )
    if plan.search.method == earlier_method and not covers_space and not stored.failed.all():
        warn(
            f"the search left its earlier path after {place:,} designs, and starts again from all "
            f"{len(stored):,} that are stored. They stay in the result and count toward the budget, so the "
            "front may differ from that of a run in a new folder"
        )
    inherited = int(stored.numbers(ORDER).max()) + 1
    del stored
    store.write({"inherited": inherited})
    return search_from(inherited)


def _see_out(search: Callable[[], None], scorer: Scorer) -> str:
    """However a method ends, short of an error, the designs that it submitted are finished."""
    try:
        with suppress(SearchOver):
            search()
    except PathLeft:
        scorer.finish()
        raise
    scorer.finish()
    return scorer.stopped or "finished"
