"""The draws of a study's uncertain inputs. Every design is evaluated on the same ones.

A draw is a row of uniform numbers: one for each uncertain name, and some for each uncertain model.
"""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from reliopt.evaluation._outputs import plain
from reliopt.formulas import Coded, DrawAxis, Rows, Value
from reliopt.outline import Floats, Uncertain

_SOBOL_BITS = 30
_STREAM = int.from_bytes(b"draws", "little")
"""Sets the draws' random numbers apart from those of the search and the models."""
_NAMES_IN_A_REASON = 8


@dataclass(frozen=True, eq=False)
class UncertainInput:
    outline: Uncertain
    quantile: Callable[[Floats], Any] | None = None
    """From uniform numbers to an array of numbers, or to `Coded` values. A model draws for itself."""


@dataclass(frozen=True, eq=False)
class Draws:
    """Draws as a batch takes them."""

    inputs: Sequence[UncertainInput]
    uniforms: Floats
    """A row for each draw."""
    index: Rows
    """Which row each cell of a batch has: of the shape (draws, 1), unless designs have draws of their own."""
    weights: Floats | None = None
    has_own: bool = False
    """Whether the first draw is each design's own, which its metrics are given for in place of a mean."""

    @cached_property
    def _tables(self) -> dict[str, Any]:
        given = ((each.outline, each.quantile) for each in self.inputs if each.quantile)
        return {outline.name: quantile(self.uniforms[:, outline.columns[0]]) for outline, quantile in given}

    def values(self) -> dict[str, Value]:
        return {
            name: Coded(table.values, np.asarray(table.index)[self.index])
            if isinstance(table, Coded)
            else table[self.index]
            for name, table in self._tables.items()
        }

    @property
    def axis(self) -> DrawAxis:
        return DrawAxis(self._describe, self.weights, int(self.has_own))

    def of_designs(self, rows: Any) -> Draws:
        """For some of the designs of a batch."""
        if not self.has_own:
            return self
        used, index = np.unique(self.index[:, rows], return_inverse=True)
        return Draws(
            self.inputs, self.uniforms[used], index.reshape(len(self.index), -1), self.weights, self.has_own
        )

    def _describe(self, draw: int, design: int) -> str:
        row, words = self.index[draw, design % self.index.shape[1]], []
        for each in self.inputs:
            name, table = each.outline.name, self._tables.get(each.outline.name)
            if table is None:
                words.append(
                    f"the parameters of {name} drawn at {self.uniforms[row, each.outline.columns[0]]:.3g}"
                )
            elif isinstance(table, Coded):
                words.append(f"{name}={plain(table.values[np.asarray(table.index)[row]])}")
            else:
                words.append(f"{name}={table[row]:.6g} {each.outline.unit}".rstrip())
        return ", ".join(words[:_NAMES_IN_A_REASON]) + (", …" if len(words) > _NAMES_IN_A_REASON else "")


@dataclass(frozen=True, eq=False)
class Uncertainty:
    """A study's uncertain inputs, and how many draws it asks for."""

    inputs: Sequence[UncertainInput]
    asked: int
    _made: dict[tuple[int, int, int], Draws] = field(default_factory=dict)

    @cached_property
    def width(self) -> int:
        return 1 + max(column for each in self.inputs for column in each.outline.columns)

    @cached_property
    def is_sampled(self) -> bool:
        """False if every combination of the inputs' values fits the draws."""
        sizes = [len(each.outline.chances) for each in self.inputs]
        return not 0 < math.prod(sizes) <= self.asked

    @property
    def count(self) -> int:
        return self.asked if self.is_sampled else math.prod(len(each.outline.chances) for each in self.inputs)

    def draws(self, seed: int, replicate: int = 0, count: int | None = None) -> Draws:
        """The same for every design; another `replicate` gives fresh ones."""
        key = (seed, replicate, count or self.asked) if self.is_sampled else (0, 0, 0)
        if key not in self._made:
            self._made.clear()
            uniforms, weights = (
                (sobol_draws(self.width, *key), None) if self.is_sampled else self._combinations()
            )
            self._made[key] = Draws(self.inputs, uniforms, np.arange(len(uniforms))[:, np.newaxis], weights)
        return self._made[key]

    def own_draws(self, uniforms: Floats, shared: Draws | None) -> Draws:
        """A draw for each design, followed by the `shared` ones that the study's means and chances need."""
        own = np.arange(len(uniforms))[np.newaxis]
        if shared is None:
            return Draws(self.inputs, uniforms, own, has_own=True)
        index = np.vstack([own, np.repeat(shared.index + len(uniforms), len(uniforms), axis=1)])
        return Draws(self.inputs, np.vstack([uniforms, shared.uniforms]), index, shared.weights, has_own=True)

    def _combinations(self) -> tuple[Floats, Floats]:
        picks = np.indices([len(each.outline.chances) for each in self.inputs]).reshape(len(self.inputs), -1)
        uniforms, weights = np.full((picks.shape[1], self.width), 0.5), np.ones(picks.shape[1])
        for each, picked in zip(self.inputs, picks, strict=True):
            chances = np.array(each.outline.chances)
            uniforms[:, each.outline.columns[0]] = (chances.cumsum() - chances / 2)[picked]
            weights *= chances[picked]
        return uniforms, weights


def sobol_draws(width: int, seed: int, replicate: int, count: int) -> Floats:
    """A scrambled Sobol sequence, strictly between 0 and 1."""
    from scipy.stats import qmc

    sequence = qmc.Sobol(width, bits=_SOBOL_BITS, rng=np.random.default_rng([_STREAM, replicate, seed]))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # a count that is no power of two is less even, but not wrong
        return np.asarray(sequence.random(count) + 0.5 ** (_SOBOL_BITS + 1))
