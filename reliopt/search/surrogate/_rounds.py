"""The course of a surrogate search: a Latin hypercube, and then rounds of learning and choosing.

Each round is chosen while the one before it is still being evaluated, so workers have designs in hand when
one is slow. Nothing here reads the budget or the clock: a longer run begins as a shorter one does.
"""

from __future__ import annotations

import moocore
import numpy as np

from reliopt.extension import Problem, Scores, SearchOver
from reliopt.search._exhaustive import enumerate_space
from reliopt.search._scales import finite, stretch_for
from reliopt.search._space import Floats, Indices, Space
from reliopt.search.surrogate._acquisition import Acquisition
from reliopt.search.surrogate._candidates import Candidates
from reliopt.search.surrogate._failures import Failures, working
from reliopt.search.surrogate._features import encoders
from reliopt.search.surrogate._outputs import Learner, Output
from reliopt.search.surrogate._polish import Polish

_FIRST_DESIGNS = (8, 24)
"""The Latin hypercube has two designs for each variable, within these bounds."""
_ROUND = (4, 16)
_LEAST_ROUND_FOR_ONE = 2
"""With one objective, each step builds on the last; a front has work for several designs at once."""
_DESIGNS_PER_ONE_IN_ROUND = 24
"""Rounds grow with the run, since one design more then teaches less and takes longer to learn from."""
_DESIGNS_PER_ONE_IF_ASKED, _LARGEST_ROUND = 5, 64
_MOST_LEARNT = 320
_BEST_SHARE = 0.75
"""Past that many designs, the processes learn from the best ones and a sample of the rest."""
_FEWEST_GOOD = 5
_DRAWS_PER_DESIGN = 100
_SMOOTH = 1e-3
"""The share of an objective's variance that may be noise, in a model that counts as smooth."""


def run_rounds(problem: Problem, rng: np.random.Generator) -> None:
    """Search until the budget or the space is used up, starting from any designs already evaluated."""
    chooser, space = _Chooser(problem, rng), Space(problem.dimensions)
    first = int(np.clip(2 * np.count_nonzero(space.upper), *_FIRST_DESIGNS))
    start = space.random(max(first - problem.evaluated, 0) + _round_size(problem), rng)
    start = start[problem.unseen(start)]
    known, under_way = np.split(start, [max(first - problem.evaluated, 0)])
    problem.submit(known)
    while True:
        problem.submit(under_way)
        problem.evaluate(known)
        chooser.polish()
        known, under_way = under_way, chooser.choose(under_way, _round_size(problem))
        if not len(under_way):
            # Not even random designs are new, so only a few are left.
            enumerate_space(problem)
            raise SearchOver


def _round_size(problem: Problem) -> int:
    """Half of the designs under way. A study's `population` says how many those are, as soon as is sound."""
    if problem.population:
        sound = np.clip(problem.evaluated // _DESIGNS_PER_ONE_IF_ASKED, _ROUND[0], _LARGEST_ROUND)
        return min(-(-problem.population // 2), int(sound))
    least = _ROUND[0] if problem.objective_count > 1 else _LEAST_ROUND_FOR_ONE
    return int(np.clip(problem.evaluated // _DESIGNS_PER_ONE_IN_ROUND, least, _ROUND[1]))


class _Chooser:
    def __init__(self, problem: Problem, rng: np.random.Generator) -> None:
        self._problem, self._rng, self._space = problem, rng, Space(problem.dimensions)
        self._encoders = encoders(problem.dimensions, problem.groups)
        self._candidates = Candidates(problem, rng)
        count = problem.objective_count
        self._objectives = [Output(self._encoders, is_limit=False, is_traded=count > 1) for _ in range(count)]
        self._limits = [Output(self._encoders, is_limit=True) for _ in range(problem.constraint_count)]
        self._failure = Failures(self._encoders)
        self._polish = Polish(problem)

    def polish(self) -> None:
        """Noise has no gradient to follow."""
        if all(output.noise_share < _SMOOTH for output in self._objectives):
            self._polish.when_due()

    def choose(self, under_way: Floats, count: int) -> Floats:
        """New designs: random ones, if nothing has been learnt that tells one design from another."""
        points, scores = self._problem.history()
        apart = self._polish.without_probes(len(points))
        points, scores = points[apart], scores.take(apart)
        order, good = _best_first(scores)
        rows = order
        if len(order) > _MOST_LEARNT:
            best = int(_BEST_SHARE * _MOST_LEARNT)
            ahead = np.concatenate([self._rng.permutation(order[:good]), order[good:]])
            rows = np.concatenate([ahead[:best], self._rng.permutation(ahead[best:])])[:_MOST_LEARNT]
        acquisition = self._learn(points, scores, rows)
        chosen = points[:0]
        if acquisition is not None:
            if len(under_way):
                acquisition.believe(under_way)
            chosen = self._candidates.choose(acquisition, points[order[:good]], count)
        if len(chosen) < count:
            spread = self._space.random(count, self._rng)
            more = self._space.random(_DRAWS_PER_DESIGN * count, self._rng)
            chosen = np.concatenate([chosen, spread, more])
        return chosen[self._problem.unseen(chosen)][:count]

    def _learn(self, points: Floats, scores: Scores, rows: Indices) -> Acquisition | None:
        features = [encoder.encode(points[rows]) for encoder in self._encoders]
        works = working(scores)

        def learn(output: Output, values: Floats) -> bool:
            return output.learn(features, values[rows], len(points), self._rng)

        values = np.where(works[:, None], scores.objectives, np.nan)
        objectives = [
            (output, stretch_for(column))
            for output, column in zip(self._objectives, values.T, strict=True)
            if learn(output, column)
        ]
        margins = np.where(works[:, None] | (scores.constraints < np.inf), scores.constraints, np.nan)
        limits: list[Learner] = [
            output for output, column in zip(self._limits, margins.T, strict=True) if learn(output, column)
        ]
        if self._failure.learn(features, scores.take(rows), len(points)):
            limits.insert(0, self._failure)
        feasible = (works & (scores.violation == 0))[rows]
        if not limits and not (objectives and feasible.any()):
            return None
        return Acquisition(self._encoders, objectives, limits, feasible, self._rng)


def _best_first(scores: Scores) -> tuple[Indices, int]:
    """Rows by violation and then by Pareto rank, and how many of the first are good enough to start from."""
    feasible = scores.violation == 0
    ranks = np.zeros(len(feasible))
    if feasible.any():
        values = finite(scores.objectives[feasible])
        ranks[feasible] = values[:, 0] > values.min() if values.shape[1] == 1 else moocore.pareto_rank(values)
    on_front = np.count_nonzero(ranks[feasible] == ranks[feasible].min()) if feasible.any() else 0
    return np.lexsort([scores.objectives[:, 0], ranks, scores.violation]), max(int(on_front), _FEWEST_GOOD)
