"""Bounds and contours from the likelihood ratio, with the other parameters at their most likely values."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from reliopt_field._likelihood import LEVEL, SLOPE, Height, Likelihood
from reliopt_field._line import SolvedLine
from reliopt_field._newton import LEAST_SLOPE, climb
from reliopt_field._sample import Floats

# A bound that is not passed within so many doublings of its first guess is infinite.
_MOST_DOUBLINGS = 14
# How far below its neighbour, in log-likelihood, a climb may start; and how often the way is halved for that.
_STEEPEST_START, _MOST_HALVINGS = 20.0, 12
_MOST_PLANES = 100
_TOLERANCE = 1e-8
_RAYS = 72
# A contour that runs on towards a slope of 0 is drawn as far as this.
_FLATTEST_DRAWN = 0.05

Plane = tuple[Floats, float]
"""The points for which weights·point equals a number."""


class Profile:
    """A likelihood that has its maximum at the origin, and how far from there it stays high."""

    def __init__(self, likelihood: Likelihood) -> None:
        self.likelihood = likelihood
        self.top = likelihood.height(likelihood.origin)
        free = likelihood.free
        self.covariance = free @ np.linalg.inv(-free.T @ self.top.hessian @ free) @ free.T

    def bound(self, plane: Callable[[float], Plane], axis: int, guess: float, errors: float) -> float:
        """The q, on the side of `guess`, at which the best point of `plane(q)` is errors²/2 below the top.

        `plane(0)` passes through the origin, and every plane has the weight 1 on `axis`.
        """
        visited = {0.0: self.top}

        def excess(q: float, halvings: int = _MOST_HALVINGS) -> float:
            while q not in visited:
                nearest, *others = sorted(visited, key=lambda other: abs(other - q))
                start = self._start_on(plane(q), axis, visited[nearest].point)
                if others:
                    # The ridge is followed straight on from the two nearest points.
                    share = (q - nearest) / (nearest - others[0])
                    ahead = (1 + share) * visited[nearest].point - share * visited[others[0]].point
                    start = max(start, self._start_on(plane(q), axis, ahead), key=lambda each: each.value)
                if (
                    start.value > visited[nearest].value - _STEEPEST_START
                    or not halvings
                    or len(visited) > _MOST_PLANES
                ):
                    visited[q] = self._best_on(plane(q), axis, start)
                    continue
                # Newton's method crawls from so low a start: go half the way first.
                middle, halvings = (q + nearest) / 2, halvings - 1
                if (half_way := excess(middle, halvings)) > 0 and abs(middle) < abs(q):
                    return half_way
            return self._errors_down(visited[q]) - abs(errors)

        return _first_root(excess, guess) if errors and guess else 0.0

    def contour(self, errors: float) -> Floats:
        """The levels and slopes of a closed curve, on which the likelihood is errors²/2 below the top."""
        angles = np.linspace(0, math.tau, _RAYS, endpoint=False)
        rays = (np.linalg.cholesky(self.covariance[:2, :2]) @ [np.cos(angles), np.sin(angles)]).T
        # Each ray carries the tilts along as the quadratic approximation would.
        rays = rays @ np.linalg.solve(self.covariance[:2, :2], self.covariance[:2])
        points = [self._along(ray, errors)[:2] for ray in rays]
        return np.array([*points, points[0]])

    def _along(self, ray: Floats, errors: float) -> Floats:
        likelihood = self.likelihood
        furthest = (_FLATTEST_DRAWN - 1) / ray[SLOPE] if ray[SLOPE] < 0 else math.inf

        def excess(length: float) -> float:
            start = likelihood.height(likelihood.origin + min(length, furthest) * ray)
            return self._errors_down(climb(likelihood, start, likelihood.free[:, 2:])[0]) - errors

        length = min(_first_root(excess, errors), furthest, 2.0**_MOST_DOUBLINGS)
        return np.asarray(likelihood.origin + length * ray)

    def _errors_down(self, height: Height) -> float:
        """The root of the deviance, which is nearly linear in the distance from the top."""
        return math.sqrt(2 * min(max(self.top.value - height.value, 0.0), 1e6))

    def _start_on(self, plane: Plane, axis: int, near: Floats) -> Height:
        likelihood, (weights, number) = self.likelihood, plane
        gap, along = number - weights @ near, np.eye(likelihood.size)
        # The quadratic approximation gives the best start, unless the plane is far from the top.
        moves = [self.covariance @ weights, along[axis]]
        if weights[SLOPE] and not likelihood.fixed_spread:
            moves.append(along[SLOPE])
        starts = []
        for move in moves:
            starts.append(likelihood.height(near + move * gap / (weights @ move)))
            if starts[-1].value > self.top.value - _STEEPEST_START:
                break
        return max(starts, key=lambda start: start.value)

    def _best_on(self, plane: Plane, axis: int, start: Height) -> Height:
        free = self.likelihood.free[:, self.likelihood.free[axis] == 0]
        return climb(self.likelihood, start, free - np.outer(np.eye(len(free))[axis], plane[0] @ free))[0]


def _first_root(excess: Callable[[float], float], guess: float) -> float:
    """Where a function that is negative at 0 first rises through 0, on the side of `guess`."""
    from scipy.optimize import brentq

    inner, outer = 0.0, guess
    for _ in range(_MOST_DOUBLINGS):
        if excess(outer) >= 0:
            return float(brentq(excess, inner, outer, xtol=_TOLERANCE * abs(guess)))
        inner, outer = outer, 2 * outer
    return math.copysign(math.inf, guess)


@dataclass(frozen=True)
class ProfileLine(SolvedLine):
    """A line with likelihood-ratio bounds. Its profile is laid out around the line itself."""

    profile: Profile = field(kw_only=True)

    def score_bounds(self, scores: Floats, errors: float) -> Floats:
        return np.array([self._score_bound(score, errors) for score in scores.tolist()])

    def _score_bound(self, score: float, errors: float) -> float:
        guess = errors * float(self.error(score))
        return score + self.profile.bound(lambda q: (self._weights(score), score + q), LEVEL, guess, errors)

    def life_bound(self, score: float, errors: float) -> float:
        guess = errors * float(self.error(score))
        return score + self.profile.bound(lambda q: (self._weights(score + q), score), LEVEL, guess, errors)

    def log_slope_bound(self, errors: float) -> float:
        def plane(q: float) -> Plane:
            log_slope = min(max(q, math.log(LEAST_SLOPE)), -math.log(LEAST_SLOPE))
            return self.profile.likelihood.origin, math.exp(log_slope)

        return self.profile.bound(plane, SLOPE, errors * math.sqrt(self.slope_variance), errors)

    def coefficient_bound(self, index: int, errors: float) -> float:
        likelihood, axis = self.profile.likelihood, 2 + index
        along, scale = np.eye(likelihood.size)[axis], float(likelihood.stress_scales[index])

        def plane(change: float) -> Plane:
            if self.family.is_logarithmic:
                return along - likelihood.origin * change * scale / self.spread, 0.0
            return along, change * scale

        guess = errors * self.coefficient_errors[index]
        return self.coefficients[index] + self.profile.bound(plane, axis, guess, errors)

    def _weights(self, score: float) -> Floats:
        """With which a point gives its own score to the time that has `score` on the line."""
        return np.array([1.0, score, *[0.0] * len(self.coefficients)])
