"""Refining real variables by gradient: for the best design, for its neighbours, and along a front."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from reliopt.extension import Problem
from reliopt.search._additive import outputs
from reliopt.search._leaders import Leaders
from reliopt.search._scales import finite
from reliopt.search._slsqp import Descent, Measure, descend
from reliopt.search._space import Floats
from reliopt.search._tactic import LocalSearch

# SLSQP's tolerance for the best design, for a design of a front, and for a first look at a rival.
_FINE, _ON_FRONT, _ROUGH = 1e-9, 1e-6, 1e-4
_WORTH_POLISHING = 1e-7
_ITERATIONS = (4, 100)
_NEIGHBOURS_DRAWN = 300
_NEIGHBOURS_POLISHED = 6


class Polish(LocalSearch):
    """SLSQP on the real variables, with the others held.

    A change to a whole number often pays only once the real variables have followed it. So with one
    objective, the settings next to the best ones are polished too, the most promising first. A setting
    is the values of all the variables that are not real.
    """

    least_weight = 0.07

    def __init__(self, problem: Problem, rng: np.random.Generator, champion: Callable[[], Floats]) -> None:
        super().__init__(problem, rng, champion)
        self._ends_done = 0
        self._last_leaders: Leaders | None = None
        self._centre: bytes | None = None
        self._tried: set[bytes] = set()
        self._unexpanded: dict[bytes, Descent] = {}
        self._waiting: list[Floats] = []

    def attempt(self, leaders: Leaders) -> None:
        if leaders.trade_off:
            self._push_front(leaders)
            return

        def measure(objectives: Floats) -> Floats:
            return leaders.stretched(objectives)[:, :1]

        now = Leaders(self.problem)
        if self._last_leaders is None or now.gain_over(self._last_leaders) > _WORTH_POLISHING:
            self._last_leaders = now
            self._polish_best(now.points[0], measure)
        else:
            self._polish_another(float(measure(now.scores.objectives)[0, 0]), measure)

    def _descend(self, start: Floats, measure: Measure, tolerance: float) -> Descent | None:
        # One descent may not take much more than the run has had so far: the budget may be small.
        real = self.space.real
        iterations = int(np.clip(self.problem.evaluated / (real.sum() + 1), *_ITERATIONS))
        return descend(self.problem, start, real, measure, tolerance=tolerance, iterations=iterations)

    def _push_front(self, leaders: Leaders) -> None:
        """Push out one end of the front, or push a design on it forward in every objective at once."""
        count = self.problem.objective_count
        stretched = leaders.stretched(finite(leaders.scores.objectives))
        spans = np.ptp(stretched, axis=0)
        spans = np.where(spans > 0, spans, np.abs(stretched[0]) + 1)
        if self._ends_done < count or self.rng.random() < 0.3:
            objective = self._ends_done % count
            self._ends_done += 1
            start = leaders.points[leaders.places[:, objective].argmin()]
            if self._ends_done > count and self.rng.random() < 0.5:
                # The true end may lie in a region that the front has not reached.
                start = np.where(self.space.real, self.rng.random(self.space.width), start)
            # A little weight on the other objectives keeps the end from being needlessly bad in them.
            weights = (np.eye(count)[objective] + 10 ** self.rng.uniform(-5, -2)) / spans
            self._descend(start, lambda values: leaders.stretched(values) @ weights[:, None], _ON_FRONT)
        else:
            first, second = (rows[0] for rows in leaders.neighbours(1, self.rng))
            target = stretched[first] + self.rng.uniform(0, 0.5) * (stretched[second] - stretched[first])
            start = leaders.points[first]
            self._descend(start, lambda values: (leaders.stretched(values) - target) / spans, _ON_FRONT)

    def _polish_best(self, best: Floats, measure: Measure) -> None:
        result = self._descend(best, measure, _FINE)
        if result is not None and self._setting(best) != self._centre:
            self._centre = self._setting(best)
            self._waiting = []
            self._remember(result)

    def _polish_another(self, best: float, measure: Measure) -> None:
        if not self._waiting and self._unexpanded and self.rng.random() < 0.7:
            known = self._unexpanded
            setting = min(known, key=lambda each: (known[each].violation, known[each].value))
            self._waiting = self._promising_neighbours(known.pop(setting), measure)
        start = self._waiting.pop(0) if self._waiting else self._fresh_start()
        self._tried.add(self._setting(start))
        result = self._descend(start, measure, _ROUGH)
        if result is None:
            return
        nearly_best = best < result.value < best + 10 * _ROUGH * result.slope
        if nearly_best or (result.violation > 0 and result.value < best):
            result = self._descend(result.point, measure, _FINE) or result
        self._remember(result)

    def _fresh_start(self) -> Floats:
        champion = self.champion()
        if self._setting(champion) not in self._tried or self.rng.random() < 0.2:
            return champion
        return np.where(self.space.real, self.rng.random(self.space.width), champion)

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
        return list(points[hopeful[np.argsort(merit[hopeful], kind="stable")][:_NEIGHBOURS_POLISHED]])

    def _settings_near(self, point: Floats) -> Floats:
        """Designs with one to four variables changed by a step, those with the fewest changes first."""
        space, rng = self.space, self.rng
        shape = (_NEIGHBOURS_DRAWN, space.width)
        counts = np.sort(rng.choice([1, 2, 3, 4], (_NEIGHBOURS_DRAWN, 1), p=[0.2, 0.45, 0.25, 0.1]), axis=0)
        order = np.where(space.sizes > 1, rng.random(shape), np.inf).argsort(axis=1).argsort(axis=1)
        moved = np.where(
            space.ordered, point + rng.choice([-1, 1], shape), rng.random(shape) * space.sizes // 1
        )
        return space.nearest(np.where((order < counts) & (space.sizes > 1), moved, point))
