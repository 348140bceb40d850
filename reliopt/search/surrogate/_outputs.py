"""Learning one objective or constraint: which scales explain its values best, and its Gaussian process."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from reliopt.search._space import Floats, Indices
from reliopt.search.surrogate._features import Encoder, Features
from reliopt.search.surrogate._process import Likelihood, Process
from reliopt.search.surrogate._warps import warps_for

REFIT_GROWTH = 1.3
"""Scales and parameters are chosen again whenever the designs have grown by this factor."""
_LARGEST = 1e100
_MOST_FITTED = 200
"""They are chosen on a sample of so many designs at most, since the time goes with the cube."""
_RIVAL_WITHIN = 30.0
"""A scale of the inputs whose loss is this much more than the best one's is not worth a fit."""


class Learner:
    """A Gaussian process on one of several scales of the inputs. Its methods take features on them all."""

    threshold = 0.0
    """For a constraint: the prediction at or below which it is met."""
    _process: Process

    def __init__(self, encoders: Sequence[Encoder]) -> None:
        self._encoders = encoders
        self._parameters: dict[int, Floats] = {}
        self._encoding, self._next_fit = 0, 0.0

    def predict(self, features: Sequence[Features]) -> tuple[Floats, Floats]:
        """The mean and the standard deviation."""
        return self._process.predict(features[self._encoding])

    def believe(self, features: Sequence[Features]) -> None:
        self._process.believe(features[self._encoding])


class Output(Learner):
    """An objective or a constraint. Its predictions are on the scale of its `warp`."""

    def __init__(self, encoders: Sequence[Encoder], *, is_limit: bool, is_traded: bool = False) -> None:
        """An objective `is_traded` if there are others."""
        super().__init__(encoders)
        self._is_limit, self._is_traded = is_limit, is_traded
        self._warp_name = "none"
        self.noise_share = 0.0

    def learn(
        self, features: Sequence[Features], values: Floats, evaluated: int, rng: np.random.Generator
    ) -> bool:
        """Learn from some of the `evaluated` designs, and say whether they differ at all. NaN is no value."""
        finite = values[np.isfinite(values)].clip(-_LARGEST, _LARGEST)
        if not len(finite) or np.ptp(finite) < 1 / _LARGEST:
            return False
        rows = np.flatnonzero(~np.isnan(values))
        known = values[rows].clip(finite.min(), finite.max())
        limit = None
        if self._is_limit:
            # An equality is met at 0 and never below, where a prediction would be right only half the time.
            limit = known[known > 0].min() / 2 if known.min() == 0 else 0.0
        warps = warps_for(known, limit, one_best=not self._is_traded)
        warped = {name: warp.forward(known) for name, warp in warps.items()}
        warped = {name: each for name, each in warped.items() if 0 < each.std() < np.inf}
        size = evaluated * len(rows) / len(values)
        if size >= self._next_fit or self._warp_name not in warped:
            self._next_fit = REFIT_GROWTH * size
            sample = np.sort(rng.permutation(len(rows))[:_MOST_FITTED])
            slopes = {name: warps[name].log_slope(known[sample]).sum() for name in warped}
            self._fit(features, rows[sample], {name: each[sample] for name, each in warped.items()}, slopes)

        self.warp, self.spread = warps[self._warp_name], float(warped[self._warp_name].std())
        if limit is not None:
            self.threshold = float(self.warp.forward(np.array(limit)))
        own, owners = features[self._encoding], self._encoders[self._encoding].owners
        parameters = self._parameters[self._encoding]
        self._process = Process(own.take(rows), owners, parameters, warped[self._warp_name])
        self.noise_share = self._process.noise_share
        self.smoothed = np.full(len(values), np.nan)
        """The values without their noise, on the scale of the predictions."""
        self.smoothed[rows] = self._process.smoothed
        return True

    def _fit(
        self, features: Sequence[Features], rows: Indices, warped: dict[str, Floats], slopes: dict[str, float]
    ) -> None:
        """Choose the scale of the inputs, the warp and the parameters with the most posterior probability."""
        targets = np.column_stack(list(warped.values()))
        spreads = np.where(targets.std(axis=0) > 0, targets.std(axis=0), 1.0)
        targets = (targets - targets.mean(axis=0)) / spreads
        jacobians = len(rows) * np.log(spreads) - list(slopes.values())

        def best_warp(likelihood: Likelihood, parameters: Floats) -> tuple[float, int]:
            losses = likelihood.losses(parameters, targets) + jacobians
            return float(losses.min()), int(losses.argmin())

        trials = []
        for encoding, encoder in enumerate(self._encoders):
            likelihood = Likelihood(features[encoding].take(rows), encoder.owners)
            starts = [*likelihood.starts(), *self._parameters.values()]
            starts = [start for start in starts if len(start) == len(starts[0])]
            tried = [(*best_warp(likelihood, start), start) for start in starts]
            trials.append((*min(tried, key=lambda each: each[0]), encoding, likelihood))
        fitted = []
        least = min(trial[0] for trial in trials)
        for loss, warp, start, encoding, likelihood in trials:
            if loss <= least + _RIVAL_WITHIN:
                self._parameters[encoding] = likelihood.fit(start, targets[:, warp])
                fitted.append((*best_warp(likelihood, self._parameters[encoding]), encoding))
        _, warp, self._encoding = min(fitted)
        self._warp_name = list(warped)[warp]
