"""The search's way to a design's scores: from the store if it is there, else by evaluating and storing it."""

from __future__ import annotations

import math
import time
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from reliopt.errors import warn
from reliopt.extension import Scores, SearchOver
from reliopt.outline import ORDER, Evaluations, Outline, Search, point_keys
from reliopt.runs._recorder import Recorder
from reliopt.workers import Executor, Points, Work, check_interrupt

Progress = Callable[[str, int, int], None]
"""Called with what is being done, how many designs are done, and of how many."""

ALL_FAILED = "every design failed"
_HOPELESS = 100
"""So many failures, with no design that did not fail, end a run."""
_HOPELESS_FORMULAS = 1000
_HOPELESS_SLOW = 10, 60.0
"""Or so many, once they have taken so many seconds."""


class Scorer:
    """A resumed search asks for the same designs in the same order, and finds the first of them here."""

    def __init__(
        self,
        outline: Outline,
        search: Search,
        stored: Evaluations,
        executor: Executor,
        recorder: Recorder,
        progress: Progress,
    ) -> None:
        self._outline, self._executor, self._recorder, self._progress = outline, executor, recorder, progress
        self._total = min(search.evaluations, outline.size or search.evaluations)
        self._time_limit = search.time_limit or math.inf
        self._covers_space = self._total == outline.size
        self._known = dict(zip(stored.keys(), point_keys(_table(stored.scores(outline))), strict=True))
        self._stored, self._all_failed = len(stored), bool(stored.failed.all())
        self._last_order = int(stored.numbers(ORDER).max(initial=-1))
        self._asked = self._replayed = self._fresh = self._order_offset = 0
        self._started = math.inf
        """When the first new design was started: a replay uses none of the time limit."""
        self.stopped: str | None = None
        """Why the search was cut short, if it was."""

    def score(self, coordinates: Points) -> Scores:
        check_interrupt()
        outline = self._outline
        points = outline.locate(coordinates)
        table = np.empty((len(points), len(outline.objectives) + len(outline.limits) + 1))
        # The search never repeats coordinates, but two of them may round to one value of a real variable.
        if not self._known and outline.size is not None:
            self._evaluate(points, np.arange(len(points)), table)
        else:
            keys = point_keys(points)
            new: dict[bytes, int] = {}
            for row, key in enumerate(keys):
                if key not in self._known:
                    new.setdefault(key, row)
            rows = np.fromiter(new.values(), np.intp, len(new))
            self._replayed += len(keys) - len(new)
            self._evaluate(points, rows, table)
            if len(new) < len(keys) or outline.size is None:
                self._known.update(zip(new, point_keys(table[rows]), strict=True))
                table.ravel()[:] = np.frombuffer(b"".join([self._known[key] for key in keys]))
        self._asked += len(points)
        count = len(outline.objectives)
        return Scores(table[:, :count], table[:, count:-1], table[:, -1])

    def _evaluate(self, points: Points, rows: NDArray[np.intp], table: Points) -> None:
        """Fill some rows of the table, or raise `SearchOver`."""
        if not len(rows):
            if not self._fresh:
                self._progress("Resuming", min(self._replayed, self._stored), self._stored)
            return
        affordable = rows[: max(0, self._total - self._stored - self._fresh)]
        if not self._fresh:
            self._begin(len(points))
        before = self._fresh
        work = Work(points[affordable], np.zeros(len(affordable), np.intp), lambda: self._allowed(before))
        for span, done in self._executor.evaluate(work):
            done.columns[ORDER] = (self._order_offset + self._asked + affordable[span]).astype(float)
            self._recorder.add(done, 0)
            table[affordable[span]] = _table(done.scores(self._outline))
            self._fresh += len(done)
            self._all_failed = self._all_failed and bool(done.failed.all())
            self._progress("Searching", self._stored + self._fresh, self._total)
        if self._fresh - before < len(affordable):
            self.stopped = ALL_FAILED if self._all_failed and not self._patience() else "time limit"
        if self._fresh - before < len(rows):
            raise SearchOver

    def _begin(self, batch: int) -> None:
        """The search has reached a design that is not stored, in a batch of this size."""
        self._started = time.monotonic()
        self._progress("Searching", self._stored, self._total)
        if self._replayed < self._stored:
            self._order_offset = self._last_order + 1
            # A batch that a smaller budget cuts short may lack some of them, and still be the same batch.
            if not self._covers_space and not self._all_failed and self._asked + batch < self._total:
                warn(
                    f"the search left its earlier path after {self._asked:,} designs. All {self._stored:,} "
                    "stored designs stay in the result and count toward the budget, so a run in a new "
                    "folder may do better"
                )

    def _allowed(self, before: int) -> float:
        """How many designs of a batch may be started, with `before` evaluated ahead of it."""
        if self._fresh and time.monotonic() - self._started > self._time_limit:
            return 0
        # A count of designs in the search's order, so that no lucky extra one decides whether a run goes on.
        return self._fresh + self._patience() - before if self._all_failed else math.inf

    def _patience(self) -> int:
        """How many more designs to try while all have failed."""
        if self._fresh >= _HOPELESS_SLOW[0] and time.monotonic() - self._started > _HOPELESS_SLOW[1]:
            return 0
        enough = max(_HOPELESS if self._outline.models else _HOPELESS_FORMULAS, self._executor.width)
        return max(0, enough - self._fresh)


def _table(scores: Scores) -> Points:
    return np.column_stack([scores.objectives, scores.constraints, scores.violation])
