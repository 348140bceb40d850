"""The long-run chances of a Markov chain, by the elimination of Grassmann, Taksar and Heyman (1985).

A state is eliminated by sending whatever enters it on to where it would go next. Its rate of leaving is the
sum of its rates to the states that remain. So nothing is subtracted, and the smallest chances keep their
digits.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from reliopt.simulation._diagram import Floats
from reliopt.simulation._exact._matrices import Transitions
from reliopt.simulation._exact._sections import beyond_reach

_PANEL = 64
"""States whose elimination from a dense matrix is one product."""
# States that are eliminated as a dense matrix: at once, if sparse rounds stall, and if iteration does too.
_SMALL, _MEDIUM, _LARGE = 400, 1000, 7000
# Sparse rounds end when one takes less than this share of the states, or the rates have grown by this factor.
_LEAST_PROGRESS, _MOST_FILL = 0.08, 3
_NEGLIGIBLE = 1e-200
_HUGE = 1e50
_MOST_SWEEPS = 3000
_SETTLED = 1e-13
_DAMPING = 0.05
"""The share of the last sweep that is kept, lest the sweeps go round in a cycle."""


def stationary(rates: Transitions) -> Floats:
    """For a chain with one closed set of states."""
    if rates.size <= _SMALL:
        return eliminate(rates.dense())
    matrix, rounds = rates.sparse(), []
    while matrix.shape[0] > _SMALL and matrix.nnz <= _MOST_FILL * len(rates.weights):
        leaving = matrix.sum(axis=1)
        gone = _cheap_and_apart(matrix, leaving)
        if gone.mean() < _LEAST_PROGRESS:
            break
        staying = matrix[~gone]
        entering, onward = staying[:, gone], matrix[gone][:, ~gone]
        onward.data /= np.repeat(leaving[gone], np.diff(onward.indptr))
        matrix = (staying[:, ~gone] + entering @ onward).tocoo()
        matrix.data[matrix.row == matrix.col] = 0
        matrix = matrix.tocsr()
        matrix.eliminate_zeros()
        rounds.append((gone, entering, leaving[gone]))
    chances = _iterate(matrix) if matrix.shape[0] > _MEDIUM else None
    if chances is None:
        if matrix.shape[0] > _LARGE:
            raise beyond_reach(
                f"the Markov chain of {rates.size:,} states does not settle", "have fewer units"
            )
        chances = eliminate(matrix.toarray())
    for gone, entering, leaving in reversed(rounds):
        whole = np.empty(len(gone))
        whole[~gone], whole[gone] = chances, chances @ entering / leaving
        chances = whole / whole.sum()
    return chances


def eliminate(matrix: Floats) -> Floats:
    """From a dense matrix of rates or chances, which is used up. Its diagonal does not count."""
    size = len(matrix)
    leaving, last = np.zeros(size), 0
    for high in range(size, 0, -_PANEL):
        low = max(high - _PANEL, 1)
        for state in range(high - 1, low - 1, -1):
            done = slice(state + 1, high)
            matrix[state, :state] += matrix[state, done] @ matrix[done, :state]
            matrix[:state, state] += matrix[:state, done] @ matrix[done, state]
            leaving[state] = matrix[state, :state].sum()
            if leaving[state] < _NEGLIGIBLE:  # there is no way back, so the earlier states have no chance
                last = state
                break
            matrix[state, :state] /= leaving[state]
        if last:
            break
        matrix[:low, :low] += matrix[:low, low:high] @ matrix[low:high, :low]
    chances = np.zeros(size)
    chances[last] = 1
    for state in range(last + 1, size):
        chances[state] = chances[:state] @ matrix[:state, state] / leaving[state]
        if chances[state] > _HUGE:
            chances /= chances[state]
    return np.asarray(chances / chances.sum())


def _cheap_and_apart(matrix: Any, leaving: Floats) -> Any:
    """States that add fewer rates by their elimination than any neighbour would. No two are neighbours."""
    size, edges = matrix.shape[0], matrix.tocoo()
    fill = np.diff(matrix.indptr) * np.bincount(edges.col, minlength=size)
    ranks = fill + np.random.default_rng(0).permutation(size) / size
    ranks[leaving < _NEGLIGIBLE] = np.inf
    chosen, free = np.zeros(size, dtype=bool), ranks < np.inf
    one, other = edges.row, edges.col
    for _ in range(3):  # those that lost only to a loser get another turn
        best = free.copy()
        best[np.where(ranks[one] > ranks[other], one, other)[free[one] & free[other]]] = False
        chosen |= best
        free &= ~best
        free[other[best[one]]] = free[one[best[other]]] = False
    return chosen


def _iterate(matrix: Any) -> Floats | None:
    """Gauss-Seidel sweeps, which do not subtract either, until every chance stands still; None if not."""
    from scipy import sparse
    from scipy.sparse.linalg import splu

    leaving = matrix.sum(axis=1)
    if leaving.min() < _NEGLIGIBLE:
        return None
    forward = (sparse.diags_array(leaving) - sparse.triu(matrix, 1)).T.tocsc()
    sweep = splu(forward, permc_spec="NATURAL", diag_pivot_thresh=0, relax=1, panel_size=1).solve
    backward = sparse.tril(matrix, -1).T.tocsr()
    chances = np.full(len(leaving), 1 / len(leaving))
    for _ in range(_MOST_SWEEPS):
        new = sweep(backward @ chances)
        if not 0 < new.sum() < np.inf:
            return None
        new /= new.sum()
        if np.all(np.abs(new - chances) <= _SETTLED * new + _NEGLIGIBLE):
            return np.asarray(new)
        chances = (1 - _DAMPING) * new + _DAMPING * chances
    return None
