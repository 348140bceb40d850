"""Gaussian process regression (Rasmussen and Williams, 2006, chapters 2, 4 and 5).

The covariance is M × (1 + c P) + a L + b P + noise. M is a Matérn 5/2 kernel with a length scale for each
variable, L a linear trend, and P a polynomial one. The trends let a sum of simple terms be learnt from few
designs, and followed into corners where there are none; M × P does so for a product of such a sum and a
function of a few variables. The overall variance is profiled out, so all weights are relative to it.
"""

from __future__ import annotations

import numpy as np
from scipy.linalg import blas, lapack
from scipy.optimize import minimize

from reliopt.search._space import Floats, Indices
from reliopt.search.surrogate._features import Features

# The parameters are logarithms: of each length scale, and then of these weights. Each has a normal prior,
# and bounds. The length scales grow with the root of their number (Hvarfner, Hellsten and Nardi, 2024).
_LINEAR, _POLYNOMIAL, _PRODUCT, _NOISE = range(-4, 0)
_WEIGHT_PRIOR = np.array([0.0, -2.0, -9.0, -14.0])
_WEIGHT_SPREAD = np.array([3.0, 4.0, 4.0, 8.0])
_WEIGHT_BOUNDS = np.array([(-8.0, 10.0), (-10.0, 10.0), (-12.0, 5.0), (-22.0, 3.0)])
_LENGTH_SPREAD = 1.5
_LENGTH_BOUNDS = (-4.0, 6.0)
_PROMINENT = {_PRODUCT: -1.0, _NOISE: -5.0}
"""Further starts for a fit: where one of these weights is small, the likelihood has no slope toward more."""
_FIT_OPTIONS = {"maxfun": 40, "ftol": 1e-4}
_JITTER = 1e-13
"""The share of the variance that is added to the diagonal, and more if the factorisation fails."""
_BELIEF_JITTER = 1e-12
_LEAST_VARIANCE = 1e-20


def _prior(owners: Indices) -> tuple[Floats, Floats]:
    count = int(owners.max()) + 1
    centre = np.concatenate([np.full(count, np.log(count) / 2), _WEIGHT_PRIOR])
    return centre, np.concatenate([np.full(count, _LENGTH_SPREAD), _WEIGHT_SPREAD])


def _matern(first: Floats, second: Floats) -> tuple[Floats, Floats, Floats]:
    """The correlation of each pair of scaled rows; and their distance r, and exp(-r)."""
    squared = first @ (-2 * second.T)
    squared += np.einsum("ij,ij->i", first, first)[:, None]
    squared += np.einsum("ij,ij->i", second, second)
    distance = np.sqrt(np.maximum(squared, 0, out=squared))
    decay = np.exp(-distance)
    squared /= 3
    squared += distance
    squared += 1
    squared *= decay
    return squared, distance, decay


def _factor(covariance: Floats, noise: float | Floats) -> Floats:
    """The lower Cholesky factor, once noise is added to the diagonal."""
    diagonal = covariance.diagonal().copy()
    jitter = _JITTER * diagonal.max()
    while True:
        np.fill_diagonal(covariance, diagonal + noise + jitter)
        factor, failed = lapack.dpotrf(covariance, lower=True)
        if not failed:
            return np.asarray(factor)
        jitter *= 100


class Likelihood:
    """How well parameters explain standardised targets at some designs. A loss is minus a log posterior."""

    def __init__(self, features: Features, owners: Indices) -> None:
        self._coordinates, self._owners = features.coordinates, owners
        self._linear = features.coordinates @ features.coordinates.T + 1
        self._polynomial = features.polynomial @ features.polynomial.T
        self._centre, self._spread = _prior(owners)
        self.own_noise: float | Floats = 0.0
        """What each design adds to the noise that all share."""

    def starts(self) -> list[Floats]:
        """The centre of the prior, then that with a prominent product, and last that with noise."""
        starts = np.tile(self._centre, (1 + len(_PROMINENT), 1))
        starts[range(1, len(starts)), list(_PROMINENT)] = list(_PROMINENT.values())
        return list(starts)

    def losses(self, parameters: Floats, targets: Floats) -> Floats:
        """The loss for each column of `targets`."""
        whitener = self._decompose(parameters)[0]
        return self._loss(parameters, whitener, whitener @ targets)

    def left_out(self, parameters: Floats, target: Floats) -> tuple[Floats, Floats, float]:
        """Each design's mean and relative variance given only the others, and the overall variance."""
        whitener = self._decompose(parameters)[0]
        white, precision = whitener @ (target - target.mean()), (whitener**2).sum(axis=0)
        variance = np.maximum(1 / precision - self.own_noise, np.exp(parameters[_NOISE]))
        return target - whitener.T @ white / precision, variance, (white**2).mean() + _LEAST_VARIANCE

    def fit(self, start: Floats, target: Floats) -> Floats:
        lengths = self._centre[:_LINEAR, None] + _LENGTH_BOUNDS
        bounds = np.concatenate([lengths, _WEIGHT_BOUNDS])
        found = minimize(
            self.loss_and_slope, start, (target,), "L-BFGS-B", jac=True, bounds=bounds, options=_FIT_OPTIONS
        )
        return np.asarray(found.x)

    def loss_and_slope(self, parameters: Floats, target: Floats) -> tuple[float, Floats]:
        """The slope is equation 5.9 of Rasmussen and Williams."""
        whitener, scaled, (correlation, distance, decay), height = self._decompose(parameters)
        white = whitener @ target
        weights = whitener.T @ white
        variance = white @ white / len(target) + _LEAST_VARIANCE
        by_entry = (whitener.T @ whitener - np.outer(weights, weights / variance)) / 2
        by_distance = by_entry * (1 + distance) * decay * height
        by_coordinate = by_distance.sum(axis=1) @ scaled**2 - (scaled * (by_distance @ scaled)).sum(axis=0)
        terms = (self._linear, self._polynomial, correlation * self._polynomial)
        by_weight = [*(np.vdot(by_entry, term) for term in terms), by_entry.trace()]
        slope = np.concatenate(
            [np.bincount(self._owners, 2 / 3 * by_coordinate), by_weight * np.exp(parameters[_LINEAR:])]
        )
        loss = float(self._loss(parameters, whitener, white))
        return loss, slope + (parameters - self._centre) / self._spread**2

    def _decompose(self, parameters: Floats) -> tuple[Floats, Floats, tuple[Floats, Floats, Floats], Floats]:
        sizes = np.exp(parameters)
        scaled = self._coordinates * (np.sqrt(5) / sizes[self._owners])
        matern, height = _matern(scaled, scaled), 1 + sizes[_PRODUCT] * self._polynomial
        covariance = (
            matern[0] * height + sizes[_LINEAR] * self._linear + sizes[_POLYNOMIAL] * self._polynomial
        )
        factor = _factor(covariance + 1, sizes[_NOISE] + self.own_noise)
        return lapack.dtrtri(factor, lower=True, overwrite_c=True)[0], scaled, matern, height

    def _loss(self, parameters: Floats, whitener: Floats, white: Floats) -> Floats:
        variance = (white**2).mean(axis=0) + _LEAST_VARIANCE
        prior = (((parameters - self._centre) / self._spread) ** 2).sum() / 2
        return np.asarray(len(white) / 2 * np.log(variance) - np.log(whitener.diagonal()).sum() + prior)


class Process:
    """The posterior, given parameters and the target's values at some designs."""

    def __init__(
        self,
        features: Features,
        owners: Indices,
        parameters: Floats,
        target: Floats,
        own_noise: float | Floats = 0.0,
    ) -> None:
        sizes = np.exp(parameters)
        self._stretch = np.sqrt(5) / sizes[owners]
        self._linear, self._polynomial, self._product, self._noise = sizes[_LINEAR:]
        self._offset, self._unit = target.mean(), target.std() or 1.0
        self._known = features
        self._factor = _factor(self._covariance(features, features), self._noise + own_noise)
        self._white = blas.dtrsv(self._factor, (target - self._offset) / self._unit, lower=True)
        self._variance = (self._white**2).mean() + _LEAST_VARIANCE
        self.noise_share = float(self._noise * self._variance)
        """Of the variance of the known values."""
        weights = blas.dtrsv(self._factor, self._white, lower=True, trans=True)
        self.smoothed = target - self._noise * self._unit * weights
        """The mean at the known designs: their values without the noise."""

    def predict(self, features: Features) -> tuple[Floats, Floats]:
        """The mean and the standard deviation at each design, without noise."""
        explained, prior = self._explain(features)
        left = np.maximum(prior - np.einsum("ij,ij->j", explained, explained), _JITTER * prior)
        mean = self._offset + self._unit * (self._white @ explained)
        return mean, self._unit * np.sqrt(left * self._variance)

    def believe(self, features: Features) -> None:
        """Take the predictions at these designs as true, which leaves the mean and lowers the variance.

        This is the kriging believer of Ginsbourger, Le Riche and Carraro (2010).
        """
        explained, prior = self._explain(features)
        left = self._covariance(features, features) - explained.T @ explained
        np.fill_diagonal(left, np.maximum(left.diagonal(), _JITTER * prior))
        known = len(self._white)
        factor = np.zeros((known + len(left),) * 2, order="F")
        factor[:known, :known], factor[known:, :known] = self._factor, explained.T
        factor[known:, known:] = _factor(left, self._noise + _BELIEF_JITTER * prior.max())
        self._factor, self._white = factor, np.append(self._white, np.zeros(len(left)))
        self._known = self._known.join(features)

    def _covariance(self, first: Features, second: Features) -> Floats:
        covariance = _matern(first.coordinates * self._stretch, second.coordinates * self._stretch)[0]
        polynomial = first.polynomial @ second.polynomial.T
        polynomial *= self._product * covariance + self._polynomial
        covariance += polynomial
        covariance += self._linear * first.coordinates @ second.coordinates.T
        covariance += 1 + self._linear
        return covariance

    def _explain(self, features: Features) -> tuple[Floats, Floats]:
        """A column for each design, of its whitened covariance with those known; and its prior variance."""
        across = self._covariance(features, self._known).T
        linear, polynomial = (np.einsum("ij,ij->i", each, each) for each in features)
        prior = 2 + self._linear * (1 + linear) + (self._product + self._polynomial) * polynomial
        return blas.dtrsm(1.0, self._factor, across, lower=True, overwrite_b=True), prior
