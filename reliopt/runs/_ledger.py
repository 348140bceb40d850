"""The search's way to a design's scores: from the store if it is there, else by evaluating and storing it."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from typing import Any

import numpy as np

from reliopt.extension import Scores, SearchOver
from reliopt.runs._executors import Executor, Points
from reliopt.runs._journal import INTERVAL, Journal
from reliopt.study import Evaluations, Outline, Search, point_keys

Progress = Callable[[str, int, int], None]
"""Called with what is being done, how many designs are done, and of how many."""

_HOPELESS = 100
"""So many failures, with no design that did not fail, end a run."""
_HOPELESS_FORMULAS = 1000
_HOPELESS_SLOW = 10, 60.0
"""Or so many, once they have taken so many seconds."""


class Ledger:
    """A resumed search asks for the same designs in the same order, and finds the first of them here."""

    def __init__(
        self,
        outline: Outline,
        search: Search,
        stored: Evaluations,
        executor: Executor,
        journal: Journal,
        progress: Progress,
    ) -> None:
        self._outline, self._executor, self._journal, self._progress = outline, executor, journal, progress
        self._budget = search.evaluations
        self._total = min(search.evaluations, outline.size or search.evaluations)
        self._time_limit = search.time_limit or math.inf
        self._started = time.monotonic()
        self._known = dict(zip(stored.keys(), point_keys(_table(stored.scores(outline))), strict=True))
        self._held = len(stored)
        self._asked = self._fresh = 0
        self._all_failed = bool(stored.failed.all())
        self.stopped: str | None = None
        """Why the search was cut short, if it was."""

    def score(self, coordinates: Points) -> Scores:
        outline = self._outline
        points = outline.locate(coordinates)
        first, self._asked = self._asked, self._asked + len(points)
        table = np.empty((len(points), len(outline.objectives) + len(outline.limits) + 1))
        # The search never repeats coordinates, but two of them may round to one value of a real variable.
        if not self._known and outline.size is not None:
            self._evaluate(points, np.arange(len(points)), first, table)
        else:
            keys = point_keys(points)
            new: dict[bytes, int] = {}
            for row, key in enumerate(keys):
                if key not in self._known:
                    new.setdefault(key, row)
            rows = np.fromiter(new.values(), np.intp, len(new))
            self._evaluate(points, rows, first, table)
            if len(new) < len(keys) or outline.size is None:
                self._known.update(zip(new, point_keys(table[rows]), strict=True))
                table = (
                    np.frombuffer(b"".join([self._known[key] for key in keys])).reshape(table.shape).copy()
                )
        count = len(outline.objectives)
        return Scores(table[:, :count], table[:, count:-1], table[:, -1])

    def _evaluate(self, points: Points, rows: Any, first: int, table: Points) -> None:
        wanted, rows = len(rows), rows[: max(0, self._budget - self._held)]
        count, last = 0, time.monotonic()
        for span, done in self._executor.evaluate(points[rows], 0, self._should_stop):
            where = rows[span.start : span.stop]
            done.columns["order"] = (first + where).astype(float)
            self._journal.add(done, 0)
            table[where] = _table(done.scores(self._outline))
            count, self._held, self._fresh = (
                count + len(done),
                self._held + len(done),
                self._fresh + len(done),
            )
            self._all_failed = self._all_failed and bool(done.failed.all())
            if time.monotonic() - last > INTERVAL:
                # The next slow design may hold Python's lock, and so the journal's thread, for long.
                self._journal.flush()
            last = time.monotonic()
            self._progress("Searching", self._held, self._total)
        if count < wanted:
            raise SearchOver

    def _should_stop(self) -> bool:
        seconds = time.monotonic() - self._started
        enough = _HOPELESS if self._outline.models else _HOPELESS_FORMULAS
        is_slow = self._fresh >= _HOPELESS_SLOW[0] and seconds > _HOPELESS_SLOW[1]
        if self._all_failed and (self._fresh >= enough or is_slow):
            self.stopped = "every design failed"
        elif self._fresh and seconds > self._time_limit:
            self.stopped = "time limit"
        return self.stopped is not None


def _table(scores: Scores) -> Points:
    return np.column_stack([scores.objectives, scores.constraints, scores.violation])
