"""Getting finished evaluations to disk soon, without paying for a transaction on each small batch."""

from __future__ import annotations

import threading
import time
from contextlib import suppress
from typing import Self

from reliopt.outline import Evaluations, Outline
from reliopt.store import Locked, Store
from reliopt.workers import uninterrupted

_INTERVAL = 0.25
"""Seconds between writes."""
_MOST_ROWS = 100_000


class Recorder:
    """Writes from a thread of its own as well, so that a slow design cannot hold up those before it."""

    def __init__(self, store: Store, outline: Outline) -> None:
        self._store, self._outline = store, outline
        self._waiting: list[tuple[int, bool, Evaluations]] = []
        self._rows = 0
        self._added = self._written = time.monotonic()
        self._error: Exception | None = None
        self._writing = threading.Lock()
        self._closing = threading.Event()
        self._clock = threading.Thread(target=self._tick, name="reliopt-recorder", daemon=True)

    def __enter__(self) -> Self:
        self._clock.start()
        return self

    def __exit__(self, *exception: object) -> None:
        with uninterrupted():
            self._closing.set()
            self._clock.join()
            self.flush()

    def add(self, evaluations: Evaluations, replicate: int, retry: bool = False) -> None:
        self._waiting.append((replicate, retry, evaluations))
        self._rows += len(evaluations)
        # Compiled code that keeps Python's lock starves the thread, so slow designs are not left to it.
        now = time.monotonic()
        is_slow = now - self._added > _INTERVAL / 2 or now - self._written > 2 * _INTERVAL
        if is_slow or self._error or self._rows >= _MOST_ROWS:
            self.flush()
        self._added = time.monotonic()

    def flush(self, wait: bool = True) -> None:
        """Write what is waiting. After one write has failed, every call raises its error."""
        with uninterrupted(), self._writing:
            if self._error:
                raise self._error
            count = len(self._waiting)
            batches: dict[tuple[int, bool], list[Evaluations]] = {}
            for replicate, retry, evaluations in self._waiting[:count]:
                batches.setdefault((replicate, retry), []).append(evaluations)
            joined = ((*key, Evaluations.join(parts, self._outline)) for key, parts in batches.items())
            try:
                if batches:
                    self._store.append(joined, wait=wait)
            except Locked:
                raise
            except Exception as error:
                self._error = error
                raise
            del self._waiting[:count]
            self._rows, self._written = 0, time.monotonic()

    def _tick(self) -> None:
        with suppress(Exception):  # it is kept, and reaches the run at its next call
            while not self._closing.wait(_INTERVAL):
                # Waiting for a lock is left to the run's own thread, which hears Ctrl-C and can warn.
                with suppress(Locked):
                    self.flush(wait=False)
