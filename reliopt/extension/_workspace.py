"""Where a model may keep files."""

from __future__ import annotations

import re
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from reliopt.arguments import worded

_parent: ContextVar[Path | None] = ContextVar("work_folder_parent", default=None)
_FOLDER = re.compile(r"(?<=[/\\])reliopt-(?:failed-\d+|[a-z0-9_]{8})(?![\w-])")
"""As `work_folder` names one, or as the external plugin renames it."""


@worded
def work_folder() -> Path:
    """Make a new empty folder for one evaluation. Remove it afterwards, unless it explains a failure.

    It lies under `work` in the run's folder; outside a run, and on a cluster, among the temporary files.
    """
    parent = _parent.get()
    if parent is not None:
        parent.mkdir(parents=True, exist_ok=True)
    return Path(tempfile.mkdtemp(prefix="reliopt-", dir=parent)).resolve()


def folders_named(reasons: Iterable[str | None]) -> set[str]:
    """The work folders that the reasons of some failures point to."""
    return {name for reason in set(reasons) for name in _FOLDER.findall(reason or "")}


def remove_folders(names: Iterable[str]) -> None:
    """Remove work folders whose failures are a thing of the past."""
    for name in names:
        if (parent := _parent.get()) is not None:
            shutil.rmtree(parent / name, ignore_errors=True)
        if name.startswith("reliopt-failed-"):
            shutil.rmtree(Path(tempfile.gettempdir(), name), ignore_errors=True)


@contextmanager
def working_in(parent: Path | None) -> Iterator[None]:
    """Have `work_folder` make its folders in `parent`."""
    token = _parent.set(parent)
    try:
        yield
    finally:
        _parent.reset(token)
