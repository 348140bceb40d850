"""The problem that every method is given: it keeps the budget, the cache and the archive."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable
from functools import partial

import numpy as np
from numpy.typing import ArrayLike, NDArray

from reliopt.errors import RunError, warn
from reliopt.extension import Dimension, Problem, Scores, SearchOver
from reliopt.search._archive import Archive

# A method is stuck once it has asked for nothing new in this many calls in a row, and has asked for
# each known design this many times over: blind guessing finds the last design of a space sooner.
_IDLE_CALLS = 1000
_IDLE_ROWS_PER_DESIGN = 20
_LARGEST_EXACT_FLOAT = 2**53

Submit = Callable[[NDArray[np.float64]], Callable[[], Scores]]
"""Starts the evaluation of some designs, and gives a function that waits for their scores."""
_Batch = tuple[list[Hashable], NDArray[np.float64], Callable[[], Scores]]


class BudgetedProblem(Problem):
    """Calls `score` with valid, distinct designs that it has not seen, in the order asked for.

    Designs that a method submits go to `submit` instead, if there is one.
    """

    def __init__(
        self,
        score: Callable[[NDArray[np.float64]], Scores],
        *,
        dimensions: Iterable[Dimension],
        objective_count: int,
        constraint_count: int = 0,
        groups: Iterable[Iterable[int]] = (),
        budget: int,
        population: int | None = None,
        parallel: bool = False,
        submit: Submit | None = None,
    ) -> None:
        self.dimensions = tuple(dimensions)
        self.objective_count = objective_count
        self.constraint_count = constraint_count
        self.groups = tuple(tuple(group) for group in groups)
        self.budget = budget
        self.population = population
        self.parallel = parallel
        self._score = score
        self._submit = submit or (lambda designs: partial(score, designs))
        self._pending: dict[Hashable, _Batch] = {}
        """The batch of each design that was submitted and has not been asked for since."""
        self._archive = Archive(len(self.dimensions), objective_count, constraint_count)
        self._row_of: dict[Hashable, int] = {}
        self._idle_calls = self._idle_rows = 0

        size = self.size
        self._limit = budget if size is None else min(budget, size)
        self._real = np.array([each.size is None for each in self.dimensions], dtype=np.bool_)
        self._upper = np.array([1.0 if each.size is None else each.size - 1.0 for each in self.dimensions])
        self._place_values = None
        if size is not None and size <= _LARGEST_EXACT_FLOAT:
            self._place_values = np.cumprod([1.0, *(self._upper + 1)])[:-1]

    @property
    def evaluated(self) -> int:
        return len(self._archive) + len(self._pending)

    def evaluate(self, points: ArrayLike) -> Scores:
        keys = self._accept(points, self._score_now)
        if self._pending:
            self._collect(keys)
        return self._archive.scores(np.array([self._row_of[key] for key in keys], dtype=np.intp))

    def submit(self, points: ArrayLike) -> None:
        self._accept(points, self._score_later)

    def inherit(self, points: NDArray[np.float64], scores: Scores) -> None:
        """Start from the designs of an earlier search, which took another path."""
        designs = self._validate(points)
        keys = self._keys(designs)
        rows = np.array(self._first_rows_of_new(keys), dtype=np.intp)
        self._record([keys[row] for row in rows], designs[rows], scores.take(rows))
        if self.size is None:
            # Their coordinates are right only to within rounding, so a method may ask for one again and be
            # charged twice here. The store knows the design, and keeps the true count.
            self._limit += len(rows)

    def _finish(self) -> None:
        """Wait for every design that was submitted."""
        self._collect(list(self._pending))

    def unseen(self, points: ArrayLike) -> NDArray[np.bool_]:
        designs = self._validate(points)
        mask = np.zeros(len(designs), dtype=np.bool_)
        mask[self._first_rows_of_new(self._keys(designs))] = True
        return mask

    def history(self) -> tuple[NDArray[np.float64], Scores]:
        return self._archive.everything()

    def front(self) -> tuple[NDArray[np.float64], Scores]:
        return self._archive.front()

    def _accept(
        self, points: ArrayLike, score: Callable[[list[Hashable], NDArray[np.float64]], None]
    ) -> list[Hashable]:
        """Pass the new designs to `score`, and give the keys of all. Past the budget, end the search."""
        designs = self._validate(points)
        room = self._limit - self.evaluated
        if room > 0:
            keys = self._keys(designs)
            fresh = self._first_rows_of_new(keys)
            self._watch_for_idling(len(keys), len(fresh))
            if fresh:
                score([keys[row] for row in fresh[:room]], designs[fresh[:room]])
            if len(fresh) <= room:
                return keys
        self._finish()
        raise SearchOver

    def _score_now(self, keys: list[Hashable], designs: NDArray[np.float64]) -> None:
        self._record(keys, designs, self._score(designs))

    def _score_later(self, keys: list[Hashable], designs: NDArray[np.float64]) -> None:
        self._pending.update(dict.fromkeys(keys, (keys, designs, self._submit(designs))))

    def _collect(self, wanted: list[Hashable]) -> None:
        for key in wanted:
            if key in self._pending:
                keys, designs, wait = self._pending[key]
                self._record(keys, designs, wait())
                for each in keys:
                    del self._pending[each]

    def _record(self, keys: list[Hashable], designs: NDArray[np.float64], scores: Scores) -> None:
        start = len(self._archive)
        self._archive.add(designs, scores)
        self._row_of.update(zip(keys, range(start, start + len(keys)), strict=True))

    def _keys(self, designs: NDArray[np.float64]) -> list[Hashable]:
        """A design's number in its space where that is exact, which saves memory; else its bytes."""
        if self._place_values is not None:
            return list((designs * self._place_values).sum(axis=1).astype(np.int64).tolist())
        return list(designs.view(f"V{designs.itemsize * designs.shape[1]}").ravel().tolist())

    def _first_rows_of_new(self, keys: list[Hashable]) -> list[int]:
        first: dict[Hashable, int] = {}
        for row, key in enumerate(keys):
            if key not in self._row_of and key not in self._pending:
                first.setdefault(key, row)
        return list(first.values())

    def _watch_for_idling(self, asked: int, new: int) -> None:
        self._idle_calls = 0 if new else self._idle_calls + 1
        self._idle_rows = 0 if new else self._idle_rows + max(asked, 1)
        if self._idle_calls >= _IDLE_CALLS and self._idle_rows >= _IDLE_ROWS_PER_DESIGN * self.evaluated:
            warn(
                f"The search was ended after {self.evaluated:,} evaluations: "
                "its method kept asking for designs that it had already tried."
            )
            raise SearchOver

    def _validate(self, points: ArrayLike) -> NDArray[np.float64]:
        width = len(self.dimensions)
        try:
            # Adding 0 copies the caller's array, and turns -0.0 into the 0.0 whose bytes the cache knows.
            designs = np.ascontiguousarray(points, dtype=np.float64) + 0.0
        except (TypeError, ValueError) as error:
            message = f"The search method asked for designs that are not rows of numbers: {error}"
            raise RunError(message) from error
        if designs.shape == (0,):
            return designs.reshape(0, width)
        if designs.ndim != 2 or designs.shape[1] != width:
            raise RunError(
                f"The search method asked for an array of shape {designs.shape}; "
                f"it must give a row for each design, and {width} columns: one for each variable."
            )
        valid = (designs >= 0) & (designs <= self._upper) & (self._real | (designs == np.floor(designs)))
        if not valid.all():
            row, column = np.argwhere(~valid)[0]
            name, size = self.dimensions[column].name, self.dimensions[column].size
            allowed = "a number from 0 to 1" if size is None else f"a whole index from 0 to {size - 1}"
            raise RunError(
                f"The search method asked for {designs[row, column]} as '{name}' (row {row} of its batch); "
                f"it must give {allowed}."
            )
        return designs
