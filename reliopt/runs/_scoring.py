"""The search's way to a design's scores: from the store if it is there, else by evaluating and storing it."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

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


class PathLeft(BaseException):
    """A resumed search asked for a new design in a place where the store holds another."""

    def __init__(self, place: int) -> None:
        self.place = place


@dataclass(eq=False)
class _Batch:
    """Designs that the search asked for together."""

    keys: list[bytes] | None
    """None if all of them are new, and none can be asked for again."""
    places: NDArray[np.intp]
    """The place in the search's order of each design of `work`."""
    work: Work
    table: Points
    """The scores of `work`."""
    is_cut_short: bool
    """Whether the budget left out some of its new designs."""
    done: int = 0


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
        first_place: int = 0,
    ) -> None:
        """The designs before `first_place` in the order are those that the search starts from."""
        self._outline, self._executor, self._recorder, self._progress = outline, executor, recorder, progress
        self._total = min(search.evaluations, outline.size or search.evaluations)
        self._time_limit = search.time_limit or math.inf
        self._known = dict(zip(stored.keys(), point_keys(_table(stored.scores(outline))), strict=True))
        self._stored, self._all_failed = len(stored), bool(stored.failed.all())
        self._taken = stored.numbers(ORDER)
        """The places in the search's order that stored designs have, rising."""
        self._next_place = first_place
        self._accepted = self._fresh = 0
        """How many new designs have been asked for, and how many of them are done."""
        self._under_way: list[_Batch] = []
        self._started = math.inf
        """When the first new design was started: a replay uses none of the time limit."""
        self.stopped: str | None = None
        """Why the search was cut short, if it was."""

    def score(self, coordinates: Points) -> Scores:
        return self._scores(self._accept(coordinates))

    def submit(self, coordinates: Points) -> Callable[[], Scores]:
        """Let idle workers begin on some designs. The function that this gives waits for their scores."""
        batch = self._accept(coordinates)
        if batch.is_cut_short:
            raise SearchOver
        if batch in self._under_way:
            self._executor.queue(batch.work, partial(self._receive, batch))
        return partial(self._scores, batch)

    def finish(self) -> None:
        """Wait for all that was submitted."""
        while self._under_way:
            self._wait(self._under_way[0])

    def _accept(self, coordinates: Points) -> _Batch:
        check_interrupt()
        outline = self._outline
        points = outline.locate(coordinates)
        keys, rows = None, np.arange(len(points))
        # The search never repeats coordinates, but two of them may round to one value of a real variable.
        if self._known or outline.size is None:
            keys = point_keys(points)
            if not set(keys).isdisjoint(key for each in self._under_way for key in each.keys or ()):
                self.finish()
                if self.stopped:
                    raise SearchOver
            new: dict[bytes, int] = {}
            for row, key in enumerate(keys):
                if key not in self._known:
                    new.setdefault(key, row)
            rows = np.fromiter(new.values(), np.intp, len(new))
        self._check_path(self._next_place + rows)
        affordable = rows[: max(0, self._total - self._stored - self._accepted)]
        replicates = np.zeros(len(affordable), np.intp)
        work = Work(points[affordable], replicates, partial(self._allowed, self._accepted))
        table = np.empty((len(affordable), len(outline.objectives) + len(outline.limits) + 1))
        batch = _Batch(keys, self._next_place + affordable, work, table, len(affordable) < len(rows))
        self._next_place += len(points)
        if len(affordable):
            if not self._accepted:
                self._started = time.monotonic()
                self._progress("Searching", self._stored, self._total)
            self._accepted += len(affordable)
            self._under_way.append(batch)
        elif not self._accepted:
            self._progress("Resuming", min(self._next_place, self._stored), self._stored)
        return batch

    def _check_path(self, places: NDArray[np.intp]) -> None:
        """The places of new designs must be free: after the stored ones, or in a gap that a kill left."""
        if len(places) and len(self._taken) and places[0] <= self._taken[-1]:
            at_or_after = np.searchsorted(self._taken, places).clip(max=len(self._taken) - 1)
            if len(clashes := places[self._taken[at_or_after] == places]):
                raise PathLeft(int(clashes[0]))

    def _scores(self, batch: _Batch) -> Scores:
        # While all have failed, whether to go on depends on the designs before these.
        while batch in self._under_way:
            self._wait(self._under_way[0] if self._all_failed else batch)
        if batch.is_cut_short or batch.done < len(batch.places):
            raise SearchOver
        table = batch.table
        if batch.keys is not None and len(batch.keys) > len(table):
            table = np.frombuffer(bytearray().join([self._known[key] for key in batch.keys]))
            table = table.reshape(len(batch.keys), -1)
        count = len(self._outline.objectives)
        return Scores(table[:, :count], table[:, count:-1], table[:, -1])

    def _wait(self, batch: _Batch) -> None:
        for rows, done in self._executor.evaluate(batch.work):
            self._receive(batch, rows, done)
        self._under_way.remove(batch)
        if batch.done < len(batch.places):
            self.stopped = self.stopped or (
                ALL_FAILED if self._all_failed and not self._patience() else "time limit"
            )
        elif batch.keys is not None:
            self._known.update(zip(point_keys(batch.work.points), point_keys(batch.table), strict=True))

    def _receive(self, batch: _Batch, rows: slice, done: Evaluations) -> None:
        done.columns[ORDER] = batch.places[rows].astype(float)
        self._recorder.add(done, 0)
        batch.table[rows] = _table(done.scores(self._outline))
        batch.done += len(done)
        self._fresh += len(done)
        self._all_failed = self._all_failed and bool(done.failed.all())
        self._progress("Searching", self._stored + self._fresh, self._total)

    def _allowed(self, before: int) -> float:
        """How many designs of a batch may be started, with `before` new ones ahead of it."""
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
