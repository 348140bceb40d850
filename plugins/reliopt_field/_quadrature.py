"""Smooth distributions of one variable, from their log-density at a few nodes: for the posterior.

Nodes are evenly spaced in w, where the variable is `WARP`·sinh(w) standard errors from its mode: close in
the middle, and wide apart in a long tail. A distribution is kept as the normal score of its cumulative
probability at finer nodes. That is nearly a straight line, so it interpolates well far into both tails.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import numpy as np

from reliopt_field._sample import Floats

WARP = 3.0
DEPTH = 25.0
"""A density is followed until its logarithm has fallen by this much."""
_FINE = 193
_LEAST_CHANCE = 1e-16
_LEAST_LOG = -600.0


def warped(errors: Any) -> Any:
    return np.arcsinh(errors / WARP)


def unwarped(w: Any) -> Any:
    return WARP * np.sinh(w)


def log_sum(logs: Floats) -> Floats:
    """ln Σ exp, along the last axis."""
    top = logs.max(axis=-1)
    total: Floats = top + np.log(np.exp(logs - top[..., None]).sum(axis=-1))
    return total


def cardinal_splines(nodes: Floats) -> Any:
    """A function that gives, for each x, the weight of each node in the cubic spline's value there."""
    from scipy.interpolate import CubicSpline

    return CubicSpline(nodes, np.eye(len(nodes)))


@cache
def refinement(count: int) -> Floats:
    """The matrix that takes values at `count` evenly spaced nodes to those at the fine nodes."""
    weights: Floats = cardinal_splines(np.linspace(0, 1, count))(np.linspace(0, 1, _FINE)).T
    return weights


@dataclass(frozen=True, eq=False)
class Distributions:
    """Many distributions, a row each, of `centre` + `error`·unwarped(w) for w from `first` to `last`."""

    centre: Floats
    error: Floats
    first: Floats
    last: Floats
    scores: Floats

    @classmethod
    def of(cls, centre: Any, error: Any, first: Any, last: Any, logs: Floats) -> Distributions:
        """From the log-density in w at the fine nodes, which is taken as straight between them."""
        from scipy.special import exprel, ndtri

        logs = np.maximum(logs - logs.max(axis=1, keepdims=True), _LEAST_LOG)
        masses = np.exp(logs[:, :-1]) * exprel(np.diff(logs))
        masses /= masses.sum(axis=1, keepdims=True)
        below, above = np.zeros_like(logs), np.zeros_like(logs)
        below[:, 1:], above[:, :-1] = masses.cumsum(axis=1), masses[:, ::-1].cumsum(axis=1)[:, ::-1]
        scores = np.copysign(ndtri(np.maximum(np.minimum(below, above), _LEAST_CHANCE)), below - above)
        centre, error, first, last = (
            np.broadcast_to(each, len(logs)) for each in (centre, error, first, last)
        )
        return cls(centre, error, first, last, scores)

    def quantiles(self, scores: Floats) -> Floats:
        """Of each distribution, the quantile that has its normal score."""
        rows = np.arange(len(self.scores))
        cells = np.clip((self.scores < scores[:, None]).sum(axis=1) - 1, 0, _FINE - 2)
        left, right = self.scores[rows, cells], self.scores[rows, cells + 1]
        shares = np.clip((scores - left) / np.maximum(right - left, 1e-300), 0, 1)
        w = self.first + (self.last - self.first) * (cells + shares) / (_FINE - 1)
        values: Floats = self.centre + self.error * unwarped(w)
        return values

    def scores_at(self, values: Floats) -> Floats:
        """The normal scores of `values`, whose last axis runs over the distributions."""
        w = warped((values - self.centre) / self.error)
        places = np.clip((w - self.first) / (self.last - self.first), 0, 1) * (_FINE - 1)
        cells = np.minimum(places.astype(np.intp), _FINE - 2)
        flat = cells + _FINE * np.arange(len(self.scores))
        left, right = self.scores.take(flat), self.scores.take(flat + 1)
        scores: Floats = left + (places - cells) * (right - left)
        return scores


@dataclass(frozen=True)
class Axis:
    """The nodes of a variable that is counted in standard errors, from `low` to `high`."""

    low: float
    high: float
    count: int

    @cached_property
    def nodes(self) -> Floats:
        nodes: Floats = unwarped(self._w(self.count))
        return nodes

    @cached_property
    def weights(self) -> Any:
        """For some values, the weight of each node in interpolating there."""
        return cardinal_splines(self.nodes)

    def integrate(self, logs: Floats) -> Floats:
        """The logarithm of the integral along the last axis, less a constant."""
        return log_sum(logs + np.log(np.cosh(self._w(self.count))))

    def distributions(self, logs: Floats) -> Distributions:
        """From rows of log-densities at the nodes."""
        w = self._w(_FINE)
        return Distributions.of(
            0.0, 1.0, w[0], w[-1], logs @ self.weights(unwarped(w)).T + np.log(np.cosh(w))
        )

    def _w(self, count: int) -> Floats:
        w: Floats = np.linspace(warped(self.low), warped(self.high), count)
        return w
