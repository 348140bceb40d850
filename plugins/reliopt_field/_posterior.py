"""The posterior of the parameters, under a prior that is flat in the location, ln(spread) and coefficients.

It is integrated numerically, with no random numbers. The outer variables are ln(slope) and then the tilts,
on a grid that follows their modes; at each node the level is integrated out (`_levels`). Inverting one
conditional distribution after another (Rosenblatt, 1952) turns uniform numbers into points.
"""

from __future__ import annotations

import itertools
import math
from typing import Any

import numpy as np

from reliopt_field._levels import levels_at
from reliopt_field._likelihood import LEVEL, SLOPE, TILTS, Likelihood
from reliopt_field._newton import climb
from reliopt_field._options import MOST_POSTERIOR_STRESSES
from reliopt_field._quadrature import DEPTH, Axis, Distributions
from reliopt_field._sample import Floats, NoFit

# By the number of stresses.
_SLOPE_NODES, _TILT_NODES = (49, 33, 25, 17), (0, 25, 17, 13)
# The density of ln(slope) is probed at distances that grow by this factor, so many at a time.
_PROBE_GROWTH, _PROBES = 1.3, 10
# Beyond this, the width of an interval is lost in the rounding of its scores.
_LARGEST_LOG_SLOPE = 20.0
# Without exact failures, or with late entries alone, the density may level out or rise again towards an
# endless spread. It is cut off there if its logarithm has fallen by so much, and refused otherwise.
_LEAST_DEPTH = 7.0
_LEAST_FALL = 0.1
# In standard errors. An axis is widened until the density at its ends has fallen by `_TILT_DEPTH`.
_TILT_REACH, _TILT_DEPTH, _MOST_WIDENINGS = 8.0, 16.0, 5
_BATCH = 512
_IMPROPER = (
    "these records leave the {} so open that the posterior has no finite total; "
    "give the shape, or use likelihood bounds"
)


class Posterior:
    """For a likelihood that has its maximum at the origin."""

    def __init__(self, likelihood: Likelihood) -> None:
        self.likelihood = likelihood
        self._stresses = likelihood.size - 2
        if self._stresses > MOST_POSTERIOR_STRESSES:
            raise NoFit(f"a posterior takes at most {MOST_POSTERIOR_STRESSES} stresses")
        free = likelihood.free
        covariance = np.linalg.inv(-free.T @ likelihood.height(likelihood.origin).hessian @ free)
        self._slope_error = 0.0 if likelihood.fixed_spread else min(1.0, math.sqrt(covariance[SLOPE, SLOPE]))
        self._axes: list[Axis] = []
        if not likelihood.fixed_spread:
            self._axes.append(Axis(self._slope_reach(-1), self._slope_reach(1), _SLOPE_NODES[self._stresses]))
        self._frames = self._tilt_frames(self._axes[0].nodes if self._axes else np.zeros(1))
        self._marginals = self._tabulate()

    @property
    def outer_count(self) -> int:
        """How many variables there are besides the level."""
        return len(self._axes)

    def points(self, uniforms: Floats) -> Floats:
        """A point for each row of numbers in (0, 1), which give the slope, the tilts and then the level."""
        from scipy.special import ndtri

        scores = ndtri(uniforms)
        points, levels = self.outer_points(scores[:, : self.outer_count])
        points[:, LEVEL] = levels.quantiles(scores[:, self.outer_count])
        return points

    def outer_points(self, scores: Floats) -> tuple[Floats, Distributions]:
        """The slopes and tilts that have these normal scores, and for each the distribution of the level."""
        batches = np.array_split(scores, math.ceil(len(scores) / _BATCH))
        points = self._points(np.concatenate([self._outer_values(batch) for batch in batches]))
        return points, levels_at(self.likelihood, points).distributions()

    def log_slope(self, score: float) -> float:
        """The quantile of ln(slope) that has this normal score."""
        if self.likelihood.fixed_spread:
            return 0.0
        marginal = self._axes[0].distributions(self._marginals[0][None])
        return self._slope_error * float(marginal.quantiles(np.array([score]))[0])

    def _outer_values(self, scores: Floats) -> Floats:
        values = np.empty_like(scores)
        for index, (axis, marginal) in enumerate(zip(self._axes, self._marginals, strict=True)):
            logs = np.broadcast_to(marginal, (len(scores), *marginal.shape))
            for earlier in range(index):
                logs = np.einsum("ri,ri...->r...", self._axes[earlier].weights(values[:, earlier]), logs)
            values[:, index] = axis.distributions(logs).quantiles(scores[:, index])
        return values

    def _points(self, values: Floats) -> Floats:
        """From the outer variables, each in its standard errors."""
        points = np.tile(self.likelihood.origin, (len(values), 1))
        if not self.likelihood.fixed_spread:
            points[:, SLOPE] = np.exp(self._slope_error * values[:, 0])
        if self._stresses:
            weights = (
                np.ones((len(values), 1))
                if self.likelihood.fixed_spread
                else self._axes[0].weights(values[:, 0])
            )
            modes, roots = (np.tensordot(weights, frame, 1) for frame in self._frames)
            points[:, TILTS] = modes + np.einsum("rij,rj->ri", roots, values[:, -self._stresses :])
        return points

    def _log_density(self, points: Floats, roots: Floats) -> Floats:
        """Of the outer variables, where the tilts are counted in the standard errors `roots`."""
        # The prior is flat in location = -level/slope, and in coefficient = tilt/slope for a log-life.
        power = 1 + self._stresses if self.likelihood.family.is_logarithmic else 1
        log_prior = np.log(np.diagonal(roots, axis1=1, axis2=2)).sum(axis=1) - power * np.log(
            points[:, SLOPE]
        )
        densities: Floats = levels_at(self.likelihood, points).integrals() + log_prior
        return densities

    def _tilt_frames(self, slopes: Floats) -> tuple[Floats, Floats]:
        """At each ln(slope), in standard errors: the mode of the tilts, and the root of their covariance."""
        likelihood, count = self.likelihood, self._stresses
        modes, roots = np.zeros((len(slopes), count)), np.zeros((len(slopes), count, count))
        if not count:
            return modes, roots
        points = np.outer(np.exp(self._slope_error * slopes), likelihood.origin)
        points[:, LEVEL] = levels_at(likelihood, points).mode
        free = np.delete(np.eye(likelihood.size), SLOPE, axis=1)
        for index, point in enumerate(points):
            top, _ = climb(likelihood, likelihood.height(point), free)
            try:
                roots[index] = np.linalg.cholesky(np.linalg.inv(-free.T @ top.hessian @ free)[1:, 1:])
            except np.linalg.LinAlgError:
                roots[index] = np.nan
            modes[index] = top.point[TILTS]
        return modes, roots

    def _slope_reach(self, side: int) -> float:
        """How many standard errors from the estimate the density of ln(slope) ends."""
        furthest = _LARGEST_LOG_SLOPE / self._slope_error
        peak = last = -math.inf
        inner = 0.0
        for start in itertools.count(0, _PROBES):
            distances = np.minimum(_PROBE_GROWTH ** np.arange(start, start + _PROBES) * 2 - 2, furthest)
            points = np.outer(np.exp(side * self._slope_error * distances), self.likelihood.origin)
            points[:, TILTS], roots = self._tilt_frames(side * distances)
            for distance, log in zip(
                distances.tolist(), self._log_density(points, roots).tolist(), strict=True
            ):
                if log < peak - DEPTH:
                    return side * float(inner + (distance - inner) * (last - peak + DEPTH) / (last - log))
                is_level = not log < last - _LEAST_FALL * self._slope_error * (distance - inner)
                if is_level and last < peak - _LEAST_DEPTH:
                    return side * inner
                if inner == furthest or math.isnan(log):
                    raise NoFit(_IMPROPER.format("spread"))
                peak, last, inner = max(peak, log), log, distance
        raise AssertionError

    def _tabulate(self) -> list[Floats]:
        """Add the axes of the tilts, and give the log-density of the first variable, the first two, …"""
        slope_axes = self._axes
        reaches = np.full((self._stresses, 2), _TILT_REACH)
        for _ in range(_MOST_WIDENINGS):
            self._axes = slope_axes + [Axis(-low, high, _TILT_NODES[self._stresses]) for low, high in reaches]
            if not self._axes:
                return []
            grid: Any = np.stack(np.meshgrid(*(axis.nodes for axis in self._axes), indexing="ij"), axis=-1)
            values = grid.reshape(-1, len(self._axes))
            roots = np.repeat(self._frames[1], len(values) // len(self._frames[1]), axis=0)
            logs = self._log_density(self._points(values), roots).reshape(grid.shape[:-1])
            if not np.isfinite(logs).all():
                break
            ends = [
                [logs.take(end, axis).max() for end in (0, -1)] for axis in range(len(slope_axes), logs.ndim)
            ]
            is_short = np.reshape(ends, (-1, 2)) > logs.max() - _TILT_DEPTH
            if not is_short.any():
                marginals = [logs]
                for axis in self._axes[:0:-1]:
                    marginals.insert(0, axis.integrate(marginals[0]))
                return marginals
            reaches[is_short] *= 2
        raise NoFit(_IMPROPER.format("effect of a stress" if self._stresses else "spread"))
