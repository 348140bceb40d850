"""What a design is worth evaluating: its expected improvement, times its chance of being feasible.

With one objective this is the constrained expected improvement of Schonlau, Welch and Jones (1998). It is
kept as a logarithm, so that designs with little hope can still be told apart (Ament and others, 2023).
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.special import erfcx, log_ndtr

from reliopt.search._archive import non_dominated
from reliopt.search._scales import HUGE, Stretch
from reliopt.search._space import Floats, Mask
from reliopt.search.surrogate._features import Encoder, Features
from reliopt.search.surrogate._hypervolume import OpenRegion
from reliopt.search.surrogate._outputs import Learner, Output

_NODES, _NODE_WEIGHTS = np.polynomial.hermite_e.hermegauss(9)
_MARGINS = (0.1, 1.0)
"""How many spans beyond the front the hypervolume reaches, drawn anew for each round. A wide margin pushes
the ends of the front outward, and a narrow one fills its middle.
"""
_WORST_TRADE = 1e-3
"""A design that gains less than this for each unit that it loses does not count toward the front's span."""
_BEST_HOPE = -1.0
"""No outcome counts as more than a span better than the front, however wild a warped prediction is."""
_LOG_SHARE = 0.3
"""How much of the axis of a probability is logarithmic, once the front spans this many e-folds of it."""
_LOG_SPAN = (3.0, 6.0)
_CURIOSITY = 1e-3
"""The worth of doubt itself, for the processes may be wrong: it decides where no gain is in sight."""
_LIKELY = np.log(0.3)
"""A design under way is expected to join the front if its chance of being feasible is more than this."""
_ROUNDING = 1e-6
_PRUDENCES = (1.0, 4.0)
"""The power of the chance of being feasible, drawn for each round. The best designs lie on the limits, and
without some prudent rounds most of those tried would be just beyond them.
"""
_FAR_TAIL = 1e4


def log_expected_improvement(gap: Floats, deviation: Floats) -> Floats:
    """ln E[max(gap + deviation × Z, 0)] for a standard normal Z."""
    z = np.maximum(gap / deviation, -_FAR_TAIL)
    behind = -np.abs(z)
    mills = np.sqrt(np.pi / 2) * erfcx(-behind / np.sqrt(2))
    tail = np.log1p(behind * mills) - behind**2 / 2 - np.log(2 * np.pi) / 2
    return np.asarray(np.log(deviation) + np.where(z > 0, np.log(np.exp(tail) + np.abs(z)), tail))


class Acquisition:
    """Rates candidates for one round. Those that are chosen are believed, so that the next ones differ."""

    def __init__(
        self,
        encoders: Sequence[Encoder],
        objectives: Sequence[tuple[Output, Stretch]],
        limits: Sequence[Learner],
        feasible: Mask,
        rng: np.random.Generator,
    ) -> None:
        """`feasible` says which of the designs that the outputs have learnt from are so."""
        self._encoders, self._limits, self._rng = encoders, limits, rng
        self._prudence = rng.choice(_PRUDENCES)
        # Until some design is feasible, that is all that is looked for.
        self._objectives = [output for output, _ in objectives] if feasible.any() else []
        if len(self._objectives) == 1:
            self._best = float(self._objectives[0].smoothed[feasible].min())
        elif self._objectives:
            values = np.column_stack([output.warp.inverse(output.smoothed) for output in self._objectives])
            front = values[feasible][non_dominated(values[feasible])]
            unit = front / np.maximum(np.ptp(front, axis=0), 1 / HUGE)
            proper = front[non_dominated(unit + _WORST_TRADE * unit.sum(axis=1, keepdims=True))]
            self._axes = [
                _Axis(proper[:, column], values[:, column], stretch, is_lone=len(proper) <= len(objectives))
                for column, (_, stretch) in enumerate(objectives)
            ]
            places = [axis.place(column) for axis, column in zip(self._axes, front.T, strict=True)]
            margin = np.exp(rng.uniform(*np.log(_MARGINS)))
            self._region = OpenRegion(np.column_stack(places), np.full(len(objectives), 1 + margin), rng)

    def rate(self, points: Floats, to_beat: float = -np.inf) -> Floats:
        """The logarithm of each design's worth; or, where that is below `to_beat`, any bound that is too."""
        features = self._encode(points)
        worth = self._log_gain(features)
        rows = np.arange(len(points))
        for output in self._limits:
            hopeful = np.flatnonzero(worth[rows] > to_beat)
            if not len(hopeful):
                break
            if len(hopeful) < len(rows):
                rows, features = rows[hopeful], [each.take(hopeful) for each in features]
            worth[rows] += self._prudence * _log_chance(output, features)
        return worth

    def believe(self, points: Floats) -> None:
        """Count on designs that are under way to turn out as predicted."""
        features = self._encode(points)
        likely = sum((_log_chance(output, features) for output in self._limits), np.zeros(len(points)))
        means = [output.predict(features)[0][likely > _LIKELY] for output in self._objectives]
        if len(means) == 1:
            self._best = float(means[0].min(initial=self._best))
        elif means:
            for point in np.column_stack(self._places(means)):
                self._region.remove(point)
        for output in (*self._objectives, *self._limits):
            output.believe(features)

    def _encode(self, points: Floats) -> list[Features]:
        return [encoder.encode(points) for encoder in self._encoders]

    def _places(self, warped: list[Floats]) -> list[Floats]:
        return [
            axis.place(output.warp.inverse(values))
            for axis, output, values in zip(self._axes, self._objectives, warped, strict=True)
        ]

    def _log_gain(self, features: list[Features]) -> Floats:
        predictions = [output.predict(features) for output in self._objectives]
        if not predictions:
            return np.zeros(len(features[0].coordinates))
        if len(predictions) == 1:
            mean, deviation = predictions[0]
            return log_expected_improvement(self._best - mean, deviation)
        outcomes = self._places([mean + _NODES[:, None] * deviation for mean, deviation in predictions])
        gain = self._region.expected_gain(outcomes, _NODE_WEIGHTS / _NODE_WEIGHTS.sum())
        doubt = sum(
            each[1] / output.spread for each, output in zip(predictions, self._objectives, strict=True)
        )
        return np.asarray(np.log(np.maximum(gain, 0) + _CURIOSITY * doubt))


def _log_chance(limit: Learner, features: list[Features]) -> Floats:
    mean, deviation = limit.predict(features)
    return np.asarray(log_ndtr((limit.threshold - mean) / deviation))


class _Axis:
    """An objective from 0 to 1 over the front. Partly logarithmic for a probability that spans decades."""

    def __init__(self, front: Floats, known: Floats, stretch: Stretch, *, is_lone: bool) -> None:
        known = known[~np.isnan(known)]
        # A mass or a risk cannot fall below 0, however far a prediction's tail does.
        self._floor = 0.0 if known.min() >= -_ROUNDING * np.ptp(known) else -np.inf
        self._low = front.min()
        # A front of a design or two says little about its own extent.
        self._span = max(np.ptp(known) if is_lone else np.ptp(front), _ROUNDING * np.ptp(known), 1 / HUGE)
        self._stretch, self._share = stretch, 0.0
        if stretch is not np.positive:
            stretched = stretch(front)
            self._stretched_low, self._stretched_span = stretched.min(), np.ptp(stretched)
            self._share = float(np.interp(self._stretched_span, _LOG_SPAN, (0, _LOG_SHARE)))

    def place(self, values: Floats) -> Floats:
        values = np.maximum(values, self._floor)
        places = (values - self._low) / self._span
        if self._share:
            stretched = (self._stretch(values) - self._stretched_low) / self._stretched_span
            places = (1 - self._share) * places + self._share * stretched
        return np.asarray(np.clip(places, _BEST_HOPE, 1 + _MARGINS[1]))
