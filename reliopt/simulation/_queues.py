"""What happens next, compiled: a tree for wear, a heap for the calendar, and waiting lines."""

from __future__ import annotations

from typing import Any

import numpy as np

from reliopt.simulation._jit import inlined
from reliopt.simulation._records import NONE, Plant

_ONE = np.uint64(1)


@inlined
def set_wear(plant: Plant, part: Any, time: float) -> None:
    """Set the running time of a part's next event.

    Times of at least 0 sort as their bits do. The last bits give way to the part's number, so that each
    match in the tournament is one `min`, with no branch to mispredict. The exact time stays with the part.
    """
    tree = plant.wear
    leaves = len(tree) >> 1
    key = (np.float64(abs(time)).view(np.int64) & -leaves) | np.int64(part)
    node = np.uint64(leaves + part)
    tree[node] = key
    while node > _ONE:
        key = min(key, tree[node ^ _ONE])
        node >>= _ONE
        tree[node] = key


@inlined
def next_to_wear(plant: Plant) -> Any:
    """The part whose event comes first."""
    return np.uint32(plant.wear[1] & ((len(plant.wear) >> 1) - 1))


@inlined
def _precedes(time: float, what: int, event: Any) -> Any:
    return time < event.time or (time == event.time and what < event.what)


@inlined
def schedule(plant: Plant, time: float, what: Any) -> None:
    """Add an event to the calendar."""
    heap, state = plant.calendar, plant.state[0]
    hole = np.uint64(state.pending)
    state.pending += 1
    while hole:
        parent = (hole - _ONE) >> _ONE
        if not _precedes(time, what, heap[parent]):
            break
        heap[hole].time, heap[hole].what = heap[parent].time, heap[parent].what
        hole = parent
    heap[hole].time, heap[hole].what = time, what


@inlined
def take_scheduled(plant: Plant) -> Any:
    """Remove the first event of the calendar, and return what it is."""
    heap, state = plant.calendar, plant.state[0]
    first = heap[0].what
    state.pending -= 1
    size = np.uint64(state.pending)
    time, what = heap[size].time, heap[size].what
    hole, child = np.uint64(0), _ONE
    while child < size:
        if child + _ONE < size and _precedes(heap[child + _ONE].time, heap[child + _ONE].what, heap[child]):
            child += _ONE
        if _precedes(time, what, heap[child]):
            break
        heap[hole].time, heap[hole].what = heap[child].time, heap[child].what
        hole, child = child, child + child + _ONE
    heap[hole].time, heap[hole].what = time, what
    return first


@inlined
def join(queue: Any, links: Any, member: Any) -> None:
    """Put `member` at the end of a waiting line. `links` holds who stands behind whom."""
    links[member] = NONE
    if queue.head == NONE:
        queue.head = member
    else:
        links[queue.tail] = member
    queue.tail = member


@inlined
def leave(queue: Any, links: Any) -> Any:
    """Take the first member from a waiting line that is not empty."""
    member = queue.head
    queue.head = links[member]
    return member


@inlined
def step_out(queue: Any, links: Any, member: Any) -> None:
    """Take `member` from wherever it stands in a waiting line."""
    if queue.head == member:
        queue.head = links[member]
        return
    ahead = queue.head
    while links[ahead] != member:
        ahead = links[ahead]
    links[ahead] = links[member]
    if queue.tail == member:
        queue.tail = ahead
