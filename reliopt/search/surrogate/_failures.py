"""Learning where designs work: where no model fails on them, or finds that they cannot work.

This is a hidden constraint. Its margin is taken to be a Gaussian process, of which mostly the sign is seen;
a model that says by how much a design misses gives the value. Expectation propagation turns each sign into a
value with a noise of its own (Rasmussen and Williams, 2006, section 3.6).
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.special import erfcx

from reliopt.extension import Scores
from reliopt.search._space import Floats, Mask
from reliopt.search.surrogate._features import Features
from reliopt.search.surrogate._outputs import REFIT_GROWTH, Learner
from reliopt.search.surrogate._process import Likelihood, Process

_SWEEPS = 8
_DAMPING = 0.6
_FIRST_NOISE = 0.1
_LEAST_INFORMATION = 1e-3
_FAR = 8.0
"""In standard deviations: a sign that is more certain or more surprising than this counts as no more."""


def working(scores: Scores) -> Mask:
    """The designs that have values."""
    return np.asarray((scores.objectives < np.inf).all(axis=1) & (scores.violation < np.inf))


class Failures(Learner):
    """Predicts a margin that is below 0 where designs work."""

    def learn(self, features: Sequence[Features], scores: Scores, evaluated: int) -> bool:
        """Learn from some of the `evaluated` designs, and say whether they differ at all."""
        signs = np.where(working(scores), -1.0, 1.0)
        distances = np.log1p(np.where(signs > 0, scores.violation, np.inf))
        measured, seen = np.isfinite(distances), signs.copy()
        if measured.any() and np.ptp(distances[measured]) > 0:
            seen[measured] = distances[measured] / distances[measured].mean()
        else:
            measured[:] = False
        if not np.ptp(seen):
            return False
        if evaluated >= self._next_fit:
            self._next_fit = REFIT_GROWTH * evaluated
            losses = []
            for encoding, encoder in enumerate(self._encoders):
                likelihood = Likelihood(features[encoding], encoder.owners)
                start = likelihood.starts()[-1]
                values = _propagate(likelihood, start, seen, measured)
                values -= values.mean()
                parameters = self._parameters[encoding] = likelihood.fit(start, values / values.std())
                # The values differ from scale to scale, and the noisier ones are not to count against theirs.
                losses.append(
                    likelihood.losses(parameters, values) - np.log1p(likelihood.own_noise).sum() / 2
                )
            self._encoding = int(np.argmin(losses))
        own, owners = features[self._encoding], self._encoders[self._encoding].owners
        likelihood, parameters = Likelihood(own, owners), self._parameters[self._encoding]
        values = _propagate(likelihood, parameters, seen, measured)
        self._process = Process(own, owners, parameters, values, likelihood.own_noise)
        return True


def _propagate(likelihood: Likelihood, parameters: Floats, seen: Floats, measured: Mask) -> Floats:
    """Values that stand for the signs in `seen`, beside those `measured`. The noise goes to `likelihood`."""
    values, precision = seen, np.full(len(seen), 1 / _FIRST_NOISE)
    for _ in range(_SWEEPS):
        likelihood.own_noise = np.where(measured, 0, 1 / precision)
        mean, variance, scale = likelihood.left_out(parameters, values)
        # The moments of that prediction once it is cut off at 0 (equations 3.58 and 3.59).
        deviation = np.sqrt(variance * scale)
        z = np.clip(seen * mean / deviation, -_FAR, _FAR)
        ratio = np.sqrt(2 / np.pi) / erfcx(-z / np.sqrt(2))
        information = np.clip(ratio * (ratio + z), _LEAST_INFORMATION, 1 - _LEAST_INFORMATION)
        old, new = (1 - _DAMPING) * precision, _DAMPING * information / (1 - information) / variance
        precision = old + new
        blended = (old * values + new * (mean + seen * deviation / (ratio + z))) / precision
        values = np.where(measured, seen, blended)
    likelihood.own_noise = np.where(measured, 0, 1 / precision)
    return values
