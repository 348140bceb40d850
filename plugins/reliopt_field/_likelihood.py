"""The log-likelihood of any records, with its derivatives: for the estimate, the profile and the posterior.

A `Likelihood` is laid out around some parameters, under which each record has a score u. A point is
(level, slope, tilt for each stress), and gives that record the score

    level + slope·u - tilts·stresses

so (0, 1, 0, …) stands for those parameters themselves. In these coordinates the log-likelihood is concave
(Pratt, 1981), unless there are late entries, or stresses on a normal life, whose time they multiply.
"""

from __future__ import annotations

import copy
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple

import numpy as np

from reliopt_field._families import Family, Scores, Slopes
from reliopt_field._sample import Floats, Sample

LEVEL, SLOPE, TILTS = 0, 1, slice(2, None)
BLOCK = 8192
"""So many numbers stay in the processor's cache."""
# Late entries give back the hazard before them. Of more than this, the difference is mostly rounding.
_MOST_CANCELLED = 1e11
_POOLED_ABOVE = 1000
# In scores. Pooling then changes the curvature by about one part in ten thousand.
_POOL_WIDTH = 1 / 32


@dataclass(frozen=True, eq=False)
class Parameters:
    """A life at one condition, and how ln(life) changes with each stress."""

    family: Family
    location: float
    spread: float
    coefficients: Floats
    condition: Floats
    information: Floats | None = None
    """Minus the Hessian of a likelihood around them, if the estimator has it and it is dear to work out."""

    def at(self, condition: Floats) -> Parameters:
        if not len(condition):
            return self
        shift = float((condition - self.condition) @ self.coefficients)
        if self.family.is_logarithmic:
            return replace(self, location=self.location + shift, condition=condition, information=None)
        with np.errstate(over="ignore"):
            factor = float(np.exp(shift))
        return replace(
            self,
            location=self.location * factor,
            spread=self.spread * factor,
            condition=condition,
            information=None,
        )


class Height(NamedTuple):
    """The log-likelihood at a point, less a constant, and its first two derivatives."""

    point: Floats
    value: float
    gradient: Floats
    hessian: Floats


@dataclass(frozen=True, eq=False)
class Terms:
    """Records that add the same kind of term. A late entry is a survival with a negative count."""

    kind: Literal["density", "survival", "failed by", "between"]
    ends: Floats
    """One row of scores, or for intervals two."""
    counts: Floats
    stresses: Floats
    """A row for each stress."""

    def blocks(self) -> Iterator[Terms]:
        for start in range(0, len(self.counts), BLOCK):
            rows = slice(start, start + BLOCK)
            yield Terms(self.kind, self.ends[:, rows], self.counts[rows], self.stresses[:, rows])

    def logs(self, scores: Scores, ends: list[Floats]) -> Any:
        """What each unit adds to the log-likelihood, when the records have the scores `ends`."""
        if self.kind == "density":
            return scores.log_density(*ends)
        if self.kind == "survival":
            return scores.log_survival(*ends)
        return scores.log_failed(*ends) if self.kind == "failed by" else scores.log_between(*ends)

    def with_slopes(self, scores: Scores, ends: list[Floats]) -> tuple[Any, list[Slopes]]:
        """`logs`, and for each end the first and second derivative of the term.

        Where the term is the logarithm of a chance, they are the chance's own, divided by the chance.
        """
        if self.kind == "between":
            logs, *slopes = scores.between(*ends)
            return logs, slopes
        logs = self.logs(scores, ends)
        if self.kind == "failed by":
            return logs, [scores.over_chance(ends[0], logs)]
        return logs, [
            (scores.log_density_slopes if self.kind == "density" else scores.log_survival_slopes)(*ends)
        ]

    @property
    def is_chance(self) -> bool:
        return self.kind in ("failed by", "between")

    def pooled(self) -> Terms:
        """With records at the same stresses and nearly the same scores as one, at their mean."""
        if len(self.counts) <= _POOLED_ABOVE:
            return self
        cells = np.zeros(len(self.counts), dtype=np.intp)
        for key in (*np.floor(self.ends / _POOL_WIDTH), *self.stresses):
            values, codes = np.unique(key, return_inverse=True)
            _, first, cells = np.unique(cells * len(values) + codes, return_index=True, return_inverse=True)
        counts = np.bincount(cells, self.counts).astype(float)
        ends = np.array([np.bincount(cells, self.counts * end) / counts for end in self.ends])
        return Terms(self.kind, ends, counts, self.stresses[:, first])


class Likelihood:
    """The log-likelihood of a sample, as a function of a point."""

    def __init__(self, sample: Sample, around: Parameters, *, fixed_spread: bool) -> None:
        self.around, self.family, self.fixed_spread = around, around.family, fixed_spread
        self.failures = sample.failures
        self.size = 2 + sample.stress_count
        self.origin = np.eye(self.size)[SLOPE]
        self.free = np.delete(np.eye(self.size), [SLOPE] if fixed_spread else [], axis=1)
        """The directions in which a point may move, as columns."""
        self.stress_scales = sample.failed.stresses.std(axis=0) if sample.stress_count else np.empty(0)
        self.exact_failures = sample.exact.units
        # Minus the score of time 0, about which a stress stretches a normal life.
        self._zero = around.location / around.spread
        self.terms: list[Terms] = []
        kinds: tuple[Any, ...] = "density", "survival", "failed by", "between", "survival"
        moved = sample.moved(around.coefficients, around.condition)
        for kind, sign, ages, at_condition in zip(
            kinds, (1, 1, 1, 1, -1), sample.kinds, moved.kinds, strict=True
        ):
            if len(ages):
                times = (
                    [at_condition.lower, at_condition.times] if kind == "between" else [at_condition.times]
                )
                ends = np.array(times)
                if self.family.is_logarithmic:
                    np.log(ends, out=ends)
                ends -= around.location
                ends /= around.spread
                self.terms.append(
                    Terms(
                        kind, ends, ages.counts if sign > 0 else -ages.counts, self.distances(ages.stresses).T
                    )
                )
        self.linear = np.zeros(self.size)
        """The part of the log-likelihood that is linear in the point."""
        if not self.family.is_logarithmic:
            self.linear[TILTS] = -sample.exact.counts @ self.distances(sample.exact.stresses)

    def distances(self, stresses: Floats) -> Floats:
        """Stresses as the tilts see them."""
        return (stresses - self.around.condition) / self.stress_scales

    def parameters(self, point: Floats) -> Parameters:
        around, spread = self.around, self.around.spread / float(point[SLOPE])
        coefficients = around.coefficients + self.coefficient_changes(point)
        return replace(
            around,
            location=around.location - float(point[LEVEL]) * spread,
            spread=spread,
            coefficients=coefficients,
        )

    def information(self, top: Height) -> Floats:
        """Minus the Hessian at a summit, for a likelihood that is laid out around that summit."""
        change = np.eye(self.size)
        moved = slice(None) if self.family.is_logarithmic else slice(2)
        change[moved, SLOPE] = top.point[moved]
        return -change.T @ top.hessian @ change

    def coefficient_changes(self, points: Floats) -> Floats:
        changes = points[..., TILTS] / self.stress_scales
        return changes * self.around.spread / points[..., [SLOPE]] if self.family.is_logarithmic else changes

    def offsets(self, points: Floats, ends: Floats, stresses: Floats) -> Floats:
        """The scores less the level: a row for each of `points`, or one row for one point."""
        slopes = points[..., [SLOPE]]
        if self.size == 2:
            return slopes * ends
        pull = points[..., TILTS] @ stresses
        if self.family.is_logarithmic:
            return slopes * ends - pull
        return slopes * ((ends + self._zero) * np.exp(-pull) - self._zero)

    def jacobian(self, point: Floats, ends: Floats, stresses: Floats) -> Floats:
        """The derivatives of the scores: a row for each coordinate of the point."""
        rows = np.empty((self.size, len(ends)))
        rows[LEVEL], rows[SLOPE], rows[TILTS] = 1.0, ends, -stresses
        if self.size > 2 and not self.family.is_logarithmic:
            stretched = (ends + self._zero) * np.exp(-point[TILTS] @ stresses)
            rows[SLOPE] = stretched - self._zero
            rows[TILTS] *= point[SLOPE] * stretched
        return rows

    @np.errstate(all="ignore")
    def height(self, point: Floats) -> Height:
        """Its value is minus infinity where anything overflows."""
        scores, slope = self.family.scores, point[SLOPE]
        value = float(self.exact_failures * np.log(slope) + self.linear @ point)
        gradient, hessian = self.linear.copy(), np.zeros((self.size, self.size))
        gradient[SLOPE] += self.exact_failures / slope
        hessian[SLOPE, SLOPE] -= self.exact_failures / slope**2
        given_back = 0.0
        for block in (block for terms in self.terms for block in terms.blocks()):
            ends = [point[LEVEL] + self.offsets(point, end, block.stresses) for end in block.ends]
            logs, slopes = block.with_slopes(scores, ends)
            value += (part := float(logs @ block.counts))
            given_back += max(part, 0.0)
            of_records: Any = 0.0
            for end, (first, second) in zip(block.ends, slopes, strict=True):
                rows = self.jacobian(point, end, block.stresses)
                of_records = of_records + rows * first
                hessian += (rows * (second * block.counts)) @ rows.T
                if self.size > 2 and not self.family.is_logarithmic:
                    pulled = rows[TILTS] * (first * block.counts)
                    hessian[TILTS, TILTS] -= pulled @ block.stresses.T
                    hessian[SLOPE, TILTS] += pulled.sum(axis=1) / slope
                    hessian[TILTS, SLOPE] += pulled.sum(axis=1) / slope
            gradient += of_records @ block.counts
            if block.is_chance:
                hessian -= (of_records * block.counts) @ of_records.T
        is_sound = (
            slope > 0 and given_back < _MOST_CANCELLED and math.isfinite(value) and np.isfinite(hessian).all()
        )
        return Height(point, value if is_sound else -math.inf, gradient, hessian)

    def pooled(self) -> Likelihood:
        """A stand-in that is quick however many the records, with the same gradient at the origin."""
        if all(len(terms.counts) <= _POOLED_ABOVE for terms in self.terms):
            return self
        quick = copy.copy(self)
        quick.terms = [terms.pooled() for terms in self.terms]
        quick.linear = self.linear + self.height(self.origin).gradient - quick.height(self.origin).gradient
        return quick


@np.errstate(all="ignore")
def log_likelihood(sample: Sample, parameters: Parameters) -> float:
    """Of the density in t, with every constant."""
    family, exact = parameters.family, sample.exact
    terms = Likelihood(sample, parameters, fixed_spread=False).terms
    total = sum(float(each.logs(family.scores, list(each.ends)) @ each.counts) for each in terms)
    if family.is_logarithmic:
        log_stretch = -np.log(exact.times)
    else:
        log_stretch = (parameters.condition - exact.stresses) @ parameters.coefficients
    return total + float(log_stretch @ exact.counts) - exact.units * math.log(parameters.spread)
