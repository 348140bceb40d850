"""Like rows as one, in a single pass. Inspections fall on a few ages, so a million rows may be a dozen."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

_FEWEST_ROWS = 20_000
# One row in so many is entered in a hash table, in which every row is then looked up.
_STRIDE = 13
_TABLE_BITS = 17
_BLOCK = 32_768
# Knuth's multiplier: 2^64 over the golden ratio.
_MIXER = np.uint64(0x9E3779B97F4A7C15)
_LEAST_SHARE_MERGED = 0.25


def merged(
    columns: Sequence[NDArray[np.float64]], failed: NDArray[np.bool_], counts: NDArray[np.float64]
) -> tuple[NDArray[np.intp], NDArray[np.float64]] | None:
    """Rows that stand for all, and their counts; None if too few are alike. Some like rows may stay apart."""
    if len(counts) < _FEWEST_ROWS:
        return None

    def slots(rows: slice) -> NDArray[np.intp]:
        mixed = failed[rows].astype(np.uint64)
        for column in columns:
            mixed ^= column[rows].view(np.uint64)
            mixed ^= mixed >> np.uint64(32)
            mixed *= _MIXER
        return (mixed >> np.uint64(64 - _TABLE_BITS)).view(np.int64)

    leaders = np.zeros(1 << _TABLE_BITS, dtype=np.intp)
    leaders[slots(slice(None, None, _STRIDE))] = np.arange(0, len(counts), _STRIDE)
    totals, apart = np.zeros(len(leaders)), []
    tables = [(column, column[leaders]) for column in (failed, *columns)]
    for start in range(0, len(counts), _BLOCK):
        rows = slice(start, start + _BLOCK)
        found = slots(rows)
        is_alike = np.logical_and.reduce([table.take(found) == column[rows] for column, table in tables])
        if not start and is_alike.mean() < _LEAST_SHARE_MERGED:
            return None
        np.add.at(totals, found, counts[rows] * is_alike)
        apart.append(start + np.flatnonzero(~is_alike))
    used, others = np.flatnonzero(totals), np.concatenate(apart)
    return np.concatenate([leaders[used], others]), np.concatenate([totals[used], counts[others]])
