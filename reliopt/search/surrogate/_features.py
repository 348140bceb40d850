"""Designs as the numbers that a Gaussian process learns from.

Engineering formulas are often sums of powers, or products of them, which are nearly linear in the variables
or in their logarithms. So a design is encoded on several scales, and each output takes the one that fits it.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from reliopt.extension import Dimension
from reliopt.search._space import Floats, Indices

_Scale = Callable[[Floats, float, float], Floats]
"""Takes values, and the least and the most that they can be."""

_LONGEST_ONE_HOT = 16
"""A longer list gives each row a random direction in so many dimensions, which are nearly as far apart."""
_MOST_COLUMNS = 12
_FEW_ROWS = 6
"""So short a catalogue cannot show which of its columns matter, so they share one length scale."""
_LARGEST_GROUP = 4
_MOST_PRODUCTS = 400
_NEAR_ONE = 0.9
_PAST_ONE = 0.02
"""As a share of the range. It keeps the last few nines of a bound from taking up most of the scale."""


class Features(NamedTuple):
    """A row for each design."""

    coordinates: Floats
    """Each from -1/2 to 1/2. Designs that are near in these are expected to be alike."""
    polynomial: Floats
    """The coordinates, their squares and cubes, and products of variables that meet in a formula."""

    def take(self, rows: Indices) -> Features:
        return Features(self.coordinates[rows], self.polynomial[rows])

    def join(self, other: Features) -> Features:
        return Features(*map(np.concatenate, zip(self, other, strict=True)))


def _linear(values: Floats, low: float, high: float) -> Floats:
    return values


def _logarithmic(values: Floats, low: float, high: float) -> Floats:
    return np.log(values) if low > 0 else values


def _nines(values: Floats, low: float, high: float) -> Floats:
    """-ln(1 - R) for what looks like a reliability R: redundancy multiplies that by a count."""
    is_reliability = low > 0 and _NEAR_ONE <= high <= 1 and low < high
    return -np.log(1 - values + _PAST_ONE * (high - low)) if is_reliability else values


def encoders(dimensions: Sequence[Dimension], groups: Sequence[Sequence[int]]) -> list[Encoder]:
    """One for each scale that makes a difference to these variables."""
    sizes = np.array([each.size - 1 if each.size else 1 for each in dimensions])
    probes = np.outer([0.0, 0.3, 0.6, 1.0], sizes)
    probes = np.where([each.size is None for each in dimensions], probes, np.ceil(probes))
    distinct: dict[bytes, Encoder] = {}
    for scale in (_linear, _logarithmic, _nines):
        encoder = Encoder(dimensions, groups, scale)
        distinct.setdefault(encoder.encode(probes).coordinates.round(9).tobytes(), encoder)
    return list(distinct.values())


class Encoder:
    """Encodes designs on one scale."""

    def __init__(
        self, dimensions: Sequence[Dimension], groups: Sequence[Sequence[int]], scale: _Scale
    ) -> None:
        self._scale = scale
        self._free = {index: each for index, each in enumerate(dimensions) if each.size != 1}
        self._tables: dict[int, Floats] = {}
        owners: list[int] = []
        columns: dict[int, list[int]] = {}
        graded: list[int] = []
        for index, dimension in self._free.items():
            first_owner, first = max(owners, default=-1) + 1, len(owners)
            if dimension.size is None or (dimension.ordered and not dimension.amounts):
                owners.append(first_owner)
                graded.append(first)
                columns[index] = [first]
                continue
            amounts, codes = amounts_of(dimension, scale), _codes(dimension)
            self._tables[index] = np.column_stack([amounts, codes])
            count = amounts.shape[1]
            apart = dimension.size > _FEW_ROWS
            owners += [first_owner + column if apart else first_owner for column in range(count)]
            owners += [max(owners, default=-1) + 1] * codes.shape[1]
            if apart or not codes.size:
                graded += range(first, first + count)
            is_one_hot = dimension.size <= _LONGEST_ONE_HOT
            columns[index] = list(range(first, len(owners) if is_one_hot else first + count))
        self.owners = np.array(owners, dtype=np.intp)
        """For each coordinate, the number of its length scale."""
        self._graded = np.array(graded, dtype=np.intp)
        self._pairs = self._pairs_within(groups, columns)

    def _pairs_within(self, groups: Sequence[Sequence[int]], columns: dict[int, list[int]]) -> Indices:
        """Which coordinates to multiply. The squares of the graded ones are numbered after them all."""
        squares = {column: len(self.owners) + place for place, column in enumerate(self._graded.tolist())}
        terms = {
            index: [*own, *(squares[column] for column in own if column in squares)]
            for index, own in columns.items()
        }
        meeting = dict.fromkeys(
            pair
            for group in groups
            if len(free := sorted(set(group) & set(terms))) <= _LARGEST_GROUP
            for pair in combinations(free, 2)
        )
        pairs = [(a, b) for first, second in meeting for a in terms[first] for b in terms[second]]
        return np.array(pairs[:_MOST_PRODUCTS], dtype=np.intp).reshape(-1, 2).T

    def encode(self, points: Floats) -> Features:
        coordinates = np.column_stack([self._encode(index, points[:, index]) for index in self._free])
        graded = coordinates[:, self._graded]
        # Chebyshev polynomials, which like the coordinates run from -1/2 to 1/2.
        squares = 4 * graded**2 - 0.5
        cubes = graded * (4 * squares - 1)
        terms = np.concatenate([coordinates, squares], axis=1)
        products = 2 * terms[:, self._pairs[0]] * terms[:, self._pairs[1]]
        return Features(coordinates, np.concatenate([terms, cubes / 2, products], axis=1))

    def _encode(self, index: int, column: Floats) -> Floats:
        if index in self._tables:
            return self._tables[index][column.astype(np.intp)]
        dimension = self._free[index]
        share = column / (dimension.size - 1) if dimension.size else column
        if dimension.ends is None or self._scale is _linear:
            return share - 0.5
        low, high = dimension.ends
        values = self._scale(np.append(low * (1 - share) + high * share, [low, high]), low, high)
        span = values[-1] - values[-2]
        return np.asarray((values[:-2] - values[-2]) / span if 0 < span < np.inf else share) - 0.5


def amounts_of(dimension: Dimension, scale: _Scale = _logarithmic) -> Floats:
    """A row for each index, with the numeric columns that vary. An empty cell takes its column's median."""
    columns = []
    for amounts in dimension.amounts:
        column = np.array(amounts)
        known = np.isfinite(column)
        if not known.any():
            continue
        column = np.where(known, column, np.median(column[known]))
        column = scale(column, column.min(), column.max())
        if 0 < np.ptp(column) < np.inf:
            columns.append((column - column.min()) / np.ptp(column) - 0.5)
    return np.array(columns[:_MOST_COLUMNS]).reshape(-1, dimension.size or 1).T


def _codes(dimension: Dimension) -> Floats:
    """What sets rows apart whatever their amounts say: any two are about 1 apart."""
    size = dimension.size or 1
    if dimension.ordered and len(dimension.amounts) == 1 and amounts_of(dimension).size:
        return np.empty((size, 0))
    if size <= _LONGEST_ONE_HOT:
        return np.asarray((np.eye(size) - 1 / size) / np.sqrt(2))
    signs = np.random.default_rng(size).choice([-1.0, 1.0], (size, _LONGEST_ONE_HOT))
    return np.asarray(signs / np.sqrt(2 * _LONGEST_ONE_HOT))
