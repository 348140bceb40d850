"""Local search over whole numbers and choices: change one block at a time, then combine the best changes.

On a front this is Pareto local search (Paquete, Chiarandini and Stützle, 2004). With one objective it is
iterated local search (Lourenço, Martin and Stützle, 2003).
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from reliopt.extension import Problem
from reliopt.search._archive import best_first, non_dominated
from reliopt.search._scales import outputs
from reliopt.search._space import Floats, Indices
from reliopt.search.auto._additive import best_combinations, best_scales, rescale
from reliopt.search.auto._blocks import changes, find_pairs, partition
from reliopt.search.auto._incumbents import Incumbents, sort_key
from reliopt.search.auto._strategy import LocalSearch
from reliopt.search.evolution._operators import perturb

# The least and the most: both grow with the run.
_CHANGES_PER_BLOCK = (8, 64)
_STATES = (400, 2000)

_TRIALS = 5
_EXACT = 1e-6
"""Effects that add up to within this share are taken to add up exactly."""
_CANDIDATES = 24
"""With one objective, the most combinations that are evaluated for one base."""
_NEIGHBOURS_PER_CANDIDATE = 4
_CHANGES_PER_TRIAL = 3
_CHANGES_IF_INEXACT = (2, 3, 5)
"""Where effects add up only roughly, a combination has at most one of these numbers of changes, or any."""
_EVALUATIONS_PER_STATE = 8
"""On a front, the states kept and the combinations evaluated grow by one for so many evaluations."""
# A base on a front is the first not yet visited among: its ends, designs beside gaps, and any others.
_END_CHANCE = 0.3
_BASES_AT_GAPS = 16
_BASES_AT_RANDOM = 256
_RESTART_CHANCE = 0.3
_KICKS = (2, 5)
"""From how many perturbations, and below how many, lead out of a local optimum."""
_FEWEST_TO_PAIR = 3


class NeighbourhoodSearch(LocalSearch):
    """Pareto local search on a front; on one objective, descent that starts again nearby when it ends."""

    def __init__(
        self, problem: Problem, rng: np.random.Generator, population_best: Callable[[], Floats]
    ) -> None:
        super().__init__(problem, rng, population_best)
        self._pairs: Sequence[Sequence[int]] | None = None
        self._visited: dict[bytes, int] = {}
        """The most changes per block that each base design has had."""
        self._next: Floats | None = None
        self._fruitless_combinations = self._combinations_to_skip = 0

    def attempt(self, incumbents: Incumbents) -> None:
        blocks = self._blocks(incumbents)
        # Early in a run a neighbourhood is kept small, in case the budget is.
        limit = int(np.clip(self.problem.evaluated // (2 * len(blocks)), *_CHANGES_PER_BLOCK))
        base = self._base_on_front(incumbents) if incumbents.trade_off else self._base_for_descent(limit)
        self._visited[base.tobytes()] = limit
        self._search_around(base, blocks, limit, incumbents.trade_off)

    def _blocks(self, incumbents: Incumbents) -> list[list[int]]:
        groups = self.problem.groups
        # Among groups of one size the order is by chance, so that those which overlap all get a turn.
        order = np.argsort([len(group) + self.rng.random() for group in groups])
        known = [groups[index] for index in order]
        if self._pairs is None:
            alone = [block[0] for block in partition(self.space, known) if len(block) == 1]
            if len(alone) < _FEWEST_TO_PAIR:
                self._pairs = []
            elif self.problem.evaluated >= len(alone) ** 2 and incumbents.feasible:
                base = incumbents.points[incumbents.normalised.sum(axis=1).argmin()]
                self._pairs = find_pairs(self.problem, base, alone, self.rng)
        blocks = partition(self.space, [*known, *(self._pairs or [])])
        return [blocks[index] for index in self.rng.permutation(len(blocks))]

    def _base_on_front(self, incumbents: Incumbents) -> Floats:
        ends = incumbents.normalised.argmin(axis=0)[
            self.rng.random(incumbents.normalised.shape[1]) < _END_CHANCE
        ]
        at_gaps = incumbents.neighbours(_BASES_AT_GAPS, self.rng)[0]
        rows = [*ends, *at_gaps, *self.rng.permutation(len(incumbents.points))[:_BASES_AT_RANDOM]]
        for point in incumbents.points[rows]:
            if point.tobytes() not in self._visited:
                return np.asarray(point)
        return np.asarray(perturb(self.space, incumbents.points[rows[-1:]], self.rng)[0])

    def _base_for_descent(self, limit: int) -> Floats:
        best = Incumbents(self.problem).points[-1]
        fresh_start = self.population_best() if self.rng.random() < _RESTART_CHANCE else None
        for point in (best, self._next, fresh_start):
            if point is not None and self._visited.get(point.tobytes(), 0) < limit:
                return point
        kicked = best[None]
        for _ in range(self.rng.integers(*_KICKS)):
            kicked = perturb(self.space, kicked, self.rng)
        return np.asarray(kicked[0])

    def _search_around(self, base: Floats, blocks: list[list[int]], limit: int, trade_off: bool) -> None:
        by_block = [changes(self.space, base, block, limit, self.rng) for block in blocks]
        designs = np.concatenate([[base], *by_block])
        values = outputs(self.problem.evaluate(designs))
        self._combinations_to_skip -= 1
        if len(blocks) > 1 and self._combinations_to_skip < 0 and not np.isnan(values[0]).any():
            # A design's owner is the block that it changes; the base, which comes first, has none.
            owners = np.repeat(np.arange(-1, len(blocks)), [1, *map(len, by_block)])
            combined = self._combine(designs, values, owners, trade_off)
            designs = np.concatenate([designs, combined])
        scores = self.problem.evaluate(designs)
        best = int(best_first(scores)[0])
        self._next = designs[best] if sort_key(scores, best) < sort_key(scores) else None

    def _combine(self, designs: Floats, values: Floats, owners: Indices, trade_off: bool) -> Floats:
        """Evaluate the combinations of changes that should be best if their effects add up."""
        count = self.problem.objective_count
        members = self._trials(_options(values, owners))
        trials = outputs(self.problem.evaluate(_merge(designs, members)))
        scales, errors = best_scales(values, members, trials, count)
        scaled = rescale(values, scales)
        effects = scaled - scaled[0]
        room = (rescale(np.zeros((1, len(scales))), scales) - scaled[0])[0, count:]
        if np.median(errors, axis=0).max() > _EXACT:
            # The sum is only roughly right, and the less so the more changes it has: limit them.
            effects = np.column_stack([effects, owners >= 0])
            room = np.append(room, self.rng.choice([*_CHANGES_IF_INEXACT, len(designs)]))
        options = _options(scaled, owners)
        earned = self.problem.evaluated // _EVALUATIONS_PER_STATE
        states = int(np.clip(earned if trade_off else 0, *_STATES))
        choices, gains = best_combinations([effects[rows] for rows in options], room, states, self.rng)
        members = np.column_stack([rows[column] for rows, column in zip(options, choices.T, strict=True)])

        before = self.problem.front()[1].objectives
        if trade_off:
            rivals = rescale(before, scales[:count]) - scaled[0, :count]
            ahead = non_dominated(np.concatenate([gains, np.nan_to_num(rivals, nan=np.inf)]))
            promising = self.rng.permutation(np.flatnonzero(ahead[: len(gains)]))
            order = promising[: max(len(designs), earned)]
        else:
            most = min(_CANDIDATES, len(designs) // _NEIGHBOURS_PER_CANDIDATE + 1)
            order = np.argsort(gains.sum(axis=1), kind="stable")[:most]
        combined = _merge(designs, members[order])
        self.problem.evaluate(combined)
        # Combining takes far longer than a formula does, so it is tried less often while it finds nothing.
        fruitless = np.array_equal(before, self.problem.front()[1].objectives)
        self._fruitless_combinations = self._fruitless_combinations + 1 if fruitless else 0
        self._combinations_to_skip = self._fruitless_combinations
        return combined

    def _trials(self, options: list[Indices]) -> Indices:
        """A few sets of changes at random, on which to see how their effects combine."""
        blocks = self.rng.random((_TRIALS, len(options))).argsort(axis=1)[:, :_CHANGES_PER_TRIAL]
        moves = [rows[1:] if len(rows) > 1 else rows for rows in options]
        return np.array([[self.rng.choice(moves[block]) for block in row] for row in blocks])


def _options(values: Floats, owners: Indices) -> list[Indices]:
    """The rows that each block may take: row 0, which changes nothing, and its changes that have values."""
    usable = ~np.isnan(values).any(axis=1)
    return [np.flatnonzero((usable & (owners == block)) | (owners < 0)) for block in range(owners[-1] + 1)]


def _merge(designs: Floats, members: Indices) -> Floats:
    """For each row of `members`, the design that makes all their changes to `designs[0]`."""
    merged = np.tile(designs[0], (len(members), 1))
    for rows in members.T:
        merged = np.where(designs[rows] != designs[0], designs[rows], merged)
    return merged
