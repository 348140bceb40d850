"""Evaluations as bytes, for run.db and for the way back from a worker.

Format 1: a line of JSON that lists the arrays, then each array in turn, little-endian. A column of text
lists its distinct values in the JSON, and its array holds indices into that list.
"""

from __future__ import annotations

import json
import math
from typing import Any

import numpy as np

from reliopt.outline import Column, Evaluations

_TYPES = ("<f8", "<u4", "|u1", "|i1")


def encode(evaluations: Evaluations) -> bytes:
    points = evaluations.points
    is_small = ((points >= 0) & (points < 256) & (points % 1 == 0)).all()
    arrays = [points.astype("|u1" if is_small else "<f8"), evaluations.status.astype("|i1")]
    entries: list[dict[str, Any]] = [{"name": "points"}, {"name": "status"}]
    for name, column in evaluations.columns.items():
        if column.dtype == object:
            # With its type in the key, the 1 of one design is not taken for the `true` of another.
            codes: dict[tuple[type, Any], int] = {}
            index = [codes.setdefault((type(cell), cell), len(codes)) for cell in column.tolist()]
            arrays.append(np.array(index, dtype="<u4"))
            entries.append({"name": str(name), "values": [_plain(cell) for _, cell in codes]})
        else:
            arrays.append(column.astype("<f8", copy=False))
            entries.append({"name": str(name)})
    for entry, array in zip(entries, arrays, strict=True):
        entry.update(type=array.dtype.str, shape=array.shape)
    return b"".join([json.dumps(entries).encode("ascii"), b"\n", *(array.tobytes() for array in arrays)])


def _plain(cell: Any) -> Any:
    return cell.item() if isinstance(cell, np.generic) else cell


def decode(data: bytes) -> Evaluations:
    offset = data.index(b"\n") + 1
    arrays = []
    entries = json.loads(data[:offset])
    for entry in entries:
        if entry["type"] not in _TYPES:
            raise ValueError(f"unknown type {entry['type']}")
        array = np.frombuffer(data, entry["type"], math.prod(entry["shape"]), offset).reshape(entry["shape"])
        offset += array.nbytes
        arrays.append(np.array(entry["values"], dtype=object)[array] if "values" in entry else array)
    columns = {
        Column.parse(entry["name"]): array for entry, array in zip(entries[2:], arrays[2:], strict=True)
    }
    return Evaluations(arrays[0].astype(np.float64), arrays[1], columns)
