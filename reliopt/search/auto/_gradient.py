"""Refining real variables by gradient: for the best design, for its neighbours, and along a front.

Along a front, each descent minimises an achievement scalarising function (Wierzbicki, 1980).
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from reliopt.extension import Problem
from reliopt.search._scales import finite, outputs
from reliopt.search._slsqp import Descent, Measure, descend
from reliopt.search._space import Floats
from reliopt.search.auto._incumbents import Incumbents
from reliopt.search.auto._strategy import LocalSearch

# SLSQP's tolerance for the best design, for a design of a front, and for a first look at a rival.
_FINE, _ON_FRONT, _ROUGH = 1e-9, 1e-6, 1e-4
_WORTH_REFINING = 1e-7
"""The gain in the best design after which it is refined again."""
_ITERATIONS = (4, 100)
_NEIGHBOURS_DRAWN = 300
_NEIGHBOURS_REFINED = 6
_CHANGE_COUNTS = {1: 0.2, 2: 0.45, 3: 0.25, 4: 0.1}
"""The chance that a neighbour differs in so many variables. Two is likeliest: one up and one down."""
_NEARLY_BEST = 10 * _ROUGH
# On a front: how often a descent is at an end, and how often one at an end starts from random values.
_END_CHANCE = 0.3
_RANDOM_END_CHANCE = 0.5
_AUGMENTATION_DECADES = (-5, -2)
"""The weight of the other objectives at an end, as a range of powers of ten."""
# With one objective: how often the neighbours of a known setting come next, and how often a restart from
# a setting already tried keeps the population's real values.
_EXPANSION_CHANCE = 0.7
_REPEAT_CHANCE = 0.2


class GradientSearch(LocalSearch):
    """SLSQP on the real variables, with the others held.

    A change to a whole number often pays only once the real variables have followed it. So with one
    objective, the settings next to the best ones are refined too, the most promising first. A setting
    is the values of all the variables that are not real.
    """

    minimum_share = 0.07

    def __init__(
        self, problem: Problem, rng: np.random.Generator, population_best: Callable[[], Floats]
    ) -> None:
        super().__init__(problem, rng, population_best)
        self._ends_done = 0
        self._last_incumbents: Incumbents | None = None
        self._centre: bytes | None = None
        self._tried: set[bytes] = set()
        self._unexpanded: dict[bytes, Descent] = {}
        self._queue: list[Floats] = []

    def attempt(self, incumbents: Incumbents) -> None:
        if incumbents.trade_off:
            self._push_front(incumbents)
            return

        def measure(objectives: Floats) -> Floats:
            return incumbents.stretched(objectives)[:, :1]

        now = Incumbents(self.problem)
        if self._last_incumbents is None or now.gain_over(self._last_incumbents) > _WORTH_REFINING:
            self._last_incumbents = now
            self._refine_best(now.points[0], measure)
        else:
            self._refine_another(float(measure(now.scores.objectives)[0, 0]), measure)

    def _descend(self, start: Floats, measure: Measure, tolerance: float) -> Descent | None:
        # One descent may not take much more than the run has had so far: the budget may be small.
        real = self.space.real
        iterations = int(np.clip(self.problem.evaluated / (real.sum() + 1), *_ITERATIONS))
        return descend(self.problem, start, real, measure, tolerance=tolerance, iterations=iterations)

    def _push_front(self, incumbents: Incumbents) -> None:
        """Push out one end of the front, or push a design on it forward in every objective at once."""
        count = self.problem.objective_count
        stretched = incumbents.stretched(finite(incumbents.scores.objectives))
        spans = np.ptp(stretched, axis=0)
        spans = np.where(spans > 0, spans, np.abs(stretched[0]) + 1)
        if self._ends_done < count or self.rng.random() < _END_CHANCE:
            objective = self._ends_done % count
            self._ends_done += 1
            start = incumbents.points[incumbents.normalised[:, objective].argmin()]
            if self._ends_done > count and self.rng.random() < _RANDOM_END_CHANCE:
                # The true end may lie in a region that the front has not reached.
                start = np.where(self.space.real, self.rng.random(self.space.width), start)
            # A little weight on the other objectives keeps the end from being needlessly bad in them.
            weights = (np.eye(count)[objective] + 10 ** self.rng.uniform(*_AUGMENTATION_DECADES)) / spans
            self._descend(start, lambda values: incumbents.stretched(values) @ weights[:, None], _ON_FRONT)
        else:
            first, second = (rows[0] for rows in incumbents.neighbours(1, self.rng))
            target = stretched[first] + self.rng.uniform(0, 0.5) * (stretched[second] - stretched[first])
            start = incumbents.points[first]
            self._descend(start, lambda values: (incumbents.stretched(values) - target) / spans, _ON_FRONT)

    def _refine_best(self, best: Floats, measure: Measure) -> None:
        result = self._descend(best, measure, _FINE)
        if result is not None and self._setting(best) != self._centre:
            self._centre = self._setting(best)
            self._queue = []
            self._remember(result)

    def _refine_another(self, best: float, measure: Measure) -> None:
        if not self._queue and self._unexpanded and self.rng.random() < _EXPANSION_CHANCE:
            known = self._unexpanded
            setting = min(known, key=lambda each: (known[each].violation, known[each].value))
            self._queue = self._promising_neighbours(known.pop(setting), measure)
        start = self._queue.pop(0) if self._queue else self._fresh_start()
        self._tried.add(self._setting(start))
        result = self._descend(start, measure, _ROUGH)
        if result is None:
            return
        nearly_best = best < result.value < best + _NEARLY_BEST * result.slope
        if nearly_best or (result.violation > 0 and result.value < best):
            result = self._descend(result.point, measure, _FINE) or result
        self._remember(result)

    def _fresh_start(self) -> Floats:
        population_best = self.population_best()
        if self._setting(population_best) not in self._tried or self.rng.random() < _REPEAT_CHANCE:
            return population_best
        return np.where(self.space.real, self.rng.random(self.space.width), population_best)

    def _setting(self, point: Floats) -> bytes:
        return point[~self.space.real].tobytes()

    def _remember(self, result: Descent) -> None:
        self._tried.add(self._setting(result.point))
        if (self.space.sizes > 1).any():
            self._unexpanded[self._setting(result.point)] = result

    def _promising_neighbours(self, centre: Descent, measure: Measure) -> list[Floats]:
        """Settings a few steps from `centre`, ranked by their value with the constraints priced in."""
        distinct = {self._setting(point): point for point in self._settings_near(centre.point)}
        fresh = [point for setting, point in distinct.items() if setting not in self._tried]
        points = np.array(fresh[: self.problem.evaluated // 2]).reshape(-1, self.space.width)
        objectives, constraints = np.hsplit(
            outputs(self.problem.evaluate(points)), [self.problem.objective_count]
        )
        merit = measure(objectives)[:, 0] + constraints @ centre.prices
        hopeful = np.flatnonzero(~np.isnan(merit) & ~(constraints[:, centre.rigid] > 0).any(axis=1))
        return list(points[hopeful[np.argsort(merit[hopeful], kind="stable")][:_NEIGHBOURS_REFINED]])

    def _settings_near(self, point: Floats) -> Floats:
        """Designs with one to four variables changed by a step, those with the fewest changes first."""
        space, rng = self.space, self.rng
        shape = (_NEIGHBOURS_DRAWN, space.width)
        chances = list(_CHANGE_COUNTS.values())
        counts = np.sort(rng.choice(list(_CHANGE_COUNTS), (_NEIGHBOURS_DRAWN, 1), p=chances), axis=0)
        order = np.where(space.sizes > 1, rng.random(shape), np.inf).argsort(axis=1).argsort(axis=1)
        moved = np.where(
            space.ordered, point + rng.choice([-1, 1], shape), rng.random(shape) * space.sizes // 1
        )
        return space.nearest(np.where((order < counts) & (space.sizes > 1), moved, point))
