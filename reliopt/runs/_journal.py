"""Getting finished evaluations to disk soon, without paying for a transaction on each small batch."""

from __future__ import annotations

import threading
from collections import deque
from concurrent.futures import ThreadPoolExecutor
from typing import Self

from reliopt.runs._store import Store
from reliopt.study import Evaluations, Outline

INTERVAL = 0.25
"""The longest, in seconds, that an evaluation waits to be written."""
_MOST_ROWS = 100_000


class Journal:
    """Writes from other threads: a slow model cannot hold a write up, nor Ctrl-C cut one in two."""

    def __init__(self, store: Store, outline: Outline) -> None:
        self._store, self._outline = store, outline
        self._waiting: deque[tuple[int, bool, Evaluations]] = deque()
        self._rows = 0
        self._error: Exception | None = None
        self._closing = threading.Event()
        self._writer = ThreadPoolExecutor(1, "reliopt-store")
        self._clock = threading.Thread(target=self._tick, daemon=True)

    def __enter__(self) -> Self:
        self._clock.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self._closing.set()
        self._clock.join()
        try:
            self.flush()
        finally:
            self._writer.shutdown()

    def add(self, evaluations: Evaluations, replicate: int, retry: bool = False) -> None:
        self._waiting.append((replicate, retry, evaluations))
        self._rows += len(evaluations)
        if self._error or self._rows >= _MOST_ROWS:
            self.flush()

    def flush(self) -> None:
        self._rows = 0
        self._writer.submit(self._write).result()
        if self._error:
            raise self._error

    def _tick(self) -> None:
        while not self._closing.wait(INTERVAL):
            self._writer.submit(self._write).result()

    def _write(self) -> None:
        batches: dict[tuple[int, bool], list[Evaluations]] = {}
        for _ in range(len(self._waiting)):
            replicate, retry, evaluations = self._waiting.popleft()
            batches.setdefault((replicate, retry), []).append(evaluations)
        if batches and not self._error:
            try:
                self._store.append(
                    (*key, Evaluations.join(parts, self._outline)) for key, parts in batches.items()
                )
            except Exception as error:
                self._error = error
