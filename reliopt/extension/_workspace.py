"""Where a model may keep files."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

_parent: ContextVar[Path | None] = ContextVar("work_folder_parent", default=None)


def work_folder() -> Path:
    """Make a new empty folder for one evaluation. Remove it afterwards, unless it explains a failure.

    It lies under `work` in the run's folder; outside a run, and on a cluster, among the temporary files.
    """
    parent = _parent.get()
    if parent is not None:
        parent.mkdir(parents=True, exist_ok=True)
    return Path(tempfile.mkdtemp(prefix="reliopt-", dir=parent)).resolve()


@contextmanager
def working_in(parent: Path | None) -> Iterator[None]:
    """Have `work_folder` make its folders in `parent`."""
    token = _parent.set(parent)
    try:
        yield
    finally:
        _parent.reset(token)
