"""The renewal equation on a lattice of times, solved with generating functions.

The likeliest atom of the cycle lies on the lattice, and an unbroken run of it has a closed form. Every other
history holds at least one other cycle. One of those keeps its exact distribution, so that the horizon is a
sharp edge. The others are moved to lattice points in a way that keeps their mean and variance, so that
errors do not pile up over many cycles. Sums of cycles are then products of generating functions.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from reliopt.life._cycle import Atom, Costs, Cycle, Renewal
from reliopt.life._numerics import Floats
from reliopt.life._powers import Spectrum, power_sums

# Generating functions are sampled on a circle inside the unit one. With four samples for each lattice point,
# this radius makes aliasing and magnified rounding equally small, about 1e-13.
_PADDING = 4
_DAMPING = 30.0
_MOST_TERMS = 1 << 15


@dataclass(frozen=True)
class _Discounted:
    """Generating functions of one cycle at one rate of discount. A pair has failures, then planned ends."""

    atom: Spectrum
    moved: Spectrum
    """The pair for the other cycles, moved to the lattice."""
    exact: Spectrum
    """The pair for the other cycles, binned so that the horizon is the edge of a bin."""

    @property
    def whole(self) -> Spectrum:
        whole: Spectrum = self.atom + self.moved[0] + self.moved[1]
        return whole


def _choose_step(cycle: Cycle, points: int) -> float:
    """A step that divides the likeliest atom, and the other atoms as nearly as any does."""
    if not cycle.atoms:
        return cycle.horizon / points
    first, others = cycle.atoms[0], cycle.atoms[1:]
    fewest = math.ceil(points * first.time / cycle.horizon)
    steps = first.time / np.arange(fewest, 2 * fewest if others else fewest + 1)
    misfit = np.zeros(len(steps))
    for atom in others:
        misfit += atom.chance * np.maximum(_point_after(atom.time, steps) * steps / atom.time - 1, 1e-12)
    return float(steps[np.argmin(misfit)])


def _point_after(time: float, step: float | Floats) -> Floats:
    """Atoms are rounded up, so that those that add up to the horizon stay outside it."""
    point: Floats = np.ceil(time / step * (1 - 1e-13))
    return point


class _Lattice:
    def __init__(self, cycle: Cycle, points: int) -> None:
        self.cycle = cycle
        self.step = step = _choose_step(cycle, points)
        self.last = math.ceil(cycle.horizon / step * (1 - 1e-14)) - 1
        self.size = _PADDING * _smooth_number(self.last + 1)
        self.offset = cycle.horizon - self.last * step
        nodes = step * np.arange(math.ceil(cycle.edges[-1] / step))
        cuts = np.append(nodes, nodes + self.offset) if cycle.atoms else nodes
        self.times, self.chances = cycle.spread(np.union1d(cycle.edges, cuts[cuts < cycle.edges[-1]]))
        self.weights = self._power(-self.last) / -np.expm1(self._logarithm(1)) * (2 / self.size)
        self.weights[[0, -1]] /= 2

    def _logarithm(self, exponent: int) -> Spectrum:
        turns = np.arange(self.size // 2 + 1) * exponent % self.size
        return np.asarray((-_DAMPING * exponent - 2j * np.pi * turns) / self.size)

    def _power(self, exponent: int) -> Spectrum:
        return np.exp(self._logarithm(exponent))

    def _transform(self, places: Floats, masses: Floats) -> Spectrum:
        binned = np.bincount(places.astype(np.intp).ravel(), masses.ravel())[: self.last + 1]
        return np.fft.rfft(binned * np.exp(-_DAMPING / self.size * np.arange(len(binned))), self.size)

    def _atom(self, atom: Atom, rate: float, earlier: float = 0.0) -> Spectrum:
        point = int(_point_after(atom.time - earlier, self.step))
        return atom.chance * math.exp(-rate * atom.time) * self._power(point)

    def discounted(self, rate: float) -> _Discounted:
        masses = self.chances * np.exp(-rate * self.times)
        middle = self.times[:, self.times.shape[1] // 2]
        cell = np.floor(middle / self.step)
        part = self.times / self.step - cell[:, None]
        shares = np.stack([(1 - part) * (2 - part) / 2, part * (2 - part), part * (part - 1) / 2])
        moved, exact = np.zeros((2, 2, len(self.weights)), dtype=complex)
        moved[0] = self._transform(cell + np.arange(3)[:, None], (shares * masses).sum(axis=2))
        bins = np.maximum(np.floor((middle - self.offset) / self.step) + 1, 0)
        exact[0] = self._transform(np.minimum(bins, self.last), masses.sum(axis=1))
        for atom in self.cycle.atoms[1:]:
            moved[int(atom.planned)] += self._atom(atom, rate)
            exact[int(atom.planned)] += self._atom(atom, rate, earlier=self.offset)
        first = self._atom(self.cycle.atoms[0], rate) if self.cycle.atoms else np.zeros_like(self.weights)
        return _Discounted(first, moved, exact)

    def total(self, spectrum: Spectrum) -> float:
        """The mass that lies before the horizon."""
        return float((spectrum * self.weights).real.sum())


def _smooth_number(least: int) -> int:
    """A length from `least` up that suits the fast Fourier transform."""
    return min(odd << max(0, math.ceil(math.log2(least / odd))) for odd in (1, 3, 5, 9, 15))


def _weigh(pair: Spectrum, prices: Floats) -> Spectrum:
    weighed: Spectrum = prices[0] * pair[0] + prices[1] * pair[1]
    return weighed


class _Run:
    """The unbroken run of the likeliest atom with which a history starts."""

    def __init__(self, cycle: Cycle, discount: float) -> None:
        atom = cycle.atoms[0] if cycle.atoms else Atom(2 * cycle.horizon, 0.0, 1.0, False)
        counts = np.arange(1, math.ceil(cycle.horizon / atom.time))
        self.kind = int(atom.planned)
        self.reaches = atom.chance**counts
        self.worth = np.exp(-discount * atom.time * counts)
        self.count = float(self.reaches.sum())
        self.mean = float(self.reaches @ self.worth)
        stops = np.append(1.0, self.reaches)
        stops[:-1] *= atom.otherwise
        paid = np.append(0.0, np.cumsum(self.worth))
        paid -= paid[np.argmax(stops)]  # So that a run that is certain has no variance at all.
        self.variance = float(stops @ (paid - stops @ paid) ** 2)


def _first_moment(cycles: _Discounted, prices: Floats, kind: int) -> tuple[Spectrum, Spectrum]:
    """The cost of the opening run, and the cost of all that follows it."""
    run = prices[kind] * cycles.atom / (1 - cycles.atom)
    return run, (_weigh(cycles.exact, prices) + cycles.exact.sum(axis=0) * run) / (1 - cycles.whole)


def _each_replacement(
    lattice: _Lattice, cycles: _Discounted, prices: Floats, run: _Run, worth: Floats, earlier: range
) -> Floats:
    """The expected cost of the replacement that follows each of the `earlier` counts of replacements."""
    ends_other = lattice.weights * _weigh(cycles.exact, prices)
    ends_atom = lattice.weights * prices[run.kind] * cycles.atom * cycles.exact.sum(axis=0)
    terms = power_sums(cycles.whole, cycles.atom, ends_other, ends_atom, earlier)
    in_run = (run.reaches * prices[run.kind] * worth)[earlier.start : earlier.stop : earlier.step]
    terms[: len(in_run)] += in_run
    return terms


def _std_bound(lattice: _Lattice, once: _Discounted, twice: _Discounted, costs: Costs, run: _Run) -> float:
    fewest, most = lattice.cycle.replacement_range
    earlier = range(fewest, most, 1 + (most - fewest) // _MOST_TERMS)
    prices = np.array([costs.failure, costs.planned])
    mean = _each_replacement(lattice, once, prices, run, run.worth, earlier)
    square = _each_replacement(lattice, twice, prices**2, run, run.worth**2, earlier)
    variance = square - mean**2
    # A root would magnify the rounding in a variance that is truly zero.
    deviations = np.sqrt(variance[variance > 1e-12 * max(square.max(), 0)])
    certain, scatter = lattice.cycle.endless_costs(costs, np.arange(fewest, dtype=float))
    return float(deviations.sum() * earlier.step + certain @ np.sqrt(scatter))


def solve(cycle: Cycle, costs: Costs, points: int) -> Renewal:
    """The renewal process on a lattice of at least `points` points."""
    lattice, run = _Lattice(cycle, points), _Run(cycle, costs.discount)
    plain = once = twice = lattice.discounted(0.0)
    if costs.discount:
        once, twice = lattice.discounted(costs.discount), lattice.discounted(2 * costs.discount)
    failures, planned = (
        max(0.0, lattice.total(_first_moment(plain, counted, run.kind)[1]) + counted[run.kind] * run.count)
        for counted in np.eye(2)
    )

    prices = np.array([costs.failure, costs.planned])
    price = prices[run.kind]
    run_cost, rest_cost = _first_moment(once, prices, run.kind)
    run_square = price * twice.atom * (price + 2 * run_cost) / (1 - twice.atom)
    rest_square = (
        _weigh(twice.exact, prices**2)
        + 2 * _weigh(twice.exact, prices) * run_cost
        + twice.exact.sum(axis=0) * run_square
        + 2 * (price * twice.atom + _weigh(twice.moved, prices)) * rest_cost
    ) / (1 - twice.whole)
    rest = lattice.total(rest_cost)
    variance = price**2 * run.variance + lattice.total(rest_square) - rest * (rest + 2 * price * run.mean)
    std = math.sqrt(max(variance, 0.0))
    bound = max(std, _std_bound(lattice, once, twice, costs, run))
    return Renewal(float(failures), float(planned), float(max(0.0, rest + price * run.mean)), std, bound)
